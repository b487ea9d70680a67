// The answer: the leading model of each target, and the leaderboard of the chosen one.

const skillLabel = (/** @type {View} */ view) => (view.scaled ? "Skill against baseline" : "Relative skill");
const intervalLabel = `${exact(100 * REPORT.ci)}% interval`;

function intervalText(/** @type {Row} */ row, /** @type {View} */ view) {
  const [lower, upper] = [row[`${view.skill}_lower`], row[`${view.skill}_upper`]];
  return known(lower) && known(upper) && !(view.scaled && row.model === view.baseline)
    ? `${ratio(lower)} to ${ratio(upper)}`
    : NONE;
}

/** How many doublings the axis of the intervals spans on each side of 1. */
function reachOf(/** @type {Row[]} */ ranking, /** @type {View} */ view) {
  const doublings = ranking
    .flatMap((row) => ["", "_lower", "_upper"].map((end) => row[view.skill + end]))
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

/** The skill and its interval on a log axis. A skill beyond it is an arrow at the edge. */
function intervalMark(/** @type {Row} */ row, /** @type {View} */ view, reach) {
  const [skill, lower, upper] = ["", "_lower", "_upper"].map((end) => row[view.skill + end]);
  if (!known(skill)) return "";
  const at = (v) => 75 + 68 * clamp(Math.log2(v) / reach, -1, 1);
  const { colour } = STYLES.get(row.model);
  const beyond = Math.abs(Math.log2(skill)) > reach;
  return svg(
    "svg",
    { width: 150, height: 18, "aria-hidden": true },
    svg("path", { d: "M75 0V18", stroke: "#9aa6b2" }),
    known(lower) &&
      known(upper) &&
      svg("path", { d: `M${at(lower)} 9H${at(upper)}`, stroke: colour, "stroke-width": 2 }),
    beyond
      ? svg("path", { d: `M${at(skill)} 4v10l${skill > 1 ? 7 : -7} -5z`, fill: colour })
      : svg("circle", { cx: at(skill), cy: 9, r: 4, fill: colour }),
  );
}

// A derived model has no rank of its own, only the place that it would take.
/** @param {Row} row */
const rankText = (row) =>
  known(row.rank) ? String(row.rank) : row.status === "derived" && known(row.would_rank) ? `(${row.would_rank})` : NONE;
/** @param {Row[]} ranking */
const rankedIn = (ranking) => ranking.filter((row) => known(row.rank)).length;
/** @param {Row} row */
const rankAmong = (row, models) =>
  row.status === "provisional" ? "provisional" : rankText(row) === NONE ? NONE : `${rankText(row)} of ${models}`;

function skillPill(skill) {
  return known(skill) ? el("span", { class: "pill", style: RATIO_COLOURS.of(skill).css }, ratio(skill)) : NONE;
}

function modelName(model, /** @type {View} */ view) {
  const click = () => update({ model }).then(() => document.getElementById("scorecard").scrollIntoView());
  const tag = model === view.baseline ? "baseline" : REPORT.derived.includes(model) && "derived";
  return [el("button", { click, title: "Open the scorecard" }, model), tag && el("span", { class: "tag wide" }, tag)];
}

const leaderOf = (/** @type {View} */ view) =>
  rowsOf(view?.leaderboard).find((row) => row.rank === 1 && known(row[view.skill]));

function leaders(/** @type {Current} */ current) {
  const tiles = distinct(BOARDS.map((board) => board.target)).map((target) => {
    const board = boardOf(target, current.board.output_type);
    const view = viewOf(board);
    const best = leaderOf(view);
    if (!best) return null;
    const detail = `${skillLabel(view)} ${ratio(best[view.skill])}, ${percent(best.share)} of forecasts`;
    const attributes = {
      class: "tile",
      "aria-pressed": String(board === current.board),
      click: () => update({ target }),
    };
    return el("button", attributes, tile(target, best.model, detail));
  });
  const about = "The leading regular model of each target.";
  return tiles.some(Boolean) && [el("p", { class: "lead" }, about), el("div", { class: "tiles leaders" }, tiles)];
}

/** @returns {Column[]} */
function leaderboardColumns(/** @type {Current} */ { board, view, ranking }) {
  const has = (key) => ranking.some((row) => known(row[key]));
  const metric = (key, label = labelOf(key)) =>
    has(key) && { key, label, format: formatOf(key), about: METRICS.get(key).about, downFirst: higherIsBetter(key) };
  const reach = reachOf(ranking, view);
  const meter = (/** @type {Row} */ row) => [
    percent(row.share),
    el("span", { class: "meter" }, el("i", { style: `width:${100 * row.share}%` })),
  ];
  return [
    has("rank") && { key: "rank", label: "Rank", cell: rankText },
    {
      key: "model",
      label: "Model",
      class: "text",
      header: true,
      cell: (/** @type {Row} */ row) => [
        modelName(row.model, view),
        row.status === "provisional" && el("span", { class: "tag" }, "provisional"),
      ],
    },
    has(view.skill) && {
      key: view.skill,
      label: skillLabel(view),
      cell: (row) => skillPill(row[view.skill]),
      about: "Lower is better.",
    },
    has(`${view.skill}_upper`) && {
      key: `${view.skill}_upper`,
      label: intervalLabel,
      class: "faint",
      cell: (row) => intervalText(row, view),
    },
    has(view.skill) && { label: intervalAxis(reach), class: "wide", cell: (row) => intervalMark(row, view, reach) },
    metric(board.metric, meanLabel(board.metric)),
    ...board.headline.map((name) => metric(name)),
    { key: "share", label: "Share of forecasts", cell: meter },
    has("standardised_rank") && { key: "standardised_rank", label: "Standardised rank", format: ratio, downFirst: true },
    { key: "n", label: "Scored", format: whole },
  ].filter(Boolean);
}

const leaderboardMemory = {};

function leaderboard(/** @type {Current} */ current) {
  const { board, view, ranking, file } = current;
  if (!view) return [heading("Leaderboard"), leaders(current), notice(board.unscored)];
  const rows = ranking.filter((row) => row.share >= state.share);
  const shares = [0, 0.1, 0.25, 0.5, 0.9].map((share) => [
    share,
    share ? `with ${percent(share)} of forecasts or more` : "all",
  ]);
  const span = view.first
    ? ` from ${counted(view.rounds, "round")}, ${longDate(view.first)} to ${longDate(view.last)}`
    : "";
  const [lead, example] = higherIsBetter(board.metric)
    ? ["Lower skill", `that the scores of ${view.baseline} are 20% below the model's`]
    : ["Lower", `scores 20% below those of ${view.baseline}`];
  const meaning = `${lead} is better: ${view.scaled ? `0.80 means ${example}` : "1 is the average regular model"}.`;
  const noun = board.output_type === "shares" ? "composition" : `${board.output_type} forecast`;
  const about = `${counted(view.forecasts, noun)}${span}. ${ranking.length > 1 ? meaning : ""}`;
  const rowClass = (/** @type {Row} */ row) => (row.model === view.baseline ? "baseline" : null);
  const commands = el(
    "details",
    {},
    el("summary", {}, "The commands that give these numbers"),
    view.commands.map((line) => small(el("code", {}, line))),
  );
  return [
    heading("Leaderboard"),
    leaders(current),
    card(
      { id: "leaderboard", title: `${board.target}, ${view.eval_set}`, about, rows, file },
      el(
        "ul",
        { class: "verdict" },
        view.verdict.map((sentence) => el("li", {}, sentence)),
      ),
      (state.share > 0 || ranking.some((row) => row.share < 0.9)) &&
        el(
          "div",
          { class: "controls" },
          menu("share", "Models", shares, state.share, (share) => update({ share }, ["leaderboard"])),
        ),
      sortable(rows, leaderboardColumns(current), { memory: leaderboardMemory, most: 15, noun: "models", rowClass }),
      el("p", { class: "small narrow" }, "Scroll the table sideways for more columns."),
      small(view.notes.join(" ")),
      commands,
    ),
  ];
}
