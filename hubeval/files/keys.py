"""Text, dates and horizons in the columns that name a forecast or an observation."""

import re
from collections.abc import Collection, Sequence

import polars as pl

from hubeval.files.dates import settle
from hubeval.files.numbers import is_missing
from hubeval.files.reading import Reading
from hubeval.schema.columns import DATES
from hubeval.schema.spreadsheet import restore

# In these, NA is a name (Namibia) and not a missing value.
NAMES = ("location", "location_name", "model")
_TIDY = re.compile(r"(?!'|NA$)[!-~]([ -~]*[!-~])?")
NUMBERS = ("population", "observed")


def as_text(column: pl.Series) -> pl.Series:
    """Any column as text, a whole float without its `.0`."""
    if column.dtype.is_float():
        return column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    return column.cast(pl.String)


def distinct(column: pl.Series) -> pl.Series:
    """`unique`, quicker where equal values mostly stand together, as keys do."""
    later = column[1:]
    return later.filter(later.ne_missing(column[:-1])).append(column[:1]).unique()


def plain_label(text: pl.Expr) -> pl.Expr:
    """The category 2.0 is the category 2."""
    return text.str.replace(r"^(-?\d+)\.0+$", "${1}")


def tidy_text(rows: pl.DataFrame, names: Collection[str] = NAMES, unprotect: bool = False) -> pl.DataFrame:
    """The text columns trimmed, with null for a missing value. A column that is tidy is not rewritten."""
    for name, dtype in rows.schema.items():
        dated = (dtype == pl.Date and name == "as_of") or (dtype in (pl.Date, pl.String) and name in DATES)
        if name.startswith("_") or name in NUMBERS or dtype.is_nested() or dated:
            continue
        column = as_text(rows[name])
        values = distinct(column)
        if len(values) < 1000 and all(_TIDY.fullmatch(value) for value in values.to_list() if value is not None):
            if dtype != pl.String:
                rows = rows.with_columns(column)
            continue
        text = pl.col("old").str.strip_chars().str.normalize("NFC")
        if unprotect:
            text = restore(text)
        missing = text == "" if name in names else text.is_in(["", "NA"])
        changes = values.to_frame("old").with_columns(new=pl.when(~missing).then(text))
        changes = changes.filter(pl.col("old").ne_missing(pl.col("new")))
        rows = rows.with_columns(column.replace(changes["old"], changes["new"]) if changes.height else column)
    return rows


def folded(text: pl.Expr) -> pl.Expr:
    """What the spellings of one name have in common."""
    return text.str.normalize("NFKC").str.to_lowercase().str.strip_chars_end(".,;").str.replace_all(r"\s", "")


def report_spellings(reading: Reading, rows: pl.DataFrame, columns: Sequence[str]) -> None:
    """Warn where a file spells a name in two ways, such as `Cases` and `CASES`: that would split a forecast in two."""
    plain = folded(pl.col("text"))
    for name in columns:
        texts = distinct(rows[name]) if rows[name].dtype == pl.String else pl.Series()
        if len(texts) > 1 and texts.to_frame("text").select(plain.is_duplicated().any()).item():
            spelled = rows.group_by("_file", text=name).agg(pl.col("_line").min(), _rows=pl.len())
            usual = pl.col("text").sort_by("_rows", "text").last().over("_file", plain)
            other = spelled.with_columns(_usual=usual).filter(pl.col("text") != pl.col("_usual"))
            cause = "{name} {text:quoted} and {_usual:quoted} are read as two names. If they are one, use one spelling."
            reading.report(other, "spelling", cause, "nothing", name=name)


