"""The weights of `ensemble --method auto`: a team counts once, and a member for more if it has done well lately."""

import numpy as np
import polars as pl

from hubeval.models.bounds import to_root
from hubeval.models.ensembles.learning import Training
from hubeval.models.ensembles.members import task_medians
from hubeval.models.history import History, codes, joint_history, learning_keys
from hubeval.models.recent import recent_sums, share_of_round
from hubeval.schema.arrays import Floats
from hubeval.schema.matrices import level_groups
from hubeval.scoring.quantile import pinball

HALF_LIFE_WEEKS = 8
# No record counts as better than 1 / e, or worse than e, times the median's: one wild week would decide for months.
_LARGEST_LOG_RATIO = 1.0
# About how many training examples are scored at a time.
_AT_ONCE = 20_000


class RecentWeights:
    """A `Learner` that keeps the members' losses, summed by round."""

    def __init__(self, training: Training) -> None:
        self.training = training
        self._tallies: list[pl.DataFrame] = []

    def __call__(self, forecasts: pl.DataFrame) -> Floats:
        """r to the power of -`sharpness`, over the number of the team's models that forecast the task.

        r is the member's recent fourth-root WIS over that of the members' median on the same tasks. It is drawn
        toward 1 while it rests on few rounds. A team's models tend to err together, so three are not three opinions.
        """
        training = self.training
        keys = learning_keys(forecasts, ["model", *training.by])
        self._tallies.append(_tally(forecasts, keys, training))
        past = pl.concat(self._tallies)
        history, pools = joint_history(past, keys, training.window)
        terms = [past[name].to_numpy() for name in ("_rounds", "_loss", "_loss_of_median")]
        half_life = HALF_LIFE_WEEKS * training.week
        n_examples, sums = recent_sums(history, pools, terms, half_life, past.height, past["_examples"].to_numpy())
        rounds, loss, loss_of_median = sums
        log_ratio = np.log((loss + 1e-100) / (loss_of_median + 1e-100))
        record = np.clip(log_ratio, -_LARGEST_LOG_RATIO, _LARGEST_LOG_RATIO) * rounds / (rounds + 1)
        record = np.where(n_examples >= training.min_history, record, 0)
        return np.exp(-training.sharpness * record) / _team_sizes(forecasts, training)


def _team_sizes(forecasts: pl.DataFrame, training: Training) -> Floats:
    """For each forecast, how many of its team's models forecast its task."""
    model = pl.col("model")
    prefix = model.str.split("-").list.first().str.to_lowercase()
    team = pl.when(model.is_in(sorted(training.named_by_team))).then(prefix).otherwise(model)
    return forecasts.select(pl.len().over("_task", team)).to_series().to_numpy()


def _tally(forecasts: pl.DataFrame, keys: pl.DataFrame, training: Training) -> pl.DataFrame:
    """Counts and losses, summed over the training examples that have the same `keys` and are known on the same days."""
    history = History.of(forecasts, training.settled_versions)
    share = share_of_round(history, codes(forecasts, ["model", *training.by]))[history.row]
    loss, loss_of_median = _losses(forecasts, history)
    terms = {"_examples": np.ones(len(share)), "_rounds": share, "_loss": loss, "_loss_of_median": loss_of_median}
    examples = keys[history.row].with_columns(_since=history.since, _until=history.until)
    cell = codes(examples, examples.columns)
    sums = {name: np.bincount(cell, term).astype(float) for name, term in terms.items()}
    _, first_of_cell = np.unique(cell, return_index=True)
    return examples[first_of_cell].hstack(pl.DataFrame(sums))


def _losses(forecasts: pl.DataFrame, history: History) -> tuple[Floats, Floats]:
    """For each training example, the loss of its forecast and that of the members' median."""
    observed = to_root(history.observed)
    loss = np.zeros(len(history.row))
    loss_of_median = np.zeros(len(history.row))
    for rows, levels, values in level_groups(forecasts):
        roots = to_root(np.sort(values, axis=1))
        medians = task_medians(forecasts[rows], roots)
        place_in_group = np.full(forecasts.height, -1)
        place_in_group[rows] = np.arange(len(rows))
        group_examples = np.flatnonzero(place_in_group[history.row] >= 0)
        for examples in np.array_split(group_examples, len(group_examples) // _AT_ONCE + 1):
            places = place_in_group[history.row[examples]]
            loss[examples] = pinball(observed[examples], roots[places], levels).mean(axis=1)
            loss_of_median[examples] = pinball(observed[examples], medians[places], levels).mean(axis=1)
    return loss, loss_of_median
