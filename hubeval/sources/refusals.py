"""What the rules of all hubs share: reporting without repeats, and the bounds of values."""

import operator
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import polars as pl

from hubeval.files.problems import LeftOut
from hubeval.files.reading import Reading
from hubeval.notices import count
from hubeval.sources.item_lines import LINES, at_place, first_place

NOT_ALLOWED = "not allowed"


def report_once(
    reading: Reading,
    forecasts: pl.DataFrame,
    kind: str,
    cause: str,
    by: Sequence[str] = (),
    left_out: LeftOut = "nothing",
    **values: Any,
) -> None:
    """One problem for each file and each value of `by`: that of the first forecast, with a count of the others."""
    if forecasts.is_empty():
        return
    shown = forecasts.drop("_ids", "values", LINES, strict=False).sort("_line")
    first = shown.group_by("_file", *by).agg(pl.all().first(), _others=pl.len() - 1)
    more = [f" The same goes for {count(n, 'more forecast')} in this file." if n else "" for n in first["_others"]]
    reading.report(first.with_columns(_more=pl.Series(more)), kind, cause + "{_more}", left_out, **values)


@contextmanager
def as_notes(reading: Reading) -> Iterator[None]:
    """What is reported in the block fails no file."""
    before = len(reading.problems)
    yield
    reading.problems[before:] = [replace(problem, severity="note") for problem in reading.problems[before:]]


def with_wrong_item(forecasts: pl.DataFrame, column: str, wrong: pl.Expr) -> pl.DataFrame:
    """Those in whose list an item is `wrong`, an expression of `pl.element()`: the first as `_item`, at its line."""
    if not forecasts[column].explode().implode().list.eval(wrong.any()).explode().item():
        forecasts = forecasts.clear()
    faulty = forecasts.with_columns(_place=first_place(column, wrong)).drop_nulls("_place")
    return at_place(faulty, pl.col("_place")).with_columns(_item=pl.col(column).list.get("_place"))


def check_populations(reading: Reading, forecasts: pl.DataFrame, may_equal: bool = False) -> None:
    """A count must be below the `_population` of its `_location`."""
    exceeds = operator.gt if may_equal else operator.ge
    population = pl.col("_population")
    wrong = forecasts.filter(exceeds(pl.col("values").list.max(), population))
    items = wrong.with_row_index("_row").explode("values", LINES)
    items = items.filter(pl.col("values").is_not_nan(), exceeds(pl.col("values"), population)).unique(
        "_row", keep="first"
    )
    cause = (
        "the forecast's value {_item:,.12g} is not below the population of {_location:quoted}, "
        "which is {_population:,.0f}. Correct it."
    )
    report_once(reading, items.with_columns(_item="values", _line=LINES), "above population", cause)
