// One model on a page.

const CARDS = new Map(REPORT.cards);

/** What the team says of its model. Only an address on the web becomes a link. */
function teamCard(model) {
  const { team, name, method, link = "" } = CARDS.get(model) ?? {};
  const anchor =
    /^https?:\/\//i.test(link) && el("a", { href: link, target: "_blank", rel: "noopener noreferrer" }, link);
  const facts = Object.entries({ Team: team, Name: name, Method: method, Link: anchor }).filter(([, said]) => said);
  return facts.length > 0 && card({ id: "scorecard-team", title: model }, definitions(facts));
}

function scoreTiles(/** @type {Row} */ row, /** @type {Current} */ { board, view, ranking }) {
  const ranked = rankedIn(ranking);
  const ranks = known(row.rank_lower) ? `${intervalLabel}: ${row.rank_lower} to ${row.rank_upper}` : "";
  const metric = (name, detail) => known(row[name]) && tile(labelOf(name), formatOf(name)(row[name]), detail);
  const interval = intervalText(row, view.skill);
  return [
    tile("Rank", rankAmong(row, ranked), ranks),
    known(row[view.skill]) &&
      tile(skillLabel(view), ratio(row[view.skill]), interval === NONE ? "" : `${intervalLabel}: ${interval}`),
    !known(row.bias) && metric(board.metric, `The mean; ${bestOf(board.metric)} is better`),
    ...board.headline.filter(nominalOf).map((name) => metric(name, `Ideal: ${percent(nominalOf(name))}`)),
    metric("bias", Math.abs(row.bias) < 0.05 ? "Almost no bias" : `Tends to be too ${row.bias > 0 ? "high" : "low"}`),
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
  const rows = BOARDS.flatMap((board) => {
    const view = viewOf(board);
    const ranking = rowsOf(view?.leaderboard);
    const row = ranking.find((each) => each.model === model);
    if (!row) return [];
    const [relative, scaled] = ["relative", "scaled_relative"].map((kind) => row[`${board.metric}_${kind}_skill`]);
    const { target, title, output_type, metric } = board;
    const models = rankedIn(ranking);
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
        models,
        relative_skill: relative,
        scaled_relative_skill: scaled,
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
  const { board, view, ranking, models, detail, setTables, file } = current;
  if (!view) return [];
  const everyone = distinct([
    ...models,
    ...BOARDS.flatMap((each) => each.views.flatMap((one) => valuesOf(rowsOf(one.leaderboard), "model"))),
  ]);
  const model = everyone.includes(state.model) ? state.model : models[0];
  const alone = { drawn: [model], looks: looksOf([model], board, view) };
  const row = ranking.find((each) => each.model === model);
  const own = (/** @type {Row[]} */ rows = []) => rows.filter((each) => each.model === model);
  const [metric, label] = known(row?.[view.skill])
    ? [view.skill, skillLabel(view)]
    : [board.metric, meanLabel(board.metric)];
  /** @type {(id: string, title: string, rows: Row[], body: (rows: Row[]) => unknown, about?: string) => unknown} */
  const box = (id, title, rows, body, about) =>
    rows.length > 0 && card({ id: `scorecard-${id}`, title, about, rows, file: `${model} ${file}` }, body(rows));
  const downFirst = higherIsBetter(metric);
  const places = own(detail.location).sort(
    (a, b) => knownFirst(a[metric], b[metric]) || (downFirst ? -1 : 1) * ascending(a[metric], b[metric]),
  );
  const placeColumns = [
    { key: "location", label: "Location", class: "text", header: true, format: placeName },
    { key: metric, label, downFirst, cell: (each) => (metric === view.skill ? skillPill : number)(each[metric]) },
    { key: "n", label: "Scored", format: whole },
  ];
  const choices = everyone.sort((a, b) => ascending(a.toLowerCase(), b.toLowerCase())).map((name) => [name, name]);
  return [
    heading("Scorecards", "A summary of one model. Choose it here, or click its name in the leaderboard."),
    controlRow(menu("model", "Model", choices, model, (name) => update({ model: name }, ["scorecard"]))),
    teamCard(model),
    row
      ? [el("div", { class: "tiles" }, scoreTiles(row, current)), partsBar(row, board.metric)]
      : notice(`${model} has no scores for ${board.title} in this evaluation set.`),
    el(
      "div",
      { class: "columns" },
      box("horizon", "By horizon", own(detail.horizon), (rows) => metricChart(rows, "horizon", metric, label, alone)),
      box("time", "Over time", own(detail.forecast_date), (rows) =>
        metricChart(rows, "forecast_date", metric, label, alone),
      ),
      box("location", "By location, best first", places, (rows) =>
        sortable("places", rows, placeColumns, { most: 7, noun: "locations" }),
      ),
    ),
    el(
      "div",
      { class: "columns uneven" },
      box(
        "pit",
        "PIT histogram",
        own(setTables.pit),
        (rows) => pitChart(rows, extent([2, ...rows.map((each) => each.density)])[1], alone.looks),
        PIT_ABOUT,
      ),
      acrossTargets(model),
    ),
  ];
}
