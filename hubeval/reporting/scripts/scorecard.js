// One model on a page.

const CARDS = new Map(REPORT.cards);

/** What the team says of its model. Only an address on the web becomes a link. */
function teamCard(model) {
  const { team, name, method, link = "" } = CARDS.get(model) ?? {};
  const anchor =
    /^https?:\/\//i.test(link) && el("a", { href: link, target: "_blank", rel: "noopener noreferrer" }, link);
  const facts = Object.entries({ Team: team, Name: name, Method: method, Link: anchor }).filter(([, value]) => value);
  return facts.length > 0 && card({ id: "scorecard-team", title: "About the model" }, definitions(facts));
}

function biasText(bias) {
  if (Math.abs(bias) < 0.05) return "Almost no bias";
  return bias > 0 ? "Tends to be too high" : "Tends to be too low";
}

/** The words are by the rule of the verdict, which takes the inner and the outer interval together. */
function coverageTile(/** @type {Row} */ row, /** @type {TargetOutput} */ { headline }) {
  const names = headline.filter((name) => nominalOf(name) && known(row[name]));
  const held = names.map((name) => `the ${percent(nominalOf(name))} interval held ${percent(row[name])}`);
  const words = row.width ? capitalised(row.width) : "Too few to judge";
  return names.length > 0 && tile("Prediction intervals", words, `Of the observations, ${held.join(", and ")}`);
}

function scoreTiles(/** @type {Row} */ row, /** @type {Current} */ { targetOutput, leaderboard, ranking }) {
  const rankInterval = known(row.rank_lower) ? `${intervalLabel}: ${row.rank_lower} to ${row.rank_upper}` : "";
  const metric = (name, detail) => known(row[name]) && tile(labelOf(name), formatOf(name)(row[name]), detail);
  const interval = intervalText(row, leaderboard.skill);
  const skillInterval = interval === NONE ? "" : `${intervalLabel}: ${interval}`;
  return [
    tile("Rank", rankAmong(row, countRanked(ranking)), rankInterval),
    known(row[leaderboard.skill]) && tile(skillLabel(leaderboard), ratio(row[leaderboard.skill]), skillInterval),
    !known(row.bias) && metric(targetOutput.metric, `The mean; ${bestOf(targetOutput.metric)} is better`),
    coverageTile(row, targetOutput),
    metric("bias", biasText(row.bias)),
    tile("Share of forecasts", percent(row.share), `${whole(row.n)} scored`),
  ]
    .filter(Boolean)
    .map((content) => el("div", { class: "tile" }, content));
}

/** A leaderboard has each part as its share of the score. */
function partsBar(row, metric) {
  if (!REPORT.parts.every(([name]) => known(row[name]))) return null;
  return [
    el(
      "div",
      { class: "parts" },
      REPORT.parts.map(([name, colour]) => el("i", { style: `flex:${row[name]};background:${colour}` })),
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
          `${labelOf(name)} ${percent(row[name])}`,
        ),
      ),
    ),
  ];
}

function summaryCard(/** @type {Current} */ current) {
  const { targetOutput, leaderboard, ranking, model } = current;
  const [row] = rowsOfModel(ranking, model);
  return card(
    { id: "scorecard", title: model, caption: leaderboardCaption(current) },
    row
      ? [el("div", { class: "tiles" }, scoreTiles(row, current)), partsBar(row, targetOutput.metric)]
      : notice(`${model} has no scores here.`),
    row?.status === "provisional" &&
      leaderboard.isPart &&
      small("The page may lack a provisional model's interval here."),
  );
}

