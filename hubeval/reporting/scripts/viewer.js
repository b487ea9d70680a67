// The forecast viewer: one or two models against the observations of one location.

const ONE_ROUND = "round";

function forecastSeries(/** @type {Row[]} */ rows, gap) {
  const style = STYLES.get(rows[0].model);
  const x = (/** @type {Row} */ row) => Date.parse(row.target_end_date);
  const spans = (row, size) => known(row[`lower_${size}`]) && known(row[`upper_${size}`]);
  const band = (size, opacity) => ({
    ...style,
    gap,
    band: opacity,
    points: rows
      .filter((row) => spans(row, size))
      .map((row) => ({ x: x(row), low: row[`lower_${size}`], high: row[`upper_${size}`] })),
  });
  const tip = (/** @type {Row} */ row) =>
    [
      row.model,
      `For ${longDate(row.target_end_date)}${row.forecast_date ? `, made ${longDate(row.forecast_date)}` : ""}`,
      `${"lower_50" in row ? "Median" : "Forecast"}: ${exact(row.predicted)}`,
      ...[50, 90]
        .filter((size) => spans(row, size))
        .map((size) => `${size}%: ${exact(row[`lower_${size}`])} to ${exact(row[`upper_${size}`])}`),
    ].join("\n");
  const points = rows
    .filter((row) => known(row.predicted))
    .map((row) => ({ x: x(row), y: row.predicted, tip: () => tip(row) }));
  return [band(90, 0.16), band(50, 0.3), { ...style, gap, dots: points.length < 30, points }];
}

/** The axis stops at twice the highest observation, or at the typical forecast if that is higher. */
function forecastChart(/** @type {Row[]} */ rows, /** @type {Row[]} */ observations, weeksBefore) {
  if (!rows.length) return small("The chosen models have no forecasts for this chart.");
  const step = stepOf(
    observations.map((row) => Date.parse(row.target_end_date)),
    7 * DAY,
  );
  const ends = valuesOf(rows, "target_end_date").map(Date.parse);
  const domain = [ends[0] - weeksBefore * 7 * DAY, ends.at(-1) + 2 * step];
  const observed = observations
    .map((row) => ({
      x: Date.parse(row.target_end_date),
      y: row.observed,
      tip: () => `${longDate(row.target_end_date)}\nObserved: ${exact(row.observed)}`,
    }))
    .filter((point) => point.x >= domain[0] && point.x <= domain[1]);
  const seen = observed.map((point) => point.y);
  const [least, most] = extent([
    0,
    ...seen,
    ...rows.flatMap((row) => [row.lower_90, row.predicted, row.upper_50, row.upper_90]).filter(known),
  ]);
  const limit =
    2 *
    Math.max(
      extent(seen)[1],
      percentile(
        rows.map((row) => row.predicted),
        0.5,
      ) ?? 0,
    );
  const top = limit > 0 ? Math.min(most, limit) : most;
  const byModel = [...groupBy(rows, "model")];
  const truth = {
    name: "Observed",
    colour: "#111",
    width: 1.3,
    gap: 1.5 * step,
    dots: observed.length < 60,
    points: observed,
  };
  const series = [
    ...byModel.flatMap(([, own]) => forecastSeries(own, 1.5 * Math.max(step, stepOf(ends, step)))),
    truth,
  ];
  return [
    lineKey([truth, ...byModel.map(([name]) => ({ name, ...STYLES.get(name) }))]),
    chart({ x: { dates: true, domain }, y: { domain: [least, top + 0.03 * (top - least)] }, series, height: 360 }),
    top < most && small(`The axis stops at ${number(top)}, but the forecasts reach ${number(most)}.`),
  ];
}

/** The slider redraws the chart alone, so that it can be dragged. */
function roundPicker(/** @type {Row[]} */ rows, observations, saved) {
  const rounds = valuesOf(rows, "forecast_date");
  const [label, picture] = [el("output"), el("div")];
  function show(round) {
    saved.splice(0, Infinity, ...rows.filter((row) => row.forecast_date === round));
    label.textContent = longDate(round);
    picture.replaceChildren(el("div", {}, forecastChart(saved, observations, 12)));
  }
  const start = rounds.includes(state.round)
    ? state.round
    : rows
        .filter((row) => row.model === rows[0].model)
        .map((row) => row.forecast_date)
        .sort()
        .at(-1);
  const input = (event) => show((state.round = rounds[event.target.value]));
  const slider = el("input", {
    id: "round",
    type: "range",
    min: 0,
    max: rounds.length - 1,
    value: rounds.indexOf(start),
    input,
  });
  show(start);
  return [el("label", { class: "field" }, el("span", {}, "Round"), slider, label), picture];
}

async function viewer(/** @type {Current} */ { board, view, models, leading }) {
  const title = heading("Forecasts", "The forecasts of one or two models, with what was later observed.");
  if (!board.series.length) return [title[0], notice(board.viewer_note)];
  const since = view?.recent ? view.first : "";
  const active = board.series.filter((each) => (each.last ?? "") >= since);
  const largest = (active.length ? active : board.series).reduce((a, b) => (b.size > a.size ? b : a));
  const place = board.series.find((each) => each.label === state.place) ?? largest;
  const { forecasts, observed } = await unpack(place.tables);
  const recent = forecasts.filter((row) => !since || row.forecast_date >= since);
  const present = valuesOf(recent, "model");
  const offered = distinct([...models.filter((model) => present.includes(model)), ...present]);
  const model = [state.viewed, ...leading, ...offered].find((each) => offered.includes(each));
  const rival = offered.includes(state.rival) && state.rival !== model ? state.rival : null;
  const chosen = [model, rival].flatMap((name) => recent.filter((row) => row.model === name));
  const horizons = valuesOf(chosen, "horizon");
  const rounds = chosen.length > 0 && chosen.every((row) => row.forecast_date);
  const modes = [...horizons.map((h) => [h, `Horizon ${h}`]), ...(rounds ? [[ONE_ROUND, "One round"]] : [])];
  const mode = modes.some(([value]) => value === state.mode)
    ? state.mode
    : (horizons.find((h) => h > 0) ?? modes[0]?.[0]);
  /** @type {(a: Row, b: Row) => number} */
  const byDate = (a, b) =>
    Number(b.model === model) - Number(a.model === model) || ascending(a.target_end_date, b.target_end_date);
  const rows = chosen.filter((row) => !known(mode) || row.horizon === mode).sort(byDate);
  const picture =
    mode === ONE_ROUND ? roundPicker(chosen.sort(byDate), observed, rows) : forecastChart(rows, observed, 4);
  const set = (key) => (value) => update({ [key]: value }, ["viewer"]);
  const named = (names) => names.map((name) => [name, name]);
  return [
    title,
    card(
      {
        id: "forecasts",
        title: [board.target, place.label].filter(Boolean).join(": "),
        about: board.viewer_note,
        rows,
        file: `${board.target} ${place.label}`,
      },
      el(
        "div",
        { class: "controls" },
        board.series.length > 1 &&
          menu("place", "Location", named(board.series.map((each) => each.label)), place.label, set("place")),
        menu("viewed", "Model", named(offered), model, set("viewed")),
        menu(
          "rival",
          "Compare with",
          [[null, "No other model"], ...named(offered.filter((name) => name !== model))],
          rival,
          set("rival"),
        ),
        modes.length > 0 && menu("mode", "Show", modes, mode, set("mode")),
      ),
      picture,
    ),
  ];
}
