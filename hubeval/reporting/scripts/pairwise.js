// Every model against every other.

const SIGNIFICANT = 0.05;

function pairwise(/** @type {Current} */ { board, view, detail, models, file }) {
  if (!view) return [];
  if (models.length < 2)
    return [heading("Pairwise"), notice("There is a single model, so there is no pair to compare.")];
  const rows = detail.pairs;
  const describe = (/** @type {Row} */ row) =>
    `${row.model}\nagainst ${row.compare_against}\nRatio: ${ratio(row.mean_scores_ratio)}\nAdjusted p-value: ${pvalue(row.adj_pval)}\n${counted(row.n_overlap, "shared forecast")}`;
  const cellClass = (/** @type {Row} */ row) => (known(row.adj_pval) && row.adj_pval < SIGNIFICANT ? "firm" : null);
  const others = rows.filter((row) => row.model !== row.compare_against);
  const untested = others.filter((row) => !known(row.adj_pval)).length / 2;
  const lacking = untested
    ? ` No p-value for ${counted(untested, "pair")}, because the models share too few rounds or their scores do not differ.`
    : "";
  const tested = REPORT.test
    ? ` Bold: p < ${SIGNIFICANT} after Holm's correction. The p-values come from ${REPORT.test}.${lacking}`
    : "";
  const inverted = higherIsBetter(board.metric)
    ? " A higher score is better, so each ratio is the column's mean divided by the row's."
    : "";
  const about = `Below 1, the model in the row did better than the model in the column.${inverted} Blank: no forecast in common.${tested} ${view.pair_notes.join(" ")}`;
  return [
    heading(
      "Pairwise",
      "Each pair of models is compared on the forecasts that both made. A model's relative skill is the geometric mean of its ratios to the regular models.",
    ),
    card(
      { id: "pairwise", title: `Ratio of mean ${METRICS.get(board.metric).phrase}`, about, rows, file },
      heatTable(others, {
        models,
        across: models,
        column: "compare_against",
        value: "mean_scores_ratio",
        colours: RATIO_COLOURS,
        describe,
        cellClass,
      }),
    ),
  ];
}
