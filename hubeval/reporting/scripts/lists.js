// Lists of values, and of rows.

const known = (value) => value !== null && value !== undefined;
/** @type {<T>(values: T[]) => T[]} */
const distinct = (values) => [...new Set(values)];

function ascending(a, b) {
  if (a < b) return -1;
  return a > b ? 1 : 0;
}

/** As a reader sorts names: the case of letters does not count, and Region 2 comes before Region 10. */
const byName = new Intl.Collator("en", { numeric: true }).compare;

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

/** The rows that have one of these values in the column, in the order of the values. */
function inOrderOf(values, /** @type {Row[]} */ rows, /** @type {keyof Row} */ column) {
  const groups = groupBy(rows, column);
  return values.flatMap((value) => groups.get(value) ?? []);
}

/** The value below which this share of the finite values lies. */
function percentile(values, share) {
  const sorted = Float64Array.from(values.filter(Number.isFinite)).sort();
  return sorted[Math.round(share * (sorted.length - 1))];
}

/** The usual distance between neighbours among sorted numbers. */
function stepOf(values, fallback) {
  const gaps = values.slice(1).map((value, i) => value - values[i]);
  return percentile(gaps, 0.5) ?? fallback;
}
