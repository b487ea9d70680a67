// Every model against every other.

function pairClass(/** @type {Row} */ row) {
  if (row.beyond_doubt) return "firm";
  return row.without_correction ? "likely" : null;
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
      known(row.adj_pval) ? `p-value: ${pvalue(row.pval)}, corrected: ${pvalue(row.adj_pval)}` : "Not tested",
      counted(row.n_overlap, "shared forecast"),
    ].join("\n");
  const about = [
    "Below 1, the model in the row did better than the model in the column.",
    higherIsBetter(targetOutput.metric) &&
      "A higher score is better, so each ratio is the column's mean divided by the row's.",
    "Blank: no forecast in common.",
    rows.some((row) => known(row.adj_pval))
      ? "Bold, in a box: beyond doubt, by the leaderboard's test. Each column is corrected for its own tests, so a pair may be bold one way round only. Underlined: a difference only without that correction, so it may be chance. Only regular models are tested."
      : REPORT.test && "No two regular models could be tested: they share too few rounds, or have equal scores.",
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
