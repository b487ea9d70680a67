// Who forecast what, and when.

/** One line for each of `names`, and a cell for each round, coloured by the number of `noun`s. */
function calendar(/** @type {Row[]} */ rows, column, { names, nameOf, noun, chosen }) {
  const countOf = (row) => row[`${noun}s`];
  const lineHeight = 15;
  const top = 22;
  const times = valuesOf(rows, "forecast_date").map(Date.parse);
  const step = stepOf(times, 7 * DAY);
  const most = extent(rows.map(countOf))[1];
  const colours = {
    of: (n) => shade(REPORT.sequential, 0.2 + (0.8 * n) / most),
    stops: distinct([1, ...[0.25, 0.5, 0.75, 1].map((share) => Math.ceil(share * most))]),
    format: whole,
    meaning: `The number of ${noun}s.`,
  };
  const lineTops = new Map(names.map((name, i) => [name, top + i * lineHeight]));
  const height = top + names.length * lineHeight;
  const draw = (width) => {
    const fontSize = width < 500 ? 9.5 : 11.5;
    const canvas = document.createElement("canvas").getContext("2d");
    canvas.font = `bold ${fontSize}px ${getComputedStyle(document.body).fontFamily}`;
    const nameWidth = extent(names.map((name) => canvas.measureText(nameOf(name)).width))[1];
    const left = Math.min(0.65 * width, 10 + nameWidth);
    const right = Math.min(width - 4, left + 70 * times.length);
    const { at, ticks } = axisOf(
      { dates: true, domain: [times[0] - step / 2, times.at(-1) + step / 2] },
      left,
      right,
      Math.max(times.length > 100 ? 4 : 2, Math.floor((right - left) / 85)),
    );
    const cellWidth = at(times[0] + step) - at(times[0]);
    const rowOfCell = new WeakMap();
    const cell = (/** @type {Row} */ row) => {
      const x = at(Date.parse(row.forecast_date) - step / 2);
      const node = svg("rect", {
        x,
        y: lineTops.get(row[column]),
        width: cellWidth > 8 ? cellWidth - 1 : cellWidth,
        height: lineHeight - 1,
        fill: colours.of(countOf(row)).colour,
        "shape-rendering": "crispEdges",
      });
      rowOfCell.set(node, row);
      return node;
    };
    const describe = (row) =>
      row && `${nameOf(row[column])}\n${longDate(row.forecast_date)}\n${counted(countOf(row), noun)}`;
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
        ...tips((event) => describe(rowOfCell.get(event.target))),
      },
      marks.map(([t, words]) =>
        svg("text", { x: Math.min(at(t), width - 3.2 * words.length), y: 13, "text-anchor": "middle" }, words),
      ),
      [...lineTops].map(([name, y]) => [
        svg("rect", { x: left, y, width: right - left, height: lineHeight - 1, fill: "#f4f6f9" }),
        svg(
          "text",
          {
            x: left - 6,
            y: y + 11,
            "text-anchor": "end",
            "font-size": fontSize,
            "font-weight": name === chosen && 700,
          },
          nameOf(name),
        ),
      ]),
      rows.filter((row) => lineTops.has(row[column])).map(cell),
    );
  };
  return [colourKey(colours), responsive(height, draw)];
}

function modelCalendar(/** @type {Current} */ { found, models, model }) {
  const { rows } = found.submitted;
  const noun = "locations" in rows[0] ? "location" : "forecast";
  const names = modelsIn(rows, models);
  const record = (row) => ({ Model: row.model, Round: row.forecast_date, [`Number of ${noun}s`]: row[`${noun}s`] });
  return {
    shown: found.submitted,
    title: `Each model's ${noun}s in each round`,
    records: () => inOrderOf(names, rows, "model").map(record),
    content: calendar(rows, "model", { names, nameOf: String, noun, chosen: model }),
  };
}

function locationCalendar(/** @type {Current} */ { found, wanted }) {
  const { rows } = found.models;
  const sizeOf = (/** @type {Row[]} */ rounds) => rounds.reduce((sum, row) => sum + row.models, 0);
  const { all, locations: names, truncation } = locationsToDraw(rows, sizeOf, wanted);
  const record = (row) => ({
    ...savedLocation(row.location),
    Round: row.forecast_date,
    "Number of models": row.models,
  });
  return {
    shown: found.models,
    title: "Each location's models in each round",
    records: () => inOrderOf(all, rows, "location").map(record),
    content: [
      calendar(rows, "location", { names, nameOf: locationName, noun: "model", chosen: wanted.location }),
      truncation,
    ],
  };
}

function availability(/** @type {Current} */ current) {
  const { found, view } = current;
  if (!found.submitted && !view) return [];
  if (!found.submitted)
    return [
      heading("Availability"),
      notice("These forecasts have no dates. The leaderboard gives each model's share of them."),
    ];
  const choices = [["model", "Each model"]];
  if (found.models) choices.push(["location", "Each location"]);
  const column = state.rows === "location" && found.models ? "location" : "model";
  const { shown, title, records, content } = column === "model" ? modelCalendar(current) : locationCalendar(current);
  return [
    heading("Availability", [
      "Which models made forecasts in each round.",
      view && " Forecasts with no observation yet are included.",
    ]),
    card(
      { id: "availability", title, caption: captionOf(current, shown, { hasScale: false, hasDates: false }), records },
      controlRow(menu("rows", "Rows", choices, column, (value) => adjust({ rows: value }, ["availability"]))),
      content,
    ),
  ];
}
