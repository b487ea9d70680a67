// One model on a page.

const CARDS = new Map(REPORT.cards);

/** What the team says of its model. Only an address on the web becomes a link. */
function teamCard(model) {
  const { team, name, method, link = "" } = CARDS.get(model) ?? {};
  const anchor =
    /^https?:\/\//i.test(link) && el("a", { href: link, target: "_blank", rel: "noopener noreferrer" }, link);
  const facts = Object.entries({ Team: team, Name: name, Method: method, Link: anchor }).filter(([, value]) => value);
  return facts.length > 0 && card({ id: "scorecard-team", title: model }, definitions(facts));
}

function biasText(bias) {
  if (Math.abs(bias) < 0.05) return "Almost no bias";
  return bias > 0 ? "Tends to be too high" : "Tends to be too low";
}

function scoreTiles(/** @type {Row} */ row, /** @type {Current} */ { targetOutput, view, ranking }) {
  const rankInterval = known(row.rank_lower) ? `${intervalLabel}: ${row.rank_lower} to ${row.rank_upper}` : "";
  const metric = (name, detail) => known(row[name]) && tile(labelOf(name), formatOf(name)(row[name]), detail);
  const interval = intervalText(row, view.skill);
  const skillInterval = interval === NONE ? "" : `${intervalLabel}: ${interval}`;
  return [
    tile("Rank", rankAmong(row, countRanked(ranking)), rankInterval),
    known(row[view.skill]) && tile(skillLabel(view), ratio(row[view.skill]), skillInterval),
    !known(row.bias) && metric(targetOutput.metric, `The mean; ${bestOf(targetOutput.metric)} is better`),
    ...targetOutput.headline.filter(nominalOf).map((name) => metric(name, `Ideal: ${percent(nominalOf(name))}`)),
    metric("bias", biasText(row.bias)),
    tile("Share of forecasts", percent(row.share), `${whole(row.n)} scored`),
  ]
    .filter(Boolean)
    .map((content) => el("div", { class: "tile" }, content));
}

function partsBar(row, metric) {
  const total = REPORT.parts.reduce((sum, [name]) => sum + row[name], 0);
  if (!(total > 0)) return null;
  return [
    el(
      "div",
      { class: "parts" },
      REPORT.parts.map(([name, colour]) => el("i", { style: `flex:${row[name] / total};background:${colour}` })),
    ),
    el(
      "div",
      { class: "key" },
      `Parts of the ${labelOf(metric)}:`,
      REPORT.parts.map(([name, colour]) =>
        el(
          "span",
          {},
          el("i", { class: "swatch", style: `background:${colour}` }),
          `${labelOf(name)} ${percent(row[name] / total)}`,
        ),
      ),
    ),
  ];
}

/** The model's line in every leaderboard, on the chosen scale and evaluation set where the target has them. */
function acrossTargets(model) {
  const rows = TARGET_OUTPUTS.flatMap((targetOutput) => {
    const view = viewOf(targetOutput);
    const ranking = rowsOf(view?.leaderboard);
    const [row] = rowsOfModel(ranking, model);
    if (!row) return [];
    const { target, title, output_type, metric } = targetOutput;
    return [
      {
        model,
        target_type: target,
        target_name: title,
        output_type,
        scale: view.scale,
        eval_set: view.eval_set,
        metric,
        rank: row.rank,
        status: row.status,
        would_rank: row.would_rank,
        models: countRanked(ranking),
        relative_skill: row[`${metric}_relative_skill`],
        scaled_relative_skill: row[`${metric}_scaled_relative_skill`],
        mean: row[metric],
        share: row.share,
        n: row.n,
      },
    ];
  });
  const downFirst = rows.every((row) => higherIsBetter(row.metric));
  const columns = [
    { key: "target_name", label: "Target", class: "text wrap", header: true },
    { key: "rank", label: "Rank", cell: (row) => rankAmong(row, row.models) },
    {
      key: "scaled_relative_skill",
      label: "Scaled skill",
      cell: (row) => skillPill(row.scaled_relative_skill),
    },
    { key: "output_type", label: "Type", class: "text" },
    { key: "eval_set", label: "Evaluation set", class: "text" },
    { key: "scale", label: "Scale", class: "text" },
    { key: "relative_skill", label: "Relative skill", format: ratio },
    { key: "mean", label: "Mean score", downFirst, cell: (row) => `${labelOf(row.metric)} ${number(row.mean)}` },
    { key: "share", label: "Share of forecasts", format: percent },
  ].filter((column) => rows.some((row) => known(row[column.key])));
  return (
    rows.length > 0 &&
    card({ id: "scorecard-targets", title: "On every target", rows, file: model }, sortable("targets", rows, columns))
  );
}

