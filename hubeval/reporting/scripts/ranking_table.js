// The columns of a leaderboard.

const skillLabel = (/** @type {{scaled: boolean}} */ { scaled }) => (scaled ? "Scaled skill" : "Relative skill");
const intervalLabel = `${exact(100 * REPORT.ci)}% interval`;

/** The baseline's scaled skill is 1 by definition, and so has no interval. */
function intervalText(/** @type {Row} */ row, skill) {
  const lower = row[`${skill}_lower`];
  const upper = row[`${skill}_upper`];
  if (!known(lower) || !known(upper) || (lower === 1 && upper === 1)) return NONE;
  return `${bound(lower)} to ${bound(upper)}`;
}

/** How many doublings the axis of the intervals spans on each side of 1. */
function reachOf(/** @type {Row[]} */ rows, skill) {
  const doublings = rows
    .flatMap((row) => ["", "_lower", "_upper"].map((end) => row[skill + end]))
    .filter((v) => v > 0)
    .map((v) => Math.abs(Math.log2(v)));
  return clamp(Math.ceil(percentile(doublings, 0.9) ?? 1), 1, 3);
}

const intervalAxis = (reach) =>
  el(
    "span",
    { class: "ruler" },
    [`1/${2 ** reach}`, "1", `${2 ** reach}`].map((text) => el("span", {}, text)),
  );

/** The skill and its interval on a log axis. A skill beyond it is an arrow at the edge. One without an interval is
 * hollow, on a dashed line, so that it does not look the most certain. */
function intervalMark(/** @type {Row} */ row, column, reach, colour) {
  const [skill, lower, upper] = ["", "_lower", "_upper"].map((end) => row[column + end]);
  if (!known(skill)) return "";
  const at = (v) => 60 + 53 * clamp(Math.log2(v) / reach, -1, 1);
  const bounded = known(lower) && known(upper);
  const line = bounded
    ? svg("path", { d: `M${at(lower)} 9H${at(upper)}`, stroke: colour, "stroke-width": 2 })
    : svg("path", { d: "M7 9H113", stroke: "#9aa6b2", "stroke-dasharray": "2 3" });
  const arrow = () => svg("path", { d: `M${at(skill)} 4v10l${skill > 1 ? 7 : -7} -5z`, fill: colour });
  const dot = () => svg("circle", { cx: at(skill), cy: 9, r: 3.5, fill: bounded ? colour : "white", stroke: colour });
  return svg(
    "svg",
    { width: 120, height: 18, "aria-hidden": true },
    svg("path", { d: "M60 0V18", stroke: "#9aa6b2" }),
    line,
    Math.abs(Math.log2(skill)) > reach ? arrow() : dot(),
  );
}

/** A derived model has no rank, only the place that it would take. */
function rankText(/** @type {Row} */ row) {
  if (known(row.rank)) return String(row.rank);
  return row.status === "derived" && known(row.would_rank) ? `(${row.would_rank})` : NONE;
}

const countRanked = (/** @type {Row[]} */ ranking) => ranking.filter((row) => known(row.rank)).length;

function rankAmong(/** @type {Row} */ row, nRanked) {
  if (row.status === "provisional") return "provisional";
  const rank = rankText(row);
  return rank === NONE ? NONE : `${rank} of ${nRanked}`;
}

function skillPill(skill) {
  return known(skill) ? el("span", { class: "pill", style: RATIO_COLOURS.of(skill).css }, ratio(skill)) : NONE;
}

const verdictText = (verdict) => el(verdict === "better" || verdict === "worse" ? "b" : "span", {}, verdict ?? NONE);

/** A skill, with its interval and its verdict in one cell, so that neither is read without the other. */
function comparisonCell(/** @type {Row} */ row, skill, verdict) {
  if (!known(row[skill])) return NONE;
  const interval = intervalText(row, skill);
  const details = el("span", { class: "bounds" }, interval !== NONE && interval);
  const outcome = el("span", { class: "outcome" }, row[verdict] && verdictText(row[verdict]));
  return [ratio(row[skill]), " ", details, " ", outcome];
}

/** The model that the scorecard and "When to trust" are about. */
const chooseModel = (model, section) => update({ model, ...(section && { section }) }, ["trust", "scorecard"]);

