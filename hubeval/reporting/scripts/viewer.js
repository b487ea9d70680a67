// The forecast viewer: any number of models against the observations of one location.

/** The reader's choice; else the largest of the leaderboard's locations that still has observations. */
function seriesOf(/** @type {Series[]} */ series, /** @type {Current} */ { view, detail }) {
  const places = valuesOf(detail.location ?? [], "location");
  const wishes = [
    (/** @type {Series} */ each) => each.label === state.place,
    (/** @type {Series} */ each) => each.location === state.location,
    (/** @type {Series} */ each) => places.includes(each.location),
    (/** @type {Series} */ each) => each.last >= view?.first,
  ];
  const left = wishes.reduce((found, wish) => (found.some(wish) ? found.filter(wish) : found), series);
  return left.reduce((a, b) => (b.size > a.size ? b : a));
}

/** The hub's ensemble, and the best of the other models. */
function usualModels(offered, /** @type {Board} */ board) {
  const other = offered.find((model) => model !== REPORT.ensemble && model !== board.baseline);
  const found = [REPORT.ensemble, other].filter((model) => offered.includes(model));
  return found.length ? found : offered.slice(0, 1);
}

/** The chart, with the controls that move it through time. `rows` gives the forecasts that it shows. */
function forecastPicture(/** @type {Row[]} */ chosen, /** @type {Picture} */ { tables, rounds, view, ...how }) {
  const { forecasts, observed, versions } = tables;
  const step = stepOf(valuesOf([...observed, ...forecasts], "target_end_date").map(Date.parse), 7 * DAY);
  const [first, last] = extent([...observed, ...forecasts].map(endOf));
  const all = [first - step, last + step];
  const opening = rounds.length ? (openingRound(chosen, observed, view) ?? rounds.at(-1)) : null;
  const round = () => (rounds.includes(state.round) ? state.round : opening);
  const rows = () => chosen.filter((row) => !opening || row.forecast_date === round());
  const domain = () => zoomed() ?? usualSpan(rows(), round(), view, { step, all });
  const picture = el("div", { class: "picture" });
  const zoom = (span) => show(zoomTo(span, all));

  function show(/** @type {State} */ change) {
    if (change) remember(change);
    const then = opening && versions && state.truth !== "final" ? knownOn(round(), versions) : null;
    const absent = how.models.filter((model) => !rows().some((row) => row.model === model));
    refill(picture, [
      forecastChart(rows(), { ...how, observed, then, step, zoom, round: round(), domain: domain() }),
      absent.length > 0 && small(`No forecast ${opening ? "in this round" : "to show"}: ${absent.join(", ")}.`),
    ]);
  }

  /** A zoom follows a round that leaves it. */
  function showRound(day) {
    const [span, time] = [zoomed(), Date.parse(day)];
    const shift = span && (time < span[0] || time > span[1]) && time - (span[0] + span[1]) / 2;
    show({ round: day, ...(shift && zoomTo([span[0] + shift, span[1] + shift], all)) });
  }

  show(null);
  const moving = controlRow(
    opening && roundControls(rounds, round(), showRound),
    zoomControls(() => ({ domain: domain(), centre: Date.parse(round()) }), all, show),
  );
  return { content: [moving, picture], rows, round };
}

function viewerOptions(/** @type {Board} */ board, bands, hasVersions) {
  const set = (change) => update(change, ["viewer"]);
  const toggle = (size) => (on) =>
    set({ bands: board.bands.filter((each) => (each === size ? on : bands.includes(each))).map(String) });
  return [
    board.bands.length > 0 &&
      el(
        "div",
        { class: "field", role: "group", "aria-label": "Intervals" },
        el("span", {}, "Intervals"),
        board.bands.map((size) => checkbox(`band-${size}`, `${size}%`, bands.includes(size), toggle(size))),
      ),
    checkbox("log", "Log axis", state.axis === "log", (on) => set({ axis: on ? "log" : null })),
    hasVersions &&
      checkbox("then", "As known then", state.truth !== "final", (on) => set({ truth: on ? null : "final" })),
  ];
}

async function viewer(/** @type {Current} */ current) {
  const { view, models } = current;
  // A composition is drawn by its single shares.
  const board = [current.board, ...BOARDS].find((each) => each.target === current.board.target && each.series.length);
  if (!board) return [heading("Forecasts"), notice(current.board.viewer_note)];
  const place = seriesOf(board.series, current);
  const tables = await unpack(place.tables);
  const present = valuesOf(tables.forecasts, "model");
  const offered = distinct([...models.filter((model) => present.includes(model)), ...present]);
  const drawn = chosenAmong(offered, state.models, usualModels(offered, board));
  const dated = tables.forecasts.every((row) => row.forecast_date);
  const horizons = valuesOf(tables.forecasts, "horizon").map((h) => [String(h), `Horizon ${h} of every round`]);
  const modes = [...(dated ? [[null, "One round"]] : []), ...horizons];
  const [ahead] = modes.find(([value]) => value === state.ahead) ?? modes[0] ?? [null];
  const chosen = drawn
    .flatMap((model) => tables.forecasts.filter((row) => row.model === model))
    .filter((row) => !known(ahead) || String(row.horizon) === ahead)
    .sort((a, b) => drawn.indexOf(a.model) - drawn.indexOf(b.model) || endOf(a) - endOf(b));
  const rounds = dated && !known(ahead) ? valuesOf(tables.forecasts, "forecast_date") : [];
  const bands = board.bands.filter((size) => state.bands?.includes(String(size)) ?? true);
  const looks = looksOf(drawn, current.board, view);
  const how = { models: drawn, looks, bands, units: board.units, log: state.axis === "log" };
  const { content, rows, round } = forecastPicture(chosen, { tables, rounds, view, ...how });
  const set = (change) => update(change, ["viewer"]);
  const places = board.series.map((each) => [each.label, each.label]);
  const kind = board !== current.board && `${board.output_type} forecasts`;
  const title = [board.title, place.label, kind].filter(Boolean).join(", ");
  const keys = rounds.length > 1 ? " The left and right arrow keys step through the rounds." : "";
  const hints = el("span", { class: "wide" }, `${keys} Drag across the chart to zoom.`);
  return [
    heading("Forecasts", ["What the models said, and what was later observed.", hints]),
    card(
      { id: "forecasts", title, about: board.viewer_note, rows, file: `${board.target} ${place.label}` },
      controlRow(
        places.length > 1 && menu("place", "Location", places, place.label, (label) => set({ place: label })),
        modes.length > 1 && menu("ahead", "Show", modes, ahead, (value) => set({ ahead: value })),
        viewerOptions(board, bands, rounds.length > 0 && Boolean(tables.versions)),
      ),
      modelChips("add-forecasts", offered, drawn, looks, (list) =>
        set({ models: list, round: round() ?? state.round }),
      ),
      content,
    ),
  ];
}
