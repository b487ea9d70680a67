"""Forecasts as a long table, one row a quantile, sample or category: the reverse of reading a single table."""

from collections.abc import Sequence

import polars as pl

LABELLED = pl.col("labels").is_not_null().any()
RANKED = (pl.col("labels").is_not_null() & pl.col("levels").is_not_null()).any()


def long_form(forecasts: pl.DataFrame, columns: Sequence[str], labelled: bool, ranked: bool) -> pl.DataFrame:
    """The `columns`, then `output_type_id` and `predicted`, and `category_rank` if there are ordered categories.

    `output_type_id` is a number unless some forecast has labels. So that all the pieces of a table are alike, the
    caller says whether the whole is `LABELLED` and `RANKED`.
    """
    lists: dict[str, type[pl.DataType]] = {"levels": pl.Float64}
    output_type_id = pl.col("levels")
    if labelled:
        lists["labels"] = pl.String
        output_type_id = pl.coalesce("labels", pl.col("levels").cast(pl.String))
    added = [output_type_id.alias("output_type_id"), pl.col("values").alias("predicted")]
    if ranked:
        added.append(pl.when(pl.col("labels").is_not_null()).then("levels").cast(pl.Int32).alias("category_rank"))
    size = pl.col("values").list.len()
    return (
        forecasts.select(*columns, "values", *lists)
        .with_columns(pl.col(name).fill_null(pl.lit(None, dtype).repeat_by(size)) for name, dtype in lists.items())
        .explode("values", *lists)
        .select(*columns, *added)
    )
