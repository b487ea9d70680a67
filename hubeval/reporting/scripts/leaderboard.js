// The answer: the verdict and the leaderboard of the chosen target, and the leader of each.

const leaderOf = (/** @type {View} */ view) =>
  rowsOf(view?.leaderboard).find((row) => row.rank === 1 && known(row[view.skill]));

function leaders(/** @type {Current} */ current) {
  const tiles = distinct(TARGET_OUTPUTS.map((targetOutput) => targetOutput.target)).map((target) => {
    const targetOutput = targetOutputOf(target, current.targetOutput.output_type);
    const view = viewOf(targetOutput);
    const leader = leaderOf(view);
    const nTied = rowsOf(view.leaderboard).filter((row) => row.rank === 1).length - 1;
    let name = leader ? leader.model : "No ranking";
    if (leader && nTied) name += `, tied with ${counted(nTied, "other")}`;
    const skill = leader && `${skillLabel(view)} ${ratio(leader[view.skill])}`;
    const detail = [skill, view.eval_set, `${view.scale} scale`].filter(Boolean).join(" \u00b7 ");
    const click = () => update({ target, ...OF_TARGET, section: null });
    const attributes = { class: "tile", "aria-pressed": String(targetOutput === current.targetOutput), click };
    return el("button", attributes, tile(targetOutput.title, name, detail));
  });
  const title = el("h3", { class: "part" }, "The leader of each target");
  return tiles.length > 1 && [title, el("div", { class: "tiles leaders" }, tiles)];
}

const PARTS = { location: locationName, horizon: String };

/** The leaderboard of the one location or horizon that the reader chose, if any. @returns {Part | undefined} */
function partOf(/** @type {Current} */ { targetOutput, detail }) {
  for (const column of Object.keys(PARTS)) {
    const rows = (detail[column] ?? []).filter((row) => known(row[column]) && String(row[column]) === state[column]);
    if (!rows.length) continue;
    const scaled = rows.some((row) => row[`${targetOutput.metric}_scaled_relative_skill`] === 1);
    const name = column === "location" ? locationName(state.location) : `horizon ${state.horizon}`;
    return { column, name, rows, scaled, skill: `${targetOutput.metric}_${scaled ? "scaled_" : ""}relative_skill` };
  }
  return undefined;
}

function partMenus(/** @type {Current} */ { detail }, /** @type {Part} */ part) {
  const menus = Object.entries(PARTS).map(([column, nameOf]) => {
    const choices = valuesOf(detail[column] ?? [], column).map((value) => [String(value), nameOf(value)]);
    if (column === "location") choices.sort((a, b) => ascending(a[1], b[1]));
    const choose = (value) => update({ location: null, horizon: null, [column]: value }, ["leaderboard", "viewer"]);
    const label = column === "location" ? "Location" : "Horizon";
    const chosen = part?.column === column ? state[column] : null;
    return choices.length > 1 && menu(column, label, [[null, "All"], ...choices], chosen, choose);
  });
  return menus.some(Boolean) && controlRow(menus);
}

function partVerdict(/** @type {Part} */ { column, name, rows, skill, scaled }) {
  const regular = rows.filter((row) => row.status === "regular");
  const winners = regular.filter((row) => row.rank === 1 && known(row[skill]));
  let lead = `For ${name} there is no ranking, because no two regular models can be compared.`;
  if (regular.length > 1 && winners.length > 0) {
    const names = winners.map((row) => row.model).join(" and ");
    const verb = winners.length > 1 ? "share the lead" : "leads";
    const score = `${skillLabel({ scaled }).toLowerCase()} of ${ratio(winners[0][skill])}`;
    const reference = scaled ? "the baseline" : "the average regular model";
    lead = `For ${name}, ${names} ${verb}, with a ${score}. Lower is better, and ${reference} has 1.`;
  }
  return [
    lead,
    `Only the forecasts for this ${column} count, also in deciding which models are regular.`,
    !rows.some((row) => known(row[`${skill}_lower`])) &&
      `The page has no intervals for this ${column}, so this order may be chance. The command below gives any that the rounds allow.`,
    rows.some((row) => row[skill] === 0 || row[skill] === Infinity) &&
      "Mean scores of 0 or infinity make some skills 0 or infinite, with equal ranks.",
  ].filter(Boolean);
}

