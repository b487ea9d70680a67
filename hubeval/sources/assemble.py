"""From gathered runs to checked forecasts: one row each, in order, without repeats. Every layout ends here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from hubeval.files.keys import report_spellings
from hubeval.files.reading import Reading
from hubeval.schema.columns import LISTS, SINGLE_TYPES, UNIT
from hubeval.schema.key_hashes import KeyHashes
from hubeval.sources.item_lines import LINES, at_place, first_place, out_of_order
from hubeval.sources.item_order import FAULT_COLUMNS, REPEAT_LINE, Categories, with_ordered_items
from hubeval.wording.findings import sources as findings

# How far a forecast's probabilities may be from adding up to 1: enough for rounding, too little for a lost category.
SUM_TOLERANCE = 0.011

_KIND = pl.col("output_type")


@dataclass(frozen=True)
class _Checker:
    """Reports problems of single forecasts, which it names by their `keys`."""

    reading: Reading
    keys: list[str]

    def drop(
        self, forecasts: pl.DataFrame, wrong: pl.Expr, kind: str, cause: str, value: pl.Expr | None = None
    ) -> pl.DataFrame:
        """`value` tells which of a wrong forecast's values is to blame, as an expression of `pl.element()`."""
        if value is not None and LINES in forecasts.columns:
            mask = forecasts.select(wrong).to_series().fill_null(False)
            self.drop(
                at_place(forecasts.filter(mask), first_place("values", value)), pl.repeat(True, pl.len()), kind, cause
            )
            return forecasts.filter(~mask)
        return self.reading.drop(forecasts, wrong, kind, "the forecast for {_named} " + cause, _keys=self.keys)

    def report_kept(self, forecasts: pl.DataFrame, kind: str, cause: str) -> None:
        self.reading.report(forecasts, kind, "the forecast for {_named} " + cause, "nothing", _keys=self.keys)


def assemble(
    reading: Reading,
    runs: pl.DataFrame,
    unit: Sequence[str],
    categories: Categories,
    whole_files: bool = True,
) -> pl.DataFrame:
    """`categories` gives the order of labels, by output type and target type. With `whole_files`, as in a hub, a
    forecast may not be split over files, and needs a value at every level that it lists."""
    keys = ["model", "output_type", *unit]
    check = _Checker(reading, keys)
    runs = reading.without_bad_files(runs)
    # In a hub, a model's name is its folder's.
    report_spellings(reading, runs, unit if whole_files else ["model", *unit])
    if "labels" not in runs.columns:
        runs = runs.with_columns(labels=pl.lit(None, pl.List(pl.String)))
    forecasts = _join_runs(check, runs, keys)
    forecasts = _without_gaps(check, forecasts, padded=not whole_files)
    in_order = _KIND.is_in(SINGLE_TYPES) & (pl.col("values").list.len() == 1)
    in_order |= (_KIND == "quantile") & ~_any_step(forecasts, "quantile", "levels", np.less_equal)
    ordered = forecasts.select(in_order).to_series()
    if not ordered.all():
        rest = _put_in_order(check, forecasts.filter(~ordered), categories, whole_files)
        forecasts = pl.concat([forecasts.filter(ordered), rest], how="diagonal", rechunk=True)
    if "_longest" in forecasts.columns and whole_files:
        cause = "is partly in this file and partly in another of the same round. Remove the outdated file."
        forecasts = check.drop(forecasts, pl.col("values").list.len() > pl.col("_longest"), "two files", cause)
    forecasts = _check_values(check, forecasts.drop("_longest", strict=False)).drop(LINES, strict=False)
    usual = (*UNIT, "scenario_id", *reading.options.unit)
    if further := [name for name in unit if name not in usual and not name.startswith("_")]:
        _report_pieces(reading, forecasts, keys, further)
    numbered = (_KIND == "quantile") | (_KIND.is_in(["pmf", "cdf"]) & pl.col("levels").list.first().is_not_null())
    labelled = _KIND.is_in(["sample", "pmf", "cdf"]) & pl.col("labels").list.first().is_not_null()
    return forecasts.with_columns(
        levels=pl.when(numbered).then("levels"),
        labels=pl.when(labelled).then("labels"),
        n_levels=pl.col("values").list.len().cast(pl.Int32),
    )


