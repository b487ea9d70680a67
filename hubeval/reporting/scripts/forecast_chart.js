// Forecasts as medians and bands, over the observations.

const endOf = (/** @type {Row} */ row) => Date.parse(row.target_end_date);
const spans = (row, size) => known(row[`lower_${size}`]) && known(row[`upper_${size}`]);

/** One model's bands, the widest first, and its line. @type {(rows: Row[], how: ForecastChart, gap: number) => Trace[]} */
function forecastTraces(rows, { models, bands, looks }, gap) {
  const look = looks.get(rows[0].model);
  const band = (size) => ({
    ...look,
    gap,
    band: models.length > 2 ? 0.1 : 0.15,
    outlined: size === bands.at(-1),
    points: rows
      .filter((row) => spans(row, size))
      .map((row) => ({ x: endOf(row), low: row[`lower_${size}`], high: row[`upper_${size}`] })),
  });
  const tip = (/** @type {Row} */ row) =>
    [
      row.model,
      `For ${longDate(row.target_end_date)}${row.forecast_date ? `, made ${longDate(row.forecast_date)}` : ""}`,
      `${Object.keys(row).some((name) => name.startsWith("lower_")) ? "Median" : "Forecast"}: ${exact(row.predicted)}`,
      ...bands
        .filter((size) => spans(row, size))
        .map((size) => `${size}%: ${exact(row[`lower_${size}`])} to ${exact(row[`upper_${size}`])}`),
    ].join("\n");
  const points = rows
    .filter((row) => known(row.predicted))
    .map((row) => ({ x: endOf(row), y: row.predicted, tip: () => tip(row) }));
  return [...[...bands].reverse().map(band), { ...look, gap, dots: points.length < 16, points }];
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
  const values = (traces, ...keys) => traces.flatMap((each) => each.points.flatMap((p) => keys.map((key) => p[key])));
  const usable = (found) => found.filter((v) => Number.isFinite(v) && (!log || v > 0));
  const [seen, medians] = [usable(values(truths, "y")), usable(values(forecasts, "y"))];
  const all = values([...forecasts, ...truths], "y", "low", "high").filter(known);
  const [least, most] = extent(usable(all).length ? usable(all) : [1]);
  const [low, high] = extent([...seen, ...usable([percentile(medians, 0.1), percentile(medians, 0.9)])]);
  const top = high > 0 ? Math.min(most, (log ? 10 : 2.5) * high) : most;
  const bottom = log ? Math.max(least, Number.isFinite(low) ? low / 10 : 0) : Math.min(0, least);
  const notes = [
    top < most && `The axis stops at ${number(top)}, but the forecasts reach ${number(most)}.`,
    log &&
      all.some((v) => v < bottom) &&
      `Values below ${number(bottom)}, such as 0, run off the foot of the log axis.`,
  ];
  return { domain: log ? [bottom / 1.1, top * 1.1] : [bottom, top + 0.03 * (top - bottom)], notes };
}

/** `rows` are in order of date. @type {(rows: Row[], how: ForecastChart) => unknown[]} */
function forecastChart(rows, how) {
  const { domain, step, log, units, round, then, zoom } = how;
  const shown = rows.filter((row) => endOf(row) >= domain[0] - step && endOf(row) <= domain[1] + step);
  const gap = 1.5 * Math.max(step, stepOf(valuesOf(rows, "target_end_date").map(Date.parse), step));
  const forecasts = [...groupBy(shown, "model").values()].flatMap((own) => forecastTraces(own, how, gap));
  const truths = [observedTrace("Observed", how.observed, how)];
  const early = then && observedTrace(`As known on ${longDate(round)}`, then, how);
  if (early?.points.length) truths.unshift({ ...early, dash: "3 3", hollow: true, width: 1.6 });
  const axis = forecastAxis(forecasts, truths, log);
  const series = [...forecasts.filter((each) => each.band), ...forecasts.filter((each) => !each.band), ...truths];
  const y = { domain: axis.domain, log, label: [units, log && "log axis"].filter(Boolean).join(", ") };
  const marker = round && { at: Date.parse(round), text: "Round" };
  const name = "Forecasts and observations over time";
  return [
    lineKey([...truths].reverse()),
    chart({ name, x: { dates: true, domain }, y, series, marker, zoom, height: window.innerWidth > 700 ? 400 : 320 }),
    early?.points.length === 0 && small("The hub has no version of these observations from as early as this round."),
    axis.notes.map((text) => text && small(text)),
  ];
}
