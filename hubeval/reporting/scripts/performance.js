// Performance by horizon, location and time.

// As high as the two charts of the card beside it, where there is room for that.
function tallChart() {
  if (isOnPaper()) return 190;
  return window.innerWidth >= 1000 ? 448 : 290;
}

/** One location has fewer measures for its rounds than the whole set has. */
const roundsWith = (metric, /** @type {Current} */ { found }) =>
  found.rounds && metric in found.rounds.rows[0] ? found.rounds : found.roundsEverywhere;

/** The observations of the location that the rounds are of, or their mean over the set's series. */
function observedUnder(/** @type {Found} */ rounds, /** @type {Current} */ { targetOutput, view, found, curves }) {
  const { location: place } = rounds.where;
  if (place)
    return curves?.series.location === place && { rows: curves.observed, label: `Observed, ${curves.series.label}` };
  const rows = found.observed?.rows;
  return rows && { rows, label: targetOutput.observed_labels[view.eval_set] };
}

function observedChart(/** @type {{rows: Row[], label: string}} */ { rows, label }, domain) {
  function tip(/** @type {Row} */ row) {
    const text = `${longDate(row.target_end_date)}\nObserved: ${number(row.observed)}`;
    return row.n > 1 ? `${text}, the mean of ${row.n} values` : text;
  }
  const points = rows
    .map((row) => ({ x: endOf(row), y: row.observed, tip: () => tip(row) }))
    .filter((point) => point.x >= domain[0] - 7 * DAY && point.x <= domain[1] + 7 * DAY);
  const [low, high] = extent(points.map((point) => point.y));
  const log = low > 0 && high > 100 * low;
  const y = { domain: log ? [low, high] : extent([0, low, high]), log, label: log ? `${label}, log scale` : label };
  const series = [{ colour: "#1c2733", width: 1.5, points }];
  return points.length > 1 && chart({ x: { dates: true, domain }, y, series, height: 150 });
}

function timeCard(/** @type {Current} */ current, metric, label) {
  const { drawn, looks } = current;
  const rounds = roundsWith(metric, current);
  const how = { column: "forecast_date", metric, label, drawn, looks };
  const dateDomain = extent(drawnRows(rounds.rows, how).map((row) => Date.parse(row.forecast_date)));
  const observed = observedUnder(rounds, current);
  const lowerChart = observed && observedChart(observed, dateDomain);
  const why =
    rounds === current.found.rounds ? undefined : "one location has too few forecasts in a round for this measure";
  return card(
    {
      id: "time",
      title: "Over time",
      caption: captionOf(current, rounds, { why }),
      about: lowerChart ? "By forecast date. The lower chart shows what was observed." : "By forecast date.",
      records: () => metricRecords(rounds.rows, how),
    },
    metricChart(rounds.rows, { ...how, dateDomain, height: lowerChart ? 290 : tallChart() }),
    lowerChart,
  );
}

function horizonCard(/** @type {Current} */ current, metric, label) {
  const { found, drawn, looks, wanted } = current;
  const how = { column: "horizon", metric, label, drawn, looks, chosenHorizon: wanted.horizon, height: tallChart() };
  const records = () => metricRecords(found.horizons.rows, how);
  return card(
    { id: "horizon", title: "By horizon", caption: captionOf(current, found.horizons), records },
    metricChart(found.horizons.rows, how),
  );
}

/** A peak has no horizon. */
function peakCard(/** @type {Current} */ current, metric, label) {
  const { found, drawn, looks } = current;
  const how = { column: PEAK_WEEKS, metric, label, drawn, looks, height: tallChart() };
  return card(
    {
      id: "peak",
      title: "By weeks before the peak",
      caption: captionOf(current, found.peakWeeks, { why: "one location has only one forecast for each week" }),
      about:
        "Each location counts from its own peak, which is known only in hindsight. The longest leads are of the few locations that peaked last. Below 0, the peak had passed.",
      records: () => metricRecords(found.peakWeeks.rows, how),
    },
    metricChart(found.peakWeeks.rows, how),
  );
}

