"""From a store's scores to one tournament for each group, with the checks that make a ranking trustworthy."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from hubeval.compare.tournament import Tournament
from hubeval.errors import DataError, UsageError, some
from hubeval.notices import count, note, warn
from hubeval.options.compare import check_ratio_metric
from hubeval.parallel.workers import map_partitions
from hubeval.query.baseline import choose_baseline
from hubeval.query.scores import Scored
from hubeval.schema.columns import DATES
from hubeval.scoring.registry import best_value


def require_ratios(scores: pl.Series) -> None:
    check_ratio_metric(scores.name)
    if (scores < 0).any():
        raise UsageError(
            f"--metric {scores.name} has negative values, so its ratios mean nothing. Use another, such as crps."
        )


def inversion(metric: str) -> str:
    """What a reader of ratios or skills must be told, if anything."""
    text = f"A higher {metric} is better, so its ratios are inverted: below 1 still means better."
    return text if best_value(metric) == "higher" else ""


def comparable_scores(scored: Scored, by: Sequence[str], metric: str) -> pl.DataFrame:
    """The scores in one metric, with all that pairs them up."""
    rows = scored.collect([*by, "model", *scored.selection.unit, "n_levels"], [metric])
    require_ratios(rows[metric])
    if text := inversion(metric):
        note(text)
    sizes = np.bincount(rows["n_levels"].to_numpy()) if metric == "wis" else np.zeros(0)
    if np.count_nonzero(sizes) > 1:
        common = np.flatnonzero(sizes == sizes.max())[-1]
        warn(
            f"level sets differ ({some(np.flatnonzero(sizes), 10)} quantiles), and a WIS depends on its "
            f"levels. To compare like with like, add --where n_levels={common}."
        )
    elif metric == "wis" and not scored.selection.options.set and _level_sets(scored) > 1:
        warn("level sets differ, and a WIS depends on its levels. `hubeval complete-set` keeps one level set.")
    return rows


def _level_sets(scored: Scored) -> int:
    selection = scored.selection
    levels = selection.forecasts_in(selection.parts_of(["quantile"])).filter(pl.col("observed").is_not_null())
    sets = levels.select("n_levels", pl.col("levels").hash()).unique().collect()
    return sets.height - sets["n_levels"].n_unique() + 1


@dataclass(frozen=True)
class Group:
    # One row, of the `--by` columns.
    labels: pl.DataFrame
    tournament: Tournament

    @property
    def name(self) -> str:
        return " / ".join(f"{label.name.lstrip('_')} {label[0]}" for label in self.labels) or "the selection"


def split(
    rows: pl.DataFrame, by: Sequence[str], unit: Sequence[str], metric: str, derived: Sequence[str] = ()
) -> list[Group]:
    """A tournament for each combination of the `by` columns, in their order."""
    # Dates stay among the targets' columns when they are in `by`, because they say how far a forecast looks ahead.
    unit = [name for name in unit if name not in by or name in DATES]

    def group(own: pl.DataFrame) -> Group:
        return Group(own.head(1).select(by), Tournament.of(own, unit, metric, derived))

    pieces = rows.partition_by(by) if by else [rows]
    pieces.sort(key=lambda own: [(own[name][0] is None, own[name][0]) for name in by])
    return map_partitions(group, pieces, "Pairing")


def model_groups(scored: Scored, by: Sequence[str], metric: str, given: str | None) -> tuple[list[Group], str | None]:
    """The models' tournaments, and the baseline."""
    rows = comparable_scores(scored, by, metric)
    baseline = choose_baseline(scored.selection.store, given, rows["model"].unique().sort().to_list())
    return split(rows, by, scored.selection.unit, metric, scored.selection.derived_models), baseline


def covering(groups: Sequence[Group], share: float | None) -> list[Group]:
    """The groups without the models that have less than this share of the possible forecasts."""
    if not share:
        return list(groups)
    kept = []
    left_out: list[str] = []
    forecasts = 0
    for group in groups:
        each = group.tournament
        enough = each.share >= share - 1e-12
        left_out += [f"{model} ({group.name})" for model, ok in zip(each.models, enough, strict=True) if not ok]
        forecasts += int(each.submitted[~enough].sum())
        if enough.any():
            kept.append(replace(group, tournament=each.only(enough)))
    if not kept:
        most = max(group.tournament.share.max() for group in groups)
        raise DataError(f"--min-coverage {share:g} leaves no model: the largest share is {most:.3g}. Lower it.")
    if left_out:
        note(
            f"--min-coverage {share:g} left out {count(forecasts, 'forecast')}. A model has too few "
            f"forecasts in {count(len(left_out), 'case')}: {some(left_out, 3)}."
        )
    return kept


def tabulate(groups: Sequence[Group], table: Callable[[Tournament], pl.DataFrame]) -> pl.DataFrame:
    """The tables of all groups, each after its `by` columns."""

    def labelled(group: Group) -> pl.DataFrame:
        result = table(group.tournament)
        return pl.DataFrame([*(label.new_from_index(0, result.height) for label in group.labels), *result])

    return pl.concat(map_partitions(labelled, groups, "Comparing"))


def warn_of_groups(groups: Sequence[Group], baseline: str | None, noun: str = "model") -> None:
    if single := [group.name for group in groups if len(group.tournament.models) == 1]:
        warn(f"no relative skill where there is a single {noun}: {some(single, 3)}.")
    several = [(group.name, group.tournament) for group in groups if len(group.tournament.models) > 1]
    if baseline and (without := [name for name, each in several if baseline not in each.models]):
        warn(f"no scaled skill where the baseline {baseline} has no scores: {some(without, 3)}.")
    alone, apart = [], []
    for name, each in several:
        lonely = np.isnan(each.skill) & ((each.overlap[:, each.field] > 0).sum(axis=1) <= each.field)
        alone += [f"{each.models[i]} ({name})" for i in np.flatnonzero(lonely)]
        apart += [] if each.connected else [name]
    if alone:
        warn(f"no relative skill for {noun}s that share no forecast with another {noun}: {some(alone, 3)}.")
    if apart:
        warn(
            f"the {noun}s form groups that share no forecast, so their ranks are not comparable: {some(apart, 3)}. "
            "Separate the groups with --by or --where."
        )
    if infinite := sum(int(np.isinf(each.scores).sum()) for _, each in several):
        warn(f"{infinite:,} scores are infinite, which makes ratios 0, infinite or null. Another --metric avoids that.")
    if zero := [name for name, each in several if (each.ratios == 0).any() and not np.isinf(each.scores).any()]:
        warn(f"a mean score of 0 makes ratios and skills 0, infinite or null: {some(zero, 3)}. See --min-coverage.")
