"""From the options of `postprocess` to its recipes, and to the partitions that they learn in."""

from collections.abc import Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache

import numpy as np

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
TREND_REMARK = (
    "auto also blends in the trend of the last observations, which is more than recalibration. To leave it out: "
    "--no-trend."
)


def recipes_of(options: PostprocessOptions) -> list[Recipe]:
    """One, or with `--compare` one for each method, scale and window."""
    several = options.compare

    def cap(scale: str | None, method: str) -> float:
        usual = USUAL_CAP if scale == "log" or method in COMPOUND else np.inf
        return usual if options.cap is None else options.cap

    return [
        Recipe(method, scale, frozenset(options.pool), window or None, cap(scale, method), options.trend)
        for method in options.method or ([*COMPOUND, *RECALIBRATIONS] if several else ["auto"])
        for scale in options.scale or ([None] if method in COMPOUND else ["natural", "log"][: 1 + several])
        for window in options.window or (COMPARED_WINDOWS if several else [0])
    ]


def series_of(selection: Selection) -> list[str]:
    """The columns that name a series of forecasts."""
    if missing := [name for name in DATES if name not in selection.unit]:
        raise DataError(
            f"the forecasts have no {missing[0]}, so there is no past to learn from. "
            f"Ingest them with --column {missing[0]}=COLUMN."
        )
    return ["model", *(name for name in selection.unit if name not in (*DATES, "target_type"))]


def learning_tasks(
    selection: Selection, truth: TrainingData, recipes: Sequence[Recipe], models: Collection[str], least: int
) -> list[tuple[Partition, Sequence[TargetData]]]:
    """Each partition, with what each recipe may know of its target."""
    series, pool = series_of(selection), set(recipes[0].pool)
    for name in sorted(pool - {*series, "location", "horizon"}):
        raise UsageError(f"--pool {name}: forecasts cannot be pooled across this column. {suggest(name, series)}")
    if any(each.method in COMPOUND for each in recipes):
        pool |= {"location", "horizon"}

    @cache
    def data(target: str, columns: frozenset[str], known: bool) -> TargetData:
        return TargetData(series, truth.of(target, columns, known), truth.bounds(target), truth.offset, least)

    tasks: list[tuple[Partition, Sequence[TargetData]]] = []
    apart, local = [name for name in series if name not in pool], not truth.options.scheduler
    with ThreadPoolExecutor(1) as aside:  # On a long hub, both take seconds.
        found = aside.submit(list, partitions(selection, ["quantile"], models, apart, learning=True, local=local))
        for _, target in targets_of(selection, ["quantile"], models):
            truth.versions(target)
    for each in found.result():
        known = [data(each.target, each.columns, recipe.method == "auto") for recipe in recipes]
        tasks.append((replace(each, deadline=[truth.deadline(each.target)]), known))
    if not tasks:
        raise selection.empty()
    return tasks
