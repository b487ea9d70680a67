"""A join with a small table, as an expression."""

import polars as pl


def look_up(keys: pl.DataFrame, values: pl.Series, default: str) -> pl.Expr:
    """For each row, the value beside the row of `keys` that agrees with it in all its columns. A null equals a null.

    The rows of `keys` are distinct.
    """
    # A row's number has a digit for each column: 0 for a value that `keys` lacks.
    number = pl.lit(0, pl.Int64)
    for column in keys:
        distinct = column.unique()
        digits = pl.int_range(1, len(distinct) + 1, eager=True)
        digit = pl.col(column.name).replace_strict(distinct, digits, default=0, return_dtype=pl.Int64)
        number = number * (len(distinct) + 1) + digit
    numbers = keys.select(number).to_series()
    return number.replace_strict(numbers, values, default=default, return_dtype=pl.String)
