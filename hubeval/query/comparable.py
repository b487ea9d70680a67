"""Scores that ratios can be taken of, with what pairs them up."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from hubeval.errors import UsageError
from hubeval.notices import say
from hubeval.options.compare import check_ratio_metric
from hubeval.query.scores import Scored
from hubeval.query.selection import Selection
from hubeval.scoring.registry import can_rank
from hubeval.wording.findings import rankings


def require_ratios(scores: pl.Series) -> None:
    check_ratio_metric(scores.name)
    if (scores < 0).any():
        raise UsageError(
            f"--metric {scores.name} has negative values, so its ratios mean nothing. Use another, such as crps."
        )


def refuse_groups_of_models(selection: Selection, by: Sequence[str], flag: str) -> None:
    """A skill within a team would look like one among all the models."""
    if columns := selection.model_columns(by):
        name = columns[0]
        raise UsageError(
            f"{flag} {name} would compare each model only with those that have the same {name}. To compare the groups, "
            f"use `pairwise --compare {name}`; to label each model's skill, `summarise --by model,{name} --baseline "
            f"auto`; and for one group, --where {name}=VALUE."
        )


def rankable(rows: pl.DataFrame, metrics: Sequence[str]) -> str | None:
    """The first of the metrics that these rows have, and that ratios can be taken of."""
    for name in metrics:
        if name in rows.columns and can_rank(name) and rows[name].count() and not (rows[name] < 0).any():
            return name
    return None


def comparable_scores(scored: Scored, by: Sequence[str], metric: str) -> pl.DataFrame:
    """The scores in one metric, with `by`, the model and the unit."""
    rows = scored.collect([*by, "model", *scored.selection.unit, "n_levels"], [metric])
    require_ratios(rows[metric])
    if metric == "wis":
        _check_levels(scored, rows["n_levels"])
    return rows


def _check_levels(scored: Scored, n_levels: pl.Series) -> None:
    n_forecasts = np.bincount(n_levels.to_numpy())
    present = np.flatnonzero(n_forecasts).tolist()
    if len(present) > 1:
        usual = np.flatnonzero(n_forecasts == n_forecasts.max())[-1]
        say(rankings.level_counts_differ(present, int(usual)))
    elif not scored.selection.options.set and _has_other_levels(scored):
        say(rankings.level_sets_differ())


def _has_other_levels(scored: Scored) -> bool:
    """Whether two forecasts have the same number of levels, but not the same levels."""
    selection = scored.selection
    forecasts = selection.forecasts_in(selection.parts_of(["quantile"])).filter(pl.col("observed").is_not_null())
    level_sets = forecasts.select("n_levels", pl.col("levels").hash()).unique().collect()
    return level_sets.height > level_sets["n_levels"].n_unique()
