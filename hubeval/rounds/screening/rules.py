"""The five rules, each for one submission's forecasts of one target and output type. docs/screening.md has them.

`weeks` has a row for each series: the last observation `_last`, and the medians `_first` and `_second` of the first two
forecast weeks after it. `ahead` has the forecasts of those and later weeks whose median is positive.
"""

import math
from collections.abc import Callable, Sequence

import polars as pl

from hubeval.schema.frames import name_forecast
from hubeval.wording.findings.screening import Example, Oddity

MOST_FACTOR = 3
# So many other models can show that a jump is real, if the submission is within this factor of their median.
FEWEST_OTHERS = 3
NEAR_OTHERS = 2
FEWEST_TO_ORDER = 10
LEAST_CORRELATION = 0.4
MOST_EXTRA_GROWTH = 0.5
# The share of forecasts that makes a submission a repeat, or one without width.
NEARLY_ALL = 0.9

_LAST = pl.col("_last")
_FIRST = pl.col("_first")
_SECOND = pl.col("_second")


def level(
    weeks: pl.DataFrame, series: Sequence[str], offset: float, others: Callable[[], pl.DataFrame]
) -> Oddity | None:
    """`others` gives the `weeks` of the round's other models. It is called only if they could matter."""
    weeks = weeks.filter(_LAST >= 0, _FIRST >= 0).with_columns(_gap=_log_gap(_FIRST, _LAST, offset))
    gap = _median(weeks["_gap"])
    if gap is None or gap <= math.log(MOST_FACTOR) or _is_near(weeks, others(), series, offset):
        return None
    return Oddity("level", math.exp(gap), _example(weeks.filter(pl.col("_gap") >= gap), series))


def _is_near(weeks: pl.DataFrame, others: pl.DataFrame, series: Sequence[str], offset: float) -> bool:
    others = others.filter(_FIRST >= 0).join(weeks, on=series, how="semi", nulls_equal=True)
    if others["model"].n_unique() < FEWEST_OTHERS:
        return False
    medians = others.group_by(series).agg(_others=_FIRST.median())
    both = weeks.join(medians, on=series, nulls_equal=True)
    gap = _median(both.select(_log_gap(_FIRST, pl.col("_others"), offset)).to_series())
    return gap is not None and gap <= math.log(NEAR_OTHERS)


def order(weeks: pl.DataFrame, series: Sequence[str], observed_by: Sequence[str]) -> Oddity | None:
    """Scenarios share an observation, so the series are counted by the columns that they are `observed_by`."""
    if weeks.select(observed_by).n_unique() < FEWEST_TO_ORDER:
        return None
    correlation = weeks.select(pl.corr(_FIRST, _LAST, method="spearman")).item()
    if correlation is None or math.isnan(correlation) or correlation >= LEAST_CORRELATION:
        return None
    displacement = (_FIRST.rank() - _LAST.rank()).abs()
    return Oddity("order", correlation, _example(weeks.filter(displacement == displacement.max()), series))


def summed(weeks: pl.DataFrame, series: Sequence[str], offset: float) -> Oddity | None:
    growth = (_SECOND + offset) / (_FIRST + offset)
    growth_before = pl.max_horizontal(1, (_FIRST + offset) / (_LAST + offset))
    weeks = weeks.filter(_LAST >= 0, _FIRST >= 0, _SECOND >= 0)
    weeks = weeks.with_columns(_growth=growth, _extra=growth - growth_before)
    extra = _median(weeks["_extra"])
    if extra is None or extra <= MOST_EXTRA_GROWTH:
        return None
    example = _example(weeks.filter(pl.col("_extra") >= extra), series)
    return Oddity("summed", weeks.select(pl.median("_growth")).item(), example)


def repeat(ahead: pl.DataFrame, last_file: pl.DataFrame, series: Sequence[str]) -> Oddity | None:
    """Both have `_horizon`."""
    if ahead.is_empty() or last_file.is_empty():
        return None
    both = ahead.join(last_file, on=[*series, "_horizon"], nulls_equal=True, suffix="_before")
    same_values = pl.col("values") == pl.col("values_before")
    same = both.filter(same_values, pl.col("levels").eq_missing(pl.col("levels_before")))
    share = same.select(*series, "target_end_date", "_horizon").n_unique() / ahead.height
    if share < NEARLY_ALL:
        return None
    return Oddity("repeat", share, n_forecasts=ahead.height, last_round=last_file["forecast_date"][0])


def no_width(ahead: pl.DataFrame) -> Oddity | None:
    """A single value has no width to lack."""
    values = pl.col("values").list
    ahead = ahead.filter(values.len() > 1)
    share = ahead.select((values.min() == values.max()).mean()).item()
    if share is None or share < NEARLY_ALL:
        return None
    return Oddity("no width", share, n_forecasts=ahead.height)


def _log_gap(value: pl.Expr, reference: pl.Expr, offset: float) -> pl.Expr:
    return ((value + offset) / (reference + offset)).log().abs()


def _median(values: pl.Series) -> float | None:
    return values.to_frame().median().item()


def _example(weeks: pl.DataFrame, series: Sequence[str]) -> Example:
    """The series with the largest observation."""
    row = weeks.sort(-_LAST, *series).row(0, named=True)
    named = [name for name in series if name not in ("target_type", "scenario_id")]
    return Example(name_forecast(row, named), row["_last_end"], row["_last"], row["_first"], row["_second"])
