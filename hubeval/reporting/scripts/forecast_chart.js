// Forecasts as medians and bands, over the observations.

const endOf = (/** @type {Row} */ row) => Date.parse(row.target_end_date);
const hasInterval = (row, size) => known(row[`lower_${size}`]) && known(row[`upper_${size}`]);

/**
 * One model's bands, the widest first, and its line.
 * @type {(rows: Row[], how: ForecastChart, gap: number) => Trace[]}
 */
function forecastTraces(rows, { models, bands, looks }, gap) {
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
    const isMedian = Object.keys(row).some((name) => name.startsWith("lower_"));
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
function observedTrace(name, rows, { domain: [from, to], step }) {
  const points = rows
    .filter((row) => endOf(row) >= from - step && endOf(row) <= to + step)
    .map((row) => ({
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
  const { domain, step, log, units, round, then, zoom } = how;
  const shown = rows.filter((row) => endOf(row) >= domain[0] - step && endOf(row) <= domain[1] + step);
  const gap = 1.5 * Math.max(step, stepOf(valuesOf(rows, "target_end_date").map(Date.parse), step));
  const forecasts = [...groupBy(shown, "model").values()].flatMap((modelRows) => forecastTraces(modelRows, how, gap));
  const truths = [observedTrace("Observed", how.observed, how)];
  const knownThen = then && observedTrace(`As known on ${longDate(round)}`, then, how);
  if (knownThen?.points.length) truths.unshift({ ...knownThen, dash: "3 3", hollow: true, width: 1.6 });
  const axis = forecastAxis(forecasts, truths, log);
  const bands = forecasts.filter((trace) => trace.band);
  const lines = forecasts.filter((trace) => !trace.band);
  const series = [...bands, ...lines, ...truths];
  const y = { domain: axis.domain, log, label: [units, log && "log axis"].filter(Boolean).join(", ") };
  const marker = round && { at: Date.parse(round), text: "Round" };
  const name = "Forecasts and observations over time";
  return [
    lineKey([...truths].reverse()),
    chart({ name, x: { dates: true, domain }, y, series, marker, zoom, height: window.innerWidth > 700 ? 400 : 320 }),
    knownThen?.points.length === 0 &&
      small("The hub has no version of these observations from as early as this round."),
    axis.notes.map((text) => small(text)),
  ];
}
