"""The shapes that a single table can have, brought to one: `output_type`, `output_type_id` and `predicted`."""

import re
from collections.abc import Sequence

import polars as pl

from hubeval.files.keys import as_text, distinct, plain_label
from hubeval.files.numbers import is_missing
from hubeval.files.reading import Reading
from hubeval.files.shape import Shape
from hubeval.schema.columns import OUTPUT_TYPES
from hubeval.sources.columns import FORECAST_ALIASES, KNOWN, ROW_NUMBERS, require, standard_names

# The column that says which item of a forecast a row holds, and the output type that it implies.
ITEMS = {"quantile_level": "quantile", "sample_id": "sample", "predicted_label": "pmf"}
INTERVAL = ("interval_range", "boundary", "lower", "upper")
# A wide table has a column for each bound or level, as in `lower_90` or `quantile_0.05`.
_WIDE = re.compile(r"(lower|upper)_?(\d+(?:\.\d+)?)|(?:quantile_?|q)(0?\.\d+)")
# Beside intervals, a column of such a name is a forecast too.
_CENTRES = ("median", "mean")


def table_shape(renames: dict[str, str]) -> Shape:
    def columns(found: Sequence[str]) -> dict[str, str]:
        mapping = standard_names([name for name in found if name != "n_levels"], FORECAST_ALIASES)
        names = set(mapping.values())
        if mapping.get("oracle_value") == "observed":
            mapping["oracle_value"] = "_oracle"
        if "predicted" not in names and renames.get("value") == "observed" and "observed" in found:
            return mapping | {"observed": "predicted"}  # That --column was meant for the truth file.
        wide = any(map(_WIDE.fullmatch, names))
        if (wide or {"lower", "upper"} <= names) and not names & {*ITEMS, "output_type_id"}:
            if not wide:
                require(["interval_range"], list(names), "Add it, with each interval's width in per cent, such as 90.")
            return mapping | {name: f"_wide_{name}" for name in names if _WIDE.fullmatch(name) or name in _CENTRES}
        if "predicted" not in names:
            remedy = "Name the column of forecast values with --column predicted=NAME. Observations go after --truth."
            require(["predicted"], found, remedy)
        return mapping

    numbers = ("predicted", "population", "lower", "upper", "interval_range", "category_rank", "_oracle")
    return Shape(
        KNOWN, columns, numbers, mixed=("observed", "output_type_id", *ITEMS), number_pattern=re.compile("_wide_.*")
    )


def standard_rows(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """Rows with no column that tells their output type get `point`, and `_guessed` true."""
    if "type" in rows.columns and "output_type" not in rows.columns:
        kinds = {kind.strip().lower() for kind in as_text(rows["type"]).unique().drop_nulls()} - {"na", ""}
        if kinds <= set(OUTPUT_TYPES) or ("quantile" in kinds and "quantile_level" in rows.columns):
            rows = rows.rename({"type": "output_type"})
    if {*ITEMS, "output_type_id", "interval_range"} & set(rows.columns):
        # Where a forecast takes several rows, a column that counts the rows would split it.
        rows = rows.drop(name for name in ROW_NUMBERS if name in rows.columns and rows[name].n_unique() == rows.height)
    if any(name.startswith("_wide_") for name in rows.columns):
        rows = _wide_columns(reading, rows)
    elif not {*ITEMS, "output_type_id"} & set(rows.columns) and "interval_range" in rows.columns:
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
    if "_oracle" in rows.columns:
        rows = _from_oracle(reading, rows)
    return _observations(rows.drop(*ITEMS, *(f"_{name}" for name in ITEMS), *INTERVAL, strict=False))


def _from_oracle(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """Model output that was joined with oracle output, whose value for a category is 1 if that was observed."""
    kind, oracle = pl.col("output_type"), pl.col("_oracle")
    cause = "a cdf's oracle_value is not read from a forecast table. Leave the column out, and give it with --truth."
    reading.report(rows.filter(kind == "cdf", oracle.is_not_null()), "columns", cause, "file")
    number = pl.when(~kind.is_in(["pmf", "cdf"])).then(oracle)
    text = pl.when(kind == "pmf", oracle == 1).then("output_type_id").otherwise(number.cast(pl.String))
    return rows.with_columns(observed=text, _observed=number).drop("_oracle")


def _blanked(rows: pl.DataFrame, name: str) -> pl.Series:
    text = as_text(rows[name])
    labels = text.filter(rows[f"_{name}"].is_null()).unique().drop_nulls().to_frame("text")
    missing = labels.filter(is_missing(pl.col("text")), pl.col("text").str.to_lowercase() != "none")["text"]
    return text.replace(missing, None) if len(missing) else text


def _observations(rows: pl.DataFrame) -> pl.DataFrame:
    """`observed` as a number, and as `_observed_text` wherever it may be a label."""
    if "observed" not in rows.columns:
        return rows
    others = distinct(as_text(rows["observed"].filter(~rows["_observed"].is_finite().fill_null(False))))
    if (
        others.to_frame("text").select(is_missing(pl.col("text")).all()).item()
        and not (rows["output_type"] == "pmf").any()
    ):
        return rows.drop("observed").rename({"_observed": "observed"})
    text = plain_label(pl.lit(_blanked(rows, "observed")).str.strip_chars())
    event = text.str.to_lowercase().replace_strict({"true": 1.0, "false": 0.0}, default=None, return_dtype=pl.Float64)
    return rows.with_columns(observed=pl.coalesce("_observed", event), _observed_text=text).drop("_observed")


def _wide_columns(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """One row for each filled cell of the columns that each hold one level, or a median, mean or point."""
    wide = [name for name in rows.columns if name.startswith("_wide_") or name == "predicted"]
    rest, pieces = rows.drop(*wide, *INTERVAL, "output_type", strict=False), []
    for name in wide:
        kind, level = {"predicted": ("point", None), "_wide_mean": ("mean", None)}.get(name, ("quantile", 0.5))
        if match := _WIDE.fullmatch(name.removeprefix("_wide_")):
            width = float(match[2] or 0)
            half = width / (2 if width < 1 else 200)
            level = float(match[3]) if match[3] else 0.5 + (half if match[1] == "upper" else -half)
        piece = rest.with_columns(
            predicted=rows[name], output_type=pl.lit(kind), quantile_level=pl.lit(level, pl.Float64)
        )
        pieces.append(piece.drop_nulls("predicted"))
    if "interval_range" in rows.columns:
        bounds = _interval_bounds(reading, rows.drop(wide)).drop(INTERVAL, strict=False).drop("_quantile_level")
        pieces.append(bounds.with_columns(output_type=pl.lit("quantile")))
    else:  # A row with no forecast in it may hold an observation.
        pieces.append(rest.filter(rows.select(pl.all_horizontal(pl.col(wide).is_null())).to_series()))
    return _once(pl.concat(pieces, how="diagonal")).with_columns(_quantile_level="quantile_level")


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
    cause = "boundary {boundary:quoted} is neither lower nor upper. Correct it."
    reading.report(rows.filter(width.is_not_null(), pl.col("quantile_level").is_null()), "level", cause, "file")
    # The interval of width 0 is the median, given twice or once.
    median = (width == 0).fill_null(False)
    medians = _once(rows.filter(median).drop_nulls("predicted").drop("boundary"))
    return pl.concat([rows.filter(~median), medians], how="diagonal")


def _once(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.unique([name for name in rows.columns if name != "_line"], keep="first", maintain_order=True)
