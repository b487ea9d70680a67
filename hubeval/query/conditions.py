"""`--where` conditions as polars expressions, checked against what the data holds."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

import polars as pl

from hubeval.errors import UsageError, is_misspelt, some, suggest
from hubeval.notices import say
from hubeval.schema.columns import DATES, MODEL_COLUMNS, MODEL_FLAGS
from hubeval.schema.conditions import ORDERINGS, Condition
from hubeval.scoring.registry import is_metric
from hubeval.wording.findings import query as findings

_LAST = re.compile(r"last[: ]\s*([1-9]\d{0,5})")
_RELATIVE = re.compile(r"(latest|today)(?:\s*([+-])\s*(\d{1,4})\s*([dw]))?")


def condition_expr(condition: Condition, dtype: pl.DataType, distinct: Callable[[], Sequence[Any]]) -> pl.Expr:
    """`distinct` gives the column's distinct values, sorted. It is called only where they are needed."""
    is_ordering = condition.operator in ORDERINGS
    if dtype == pl.String:
        if is_ordering:
            return _ordering_of_text(condition, distinct())
        return _membership(condition, dtype, _texts(condition, distinct()), with_null=False)
    if is_ordering:
        values = _dates_or_numbers(condition, condition.items, dtype, distinct)
        if len(values) != 1:
            raise UsageError(f"--where {condition}: {condition.operator} takes one value.")
        return _compare(condition, pl.col(condition.column), values[0])
    values = _dates_or_numbers(condition, [item for item in condition.items if item != "NA"], dtype, distinct)
    return _membership(condition, dtype, values, with_null="NA" in condition.items)


def inferred_expr(condition: Condition, one_of: Callable[[list[str]], pl.Expr], distinct: Sequence[str]) -> pl.Expr:
    """For a column with few values. Seasons sort in the order of time, so they take `<`, `>` and `last:N` too."""
    is_season = condition.column == "season"
    last = _LAST.fullmatch(condition.text)
    if condition.operator in ORDERINGS:
        if not is_season:
            raise UsageError(f"--where {condition}: {condition.column} has no order. Use = or !=.")
        if condition.text not in distinct:
            raise UsageError(
                f"--where {condition}: {condition.operator} takes one season. Choose from: {some(distinct, 20)}."
            )
        values = [season for season in distinct if ORDERINGS[condition.operator](season, condition.text)]
    elif is_season and last:
        values = list(distinct[-int(last[1]) :])
    elif condition.column in MODEL_FLAGS:
        in_lower_case = replace(condition, text=re.sub("(?i)true|false", lambda word: word[0].lower(), condition.text))
        values = _texts(in_lower_case, [*distinct, "NA"], closed=True)
    elif condition.column in MODEL_COLUMNS:
        values = _texts(condition, [*distinct, "NA"])
    else:
        values = _texts(condition, distinct, closed=True)
    among = one_of(values)
    return ~among if condition.operator == "!=" else among


def warn_if_idle(condition: Condition, dtype: pl.DataType, distinct: Callable[[], Sequence[Any]]) -> None:
    """Warn if a condition excludes dates or horizons that the data lacks. A day that is one off would go unnoticed."""
    if condition.operator != "!=" or condition.column not in (*DATES, "horizon") or "NA" in condition.items:
        return
    values = pl.Series(condition.column, distinct(), dtype)
    if values.to_frame().select(condition_expr(condition, dtype, values.to_list).all()).item():
        say(findings.condition_excludes_nothing(str(condition), condition.column))


def _compare(condition: Condition, column: pl.Expr, value: float | date) -> pl.Expr:
    compared: pl.Expr = ORDERINGS[condition.operator](column, pl.lit(value))
    return compared