/** The model's line in each target's leaderboard for the selection. */
function acrossTargets(/** @type {Current} */ { everyTarget, model }) {
  const rows = everyTarget.flatMap((ranked) => {
    const { targetOutput, leaderboard } = ranked;
    const [target, ...scope] = captionOf(ranked, leaderboard).names;
    return rowsOfModel(leaderboard.rows, model).map((row) => ({
      ...row,
      target,
      scope: scope.join(DOT),
      nRanked: countRanked(leaderboard.rows),
      scaled_skill: leaderboard.scaled ? row[leaderboard.skill] : null,
      relative_skill: leaderboard.scaled ? null : row[leaderboard.skill],
      metric: targetOutput.metric,
      mean: row[targetOutput.metric],
    }));
  });
  /** @type {Column[]} */
  const columns = [
    { key: "target", label: "Target", class: "text wrap", header: true },
    {
      key: "nRanked",
      label: "Rank",
      cell: (row) => rankAmong(row, row.nRanked),
      sortValue: (row) => row.rank,
      saved: (row) => ({ Rank: row.rank, "Models ranked": row.nRanked, Status: row.status }),
    },
    { key: "scaled_skill", label: "Scaled skill", cell: (row) => skillPill(row.scaled_skill) },
    { key: "relative_skill", label: "Relative skill", format: ratio },
    {
      key: "mean",
      label: "Mean score",
      downFirst: rows.every((row) => higherIsBetter(row.metric)),
      cell: (row) => `${labelOf(row.metric)} ${number(row.mean)}`,
      saved: (row) => ({ Score: labelOf(row.metric), "Mean score": row.mean }),
    },
    { key: "share", label: "Share of forecasts", format: percent },
    { key: "scope", label: "Of which forecasts", class: "text wrap faint" },
  ].filter((column) => rows.some((row) => known(row[column.key])));
  const records = () => tableRecords("targets", rows, columns);
  return (
    rows.length > 0 &&
    card({ id: "scorecard-targets", title: `${model} on every target`, records }, sortable("targets", rows, columns))
  );
}

function modelChartCard(
  id,
  title,
  /** @type {Found} */ found,
  /** @type {MetricChart} */ how,
  /** @type {Current} */ current,
) {
  const records = () => metricRecords(found.rows, how);
  return (
    found &&
    drawnRows(found.rows, how).length > 0 &&
    card({ id: `scorecard-${id}`, title, caption: captionOf(current, found), records }, metricChart(found.rows, how))
  );
}

function placesCard(/** @type {Current} */ current, metric, label) {
  const { found, model, wanted } = current;
  const rows = rowsOfModel(found.locations?.rows, model).filter((row) => known(row.location));
  const showScore = isSkill(metric) ? skillPill : number;
  /** @type {Column[]} */
  const columns = [
    {
      key: "location",
      label: "Location",
      class: "text",
      header: true,
      format: locationName,
      sortValue: (row) => locationName(row.location),
      saved: (row) => savedLocation(row.location),
    },
    { key: metric, label, sortsFirst: true, downFirst: higherIsBetter(metric), cell: (row) => showScore(row[metric]) },
    { key: "n", label: "Scored", format: whole },
  ];
  if (!rows.length) return null;
  const caption = captionOf(current, found.locations);
  const pinned = rows.filter((row) => row.location === wanted.location);
  const rowClass = (row) => (pinned.includes(row) ? "chosen" : null);
  return card(
    {
      id: "scorecard-location",
      title: `${model} by location`,
      caption,
      records: () => tableRecords("places", rows, columns),
    },
    sortable("places", rows, columns, { most: 7, noun: "locations", pinned, rowClass }),
  );
}

function scorecard(/** @type {Current} */ current) {
  const { targetOutput, view, leaderboard, found, model, wanted } = current;
  if (!view) return [];
  const alone = { drawn: [model], looks: looksOf([model], current) };
  const hasSkill = rowsOfModel(rowsOf(view.leaderboard), model).some((row) => known(row[view.skill]));
  const metric = hasSkill ? view.skill : targetOutput.metric;
  const label = hasSkill ? skillLabel(view) : meanLabel(targetOutput.metric);
  // The chosen location may lack the baseline, and so the skill of the whole set.
  const hasSkillHere = hasSkill && leaderboard.skill === view.skill;
  const measure = hasSkillHere
    ? { metric, label }
    : { metric: targetOutput.metric, label: meanLabel(targetOutput.metric) };
  const how = { ...measure, ...alone, height: isOnPaper() ? 220 : 290 };
  return [
    heading("Scorecards", ["A summary of one model. ", hint("Choose it here, or click its name in the leaderboard.")]),
    controlRow(modelMenu("scorecard-model", current)),
    summaryCard(current),
    teamCard(model),
    el(
      "div",
      { class: "columns" },
      modelChartCard(
        "horizon",
        `${model} by horizon`,
        found.horizons,
        { ...how, column: "horizon", chosenHorizon: wanted.horizon },
        current,
      ),
      modelChartCard(
        "peak",
        `${model} by weeks before the peak`,
        found.peakWeeks,
        { ...how, column: PEAK_WEEKS },
        current,
      ),
      modelChartCard("time", `${model} over time`, found.rounds, { ...how, column: "forecast_date" }, current),
      placesCard(current, metric, label),
    ),
    el(
      "div",
      { class: "columns uneven" },
      found.pit && pitCard("scorecard-pit", "PIT histogram", { ...current, ...alone }),
      acrossTargets(current),
    ),
  ];
}
