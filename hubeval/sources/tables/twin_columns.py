"""Two columns of a table that may both be the same one of hubeval's, such as `quantile` and `quantile_level`."""

from itertools import combinations

import polars as pl

from hubeval.files.keys import as_text
from hubeval.files.numbers import is_missing
from hubeval.files.reading import Reading
from hubeval.schema.columns import LEVEL_DECIMALS
from hubeval.sources.columns import FORECAST_ALIASES
from hubeval.sources.key_columns import heading_of
from hubeval.sources.tables.roles import ITEMS
from hubeval.wording.findings import tables as findings

_ITEMS = ("output_type_id", *ITEMS)


def with_one_item_column(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """A row is one level, sample or category. A column that says so again is dropped, and one that differs refused."""
    standard = [name for name in _ITEMS if name in rows.columns]
    if not standard:
        return rows
    aliases = [alias for name in standard for alias in FORECAST_ALIASES.get(name, ()) if alias in rows.columns]
    aliases = [alias for alias in aliases if alias not in reading.options.unit]
    cause = (
        "{first} is {_first} and {second} is {_second}, and either may say which level, sample or category the row "
        "holds. Remove one of the columns, or set it aside as in --column note={second}."
    )
    for first, second in combinations([*standard, *aliases], 2):
        filled = rows.drop_nulls([first, second])
        cells = filled.select("_file", "_line", _first=_plain(filled, first), _second=_plain(filled, second))
        differing = cells.filter(pl.col("_first") != pl.col("_second"))
        reading.report(
            differing, "columns", cause, "file", first=_written(reading, first), second=_written(reading, second)
        )
    return rows.drop(aliases)


def _plain(rows: pl.DataFrame, column: str) -> pl.Expr:
    """As text, with each number in one spelling. Null where it is missing."""
    text = pl.lit(as_text(rows[column])).str.strip_chars()
    number = (
        pl.col(f"_{column}") if f"_{column}" in rows.columns else text.cast(pl.Float64, strict=False).fill_nan(None)
    )
    spelled = number.round(LEVEL_DECIMALS).cast(pl.String).str.strip_suffix(".0")
    return pl.coalesce(spelled, pl.when(~is_missing(text)).then(text))


def _written(reading: Reading, column: str) -> str:
    names = (column, *FORECAST_ALIASES.get(column, ()))
    return next((name for name in names if name in reading.columns), heading_of(reading, column))


def warn_of_pooled_model_ids(reading: Reading, runs: pl.DataFrame) -> None:
    """Beside `model`, a `model_id` should only name the same models again."""
    if not {"model", "model_id"} <= set(runs.columns) or reading.options.unit:
        return
    ids = runs.drop_nulls(["model", "model_id"]).group_by("model").agg(pl.col("model_id").unique().sort())
    pooled = ids.filter(pl.col("model_id").list.len() > 1).sort("model")
    if pooled.height:
        model, names = pooled.row(0)
        reading.tell(findings.model_has_several_ids(model, names))
