// Sortable tables, and tables of coloured cells.

function cellContent(row, /** @type {Column} */ column) {
  if (column.cell) return column.cell(row);
  const value = row[column.key];
  return column.format ? column.format(value) : String(value ?? NONE);
}

/** A sorted copy. Missing values come last either way, and the case of letters does not count. */
function sortedBy(/** @type {Row[]} */ rows, key, down) {
  const direction = down ? -1 : 1;
  const sortValue = (row) => (typeof row[key] === "string" ? row[key].toLowerCase() : row[key]);
  return [...rows].sort((a, b) => knownFirst(a[key], b[key]) || direction * ascending(sortValue(a), sortValue(b)));
}

/**
 * The address keeps its order, and whether all rows are shown, under its `id`.
 * @param {string} id @param {Row[]} rows @param {Column[]} columns @param {SortOptions} options
 */
function sortable(id, rows, columns, { most = Infinity, noun = "rows", rowClass = () => null } = {}) {
  const sortName = `sort-${id}`;
  const allName = `${id}-all`;
  const order = () => ({ key: state[sortName]?.replace(/^-/, ""), down: state[sortName]?.startsWith("-") });
  const box = el("div");
  function cell(row, /** @type {Column} */ column) {
    const attributes = { class: column.class, scope: column.header && "row", "data-column": column.key };
    return el(column.header ? "th" : "td", attributes, cellContent(row, column));
  }
  function head(/** @type {Column} */ column, index) {
    const { key, down } = order();
    const click = () => {
      const nextDown = key === column.key ? !down : column.downFirst;
      remember({ [sortName]: nextDown ? `-${column.key}` : column.key });
      draw();
      box.querySelectorAll("thead th")[index].firstChild.focus();
    };
    const attributes = {
      class: column.class,
      scope: "col",
      title: column.about,
      "aria-sort": column.key && key === column.key && (down ? "descending" : "ascending"),
      "data-column": column.key,
    };
    return el("th", attributes, column.key ? el("button", { click }, column.label) : column.label);
  }
  function draw() {
    const { key, down } = order();
    const isSorted = key && columns.some((column) => column.key === key);
    const sorted = isSorted ? sortedBy(rows, key, down) : rows;
    const isLong = rows.length > 1.25 * most;
    const showsAll = isOpen(allName);
    const shown = isLong && !showsAll ? sorted.slice(0, most) : sorted;
    const body = shown.map((row) =>
      el(
        "tr",
        { class: rowClass(row) },
        columns.map((column) => cell(row, column)),
      ),
    );
    const table = el("table", {}, el("thead", {}, el("tr", {}, columns.map(head))), el("tbody", {}, body));
    const click = () => {
      remember(toggled(allName));
      draw();
      box.lastChild.focus({ preventScroll: true });
    };
    const scrolled = box.firstChild?.scrollLeft;
    box.replaceChildren(el("div", { class: "scroll" }, table));
    if (isLong) {
      const text = showsAll ? "Show fewer" : `Show all ${whole(rows.length)} ${noun}`;
      box.append(el("button", { class: "more", click }, text));
    }
    if (scrolled) box.firstChild.scrollLeft = scrolled;
  }
  draw();
  return box;
}

/**
 * One line for each model, one column for each of `across`, and a cell for each row, coloured by its `value`.
 * @param {Row[]} rows @param {HeatOptions} options
 */
function heatTable(rows, options) {
  const { title, models, across, column, value, colours, name = String, describe, cellClass = () => null } = options;
  const byModel = groupBy(rows, "model");
  const rowOfCell = new WeakMap();
  function cell(row) {
    if (!known(row?.[value])) return el("td");
    const node = el("td", { style: colours.of(row[value]).css, class: cellClass(row) }, colours.format(row[value]));
    rowOfCell.set(node, row);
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
    el("th", { scope: "col" }, el("i", { class: "unseen" }, "Model")),
    across.map((key) => el("th", { scope: "col" }, el("span", {}, name(key)))),
  );
  const listeners = tips((event) => rowOfCell.has(event.target) && describe(rowOfCell.get(event.target)));
  const classes = ["heat"];
  if (across.length <= 17) classes.push("few");
  if (across.length <= 8) classes.push("level");
  const table = el("table", { class: classes.join(" "), ...listeners }, el("thead", {}, head), el("tbody", {}, lines));
  const hint = el(
    "p",
    { class: lines.length > 20 || across.length > 36 ? "small" : "small narrow" },
    `${counted(lines.length, "row")} and ${counted(across.length, "column")}: scroll the table to see them all.`,
  );
  const frame = el("div", { class: "scroll tall", tabindex: 0, role: "group", "aria-label": title }, table);
  return [colourKey(colours), frame, across.length > 4 && hint];
}