def _membership(condition: Condition, dtype: pl.DataType, values: Sequence[Any], with_null: bool) -> pl.Expr:
    """For `=` and `!=`."""
    column = pl.col(condition.column)
    if dtype.is_integer():
        fractions = [value for value in values if value != int(value)]
        if fractions:
            raise UsageError(f"--where {condition}: {condition.column} is a whole number, and {fractions[0]:g} is not.")
    if dtype.is_numeric():
        column = column.cast(pl.Float64)
        wanted = pl.Series([float(value) for value in values], dtype=pl.Float64)
    else:
        wanted = pl.Series(values, dtype=dtype)
    if with_null:
        wanted = wanted.extend_constant(None, 1)
    among = column.is_in(wanted.implode(), nulls_equal=True)
    return among if condition.operator == "=" else ~among


def _dates_or_numbers(
    condition: Condition, items: Sequence[str], dtype: pl.DataType, distinct: Callable[[], Sequence[Any]]
) -> list[Any]:
    last = _LAST.fullmatch(condition.text)
    if last:
        if is_metric(condition.column):
            raise UsageError(f"--where {condition}: last:N is for dates and horizons, not for scores. Give a number.")
        if condition.operator in ORDERINGS:
            raise UsageError(f"--where {condition}: last:N names several values, so it goes with = or !=.")
        return list(distinct()[-int(last[1]) :])
    if dtype == pl.Date:
        return [_date(condition, item, distinct) for item in items]
    return [_number(condition, item) for item in items]


def _texts(condition: Condition, distinct: Sequence[str], closed: bool = False) -> list[str]:
    """The values that the condition names. In a `closed` column, even a value to exclude must exist."""
    # A whole value wins over a list of values, and over reading `column==x` as `column=x`.
    for whole in (condition.text, f"={condition.text}"):
        if whole in distinct:
            return [whole]
    for item in condition.items:
        if item in distinct:
            continue
        if _LAST.fullmatch(item):
            raise UsageError(
                f"--where {condition}: {condition.column} holds text, so last:N has no meaning. Name values."
            )
        if closed or condition.operator == "=" or is_misspelt(item, distinct):
            raise UsageError(f"--where {condition}: there is no {condition.column} {item!r}. {suggest(item, distinct)}")
        # A model that is excluded may leave the hub, and that must not stop a weekly job.
        say(findings.excluded_value_absent(str(condition), condition.column, item))
    return condition.items


def _ordering_of_text(condition: Condition, distinct: Sequence[str]) -> pl.Expr:
    """A hub's further columns are stored as text, in which 10 comes before 5. They are compared as numbers or dates."""
    texts = pl.Series(condition.column, distinct, pl.String).to_frame()
    as_number = pl.col(condition.column).cast(pl.Float64, strict=False)
    if not texts.select(as_number).to_series().has_nulls():
        return _compare(condition, as_number, _number(condition, condition.text))
    as_date = pl.col(condition.column).str.to_date("%F", strict=False)
    dates = texts.select(as_date).to_series()
    if not dates.has_nulls():
        return _compare(condition, as_date, _date(condition, condition.text, dates.to_list))
    raise UsageError(
        f"--where {condition}: {condition.column} holds text, such as {distinct[0]!r}, which has no order. Use =."
    )


def _number(condition: Condition, text: str) -> float:
    """Only a score can be infinite."""
    try:
        number = float({"true": "1", "false": "0"}.get(text.lower(), text))
    except ValueError:
        number = math.nan
    if math.isnan(number) or (math.isinf(number) and not is_metric(condition.column)):
        message = f"--where {condition}: {condition.column} is a number, and {text!r} is not."
        if text.lower().lstrip("+-") in ("na", "nan"):
            message += f" For missing values, write {condition.column}=NA or !=NA."
        raise UsageError(message)
    return number


def _date(condition: Condition, text: str, distinct: Callable[[], Sequence[date]]) -> date:
    relative = _RELATIVE.fullmatch(text)
    if relative:
        anchor, sign, amount, unit = relative.groups()
        start = date.today() if anchor == "today" else max(distinct(), default=date.today())
        if not sign:
            return start
        step = timedelta(weeks=1) if unit == "w" else timedelta(days=1)
        return start + int(sign + amount) * step
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise UsageError(
            f"--where {condition}: {text!r} is not a date. Write YYYY-MM-DD, last:10, latest-8w or today-30d."
        ) from None
