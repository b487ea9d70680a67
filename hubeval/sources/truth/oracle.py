"""Oracle output: the hubverse's form of truth, which any hub's or table's may take."""

from collections.abc import Sequence
from datetime import date

import polars as pl

from hubeval.files.keys import plain_label
from hubeval.schema.columns import TIE
from hubeval.schema.targets import Target
from hubeval.sources.truth.frames import item_columns, key_columns, latest

_ITEM = ("output_type", "output_type_id")


def without_provenance(rows: pl.DataFrame, day: date | None) -> pl.DataFrame:
    """In oracle output, `as_of` says where a row came from. It tells of versions only if a row comes again."""
    if "as_of" not in rows.columns or (day and (rows["as_of"] <= day).all()):
        return rows
    keys = item_columns(rows)
    again = rows.filter(rows.select(keys).hash_rows().is_duplicated())
    return rows if again.select(*keys, "as_of").n_unique() > again.select(keys).n_unique() else rows.drop("as_of")


def decode_oracle(rows: pl.DataFrame, targets: Sequence[Target] = (), cdfs: Sequence[str] = ()) -> pl.DataFrame:
    """Oracle output says which category, or which thresholds, hold the observation. Say what was observed instead.

    Rows that name no output type are of categories, but for the targets in `cdfs`.
    """
    if "output_type_id" not in rows.columns:
        return rows.drop("output_type", strict=False)
    if "output_type" not in rows.columns:
        guess = pl.when(pl.col("target_type").is_in(cdfs)).then(pl.lit("cdf")).otherwise(pl.lit("pmf"))
        rows = rows.with_columns(output_type=pl.when(pl.col("output_type_id").is_not_null()).then(guess))
    kind, item, hit = pl.col("output_type"), pl.col("output_type_id"), pl.col("observed") == 1
    keys = key_columns(rows)
    numbers = latest(rows.filter(~kind.is_in(["pmf", "cdf"]).fill_null(False)), keys)
    rows = latest(rows.filter(kind.is_in(["pmf", "cdf"])), [*keys, *_ITEM])
    hits = rows.filter(kind == "pmf", hit).with_columns(
        observed_label=plain_label(item), observed=pl.lit(None, pl.Float64)
    )
    # Only a target of a whole season, such as the week of its peak, can have several true categories.
    label = pl.col("observed_label")
    may_tie = pl.col("target_end_date").is_null() | label.str.contains(r"^\d{4}-\d\d-\d\d$")
    categories = hits.with_columns(
        pl.when(may_tie).then(label.unique().sort().str.join(TIE).over(keys)).otherwise(label)
    )
    threshold = item.cast(pl.Float64, strict=False)
    numeric = threshold.is_not_null().all()
    orders = sorted(((t.name, t.categories.get("cdf", [])) for t in targets), key=lambda order: len(order[1]))
    ranks = {f"{name}/{each}": rank for name, order in orders for rank, each in enumerate(order)}
    rank = (pl.col("target_type") + "/" + item).replace_strict(ranks, default=None, return_dtype=pl.Int32)
    thresholds = (
        rows.filter(kind == "cdf", pl.col("observed").is_not_null())
        .sort(threshold, rank, item)
        .group_by(keys)
        .agg(
            pl.col("_file", "_line", "truth_source").first(),
            # All that is known is the first threshold at or above the observation. It is no number to score others by.
            observed_label=item.filter(hit).first().fill_null(pl.when(numeric).then(pl.lit("inf"))),
        )
        .join(numbers.drop_nulls("observed"), on=keys, how="anti", nulls_equal=True)
    )
    return pl.concat([numbers, categories, thresholds], how="diagonal").drop(_ITEM)
