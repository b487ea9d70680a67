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
from hubeval.sources.item_lines import LINES

Categories = Mapping[tuple[str, str], Sequence[str]]
# Whether an item comes twice, and with different values; the first category that is not declared; whether a category
# has no name.
FAULT_COLUMNS = ("_repeated", "_conflicting", "_stray", "_nameless")
# Where each value has its line: that of an item that comes for the second time.
REPEAT_LINE = "_repeat_line"
_KIND = pl.col("output_type")
_LEVEL = pl.col("levels")
_LABEL = pl.col("labels")


def group_numbers(groups: pl.Series, height: int) -> pl.Series:
    """From the rows of each group to the group of each row, which is null for a row that is in none."""
    numbers = np.repeat(np.arange(len(groups), dtype=np.uint32), groups.list.len().to_numpy())
    return pl.repeat(None, height, dtype=pl.UInt32, eager=True).scatter(groups.explode(empty_as_null=False), numbers)


def with_ordered_items(forecasts: pl.DataFrame, categories: Categories) -> pl.DataFrame:
    """The forecasts with their items sorted, repeated ones kept once, and the columns `FAULT_COLUMNS`."""
    patterns = forecasts.select("output_type", "target_type", "levels", "labels")
    # Comparing neighbours is much quicker than hashing lists, and leaves few to hash.
    differs = reduce(or_, (column.slice(1).ne_missing(column.head(-1)) for column in patterns.rechunk()))
    starts = pl.Series([True]).append(differs)
    alike = patterns.filter(starts).with_row_index("_row").group_by(patterns.columns).agg("_row")
    numbers = group_numbers(alike["_row"], int(starts.sum())).gather(starts.cum_sum() - 1)
    ordered = _ordered(alike.drop("_row"), categories)[numbers]
    values = forecasts["values"]
    repeated = ordered["_repeats"].is_not_null()
    conflicting = pl.repeat(False, forecasts.height, eager=True)
    if repeated.any():
        later = _taken(values.filter(repeated), ordered["_repeats"].drop_nulls())
        earlier = _taken(values.filter(repeated), ordered["_firsts"].drop_nulls())
        conflicting.scatter(repeated.arg_true(), later != earlier)
    if LINES in forecasts.columns:
        forecasts = _with_ordered_lines(forecasts, ordered)
    return forecasts.with_columns(
        *ordered.select("levels", "labels", "_stray", "_nameless"),
        values=_taken(values, ordered["_place"]),
        _repeated=repeated,
        _conflicting=conflicting,
    )


def _with_ordered_lines(forecasts: pl.DataFrame, ordered: pl.DataFrame) -> pl.DataFrame:
    """Also adds `REPEAT_LINE`. Of a forecast's repeats, one with another value comes first."""
    repeats = forecasts.select("values", LINES).hstack(ordered.select("_repeats", "_firsts")).with_row_index("_row")
    pairs = repeats.drop_nulls("_repeats").select(
        "_row",
        later=pl.col("values").list.gather(pl.col("_repeats")),
        earlier=pl.col("values").list.gather(pl.col("_firsts")),
        line=pl.col(LINES).list.gather(pl.col("_repeats")),
    )
    pairs = pairs.explode("later", "earlier", "line").sort(pl.col("later") == pl.col("earlier"), "line")
    firsts = pairs.unique("_row", keep="first")
    lines = repeats.select("_row").join(firsts, on="_row", how="left", maintain_order="left")["line"]
    return forecasts.with_columns(_taken(forecasts[LINES], ordered["_place"]), lines.alias(REPEAT_LINE))


def _taken(lists: pl.Series, places: pl.Series) -> pl.Series:
    """Of each list, the numbers at these places. A null place gives 0."""
    lengths = lists.list.len().to_numpy()
    sizes = places.list.len().to_numpy()
    starts = pl.Series(np.repeat(lengths.cumsum(dtype=np.uint32) - lengths, sizes))
    numbers = lists.explode().gather(places.explode() + starts)
    row = pl.Series("_row", np.repeat(np.arange(len(sizes), dtype=np.uint32), sizes)).set_sorted()
    return numbers.fill_null(0).to_frame().group_by(row, maintain_order=True).agg(lists.name)[lists.name]


