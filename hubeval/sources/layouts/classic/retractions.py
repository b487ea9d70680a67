"""In the US hub, a team withdraws a forecast by keeping its rows and writing NULL for every value."""

from collections.abc import Sequence

import polars as pl

from hubeval.files.reading import Reading

_RETRACTED = "_retracted"


def with_retractions_marked(rows: pl.DataFrame) -> pl.DataFrame:
    """Before the values are parsed, when NULL can still be told from an empty cell."""
    if rows.schema["predicted"] != pl.String:
        return rows
    is_null = rows["predicted"].eq_missing("NULL")
    return rows.with_columns(is_null.alias(_RETRACTED)) if is_null.any() else rows


def without_retracted(reading: Reading, runs: pl.DataFrame, unit: Sequence[str]) -> pl.DataFrame:
    """A forecast with only some of its values NULL stays, to be reported for those."""
    if _RETRACTED not in runs.columns:
        return runs
    is_retracted = pl.col(_RETRACTED).fill_null(False).all().over("_file", "output_type", *unit)
    lines = runs.filter(is_retracted).select("_file", "_line", _rows=pl.int_ranges(pl.col("values").list.len()))
    cause = "a forecast whose values are all NULL is retracted, and is not read."
    reading.count_rows(lines.explode("_rows"), "retracted", cause)
    return runs.filter(~is_retracted).drop(_RETRACTED)
