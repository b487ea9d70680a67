// Tables of coloured cells.

// So many columns fit across A4. A wider table is printed in blocks.
const MOST_ON_PAPER = 26;

/** The rows in the order in which the table shows them. @type {(rows: Row[], options: HeatOptions) => Row[]} */
function heatOrder(rows, { models, across, column }) {
  const byModel = groupBy(rows, "model");
  return models.flatMap((model) => inOrderOf(across, byModel.get(model) ?? [], column));
}

/** @type {(rows: Row[], options: HeatOptions) => Node} */
function heatBlock(rows, options) {
  const { title, models, across, column, value, colours, name = String, describe, cellClass = () => null } = options;
  const byModel = groupBy(rows, "model");
  const rowOfCell = new WeakMap();
  const blanks = new Map();
  function cell(row) {
    if (!known(row?.[value])) return el("td");
    const style = colours.of(row[value]).css;
    // A copy is quicker than a style that is read again.
    if (!blanks.has(style)) blanks.set(style, el("td", { style }));
    const node = fill(blanks.get(style).cloneNode(), { class: cellClass(row) }, [colours.format(row[value])]);
    rowOfCell.set(node, row);
    return node;
  }
  function line(model) {
    const cells = groupBy(byModel.get(model), column);
    return el(
      "tr",
      {},
      el("th", { scope: "row", class: model === options.chosenModel && "chosen" }, model),
      across.map((key) => cell(cells.get(key)?.[0])),
    );
  }
  const head = el(
    "tr",
    {},
    el("th", { scope: "col" }, el("i", { class: "unseen" }, "Model")),
    across.map((key) =>
      el("th", { scope: "col", class: key === options.chosenColumn && "chosen" }, el("span", {}, name(key))),
    ),
  );
  const listeners = tips((event) => rowOfCell.has(event.target) && describe(rowOfCell.get(event.target)));
  const classes = ["heat"];
  if (across.length <= 17) classes.push("few");
  if (across.length <= 8) classes.push("level");
  const lines = models.filter((model) => byModel.has(model)).map(line);
  const table = el("table", { class: classes.join(" "), ...listeners }, el("thead", {}, head), el("tbody", {}, lines));
  // A long table is slow to lay out, so that waits until it comes into sight.
  const style = lines.length > 30 && `--rows:${lines.length}`;
  return el(
    "div",
    { class: style ? "scroll tall long" : "scroll tall", style, tabindex: 0, role: "group", "aria-label": title },
    table,
  );
}

/**
 * One line for each model, one column for each of `across`, and a cell for each row, coloured by its `value`.
 * @param {Row[]} rows @param {HeatOptions} options
 */
function heatTable(rows, options) {
  const { across, models, colours } = options;
  const nBlocks = isOnPaper() ? Math.ceil(across.length / MOST_ON_PAPER) : 1;
  const width = Math.ceil(across.length / nBlocks);
  const blocks = Array.from({ length: nBlocks }, (_, i) => across.slice(i * width, (i + 1) * width));
  const isLarge = models.length > 20 || across.length > 36;
  const size = `${counted(models.length, "row")} and ${counted(across.length, "column")}`;
  return [
    colourKey(colours),
    blocks.map((block, number) =>
      el(
        "div",
        { class: "together" },
        number > 0 && el("h4", {}, `${options.title}, continued`),
        heatBlock(rows, { ...options, across: block }),
      ),
    ),
    across.length > 4 &&
      el("p", { class: isLarge ? "small hint" : "small hint narrow" }, `${size}: scroll the table to see them all.`),
  ];
}
