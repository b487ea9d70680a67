"""What both kinds of `--compare` report: sums of scores as ratios, and an interval for each ratio."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from hubeval.compare.bootstrap import intervals
from hubeval.compare.tournament import Tournament
from hubeval.models.history import codes
from hubeval.models.quantile_scores import COVERAGES
from hubeval.schema.columns import coverage_name

CONFIDENCE = 0.9
RESAMPLES = 1000
# Each ratio's name, and the columns whose sums are its numerator and its denominator.
RATIOS = {"wis_ratio": ("wis", "raw"), "wis_log_ratio": ("wis_log", "raw_log")}
BOUNDS = [f"{ratio}_{side}" for ratio in RATIOS for side in ("lower", "upper")]
SHARES = [coverage_name(percent) for percent in COVERAGES]


def round_sums(scores: pl.DataFrame, by: Sequence[str], shares: Sequence[str] = SHARES) -> pl.DataFrame:
    """For each group and round: the sums of `RATIOS` and `shares`, with their counts under `n_`, and its last end date.

    A forecast counts on the log scale only if both sides have a score there.
    """
    both_on_log = pl.col("wis_log").is_not_null() & pl.col("raw_log").is_not_null()
    scores = scores.with_columns(pl.when(both_on_log).then(pl.col("wis_log", "raw_log")))
    names = [name for sides in RATIOS.values() for name in sides] + list(shares)
    groups = list(dict.fromkeys([*by, "forecast_date"]))
    sums = [_ordered_sum(name) for name in names]
    counts = [pl.count(name).cast(pl.Int64).alias(f"n_{name}") for name in names]
    return scores.group_by(groups).agg(*sums, *counts, _last=pl.max("target_end_date")).sort(groups, nulls_last=True)


def totals(sums: pl.DataFrame, by: Sequence[str], shares: Sequence[str] = SHARES) -> pl.DataFrame:
    """From `round_sums`, one row a group: `n`, each ratio and each share."""
    rows = _add_up(sums, by)
    fractions = RATIOS | {name: (name, f"n_{name}") for name in shares}
    # In numpy, because polars may multiply by the reciprocal, and then a sum over itself is not quite 1.
    with np.errstate(divide="ignore", invalid="ignore"):
        quotients = {
            name: rows[numerator].to_numpy() / rows[denominator].to_numpy()
            for name, (numerator, denominator) in fractions.items()
        }
    return rows.select(*by, n="n_wis").hstack(pl.DataFrame(quotients, nan_to_null=True))


def with_intervals(table: pl.DataFrame, sums: pl.DataFrame, by: Sequence[str]) -> pl.DataFrame:
    """`totals` with the bounds of each ratio, by the block bootstrap of `pairwise`. Null with too few rounds."""
    rounds = _add_up(sums, list(dict.fromkeys([*by, "forecast_date"])))
    groups = rounds.with_columns(_group=codes(rounds, by)).partition_by("_group")
    rows = [[bound for sides in RATIOS.values() for bound in _interval(group, *sides)] for group in groups]
    bounds = pl.DataFrame(rows, dict.fromkeys(BOUNDS, pl.Float64), orient="row").fill_nan(None)
    labels = pl.concat(group.select(by).head(1) for group in groups)
    return table.join(labels.hstack(bounds), on=by, nulls_equal=True, maintain_order="left")


def _interval(rounds: pl.DataFrame, numerator: str, denominator: str) -> list[float]:
    """The ratio is the skill of one model scaled by another's, where each round's sum stands for one score."""
    rounds = rounds.filter(pl.col(f"n_{numerator}") > 0).drop_nulls("forecast_date")
    if not rounds[numerator].sum() or not rounds[denominator].sum():
        return [np.nan, np.nan]
    scores = pl.concat(
        rounds.select("forecast_date", target_end_date="_last", model=pl.lit(side), wis=side)
        for side in (numerator, denominator)
    )
    pair = Tournament.of(scores, ["forecast_date", "target_end_date"], "wis")
    bounds = intervals(pair, denominator, CONFIDENCE, RESAMPLES, seed=0).scaled_skill
    return bounds[:, pair.models.index(numerator)].tolist()


def _add_up(sums: pl.DataFrame, by: Sequence[str]) -> pl.DataFrame:
    names = [name for name in sums.columns if f"n_{name}" in sums.columns]
    counts = pl.col(f"n_{name}" for name in names).sum()
    return sums.group_by(by).agg(*map(_ordered_sum, names), counts, pl.max("_last")).sort(by, nulls_last=True)


def _ordered_sum(name: str) -> pl.Expr:
    """A sum from the smallest term up, so that its last digit does not depend on how the work was divided."""
    return pl.col(name).fill_null(0).sort().cum_sum().last()
