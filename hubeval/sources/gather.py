"""From one row a value to one row a run of values that share their keys, which is most often a whole forecast.

Keys are still raw text here. They are parsed afterwards, on far fewer rows, and `assemble` then joins what belongs
together.
"""

import numpy as np
import polars as pl

from hubeval.schema.columns import OUTPUT_TYPES
from hubeval.schema.frames import LEVEL_DECIMALS
from hubeval.sources.files.keys import as_text, plain_label
from hubeval.sources.files.numbers import is_missing
from hubeval.sources.problems import quoted
from hubeval.sources.reading import Reading

LABELLED = ("sample", "pmf", "cdf")


def gather(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """`rows` has `output_type`, `output_type_id` and its numbers `_output_type_id`, `predicted`, and any keys."""
    rows = _without_blank_rows(rows)
    kinds = as_text(rows["output_type"])
    changes = kinds.filter(kinds.ne_missing(kinds.shift()))
    spelled = {kind: kind.strip().lower() for kind in changes.unique().drop_nulls()}
    if any(old != new for old, new in spelled.items()):
        kinds = kinds.replace(spelled)
    rows = rows.with_columns(kinds, levels=pl.col("_output_type_id").round(LEVEL_DECIMALS), values="predicted")
    if kinds.has_nulls() or not set(spelled.values()) <= set(OUTPUT_TYPES):
        known = kinds.is_in(OUTPUT_TYPES).fill_null(False)
        reading.report(
            rows.filter(~known),
            "output type",
            lambda row: f"{quoted(row['output_type'] or '')} is no output type. Use one of {', '.join(OUTPUT_TYPES)}.",
            "file",
        )
        rows = rows.filter(known)
    rows = _checked_levels(reading, rows)
    lists = ["levels", "values"]
    if set(spelled.values()) & set(LABELLED):
        label = pl.lit(as_text(rows["output_type_id"])).str.strip_chars()
        label = plain_label(label) if "pmf" in spelled.values() else label
        unlabelled = ~pl.col("output_type").is_in(LABELLED) | label.is_in(["", "NA"])
        rows = rows.with_columns(labels=pl.when(~unlabelled).then(label))
        lists.append("labels")
    keys = [
        name for name in rows.columns if name not in (*lists, "_line", "predicted", "output_type_id", "_output_type_id")
    ]
    return rows.group_by(keys, maintain_order=True).agg(*lists, pl.col("_line").first())


def _without_blank_rows(rows: pl.DataFrame) -> pl.DataFrame:
    if not rows["predicted"].has_nulls():
        return rows
    cells = [pl.col(name).cast(pl.String).str.strip_chars() != "" for name in rows.columns if not name.startswith("_")]
    return rows.filter(pl.any_horizontal(cells).fill_null(False))


def _checked_levels(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """Report quantiles without a proper level. Their values become NaN, which marks a forecast as reported."""
    levels = rows["levels"].to_numpy()
    improper = np.flatnonzero(~((levels >= 0) & (levels <= 1)))
    wrong = improper[(rows["output_type"][improper] == "quantile").to_numpy()]
    if not len(wrong):
        return rows
    found = rows[wrong].with_columns(text=pl.col("output_type_id").cast(pl.String))
    reading.report(
        found.with_columns(missing=is_missing(pl.col("text"))),
        "level",
        lambda row: (
            "a quantile has no level. Give it one from 0 to 1."
            if row["missing"]
            else f"level {quoted(row['text'])} is not a number from 0 to 1. Correct it."
        ),
        "file",
    )
    return rows.with_columns(rows["values"].clone().scatter(wrong, float("nan")))
