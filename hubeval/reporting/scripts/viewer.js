// The forecast viewer: any number of models against the observations of one location.

const adjustViewer = (/** @type {State} */ change) => adjust(change, ["viewer"]);

/** The selection's location; else the largest of the set's series that still has observations. */
function seriesOf(/** @type {Series[]} */ allSeries, /** @type {Ranked} */ { view, wanted }) {
  /** @type {((series: Series) => boolean)[]} */
  const preferences = [
    (series) => series.location === wanted.location,
    (series) => series.within === state.place,
    (series) => series.sets.includes(view?.eval_set),
    (series) => view?.values.location?.includes(series.location),
    (series) => series.last >= view?.first,
  ];
  let candidates = allSeries;
  for (const isPreferred of preferences) {
    if (candidates.some(isPreferred)) candidates = candidates.filter(isPreferred);
  }
  return candidates.reduce((a, b) => (b.size > a.size ? b : a));
}

/** Where the chosen output type has no curves, another of the target's does. @returns {Promise<Curves | undefined>} */
async function curvesOf(/** @type {Ranked} */ ranked) {
  const ofTarget = outputsOf(ranked.targetOutput.target);
  const targetOutput = [ranked.targetOutput, ...ofTarget].find((candidate) => candidate.series.length > 0);
  if (!targetOutput) return undefined;
  const series = seriesOf(targetOutput.series, ranked);
  const { forecasts, observed, versions } = await unpackRows(series.tables);
  return { targetOutput, series, forecasts, observed, versions };
}

/** The hub's ensemble, and the reader's model or else the best of the others. */
function usualModels(offered, /** @type {Current} */ { targetOutput, model }) {
  const bestOther = offered.find((other) => other !== REPORT.ensemble && other !== targetOutput.baseline);
  const second = model === state.model && model !== REPORT.ensemble && offered.includes(model) ? model : bestOther;
  const usual = [REPORT.ensemble, second].filter((other) => offered.includes(other));
  return usual.length ? usual : offered.slice(0, 1);
}

const MOST_UNSCORED = 4;

/** Without scores, no model is the best: the hub's ensemble, and the first few of the latest round. */
function latestModels(offered, /** @type {Row[]} */ forecasts) {
  const latest = valuesOf(forecasts, "forecast_date").at(-1);
  const inRound = forecasts.filter((row) => !latest || row.forecast_date === latest);
  const models = distinct([REPORT.ensemble, ...modelsIn(inRound, [])]);
  return models.filter((model) => offered.includes(model)).slice(0, MOST_UNSCORED);
}

/** One horizon of every round, or else all horizons of one round. @type {(current: Current, drawn: string[]) => Timing} */
function timingOf({ curves: { forecasts, observed }, view, wanted }, drawn) {
  const isDated = forecasts.every((row) => row.forecast_date);
  const horizons = valuesOf(forecasts, "horizon").map(String);
  const usualHorizon = isDated ? undefined : horizons[0];
  const horizon = horizons.includes(wanted.horizon) ? wanted.horizon : usualHorizon;
  const ofHorizon = forecasts.filter(
    (row) => drawn.includes(row.model) && (!horizon || String(row.horizon) === horizon),
  );
  const inTime = ofHorizon.sort((a, b) => ascending(a.target_end_date, b.target_end_date));
  const chosen = inOrderOf(drawn, inTime, "model");
  const times = valuesOf([...observed, ...forecasts], "target_end_date").map(Date.parse);
  const step = stepOf(times, 7 * DAY);
  const all = [times[0] - step, times.at(-1) + step];
  const timing = { isDated, horizons, horizon, step, all };
  if (!isDated || horizon) return { ...timing, rounds: [], round: null, rows: chosen };
  const rounds = valuesOf(forecasts, "forecast_date");
  const round = rounds.includes(state.round) ? state.round : (openingRound(chosen, observed, view) ?? rounds.at(-1));
  return { ...timing, rounds, round, rows: chosen.filter((row) => row.forecast_date === round) };
}

/** They change the page's selection. */
function viewerMenus(/** @type {Current} */ { curves, wanted }, /** @type {Timing} */ { isDated, horizons, horizon }) {
  const { targetOutput, series } = curves;
  const places = locationChoices(targetOutput.values);
  const largest = wanted.location ? "All, and here the largest" : `All, and here ${locationName(series.location)}`;
  const siblings = targetOutput.series
    .filter((other) => other.location === series.location)
    .map(({ within }) => within);
  const groups = siblings.sort(byName).map((within) => [within, within]);
  const modes = horizons.map((value) => [value, `Horizon ${value} of every round`]);
  if (isDated) modes.unshift([null, "One round"]);
  return [
    places.length > 1 &&
      menu("viewer-location", "Location", [[null, largest], ...places], wanted.location ?? null, chooseLocation),
    groups.length > 1 && menu("place", "Series", groups, series.within, (place) => select({ place })),
    modes.length > 1 && menu("viewer-horizon", "Show", modes, horizon ?? null, chooseHorizon),
  ];
}

