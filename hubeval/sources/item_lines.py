"""For `validate`: the line of each value of a forecast, so that a problem can name that of the bad one."""

import polars as pl

# A list beside `values`. Only a thorough reading has it.
LINES = "_lines"
_VALUE = pl.element()


def at_place(forecasts: pl.DataFrame, place: pl.Expr) -> pl.DataFrame:
    """The forecasts, with `_line` moved to the item at this place in their lists, where there is one."""
    if LINES not in forecasts.columns:
        return forecasts
    line = pl.col(LINES).list.get(place, null_on_oob=True)
    # A category that a forecast left out has no line, and stands there as 0.
    return forecasts.with_columns(_line=pl.when(line > 0).then(line).otherwise("_line"))


def first_place(column: str, wrong: pl.Expr) -> pl.Expr:
    """Of the first item of a list that is `wrong`, which is an expression of `pl.element()`."""
    return pl.col(column).list.eval(wrong.arg_true()).list.first()


def out_of_order() -> pl.Expr:
    """A value below the one before it, or a single one that stands out above the next two."""
    before, after, second = _VALUE.shift(1), _VALUE.shift(-1), _VALUE.shift(-2)
    stands_out = (before <= after).fill_null(True) & (after <= second) & (second < _VALUE)
    return stands_out.fill_null(False) | (before > _VALUE)
