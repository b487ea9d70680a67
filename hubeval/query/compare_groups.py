"""`--compare COLUMN`: the groups of a column take the place of models."""

import polars as pl

from hubeval.compare.pairs import without
from hubeval.errors import DataError, UsageError, suggest
from hubeval.notices import count, note, warn
from hubeval.query.selection import Selection


def as_models(
    selection: Selection, rows: pl.DataFrame, column: str, by: list[str], metric: str
) -> tuple[pl.DataFrame, list[str], list[str]]:
    """The rows with each group's name as `model`, and their `by` and unit columns, where `_model` is the real one.

    A column that describes forecasts, such as `expert`, gives each group its members' mean score for each target.
    One that tells targets apart, such as `scenario_id`, pairs each model's forecasts with its own.
    """
    own = rows.filter(~pl.col("model").is_in(selection.derived_models))
    if own.height < rows.height:
        note(f"--compare {column} leaves out {count(rows.height - own.height, 'forecast')} of derived models.")
    if lacking := own[column].null_count():
        warn(f"left out {count(lacking, 'forecast')} with no {column}.")
    if lacking == own.height:
        raise DataError(f"--compare {column}: none of the chosen forecasts has a value there. Use another column.")
    own = own.drop_nulls(column).with_columns(_model="model", model=pl.col(column).cast(pl.String))
    by = ["_model" if name == "model" else name for name in by]
    unit = [*without(selection.unit, [column]), "_model"] if column in selection.unit else selection.unit
    means = own.group_by(list(dict.fromkeys([*by, "model", *unit]))).agg(pl.col(metric).sort().mean())
    if means.height < own.height:
        note(f"Each {column} has the mean score of its forecasts for a target: {own.height:,} make {means.height:,}.")
    return means, by, unit


def baseline_group(rows: pl.DataFrame, column: str, given: str | None) -> str | None:
    names = rows["model"].unique().sort().to_list()
    if given in names:
        return given
    if given not in (None, "none", "auto"):
        raise UsageError(f"--baseline {given}: there is no such {column}. {suggest(str(given), names)}")
    return None
