"""The weights of `ensemble --method auto`: a team counts once, and a member for more if it has done well lately."""

import numpy as np
import polars as pl

from hubeval.models.bounds import to_root
from hubeval.models.ensembles.members import by_member_count
from hubeval.models.ensembles.weights import Training
from hubeval.models.history import History, codes, days, deadlines
from hubeval.models.recent import recent_sums, share_of_round
from hubeval.schema.arrays import Floats
from hubeval.schema.matrices import level_groups
from hubeval.scoring.quantile import pinball

HALF_LIFE_WEEKS = 8
# No record counts as better than 1 / e, or worse than e, times the median's: one wild week would decide for months.
_EXTREME = 1.0
_TERMS = ("_lessons", "_rounds", "_loss", "_loss_of_median")


def recent_weights(forecasts: pl.DataFrame, training: Training) -> Floats:
    return Standings().weights(forecasts, training)


class Standings:
    """The members' losses so far, summed by round. Later rounds can so be weighted without the earlier forecasts."""

    def __init__(self) -> None:
        self._tallies: list[pl.DataFrame] = []

    def weights(self, forecasts: pl.DataFrame, training: Training) -> Floats:
        """r to the power of -`sharpness`, over the number of the team's models that forecast the target.

        r is the member's recent fourth-root WIS over that of the members' median on the same targets. It is drawn
        toward 1 while it rests on few rounds. A team's models tend to err together, so three are not three opinions.
        """
        pool = ["model", *training.by]
        asking = forecasts.select(*pool, _made=deadlines(forecasts), _end=days(forecasts["target_end_date"]))
        self._tallies.append(_tally(forecasts, asking, training))
        past = pl.concat(self._tallies)
        rows, lessons = pl.concat([past.select(asking.columns), asking]), np.arange(past.height)
        span = days(past["_since"]), days(past["_until"])
        history = History(
            days(rows["_made"]), days(rows["_end"]), lessons, np.zeros(past.height), *span, training.window
        )
        sizes, *terms = past.select(_TERMS).to_numpy().T
        count, (rounds, own, median) = recent_sums(
            history, codes(rows, pool), terms, HALF_LIFE_WEEKS * training.week, past.height, sizes
        )
        record = np.clip(np.log((own + 1e-100) / (median + 1e-100)), -_EXTREME, _EXTREME) * rounds / (rounds + 1)
        model = pl.col("model")
        prefix = model.str.split("-").list.first().str.to_lowercase()
        team = pl.when(model.is_in(sorted(training.named_by_team))).then(prefix).otherwise(model)
        siblings = forecasts.select(pl.len().over("_target", team)).to_series().to_numpy()
        return np.exp(-training.sharpness * record * (count >= training.least)) / siblings


def _tally(forecasts: pl.DataFrame, keys: pl.DataFrame, training: Training) -> pl.DataFrame:
    """The sums of `_TERMS` over the lessons that have the same `keys`, and are known on the same days."""
    history = History.of(forecasts, training.settled_versions)
    share = share_of_round(history, codes(forecasts, ["model", *training.by]))[history.row]
    terms = np.ones(len(share)), share, *_losses(forecasts, history)
    lessons = keys[history.row].with_columns(_since=history.since, _until=history.until)
    cell = codes(lessons, lessons.columns)
    sums = {name: np.bincount(cell, term).astype(float) for name, term in zip(_TERMS, terms, strict=True)}
    return lessons[np.unique(cell, return_index=True)[1]].hstack(pl.DataFrame(sums))


def _losses(forecasts: pl.DataFrame, history: History) -> Floats:
    """For each lesson, the loss of its forecast and that of the members' median."""
    losses, observed = np.zeros((2, len(history.row))), to_root(history.observed)
    for rows, levels, values in level_groups(forecasts):
        roots, place = to_root(np.sort(values, axis=1)), np.full(forecasts.height, -1)
        medians = np.empty(roots.shape)
        for _, members in by_member_count(forecasts[rows]):
            medians[members] = np.median(roots[members], axis=1, keepdims=True)
        place[rows] = np.arange(len(rows))
        own = np.flatnonzero(place[history.row] >= 0)
        for lessons in np.array_split(own, len(own) // 20_000 + 1):
            for i, side in enumerate((roots, medians)):
                losses[i, lessons] = pinball(observed[lessons], side[place[history.row[lessons]]], levels).mean(axis=1)
    return losses
