// Every model against every other.

/** The verdict is about the two skills. A cell whose own ratio leans the other way is not marked. */
function pairClass(/** @type {Row} */ { verdict, mean_scores_ratio: value }) {
  return (verdict === "better" && value <= 1) || (verdict === "worse" && value >= 1) ? "firm" : null;
}

/** In one location or horizon, a pair has its verdict without the figures that it is read off. */
function pairVerdict(/** @type {Row} */ row) {
  if (!row.verdict) return "No verdict";
  if (known(row.pval)) return `p-value: ${pvalue(row.pval)}, corrected: ${pvalue(row.adj_pval)}: ${row.verdict}`;
  if (known(row.skill)) return `Ratio of skills: ${ratio(row.skill)} (${intervalText(row, "skill")}): ${row.verdict}`;
  return `Verdict: ${row.verdict}`;
}

function pairRecord(/** @type {Row} */ row, title) {
  return {
    Model: row.model,
    Against: row.compare_against,
    [title]: row.mean_scores_ratio,
    Verdict: row.verdict,
    ...("skill" in row && savedSkill(row, "skill", "Ratio of skills")),
    ...("pval" in row && { "p-value": row.pval, "Corrected p-value": row.adj_pval }),
    "Shared forecasts": row.n_overlap,
  };
}

function pairwise(/** @type {Current} */ current) {
  const { targetOutput, view, found, models, model } = current;
  if (!view) return [];
  if (models.length < 2)
    return [heading("Pairwise"), notice("There is a single model, so there is no pair to compare.")];
  if (!found.pairs) return [heading("Pairwise"), notice("No two models share a forecast.")];
  const { rows } = found.pairs;
  const { shown, toggle } = tableModels("pairwise", "pairwise", current, rows);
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
      : REPORT.rule && "No pair has a verdict, which needs two regular models that share enough rounds.",
    Object.keys(found.pairs.where).length > 0 && "One location or horizon has only the pairs of its regular models.",
  ];
  const title = `Ratio of mean ${METRICS.get(targetOutput.metric).phrase}`;
  /** @type {HeatOptions} */
  const options = {
    title,
    models: shown,
    across: shown,
    column: "compare_against",
    value: "mean_scores_ratio",
    colours: RATIO_COLOURS,
    describe,
    cellClass: pairClass,
    chosenModel: model,
  };
  return [
    heading(
      "Pairwise",
      "Each pair of models is compared on the forecasts that both made. A model's relative skill is the geometric mean of its ratios to the regular models.",
    ),
    card(
      {
        id: "pairwise",
        title,
        caption: captionOf(current, found.pairs),
        about: about.filter(Boolean).join(" "),
        records: () => heatOrder(rows, options).map((row) => pairRecord(row, title)),
      },
      toggle,
      heatTable(rows, options),
    ),
  ];
}
