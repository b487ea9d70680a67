"""What both kinds of `--compare` report: sums of scores as ratios, and an interval for each ratio."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from hubeval.compare.bootstrap import intervals
from hubeval.compare.tournament import Tournament
from hubeval.models.history import codes
from hubeval.models.judging import COVERAGES
from hubeval.schema.columns import coverage_name

LEVEL, ROUNDS = 0.9, 1000
# Each ratio's name, and the sums above and below its line.
RATIOS = {"wis_ratio": ("wis", "raw"), "wis_log_ratio": ("wis_log", "raw_log")}
BOUNDS = [f"{name}_{side}" for name in RATIOS for side in ("lower", "upper")]
SHARES = [coverage_name(percent) for percent in COVERAGES]
HEADINGS = {"wis_ratio": "WIS\nratio", "wis_log_ratio": "log\nratio"}
HEADINGS |= {f"wis_ratio_{side}": f"ratio\n{side}" for side in ("lower", "upper")}


def round_sums(scores: pl.DataFrame, by: Sequence[str], shares: Sequence[str] = SHARES) -> pl.DataFrame:
    """For each group and round: the sums of `RATIOS` and `shares`, with their counts under `n_`, and its last end date.

    A forecast counts on the log scale only if both sides have a score there.
    """
    both = pl.col("wis_log").is_not_null() & pl.col("raw_log").is_not_null()
    scores = scores.with_columns(pl.when(both).then(pl.col("wis_log", "raw_log")))
    names = [*(name for sides in RATIOS.values() for name in sides), *shares]
    groups = list(dict.fromkeys([*by, "forecast_date"]))
    counts = (pl.count(name).cast(pl.Int64).alias(f"n_{name}") for name in names)
    last = pl.col("target_end_date").max().alias("_last")
    return scores.group_by(groups).agg(*map(_in_order, names), *counts, last).sort(groups, nulls_last=True)


def totals(sums: pl.DataFrame, by: Sequence[str], shares: Sequence[str] = SHARES) -> pl.DataFrame:
    """From `round_sums`, one row a group: `n`, each ratio and each share."""
    rows = _added(sums, by)
    pairs = RATIOS | {name: (name, f"n_{name}") for name in shares}
    with np.errstate(divide="ignore", invalid="ignore"):
        # In numpy, because polars may multiply by the reciprocal, and then a sum over itself is not quite 1.
        found = {name: rows[above].to_numpy() / rows[below].to_numpy() for name, (above, below) in pairs.items()}
    return rows.select(*by, n="n_wis").hstack(pl.DataFrame(found, nan_to_null=True))


def with_intervals(table: pl.DataFrame, sums: pl.DataFrame, by: Sequence[str]) -> pl.DataFrame:
    """`totals` with the bounds of each ratio, by the block bootstrap of `pairwise`. Null with too few rounds."""
    rounds = _added(sums, list(dict.fromkeys([*by, "forecast_date"])))
    groups = rounds.with_columns(_group=codes(rounds, by)).partition_by("_group")
    bounds = [[bound for sides in RATIOS.values() for bound in _interval(own, *sides)] for own in groups]
    found = pl.DataFrame(bounds, dict.fromkeys(BOUNDS, pl.Float64), orient="row").fill_nan(None)
    labels = pl.concat(own.select(by).head(1) for own in groups)
    return table.join(labels.hstack(found), on=by, nulls_equal=True, maintain_order="left")


def _interval(rounds: pl.DataFrame, above: str, below: str) -> list[float]:
    rounds = rounds.filter(pl.col(f"n_{above}") > 0).drop_nulls("forecast_date")
    if not rounds[above].sum() or not rounds[below].sum():
        return [np.nan, np.nan]
    sides = (
        rounds.select("forecast_date", target_end_date="_last", model=pl.lit(side), wis=side) for side in (above, below)
    )
    pair = Tournament.of(pl.concat(sides), ["forecast_date", "target_end_date"], "wis")
    return intervals(pair, below, LEVEL, ROUNDS, seed=0).scaled_skill[:, pair.models.index(above)].tolist()


def _added(sums: pl.DataFrame, by: Sequence[str]) -> pl.DataFrame:
    names = [name for name in sums.columns if f"n_{name}" in sums.columns]
    counts = pl.col(f"n_{name}" for name in names).sum()
    return sums.group_by(by).agg(*map(_in_order, names), counts, pl.max("_last")).sort(by, nulls_last=True)


def _in_order(name: str) -> pl.Expr:
    """A sum from the smallest term up, so that its last digit does not depend on how the work was divided."""
    return pl.col(name).fill_null(0).sort().cum_sum().last()
