// Reading the data that the page holds. packing.py and precision.py write it.

/** @type {PageData} */
const REPORT = JSON.parse(document.getElementById("data").textContent);
const TARGET_OUTPUTS = REPORT.target_outputs;

/** @type {(table: PlainTable) => Table} */
const plainTable = ({ columns, values }) => ({
  height: values[0].length,
  columns: new Map(columns.map((name, i) => [name, (row) => values[i][row]])),
});

/** @type {WeakMap<Table | PlainTable, Map<string, Row[]>>} */
const rowsFound = new WeakMap();

/**
 * The rows of a table that have the values in `where`. They are kept, so they must not be changed.
 * @type {(table: Table | PlainTable | undefined, where?: object) => Row[]}
 */
function rowsOf(table, where = {}) {
  if (!table) return [];
  if (!rowsFound.has(table)) rowsFound.set(table, new Map());
  const found = rowsFound.get(table);
  const key = JSON.stringify(where);
  if (!found.has(key)) found.set(key, matchingRows("values" in table ? plainTable(table) : table, where));
  return found.get(key);
}

/** @type {(table: Table, where: object) => Row[]} */
function matchingRows({ height, columns }, where) {
  let numbers = new Uint32Array(height).map((_, number) => number);
  for (const [name, value] of Object.entries(where)) {
    const valueAt = columns.get(name);
    numbers = numbers.filter((number) => String(valueAt(number)) === value);
  }
  const rows = Array.from(numbers, () => ({}));
  for (const [name, valueAt] of columns) for (let i = 0; i < rows.length; i++) rows[i][name] = valueAt(numbers[i]);
  return rows;
}

const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/** The number that has this place among all those with so many digits, and at most so many decimals. */
function numberAt(place, digits, decimals) {
  const least = POWERS_OF_TEN[digits - 1];
  const decades = Math.max(0, Math.floor((Math.abs(place) - least) / (9 * least)));
  const mantissa = Math.sign(place) * (Math.abs(place) - 9 * least * decades);
  return decades < decimals ? mantissa / POWERS_OF_TEN[decimals - decades] : mantissa * 10 ** (decades - decimals);
}

function decoded(code, /** @type {PackedColumn} */ { texts, digits, decimals }) {
  if (code === 0) return null;
  const place = code > 0 ? code - 1 : code;
  if (texts) return texts[place];
  return digits ? numberAt(place, digits, decimals) : place;
}

/** `bytes` has the lowest byte of every code, then the next. `near` are the codes that these are counted from. */
function codesOf(/** @type {Uint8Array} */ bytes, height, /** @type {PackedColumn} */ { width, steps }, near) {
  const codes = new Float64Array(height);
  let code = 0;
  for (let row = 0; row < height; row++) {
    let unsigned = 0;
    for (let plane = width - 1; plane >= 0; plane--) unsigned = 256 * unsigned + bytes[plane * height + row];
    const signed = width && bytes[row] & 1 ? -(unsigned + 1) / 2 : unsigned / 2;
    code = steps ? code + signed : signed;
    codes[row] = near ? code + near[row] : code;
  }
  return codes;
}

/** @type {(bytes: Uint8Array) => Record<string, Table>} */
function tablesIn(bytes) {
  let start = bytes.indexOf("\n".charCodeAt(0)) + 1;
  /** @type {Record<string, {height: number, columns: PackedColumn[]}>} */
  const header = JSON.parse(new TextDecoder().decode(bytes.subarray(0, start)));
  /** @type {Record<string, Table>} */
  const tables = {};
  for (const [name, { height, columns }] of Object.entries(header)) {
    const allCodes = new Map();
    tables[name] = { height, columns: new Map() };
    for (const column of columns) {
      const codes = codesOf(bytes.subarray(start), height, column, allCodes.get(column.near));
      start += column.width * height;
      allCodes.set(column.name, codes);
      tables[name].columns.set(column.name, (row) => decoded(codes[row], column));
    }
  }
  return tables;
}

async function inflated(/** @type {Packed} */ text) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

const unpacked = new Map();

/** The tables in a compressed piece of the data, by name. @type {(text: Packed) => Promise<Record<string, Table>>} */
function unpack(text) {
  if (!text) return Promise.resolve({});
  if (!unpacked.has(text)) unpacked.set(text, inflated(text).then(tablesIn));
  return unpacked.get(text);
}

/** The same, with all the rows of each. @type {(text: Packed) => Promise<Tables<string>>} */
async function unpackRows(text) {
  const tables = Object.entries(await unpack(text));
  return Object.fromEntries(tables.map(([name, table]) => [name, rowsOf(table)]));
}
