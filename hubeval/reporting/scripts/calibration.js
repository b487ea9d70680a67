// Calibration: coverage against its nominal level, and PIT histograms.

const PALE = { colour: "#d9dee4", width: 1 };

/** The drawn models in their colours, over the other regular ones as faint lines. */
function coverageCard(
  /** @type {Current} */ current,
  /** @type {CoverageCard} */ { nominal, column, label, ...texts },
) {
  const { found, drawn, looks, ranking } = current;
  const regular = ranking.filter((row) => row.status === "regular").map((row) => row.model);
  const hasValue = found.coverage.rows.filter((row) => known(row[column])).sort((a, b) => nominal(a) - nominal(b));
  const rows = inOrderOf(distinct([...drawn, ...regular]), hasValue, "model");
  const series = [...groupBy(rows, "model")].map(([model, modelRows]) => {
    const point = (/** @type {Row} */ row) => ({
      x: nominal(row),
      y: row[column],
      tip: () =>
        `${model}\n${label} ${exact(100 * nominal(row))}%: ${percent(row[column])}\n${counted(row.n, "forecast")}`,
    });
    const look = drawn.includes(model) ? looks.get(model) : PALE;
    return { ...look, name: model, points: modelRows.map(point) };
  });
  const front = series.filter(({ name }) => drawn.includes(name));
  const behind = series.filter(({ name }) => !drawn.includes(name));
  const share = "Share of observations";
  const axis = { domain: [0, 1], format: percent };
  const record = (row) => ({ Model: row.model, [label]: nominal(row), [share]: row[column], Forecasts: row.n });
  return card(
    { ...texts, caption: captionOf(current, found.coverage, { hasScale: false }), records: () => rows.map(record) },
    lineKey(behind.length ? [...front, { ...PALE, name: "Other regular models" }] : front, "still"),
    chart({
      x: { ...axis, label },
      y: { ...axis, label: share },
      guide: "diagonal",
      series: [...behind, ...front],
      height: 320,
    }),
  );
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

/** A histogram for each of the models that are drawn. */
function pitCard(id, title, /** @type {Current} */ current) {
  const { found, drawn, looks } = current;
  const rows = inOrderOf(drawn, found.pit.rows, "model");
  const maxDensity = densityLimit(rows);
  const histogram = ([model, modelRows]) => el("div", {}, small(model), pitChart(modelRows, maxDensity, looks));
  const record = (row) => ({ Model: row.model, PIT: row.bin, Density: row.density, Forecasts: row.n });
  const caption = captionOf(current, found.pit, { hasScale: false });
  return (
    rows.length > 0 &&
    card(
      { id, title, caption, about: PIT_ABOUT, records: () => rows.map(record) },
      el("div", { class: drawn.length > 1 ? "multiples" : null }, [...groupBy(rows, "model")].map(histogram)),
    )
  );
}

function calibration(/** @type {Current} */ current) {
  const { targetOutput, view, found } = current;
  if (!view) return [];
  if (!found.coverage)
    return [
      heading("Calibration"),
      notice(`Coverage and PIT histograms need quantiles or samples, and these are ${nounOf(targetOutput)}s.`),
    ];
  return [
    heading(
      "Calibration",
      "Do the forecast probabilities match what happened? A calibrated model follows the dotted line. The other regular models are pale grey. Calibration does not depend on the scale.",
    ),
    lineChips("add-calibration", current),
    el(
      "div",
      { class: "columns" },
      coverageCard(current, {
        id: "interval-coverage",
        title: "Interval coverage",
        about:
          "How often each central interval contained the observation. Below the dotted line, the intervals are too narrow.",
        nominal: (row) => row.interval_range / 100,
        column: "interval_coverage",
        label: "Central interval",
      }),
      coverageCard(current, {
        id: "quantile-coverage",
        title: "Quantile coverage",
        about:
          "How often the observation was at or below each quantile. Above the dotted line, the quantiles are too high.",
        nominal: (row) => row.quantile_level,
        column: "quantile_coverage",
        label: "Quantile level",
      }),
    ),
    pitCard("pit", "PIT histograms", current),
  ];
}
