from collections import Counter
from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

import hubeval
from hubeval.query.seasons import seasons, seasons_of
from hubeval.store.store import reading
from tests.builders import write_rows


def rounds(first, last, models=10, step=7):
    start, end = date.fromisoformat(first), date.fromisoformat(last)
    return {start + timedelta(days): models for days in range(0, (end - start).days + 1, step)}


def spans(inferred):
    """Each season's first and last round."""
    days = {
        name: [str(day) for day in inferred.labels if inferred.labels[day] == name] for name in inferred.labels.values()
    }
    return {name: (dates[0], dates[-1]) for name, dates in days.items()}


WINTERS = rounds("2023-10-14", "2024-05-04") | rounds("2024-11-23", "2025-05-31")


def test_winters_with_summers_between_are_seasons_apart():
    inferred = seasons_of(rounds("2022-01-08", "2022-06-18") | rounds("2022-10-15", "2023-05-13") | WINTERS)
    assert inferred.apart
    assert spans(inferred) == {
        "2021/22": ("2022-01-08", "2022-06-18"),
        "2022/23": ("2022-10-15", "2023-05-13"),
        "2023/24": ("2023-10-14", "2024-05-04"),
        "2024/25": ("2024-11-23", "2025-05-31"),
    }


def test_a_season_has_its_name_from_its_first_round():
    assert seasons_of(WINTERS | {date(2025, 11, 22): 8}).labels[date(2025, 11, 22)] == "2025/26"
    assert set(seasons_of(rounds("2025-10-04", "2025-12-06")).labels.values()) == {"2025/26"}


@pytest.mark.parametrize(("first", "last"), [("05-06", "10-14"), ("01-07", "06-24")], ids=["southern", "dengue"])
def test_seasons_within_a_calendar_year_are_named_for_it(first, last):
    inferred = seasons_of(rounds(f"2023-{first}", f"2023-{last}") | rounds(f"2024-{first}", f"2024-{last}"))
    assert inferred.apart
    assert list(spans(inferred)) == ["2023", "2024"]


@pytest.mark.parametrize("models", [1, 3])
def test_a_few_models_in_the_summer_do_not_join_the_seasons(models):
    inferred = seasons_of(rounds("2024-05-11", "2024-11-16", models) | WINTERS)
    assert inferred.apart
    assert spans(inferred) == {"2023/24": ("2023-10-14", "2024-08-10"), "2024/25": ("2024-08-17", "2025-05-31")}


@pytest.mark.parametrize(
    ("models", "names"),
    [
        (rounds("2024-10-05", "2024-12-14") | rounds("2025-01-11", "2025-05-03"), ["2024/25"]),
        (rounds("2025-03-01", "2025-09-27") | rounds("2025-11-22", "2026-01-31"), ["2025/26"]),
        (rounds("2023-01-02", "2024-12-30", step=30), ["2022/23", "2023/24", "2024/25"]),
        (rounds("2023-01-02", "2024-07-01", step=91), ["2022/23", "2023/24"]),
        (rounds("2022-10-22", "2022-11-05") | rounds("2023-12-02", "2023-12-16"), ["2022/23", "2023/24"]),
        (rounds("2022-01-01", "2023-03-04") | rounds("2023-07-01", "2023-09-30"), ["2021/22", "2022/23", "2023/24"]),
        (rounds("2022-01-01", "2022-09-03", 40) | rounds("2022-09-10", "2023-07-01", 2), ["2021/22", "2022/23"]),
        ({date(2026, 4, 8): 3, date(2026, 4, 15): 3}, ["2026"]),
    ],
    ids=["holidays", "shutdown", "monthly", "quarterly", "samples", "outage", "dwindling", "two rounds"],
)
def test_other_gaps_are_no_off_season(models, names):
    inferred = seasons_of(models)
    assert (inferred.apart, list(spans(inferred))) == (False, names)


def test_a_short_break_is_an_off_season_once_it_comes_again():
    two = rounds("2022-09-03", "2023-06-24") | rounds("2023-09-02", "2024-06-22")
    assert not seasons_of(two).apart
    assert seasons_of(two | rounds("2024-08-31", "2024-10-05")).apart


def test_monthly_rounds_can_run_in_seasons():
    assert seasons_of(rounds("2022-10-01", "2023-04-30", step=30) | rounds("2023-10-01", "2024-04-30", step=30)).apart


def test_a_long_gap_in_one_winter_does_not_split_it():
    inferred = seasons_of(WINTERS | rounds("2025-10-04", "2025-11-29") | rounds("2026-03-07", "2026-05-02"))
    assert spans(inferred)["2025/26"] == ("2025-10-04", "2026-05-02")


@pytest.mark.parametrize(("peak", "names"), [((7, 8), ["2022", "2023"]), ((12, 1), ["2021/22", "2022/23", "2023/24"])])
def test_a_hub_that_runs_all_year_is_not_cut_at_its_peak(peak, names):
    series = {day: 90 if day.month in peak else 10 for day in rounds("2022-01-08", "2023-12-30")}
    rows = [
        {"model": "m", "forecast_date": day, "target_end_date": day, "predicted": 5, "observed": observed}
        for day, observed in series.items()
    ]
    hubeval.ingest(write_rows("table.csv", rows))
    with reading(None) as store:
        assert list(spans(seasons(store))) == names


@given(st.lists(st.tuples(st.integers(1, 70), st.integers(1, 70), st.integers(1, 12)), min_size=1, max_size=6))
def test_every_round_has_a_season_and_names_sort_as_time_does(runs):
    week, models = 0, Counter()
    for gap, length, n in runs:
        week += gap + length
        models |= {date(2020, 1, 4) + timedelta(weeks=week - i): n for i in range(length)}
    labels = seasons_of(models).labels
    assert set(labels) == set(models)
    names = [labels[day] for day in sorted(labels)]
    assert names == sorted(names)
