// Performance by horizon, location and time.

// As high as the two charts of the card beside it, where there is room for that.
const tallChart = () => (window.innerWidth >= 1000 ? 448 : 290);

function timeCard(/** @type {Current} */ current, metric, label) {
  const { detail, drawn, file, setTables } = current;
  const shown = detail.forecast_date.filter((row) => drawn.includes(row.model) && row.forecast_date);
  const domain = extent(shown.map((row) => Date.parse(row.forecast_date)));
  function tip(/** @type {Row} */ row) {
    const text = `${longDate(row.target_end_date)}\nObserved: ${number(row.observed)}`;
    return row.n > 1 ? `${text}, the mean of ${row.n} values` : text;
  }
  const observed = (setTables.observed ?? []).map((row) => ({ x: endOf(row), y: row.observed, tip: () => tip(row) }));
  const within = observed.filter((point) => point.x >= domain[0] - 7 * DAY && point.x <= domain[1] + 7 * DAY);
  const averaged = setTables.observed?.some((row) => row.n > 1);
  const [low, high] = extent(within.map((point) => point.y));
  const log = low > 0 && high > 100 * low;
  const yLabel = averaged ? "Observed, mean over locations" : "Observed";
  const y = { domain: log ? [low, high] : extent([0, low, high]), log, label: log ? `${yLabel}, log scale` : yLabel };
  const showsObserved = within.length > 1;
  return card(
    {
      id: "time",
      title: "Over time",
      about: showsObserved ? "By forecast date. The lower chart shows what was observed." : "By forecast date.",
      rows: detail.forecast_date,
      file,
    },
    metricChart(detail.forecast_date, "forecast_date", metric, label, current, {
      dateDomain: domain,
      height: showsObserved ? 290 : tallChart(),
    }),
    showsObserved &&
      chart({
        x: { dates: true, domain },
        y,
        series: [{ colour: "#1c2733", width: 1.5, points: within }],
        height: 150,
      }),
  );
}

const MOST_LOCATIONS = 100;

/** The locations to draw, by name; and, if there are too many, a sentence that says which are drawn. */
function locationsToDraw(/** @type {Row[]} */ rows) {
  const located = rows.filter((row) => known(row.location));
  const sizes = [...groupBy(located, "location")].map(([location, group]) => ({ location, n: totalCount(group) }));
  sizes.sort((a, b) => b.n - a.n);
  const locations = sizes.slice(0, MOST_LOCATIONS).map(({ location }) => location);
  locations.sort((a, b) => ascending(locationName(a), locationName(b)));
  const text = `Showing the ${locations.length} locations with the most forecasts. The CSV file has all ${whole(sizes.length)}.`;
  return { locations, truncation: locations.length < sizes.length && small(text) };
}

function locationCard(/** @type {Current} */ current, metric, label) {
  const rows = current.detail.location;
  const title = "By location";
  const { shown: models, toggle } = tableModels("location", "performance", current);
  const { locations, truncation } = locationsToDraw(rows);
  function describe(/** @type {Row} */ row) {
    const score = `${label}: ${formatOf(metric)(row[metric])}`;
    return [row.model, locationName(row.location), score, counted(row.n, "forecast")].join("\n");
  }
  const values = rows.map((row) => row[metric]);
  const colours = coloursOf(metric, values);
  return card(
    { id: "location", title, about: `${label}. Models are in the leaderboard's order.`, rows, file: current.file },
    toggle,
    heatTable(rows, {
      title,
      models,
      across: locations,
      column: "location",
      value: metric,
      colours,
      name: locationName,
      describe,
    }),
    truncation,
  );
}

function performanceSection(/** @type {Current} */ current) {
  const { targetOutput, view, detail, ranking, file } = current;
  if (!view) return [];
  if (!detail.horizon && !detail.location && !detail.forecast_date)
    return [
      heading("Performance"),
      notice("These forecasts have no horizon, location or date, so their scores cannot be split."),
    ];
  const choices = [
    ["score", meanLabel(targetOutput.metric)],
    ...targetOutput.headline.map((name) => [name, labelOf(name)]),
  ];
  if (ranking.some((row) => known(row[view.skill]))) choices.unshift(["skill", skillLabel(view)]);
  const [choice, label] = choices.find(([value]) => value === state.measure) ?? choices[0];
  const metric = { skill: view.skill, score: targetOutput.metric }[choice] ?? choice;
  const noSkill = view.scaled ? "the baseline made no forecast" : "no other model made a forecast";
  const lead =
    choice === "skill"
      ? `Lower is better. Each horizon and each location has the skill of its own leaderboard. A round is measured against the regular models of the whole set. Skill is missing where ${noSkill}.`
      : "Each mean uses only the forecasts that the model made. If two models made different forecasts, their means are not directly comparable.";
  return [
    heading("Performance", lead),
    controlRow(menu("measure", "Show", choices, choice, (measure) => update({ measure }, ["performance"]))),
    (detail.horizon || detail.forecast_date) && lineChips("add-performance", current),
    el(
      "div",
      { class: "columns uneven" },
      detail.horizon &&
        card(
          {
            id: "horizon",
            title: "By horizon",
            about: "By how far ahead the forecast looks.",
            rows: detail.horizon,
            file,
          },
          metricChart(detail.horizon, "horizon", metric, label, current, { height: tallChart() }),
        ),
      detail.forecast_date && timeCard(current, metric, label),
    ),
    detail.location && locationCard(current, metric, label),
  ];
}