function viewerOptions(/** @type {TargetOutput} */ targetOutput, bands, hasVersions) {
  const toggle = (size) => (on) => {
    const sizes = targetOutput.bands.filter((other) => (other === size ? on : bands.includes(other)));
    return adjustViewer({ bands: sizes.map(String) });
  };
  return [
    targetOutput.bands.length > 0 &&
      el(
        "div",
        { class: "field", role: "group", "aria-label": "Intervals" },
        el("span", {}, "Intervals"),
        targetOutput.bands.map((size) => checkbox(`band-${size}`, `${size}%`, bands.includes(size), toggle(size))),
      ),
    checkbox("log", "Log axis", state.axis === "log", (on) => adjustViewer({ axis: on ? "log" : null })),
    hasVersions &&
      checkbox("then", "As known then", state.truth !== "final", (on) => adjustViewer({ truth: on ? null : "final" })),
  ];
}

/** @type {(current: Current, timing: Timing) => Caption} */
function viewerCaption({ curves: { targetOutput, series }, view, wanted }, { horizon, round }) {
  const when = round ? `the round of ${longDate(round)}` : "every round";
  const names = [targetName(targetOutput), series.label, horizon && valueName("horizon", horizon), when];
  const missed = NARROWING.filter((column) => column in wanted && wanted[column] !== { ...series, horizon }[column]);
  const differences = missed.map((column) => `There is no forecast to draw for ${valueName(column, wanted[column])}.`);
  if (state.round && round && state.round !== round) differences.push(`There is no round of ${state.round} here.`);
  if (view && series.within && targetOutput.views.includes(view) && !series.sets.includes(view.eval_set))
    differences.push(`The set \u201c${view.eval_set}\u201d does not have ${series.label}.`);
  if (round && view?.first && (round < view.first || round > view.last))
    differences.push(`This round is outside the scored rounds of the set \u201c${view.eval_set}\u201d.`);
  return { names: names.filter(Boolean), difference: differences.join(" ") };
}

/** What the lines and the bands are. */
function viewerAbout(/** @type {Current} */ { curves, wanted }, /** @type {ForecastChart} */ { bands, isMedian }) {
  const isOneOfMany = !wanted.location && curves.targetOutput.values.location?.length > 1;
  const { within } = curves.series;
  const sizes = bands.map((size) => `${size}%`).join(", ");
  return [
    isOneOfMany && "The viewer shows one location at a time, at first the largest.",
    within && `This is ${within} alone.`,
    known(curves.series.location) &&
      curves.targetOutput.series.some((other) => !known(other.location)) &&
      "It leaves out the forecasts that have no location.",
    isMedian &&
      (bands.length ? `Lines are medians, and bands are central intervals (${sizes}).` : "Lines are medians."),
    curves.targetOutput.viewer_note,
  ]
    .filter(Boolean)
    .join(" ");
}

function viewer(/** @type {Current} */ current) {
  const { curves, view, models } = current;
  if (!curves) return [heading("Forecasts"), notice(current.targetOutput.viewer_note)];
  const { targetOutput, series, forecasts, observed, versions } = curves;
  const offered = modelsIn(forecasts, models);
  const usual = view ? usualModels(offered, current) : latestModels(offered, forecasts);
  const drawn = chosenAmong(offered, state.models, usual);
  const timing = timingOf(current, drawn);
  const { rows, rounds, round, step, all } = timing;
  /** @type {ForecastChart} */
  const how = {
    models: drawn,
    looks: looksOf(drawn, current),
    bands: targetOutput.bands.filter((size) => state.bands?.includes(String(size)) ?? true),
    isMedian: ["quantile", "sample"].includes(targetOutput.output_type),
    units: targetOutput.units,
    log: state.axis === "log",
    observed,
    then: round && versions && state.truth !== "final" ? knownAtDeadline(round, curves) : null,
    round,
    step,
    domain: zoomed() ?? usualSpan(rows, round, view, timing, observed.length > 0),
    zoom: (span) => adjustViewer(zoomTo(span, all)),
  };
  const absent = drawn.filter((model) => !rowsOfModel(rows, model).length);
  if (state.model === current.model && view && !offered.includes(state.model)) absent.push(state.model);
  const keys = rounds.length > 1 ? "The left and right arrow keys step through the rounds. " : "";
  const hints = el("span", { class: "hint wide" }, `${keys}Drag across the chart to zoom.`);
  // The round that it opens on depends on the models, and must not move when they change.
  const chooseModels = (list) => adjustViewer({ models: list, round: round ?? state.round });
  return [
    heading("Forecasts", [
      view ? "What the models said, and what was later observed. " : "What the models said. ",
      "The round is chosen for this chart alone. ",
      hints,
    ]),
    card(
      {
        id: "forecasts",
        title: [targetOutput.title, series.label].filter(Boolean).join(", "),
        caption: viewerCaption(current, timing),
        about: viewerAbout(current, how),
        records: () => forecastRecords(rows, how, series),
      },
      controlRow(viewerMenus(current, timing), viewerOptions(targetOutput, how.bands, round && Boolean(versions))),
      modelChips("add-forecasts", offered, drawn, how.looks, chooseModels),
      controlRow(round && roundControls(rounds, round, all), zoomControls(how.domain, Date.parse(round), all)),
      el("div", { class: "picture" }, forecastChart(rows, how)),
      absent.length > 0 && small(`No forecast ${round ? "in this round" : "to show"}: ${absent.join(", ")}.`),
      !versions && observed.length > 0 && small(targetOutput.why_no_versions),
    ),
  ];
}
