// Sortable tables, and tables of coloured cells.

/**
 * `memory` keeps the order, and whether all rows are shown, from one drawing to the next.
 * @param {Row[]} rows @param {Column[]} columns @param {SortOptions} options
 */
function sortable(rows, columns, { memory = {}, most = Infinity, noun = "rows", rowClass = () => null } = {}) {
  const box = el("div");
  function cell(row, /** @type {Column} */ column) {
    const value = row[column.key];
    const content = column.cell ? column.cell(row) : column.format ? column.format(value) : String(value ?? NONE);
    return el(
      column.header ? "th" : "td",
      { class: column.class, scope: column.header && "row", "data-column": column.key },
      content,
    );
  }
  function head(/** @type {Column} */ column, index) {
    const click = () => {
      Object.assign(memory, { key: column.key, down: memory.key === column.key ? !memory.down : column.downFirst });
      draw();
      box.querySelectorAll("thead th")[index].firstChild.focus();
    };
    const order = column.key && memory.key === column.key && (memory.down ? "descending" : "ascending");
    const attributes = {
      class: column.class,
      scope: "col",
      title: column.about,
      "aria-sort": order,
      "data-column": column.key,
    };
    return el("th", attributes, column.key ? el("button", { click }, column.label) : column.label);
  }
  function draw() {
    const { key, down, all } = memory;
    const compare = (a, b) => knownFirst(a[key], b[key]) || (down ? -1 : 1) * ascending(sortValue(a), sortValue(b));
    const sortValue = (row) => (typeof row[key] === "string" ? row[key].toLowerCase() : row[key]);
    const sorted = key ? [...rows].sort(compare) : rows;
    const long = rows.length > 1.25 * most;
    const shown = sorted.filter((row, i) => all || !long || i < most || rowClass(row));
    const body = shown.map((row) =>
      el(
        "tr",
        { class: rowClass(row) },
        columns.map((column) => cell(row, column)),
      ),
    );
    const table = el("table", {}, el("thead", {}, el("tr", {}, columns.map(head))), el("tbody", {}, body));
    const click = () => {
      memory.all = !all;
      draw();
    };
    const more = long
      ? [el("button", { class: "more", click }, all ? "Show fewer" : `Show all ${whole(rows.length)} ${noun}`)]
      : [];
    const scrolled = box.firstChild?.scrollLeft;
    box.replaceChildren(el("div", { class: "scroll" }, table), ...more);
    if (scrolled) box.firstChild.scrollLeft = scrolled;
  }
  draw();
  return box;
}

/**
 * One line for each model, one column for each of `across`, and a cell for each row, coloured by its `value`.
 * @param {Row[]} rows @param {HeatOptions} options
 */
function heatTable(rows, { models, across, column, value, colours, name = String, describe, cellClass = () => null }) {
  const byModel = groupBy(rows, "model");
  const behind = new WeakMap();
  function cell(row) {
    if (!known(row?.[value])) return el("td");
    const node = el("td", { style: colours.of(row[value]).css, class: cellClass(row) }, colours.format(row[value]));
    behind.set(node, row);
    return node;
  }
  const lines = models
    .filter((model) => byModel.has(model))
    .map((model) => {
      const cells = groupBy(byModel.get(model), column);
      return el(
        "tr",
        {},
        el("th", { scope: "row" }, model),
        across.map((key) => cell(cells.get(key)?.[0])),
      );
    });
  const head = el(
    "tr",
    {},
    el("th"),
    across.map((key) => el("th", { scope: "col" }, el("span", {}, name(key)))),
  );
  const listeners = tips((event) => behind.has(event.target) && describe(behind.get(event.target)));
  const table = el(
    "table",
    { class: `heat${across.length <= 17 ? " few" : ""}${across.length <= 8 ? " level" : ""}`, ...listeners },
    el("thead", {}, head),
    el("tbody", {}, lines),
  );
  const hint = el(
    "p",
    { class: lines.length > 20 || across.length > 32 ? "small" : "small narrow" },
    `${counted(lines.length, "row")} and ${counted(across.length, "column")}: scroll the table to see them all.`,
  );
  return [colourKey(colours), el("div", { class: "scroll tall", tabindex: 0 }, table), across.length > 4 && hint];
}
