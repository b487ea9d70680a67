// The forecast viewer: any number of models against the observations of one location.

/** The reader's choice; else the largest of the leaderboard's locations that still has observations. */
function seriesOf(/** @type {Series[]} */ allSeries, /** @type {Current} */ { view, detail }) {
  const locations = valuesOf(detail.location ?? [], "location");
  /** @type {((series: Series) => boolean)[]} */
  const preferences = [
    (series) => series.label === state.place,
    (series) => series.location === state.location,
    (series) => locations.includes(series.location),
    (series) => series.last >= view?.first,
  ];
  let candidates = allSeries;
  for (const isPreferred of preferences) {
    if (candidates.some(isPreferred)) candidates = candidates.filter(isPreferred);
  }
  return candidates.reduce((a, b) => (b.size > a.size ? b : a));
}

/** The hub's ensemble, and the best of the other models. */
function usualModels(offered, /** @type {TargetOutput} */ targetOutput) {
  const bestOther = offered.find((model) => model !== REPORT.ensemble && model !== targetOutput.baseline);
  const usual = [REPORT.ensemble, bestOther].filter((model) => offered.includes(model));
  return usual.length ? usual : offered.slice(0, 1);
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
    const span = zoomed();
    const time = Date.parse(day);
    if (span && (time < span[0] || time > span[1])) {
      const shift = time - (span[0] + span[1]) / 2;
      show({ round: day, ...zoomTo([span[0] + shift, span[1] + shift], all) });
    } else {
      show({ round: day });
    }
  }

  show(null);
  const timeControls = controlRow(
    opening && roundControls(rounds, round(), showRound),
    zoomControls(() => ({ domain: domain(), centre: Date.parse(round()) }), all, show),
  );
  return { content: [timeControls, picture], rows, round };
}

function viewerOptions(/** @type {TargetOutput} */ targetOutput, bands, hasVersions) {
  const set = (change) => update(change, ["viewer"]);
  const toggle = (size) => (on) => {
    const sizes = targetOutput.bands.filter((other) => (other === size ? on : bands.includes(other)));
    return set({ bands: sizes.map(String) });
  };
  return [
    targetOutput.bands.length > 0 &&
      el(
        "div",
        { class: "field", role: "group", "aria-label": "Intervals" },
        el("span", {}, "Intervals"),
        targetOutput.bands.map((size) => checkbox(`band-${size}`, `${size}%`, bands.includes(size), toggle(size))),
      ),
    checkbox("log", "Log axis", state.axis === "log", (on) => set({ axis: on ? "log" : null })),
    hasVersions &&
      checkbox("then", "As known then", state.truth !== "final", (on) => set({ truth: on ? null : "final" })),
  ];
}

async function viewer(/** @type {Current} */ current) {
  const { view, models } = current;
  // A composition is drawn by its single shares.
  const ofTarget = TARGET_OUTPUTS.filter((other) => other.target === current.targetOutput.target);
  const targetOutput = [current.targetOutput, ...ofTarget].find((candidate) => candidate.series.length > 0);
  if (!targetOutput) return [heading("Forecasts"), notice(current.targetOutput.viewer_note)];
  const series = seriesOf(targetOutput.series, current);
  const tables = await unpack(series.tables);
  const offered = modelsIn(tables.forecasts, models);
  const drawn = chosenAmong(offered, state.models, usualModels(offered, targetOutput));
  const dated = tables.forecasts.every((row) => row.forecast_date);
  const horizons = valuesOf(tables.forecasts, "horizon").map((h) => [String(h), `Horizon ${h} of every round`]);
  const modes = dated ? [[null, "One round"], ...horizons] : horizons;
  const [ahead] = modes.find(([value]) => value === state.ahead) ?? modes[0] ?? [null];
  const chosen = drawn
    .flatMap((model) => tables.forecasts.filter((row) => row.model === model))
    .filter((row) => !known(ahead) || String(row.horizon) === ahead)
    .sort((a, b) => drawn.indexOf(a.model) - drawn.indexOf(b.model) || endOf(a) - endOf(b));
  const rounds = dated && !known(ahead) ? valuesOf(tables.forecasts, "forecast_date") : [];
  const bands = targetOutput.bands.filter((size) => state.bands?.includes(String(size)) ?? true);
  const looks = looksOf(drawn, current.targetOutput, view);
  const how = { models: drawn, looks, bands, units: targetOutput.units, log: state.axis === "log" };
  const { content, rows, round } = forecastPicture(chosen, { tables, rounds, view, ...how });
  const set = (change) => update(change, ["viewer"]);
  const locations = targetOutput.series.map(({ label }) => [label, label]);
  const otherType = targetOutput !== current.targetOutput && `${targetOutput.output_type} forecasts`;
  const title = [targetOutput.title, series.label, otherType].filter(Boolean).join(", ");
  const keys = rounds.length > 1 ? " The left and right arrow keys step through the rounds." : "";
  const hints = el("span", { class: "wide" }, `${keys} Drag across the chart to zoom.`);
  return [
    heading("Forecasts", ["What the models said, and what was later observed.", hints]),
    card(
      { id: "forecasts", title, about: targetOutput.viewer_note, rows, file: `${targetOutput.target} ${series.label}` },
      controlRow(
        locations.length > 1 && menu("place", "Location", locations, series.label, (label) => set({ place: label })),
        modes.length > 1 && menu("ahead", "Show", modes, ahead, (value) => set({ ahead: value })),
        viewerOptions(targetOutput, bands, rounds.length > 0 && Boolean(tables.versions)),
      ),
      modelChips("add-forecasts", offered, drawn, looks, (list) =>
        set({ models: list, round: round() ?? state.round }),
      ),
      content,
    ),
  ];
}