function modelName(model, /** @type {TargetOutput} */ targetOutput) {
  const click = () => chooseModel(model, "scorecard");
  const tag = model === targetOutput.baseline ? "baseline" : model === REPORT.ensemble && "hub";
  return [el("button", { click, title: "Open the scorecard" }, model), tag && el("span", { class: "tag wide" }, tag)];
}

/**
 * The columns in which some row has a value.
 * @type {(targetOutput: TargetOutput, rows: Row[], skill: Skill) => Column[]}
 */
function rankingColumns(targetOutput, rows, { skill, scaled, beside }) {
  const metric = (key, label = labelOf(key)) => ({
    key,
    label,
    format: formatOf(key),
    about: METRICS.get(key).about,
    downFirst: higherIsBetter(key),
    secondary: !nominalOf(key),
  });
  const comparison = (key, verdict, label) => ({
    key,
    label,
    class: "faint comparison",
    cell: (row) => comparisonCell(row, key, verdict),
  });
  const reach = reachOf(rows, skill);
  const mark = (row) => intervalMark(row, skill, reach, row.model === targetOutput.baseline ? GREY : "#14324f");
  const has = (key) => rows.some((row) => known(row[key]));
  return [
    rows.some((row) => rankText(row) !== NONE) && {
      key: has("rank") ? "rank" : "would_rank",
      label: "Rank",
      cell: rankText,
    },
    { key: "model", label: "Model", class: "text", header: true, cell: (row) => modelName(row.model, targetOutput) },
    { key: skill, label: skillLabel({ scaled }), cell: (row) => skillPill(row[skill]), about: "Lower is better." },
    { key: `${skill}_upper`, label: intervalLabel, class: "faint", cell: (row) => intervalText(row, skill) },
    has(skill) && { label: intervalAxis(reach), class: "wide", cell: mark },
    {
      key: "verdict_baseline",
      label: "Against baseline",
      class: "faint",
      cell: (row) => verdictText(row.verdict_baseline),
    },
    comparison("beside_skill", "beside_verdict", `On the ${beside} scale`),
    comparison("against_skill", "verdict_against", "Against reference"),
    comparison("ensemble_skill", "verdict_ensemble", "Against ensemble"),
    {
      key: "rounds_won",
      label: "Rounds won",
      about: "Against the baseline, on the forecasts that both made.",
      cell: (row) => (row.rounds_compared ? `${row.rounds_won} of ${row.rounds_compared}` : NONE),
      downFirst: true,
    },
    metric(targetOutput.metric, meanLabel(targetOutput.metric)),
    ...targetOutput.headline.map((name) => metric(name)),
    { key: "standardised_rank", label: "Standardised rank", format: ratio, downFirst: true, secondary: true },
    { key: "share", label: "Share of forecasts", format: percent, downFirst: true },
    { key: "n", label: "Scored", format: whole, downFirst: true, secondary: true },
  ].filter((/** @type {Column} */ column) => column && (!column.key || has(column.key)));
}

/** The regular models, then any derived ones, and the provisional ones folded away beneath. */
function rankingTables(
  /** @type {TargetOutput} */ targetOutput,
  /** @type {Row[]} */ ranking,
  /** @type {Skill} */ skill,
) {
  const rowClass = (/** @type {Row} */ row) => (row.model === targetOutput.baseline ? "baseline" : null);
  const byStatus = groupBy(ranking, "status");
  const isWide = ranking.some((row) => known(row.beside_skill_lower) || known(row.ensemble_skill_lower));
  const showsAll = !isWide || isOpen("columns");
  function table(status) {
    const rows = byStatus.get(status);
    const columns = rankingColumns(targetOutput, rows, skill).filter((column) => showsAll || !column.secondary);
    return sortable(status, rows, columns, { rowClass });
  }
  const toggle = () => update(toggled("columns"), ["leaderboard"]);
  const derived = "Derived by hubeval. The rank in brackets is the place that the model would take.";
  const provisional =
    "They are measured against the regular models, on the forecasts that they made, and have no rank.";
  return [
    byStatus.has("regular") && table("regular"),
    el("p", { class: isWide && showsAll ? "small" : "small narrow" }, "Scroll the table sideways for more columns."),
    isWide && checkbox("all-columns", "Also show mean scores", showsAll, toggle),
    byStatus.has("derived") && [el("p", { class: "small part" }, derived), table("derived")],
    byStatus.has("provisional") &&
      fold("provisional", counted(byStatus.get("provisional").length, "provisional model"), () => [
        small(provisional),
        table("provisional"),
      ]),
  ];
}
