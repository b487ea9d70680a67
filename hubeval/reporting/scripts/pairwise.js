// Every model against every other.

/** The verdict is about the two skills. A cell whose own ratio leans the other way is not marked. */
function pairClass(/** @type {Row} */ row) {
  const leaning = row.mean_scores_ratio < 1 ? "better" : "worse";
  return row.verdict === leaning ? "firm" : null;
}

function pairVerdict(/** @type {Row} */ row) {
  if (!row.verdict) return "No verdict";
  if (REPORT.test_decides) return `p-value: ${pvalue(row.pval)}, corrected: ${pvalue(row.adj_pval)}: ${row.verdict}`;
  return `Ratio of skills: ${ratio(row.skill)} (${intervalText(row, "skill")}): ${row.verdict}`;
}

function pairwise(/** @type {Current} */ current) {
  const { targetOutput, view, detail, models, file } = current;
  if (!view) return [];
  if (models.length < 2)
    return [heading("Pairwise"), notice("There is a single model, so there is no pair to compare.")];
  const rows = detail.pairs;
  const { shown, toggle } = tableModels("pairwise", "pairwise", current);
  const describe = (/** @type {Row} */ row) =>
    [
      `${row.model}\nagainst ${row.compare_against}`,
      `Ratio: ${ratio(row.mean_scores_ratio)}`,
      pairVerdict(row),
      counted(row.n_overlap, "shared forecast"),
    ].join("\n");
  const about = [
    "Below 1, the model in the row did better than the model in the column.",
    higherIsBetter(targetOutput.metric) &&
      "A higher score is better, so each ratio is the column's mean divided by the row's.",
    "Blank: no forecast in common.",
    rows.some((row) => row.verdict)
      ? `Bold, in a box: two regular models that clearly differ. ${REPORT.rule} Among so many pairs, some do by chance.`
      : REPORT.rule && "No two regular models have a verdict: they share too few rounds.",
  ];
  const title = `Ratio of mean ${METRICS.get(targetOutput.metric).phrase}`;
  return [
    heading(
      "Pairwise",
      "Each pair of models is compared on the forecasts that both made. A model's relative skill is the geometric mean of its ratios to the regular models.",
    ),
    card(
      { id: "pairwise", title, about: about.filter(Boolean).join(" "), rows, file },
      toggle,
      heatTable(rows, {
        title,
        models: shown,
        across: shown,
        column: "compare_against",
        value: "mean_scores_ratio",
        colours: RATIO_COLOURS,
        describe,
        cellClass: pairClass,
      }),
    ),
  ];
}