function scorecard(/** @type {Current} */ current) {
  const { targetOutput, view, ranking, models, detail, setTables, file } = current;
  if (!view) return [];
  const allViews = TARGET_OUTPUTS.flatMap((other) => other.views);
  const allModels = distinct([...models, ...allViews.flatMap((other) => valuesOf(rowsOf(other.leaderboard), "model"))]);
  const model = allModels.includes(state.model) ? state.model : models[0];
  const alone = { drawn: [model], looks: looksOf([model], targetOutput, view) };
  const [row] = rowsOfModel(ranking, model);
  const hasSkill = known(row?.[view.skill]);
  const metric = hasSkill ? view.skill : targetOutput.metric;
  const label = hasSkill ? skillLabel(view) : meanLabel(targetOutput.metric);
  /** @type {(id: string, title: string, rows: Row[], body: (rows: Row[]) => unknown, about?: string) => unknown} */
  const modelCard = (id, title, rows, body, about) =>
    rows.length > 0 && card({ id: `scorecard-${id}`, title, about, rows, file: `${model} ${file}` }, body(rows));
  const downFirst = higherIsBetter(metric);
  const direction = downFirst ? -1 : 1;
  const byLocation = rowsOfModel(detail.location, model);
  byLocation.sort((a, b) => knownFirst(a[metric], b[metric]) || direction * ascending(a[metric], b[metric]));
  const showScore = hasSkill ? skillPill : number;
  const locationColumns = [
    { key: "location", label: "Location", class: "text", header: true, format: locationName },
    { key: metric, label, downFirst, cell: (scores) => showScore(scores[metric]) },
    { key: "n", label: "Scored", format: whole },
  ];
  allModels.sort((a, b) => ascending(a.toLowerCase(), b.toLowerCase()));
  const choices = allModels.map((name) => [name, name]);
  return [
    heading("Scorecards", "A summary of one model. Choose it here, or click its name in the leaderboard."),
    controlRow(menu("model", "Model", choices, model, (name) => chooseModel(name))),
    teamCard(model),
    row
      ? [el("div", { class: "tiles" }, scoreTiles(row, current)), partsBar(row, targetOutput.metric)]
      : notice(`${model} has no scores for ${targetOutput.title} in this evaluation set.`),
    el(
      "div",
      { class: "columns" },
      modelCard("horizon", "By horizon", rowsOfModel(detail.horizon, model), (rows) =>
        metricChart(rows, "horizon", metric, label, alone),
      ),
      modelCard("time", "Over time", rowsOfModel(detail.forecast_date, model), (rows) =>
        metricChart(rows, "forecast_date", metric, label, alone),
      ),
      modelCard("location", "By location, best first", byLocation, (rows) =>
        sortable("places", rows, locationColumns, { most: 7, noun: "locations" }),
      ),
    ),
    el(
      "div",
      { class: "columns uneven" },
      modelCard(
        "pit",
        "PIT histogram",
        rowsOfModel(setTables.pit, model),
        (rows) => pitChart(rows, densityLimit(rows), alone.looks),
        PIT_ABOUT,
      ),
      acrossTargets(model),
    ),
  ];
}
