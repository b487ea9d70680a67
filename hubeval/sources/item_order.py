"""Putting each forecast's quantiles, samples or categories in order.

Most forecasts list their levels and labels as many others do. Each such pattern is ordered once.
"""

from collections.abc import Mapping, Sequence
from functools import reduce
from operator import or_

import numpy as np
import polars as pl

from hubeval.schema.bins import is_bin
from hubeval.schema.columns import SINGLE_TYPES

Categories = Mapping[tuple[str, str], Sequence[str]]
# Whether an item comes twice, and with different values; the first category that is not declared; whether a category
# has no name.
FINDINGS = ("_repeated", "_conflicting", "_stray", "_nameless")
_KIND = pl.col("output_type")


def group_numbers(groups: pl.Series, height: int) -> pl.Series:
    """From the rows of each group to the group of each row, which is null for a row that is in none."""
    numbers = np.repeat(np.arange(len(groups), dtype=np.uint32), groups.list.len().to_numpy())
    return pl.repeat(None, height, dtype=pl.UInt32, eager=True).scatter(groups.explode(empty_as_null=False), numbers)


def with_ordered_items(forecasts: pl.DataFrame, categories: Categories) -> pl.DataFrame:
    """The forecasts with their items sorted, repeated ones kept once, and the columns `FINDINGS`."""
    patterns = forecasts.select("output_type", "target_type", "levels", "labels")
    # Comparing neighbours is much quicker than hashing lists, and leaves few to hash.
    differs = reduce(or_, (column.slice(1).ne_missing(column.head(-1)) for column in patterns.rechunk()))
    starts = pl.Series([True]).append(differs)
    alike = patterns.filter(starts).with_row_index("_row").group_by(patterns.columns).agg("_row")
    numbers = group_numbers(alike["_row"], int(starts.sum())).gather(starts.cum_sum() - 1)
    own = _ordered(alike.drop("_row"), categories)[numbers]
    values, repeated = forecasts["values"], own["_repeats"].is_not_null()
    conflicting = pl.repeat(False, forecasts.height, eager=True)
    if repeated.any():
        later, earlier = (_taken(values.filter(repeated), own[name].drop_nulls()) for name in ("_repeats", "_firsts"))
        conflicting.scatter(repeated.arg_true(), later != earlier)
    return forecasts.with_columns(
        *own.select("levels", "labels", "_stray", "_nameless"),
        values=_taken(values, own["_place"]),
        _repeated=repeated,
        _conflicting=conflicting,
    )


def _taken(lists: pl.Series, places: pl.Series) -> pl.Series:
    """Of each list, the numbers at these places. A null place gives 0."""
    lengths, sizes = (each.list.len().to_numpy() for each in (lists, places))
    starts = pl.Series(np.repeat(lengths.cumsum(dtype=np.uint32) - lengths, sizes))
    numbers = lists.explode().gather(places.explode() + starts)
    row = pl.Series("_row", np.repeat(np.arange(len(sizes), dtype=np.uint32), sizes)).set_sorted()
    return numbers.fill_null(0).to_frame().group_by(row, maintain_order=True).agg(lists.name)[lists.name]


def _ordered(patterns: pl.DataFrame, categories: Categories) -> pl.DataFrame:
    """For each pattern, its items in order, each beside the `_place` that it had.

    The places in `_repeats` hold the same items as those in `_firsts`.
    """
    level, label, place = pl.col("levels"), pl.col("labels"), pl.col("_place")
    patterns = patterns.with_columns(_place=pl.int_ranges(level.list.len(), dtype=pl.UInt32)).with_row_index("_id")
    unlabelled = patterns.filter(label.is_null()).drop("labels").explode("levels", "_place")
    labelled = patterns.filter(label.is_not_null()).explode("levels", "labels", "_place")
    items, stray = _ranked(pl.concat([unlabelled, labelled], how="diagonal"), categories)
    # Samples without ids are all different draws. They follow those that are numbered.
    draw = pl.when((_KIND == "sample") & label.is_null()).then(place + 1 + level.max().fill_null(0)).otherwise(level)
    items = items.with_columns(levels=pl.when(~_KIND.is_in(SINGLE_TYPES)).then(draw))
    items = items.sort("_id", "levels", "labels", nulls_last=True)
    again = pl.all_horizontal(pl.col(name).eq_missing(pl.col(name).shift()) for name in ("_id", "levels", "labels"))
    items = items.with_columns(_again=again, _firsts=place.shift())
    lists = items.filter(~pl.col("_again")).group_by("_id").agg(level, label, place)
    repeats = items.filter("_again").group_by("_id").agg("_firsts", _repeats=place)
    strays = stray.group_by("_id").agg(_stray=label.min(), _nameless=label.has_nulls())
    found = lists.join(repeats, on="_id", how="left").join(strays, on="_id", how="left").sort("_id")
    return found.with_columns(pl.col("_nameless").fill_null(False))


def _ranked(items: pl.DataFrame, categories: Categories) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Give ordered categories their ranks as levels. Also returns the items that cannot be placed."""
    level, label = pl.col("levels"), pl.col("labels")
    pieces, strays = [], [items.clear()]
    for (kind, target), own in items.group_by("output_type", "target_type"):
        order = list(categories.get((kind, target), ()))
        if kind == "cdf" and not own["levels"].has_nulls():
            own = own.with_columns(labels=None)
        elif kind == "cdf" and not order:
            own = own.with_columns(levels=None)  # Dates and epiweeks sort as text.
        elif order:
            own = _in_declared_order(own, order, fill=kind == "pmf")
            strays.append(own.filter(level.is_null(), ~label.is_in(order).fill_null(False)))
        elif kind == "pmf":  # Only bins come with an order of their own.
            binned = is_bin(label).any() & level.is_not_null().all()
            own = own.with_columns(levels=pl.when(binned).then(level.rank("dense")).over("_id"))
        if kind in ("pmf", "cdf"):
            strays.append(
                own.cast({"levels": pl.Float64, "labels": pl.String}).filter(level.is_null() & label.is_null())
            )
        pieces.append(own.cast({"levels": pl.Float64, "labels": pl.String}))
    return pl.concat(pieces), pl.concat(strays)


def _in_declared_order(items: pl.DataFrame, order: list[str], fill: bool) -> pl.DataFrame:
    """A forecast with other categories has no levels, unless they are dates or numbers, which order themselves."""
    label, ranks = pl.col("labels"), {name: float(rank) for rank, name in enumerate(order, 1)}
    listed = label.is_in(order).fill_null(False).all().over("_id")
    value = label.str.to_date("%Y-%m-%d", strict=False).cast(pl.Float64).fill_null(label.cast(pl.Float64, strict=False))
    others = items.filter(~listed).with_columns(_value=value)
    ranked = pl.when(pl.col("_value").is_not_null().all()).then(pl.col("_value").rank("dense").cast(pl.Float64))
    others = others.with_columns(levels=ranked.over("_id")).drop("_value")
    items = items.filter(listed).with_columns(levels=label.replace_strict(ranks, default=None, return_dtype=pl.Float64))
    if fill:  # A category that is left out has no place, and so probability 0.
        every = pl.DataFrame({"labels": order, "levels": list(ranks.values())})
        every = items.select("_id", "output_type", "target_type").unique().join(every, how="cross")
        items = pl.concat([items, every.join(items, on=["_id", "labels"], how="anti")], how="diagonal")
    return pl.concat([items, others], how="diagonal")
