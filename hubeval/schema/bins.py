"""Categories that are ranges of numbers, written as `[1.1,1.2)` or `(0,10]`."""

import polars as pl

from hubeval.schema.columns import LEVEL_DECIMALS, TIE

_BIN = r"^([\[(])\s*([-+\d.eEinfI]+)\s*,\s*([-+\d.eEinfI]+)\s*([\])])$"


def is_bin(label: pl.Expr) -> pl.Expr:
    return label.str.contains(_BIN)


def edges(label: pl.Expr) -> tuple[pl.Expr, pl.Expr]:
    """Null for a label that is no bin."""
    lower, upper = (label.str.extract(_BIN, group).cast(pl.Float64, strict=False) for group in (2, 3))
    return lower, upper


def has_bins() -> pl.Expr:
    return (pl.col("output_type") == "pmf") & is_bin(pl.col("labels").list.first()).fill_null(False)


def has_numbered_categories() -> pl.Expr:
    is_number = pl.element().cast(pl.Float64, strict=False).is_not_null()
    return (pl.col("output_type") == "pmf") & pl.col("labels").list.eval(is_number).list.any().fill_null(False)


def into_bins(forecasts: pl.DataFrame) -> pl.DataFrame:
    """An `observed_label` that is a number becomes the forecast's bin that holds it, or its category that spells the
    number otherwise, as 0.50 does 0.5. One that is in no bin stays."""
    text = pl.col("observed_label")
    is_unlisted_number = text.cast(pl.Float64, strict=False).is_not_null() & ~pl.col("labels").list.contains(text)
    to_place = has_bins() | ((pl.col("output_type") == "pmf") & is_unlisted_number)
    binned = forecasts.with_row_index("_row").filter(to_place).select("_row", "labels", "observed_label")
    if binned.is_empty():
        return forecasts
    label = pl.col("labels")
    items = binned.with_columns(text.str.split(TIE)).explode("observed_label").explode("labels")
    number = text.cast(pl.Float64, strict=False).round(LEVEL_DECIMALS)
    lower, upper = edges(label)
    has_edges = is_bin(label).any().over("_row")
    above = (number > lower) | ((number == lower) & label.str.starts_with("["))
    below = (number < upper) | ((number == upper) & label.str.ends_with("]"))
    same = number == label.cast(pl.Float64, strict=False).round(LEVEL_DECIMALS)
    matches = (
        items.filter((above & below) | (same & ~has_edges))
        .group_by("_row")
        .agg(label.unique(maintain_order=True).str.join(TIE))
    )
    matches = matches.sort("_row")
    return forecasts.with_columns(forecasts["observed_label"].clone().scatter(matches["_row"], matches["labels"]))
