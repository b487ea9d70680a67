// Reading the data that the page holds, and writing tables as CSV.

/** @type {PageData} */
const REPORT = JSON.parse(document.getElementById("data").textContent);
const TARGET_OUTPUTS = REPORT.target_outputs;

/**
 * A table as a list of objects. A column of text comes as its distinct values, and each row's step in their index.
 * @type {(table: Table | undefined) => Row[]}
 */
function rowsOf(table) {
  if (!table) return [];
  const columns = table.values.map((column) => {
    if (Array.isArray(column)) return column;
    let index = 0;
    return column.steps.map((step) => {
      index += step;
      return column.texts[index];
    });
  });
  return columns[0].map((_, row) => Object.fromEntries(table.columns.map((name, i) => [name, columns[i][row]])));
}

const unpacked = new Map();

/** The tables in a compressed piece of the data, by name. @type {(text: Packed) => Promise<Tables<string>>} */
function unpack(text) {
  if (!text) return Promise.resolve({});
  if (!unpacked.has(text)) {
    const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    const asRows = (tables) => Object.fromEntries(Object.entries(tables).map(([name, table]) => [name, rowsOf(table)]));
    unpacked.set(text, new Response(stream).json().then(asRows));
  }
  return unpacked.get(text);
}

const known = (value) => value !== null && value !== undefined;
/** @type {<T>(values: T[]) => T[]} */
const distinct = (values) => [...new Set(values)];

function ascending(a, b) {
  if (a < b) return -1;
  return a > b ? 1 : 0;
}

const knownFirst = (a, b) => Number(known(b)) - Number(known(a));
/** @type {(rows: Row[], column: string) => any[]} */
const valuesOf = (rows, column) =>
  distinct(rows.map((row) => row[column]))
    .filter(known)
    .sort(ascending);
const rowsOfModel = (/** @type {Row[] | undefined} */ rows, model) => (rows ?? []).filter((row) => row.model === model);
const totalCount = (/** @type {Row[]} */ rows) => rows.reduce((sum, row) => sum + row.n, 0);
const extent = (values) => values.reduce(([a, b], v) => [Math.min(a, v), Math.max(b, v)], [Infinity, -Infinity]);
const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
const DAY = 864e5;

/** @type {(rows: Row[], column: keyof Row) => Map<string, Row[]>} */
function groupBy(rows, column) {
  const groups = new Map();
  for (const row of rows) {
    if (!groups.has(row[column])) groups.set(row[column], []);
    groups.get(row[column]).push(row);
  }
  return groups;
}

/** The value below which this share of the finite values lies. */
function percentile(values, share) {
  const sorted = values.filter(Number.isFinite).sort((a, b) => a - b);
  return sorted[Math.round(share * (sorted.length - 1))];
}

/** The usual distance between neighbours among sorted numbers. */
function stepOf(values, fallback) {
  const gaps = values.slice(1).map((value, i) => value - values[i]);
  return percentile(gaps, 0.5) ?? fallback;
}

/** Text that a spreadsheet would run as a formula gets an apostrophe, as in every CSV file that hubeval writes. */
function csvCell(value) {
  if (!known(value)) return "";
  if (typeof value !== "string") return String(value).replace("Infinity", "inf");
  const startsAsFormula = /^'*[=+\-@\t\r]/.test(value);
  const isNumber = /^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$/.test(value);
  const text = startsAsFormula && !isNumber ? `'${value}` : value;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function saveCsv(name, rows) {
  const columns = distinct(rows.flatMap(Object.keys));
  const lines = [columns, ...rows.map((row) => columns.map((column) => row[column]))];
  const file = new Blob(
    lines.map((line) => `${line.map(csvCell).join(",")}\n`),
    { type: "text/csv" },
  );
  const address = URL.createObjectURL(file);
  el("a", { href: address, download: `${name.replace(/[^\p{L}\p{N}]+/gu, "-")}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60000);
}
