// Performance by horizon, location and time.

/** The models that line charts draw, as a key that the reader can add to and take from. */
function modelChips(id, /** @type {Current} */ { models, drawn }) {
  const choose = (chosen) => update({ drawn: chosen }, ["performance", "calibration"]);
  const chip = (model) =>
    el(
      "button",
      { class: "chip", title: "Remove from the charts", click: () => choose(drawn.filter((m) => m !== model)) },
      lineSample(STYLES.get(model)),
      model,
      " \u00d7",
    );
  const others = models.filter((model) => !drawn.includes(model));
  const change = (event) => choose([...drawn, others[event.target.selectedIndex - 1]]);
  const options = ["Add a model\u2026", ...others].map((text) => el("option", {}, text));
  return el(
    "div",
    { class: "chips" },
    drawn.map(chip),
    others.length > 0 && el("select", { id, change, "aria-label": "Add a model to the charts" }, options),
  );
}

/** A y axis for a metric's values, and a sentence if it leaves outliers out. */
function valueAxis(metric, values, label) {
  if (nominalOf(metric)) return { y: { domain: [0, 1], label, format: percent }, guide: nominalOf(metric) };
  if (metric === "bias") return { y: { domain: [-1, 1], label }, guide: 0 };
  const [skill, best] = [isSkill(metric), bestOf(metric)];
  const guide = skill ? 1 : typeof best === "number" ? best : null;
  const positive = [...values, guide].filter((v) => v > 0 && Number.isFinite(v));
  const [least, most] = positive.length ? extent(positive) : [1, 1];
  const log = skill || most / least > 30;
  const low = log ? Math.max(least, percentile(positive, 0.02) / 2 || least) / 1.08 : 0;
  const high = Math.min(most, percentile(positive, 0.98) * 2 || most) * 1.08;
  const beyond = values.filter((v) => v < low || v > high).length;
  const cut = beyond > 0 && small(`Not shown: ${counted(beyond, "value")} outside the axis.`);
  return { y: { domain: [low, high], log, label: log ? `${label}, log scale` : label }, guide, cut };
}

/** One line for each model: a metric against the horizon, or against the date. @param {Row[]} rows */
function metricChart(rows, column, metric, label, models, { dateDomain = null, height = 290 } = {}) {
  const dates = column === "forecast_date";
  const place = (value) => (dates ? Date.parse(value) : Number(value));
  const shown = rows.filter((row) => models.includes(row.model) && known(row[metric]) && known(row[column]));
  if (!shown.length) return small("The chosen models have no values for this chart.");
  const places = valuesOf(shown, column).map(place);
  const point = (/** @type {Row} */ row) => ({
    x: place(row[column]),
    y: row[metric],
    tip: () =>
      `${row.model}\n${dates ? longDate(row[column]) : `Horizon ${row[column]}`}\n${label}: ${formatOf(metric)(row[metric])}\n${counted(row.n, "forecast")}`,
  });
  const look = {
    dots: places.length < 30,
    width: places.length < 60 ? 2 : 1.5,
    gap: dates ? 1.5 * stepOf(places, DAY) : Infinity,
  };
  const series = [...groupBy(shown, "model")].map(([model, own]) => ({
    ...STYLES.get(model),
    ...look,
    points: own.map(point),
  }));
  const { y, guide, cut } = valueAxis(
    metric,
    shown.map((row) => row[metric]),
    label,
  );
  const x = dates
    ? { dates, domain: dateDomain ?? extent(places) }
    : { domain: extent(places), ticks: places, label: "Horizon" };
  return [chart({ x, y, guide, series, height }), cut];
}

// As high as the two charts of the card beside it, where there is room for that.
const tallChart = () => (window.innerWidth >= 1000 ? 448 : 290);

function timeCard(/** @type {Current} */ { detail, drawn, file, setTables }, metric, label) {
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
    metricChart(detail.forecast_date, "forecast_date", metric, label, drawn, {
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

const PLACES = new Map(REPORT.locations);
const placeName = (location) => PLACES.get(location) ?? String(location);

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

function locationCard(/** @type {Current} */ { detail, models, file }, metric, label) {
  const rows = detail.location;
  const [across, cut] = placesOf(rows);
  const describe = (/** @type {Row} */ row) =>
    `${row.model}\n${placeName(row.location)}\n${label}: ${formatOf(metric)(row[metric])}\n${counted(row.n, "forecast")}`;
  const colours = coloursOf(
    metric,
    rows.map((row) => row[metric]),
  );
  return card(
    { id: "location", title: "By location", about: `${label}. Models are in the leaderboard's order.`, rows, file },
    heatTable(rows, { models, across, column: "location", value: metric, colours, name: placeName, describe }),
    cut,
  );
}

function performanceSection(/** @type {Current} */ current) {
  const { board, view, detail, ranking, drawn, file } = current;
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
      ? `Skill is calculated separately for each horizon, round and location. Lower is better. Skill is missing where ${view.scaled ? "the baseline made no" : "no other model made a"} forecast, or where a mean score of 0 makes a ratio impossible.`
      : "Each mean uses only the forecasts that the model made. If two models made different forecasts, their means are not directly comparable.";
  return [
    heading("Performance", lead),
    el(
      "div",
      { class: "controls" },
      menu("measure", "Show", choices, choice, (measure) => update({ measure }, ["performance"])),
    ),
    (detail.horizon || detail.forecast_date) && modelChips("add-performance", current),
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
          metricChart(detail.horizon, "horizon", metric, label, drawn, { height: tallChart() }),
        ),
      detail.forecast_date && timeCard(current, metric, label),
    ),
    detail.location && locationCard(current, metric, label),
  ];
}
