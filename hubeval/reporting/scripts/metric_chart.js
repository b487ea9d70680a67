// A metric of some models, against the horizon or the date.

/** A y axis for a metric's values, and a sentence if it leaves outliers out. */
function valueAxis(metric, values, label) {
  if (nominalOf(metric)) return { y: { domain: [0, 1], label, format: percent }, guide: nominalOf(metric) };
  if (metric === "bias") return { y: { domain: [-1, 1], label }, guide: 0 };
  const [skill, best] = [isSkill(metric), bestOf(metric)];
  const guide = skill ? 1 : typeof best === "number" ? best : null;
  const positive = [...values, guide].filter((v) => v > 0 && Number.isFinite(v));
  const [least, most] = positive.length ? extent(positive) : [1, 1];
  const log = skill || most / least > 30;
  const low = log ? Math.max(least, percentile(positive, 0.02) / 2 || least) / 1.08 : 0;
  const high = Math.min(most, percentile(positive, 0.98) * 2 || most) * 1.08;
  const beyond = values.filter((v) => v < low || v > high).length;
  const cut = beyond > 0 && small(`Not shown: ${counted(beyond, "value")} outside the axis.`);
  return { y: { domain: [low, high], log, label: log ? `${label}, log scale` : label }, guide, cut };
}

/** One line for each model: a metric against the horizon, or against the date. @param {Row[]} rows */
function metricChart(rows, column, metric, label, { drawn, looks }, { dateDomain = null, height = 290 } = {}) {
  const dates = column === "forecast_date";
  const place = (value) => (dates ? Date.parse(value) : Number(value));
  const shown = rows.filter((row) => drawn.includes(row.model) && known(row[metric]) && known(row[column]));
  shown.sort((a, b) => ascending(a[column], b[column]));
  if (!shown.length) return small("The chosen models have no values for this chart.");
  const places = valuesOf(shown, column).map(place);
  const point = (/** @type {Row} */ row) => ({
    x: place(row[column]),
    y: row[metric],
    tip: () =>
      `${row.model}\n${dates ? longDate(row[column]) : `Horizon ${row[column]}`}\n${label}: ${formatOf(metric)(row[metric])}\n${counted(row.n, "forecast")}`,
  });
  const drawable = (row) => Number.isFinite(row[metric]) && (row[metric] > 0 || !isSkill(metric));
  const look = {
    dots: places.length < 30,
    width: places.length < 60 ? 2 : 1.5,
    gap: dates ? 1.5 * stepOf(places, DAY) : Infinity,
  };
  const series = [...groupBy(shown, "model")].map(([model, own]) => ({
    ...looks.get(model),
    ...look,
    points: own.filter(drawable).map(point),
  }));
  const { y, guide, cut } = valueAxis(
    metric,
    shown.map((row) => row[metric]),
    label,
  );
  const x = dates
    ? { dates, domain: dateDomain ?? extent(places), ticks: places.length <= 4 ? places : null }
    : { domain: extent(places), ticks: places, label: "Horizon" };
  return [chart({ x, y, guide, series, height }), cut];
}
