"""`postprocess --compare`: how each method, scale and window would have done, out of sample."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import polars as pl

from hubeval.derive.partitions import Partition
from hubeval.errors import DataError
from hubeval.models.recalibration.level_group import Recipe, TargetData
from hubeval.models.recalibration.recalibrate import COVERAGES, judge
from hubeval.notices import count, note
from hubeval.options.choices import RECALIBRATIONS
from hubeval.options.derive import PostprocessOptions
from hubeval.output.result import Display, Result
from hubeval.parallel.workers import map_partitions
from hubeval.schema.columns import coverage_name

WINDOWS = (8, 26, 0)
_HEADINGS = {"wis_ratio": "WIS\nratio", "wis_log_ratio": "log\nratio", "unchanged": "as\nwas"}


def comparison(
    options: PostprocessOptions, tasks: Sequence[tuple[Partition, TargetData]], inferred: Sequence[pl.Expr]
) -> Result:
    """`inferred` gives those columns of `--by` that forecasts do not hold."""
    recipes = [
        Recipe(method, scale, frozenset(options.pool), window or None, options.cap)
        for method in options.method or ["auto", *RECALIBRATIONS]
        for scale in options.scale or ((None,) if method == "auto" else ("natural", "log"))
        for window in options.window or WINDOWS
    ]
    by = list(options.by)
    found = map_partitions(partial(_judge, recipes, by, inferred), tasks, "Comparing", options.scheduler)
    chosen, sums = sum(n for n, _ in found), [frame for _, frame in found if frame.height]
    if not sums:
        raise DataError(
            "no chosen forecast has an observation yet, so there is nothing to compare. See `hubeval status`."
        )
    # Added up in the order of the partitions, so that the last digit is always the same.
    rows = pl.concat(sums).group_by("_recipe", *by).agg(pl.all().cum_sum().last())
    raw = rows.filter(pl.col("_recipe") == -1).select(*by, _all=0, _wis="wis", _log="wis_log")
    labels = pl.DataFrame(
        [("raw", None, None), *((r.method, r.scale or "both", str(r.window or "all")) for r in recipes)],
        dict.fromkeys(("method", "scale", "window"), pl.String),
        orient="row",
    ).with_columns(_recipe=pl.int_range(-1, len(recipes), dtype=pl.Int32))
    rows = rows.with_columns(_all=0).join(raw, on=[*by, "_all"], nulls_equal=True).join(labels, on="_recipe")
    rows = rows.sort(*by, "_recipe", nulls_last=True)
    table = rows.select(
        *by,
        "method",
        "scale",
        "window",
        pl.col("n_wis").cast(pl.Int64).alias("n"),
        _ratio(rows, "wis", "_wis").alias("wis_ratio"),
        _ratio(rows, "wis_log", "_log").alias("wis_log_ratio"),
        *(_ratio(rows, name, f"n_{name}") for name in (*map(coverage_name, COVERAGES), "unchanged")),
    )
    scored, on_log = (int(rows.filter(pl.col("_recipe") == -1)[name].sum()) for name in ("n_wis", "n_wis_log"))
    if scored < chosen:
        note(f"Left out {count(chosen - scored, 'forecast')} with no observation or no dates.")
    if on_log < scored:
        note(f"The ratio on the log scale leaves out {count(scored - on_log, 'forecast')} with a negative value.")
    columns = [name for name in table.columns if name != "n"] + ["n"]
    caption = "Mean WIS as a ratio to that of the raw forecasts, on the natural and log scales. Nothing was stored."
    return Result(table, Display(by, columns=columns, headings=_HEADINGS, caption=caption))


def _ratio(rows: pl.DataFrame, above: str, below: str) -> pl.Series:
    """In numpy, because polars may multiply by the reciprocal, and then a sum over itself is not quite 1."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return pl.Series(above, rows[above].to_numpy() / rows[below].to_numpy(), nan_to_null=True)


def _judge(
    recipes: Sequence[Recipe], by: Sequence[str], inferred: Sequence[pl.Expr], task: tuple[Partition, TargetData]
) -> tuple[int, pl.DataFrame]:
    forecasts = task[0].read().with_columns(inferred)
    forecasts = forecasts.with_columns(pl.lit(None, pl.String).alias(name) for name in by if name not in forecasts)
    return int(forecasts["_wanted"].sum()), judge(forecasts, recipes, task[1], by)
