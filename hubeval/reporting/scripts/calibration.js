// Calibration: coverage against its nominal level, and PIT histograms.

/**
 * The drawn models in their colours, over the other regular ones as faint lines.
 * @type {(rows: Row[], current: Current, nominal: (row: Row) => number, column: string, label: string) => Node}
 */
function coverageChart(rows, { drawn, looks, ranking }, nominal, column, label) {
  const shown = [...drawn, ...ranking.filter((row) => row.status === "regular").map((row) => row.model)];
  const shownRows = rows.filter((row) => known(row[column]) && shown.includes(row.model));
  const series = [...groupBy(shownRows, "model")].map(([model, modelRows]) => {
    const point = (/** @type {Row} */ row) => ({
      x: nominal(row),
      y: row[column],
      tip: () =>
        `${model}\n${label} ${exact(100 * nominal(row))}%: ${percent(row[column])}\n${counted(row.n, "forecast")}`,
    });
    const look = drawn.includes(model) ? looks.get(model) : { colour: "#d9dee4", width: 1 };
    return { ...look, front: drawn.includes(model), points: modelRows.map(point).sort((a, b) => a.x - b.x) };
  });
  const axis = { domain: [0, 1], format: percent };
  return chart({
    x: { ...axis, label },
    y: { ...axis, label: "Share of observations" },
    guide: "diagonal",
    series: series.sort((a, b) => Number(a.front) - Number(b.front)),
    height: 320,
  });
}

/** The top of the axis of these PIT histograms. */
const densityLimit = (/** @type {Row[]} */ rows) => extent([2, ...rows.map((row) => row.density)])[1];

function pitChart(/** @type {Row[]} */ rows, maxDensity, /** @type {Map<string, Look>} */ looks) {
  const points = rows.map((row) => ({
    x: row.mid,
    y: row.density,
    tip: () => `${row.model}\nPIT ${row.bin}\nDensity: ${ratio(row.density)}`,
  }));
  const series = [{ colour: looks.get(rows[0].model).colour, bars: 1 / rows.length, points }];
  return chart({
    name: `PIT histogram of ${rows[0].model}`,
    x: { domain: [0, 1], ticks: [0, 0.5, 1] },
    y: { domain: [0, maxDensity], narrow: true },
    guide: 1,
    series,
    height: 130,
  });
}

const PIT_ABOUT =
  "Where the observations fell within the forecasts. Flat is ideal. A U shape means that the forecasts are too narrow, and a peak in the middle that they are too wide. High bars on the right mean that they are too low.";

function calibration(/** @type {Current} */ current) {
  const { targetOutput, view, drawn, looks, setFile: file } = current;
  const { coverage, pit } = current.setTables;
  if (!view) return [];
  if (!coverage)
    return [
      heading("Calibration"),
      notice(`Coverage and PIT histograms need quantiles or samples, and these are ${nounOf(targetOutput)}s.`),
    ];
  const intervals = coverage.filter((row) => row.quantile_level < 0.5);
  const drawnPit = pit.filter((row) => drawn.includes(row.model));
  const histograms = groupBy(drawnPit, "model");
  const maxDensity = densityLimit(drawnPit);
  return [
    heading(
      "Calibration",
      "Do the forecast probabilities match what happened? A calibrated model follows the dotted line. The other regular models are pale grey. Calibration does not depend on the scale.",
    ),
    lineChips("add-calibration", current),
    el(
      "div",
      { class: "columns" },
      card(
        {
          id: "interval-coverage",
          title: "Interval coverage",
          about:
            "How often each central interval contained the observation. Below the dotted line, the intervals are too narrow.",
          rows: intervals,
          file,
        },
        coverageChart(intervals, current, (row) => row.interval_range / 100, "interval_coverage", "Central interval"),
      ),
      card(
        {
          id: "quantile-coverage",
          title: "Quantile coverage",
          about:
            "How often the observation was at or below each quantile. Above the dotted line, the quantiles are too high.",
          rows: coverage,
          file,
        },
        coverageChart(coverage, current, (row) => row.quantile_level, "quantile_coverage", "Quantile level"),
      ),
    ),
    card(
      { id: "pit", title: "PIT histograms", about: PIT_ABOUT, rows: pit, file },
      el(
        "div",
        { class: "multiples" },
        drawn
          .filter((model) => histograms.has(model))
          .map((model) => el("div", {}, small(model), pitChart(histograms.get(model), maxDensity, looks))),
      ),
    ),
  ];
}
