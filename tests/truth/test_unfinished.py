"""Part of a week, where a commit, another file or the kind of date shows it."""

import pytest

import hubeval
from tests.builders import time_series, write, write_rows
from tests.sources.test_own_truth import hub
from tests.sources.test_publication import FIRST, SECOND, problems, versions
from tests.truth import versioned_hubs
from tests.truth.commits import commit, start, with_history
from tests.truth.test_past_seasons import by_date

THIRD = "2023-01-21"
ORACLE = "hub/target-data/oracle-output.csv"
MIDWEEK = (f"2023-01-11,{FIRST},9", f"2023-01-11,{SECOND},2")


@pytest.mark.parametrize("name", ["time-series.csv", "oracle-output.csv", "flu.csv"])
def test_a_week_that_was_committed_before_its_end_is_no_observation_until_a_later_commit(name):
    start()
    path = f"hub/target-data/{name}"
    time_series({FIRST: 9, SECOND: 2}, path)
    commit("2023-01-11")
    assert by_date(truth_history=True) == {FIRST: 9}
    assert problems() == ["unfinished period"]
    time_series({FIRST: 9, SECOND: 7, THIRD: 3}, path)
    commit("2023-01-18")
    assert by_date(truth_history=True) == {FIRST: 9, SECOND: 7}
    assert versioned_hubs.versions(week=versioned_hubs.WEEKS[2]) == {}


def test_a_value_that_was_changed_after_the_last_commit_stays():
    start()
    time_series({FIRST: 9, SECOND: 2})
    commit("2023-01-11")
    time_series({FIRST: 9, SECOND: 7})
    assert by_date(truth_history=True) == {FIRST: 9, SECOND: 7}


def test_a_commit_that_is_far_older_than_its_data_shows_nothing():
    start()
    time_series({FIRST: 9, SECOND: 2})
    commit("2020-01-01")
    assert by_date(truth_history=True) == {FIRST: 9, SECOND: 2}


def test_as_of_the_first_commit_the_history_is_not_said_to_be_unusable(cli):
    with_history()
    findings = cli("ingest hub --truth-history --as-of 2023-01-19").findings
    assert ("truth_from_snapshot" in findings, "no_git_history" in findings) == (True, False)


@pytest.mark.parametrize(
    ("later_versions", "oracle", "last"),
    [
        ((), {SECOND: 2}, FIRST),
        ((f"2023-01-18,{SECOND},7",), {SECOND: 2}, FIRST),
        ((f"2023-01-18,{SECOND},2",), {SECOND: 2}, SECOND),
        ((), {SECOND: 7}, SECOND),
        ((), {SECOND: 2, THIRD: 5}, THIRD),
    ],
)
def test_oracle_output_loses_a_last_week_that_only_repeats_part_of_it(findings, later_versions, oracle, last):
    hub({"flu": {}})
    versions(*MIDWEEK, *later_versions)
    time_series({FIRST: 9} | oracle, ORACLE)
    assert max(by_date()) == last
    assert ("unfinished_values_repeated" in findings) == (last == FIRST)


def test_one_value_that_happens_to_be_unchanged_stays():
    hub({"flu": {}})
    keys = [{"target": "flu", "location": at, "date": SECOND} for at in ("01", "US")]
    write_rows("hub/target-data/time-series.csv", [key | {"as_of": "2023-01-11", "value": 2} for key in keys])
    write_rows(ORACLE, [key | {"value": value} for key, value in zip(keys, (2, 7), strict=True)])
    hubeval.ingest("hub")
    assert hubeval.export("observations")["observed"].to_list() == [2, 7]


def test_a_category_of_an_unfinished_week_is_left_out_with_its_number():
    hub({"flu": {}, "trend": {}})
    versions(*MIDWEEK)
    rows = [f"flu,01,{FIRST},quantile,,9", f"flu,01,{SECOND},quantile,,2"]
    rows += [f"trend,01,{day},pmf,down,1" for day in (FIRST, SECOND)]
    write(ORACLE, "\n".join(["target,location,date,output_type,output_type_id,oracle_value", *rows, ""]))
    hubeval.ingest("hub")
    assert hubeval.export("observations")["target_end_date"].cast(str).to_list() == [FIRST, FIRST]


@pytest.mark.parametrize(
    ("target", "column", "days", "as_of", "warned"),
    [
        ("cases", "week_start", (8, 15), 18, True),
        ("cases", "date", (9, 16), 18, True),
        ("cases", "week_start", (9, 16), 22, False),
        ("cases", "date", (8, 15), 18, False),
        ("cases", "week_start", (15, 16), 18, False),
        ("occupancy", "date", (9, 16), 18, False),
    ],
)
def test_a_week_that_is_dated_by_its_start_and_came_out_within_it_is_warned_of(
    cli, target, column, days, as_of, warned
):
    dates = [f"2023-01-{day:02}" for day in days]
    write("f.csv", f"model,target,target_end_date,value\nm,{target},{dates[1]},3\n")
    write("t.csv", f"as_of,{column},value\n" + "".join(f"2023-01-{as_of},{day},8\n" for day in dates))
    findings = cli(f"ingest f.csv --truth t.csv --column target_end_date={column}").findings
    assert ("weeks_may_be_dated_by_start" in findings) == warned
    assert hubeval.export("scores")["observed"].to_list() == [8]


def test_the_start_of_a_week_beside_its_end_is_not_warned_of(findings):
    hub({"flu": {}})
    write("hub/target-data/flu.csv", f"location,as_of,week_start,end_date,value\n01,2023-01-18,2023-01-08,{SECOND},7\n")
    assert by_date() == {SECOND: 7}
    assert findings.warnings == []
