// Sortable tables.

function cellContent(row, /** @type {Column} */ column) {
  if (column.cell) return column.cell(row);
  const value = row[column.key];
  return column.format ? column.format(value) : String(value ?? NONE);
}

/** The column that the reader sorted the table of this id by, else the one that it starts with. */
function orderOf(id, /** @type {Column[]} */ columns) {
  const chosen = state[`sort-${id}`] ?? "";
  const column = columns.find(({ key }) => key === chosen.replace(/^-/, ""));
  if (column) return { column, down: chosen.startsWith("-") };
  const usual = columns.find(({ sortsFirst }) => sortsFirst);
  return { column: usual, down: Boolean(usual?.downFirst) };
}

/** The rows in the table's order. Missing values come last either way. */
function sortedRows(id, /** @type {Row[]} */ rows, /** @type {Column[]} */ columns) {
  const { column, down } = orderOf(id, columns);
  if (!column) return rows;
  const valueOf = column.sortValue ?? ((row) => row[column.key]);
  const compare = (a, b) => (typeof a === "string" ? byName(a, b) : ascending(a, b));
  const inOrder = (a, b) => knownFirst(a, b) || (down ? -1 : 1) * compare(a, b);
  return [...rows].sort((a, b) => inOrder(valueOf(a), valueOf(b)));
}

/** The table for a CSV file: its rows in their order, and its columns under their headings. */
function tableRecords(id, /** @type {Row[]} */ rows, /** @type {Column[]} */ columns) {
  const saved = columns.filter(({ key }) => key);
  const values = (row, /** @type {Column} */ column) =>
    column.saved?.(row) ?? { [String(column.label)]: row[column.key] };
  return sortedRows(id, rows, columns).map((row) => Object.assign({}, ...saved.map((column) => values(row, column))));
}

/**
 * The address keeps its order, and whether all rows are shown, under its `id`. `pinned` rows also stand above the others.
 * @param {string} id @param {Row[]} rows @param {Column[]} columns @param {SortOptions} options
 */
function sortable(id, rows, columns, { most = Infinity, noun = "rows", rowClass = () => null, pinned = [] } = {}) {
  const order = orderOf(id, columns);
  function cell(row, /** @type {Column} */ column) {
    const attributes = { class: column.class, scope: column.header && "row", "data-column": column.key };
    return el(column.header ? "th" : "td", attributes, cellContent(row, column));
  }
  function line(row) {
    const cells = columns.map((column) => cell(row, column));
    return el("tr", { class: rowClass(row) }, cells);
  }
  function head(/** @type {Column} */ column) {
    const isSorted = column === order.column;
    const nextDown = isSorted ? !order.down : column.downFirst;
    const click = (event) => adjustHere(event, { [`sort-${id}`]: nextDown ? `-${column.key}` : column.key });
    const attributes = {
      class: column.class,
      scope: "col",
      title: column.about,
      "aria-sort": isSorted && (order.down ? "descending" : "ascending"),
      "data-column": column.key,
    };
    // Chromium repeats a table's head on each sheet, but without its buttons.
    const isButton = column.key && !isOnPaper();
    return el(
      "th",
      attributes,
      isButton ? el("button", { id: `sort-${id}-${column.key}`, click }, column.label) : column.label,
    );
  }
  const sorted = sortedRows(id, rows, columns);
  const isLong = rows.length > 1.25 * most;
  const isCut = isLong && !isOpen(`${id}-all`);
  const shown = isCut ? sorted.slice(0, most) : sorted;
  const repeated = pinned.every((row, i) => row === shown[i]) ? [] : pinned;
  const table = el(
    "table",
    {},
    el("thead", {}, el("tr", {}, columns.map(head))),
    repeated.length > 0 && el("tbody", { class: "pinned" }, repeated.map(line)),
    el("tbody", { class: "rows" }, shown.map(line)),
  );
  const all = `${whole(rows.length)} ${noun}`;
  const click = (event) => adjustHere(event, toggled(`${id}-all`));
  return el(
    "div",
    {},
    el("div", { class: "scroll" }, table),
    isLong && el("button", { id: `${id}-all`, class: "more", click }, isCut ? `Show all ${all}` : "Show fewer"),
    isCut && el("p", { class: "small still" }, `The first ${most} of ${all}.`),
  );
}
