"""Models whose forecasts are in another unit than the truth, such as rates among counts.

A model may change its unit on the way, so each of its rounds is judged by itself.
"""

from collections.abc import Iterator

import polars as pl

from hubeval.schema.columns import PROBABILITY_TYPES
from hubeval.schema.findings import Finding
from hubeval.store.manifest import FAR_OFF, Part
from hubeval.store.store import Store
from hubeval.store.tables import scan_forecasts
from hubeval.wording.findings import ingestion as findings

# The share of a round's forecasts that must be far off on one side, and the share of the rounds that is nearly all.
_MOST = 0.75
# Where nearly all of a model's rounds are off: by the least number of its forecasts, the factor that bad forecasting
# cannot explain.
_SUSPECT_FACTORS = {2: 50, 4: 20, 10: 5}
# Where only some are: that factor, and how many rounds it takes, and what share of them.
_SUSPECT_IN_PART = 20
_FEWEST_ROUNDS = 3
_LEAST_SHARE = 0.2

_ROUND = "forecast_date"


def models_in_other_units(store: Store, target: str, parts: list[Part], truth_is_suspect: bool) -> Iterator[Finding]:
    """If the truth is far from the typical forecast, models are named only where another agrees with it."""
    numeric = [part for part in parts if part.output_type not in PROBABILITY_TYPES]
    if not numeric or not any(map(_has_misses, numeric)):
        return
    rounds = _rounds(pl.concat(_against_truth(store, part) for part in numeric))
    agrees = pl.col("ratio").median().is_between(1 / FAR_OFF, FAR_OFF).over("model")
    if truth_is_suspect and not rounds.select(agrees.any()).item():
        return
    for larger in (False, True):
        for (model,), of_model in _off_to_one_side(rounds, larger).group_by("model", maintain_order=True):
            off = _rounds_in_other_unit(of_model)
            if off.height:
                # The last digits must not reach the manifest.
                times = float(f"{off.select(pl.median('times')).item():.2g}")
                yield findings.model_in_other_unit(model, target, times, larger, off.height, of_model.height)


def _has_misses(part: Part) -> bool:
    return part.misses is None or part.misses.above + part.misses.below > 0


def _against_truth(store: Store, part: Part) -> pl.LazyFrame:
    """Each forecast's `ratio` to its observation. One that spans it never `is_missed`, as with a rare event."""
    values = pl.col("values").list
    observed = pl.col("observed")
    if part.output_type == "sample":
        lowest, typical, highest = values.min(), values.mean(), values.max()
    else:
        lowest, typical, highest = values.first(), values.get(pl.col("n_levels") // 2), values.last()
    return scan_forecasts(store, [part]).select(
        "model",
        pl.coalesce(_ROUND, "target_end_date"),
        ratio=pl.when(observed > 0).then(typical / observed),
        is_missed=~observed.is_between(lowest, highest),
    )


def _rounds(compared: pl.LazyFrame) -> pl.DataFrame:
    """For each model and round: the median `ratio`, and the shares of its forecasts that are far off."""
    ratio = pl.col("ratio")
    sides = compared.filter(ratio > 0).with_columns(
        larger=pl.col("is_missed") & (ratio > FAR_OFF), smaller=pl.col("is_missed") & (ratio < 1 / FAR_OFF)
    )
    figures = sides.group_by("model", _ROUND).agg(ratio.median(), pl.col("larger", "smaller").mean(), n=pl.len())
    return figures.collect().sort("model", _ROUND)


def _off_to_one_side(rounds: pl.DataFrame, larger: bool) -> pl.DataFrame:
    """Of the models that have a round which `is_off`. In one that `all_missed`, as at a surge, the truth may be odd."""
    times = pl.col("ratio") if larger else 1 / pl.col("ratio")
    is_off = pl.col("larger" if larger else "smaller") >= _MOST
    all_missed = (times > FAR_OFF).all().over(_ROUND)
    judged = rounds.with_columns(times=times, is_off=is_off, all_missed=all_missed, n_models=pl.len().over(_ROUND))
    return judged.filter(pl.col("is_off").any().over("model"))


def _rounds_in_other_unit(rounds: pl.DataFrame) -> pl.DataFrame:
    """Those of one model's rounds. None, if bad forecasting could explain them."""
    n_forecasts = rounds["n"].sum()
    factors = [factor for fewest, factor in _SUSPECT_FACTORS.items() if n_forecasts >= fewest]
    throughout = rounds.filter("is_off", pl.col("times") >= min(factors, default=float("inf")))
    others_missed_too = (throughout["all_missed"] & (throughout["n_models"] > 1)).all()
    if throughout.height >= _MOST * rounds.height and not others_missed_too:
        return throughout
    in_part = rounds.filter("is_off", ~pl.col("all_missed"), pl.col("times") >= _SUSPECT_IN_PART)
    if in_part.height >= max(_FEWEST_ROUNDS, _LEAST_SHARE * rounds.height):
        return in_part
    return rounds.clear()
