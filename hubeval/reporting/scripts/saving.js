// Files for the reader to keep.

function download(name, extension, /** @type {Blob} */ file) {
  const href = URL.createObjectURL(file);
  const stem = name.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "");
  el("a", { href, download: `${stem}.${extension}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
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

/** Each record has its values by their headings. The mark at the start tells a spreadsheet that this is UTF-8. */
function saveCsv(name, /** @type {object[]} */ records) {
  const headings = distinct(records.flatMap(Object.keys));
  const lines = [headings, ...records.map((record) => headings.map((heading) => record[heading]))];
  const text = lines.map((line) => `${line.map(csvCell).join(",")}\n`).join("");
  const mark = /\P{ASCII}/u.test(text) ? "\ufeff" : "";
  download(name, "csv", new Blob([mark, text], { type: "text/csv" }));
}
