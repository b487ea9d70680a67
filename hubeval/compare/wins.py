"""In how many rounds, or locations, each model did better than a reference. Wins describe, and never decide."""

import numpy as np
import polars as pl

from hubeval.compare.timeline import date_column
from hubeval.compare.tournament import Tournament, number_rows

WIN_COLUMNS = ("rounds_won", "rounds_compared", "locations_won", "locations_compared")


def win_table(tournament: Tournament, reference: str | None) -> pl.DataFrame:
    """`WIN_COLUMNS`, with a row for each model."""
    rounds = wins(tournament, reference, date_column(tournament.tasks.columns))
    locations = wins(tournament, reference, "location")
    columns = zip(WIN_COLUMNS, (*rounds, *locations), strict=True)
    return pl.DataFrame([pl.Series(name, counts, pl.UInt32) for name, counts in columns])


def wins(
    tournament: Tournament, reference: str | None, column: str | None
) -> tuple[list[int | None], list[int | None]]:
    """For each model: the values of the column at which it won, and those at which it won or lost.

    It wins where its scores sum to less than the reference's, on the forecasts that both made. Ties are left out.
    """
    n_won: list[int | None] = [None] * len(tournament.models)
    n_compared = n_won.copy()
    tasks = tournament.tasks
    if reference not in tournament.models or column not in tasks.columns or not tasks[column].count():
        return n_won, n_compared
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
        n_won[model] = int(ahead.sum())
        n_compared[model] = int((totals != reference_totals).sum())
    return n_won, n_compared
