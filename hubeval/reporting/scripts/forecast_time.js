// Moving through time in the viewer: the round, the zoom, and what was known then.

const isoDay = (time) => new Date(time).toISOString().slice(0, 10);

/** The latest round of the evaluation set in which the most of these forecasts have an observation. */
function openingRound(/** @type {Row[]} */ rows, /** @type {Row[]} */ observed, /** @type {View} */ view) {
  const days = new Set(observed.map((row) => row.target_end_date));
  const rounds = [...groupBy(rows, "forecast_date")].map(([round, forecasts]) => {
    const withTruth = forecasts.filter((row) => days.has(row.target_end_date));
    const within = withTruth.length > 0 && round >= view?.first && round <= view?.last;
    const share = withTruth.length / forecasts.length;
    return { round, within: Number(within), models: valuesOf(withTruth, "model").length, share };
  });
  rounds.sort((a, b) => b.within - a.within || b.models - a.models || b.share - a.share || ascending(b.round, a.round));
  return rounds[0]?.round;
}

/** The observations as they stood on the day of the round. Each version comes with the days for which it holds. */
function knownOn(round, /** @type {Row[]} */ versions) {
  const holding = versions.filter((row) => row.as_of <= round && round < row.until);
  const ofRound = holding.filter((row) => (row.forecast_date ?? round) === round);
  // An observation of this round alone comes later, and replaces one of all rounds.
  return [...new Map(ofRound.map((row) => [row.target_end_date, row])).values()];
}

/** The reader's zoom, if any. */
function zoomed() {
  const domain = [state.from, state.to].map(Date.parse);
  return domain[0] < domain[1] ? domain : null;
}

/** The change that zooms to this span, moved if need be to lie within `all`. */
function zoomTo([from, to], all) {
  const length = Math.min(Math.max(to - from, 7 * DAY), all[1] - all[0]);
  const start = clamp((from + to - length) / 2, all[0], all[1] - length);
  return { from: isoDay(start), to: isoDay(start + length) };
}

/** Some history and the forecasts of one round; or without a round, the evaluation set. */
function usualSpan(/** @type {Row[]} */ rows, round, /** @type {View} */ view, { step, all }) {
  const within = round ? [] : rows.filter((row) => row.forecast_date >= view?.first && row.forecast_date <= view?.last);
  const times = [...(within.length ? within : rows).map(endOf), ...(round ? [Date.parse(round)] : [])];
  const [first, last] = times.length ? extent(times) : all;
  const history = round ? Math.max(10 * step, 1.5 * (last - first)) : 4 * step;
  return [Math.max(all[0], first - history), last + step];
}

/** The steps back and forth through the rounds. They redraw the chart alone, so that the slider can be dragged. */
function roundControls(rounds, current, choose) {
  const label = el("output", { for: "round" });
  const slider = el("input", { id: "round", type: "range", min: 0, max: rounds.length - 1, input: () => step(0) });
  function show(index) {
    slider.value = index;
    label.textContent = longDate(rounds[slider.value]);
    slider.setAttribute("aria-valuetext", label.textContent);
  }
  function step(by) {
    show(Number(slider.value) + by);
    choose(rounds[slider.value]);
  }
  show(rounds.indexOf(current));
  return el(
    "div",
    { class: "field rounds" },
    el("label", { for: "round" }, "Round"),
    button("earlier", "\u2190", () => step(-1), "The round before"),
    slider,
    button("later", "\u2192", () => step(1), "The round after"),
    label,
  );
}

/** `shown` gives the span on show, and the time in it to zoom toward. */
function zoomControls(shown, all, choose) {
  const by = (factor) => () => {
    const { domain, centre } = shown();
    const toward = centre >= domain[0] && centre <= domain[1] ? centre : (domain[0] + domain[1]) / 2;
    const span = domain.map((time) => toward + factor * (time - toward));
    choose(zoomTo(span, all));
  };
  return el(
    "div",
    { class: "field", role: "group", "aria-label": "Zoom" },
    el("span", {}, "Zoom"),
    button("zoom-in", "In", by(0.5)),
    button("zoom-out", "Out", by(2)),
    button("zoom-all", "All dates", () => choose(zoomTo(all, all))),
    button("zoom-reset", "Reset", () => choose({ from: null, to: null })),
  );
}

// The arrow keys step through the rounds while the viewer is in sight, unless what has the focus has a use for them.
document.addEventListener("keydown", (event) => {
  const step = document.getElementById({ ArrowLeft: "earlier", ArrowRight: "later" }[event.key]);
  const { top, bottom } = document.getElementById("viewer").getBoundingClientRect();
  const busy = document.activeElement?.matches("select, input[type=range], .scroll, .scroll *");
  const modified = event.altKey || event.ctrlKey || event.metaKey || event.shiftKey;
  if (!step || busy || modified || top > window.innerHeight || bottom < BAR.offsetHeight) return;
  event.preventDefault();
  step.click();
});
