"""From a store's scores to one tournament for each group, with the checks that make a ranking trustworthy."""

from collections.abc import Callable, Sequence

import polars as pl

from hubeval.compare.pairwise import Tournament
from hubeval.errors import UsageError, some, suggest
from hubeval.notices import note, warn
from hubeval.options.compare import check_ratio_metric
from hubeval.pipeline.scored import Scored
from hubeval.pipeline.workers import map_partitions
from hubeval.schema.frames import name_forecast


def choose_baseline(scored: Scored, given: str | None, models: Sequence[str]) -> str | None:
    """The model given; else the one that the hub's config names; else the only one with `baseline` in its name."""
    store = scored.selection.store
    everyone = sorted({model for part in store.parts for model in part.models})
    if given in everyone:
        return given
    if given == "none":
        return None
    if given and given != "auto":
        raise UsageError(f"--baseline {given}: there is no such model. {suggest(given, everyone)}")
    named = [model for model in models if "baseline" in model.lower()]
    named = [model for model in named if model not in scored.selection.derived_models] or named
    if store.fact("baseline") in everyone:
        named = [store.fact("baseline")]
    if len(named) > 1:
        raise UsageError(
            f"several models could be the baseline: {some(named, 20)}. Choose with --baseline MODEL (or none)."
        )
    note(f"The baseline is {named[0]}." if named else "There is no baseline, so no scaled skill: see --baseline.")
    return named[0] if named else None


def comparable_scores(scored: Scored, by: Sequence[str], metric: str) -> pl.DataFrame:
    """The scores in one metric, with all that pairs them up."""
    check_ratio_metric(metric)
    rows = scored.collect([*by, "model", *scored.selection.unit, "n_levels"], [metric])
    if (rows[metric] < 0).any():
        raise UsageError(
            f"--metric {metric} has negative values, so its ratios mean nothing. Use another, such as crps."
        )
    if metric == "wis" and rows["n_levels"].n_unique() > 1:
        common = rows["n_levels"].mode().max()
        warn(
            f"level sets differ ({some(rows['n_levels'].unique().sort(), 10)} quantiles), and a WIS depends on its "
            f"levels. To compare like with like, add --where n_levels={common!s}."
        )
    elif metric == "wis" and not scored.selection.options.set and _level_sets(scored) > 1:
        warn("level sets differ, and a WIS depends on its levels. `hubeval complete-set` keeps those of one set.")
    return rows


def _level_sets(scored: Scored) -> int:
    selection = scored.selection
    levels = selection.forecasts_in(selection.parts_of(["quantile"])).filter(pl.col("observed").is_not_null())
    sets = levels.select("n_levels", pl.col("levels").hash()).unique().collect()
    return sets.height - sets["n_levels"].n_unique() + 1


def for_each_group(
    scored: Scored,
    rows: pl.DataFrame,
    by: Sequence[str],
    metric: str,
    baseline: str | None,
    table: Callable[[Tournament], pl.DataFrame],
) -> pl.DataFrame:
    """The tables of all groups, each after its `by` columns, in their order."""
    unit = [name for name in scored.selection.unit if name not in by]
    groups = rows.partition_by(by) if by else [rows]

    def compare(group: pl.DataFrame) -> tuple[pl.DataFrame, Tournament]:
        tournament = Tournament.of(group, unit, metric, scored.selection.derived_models)
        result = table(tournament)
        return (
            group.select(by).head(1).join(result, how="cross", maintain_order="right") if by else result
        ), tournament

    outcomes = map_partitions(compare, groups, "Comparing")
    names = [name_forecast(group.row(0, named=True), by) or "the selection" for group in groups]
    tournaments = dict(sorted(zip(names, (tournament for _, tournament in outcomes), strict=True), key=lambda x: x[0]))
    _warn_of_groups(tournaments, baseline)
    result = pl.concat(frame for frame, _ in outcomes)
    return result.sort(by, nulls_last=True, maintain_order=True) if by else result


def _warn_of_groups(tournaments: dict[str, Tournament], baseline: str | None) -> None:
    import numpy as np

    if single := [name for name, each in tournaments.items() if len(each.models) == 1]:
        warn(f"no relative skill where there is a single model: {some(single, 3)}.")
    several = {name: each for name, each in tournaments.items() if name not in single}
    if baseline and (without := [name for name, each in several.items() if baseline not in each.models]):
        warn(f"no scaled skill where the baseline {baseline} has no scores: {some(without, 3)}.")
    alone = [
        f"{model} ({name})"
        for name, each in several.items()
        for model, met in zip(each.models, (each.overlap > 0).sum(axis=1), strict=True)
        if met == 1
    ]
    if alone:
        warn(f"no relative skill for models that share no forecast with another: {some(alone, 3)}.")
    if infinite := sum(int(np.isinf(each.scores).sum()) for each in several.values()):
        warn(f"{infinite:,} scores are infinite, which makes ratios 0, infinite or null. Another --metric avoids that.")
