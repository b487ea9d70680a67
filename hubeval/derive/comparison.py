"""`postprocess --compare`: how each method, scale and window would have done, out of sample."""

from collections.abc import Sequence
from functools import partial

import polars as pl

from hubeval.derive.partitions import Partition
from hubeval.derive.ratios import BOUNDS, HEADINGS, RATIOS, SHARES, round_sums, totals, with_intervals
from hubeval.errors import DataError
from hubeval.models.recalibration.level_group import Recipe, TargetData
from hubeval.models.recalibration.recalibrate import judge
from hubeval.notices import count, note
from hubeval.output.result import Display, Result
from hubeval.parallel.workers import map_partitions

_SHARES = [*SHARES, "unchanged"]
_MODELS = ("median_model", "worst_model", "ensemble")
_HEADINGS = HEADINGS | {"unchanged": "as\nwas", "ensemble_wis_ratio": "hub's\nensemble"}
_HEADINGS |= {f"{which}_model_wis_ratio": f"{which}\nmodel" for which in ("median", "worst")}
_SHOWN = ["method", "scale", "window", *RATIOS, *(f"{each}_wis_ratio" for each in _MODELS), SHARES[-1], *BOUNDS[:2]]
_CAPTION = (
    "Mean WIS as a ratio to that of the raw forecasts, on the natural scale (with its 90% interval) and the log scale. "
    "A few wild forecasts can decide a ratio, so see the median model too. Nothing was stored."
)


def comparison(
    recipes: Sequence[Recipe],
    tasks: Sequence[tuple[Partition, Sequence[TargetData]]],
    by: Sequence[str],
    inferred: Sequence[pl.Expr],
    ensemble: str | None,
    scheduler: str | None,
) -> Result:
    """A task has data for each recipe. `inferred` gives those columns of `by` that forecasts do not hold."""
    found = map_partitions(partial(_judge, recipes, by, inferred), tasks, "Comparing", scheduler)
    chosen, frames = sum(n for n, _ in found), [frame for _, own in found for frame in own]
    if not frames:
        raise DataError(
            "no chosen forecast has an observation yet, so there is nothing to compare. See `hubeval status`."
        )
    sums, groups = pl.concat(frames), [*by, "_recipe"]
    labels = pl.DataFrame(
        [("raw", None, None), *((r.method, r.scale or "both", str(r.window or "all")) for r in recipes)],
        dict.fromkeys(("method", "scale", "window"), pl.String),
        orient="row",
    ).with_columns(_recipe=pl.int_range(-1, len(recipes), dtype=pl.Int32))
    table = with_intervals(totals(sums, groups, _SHARES), sums, groups).join(
        labels, on="_recipe", maintain_order="left"
    )
    table = table.join(_by_model(sums, groups, ensemble), on=groups, nulls_equal=True, maintain_order="left")
    table = table.select(*by, "method", "scale", "window", pl.exclude(*groups, "method", "scale", "window"))
    scored, on_log = (int(sums.filter(pl.col("_recipe") == -1)[name].sum()) for name in ("n_wis", "n_wis_log"))
    if scored < chosen:
        note(f"Left out {count(chosen - scored, 'forecast')} with no observation or no dates.")
    if on_log < scored:
        note(f"The ratio on the log scale leaves out {count(scored - on_log, 'forecast')} with a negative value.")
    columns = [*by, *_SHOWN, SHARES[0], "unchanged", "n"]
    return Result(table, Display(by, columns=columns, headings=_HEADINGS, caption=_CAPTION))


def _by_model(sums: pl.DataFrame, groups: Sequence[str], ensemble: str | None) -> pl.DataFrame:
    """The ratios of the median model, the worst one and the hub's ensemble; and the worst one's name."""
    models, found = totals(sums, list(dict.fromkeys([*groups, "model"])), ()), dict[str, pl.Expr]()
    for name in RATIOS:
        own = pl.col(name).filter(pl.col("model").eq_missing(ensemble)).first()
        ratios = pl.median(name), pl.max(name), own
        found |= {f"{which}_{name}": each for which, each in zip(_MODELS, ratios, strict=True)}
    worst = pl.col("model").filter(pl.col("wis_ratio") == pl.max("wis_ratio"), pl.col("_recipe") >= 0).min()
    return models.group_by(groups).agg(**found, worst_model=worst)


def _judge(
    recipes: Sequence[Recipe],
    by: Sequence[str],
    inferred: Sequence[pl.Expr],
    task: tuple[Partition, Sequence[TargetData]],
) -> tuple[int, list[pl.DataFrame]]:
    forecasts = task[0].read().with_columns(inferred)
    forecasts = forecasts.with_columns(pl.lit(None, pl.String).alias(name) for name in by if name not in forecasts)
    sums = [
        round_sums(scores, [*by, "model"], _SHARES).with_columns(_recipe=pl.lit(number, pl.Int32))
        for number, scores in judge(forecasts, list(zip(recipes, task[1], strict=True)))
    ]
    return int(forecasts["_wanted"].sum()), sums
