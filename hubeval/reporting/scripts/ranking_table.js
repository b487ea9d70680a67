// The tables of a leaderboard.

/** `usualStatus` is that of the table's models, which a pinned one may not have. */
function modelName(/** @type {Row} */ { model, status }, /** @type {TargetOutput} */ targetOutput, usualStatus) {
  const click = () => chooseModel(model, "scorecard");
  const role = model === targetOutput.baseline ? "baseline" : model === REPORT.ensemble && "ensemble";
  const tags = [role, status !== usualStatus && status].filter(Boolean).map((tag) => el("span", { class: "tag" }, tag));
  return [el("button", { click, title: "Open the scorecard" }, model), tags];
}

/**
 * The columns in which some row has a value.
 * @type {(targetOutput: TargetOutput, rows: Row[], leaderboard: Leaderboard) => Column[]}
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
    saved: (row) => ({ ...savedSkill(row, key, label), [`${label}, verdict`]: row[verdict] }),
  });
  const reach = reachOf(rows, skill);
  const mark = (row) => intervalMark(row, skill, reach, row.model === targetOutput.baseline ? GREY : "#14324f");
  const has = (key) => rows.some((row) => known(row[key]));
  const label = skillLabel({ scaled });
  return [
    rows.some((row) => rankText(row) !== NONE) && {
      key: has("rank") ? "rank" : "would_rank",
      label: "Rank",
      cell: rankText,
      saved: (row) => (has("rank") ? { Rank: row.rank } : { "Would rank": row.would_rank }),
    },
    {
      key: "model",
      label: "Model",
      class: "text",
      header: true,
      cell: (row) => modelName(row, targetOutput, rows[0].status),
    },
    { key: skill, label, cell: (row) => skillPill(row[skill]), about: "Lower is better." },
    {
      key: `${skill}_upper`,
      label: intervalLabel,
      class: "faint",
      cell: (row) => intervalText(row, skill),
      saved: (row) => savedSkill(row, skill, label),
    },
    has(skill) && { label: intervalAxis(reach), class: "wide mark", cell: mark },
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
      saved: (row) => ({ "Rounds won": row.rounds_won, "Rounds compared": row.rounds_compared }),
      downFirst: true,
    },
    metric(targetOutput.metric, meanLabel(targetOutput.metric)),
    ...targetOutput.headline.map((name) => metric(name)),
    { key: "standardised_rank", label: "Standardised rank", format: ratio, downFirst: true, secondary: true },
    { key: "share", label: "Share of forecasts", format: percent, downFirst: true },
    { key: "n", label: "Scored", format: whole, downFirst: true, secondary: true },
  ].filter((/** @type {Column} */ column) => column && (!column.key || has(column.key)));
}

/** Whether the mean scores wait to be asked for. */
const isWide = (/** @type {Row[]} */ rows) =>
  rows.some((row) => known(row.beside_skill_lower) || known(row.ensemble_skill_lower));

/** The rows and the columns that are shown of the models of one status. */
function statusTable(/** @type {Current} */ { targetOutput, leaderboard }, status) {
  const rows = leaderboard.rows.filter((row) => row.status === status);
  const showsAll = !isWide(leaderboard.rows) || isOpen("columns") || isOnPaper();
  const columns = rankingColumns(targetOutput, rows, leaderboard).filter((column) => showsAll || !column.secondary);
  return { rows, columns };
}

/** The rows that also stand above the ranking. */
const pinnedOf = (/** @type {Row[]} */ ranking) =>
  inOrderOf(distinct([REPORT.ensemble, state.model]), ranking, "model");

function rankingRecords(/** @type {Current} */ current) {
  const isUnfolded = isOpen("provisional") || current.ranking.every((row) => row.status === "provisional");
  const pinned = pinnedOf(current.ranking);
  return ["regular", "derived", "provisional"].flatMap((status) => {
    const { rows, columns } = statusTable(current, status);
    const shown = rows.filter((row) => status !== "provisional" || isUnfolded || pinned.includes(row));
    return tableRecords(status, shown, columns).map((record) => ({ ...record, Status: status }));
  });
}

const MOST_COLUMNS_ON_PAPER = 11;

/** Paper is too narrow for all the columns, so the mean scores get a table of their own. */
function printedTables(status, /** @type {Row[]} */ rows, /** @type {Column[]} */ columns, options) {
  const isScore = (/** @type {Column} */ column) => "secondary" in column || column.key === "share";
  const sorted = sortedRows(status, rows, columns);
  const skills = columns.filter((column) => !isScore(column));
  const scores = columns.filter((column) => isScore(column) || column.header);
  return [
    sortable(`${status}-skills`, sorted, skills, options),
    el("h4", { class: "part" }, `Mean scores of the ${status} models`),
    sortable(`${status}-scores`, sorted, scores, options),
  ];
}

/** The regular models, then any derived ones, and the provisional ones folded away beneath. */
function rankingTables(/** @type {Current} */ current) {
  const { targetOutput, leaderboard, ranking, model } = current;
  const byStatus = groupBy(ranking, "status");
  function rowClass(/** @type {Row} */ row) {
    if (row.model === model) return "chosen";
    return row.model === targetOutput.baseline ? "baseline" : null;
  }
  function table(status) {
    const { rows, columns } = statusTable(current, status);
    if (isOnPaper() && columns.length > MOST_COLUMNS_ON_PAPER)
      return printedTables(status, rows, columns, { rowClass });
    return sortable(status, rows, columns, {
      rowClass,
      pinned: status === "regular" && !isOnPaper() ? pinnedOf(ranking) : [],
    });
  }
  function provisionalFold() {
    const rows = byStatus.get("provisional");
    let about = "They are measured against the regular models, on the forecasts that they made, and have no rank.";
    if (leaderboard.isPart)
      about += " Here the page leaves out most of their intervals, which the command below gives.";
    const isShown = isOpen("provisional") || isOnPaper() || byStatus.size === 1;
    return fold(
      "provisional",
      counted(rows.length, "provisional model"),
      () => [el("p", { class: "small before-table" }, about), table("provisional")],
      isShown,
    );
  }
  const toggle = () => adjust(toggled("columns"), ["leaderboard"]);
  const derived = "Derived by hubeval. The rank in brackets is the place that the model would take.";
  const scrolls = isWide(ranking) && isOpen("columns");
  return [
    byStatus.has("regular") && table("regular"),
    el("p", { class: scrolls ? "small hint" : "small hint narrow" }, "Scroll the table sideways for more columns."),
    isWide(ranking) && controlRow(checkbox("all-columns", "Also show mean scores", isOpen("columns"), toggle)),
    byStatus.has("derived") && [el("p", { class: "small part before-table" }, derived), table("derived")],
    byStatus.has("provisional") && provisionalFold(),
  ];
}
