// Forecasts as medians and bands, over the observations.

const endOf = (/** @type {Row} */ row) => Date.parse(row.target_end_date);
/** The rows on the chart, and those just beyond it, to which its lines lead. */
const nearChart = (/** @type {Row[]} */ rows, /** @type {ForecastChart} */ { domain: [from, to], step }) =>
  rows.filter((row) => endOf(row) >= from - step && endOf(row) <= to + step);
const hasInterval = (row, size) => known(row[`lower_${size}`]) && known(row[`upper_${size}`]);

/**
 * One model's bands, the widest first, and its line.
 * @type {(rows: Row[], how: ForecastChart, gap: number) => Trace[]}
 */
function forecastTraces(rows, { models, bands, looks, isMedian }, gap) {
  const look = looks.get(rows[0].model);
  const band = (size) => ({
    ...look,
    gap,
    band: models.length > 2 ? 0.1 : 0.15,
    outlined: size === bands.at(-1),
    points: rows
      .filter((row) => hasInterval(row, size))
      .map((row) => ({ x: endOf(row), low: row[`lower_${size}`], high: row[`upper_${size}`] })),
  });
  function tip(/** @type {Row} */ row) {
    let when = `For ${longDate(row.target_end_date)}`;
    if (row.forecast_date) when += `, made ${longDate(row.forecast_date)}`;
    const intervals = bands
      .filter((size) => hasInterval(row, size))
      .map((size) => `${size}%: ${exact(row[`lower_${size}`])} to ${exact(row[`upper_${size}`])}`);
    return [row.model, when, `${isMedian ? "Median" : "Forecast"}: ${exact(row.predicted)}`, ...intervals].join("\n");
  }
  const points = rows
    .filter((row) => known(row.predicted))
    .map((row) => ({ x: endOf(row), y: row.predicted, tip: () => tip(row) }));
  const widestFirst = [...bands].reverse();
  return [...widestFirst.map(band), { ...look, gap, dots: points.length < 16, points }];
}

/** @type {(name: string, rows: Row[], how: ForecastChart) => Trace & {name: string}} */
function observedTrace(name, rows, how) {
  const { step } = how;
  const points = nearChart(rows, how).map((row) => ({
    x: endOf(row),
    y: row.observed,
    tip: () => `${longDate(row.target_end_date)}\n${name}: ${exact(row.observed)}`,
  }));
  return { name, colour: BLACK, width: 1.3, gap: 1.5 * step, dots: points.length < 60, points };
}

/** It holds every observation, but one wild forecast must not flatten all else. A sentence says what is cut off. */
function forecastAxis(/** @type {Trace[]} */ forecasts, /** @type {Trace[]} */ truths, log) {
  const pointsOf = (traces) => traces.flatMap((trace) => trace.points);
  const drawable = (values) => values.filter((v) => Number.isFinite(v) && (!log || v > 0));
  const observed = drawable(pointsOf(truths).map((point) => point.y));
  const medians = drawable(pointsOf(forecasts).map((point) => point.y));
  const all = pointsOf([...forecasts, ...truths])
    .flatMap((point) => [point.y, point.low, point.high])
    .filter(known);
  const [least, most] = extent(drawable(all).length ? drawable(all) : [1]);
  const [low, high] = extent([...observed, ...drawable([percentile(medians, 0.1), percentile(medians, 0.9)])]);
  const headroom = log ? 10 : 2.5;
  const top = high > 0 ? Math.min(most, headroom * high) : most;
  const notes = [];
  if (top < most) notes.push(`The axis stops at ${number(top)}, but the forecasts reach ${number(most)}.`);
  if (!log) {
    const bottom = Math.min(0, least);
    return { domain: [bottom, top + 0.03 * (top - bottom)], notes };
  }
  const bottom = Math.max(least, Number.isFinite(low) ? low / 10 : 0);
  if (all.some((v) => v < bottom))
    notes.push(`Values below ${number(bottom)}, such as 0, run off the foot of the log axis.`);
  return { domain: [bottom / 1.1, top * 1.1], notes };
}

/** `rows` are in order of date. @type {(rows: Row[], how: ForecastChart) => unknown[]} */
function forecastChart(rows, how) {
  const { domain, step, log, units, round, then, zoom, models, looks } = how;
  const shown = nearChart(rows, how);
  const gap = 1.5 * Math.max(step, stepOf(valuesOf(rows, "target_end_date").map(Date.parse), step));
  const forecasts = [...groupBy(shown, "model").values()].flatMap((modelRows) => forecastTraces(modelRows, how, gap));
  const truths = how.observed.length ? [observedTrace("Observed", how.observed, how)] : [];
  const knownThen = then && observedTrace(then.name, then.rows, how);
  if (knownThen?.points.length) truths.unshift({ ...knownThen, dash: "3 3", hollow: true, width: 1.6 });
  const axis = forecastAxis(forecasts, truths, log);
  const bands = forecasts.filter((trace) => trace.band);
  const lines = forecasts.filter((trace) => !trace.band);
  const series = [...bands, ...lines, ...truths];
  const y = { domain: axis.domain, log, label: [units, log && "log axis"].filter(Boolean).join(", ") };
  const marker = round && { at: Date.parse(round), text: "Round" };
  const name = truths.length ? "Forecasts and observations over time" : "Forecasts over time";
  return [
    lineKey(
      models.map((model) => ({ ...looks.get(model), name: model })),
      "still",
    ),
    truths.length > 0 && lineKey([...truths].reverse()),
    chart({
      name,
      x: { dates: true, domain },
      y,
      series,
      marker,
      zoom,
      height: window.innerWidth > 700 && !isOnPaper() ? 400 : 320,
    }),
    then && small(deadlineNote(then)),
    axis.notes.map((text) => small(text)),
  ];
}

/** What the chart shows, for a CSV file: each forecast with its observation, and then the other dates' observations. */
function forecastRecords(/** @type {Row[]} */ rows, /** @type {ForecastChart} */ how, /** @type {Series} */ series) {
  const { domain, observed, then, bands } = how;
  const onChart = (/** @type {Row[]} */ some) =>
    some.filter((row) => endOf(row) >= domain[0] && endOf(row) <= domain[1]);
  const byDate = (/** @type {Row[]} */ some) =>
    new Map(onChart(some).map((row) => [row.target_end_date, row.observed]));
  const latest = byDate(observed);
  const earlier = byDate(then?.rows ?? []);
  const forecasts = onChart(rows);
  const forecastDays = valuesOf(forecasts, "target_end_date");
  const otherDays = distinct([...latest.keys(), ...earlier.keys()]).filter((day) => !forecastDays.includes(day));
  const bounds = (row) =>
    bands.flatMap((size) => ["lower", "upper"].map((end) => [`${size}% interval, ${end}`, row[`${end}_${size}`]]));
  const record = (/** @type {Row} */ row) => ({
    Model: row.model,
    ...(known(series.location) && savedLocation(series.location)),
    ...(series.within && { Series: series.within }),
    Round: row.forecast_date,
    Horizon: row.horizon,
    Date: row.target_end_date,
    [how.isMedian ? "Median" : "Forecast"]: row.predicted,
    ...Object.fromEntries(bounds(row)),
    Observed: latest.get(row.target_end_date),
    ...(earlier.size > 0 && { [then.name]: earlier.get(row.target_end_date) }),
  });
  return [...forecasts, ...otherDays.sort().map((day) => ({ target_end_date: day }))].map(record);
}