const shellQuoted = (text) => (/^[\w=.-]+$/.test(text) ? text : `'${text.replaceAll("'", `'"'"'`)}'`);

/** What is ranked: the forecasts, their units, the score and the dates. */
function scopeOf(/** @type {Current} */ { targetOutput, view }, /** @type {Part} */ part) {
  const nForecasts = part ? totalCount(part.rows) : view.forecasts;
  const facts = [counted(nForecasts, nounOf(targetOutput))];
  if (!part && view.first)
    facts.push(`${counted(view.rounds, "round")}, ${longDate(view.first)} to ${longDate(view.last)}`);
  facts.push(`ranked by ${METRICS.get(targetOutput.metric).phrase}, ${view.scale_label} scale`);
  if (targetOutput.title !== targetOutput.target) facts.push(`target \u201c${targetOutput.target}\u201d`);
  if (targetOutput.units) facts.push(`units: ${targetOutput.units}`);
  return facts.join(" \u00b7 ");
}

function readingAid(/** @type {Current} */ { targetOutput, view, ranking }, /** @type {Part} */ part) {
  const example = higherIsBetter(targetOutput.metric)
    ? `that the scores of ${targetOutput.baseline} are 20% below the model's`
    : `scores 20% below those of ${targetOutput.baseline}`;
  const rows = part?.rows ?? ranking;
  const judged = rows.some((row) => row.verdict_baseline || row.verdict_ensemble || row.verdict_against);
  return [
    (part ?? view).scaled && `A scaled skill of 0.80 means ${example}.`,
    judged && `A verdict in bold is clear. ${REPORT.rule}`,
  ].filter(Boolean);
}

function leaderboard(/** @type {Current} */ current) {
  const { targetOutput, view, ranking, file } = current;
  const warnings = REPORT.warnings
    .filter(({ targets }) => !targets.length || targets.includes(targetOutput.target))
    .map(({ text }) => notice(el("b", {}, "Caution: "), text));
  if (!view) return [heading("Leaderboard"), warnings, REPORT.unscored.map((text) => notice(text))];
  const part = partOf(current);
  const [lead, ...verdict] = part ? partVerdict(part) : view.verdict;
  const commands = part
    ? [`${view.part_command} --where ${shellQuoted(`${part.column}=${state[part.column]}`)}`]
    : view.commands;
  const title = [targetOutput.title, view.eval_set, part?.name].filter(Boolean).join(", ");
  const rows = part?.rows ?? ranking;
  const checks = part ? [] : view.checks;
  const commandsTitle = part ? "The command that gives these numbers" : "The commands that give these numbers";
  return [
    el("h2", { class: "unseen" }, "Leaderboard"),
    warnings,
    card(
      { id: "leaderboard", title, about: scopeOf(current, part), rows, file: part ? `${file} ${part.name}` : file },
      el("div", { class: "verdict" }, el("p", {}, lead), verdict.length > 0 && bullets(verdict)),
      partMenus(current, part),
      rankingTables(targetOutput, rows, part ?? view),
      checks.length > 0 && el("div", { class: "part" }, el("h4", {}, "Further caveats"), bullets(checks)),
      el("p", { class: "small part" }, readingAid(current, part).join(" ")),
      !part && small(view.notes.join(" ")),
      fold("commands", commandsTitle, () => commands.map((line) => small(el("code", {}, line)))),
    ),
    leaders(current),
    REPORT.unscored.map((text) => small(text)),
  ];
}
