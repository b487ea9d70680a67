"""Truth in the folders of `target-data/`, and its earlier seasons there or in an archive."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import hubeval
from hubeval.sources.truth.season_names import seasons_among
from tests.builders import repository, time_series, write
from tests.sources.test_own_truth import hub, hub_file, observed

ARCHIVE = "auxiliary-data/target-data-archive"
NOW = "2023-01-14"
THEN = "2022-01-15"


def series(path, values):
    return time_series(values, f"hub/{path}", target=None)


def by_date(path="hub", **options):
    hubeval.ingest(path, **options)
    return {str(day): value for day, value in hubeval.export("observations")["target_end_date", "observed"].rows()}


@pytest.mark.parametrize(
    ("current", "past"),
    [
        ("target-data/season_2022_2023/flu.csv", f"{ARCHIVE}/season_2021_2022/flu.csv"),
        ("target-data/2022-23/flu.csv", "target-data/2021-22/flu.csv"),
        ("target-data/season-22-23/flu.csv", "target-data/season-21-22/flu.csv"),
        ("target-data/2023/north/flu.csv", "target-data/2022/north/flu.csv"),
        ("target-data/flu_2022-2023.csv", "target-data/flu_2021-2022.csv"),
        ("target-data/flu.csv", "target-data/archive/flu_2021-2022.csv"),
        ("target-data/flu.csv", "target-data/2021-2022/flu.csv"),
        ("target-data/time-series.csv", f"{ARCHIVE}/2021-2022/time-series.csv"),
        ("target-data/2022-2023/time-series.csv", "target-data/2021-2022/time-series.csv"),
    ],
)
def test_seasons_are_one_truth_and_the_later_wins_also_after_fetch(current, past):
    hub({"flu": {}})
    series(current, {"2023-01-07": 6, NOW: 4})
    series(past, {THEN: 3, "2023-01-07": 5})
    repository("hub")
    hubeval.fetch("hub", into="checkout")
    assert by_date("checkout") == {THEN: 3, "2023-01-07": 6, NOW: 4}


def test_an_archived_file_without_a_season_counts_only_if_it_has_other_dates():
    hub({"flu": {}})
    series("target-data/flu.csv", {NOW: 4})
    series("auxiliary-data/archive/flu.csv", {THEN: 3})
    assert by_date() == {THEN: 3, NOW: 4}
    series("auxiliary-data/archive/flu.csv", {THEN: 3, NOW: 9})
    assert by_date() == {NOW: 4}


def test_a_season_of_another_file_or_source_is_not_read_or_fetched():
    hub({"flu": {}})
    series("target-data/2022-2023/flu.csv", {NOW: 4})
    others = [f"{ARCHIVE}/2021-2022/flu-rates.csv", "auxiliary-data/sentinel/2021-2022/flu.csv"]
    for path in others:
        series(path, {THEN: 3})
    repository("hub")
    hubeval.fetch("hub", into="checkout")
    assert by_date() == {NOW: 4}
    assert [path for path in others if Path("checkout", path).exists()] == []


@pytest.mark.parametrize("name", ["time-series.csv", "flu.csv"])
def test_beside_other_truth_a_folder_of_raw_data_is_not_fetched(name):
    hub({"flu": {}})
    series(f"target-data/{name}", {NOW: 4})
    series("target-data/raw/flu.csv", {NOW: 9})
    repository("hub")
    hubeval.fetch("hub", into="checkout")
    assert by_date() == {NOW: 4}
    assert not Path("checkout/target-data/raw").exists()


def test_a_folder_may_name_the_disease():
    hub({"inc flu hosp": {}, "inc covid hosp": {}})
    hub_file("flu/hospital.csv", 4)
    hub_file("rsv/hospital.csv", 9)
    assert observed() == {"inc flu hosp": 4}


def test_a_change_to_an_archived_season_is_read_by_the_next_run():
    hub({"flu": {}})
    series("target-data/flu.csv", {NOW: 4})
    past = series(f"{ARCHIVE}/2021-2022/flu.csv", {THEN: 3})
    hubeval.ingest("hub")
    series(f"{ARCHIVE}/2021-2022/flu.csv", {THEN: 25})
    assert by_date() == {THEN: 25, NOW: 4}
    past.unlink()
    assert by_date() == {NOW: 4}


@pytest.mark.parametrize("folder", [ARCHIVE, "target-data"])
def test_the_seasons_of_a_wide_file_need_not_have_the_same_columns(folder, findings):
    hub({"inc flu hosp": {}, "inc rsv hosp": {}})
    write("hub/target-data/2022-2023/data.csv", f"location,date,flu,rsv\n01,{NOW},4,7\n")
    write(f"hub/{folder}/2021-2022/data.csv", f"geo_value,time,rsv\n01,{THEN},3\n")
    hubeval.ingest("hub")
    rows = hubeval.export("observations")["target_type", "observed"].rows()
    assert rows == [("inc flu hosp", 4), ("inc rsv hosp", 3), ("inc rsv hosp", 7)]
    assert findings.warnings == []


def test_a_week_whose_days_lie_in_two_seasons_is_whole():
    hub({"flu": {"target_units": "count"}})
    series("target-data/2023/flu.csv", {f"2023-01-{day}": 2 for day in range(11, 15)})
    series(f"{ARCHIVE}/2022/flu.csv", {f"2023-01-{day:02}": 3 for day in range(8, 11)})
    assert by_date() == {NOW: 17}


def test_as_of_a_day_a_season_without_versions_is_left_out_with_a_warning(findings):
    hub({"flu": {}})
    series("target-data/2022-2023/flu.csv", {NOW: 4})
    series("target-data/2022-2023/archive/flu_2023-01-18.csv", {NOW: 2})
    series(f"{ARCHIVE}/2021-2022/flu.csv", {THEN: 3})
    assert by_date(as_of="2023-01-18") == {NOW: 2}
    assert findings.one("unversioned_truth_excluded")["files"] == [f"{ARCHIVE}/2021-2022/flu.csv"]


@given(st.lists(st.integers(2013, 2040), min_size=2, unique=True), st.sampled_from(["{}-{}", "season_{}_{}", "{}"]))
def test_seasons_are_in_order_however_they_are_listed(years, form):
    paths = {year: f"target-data/{form.format(year, year + 1)}/flu.csv" for year in years}
    *earlier, newest = (paths[year] for year in sorted(years))
    assert seasons_among(list(paths.values()), paths.values()) == {newest: earlier}
