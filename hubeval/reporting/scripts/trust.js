// When one model can be trusted: a sentence and a picture for each question.

/** By the column that each question splits the scores by. */
const QUESTIONS = {
  horizon: { heading: "Horizon", title: "How far ahead?", nameOf: (horizon) => `Horizon ${horizon}` },
  location: { heading: "Location", title: "Which places are served worst?", nameOf: locationName },
  season: { heading: "Season", title: "Better than last season?", nameOf: String },
  trend: { heading: "Trend", title: "While rising or falling?", nameOf: String },
  phase: { heading: "Phase", title: "In which phase of the wave?", nameOf: String },
};

function skillDots(/** @type {Row[]} */ rows, column, /** @type {View} */ view) {
  const drawn = rows.filter((row) => row.skill > 0 && Number.isFinite(row.skill));
  if (!drawn.length) return null;
  const dots = drawn.map((row) => {
    const label = QUESTIONS[column].nameOf(row[column]);
    const interval = intervalText(row, "skill");
    const lines = [label, `${skillLabel(view)}: ${ratio(row.skill)}`];
    if (interval !== NONE) lines.push(`${intervalLabel}: ${interval}`);
    lines.push(counted(row.n, "forecast"));
    const tip = lines.join("\n");
    return { label, value: row.skill, low: row.skill_lower, high: row.skill_upper, verdict: row.verdict, tip };
  });
  const [low, high] = extent([1, ...dots.flatMap((dot) => [dot.value, dot.low, dot.high]).filter(known)]);
  const label = `${skillLabel(view)}: lower is better`;
  const axis = { domain: [low / 1.05, high * 1.05], log: true, label, format: ratio };
  return dotPlot({ name: `${skillLabel(view)} by ${column}`, dots, axis, guide: 1 });
}

function coverageDots(/** @type {Row[]} */ rows, column, /** @type {View} */ view) {
  const drawn = rows.filter((row) => known(row.coverage));
  if (!drawn.length) return null;
  const label = `Observations in the ${view.profile_interval}% interval`;
  const dots = drawn.map((row) => ({
    label: row[column],
    value: row.coverage,
    tip: [row[column], `${label}: ${percent(row.coverage)}`, counted(row.n, "forecast")].join("\n"),
  }));
  const axis = { domain: [0, 1], label, format: percent };
  return dotPlot({ name: `${label}, by ${column}`, dots, axis, guide: view.profile_interval / 100 });
}

const WHOLE_SET = "these questions are asked of the whole evaluation set";

function questionRecord(/** @type {Row} */ row, column, /** @type {View} */ view, isSituation) {
  const { heading: name } = QUESTIONS[column];
  return {
    Model: row.model,
    ...(column === "location" ? savedLocation(row.location) : { [name]: row[column] }),
    ...(isSituation && view.profile_interval && { [`${view.profile_interval}% coverage`]: row.coverage }),
    ...(isSituation ? { [skillLabel(view)]: row.skill } : savedSkill(row, "skill", skillLabel(view))),
    ...(!isSituation && { "Against baseline": row.verdict }),
    Scored: row.n,
  };
}

function questionCard(/** @type {Current} */ current, column) {
  const { targetOutput, view, profiles, model } = current;
  const [answer] = profiles.answers.filter((row) => row.model === model && row.column === column);
  if (!answer) return null;
  const rows = rowsOfModel(profiles[column], model);
  const isSituation = column in targetOutput.label_notes;
  const hasSkill = !(view.scaled && model === targetOutput.baseline);
  const hasIntervals = hasSkill && rows.some((row) => known(row.skill_lower));
  const hollow = rows.some((row) => row.verdict) && " A hollow dot does not clearly differ from the baseline.";
  const caption = captionOf(current, { scope: view.pieces[0].only, across: column }, { why: WHOLE_SET });
  // The answer about seasons also looks back to the sets of earlier ones.
  if (column === "season") Object.assign(caption, { rounds: "each season so far", showsRounds: true });
  const records = () => rows.map((row) => questionRecord(row, column, view, isSituation));
  return card(
    { id: `trust-${column}`, title: QUESTIONS[column].title, caption, records },
    el("p", { class: "answer" }, answer.sentence),
    el(
      "div",
      { class: isSituation ? "pair" : null },
      isSituation && coverageDots(rows, column, view),
      hasSkill && skillDots(rows, column, view),
    ),
    hasIntervals && small(`Lines are ${intervalLabel}s.`, hollow),
    isSituation && small(targetOutput.label_notes[column]),
  );
}

function trust(/** @type {Current} */ current) {
  const { targetOutput, view, profiles, model } = current;
  if (!view || !profiles.answers?.length) return [];
  const cards = (...columns) => columns.map((column) => questionCard(current, column));
  const unlabelled = Object.entries(targetOutput.label_notes).filter(([column]) => !profiles[column]);
  const reciprocal = ` Error is 1 divided by the mean ${METRICS.get(targetOutput.metric).phrase}.`;
  const lead = `Where and when ${model} did well.${higherIsBetter(targetOutput.metric) ? reciprocal : ""}`;
  return [
    heading("When can it be trusted?", lead),
    controlRow(modelMenu("trust-model", current)),
    rowsOfModel(profiles.answers, model).length === 0 && notice(`${model} has no answers in this evaluation set.`),
    el("div", { class: "columns" }, cards("horizon", "location", "season")),
    el("div", { class: "columns" }, cards("trend", "phase")),
    unlabelled.map(([, note]) => small(note)),
  ];
}
