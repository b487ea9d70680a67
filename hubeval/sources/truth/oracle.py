"""Oracle output: the hubverse's form of truth, which any hub's or table's may take."""

from collections.abc import Sequence
from datetime import date

import polars as pl

from hubeval.files.keys import plain_label
from hubeval.schema.columns import TIE
from hubeval.schema.observations import is_published, latest
from hubeval.schema.targets import Target
from hubeval.sources.truth.frames import item_columns, key_columns

_ITEM = ("output_type", "output_type_id")
_KIND = pl.col("output_type")
_ID = pl.col("output_type_id")
_IS_TRUE = pl.col("observed") == 1


def without_provenance(rows: pl.DataFrame, day: date | None) -> pl.DataFrame:
    """In oracle output, `as_of` says where a row came from. It tells of versions only if a row comes again."""
    if "as_of" not in rows.columns:
        return rows
    if day and rows.select(is_published(pl.col("as_of"), day).all()).item():
        return rows
    keys = item_columns(rows)
    repeated = rows.filter(rows.select(keys).hash_rows().is_duplicated())
    has_versions = repeated.select(*keys, "as_of").n_unique() > repeated.select(keys).n_unique()
    return rows if has_versions else rows.drop("as_of")


def decode_oracle(rows: pl.DataFrame, targets: Sequence[Target] = (), cdfs: Sequence[str] = ()) -> pl.DataFrame:
    """Oracle output says which category, or which thresholds, hold the observation. Say what was observed instead.

    Rows that name no output type are of categories, but for the targets in `cdfs`.
    """
    if "output_type_id" not in rows.columns:
        return rows.drop("output_type", strict=False)
    if "output_type" not in rows.columns:
        guess = pl.when(pl.col("target_type").is_in(cdfs)).then(pl.lit("cdf")).otherwise(pl.lit("pmf"))
        rows = rows.with_columns(output_type=pl.when(pl.col("output_type_id").is_not_null()).then(guess))
    keys = key_columns(rows)
    numbers = latest(rows.filter(~_KIND.is_in(["pmf", "cdf"]).fill_null(False)), keys)
    rows = latest(rows.filter(_KIND.is_in(["pmf", "cdf"])), [*keys, *_ITEM])
    categories = _true_categories(rows, keys)
    thresholds = _first_thresholds(rows, keys, targets)
    thresholds = thresholds.join(numbers.drop_nulls("observed"), on=keys, how="anti", nulls_equal=True)
    return pl.concat([numbers, categories, thresholds], how="diagonal").drop(_ITEM)


def _true_categories(rows: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    rows = rows.filter(_KIND == "pmf", _IS_TRUE)
    rows = rows.with_columns(observed_label=plain_label(_ID), observed=pl.lit(None, pl.Float64))
    # Only a target of a whole season, such as the week of its peak, can have several true categories.
    label = pl.col("observed_label")
    may_tie = pl.col("target_end_date").is_null() | label.str.contains(r"^\d{4}-\d\d-\d\d$")
    return rows.with_columns(pl.when(may_tie).then(label.unique().sort().str.join(TIE).over(keys)).otherwise(label))


def _first_thresholds(rows: pl.DataFrame, keys: list[str], targets: Sequence[Target]) -> pl.DataFrame:
    """All that a cdf's rows tell is the first threshold at or above the observation. It is a label, and no number."""
    ranks = {}
    # Where a target is declared more than once, its longest list of thresholds gives their order.
    for target in sorted(targets, key=lambda target: len(target.categories.get("cdf", []))):
        for position, label in enumerate(target.categories.get("cdf", [])):
            ranks[f"{target.name}/{label}"] = position
    rank = (pl.col("target_type") + "/" + _ID).replace_strict(ranks, default=None, return_dtype=pl.Int32)
    threshold = _ID.cast(pl.Float64, strict=False)
    above_all = pl.when(threshold.is_not_null().all()).then(pl.lit("inf"))
    return (
        rows.filter(_KIND == "cdf", pl.col("observed").is_not_null())
        .sort(threshold, rank, _ID)
        .group_by(keys)
        .agg(
            pl.col("_file", "_line", "truth_source").first(),
            observed_label=_ID.filter(_IS_TRUE).first().fill_null(above_all),
        )
    )
