// A metric of some models, against the horizon, the weeks before the peak or the date.

const PEAK_WEEKS = "weeks_before_peak";
const STEP_NAMES = { horizon: "Horizon", [PEAK_WEEKS]: "Weeks before the peak", forecast_date: "Round" };

/** A y axis for a metric's values, and a sentence if it leaves outliers out. */
function valueAxis(metric, values, label) {
  if (nominalOf(metric)) return { y: { domain: [0, 1], label, format: percent }, guide: nominalOf(metric) };
  if (metric === "bias") return { y: { domain: [-1, 1], label }, guide: 0 };
  const best = bestOf(metric);
  const ideal = typeof best === "number" ? best : null;
  const guide = isSkill(metric) ? 1 : ideal;
  const positive = [...values, guide].filter((v) => v > 0 && Number.isFinite(v));
  const [least, most] = positive.length ? extent(positive) : [1, 1];
  const log = isSkill(metric) || most / least > 30;
  const low = log ? Math.max(least, percentile(positive, 0.02) / 2 || least) / 1.08 : 0;
  const high = Math.min(most, percentile(positive, 0.98) * 2 || most) * 1.08;
  const nOutside = values.filter((v) => v < low || v > high).length;
  const truncation = nOutside > 0 && small(`Not shown: ${counted(nOutside, "value")} outside the axis.`);
  return { y: { domain: [low, high], log, label: log ? `${label}, log scale` : label }, guide, truncation };
}

/** The rows that a `metricChart` draws, a model at a time. @type {(rows: Row[], chart: MetricChart) => Row[]} */
function drawnRows(rows, { column, metric, drawn }) {
  const hasValues = rows.filter((row) => known(row[metric]) && known(row[column]));
  return inOrderOf(
    drawn,
    hasValues.sort((a, b) => ascending(a[column], b[column])),
    "model",
  );
}

/** Those rows for a CSV file. @type {(rows: Row[], chart: MetricChart) => object[]} */
function metricRecords(rows, chart) {
  const { column, metric, label } = chart;
  const when = STEP_NAMES[column];
  return drawnRows(rows, chart).map((row) => ({
    Model: row.model,
    [when]: row[column],
    [label]: row[metric],
    Scored: row.n,
  }));
}

/** One line for each model: a metric against the horizon, or against the date. @type {(rows: Row[], how: MetricChart) => unknown} */
function metricChart(rows, how) {
  const { column, metric, label, looks, dateDomain, height = 290, chosenHorizon } = how;
  const dates = column === "forecast_date";
  const xOf = (value) => (dates ? Date.parse(value) : Number(value));
  const shown = drawnRows(rows, how);
  if (!shown.length) return small("The chosen models have no values for this chart.");
  const xValues = valuesOf(shown, column).map(xOf);
  function tip(/** @type {Row} */ row) {
    const when = dates ? longDate(row[column]) : `${STEP_NAMES[column]} ${row[column]}`;
    return [row.model, when, `${label}: ${formatOf(metric)(row[metric])}`, counted(row.n, "forecast")].join("\n");
  }
  const point = (/** @type {Row} */ row) => ({ x: xOf(row[column]), y: row[metric], tip: () => tip(row) });
  const drawable = (row) => Number.isFinite(row[metric]) && (row[metric] > 0 || !isSkill(metric));
  const look = {
    dots: xValues.length < 30,
    width: xValues.length < 60 ? 2 : 1.5,
    gap: dates ? 1.5 * stepOf(xValues, DAY) : Infinity,
  };
  const series = [...groupBy(shown, "model")].map(([model, modelRows]) => ({
    ...looks.get(model),
    ...look,
    name: model,
    points: modelRows.filter(drawable).map(point),
  }));
  const yValues = shown.map((row) => row[metric]);
  const { y, guide, truncation } = valueAxis(metric, yValues, label);
  const fewDates = xValues.length <= 4 ? xValues : null;
  const x = dates
    ? { dates, domain: dateDomain ?? extent(xValues), ticks: fewDates }
    : { domain: extent(xValues), ticks: xValues, label: STEP_NAMES[column] };
  const marker = chosenHorizon && { at: xOf(chosenHorizon), text: "" };
  return [lineKey(series, "still"), chart({ x, y, guide, series, marker, height }), truncation];
}
