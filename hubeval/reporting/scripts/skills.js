// A skill, its interval, its verdict and its rank, as text and as a mark.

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

/** A skill and its bounds for a CSV file. The baseline's bounds are left out, as on the screen. */
function savedSkill(/** @type {Row} */ row, skill, label) {
  const hasInterval = intervalText(row, skill) !== NONE;
  return {
    [label]: row[skill],
    [`${label}, lower bound`]: hasInterval ? row[`${skill}_lower`] : null,
    [`${label}, upper bound`]: hasInterval ? row[`${skill}_upper`] : null,
  };
}
