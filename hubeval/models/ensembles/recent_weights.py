"""The weights of `ensemble --method auto`: a team counts once, and a member for more if it has done well lately."""

import numpy as np
import polars as pl

from hubeval.models.bounds import to_root
from hubeval.models.ensembles.learning import Training, after, placed
from hubeval.models.ensembles.members import by_member_count
from hubeval.models.history import History, codes
from hubeval.models.recent import recent_sums, share_of_round
from hubeval.schema.arrays import Floats
from hubeval.schema.matrices import level_groups
from hubeval.scoring.quantile import pinball

HALF_LIFE_WEEKS = 8
# No record counts as better than 1 / e, or worse than e, times the median's: one wild week would decide for months.
_EXTREME = 1.0
_TERMS = ("_lessons", "_rounds", "_loss", "_loss_of_median")


class RecentWeights:
    """A `Learner` that keeps the members' losses, summed by round."""

    def __init__(self, training: Training) -> None:
        self.training = training
        self._tallies: list[pl.DataFrame] = []

    def __call__(self, forecasts: pl.DataFrame) -> Floats:
        """r to the power of -`sharpness`, over the number of the team's models that forecast the target.

        r is the member's recent fourth-root WIS over that of the members' median on the same targets. It is drawn
        toward 1 while it rests on few rounds. A team's models tend to err together, so three are not three opinions.
        """
        training, asking = self.training, placed(forecasts, ["model", *self.training.by])
        self._tallies.append(_tally(forecasts, asking, training))
        past = pl.concat(self._tallies)
        sizes, *terms = past.select(_TERMS).to_numpy().T
        count, (rounds, own, median) = recent_sums(
            *after(past, asking, training.window), terms, HALF_LIFE_WEEKS * training.week, past.height, sizes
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
