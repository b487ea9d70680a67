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

/** The observations of a round as they stood on a day. Each version comes with the days for which it holds. */
function knownOn(day, round, /** @type {Row[]} */ versions) {
  const holding = versions.filter((row) => row.as_of <= day && day < row.until);
  const ofRound = holding.filter((row) => (row.forecast_date ?? round) === round);
  // An observation of this round alone comes later, and replaces one of all rounds.
  return [...new Map(ofRound.map((row) => [row.target_end_date, row])).values()];
}

/** @type {(round: Day, curves: Curves) => KnownThen} */
function knownAtDeadline(round, { targetOutput, versions }) {
  const [{ deadline, published }] = rowsOf(targetOutput.deadlines, { forecast_date: round });
  const name = published && `As known on ${longDate(published)}`;
  return { rows: knownOn(deadline, round, versions), deadline, published, name };
}

function deadlineNote(/** @type {KnownThen} */ { rows, deadline, published }) {
  const due = `The round's deadline was ${longDate(deadline)}.`;
  if (!rows.length) return `${due} The hub has no version of these observations from as early as that.`;
  return `${due} The last version of the observations by then is of ${longDate(published)}.`;
}

/** The reader's zoom, if any. */
function zoomed() {
  const domain = [state.from, state.to].map(Date.parse);
  return domain[0] < domain[1] ? domain : null;
}

/** The change that zooms to this span, moved if need be to lie within `all`. */
function zoomTo(/** @type {number[]} */ [from, to], all) {
  const length = Math.min(Math.max(to - from, 7 * DAY), all[1] - all[0]);
  const start = clamp((from + to - length) / 2, all[0], all[1] - length);
  return { from: isoDay(start), to: isoDay(start + length) };
}

/** Some history and the forecasts of one round; or without a round, the evaluation set. */
function usualSpan(/** @type {Row[]} */ rows, round, /** @type {View} */ view, { step, all }, hasHistory) {
  const within = round ? [] : rows.filter((row) => row.forecast_date >= view?.first && row.forecast_date <= view?.last);
  const times = [...(within.length ? within : rows).map(endOf), ...(round ? [Date.parse(round)] : [])];
  const [first, last] = times.length ? extent(times) : all;
  const history = round ? Math.max(10 * step, 1.5 * (last - first)) : 4 * step;
  return [Math.max(all[0], first - (hasHistory ? history : step)), last + step];
}

/** A zoom follows a round that leaves it. */
function chooseRound(round, all) {
  const span = zoomed();
  const time = Date.parse(round);
  const hasLeft = span && (time < span[0] || time > span[1]);
  const half = span && (span[1] - span[0]) / 2;
  return select({ round, ...(hasLeft && zoomTo([time - half, time + half], all)) }, ["viewer"]);
}

/** The steps back and forth through the rounds. */
function roundControls(rounds, round, all) {
  // A key may be pressed again before the page is drawn, so the step is from the latest choice.
  const place = () => rounds.indexOf(rounds.includes(state.round) ? state.round : round);
  const step = (by) => () => chooseRound(rounds[clamp(place() + by, 0, rounds.length - 1)], all);
  const input = (event) => chooseRound(rounds[event.target.value], all);
  const range = { min: 0, max: rounds.length - 1, value: place(), "aria-valuetext": longDate(round) };
  return el(
    "div",
    { class: "field rounds" },
    el("label", { for: "round" }, "Round"),
    button("earlier", "\u2190", step(-1), "The round before"),
    el("input", { id: "round", type: "range", ...range, input }),
    button("later", "\u2192", step(1), "The round after"),
    el("output", { for: "round" }, longDate(round)),
  );
}

/** `centre` is the time to zoom toward, if it is on show. */
function zoomControls(domain, centre, all) {
  const toward = centre >= domain[0] && centre <= domain[1] ? centre : (domain[0] + domain[1]) / 2;
  const by = (factor) => domain.map((time) => toward + factor * (time - toward));
  return el(
    "div",
    { class: "field", role: "group", "aria-label": "Zoom" },
    el("span", {}, "Zoom"),
    button("zoom-in", "In", () => adjustViewer(zoomTo(by(0.5), all))),
    button("zoom-out", "Out", () => adjustViewer(zoomTo(by(2), all))),
    button("zoom-all", "All dates", () => adjustViewer(zoomTo(all, all))),
    button("zoom-reset", "Reset", () => adjustViewer({ from: null, to: null })),
  );
}

// The left and right keys step through the rounds while the viewer is in sight, unless they move a slider or a table.
// A menu still has the up and down keys.
document.addEventListener("keydown", (event) => {
  const step = document.getElementById({ ArrowLeft: "earlier", ArrowRight: "later" }[event.key]);
  const busy = document.activeElement?.matches("input[type=range], .scroll, .scroll *");
  const modified = event.altKey || event.ctrlKey || event.metaKey || event.shiftKey;
  if (!step || busy || modified || !isInSight("viewer")) return;
  event.preventDefault();
  step.click();
});