def _ordered(patterns: pl.DataFrame, categories: Categories) -> pl.DataFrame:
    """For each pattern, its items in order, each beside the `_place` that it had.

    The places in `_repeats` hold the same items as those in `_firsts`.
    """
    place = pl.col("_place")
    patterns = patterns.with_columns(_place=pl.int_ranges(_LEVEL.list.len(), dtype=pl.UInt32)).with_row_index("_id")
    unlabelled = patterns.filter(_LABEL.is_null()).drop("labels").explode("levels", "_place")
    labelled = patterns.filter(_LABEL.is_not_null()).explode("levels", "labels", "_place")
    items, stray = _ranked(pl.concat([unlabelled, labelled], how="diagonal"), categories)
    # Samples without ids are all different draws. They follow those that are numbered.
    draw = pl.when((_KIND == "sample") & _LABEL.is_null()).then(place + 1 + _LEVEL.max().fill_null(0)).otherwise(_LEVEL)
    items = items.with_columns(levels=pl.when(~_KIND.is_in(SINGLE_TYPES)).then(draw))
    items = items.sort("_id", "levels", "labels", nulls_last=True)
    again = pl.all_horizontal(pl.col(name).eq_missing(pl.col(name).shift()) for name in ("_id", "levels", "labels"))
    items = items.with_columns(_again=again, _firsts=place.shift())
    lists = items.filter(~pl.col("_again")).group_by("_id").agg(_LEVEL, _LABEL, place)
    repeats = items.filter("_again").group_by("_id").agg("_firsts", _repeats=place)
    strays = stray.group_by("_id").agg(_stray=_LABEL.min(), _nameless=_LABEL.has_nulls())
    ordered = lists.join(repeats, on="_id", how="left").join(strays, on="_id", how="left").sort("_id")
    return ordered.with_columns(pl.col("_nameless").fill_null(False))


def _ranked(items: pl.DataFrame, categories: Categories) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Give ordered categories their ranks as levels. Also returns the items that cannot be placed."""
    pieces = []
    strays = [items.clear()]
    for (kind, target), group in items.group_by("output_type", "target_type"):
        order = list(categories.get((kind, target), ()))
        if kind == "cdf" and not group["levels"].has_nulls():
            group = group.with_columns(labels=None)
        elif kind == "cdf" and not order:
            group = group.with_columns(levels=None)  # Dates and epiweeks sort as text.
        elif order:
            group = _in_declared_order(group, order, fill=kind == "pmf")
            strays.append(group.filter(_LEVEL.is_null(), ~_LABEL.is_in(order).fill_null(False)))
        elif kind == "pmf":  # Only bins come with an order of their own.
            binned = is_bin(_LABEL).any() & _LEVEL.is_not_null().all()
            group = group.with_columns(levels=pl.when(binned).then(_LEVEL.rank("dense")).over("_id"))
        group = group.cast({"levels": pl.Float64, "labels": pl.String})
        if kind in ("pmf", "cdf"):
            strays.append(group.filter(_LEVEL.is_null() & _LABEL.is_null()))
        pieces.append(group)
    return pl.concat(pieces), pl.concat(strays)


def _in_declared_order(items: pl.DataFrame, order: list[str], fill: bool) -> pl.DataFrame:
    """A forecast with other categories has no levels, unless they are dates or numbers, which order themselves."""
    ranks = {name: float(rank) for rank, name in enumerate(order, 1)}
    listed = _LABEL.is_in(order).fill_null(False).all().over("_id")
    as_date = _LABEL.str.to_date("%Y-%m-%d", strict=False).cast(pl.Float64)
    value = as_date.fill_null(_LABEL.cast(pl.Float64, strict=False))
    others = items.filter(~listed).with_columns(_value=value)
    ranked = pl.when(pl.col("_value").is_not_null().all()).then(pl.col("_value").rank("dense").cast(pl.Float64))
    others = others.with_columns(levels=ranked.over("_id")).drop("_value")
    items = items.filter(listed).with_columns(
        levels=_LABEL.replace_strict(ranks, default=None, return_dtype=pl.Float64)
    )
    if fill:  # A category that is left out has no place, and so probability 0.
        declared = pl.DataFrame({"labels": order, "levels": list(ranks.values())})
        declared = items.select("_id", "output_type", "target_type").unique().join(declared, how="cross")
        items = pl.concat([items, declared.join(items, on=["_id", "labels"], how="anti")], how="diagonal")
    return pl.concat([items, others], how="diagonal")
