"""The shapes that a single table can have, brought to one: `output_type`, `output_type_id` and `predicted`."""

import polars as pl

from hubeval.files.keys import as_text, distinct, plain_label
from hubeval.files.numbers import is_missing
from hubeval.files.reading import Reading
from hubeval.schema.columns import OUTPUT_TYPES
from hubeval.sources.columns import ROW_NUMBERS
from hubeval.sources.tables.binned import bins_as_categories, with_own_order
from hubeval.sources.tables.roles import ITEMS
from hubeval.sources.tables.twin_columns import with_one_item_column
from hubeval.sources.tables.wide import INTERVAL, interval_bounds, is_wide, wide_columns, with_models_found
from hubeval.wording.findings import sources as findings

# Marks the rows whose output type follows from their having no level.
NO_LEVEL = "_no_level"


def standard_rows(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """Rows with no column that tells their output type get `point`, and `_guessed` true."""
    rows = with_models_found(reading, rows)
    if "_bin_start" in rows.columns:
        rows = bins_as_categories(reading, rows)
    if "lower" in rows.columns and "interval_range" not in rows.columns:
        rows = rows.with_columns(interval_range=pl.lit(reading.options.interval, pl.Float64))
    if "type" in rows.columns and "output_type" not in rows.columns:
        kinds = {kind.strip().lower() for kind in as_text(rows["type"]).unique().drop_nulls()} - {"na", ""}
        if kinds <= set(OUTPUT_TYPES) or ("quantile" in kinds and "quantile_level" in rows.columns):
            rows = rows.rename({"type": "output_type"})
    if {*ITEMS, "output_type_id", "interval_range"} & set(rows.columns):
        # Where a forecast takes several rows, a column that counts the rows would split it.
        rows = rows.drop(name for name in ROW_NUMBERS if name in rows.columns and rows[name].n_unique() == rows.height)
    if is_wide(rows):
        rows = wide_columns(reading, rows)
    elif not {*ITEMS, "output_type_id"} & set(rows.columns) and "interval_range" in rows.columns:
        rows = interval_bounds(reading, rows)
    rows = with_one_item_column(reading, rows)
    items = [name for name in ("output_type_id", *ITEMS) if name in rows.columns]
    # Only where the number is missing can the text be.
    rows = rows.with_columns(_blanked(rows, name) for name in items if rows[f"_{name}"].has_nulls())
    given = reading.options.output_type
    if "output_type" in rows.columns:
        kind = pl.col("output_type")
    elif not items:
        rows = rows.with_columns(_guessed=given is None)
        kind = pl.lit(given or "point")
    else:
        kind = _implied_type(items, given)
        if "quantile_level" in items and rows["quantile_level"].has_nulls():
            rows = rows.with_columns(pl.all_horizontal(pl.col(items).is_null()).alias(NO_LEVEL))
    rows = rows.with_columns(
        output_type=kind,
        output_type_id=pl.coalesce(*(pl.lit(as_text(rows[name])) for name in items), pl.lit(None, pl.String)),
        _output_type_id=pl.coalesce(*(f"_{name}" for name in items), pl.lit(None, pl.Float64)),
    )
    rows = _levels_in_percent(reading, rows)
    if "category_rank" in rows.columns:
        rows = with_own_order(rows)
    if "_oracle" in rows.columns:
        rows = _from_oracle(reading, rows)
    return _observations(rows.drop(*ITEMS, *(f"_{name}" for name in ITEMS), *INTERVAL, strict=False))


def _implied_type(items: list[str], given: str | None) -> pl.Expr:
    """A row's output type, by which of the columns `items` it fills. `given` is that of `--output-type`."""
    kind = pl.lit(given if given in ("point", "mean", "median", "binary") else "point")
    for name in items:
        implied = given if given in ("quantile", "sample", "pmf", "cdf") else ITEMS.get(name)
        kind = pl.when(pl.col(name).is_not_null()).then(pl.lit(implied, pl.String)).otherwise(kind)
    return kind


def _levels_in_percent(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """Divide by 100 the levels that are written as 25%, and all of a model in a file if most of them are above 1."""
    level = pl.col("_output_type_id")
    text = pl.col("output_type_id")
    quantile = pl.col("output_type").cast(pl.String).str.strip_chars().str.to_lowercase() == "quantile"
    improper = rows.filter((level > 1) | (level.is_null() & text.is_not_null()))
    if improper.filter(quantile).is_empty():
        return rows
    marked = text.str.extract(r"^\s*([\d.,]+)\s*%\s*$").str.replace(",", ".").cast(pl.Float64, strict=False)
    levels = level.filter(quantile).unique().drop_nulls()
    within = ["_file", "model"] if "model" in rows.columns else ["_file"]
    mostly = (((levels > 1).mean() > 0.5) & (levels.max() <= 100)).over(within)
    in_percent = rows.select(mostly.fill_null(False)).to_series()
    if in_percent.any():
        reading.tell(findings.levels_in_percent())
    percent = pl.coalesce(marked, pl.when(in_percent).then(level))
    return rows.with_columns(_output_type_id=pl.coalesce(pl.when(quantile).then(percent / 100), level))


def _from_oracle(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """Model output that was joined with oracle output, whose value for a category is 1 if that was observed."""
    kind = pl.col("output_type")
    oracle = pl.col("_oracle")
    cause = "a cdf's oracle_value is not read from a forecast table. Leave the column out, and give it with --truth."
    of_cdfs = rows.filter(kind == "cdf", oracle.is_not_null())
    reading.report(of_cdfs.unique("_file", keep="first"), "columns", cause, "file")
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
    only_numbers = others.to_frame("text").select(is_missing(pl.col("text")).all()).item()
    if only_numbers and not (rows["output_type"] == "pmf").any():
        return rows.drop("observed").rename({"_observed": "observed"})
    text = plain_label(pl.lit(_blanked(rows, "observed")).str.strip_chars())
    event = text.str.to_lowercase().replace_strict({"true": 1.0, "false": 0.0}, default=None, return_dtype=pl.Float64)
    return rows.with_columns(observed=pl.coalesce("_observed", event), _observed_text=text).drop("_observed")
