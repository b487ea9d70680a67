// Who forecast what, and when.

/** One line for each of `names`, and a cell for each round, coloured by `n`. */
function calendar(/** @type {Row[]} */ rows, column, names, nameOf, noun) {
  const [pitch, top] = [15, 22];
  const times = valuesOf(rows, "forecast_date").map(Date.parse);
  const step = stepOf(times, 7 * DAY);
  const most = extent(rows.map((row) => row.n))[1];
  const colours = {
    of: (n) => shade(REPORT.sequential, 0.2 + (0.8 * n) / most),
    stops: distinct([1, ...[0.25, 0.5, 0.75, 1].map((share) => Math.ceil(share * most))]),
    format: whole,
    meaning: `The number of ${noun}s.`,
  };
  const lines = new Map(names.map((name, i) => [name, top + i * pitch]));
  const height = top + names.length * pitch;
  const draw = (width) => {
    const size = width < 500 ? 9.5 : 11.5;
    const pen = Object.assign(document.createElement("canvas").getContext("2d"), {
      font: `${size}px ${getComputedStyle(document.body).fontFamily}`,
    });
    const left = Math.min(0.65 * width, 10 + extent(names.map((name) => pen.measureText(nameOf(name)).width))[1]);
    const right = Math.min(width - 4, left + 70 * times.length);
    const { at, ticks } = axisOf(
      { dates: true, domain: [times[0] - step / 2, times.at(-1) + step / 2] },
      left,
      right,
      Math.max(times.length > 100 ? 4 : 2, Math.floor((right - left) / 85)),
    );
    const wide = at(times[0] + step) - at(times[0]);
    const behind = new WeakMap();
    const cell = (/** @type {Row} */ row) => {
      const x = at(Date.parse(row.forecast_date) - step / 2);
      const node = svg("rect", {
        x,
        y: lines.get(row[column]),
        width: wide > 8 ? wide - 1 : wide,
        height: pitch - 1,
        fill: colours.of(row.n).colour,
        "shape-rendering": "crispEdges",
      });
      behind.set(node, row);
      return node;
    };
    const describe = (row) => row && `${nameOf(row[column])}\n${longDate(row.forecast_date)}\n${counted(row.n, noun)}`;
    const marks =
      times.length <= 12
        ? thinned(times, (right - left) / 45).map((t) => [t, dateText({ day: "numeric", month: "short" })(t)])
        : ticks;
    return svg(
      "svg",
      {
        width,
        height,
        role: "img",
        "aria-label": `The number of ${noun}s in each round`,
        ...tips((event) => describe(behind.get(event.target))),
      },
      marks.map(([t, words]) =>
        svg("text", { x: Math.min(at(t), width - 3.2 * words.length), y: 13, "text-anchor": "middle" }, words),
      ),
      [...lines].map(([name, y]) => [
        svg("rect", { x: left, y, width: right - left, height: pitch - 1, fill: "#f4f6f9" }),
        svg("text", { x: left - 6, y: y + 11, "text-anchor": "end", style: `font-size:${size}px` }, nameOf(name)),
      ]),
      rows.filter((row) => lines.has(row[column])).map(cell),
    );
  };
  return [colourKey(colours), responsive(height, draw)];
}

function availability(/** @type {Current} */ { board, view, models, boardTables, setFile: file }) {
  if (!boardTables.model)
    return [
      heading("Availability"),
      notice("These forecasts have no dates. The leaderboard gives each model's share of them."),
    ];
  const choices = [["model", "Each model"], ...(boardTables.location ? [["location", "Each location"]] : [])];
  const column = state.rows === "location" && boardTables.location ? "location" : "model";
  const rows = boardTables[column].filter((row) => !view?.recent || row.forecast_date >= view.first);
  const present = valuesOf(rows, column);
  const [places, cut] = placesOf(rows);
  const [names, nameOf, noun] =
    column === "model"
      ? [
          distinct([...models.filter((model) => present.includes(model)), ...present]),
          String,
          boardTables.location ? "location" : "forecast",
        ]
      : [places, placeName, "model"];
  return [
    heading(
      "Availability",
      "Which models made forecasts in each round. Forecasts with no observation yet are included.",
    ),
    card(
      { id: "availability", title: `${board.title}: ${noun}s in each round`, rows, file },
      controlRow(menu("rows", "Rows", choices, column, (value) => update({ rows: value }, ["availability"]))),
      calendar(rows, column, names, nameOf, noun),
      cut,
    ),
  ];
}
