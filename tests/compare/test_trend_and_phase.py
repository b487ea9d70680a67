from datetime import date, timedelta

import polars as pl
import pytest

from hubeval.compare.phase import phases
from hubeval.compare.trend import trends
from hubeval.compare.weeks import as_weeks

FIRST = date(2024, 1, 6)


def series(values, step=7, place="A"):
    """None is a row that is not there."""
    rows = [(place, FIRST + timedelta(step * i), float(value)) for i, value in enumerate(values) if value is not None]
    return pl.DataFrame(rows, ["place", "target_end_date", "observed"], orient="row")


def trend_of(values, age=4, offset=1.0, step=7, summed=True):
    day = FIRST + timedelta(step * (len(values) - 1) + age)
    weeks = as_weeks(series(values, step), ["place"], summed=summed)
    return trends(weeks, ["place"], pl.lit(day), pl.lit(offset))["label"].item()


def phases_of(values, step=7):
    labelled = phases(as_weeks(series(values, step), ["place"], summed=True), ["place"])
    return labelled.sort("target_end_date")["label"].to_list()


@pytest.mark.parametrize(
    ("values", "trend"),
    [
        ([40, 60, 60, 61], "rising"),
        ([40, 60, 60, 60], "stable"),  # 120 is not over 1.2 times 100.
        ([61, 60, 60, 40], "falling"),
        ([60, 60, 60, 40], "stable"),
        ([1, 2, 6, 7], "rising"),
        ([1, 2, 6, 6], "stable"),  # Four times as many, but only 9 more.
        ([7, 6, 2, 1], "falling"),
        ([900, 40, 60, 60, 61], "rising"),
        ([60, 60, 61], "unknown"),
        ([30, 40, None, 60, 61], "unknown"),
        ([30, 40, -5, 60, 61], "unknown"),
        ([40, 60, 60, 61, -5], "rising"),  # The last week that has a value is 11 days old.
    ],
)
def test_a_trend_compares_the_last_two_weeks_with_the_two_before(values, trend):
    assert trend_of(values) == trend


def test_a_trend_needs_a_week_that_is_at_most_21_days_old():
    assert [trend_of([10, 20, 30, 40], age) for age in (21, 22)] == ["rising", "unknown"]


def test_a_share_has_a_trend_with_a_small_offset():
    assert [trend_of([0.01, 0.02, 0.03, 0.04], offset=offset) for offset in (1, 0.0001)] == ["stable", "rising"]


def test_rounding_errors_do_not_decide_a_tie():
    assert trend_of([0.125, 0.125, 0.1, 0.2], offset=0.001) == "stable"
    assert trend_of([0.1, 0.2, 0.2, 0.2], offset=0.01) == "rising"


def test_days_are_summed_for_a_count_and_averaged_otherwise():
    days = [1] * 14 + [2] * 14
    assert [trend_of(days, step=1, summed=summed) for summed in (True, False)] == ["rising", "stable"]


def test_a_week_that_lacks_a_day_has_no_value():
    weeks = as_weeks(series([1, 2, 3, 4, 5, 6, 7, 8, None, 10, 11, 12, 13, 14, 15], step=1), ["place"], summed=True)
    assert weeks["observed"].to_list() == [28, 35]


def test_daily_and_weekly_series_are_told_apart():
    rows = pl.concat([series([1] * 7, step=1), series([2] * 3, step=1, place="B"), series([30, 40], place="C")])
    weeks = as_weeks(rows, ["place"], summed=True).sort("place", "observed")
    assert weeks.select("place", "observed").rows() == [("A", 7), ("C", 30), ("C", 40)]


def test_months_have_no_trend_and_no_phase():
    assert trend_of([10, 20, 30, 40, 50], step=28) == "unknown"
    assert set(phases_of([10, 20, 30, 40, 50, 40, 30], step=28)) == {"unknown"}


# The means of three weeks are 0, 0, 0, 10, 30, 60, 90, 100, 90, 60, 30, 10, 0, 0, 0, 0, 0.
WAVE = [0, 0, 0, 0, 30, 60, 90, 120, 90, 60, 30, 0, 0, 0, 0, 0, 0]
WAVE_PHASES = [
    *["unknown"] * 2,
    "low",
    *["rising"] * 3,
    *["peak"] * 3,
    *["falling"] * 3,
    "low",
    *["unknown"] * 4,
]


def test_the_phases_of_a_wave():
    assert phases_of(WAVE) == WAVE_PHASES


def test_a_peak_starts_at_three_quarters_of_the_range():
    # The means of weeks 5 and 7 are 75 and 100, or 74 and 100.
    assert phases_of([0, 0, 0, 0, 75, 60, 90, 120, 90, 60, 30, 0, 0])[5] == "peak"
    assert phases_of([0, 0, 0, 0, 72, 60, 90, 120, 90, 60, 30, 0, 0])[5] == "rising"


def test_a_small_wave_is_low_only_within_26_weeks_of_a_huge_one():
    huge = [100 * value for value in WAVE]
    assert phases_of(WAVE + huge)[7] == "low"
    assert phases_of(WAVE + [0] * 20 + huge)[7] == "peak"


def test_a_flat_series_is_low():
    assert set(phases_of([0.1] * 12)[2:-4]) == {"low"}


@pytest.mark.parametrize("missing", [None, -50])
def test_one_missing_week_is_bridged_and_two_are_not(missing):
    assert phases_of([*WAVE[:7], missing, *WAVE[8:]])[7] == "peak"
    labels = phases_of([*WAVE[:7], missing, missing, *WAVE[9:]])
    assert [week for week in range(2, 13) if labels[week] == "unknown"] == [5, 6, 7, 8, 9, 10]


def test_a_day_has_the_phase_of_the_week_that_it_ends():
    days = [value / 7 for value in WAVE for _ in range(7)]
    assert phases_of(days, step=1)[::7] == WAVE_PHASES
