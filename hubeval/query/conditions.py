"""`--where` conditions as polars expressions, checked against what the data holds."""

import math
import operator
import re
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from typing import Any

import polars as pl

from hubeval.errors import UsageError, some, suggest
from hubeval.notices import warn
from hubeval.options.where import Condition
from hubeval.schema.columns import DATES
from hubeval.scoring.registry import is_metric

_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_LAST = re.compile(r"last[: ]\s*([1-9]\d{0,5})")
_RELATIVE = re.compile(r"(latest|today)(?:\s*([+-])\s*(\d{1,4})\s*([dw]))?")


def condition_expr(condition: Condition, dtype: pl.DataType, real: Callable[[], Sequence[Any]]) -> pl.Expr:
    """`real` gives the column's distinct values, sorted. It is called only where they are needed."""
    column, items = pl.col(condition.column), condition.items
    missing = dtype != pl.String and "NA" in items and condition.operator not in _ORDERINGS
    items = [item for item in items if not (missing and item == "NA")]
    if dtype != pl.String and (last := _LAST.fullmatch(condition.text)):
        if is_metric(condition.column):
            raise UsageError(f"--where {condition}: last:N is for dates and horizons, not for scores. Give a number.")
        if condition.operator in _ORDERINGS:
            raise UsageError(f"--where {condition}: last:N names several values, so it goes with = or !=.")
        values = list(real()[-int(last[1]) :])
    elif dtype == pl.String and condition.operator in _ORDERINGS:
        return _ordering_of_text(condition, real())
    elif dtype == pl.String:
        values = _texts(condition, real())
    else:
        values = [_date(condition, item, real) if dtype == pl.Date else _number(condition, item) for item in items]
    if condition.operator in _ORDERINGS:
        if len(values) != 1:
            raise UsageError(f"--where {condition}: {condition.operator} takes one value.")
        compared: pl.Expr = _ORDERINGS[condition.operator](column, pl.lit(values[0]))
        return compared
    if dtype.is_integer() and (broken := [value for value in values if value != int(value)]):
        raise UsageError(f"--where {condition}: {condition.column} is a whole number, and {broken[0]:g} is not.")
    if dtype.is_numeric():
        column, values = column.cast(pl.Float64), [float(value) for value in values]
    wanted = pl.Series(values, dtype=pl.Float64 if dtype.is_numeric() else dtype)
    among = column.is_in(wanted.extend_constant(None, int(missing)).implode(), nulls_equal=True)
    return among if condition.operator == "=" else ~among


def warn_if_idle(condition: Condition, dtype: pl.DataType, real: Callable[[], Sequence[Any]]) -> None:
    """Of dates or horizons to leave out that the data does not have. A day that is one off would go unnoticed."""
    if condition.operator == "!=" and condition.column in (*DATES, "horizon") and "NA" not in condition.items:
        values = pl.Series(condition.column, real(), dtype).to_frame()
        if values.select(condition_expr(condition, dtype, values.to_series().to_list).all()).item():
            warn(f"--where {condition}: there is no such {condition.column} to leave out.")


def inferred_expr(condition: Condition, one_of: Callable[[list[str]], pl.Expr], real: Sequence[str]) -> pl.Expr:
    """For a column with few values. Seasons sort in the order of time, so they take `<`, `>` and `last:N` too."""
    ordered = condition.column == "season"
    if ordered and (last := _LAST.fullmatch(condition.text)) and condition.operator not in _ORDERINGS:
        values = list(real[-int(last[1]) :])
    elif condition.operator not in _ORDERINGS:
        values = _texts(condition, real, closed=True)
    elif not ordered:
        raise UsageError(f"--where {condition}: {condition.column} has no order. Use = or !=.")
    elif condition.text not in real:
        raise UsageError(f"--where {condition}: {condition.operator} takes one season. Choose from: {some(real, 20)}.")
    else:
        values = [each for each in real if _ORDERINGS[condition.operator](each, condition.text)]
    among = one_of(values)
    return ~among if condition.operator == "!=" else among


def _texts(condition: Condition, real: Sequence[str], closed: bool = False) -> list[str]:
    # A whole value wins over a list of values, and over reading `column==x` as `column=x`.
    items = [text for text in (condition.text, f"={condition.text}") if text in real][:1] or condition.items
    for item in items:
        if item not in real:
            if _LAST.fullmatch(item):
                raise UsageError(
                    f"--where {condition}: {condition.column} holds text, so last:N has no meaning. Name values."
                )
            hint = suggest(item, real)
            # A model that is excluded may leave the hub, and that must not stop a weekly job.
            if closed or condition.operator == "=" or hint.startswith("Did you mean"):
                raise UsageError(f"--where {condition}: there is no {condition.column} {item!r}. {hint}")
            warn(f"--where {condition}: there is no {condition.column} {item!r} to leave out.")
    return items


def _ordering_of_text(condition: Condition, real: Sequence[str]) -> pl.Expr:
    """Further columns are kept as text, in which 10 comes before 5. They are compared as what they hold."""
    text = pl.col(condition.column)
    known = pl.Series(condition.column, real, pl.String).to_frame()
    for dtype, typed in (
        (pl.Float64(), text.cast(pl.Float64, strict=False)),
        (pl.Date(), text.str.to_date("%F", strict=False)),
    ):
        values = known.select(typed).to_series()
        if not values.has_nulls():
            given, numeric = condition.text, dtype == pl.Float64
            value = _number(condition, given) if numeric else _date(condition, given, values.to_list)
            compared: pl.Expr = _ORDERINGS[condition.operator](typed, pl.lit(value))
            return compared
    raise UsageError(
        f"--where {condition}: {condition.column} holds text, such as {real[0]!r}, which has no order. Use =."
    )


def _number(condition: Condition, text: str) -> float:
    """Only a score can be infinite."""
    try:
        number = float({"true": "1", "false": "0"}.get(text.lower(), text))
    except ValueError:
        number = math.nan
    if math.isnan(number) or (math.isinf(number) and not is_metric(condition.column)):
        missing = f" For missing values, write {condition.column}=NA or !=NA." * (
            text.lower().lstrip("+-") in ("na", "nan")
        )
        raise UsageError(f"--where {condition}: {condition.column} is a number, and {text!r} is not.{missing}")
    return number


def _date(condition: Condition, text: str, real: Callable[[], Sequence[date]]) -> date:
    if match := _RELATIVE.fullmatch(text):
        start = date.today() if match[1] == "today" else max(real(), default=date.today())
        return start + timedelta(int(match[2] + match[3]) * (7 if match[4] == "w" else 1)) if match[2] else start
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise UsageError(
            f"--where {condition}: {text!r} is not a date. Write YYYY-MM-DD, last:10, latest-8w or today-30d."
        ) from None
