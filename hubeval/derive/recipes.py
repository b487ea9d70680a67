"""From the options of `postprocess` to its recipes, and to the partitions that they learn in."""

from collections.abc import Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from hubeval.derive.inputs import nothing_chosen
from hubeval.derive.partitions import Partition, partitions, targets_of
from hubeval.derive.training import TrainingData
from hubeval.errors import DataError, UsageError, suggest
from hubeval.models.recalibration.level_group import USUAL_CAP, Recipe, TargetData
from hubeval.models.recalibration.recalibrate import COMPOUND
from hubeval.options.choices import RECALIBRATIONS
from hubeval.options.derive import PostprocessOptions
from hubeval.query.selection import Selection
from hubeval.schema.columns import DATES

COMPARED_WINDOWS = (8, 26, 0)
# Worker processes take time to start, and each reads its own partitions. Less work does not repay that.
MANY_RECIPES = 6
MANY_CORRECTIONS = 1_000_000


class RecalibrationJob(NamedTuple):
    partition: Partition
    # For each recipe, what it may know of the partition's target.
    target_data: Sequence[TargetData]


def recipes_of(options: PostprocessOptions) -> list[Recipe]:
    """One, or with `--compare` one for each method, scale and window."""
    default_methods = [*COMPOUND, *RECALIBRATIONS] if options.compare else ["auto"]
    default_windows = COMPARED_WINDOWS if options.compare else [0]
    return [
        Recipe(method, scale, frozenset(options.pool), window or None, _cap(options, method, scale), options.trend)
        for method in options.method or default_methods
        for scale in _scales(options, method)
        for window in options.window or default_windows
    ]


def _scales(options: PostprocessOptions, method: str) -> Sequence[str | None]:
    if options.scale:
        return options.scale
    if method in COMPOUND:
        return [None]
    return ["natural", "log"] if options.compare else ["natural"]


def _cap(options: PostprocessOptions, method: str, scale: str | None) -> float:
    if options.cap is not None:
        return options.cap
    return USUAL_CAP if scale == "log" or method in COMPOUND else np.inf


def repays_processes(selection: Selection, recipes: Sequence[Recipe]) -> bool:
    """Whether there is so much to fit that worker processes beat threads, which wait for Python's lock."""
    n_forecasts = sum(part.rows for part in selection.parts_of(["quantile"]))
    return len(recipes) >= MANY_RECIPES and n_forecasts * len(recipes) >= MANY_CORRECTIONS


def series_of(selection: Selection) -> list[str]:
    """The columns that name a series of forecasts."""
    if missing := [name for name in DATES if name not in selection.unit]:
        raise DataError(
            f"the forecasts have no {missing[0]}, so there is no past to learn from. "
            f"Ingest them with --column {missing[0]}=COLUMN."
        )
    return ["model", *(name for name in selection.unit if name not in (*DATES, "target_type"))]


def recalibration_jobs(
    selection: Selection,
    truth: TrainingData,
    recipes: Sequence[Recipe],
    models: Collection[str],
    min_history: int,
) -> list[RecalibrationJob]:
    """The chosen quantile forecasts of `models`, in partitions that each hold all that they learn from."""
    series = series_of(selection)
    pooled = set(recipes[0].pool)
    unknown = sorted(pooled - {*series, "location", "horizon"})
    if unknown:
        raise UsageError(
            f"--pool {unknown[0]}: forecasts cannot be pooled across this column. {suggest(unknown[0], series)}"
        )
    if any(recipe.method in COMPOUND for recipe in recipes):
        pooled |= {"location", "horizon"}
    independent = [name for name in series if name not in pooled]
    local = not truth.options.scheduler and not repays_processes(selection, recipes)
    divided = partitions(selection, ["quantile"], models, independent, learning=True, local=local)

    # On a long hub, dividing the forecasts and reading the truth's versions both take seconds.
    with ThreadPoolExecutor(1) as executor:
        dividing = executor.submit(list, divided)
        for _, target in targets_of(selection, ["quantile"], models):
            truth.versions(target)

    @cache
    def target_data(target: str, columns: frozenset[str], as_known: bool) -> TargetData:
        return TargetData(series, truth.of(target, columns, as_known), truth.bounds(target), truth.offset, min_history)

    jobs = []
    for partition in dividing.result():
        data = [target_data(partition.target, partition.columns, recipe.method == "auto") for recipe in recipes]
        jobs.append(RecalibrationJob(replace(partition, deadline=[truth.deadline(partition.target)]), data))
    if not jobs:
        raise nothing_chosen(selection)
    return jobs