def _any_step(
    forecasts: pl.DataFrame, kind: str, column: str, compare: Callable[[Any, Any], NDArray[np.bool_]]
) -> pl.Series:
    """For each forecast of this output type, whether `compare(item, the item before it)` holds anywhere in a list."""
    of_kind = forecasts["output_type"] == kind
    if not of_kind.any():
        return of_kind
    lists = forecasts[column]
    items = lists.explode().to_numpy()
    ends = lists.list.len().to_numpy().cumsum()
    steps = compare(items[1:], items[:-1])
    steps[ends[:-1] - 1] = False
    holds = np.zeros(len(lists), bool)
    holds[np.searchsorted(ends, np.flatnonzero(steps), side="right")] = True
    return of_kind & pl.Series(holds)


def _join_runs(check: _Checker, runs: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    # Equal hashes only nominate rows: the grouping below is on the keys themselves.
    split = runs.select(keys).hash_rows().is_duplicated()
    if not split.any():
        return runs
    lists = [name for name in (*LISTS, LINES) if name in runs.columns]
    others = [name for name in runs.columns if name not in (*keys, *lists)]
    observed = [name for name in ("observed", "observed_label") if name in others]
    joined = (
        runs.filter(split)
        .sort("_file", "_line")
        .group_by(keys, maintain_order=True)
        .agg(
            *(pl.col(name).explode(keep_nulls=False) for name in lists),
            *(pl.col(name).first() if name.startswith("_") else pl.col(name).min() for name in others),
            _longest=pl.when(pl.col("_file").n_unique() > 1).then(pl.col("values").list.len().max()),
            _doubled=pl.any_horizontal(False, *(pl.col(name).drop_nulls().n_unique() > 1 for name in observed)),
        )
        .with_columns(labels=pl.when(pl.col("labels").list.len() == pl.col("values").list.len()).then("labels"))
    )
    cause = "has two different observations. Keep one; if a column tells two forecasts apart, add it to --unit."
    joined = check.drop(joined, pl.col("_doubled"), "two observations", cause)
    return pl.concat([runs.filter(~split), joined.drop("_doubled")], how="diagonal")


def _without_gaps(check: _Checker, forecasts: pl.DataFrame, padded: bool) -> pl.DataFrame:
    values = forecasts["values"].explode()
    if not values.has_nulls() and not values.is_nan().any():
        return forecasts
    forecasts = forecasts.filter(~pl.col("values").list.eval(pl.element().is_nan()).list.any())
    if padded:
        forecasts = _without_padding(check.reading, forecasts)
    gaps = pl.col("values").list.eval(pl.element().is_null()).list.any()
    cause = "has a missing value. Fill it in or remove the rows."
    return check.drop(forecasts, gaps, "missing value", cause, pl.element().is_null())


def _without_padding(reading: Reading, forecasts: pl.DataFrame) -> pl.DataFrame:
    """A table may list every level that any of its models gave. One without a value was not given."""
    given = pl.col("values").list.eval(pl.element().is_not_null().arg_true())
    blanks = pl.col("values").list.len() - given.list.len()
    is_padded = (_KIND == "quantile") & (blanks > 0) & (given.list.len() > 0)
    padded = forecasts.filter(is_padded)
    if padded.is_empty():
        return forecasts
    count_blank_levels(reading, padded, blanks)
    lists = [name for name in ("levels", "values", LINES) if name in padded.columns]
    padded = padded.with_columns(pl.col(lists).list.gather(given), labels=pl.lit(None, pl.List(pl.String)))
    return pl.concat([forecasts.filter(~is_padded), padded])


def count_blank_levels(reading: Reading, forecasts: pl.DataFrame, blanks: pl.Expr) -> None:
    rows = forecasts.filter(blanks > 0).select("_file", "_line", blank=pl.int_ranges(blanks))
    if rows.height:
        cause = "a level without a value was not given. The forecast is kept."
        reading.count_rows(rows.explode("blank"), "level without a value", cause)
        reading.tell(findings.levels_without_values(rows.height))


def _put_in_order(check: _Checker, forecasts: pl.DataFrame, categories: Categories, accepted: bool) -> pl.DataFrame:
    """Sort each forecast's items, keep repeated ones once, and drop forecasts that contradict themselves.

    What a hub has `accepted` may have categories that its config no longer lists.
    """
    forecasts = with_ordered_items(forecasts, categories)
    first_line = pl.col("_line")
    if REPEAT_LINE in forecasts.columns:
        forecasts = forecasts.with_columns(_line=pl.coalesce(REPEAT_LINE, "_line"), _first_line="_line")
        first_line = pl.col("_first_line")
    cause = "appears twice, with different values. Keep one; if a column tells them apart, add it to --unit."
    forecasts = check.drop(forecasts, pl.col("_conflicting"), "conflicting duplicate", cause)
    check.report_kept(forecasts.filter("_repeated"), "repeated", "has repeated rows. One copy of each was kept.")
    forecasts = forecasts.with_columns(_line=first_line).drop(REPEAT_LINE, "_first_line", strict=False)
    unlisted = (_KIND == "pmf") & pl.col("_stray").is_not_null() & accepted & ~pl.col("_nameless")
    if not check.reading.thorough:
        cause = "has the category {_stray:quoted}, which the config does not list. With no order, it gets no RPS."
        check.report_kept(forecasts.filter(unlisted), "unlisted category", cause)
    cause = "has the category {_stray:quoted}, which is not a declared category. Correct it."
    unplaced = pl.col("_stray").is_not_null() | pl.col("_nameless")
    return check.drop(forecasts, unplaced & ~unlisted, "category", cause).drop(FAULT_COLUMNS)


def _check_values(check: _Checker, forecasts: pl.DataFrame) -> pl.DataFrame:
    values = pl.col("values")
    crossing = _any_step(forecasts, "quantile", "values", np.less)
    if check.reading.options.sort_quantiles:
        check.report_kept(forecasts.filter(crossing), "sorted", "had crossing quantiles, now sorted.")
        forecasts = forecasts.with_columns(values=pl.when(crossing).then(values.list.sort()).otherwise(values))
    else:
        cause = "has values that fall as the level rises. Correct them, or ingest with --sort-quantiles."
        forecasts = check.drop(forecasts, pl.lit(crossing), "crossing quantiles", cause, out_of_order())
    probabilities = _KIND.is_in(["pmf", "cdf", "binary"])
    if not forecasts.select(probabilities.any()).item():
        return forecasts
    outside = probabilities & ((values.list.min() < 0) | (values.list.max() > 1 + 1e-9))
    cause = "has a probability outside 0 to 1. Correct it."
    forecasts = check.drop(forecasts, outside, "probability", cause, ~pl.element().is_between(0, 1 + 1e-9))
    falls = pl.lit(_any_step(forecasts, "cdf", "values", lambda item, before: item < before - 1e-9))
    forecasts = check.drop(forecasts, falls, "probability", "has a cdf that falls. Correct it.", out_of_order())
    forecasts = forecasts.with_columns(_sum=values.list.sum())
    wrong = (_KIND == "pmf") & ((pl.col("_sum") - 1).abs() > SUM_TOLERANCE)
    cause = "has probabilities that add up to {_sum:g}, not 1. Correct them."
    return check.drop(forecasts, wrong, "probability", cause).drop("_sum")


def _report_pieces(reading: Reading, forecasts: pl.DataFrame, keys: list[str], columns: list[str]) -> None:
    """Warn of short forecasts that differ only in one column and share no level or sample id: they are likely one."""
    size = pl.col("values").list.len()
    short = (size <= 2) | (size < size.max().over("output_type", "target_type", "model"))
    item = pl.when(_KIND == "quantile").then(pl.col("levels").cast(pl.List(pl.String))).otherwise("labels")
    pieces = forecasts.filter(_KIND.is_in(["quantile", "sample"]), short).with_columns(_item=item)
    apart = pl.col("_item").explode().n_unique() == pl.col("_item").explode().len()
    cause = "the column {column} splits the forecast for {_named} into pieces, each scored by itself. "
    remedy = "If it does not tell forecasts apart, list the columns that do with --unit."
    hashes = KeyHashes(pieces.lazy(), keys)
    for column in columns:
        if hashes.distinct(column) >= hashes.rows:
            continue
        rest = [name for name in keys if name != column]
        split = pieces.group_by(rest).agg(pl.col("_file", "_line").first(), _split=(pl.len() > 1) & apart)
        reading.report(split.filter("_split"), "split", cause + remedy, "nothing", column=column, _keys=rest)
