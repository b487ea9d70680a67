// Performance by horizon, location and time.

// As high as the two charts of the card beside it, where there is room for that.
const tallChart = () => (window.innerWidth >= 1000 ? 448 : 290);

function timeCard(/** @type {Current} */ current, metric, label) {
  const { detail, drawn, file, setTables } = current;
  const shown = detail.forecast_date.filter((row) => drawn.includes(row.model) && row.forecast_date);
  const domain = extent(shown.map((row) => Date.parse(row.forecast_date)));
  const observed = (setTables.observed ?? []).map((row) => ({
    x: Date.parse(row.target_end_date),
    y: row.observed,
    tip: () =>
      `${longDate(row.target_end_date)}\nObserved: ${number(row.observed)}${row.n > 1 ? `, the mean of ${row.n} values` : ""}`,
  }));
  const within = observed.filter((point) => point.x >= domain[0] - 7 * DAY && point.x <= domain[1] + 7 * DAY);
  const averaged = setTables.observed?.some((row) => row.n > 1);
  const [low, high] = extent(within.map((point) => point.y));
  const log = low > 0 && high > 100 * low;
  const y = {
    domain: log ? [low, high] : extent([0, low, high]),
    log,
    label: `${averaged ? "Observed, mean over locations" : "Observed"}${log ? ", log scale" : ""}`,
  };
  return card(
    {
      id: "time",
      title: "Over time",
      about: `By forecast date.${within.length > 1 ? " The lower chart shows what was observed." : ""}`,
      rows: detail.forecast_date,
      file,
    },
    metricChart(detail.forecast_date, "forecast_date", metric, label, current, {
      dateDomain: domain,
      height: within.length > 1 ? 290 : tallChart(),
    }),
    within.length > 1 &&
      chart({
        x: { dates: true, domain },
        y,
        series: [{ colour: "#1c2733", width: 1.5, points: within }],
        height: 150,
      }),
  );
}

const MOST_PLACES = 100;

/** The locations to draw, by name; and, if there are too many, a sentence that says which are drawn. */
function placesOf(/** @type {Row[]} */ rows) {
  const sizes = [
    ...groupBy(
      rows.filter((row) => known(row.location)),
      "location",
    ),
  ].map(([place, own]) => ({ place, n: own.reduce((sum, row) => sum + row.n, 0) }));
  const kept = sizes
    .sort((a, b) => b.n - a.n)
    .slice(0, MOST_PLACES)
    .map(({ place }) => place);
  const cut =
    kept.length < sizes.length &&
    small(`Showing the ${kept.length} locations with the most forecasts. The CSV file has all ${whole(sizes.length)}.`);
  return [kept.sort((a, b) => ascending(placeName(a), placeName(b))), cut];
}

function locationCard(/** @type {Current} */ current, metric, label) {
  const [rows, file, title] = [current.detail.location, current.file, "By location"];
  const { shown: models, box } = tableModels("location", "performance", current);
  const [across, cut] = placesOf(rows);
  const describe = (/** @type {Row} */ row) =>
    `${row.model}\n${placeName(row.location)}\n${label}: ${formatOf(metric)(row[metric])}\n${counted(row.n, "forecast")}`;
  const colours = coloursOf(
    metric,
    rows.map((row) => row[metric]),
  );
  return card(
    { id: "location", title, about: `${label}. Models are in the leaderboard's order.`, rows, file },
    box,
    heatTable(rows, { title, models, across, column: "location", value: metric, colours, name: placeName, describe }),
    cut,
  );
}

function performanceSection(/** @type {Current} */ current) {
  const { board, view, detail, ranking, file } = current;
  if (!view) return [];
  const first = detail.horizon ?? detail.location ?? detail.forecast_date;
  if (!first)
    return [
      heading("Performance"),
      notice("These forecasts have no horizon, location or date, so their scores cannot be split."),
    ];
  const choices = [
    ...(ranking.some((row) => known(row[view.skill])) ? [["skill", skillLabel(view)]] : []),
    ["score", meanLabel(board.metric)],
    ...board.headline.map((name) => [name, labelOf(name)]),
  ];
  const [choice, label] = choices.find(([value]) => value === state.measure) ?? choices[0];
  const metric = { skill: view.skill, score: board.metric }[choice] ?? choice;
  const lead =
    choice === "skill"
      ? `Lower is better. Each horizon and each location has the skill of its own leaderboard. A round is measured against the regular models of the whole set. Skill is missing where ${view.scaled ? "the baseline made no" : "no other model made a"} forecast.`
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