const MOST_DRAWN_LOCATIONS = 100;

/** All the locations by name, after the chosen one; those to draw; and, if there are too many, a sentence that says which are drawn. */
function locationsToDraw(/** @type {Row[]} */ rows, sizeOf, /** @type {Scope} */ wanted) {
  const located = groupBy(
    rows.filter((row) => known(row.location)),
    "location",
  );
  const inOrder = [...located.keys()].sort((a, b) => byName(locationName(a), locationName(b)));
  const all = located.has(wanted.location) ? distinct([wanted.location, ...inOrder]) : inOrder;
  const sizes = new Map(all.map((place) => [place, place === wanted.location ? Infinity : sizeOf(located.get(place))]));
  const largest = [...all].sort((a, b) => ascending(sizes.get(b), sizes.get(a))).slice(0, MOST_DRAWN_LOCATIONS);
  const locations = all.filter((place) => largest.includes(place));
  const text = `Showing the ${locations.length} locations with the most forecasts. The CSV file has all ${whole(all.length)}.`;
  return { all, locations, truncation: locations.length < all.length && small(text) };
}

function locationCard(/** @type {Current} */ current, metric, label) {
  const { rows } = current.found.locations;
  const title = "By location";
  const { shown: models, toggle } = tableModels("location", "performance", current, rows);
  const { all, locations, truncation } = locationsToDraw(rows, totalCount, current.wanted);
  function describe(/** @type {Row} */ row) {
    const score = `${label}: ${formatOf(metric)(row[metric])}`;
    return [row.model, locationName(row.location), score, counted(row.n, "forecast")].join("\n");
  }
  const values = rows.map((row) => row[metric]);
  /** @type {HeatOptions} */
  const options = {
    title,
    models,
    across: locations,
    column: "location",
    value: metric,
    colours: coloursOf(metric, values),
    name: locationName,
    describe,
    chosenModel: current.model,
    chosenColumn: current.wanted.location,
  };
  const record = (row) => ({ Model: row.model, ...savedLocation(row.location), [label]: row[metric], Scored: row.n });
  return card(
    {
      id: "location",
      title,
      caption: captionOf(current, current.found.locations),
      about: `${label}. Models are in the leaderboard's order.`,
      records: () => heatOrder(rows, { ...options, across: all }).map(record),
    },
    toggle,
    heatTable(rows, options),
    truncation,
  );
}

function performanceSection(/** @type {Current} */ current) {
  const { targetOutput, view, found } = current;
  if (!view) return [];
  if (!found.horizons && !found.locations && !found.rounds)
    return [
      heading("Performance"),
      notice("These forecasts differ in no horizon, location or date, so their scores cannot be split."),
    ];
  const choices = [
    ["score", meanLabel(targetOutput.metric)],
    ...targetOutput.headline.map((name) => [name, labelOf(name)]),
  ];
  if (rowsOf(view.leaderboard).some((row) => known(row[view.skill]))) choices.unshift(["skill", skillLabel(view)]);
  const [choice, label] = choices.find(([value]) => value === state.measure) ?? choices[0];
  const metric = { skill: view.skill, score: targetOutput.metric }[choice] ?? choice;
  const noSkill = view.scaled ? "the baseline made no forecast" : "no other model made a forecast";
  const lead =
    choice === "skill"
      ? `Lower is better. Each horizon and each location has the skill of its own leaderboard. A round is measured against the regular models of all rounds. Some have no skill, such as those where ${noSkill}.`
      : "Each mean uses only the forecasts that the model made. If two models made different forecasts, their means are not directly comparable.";
  return [
    heading("Performance", lead),
    controlRow(menu("measure", "Show", choices, choice, (measure) => adjust({ measure }, ["performance"]))),
    (found.horizons || found.rounds) && lineChips("add-performance", current),
    el(
      "div",
      { class: "columns uneven" },
      found.horizons && horizonCard(current, metric, label),
      found.peakWeeks && peakCard(current, metric, label),
      found.rounds && timeCard(current, metric, label),
    ),
    found.locations && locationCard(current, metric, label),
  ];
}
