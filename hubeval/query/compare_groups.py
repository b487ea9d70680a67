"""`--compare COLUMN`: the groups of a column take the place of models."""

import polars as pl

from hubeval.compare.pairs import without
from hubeval.compare.summary import aggregated
from hubeval.errors import DataError, UsageError, suggest
from hubeval.notices import count, note, warn
from hubeval.query.scores import Scored
from hubeval.query.tournaments import Group, comparable_scores, split
from hubeval.schema.means import exact_mean


def column_groups(
    scored: Scored, column: str, by: list[str], metric: str, given: str | None
) -> tuple[list[Group], str | None]:
    """As `model_groups`, with each value of the column as a `model`. `_model` is then the real one.

    A column that describes forecasts, such as `expert`, gives each group its members' mean score for each target.
    One that tells targets apart, such as `scenario_id`, pairs each model's forecasts with its own.
    """
    if scored.selection.infers(column):
        raise UsageError(f"--compare {column}: its groups share no target to be compared on. Use --by {column}.")
    selection, rows = scored.selection, comparable_scores(scored, [*by, column], metric)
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
    means = aggregated(own, list(dict.fromkeys([*by, "model", *unit])), [exact_mean(pl.col(metric))])
    if means.height < own.height:
        note(f"Scores are averaged for each {column} and target: {own.height:,} scores become {means.height:,}.")
    names = means["model"].unique().sort().to_list()
    if given and given not in (*names, "none", "auto"):
        raise UsageError(f"--baseline {given}: there is no such {column}. {suggest(given, names)}")
    return split(means, by, unit, metric), given if given in names else None