def parse_dates(reading: Reading, rows: pl.DataFrame, columns: Sequence[str]) -> pl.DataFrame:
    """The rows with these columns as dates. Rows whose dates cannot be read are reported, and make their file bad."""
    columns = [name for name in columns if name in rows and rows[name].dtype == pl.String]
    if not columns:
        return rows
    iso = rows.select(pl.col(columns).str.to_date("%Y-%m-%d", strict=False))
    not_iso = {
        name: rows[name].is_not_null() & (iso[name].is_null() | (rows[name].str.len_bytes() != 10)) for name in columns
    }
    if not any(mask.any() for mask in not_iso.values()):
        return rows.with_columns(iso)
    cells = pl.concat([rows.filter(mask).select("_file", "_line", text=name) for name, mask in not_iso.items()])
    cells = cells.filter(~is_missing(pl.col("text"))).group_by("_file", "text").agg(pl.col("_line").min())
    table = _settled_dates(reading, cells)
    reading.report(table.drop_nulls("_cause"), "date", "{_cause}", "file")
    unreadable = pl.repeat(False, rows.height, eager=True)
    for name in columns:
        read = rows.select("_file", text=name).join(table, on=["_file", "text"], how="left", maintain_order="left")
        rows = rows.with_columns(read["_date"].zip_with(not_iso[name], iso[name]).alias(name))
        unreadable |= read["_cause"].is_not_null()
    return rows.filter(~unreadable)


def _settled_dates(reading: Reading, cells: pl.DataFrame) -> pl.DataFrame:
    """Each `text` of each file, with its `_date` or else the `_cause` why it has none."""
    settled: list[tuple[object, ...]] = []
    for (file,), in_file in cells.group_by("_file"):
        dates, causes = settle(in_file["text"], reading.options.date_order, reading.files[file].round)
        settled += [(file, text, dates.get(text), causes.get(text)) for text in in_file["text"]]
    schema = {"_file": pl.UInt32, "text": pl.String, "_date": pl.Date, "_cause": pl.String}
    return pl.DataFrame(settled, schema=schema, orient="row").join(cells, on=["_file", "text"])


def parse_horizon(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    if rows.schema.get("horizon") != pl.String:
        return rows
    plain = rows["horizon"].cast(pl.Int32, strict=False)
    if plain.null_count() == rows["horizon"].null_count():
        return rows.drop("horizon").with_columns(plain)
    number = pl.col("horizon").str.replace("\u2212", "-").str.replace(r",0*$", "").cast(pl.Float64, strict=False)
    whole = pl.when(number == number.floor()).then(number).cast(pl.Int32, strict=False)
    rows = rows.with_columns(_horizon=whole)
    if rows["_horizon"].null_count() > rows["horizon"].null_count():
        wrong = pl.col("_horizon").is_null() & ~is_missing(pl.col("horizon"))
        cause = "horizon {horizon:quoted} is not a whole number. Correct it."
        reading.report(rows.filter(wrong), "horizon", cause, "file")
        rows = rows.filter(~wrong)
    return rows.drop("horizon").rename({"_horizon": "horizon"})


def restore_zeros(rows: pl.DataFrame, column: str, known: Collection[str]) -> pl.DataFrame:
    """Codes that lost their leading zeros as numbers, such as location 1 for 01, matched to the known ones."""
    padded = {code.lstrip("0"): code for code in known if code.isdigit() and code.startswith("0") and code.strip("0")}
    lost = {short: code for short, code in padded.items() if short not in known}
    if not lost or column not in rows.columns or not rows[column].is_in(list(lost)).any():
        return rows
    return rows.with_columns(pl.col(column).replace(lost))


def require_keys(reading: Reading, rows: pl.DataFrame, columns: Sequence[str]) -> pl.DataFrame:
    """The rows that have all these keys. The others are reported, and make their file bad."""
    if not any(rows[name].has_nulls() for name in columns):
        return rows
    empty = rows.with_columns(_key=pl.coalesce(pl.when(pl.col(name).is_null()).then(pl.lit(name)) for name in columns))
    reading.report(empty.drop_nulls("_key"), "missing key", "{_key} is empty. Fill it in.", "file")
    return rows.drop_nulls(columns)
