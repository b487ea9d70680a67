// The answer: the verdict and the leaderboard of the selection, and the leader of each target.

/** Who leads, and by what. */
function leadOf(/** @type {Leaderboard} */ leaderboard) {
  const [leader, ...tied] = leaderboard.rows.filter((row) => row.rank === 1);
  if (!leader) return { name: "No ranking" };
  if (countRanked(leaderboard.rows) === 1) return { name: leader.model, detail: "The only ranked model" };
  const name = tied.length ? `${leader.model}, tied with ${counted(tied.length, "other")}` : leader.model;
  return { name, detail: `${skillLabel(leaderboard)} ${ratio(leader[leaderboard.skill])}` };
}

function leaders(/** @type {Current} */ current) {
  const targets = distinct(current.everyTarget.map(({ targetOutput }) => targetOutput.target));
  const tiles = targets.map((target, number) => {
    const targetOutput = targetOutputOf(target, current.targetOutput.output_type);
    const ranked = current.everyTarget.find((other) => other.targetOutput === targetOutput);
    const { name, detail } = leadOf(ranked.leaderboard);
    const [, ...scope] = captionOf(ranked, ranked.leaderboard).names;
    const click = () => select({ target, ...OF_TARGET, section: "leaderboard" });
    const isChosen = String(targetOutput === current.targetOutput);
    const attributes = { id: `leader-${number}`, class: "tile", "aria-pressed": isChosen, click };
    return el("button", attributes, tile(targetName(targetOutput), name, [detail, ...scope].filter(Boolean).join(DOT)));
  });
  const title = el("h3", { class: "part" }, "The leader of each target");
  return tiles.length > 1 && el("div", { class: "together" }, title, el("div", { class: "tiles leaders" }, tiles));
}

/** The caption of the leaderboard, with its dates. */
function leaderboardCaption(/** @type {Current} */ current) {
  const { first, last, rounds } = current.leaderboard;
  const caption = captionOf(current, current.leaderboard);
  const dates = first && `${counted(rounds, "round")}, ${distinct([first, last]).map(longDate).join(" to ")}`;
  return { ...caption, rounds: dates, showsRounds: true };
}

/** What the score and the skill are, for a reader who has met neither. */
function primer(/** @type {Current} */ { targetOutput, leaderboard }) {
  const { label, phrase, about } = METRICS.get(targetOutput.metric);
  const reference = leaderboard.scaled ? "the baseline" : "the average model";
  const example = higherIsBetter(targetOutput.metric)
    ? `that the score of ${reference} is 20% below the model's`
    : "20% less error";
  const [meaning] = about.split(/(?<=\.) (?=[A-Z])/);
  return el(
    "p",
    { class: "small primer" },
    [el("b", {}, `${label}: `), `${meaning} `],
    [
      el("b", {}, `${skillLabel(leaderboard)} `),
      `compares a model's ${phrase} with ${reference}'s: 0.80 means ${example}.`,
    ],
  );
}

function footnotes(/** @type {Current} */ { targetOutput, view, leaderboard }) {
  const { rows, notes } = leaderboard;
  const facts = [`The leaderboard is of ${counted(totalCount(rows), nounOf(targetOutput))}`];
  if (targetOutput.title !== targetOutput.target) facts.push(`of the target \u201c${targetOutput.target}\u201d`);
  if (targetOutput.units) facts.push(`(units: ${targetOutput.units})`);
  const judged = rows.some((row) => row.verdict_baseline || row.verdict_ensemble || row.verdict_against);
  return [
    judged && el("p", { class: "small part" }, `A verdict in bold is clear. ${REPORT.rule}`),
    small([`${facts.join(" ")}.`, ...notes].join(" ")),
    view.set_notes.length > 0 && small(`About the whole set \u201c${view.eval_set}\u201d: ${view.set_notes.join(" ")}`),
  ];
}

function leaderboardSection(/** @type {Current} */ current) {
  const { targetOutput, leaderboard } = current;
  if (!leaderboard) return submissionsSection(current);
  const warnings = REPORT.warnings
    .filter(({ targets }) => !targets.length || targets.includes(targetOutput.target))
    .map(({ text }) => notice(el("b", {}, "Caution: "), text));
  const unmet = unmetChoices(current).map((text) => notice(text));
  const { verdict, checks, commands } = leaderboard;
  const [lead, ...others] = verdict;
  const place = Object.entries(leaderboard.scope).filter(([column]) => column in current.wanted);
  const title = [targetOutput.title, ...place.map(([column, value]) => valueName(column, value))].join(", ");
  const commandsTitle = `The ${commands.length > 1 ? "commands that give" : "command that gives"} these numbers`;
  const commandLines = () => commands.map((line) => small(el("code", {}, line)));
  return [
    el("h2", { class: "unseen" }, "Leaderboard"),
    unmet,
    warnings,
    card(
      { id: "leaderboard", title, caption: leaderboardCaption(current), records: () => rankingRecords(current) },
      wayToOtherSet(current),
      el("div", { class: "verdict" }, el("p", {}, lead), others.length > 0 && bullets(others)),
      primer(current),
      rankingTables(current),
      checks.length > 0 && el("div", { class: "part together" }, el("h4", {}, "Further caveats"), bullets(checks)),
      footnotes(current),
      fold("commands", commandsTitle, commandLines, isOpen("commands") || isOnPaper()),
    ),
    leaders(current),
    REPORT.unscored.map((text) => small(text)),
  ];
}
