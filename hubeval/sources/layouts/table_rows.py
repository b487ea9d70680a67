"""The shapes that a single table can have, brought to one: `output_type`, `output_type_id` and `predicted`."""

from collections.abc import Sequence

import polars as pl

from hubeval.schema.columns import OUTPUT_TYPES
from hubeval.sources.columns import FORECAST_ALIASES, KNOWN, require, standard_names
from hubeval.sources.files.keys import as_text
from hubeval.sources.files.numbers import is_missing
from hubeval.sources.files.rows import Shape
from hubeval.sources.problems import quoted
from hubeval.sources.reading import Reading

# The column that says which item of a forecast a row holds, and the output type that it implies.
ITEMS = {"quantile_level": "quantile", "sample_id": "sample", "predicted_label": "pmf"}
INTERVAL = ("interval_range", "boundary", "lower", "upper")


def table_shape(renames: dict[str, str]) -> Shape:
    def columns(found: Sequence[str]) -> dict[str, str]:
        mapping = standard_names([name for name in found if name != "n_levels"], FORECAST_ALIASES)
        names = set(mapping.values())
        if "predicted" not in names and renames.get("value") == "observed" and "observed" in found:
            return mapping | {"observed": "predicted"}  # That --column was meant for the truth file.
        if {"lower", "upper"} <= names and not names & {*ITEMS, "output_type_id"}:
            require(["interval_range"], list(names), "Add it, with each interval's width in per cent, such as 90.")
        elif "predicted" not in names:
            remedy = "Name the column of forecast values with --column predicted=NAME. Observations go after --truth."
            require(["predicted"], found, remedy)
        return mapping

    numbers = ("predicted", "population", "lower", "upper", "interval_range", "category_rank")
    return Shape(KNOWN, columns, numbers, mixed=("observed", "output_type_id", *ITEMS))


def standard_rows(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """Rows with no column that tells their output type get `point`, and `_guessed` true."""
    if "type" in rows.columns and "output_type" not in rows.columns:
        kinds = {kind.strip().lower() for kind in as_text(rows["type"]).unique().drop_nulls()} - {"na", ""}
        if kinds <= set(OUTPUT_TYPES):
            rows = rows.rename({"type": "output_type"})
    if not {*ITEMS, "output_type_id"} & set(rows.columns) and "interval_range" in rows.columns:
        rows = _interval_bounds(reading, rows)
    items = [name for name in ("output_type_id", *ITEMS) if name in rows.columns]
    # Only where the number is missing can the text be.
    rows = rows.with_columns(_blanked(rows, name) for name in items if rows[f"_{name}"].has_nulls())
    given = reading.options.output_type
    kind = pl.lit(given if given in ("point", "mean", "median", "binary") else "point")
    for name in items:
        implied = given if given in ("quantile", "sample", "pmf", "cdf") else ITEMS.get(name)
        kind = pl.when(pl.col(name).is_not_null()).then(pl.lit(implied, pl.String)).otherwise(kind)
    if "output_type" in rows.columns:
        kind = pl.col("output_type")
    elif not items:
        rows = rows.with_columns(_guessed=given is None)
        kind = pl.lit(given or "point")
    rows = rows.with_columns(
        output_type=kind,
        output_type_id=pl.coalesce(*(pl.lit(as_text(rows[name])) for name in items), pl.lit(None, pl.String)),
        _output_type_id=pl.coalesce(*(f"_{name}" for name in items), pl.lit(None, pl.Float64)),
    )
    return _observations(rows.drop(*ITEMS, *(f"_{name}" for name in ITEMS), *INTERVAL, strict=False))


def _blanked(rows: pl.DataFrame, name: str) -> pl.Series:
    text = as_text(rows[name])
    labels = text.filter(rows[f"_{name}"].is_null()).unique().drop_nulls().to_frame("text")
    missing = labels.filter(is_missing(pl.col("text")), pl.col("text").str.to_lowercase() != "none")["text"]
    return text.replace(missing, None) if len(missing) else text


def _observations(rows: pl.DataFrame) -> pl.DataFrame:
    """`observed` as a number, and as `_observed_text` wherever it may be a label."""
    if "observed" not in rows.columns:
        return rows
    if rows["_observed"].is_finite().all(ignore_nulls=False) and not (rows["output_type"] == "pmf").any():
        return rows.drop("observed").rename({"_observed": "observed"})
    text = pl.lit(_blanked(rows, "observed")).str.strip_chars()
    event = text.str.to_lowercase().replace_strict({"true": 1.0, "false": 0.0}, default=None, return_dtype=pl.Float64)
    return rows.with_columns(observed=pl.coalesce("_observed", event), _observed_text=text).drop("_observed")


def _interval_bounds(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """Central intervals, long or wide, as quantiles."""
    width = pl.col("interval_range")
    widths = rows["interval_range"].drop_nulls()
    if len(widths) and (widths < 1).all() and (widths > 0).any():
        rows = rows.with_columns(width * 100)  # Shares, as 0.9 for the 90% interval.
    if "boundary" not in rows.columns and "lower" in rows.columns:
        rest = rows.drop("lower", "upper", "predicted", strict=False)
        sides = [rest.with_columns(boundary=pl.lit(side), predicted=rows[side]) for side in ("lower", "upper")]
        if "predicted" in rows.columns:  # A point forecast beside the interval.
            rest = rest.with_columns(interval_range=pl.lit(None, pl.Float64), predicted=rows["predicted"])
            sides.append(_once(rest.drop_nulls("predicted")))
        rows = pl.concat(sides, how="diagonal")
    elif "boundary" not in rows.columns:
        rows = rows.with_columns(boundary=pl.lit(None, pl.String))
    side = pl.col("boundary").cast(pl.String).str.strip_chars().str.to_lowercase()
    sign = side.replace_strict({"lower": -1.0, "upper": 1.0}, default=None, return_dtype=pl.Float64)
    level = pl.when(width == 0).then(0.5).otherwise(0.5 + sign * width / 200)
    rows = rows.with_columns(quantile_level=level, _quantile_level=level)
    reading.report(
        rows.filter(width.is_not_null(), pl.col("quantile_level").is_null()),
        "level",
        lambda row: f"boundary {quoted(row['boundary'] or '')} is neither lower nor upper. Correct it.",
        "file",
    )
    # The interval of width 0 is the median, given twice or once.
    median = (width == 0).fill_null(False)
    medians = _once(rows.filter(median).drop_nulls("predicted").drop("boundary"))
    return pl.concat([rows.filter(~median), medians], how="diagonal")


def _once(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.unique([name for name in rows.columns if name != "_line"], keep="first", maintain_order=True)
