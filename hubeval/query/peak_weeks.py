"""`weeks_before_peak`: how long before the peak of its series a forecast of that peak was made."""

import polars as pl

from hubeval.errors import UsageError
from hubeval.query.conditions import condition_expr
from hubeval.schema.columns import WEEKS_BEFORE_PEAK
from hubeval.schema.conditions import Condition
from hubeval.schema.lookup import look_up
from hubeval.schema.peaks import PEAK_WEEK
from hubeval.store.manifest import SEASON_TRUTH
from hubeval.store.store import Store
from hubeval.store.tables import read_stored

# No round is further from its peak.
MOST_WEEKS = 520


def weeks_before_peak(store: Store) -> dict[str, pl.Expr]:
    """For each target that has any, an expression for a frame of its forecasts, scores or tasks.

    It is 1 for a round in the seven days before the end of the peak's week, as a horizon would be.
    """
    days = (pl.col(PEAK_WEEK) - pl.col("forecast_date")).dt.total_days()
    by_target: dict[str, pl.Expr] = {}
    for source in store.ingested:
        if SEASON_TRUTH not in source.tables:
            continue
        tasks = read_stored(store.folder, source.tables[SEASON_TRUTH]).drop_nulls([PEAK_WEEK, "forecast_date"])
        for (target,), rows in tasks.group_by("target_type", maintain_order=True):
            keys = [
                name for name in store.unit if name in rows.columns and name != "target_type" and rows[name].count()
            ]
            weeks = rows.select(((days + 6) // 7).cast(pl.String)).to_series()
            of_source = look_up(rows.select(keys), weeks, "").cast(pl.Int32, strict=False)
            by_target[target] = by_target[target].fill_null(of_source) if target in by_target else of_source
    return {target: weeks.alias(WEEKS_BEFORE_PEAK) for target, weeks in by_target.items()}


def weeks_that_meet(condition: Condition) -> list[str]:
    """The values that a condition on the column keeps, with `NA` for none."""

    def no_last() -> list[int]:
        raise UsageError(f"--where {condition}: give a number of weeks, such as '{WEEKS_BEFORE_PEAK}>=4'.")

    weeks = pl.Series(WEEKS_BEFORE_PEAK, [None, *range(-MOST_WEEKS, MOST_WEEKS)], pl.Int32)
    kept = weeks.to_frame().filter(condition_expr(condition, pl.Int32(), no_last)).to_series()
    return kept.cast(pl.String).fill_null("NA").to_list()
