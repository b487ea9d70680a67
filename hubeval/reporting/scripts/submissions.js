// In place of the leaderboard, for a target that has no scores: why, and who submitted what.

/** Only those that say something of these rows. @type {(rows: Row[]) => Column[]} */
function submissionColumns(rows) {
  const dateColumn = (key, label) => ({ key, label, format: (day) => (day ? longDate(day) : NONE) });
  /** @type {Column[]} */
  const columns = [
    { key: "model", label: "Model", class: "text", header: true, sortsFirst: true },
    { key: "n", label: "Forecasts", format: whole, downFirst: true },
    { key: "rounds", label: "Rounds", format: whole, downFirst: true },
    dateColumn("first", "First round"),
    dateColumn("last", "Last round"),
    { key: "locations", label: "Locations", format: whole, downFirst: true },
    { key: "team", label: "Team", class: "text wrap" },
  ];
  return columns.filter(({ key }) => rows.some((row) => row[key]));
}

/** Names the models that the table lacks, because they gave the target only in other output types. */
function otherTypesNote(/** @type {TargetOutput} */ targetOutput) {
  const modelsOf = (/** @type {TargetOutput} */ { submissions }) => rowsOf(submissions).map((row) => row.model);
  const shown = modelsOf(targetOutput);
  const others = distinct(outputsOf(targetOutput.target).flatMap(modelsOf)).filter((model) => !shown.includes(model));
  return others.length > 0 && small(`Only under another Type: ${others.sort(byName).join(", ")}.`);
}

function submissionsCard(/** @type {Current} */ current) {
  const { targetOutput } = current;
  const withTeam = (/** @type {Row} */ row) => ({ ...row, team: CARDS.get(row.model)?.team || null });
  const rows = rowsOf(targetOutput.submissions).map(withTeam);
  const single = Object.entries(targetOutput.values).filter(([, values]) => values.length === 1);
  const scope = Object.fromEntries(single.map(([column, [value]]) => [column, value]));
  const columns = submissionColumns(rows);
  return card(
    {
      id: "submissions",
      title: `Who submitted what: ${targetName(targetOutput)}`,
      caption: captionOf(current, { scope }, { why: "the table counts every forecast of the target" }),
      records: () => tableRecords("submissions", rows, columns),
    },
    sortable("submissions", rows, columns, { most: 25, noun: "models" }),
    otherTypesNote(targetOutput),
  );
}

function submissionsSection(/** @type {Current} */ current) {
  return [
    heading("Submissions"),
    unmetChoices(current).map((text) => notice(text)),
    notice(el("b", {}, "No scores yet. "), current.targetOutput.why_unscored),
    submissionsCard(current),
  ];
}
