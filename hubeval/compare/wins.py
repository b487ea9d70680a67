"""In how many rounds, or locations, each model did better than a reference. Wins describe, and never decide."""

import numpy as np
import polars as pl

from hubeval.compare.timeline import date_column
from hubeval.compare.tournament import Tournament, number_rows
from hubeval.schema.arrays import Floats

WIN_COLUMNS = ("rounds_won", "rounds_compared", "locations_won", "locations_compared")


def win_table(tournament: Tournament, reference: str | None) -> pl.DataFrame:
    """`WIN_COLUMNS`, with a row for each model."""
    columns = dict(zip(WIN_COLUMNS, win_counts(tournament, reference), strict=True))
    return pl.DataFrame(columns, nan_to_null=True).cast(pl.UInt32)


def win_counts(tournament: Tournament, reference: str | None) -> Floats:
    """A row for each of the `WIN_COLUMNS`, and a column for each model."""
    rounds = _wins(tournament, reference, date_column(tournament.tasks.columns))
    return np.vstack([rounds, _wins(tournament, reference, "location")])


def _wins(tournament: Tournament, reference: str | None, column: str | None) -> Floats:
    """For each model: at how many values of the column it won, and at how many it won or lost. Or else NaN.

    It wins where its scores sum to less than the reference's, on the forecasts that both made. Ties are left out.
    """
    counts = np.full((2, len(tournament.models)), np.nan)
    tasks = tournament.tasks
    if reference not in tournament.models or column not in tasks.columns or not tasks[column].count():
        return counts
    at = tournament.models.index(reference)
    groups, _ = number_rows(tasks, [column])
    counted = tournament.has_score[at] & tasks[column].is_not_null().to_numpy()
    for model in range(len(tournament.models)):
        if model == at:
            continue
        shared = np.flatnonzero(counted & tournament.has_score[model])
        totals = np.bincount(groups[shared], tournament.scores[model, shared])
        reference_totals = np.bincount(groups[shared], tournament.scores[at, shared])
        ahead = totals > reference_totals if tournament.higher_is_better else totals < reference_totals
        counts[:, model] = np.count_nonzero(ahead), np.count_nonzero(totals != reference_totals)
    return counts
