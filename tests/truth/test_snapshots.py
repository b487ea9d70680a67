"""The snapshots of a truth file are its versions."""

import re
import shutil
from datetime import date, timedelta
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hubeval
from hubeval.sources.truth.snapshot_names import snapshots_among
from hubeval.truth import parts
from tests.builders import classic_hub, classic_truth, days, saturday, write, write_rows
from tests.truth.versioned_hubs import TRUTH, WEEKS, hub, observed, versions, weekly

SNAPSHOT = "hub/target-data/archive/flu-admissions_{}.csv"


def archived():
    """The second week was 20, then 24, and is now 30."""
    hub()
    weekly(SNAPSHOT.format("2023-01-19"), 10, 20)
    weekly(SNAPSHOT.format("2023-01-26"), 11, 24, 40)
    weekly(TRUTH, 11, 30, 41, 50)


@pytest.mark.parametrize(
    ("path", "is_snapshot"),
    [
        ("target-data/ILI_2023-01-19.csv", True),
        ("target-data/snapshots/20230119-ILI.parquet", True),
        ("target-data/archive/2023/2023_01_19/ILI.csv.gz", True),
        ("target-data/ili_as_of_2023-01-19T1030.csv", True),
        ("auxiliary-data/target-data-archive/ILI_v2023.01.19.csv", True),
        ("auxiliary-data/ILI-vintages/ILI-2023-01-19.csv", True),
        ("target-data/ILI_2020-01-01_2023-01-19.csv", True),
        ("target-data/ILI_20230119_103000.csv", True),
        ("target-data/ILI_2023-01-19_1001.csv", False),
        ("target-data/archive/ILI.csv", False),
        ("target-data/ILI_2023-02-30.csv", False),
        ("target-data/ILI_rate_2023-01-19.csv", False),
        ("target-data/ILI_AS_2023-01-19.csv", False),
        ("target-data/other-source/snapshots/2023-01-19-ILI.csv", False),
        ("target-data/date=2023-01-19/ILI.csv", False),
    ],
)
def test_a_snapshot_is_told_by_its_name_and_its_folders(path, is_snapshot):
    original = "target-data/latest-ILI.csv"
    assert snapshots_among([original], [original, path]).get(original, {}).keys() == ({path} if is_snapshot else set())


def test_snapshots_are_versions_and_leave_the_observations_alone(cli):
    archived()
    findings = cli("ingest hub").findings
    account = findings.one("versions_from_snapshots")
    assert (account["n_versions"], account["first_day"]) == (2, date(2023, 1, 19))
    assert "snapshots_published_as_dated" in findings
    assert (observed(), versions()) == ([11, 30, 41, 50], {"2023-01-19": 20, "2023-01-26": 24})


def test_as_of_takes_the_last_snapshot_of_its_time_and_never_todays_file(cli):
    archived()
    assert observed(as_of="2023-01-25") == [10, 20]
    assert observed(as_of="2030-01-01") == [11, 24, 40]
    assert "start on 2023-01-19" in cli("ingest hub --as-of 2023-01-18").err


def test_a_snapshot_may_spell_the_target_otherwise():
    archived()
    weekly(SNAPSHOT.format("2023-01-19"), 10, 20, target="FLU")
    hubeval.ingest("hub")
    assert versions() == {"2023-01-19": 20, "2023-01-26": 24}
    assert observed(as_of="2023-01-25") == [10, 20]


def test_versions_end_at_as_of():
    archived()
    weekly(SNAPSHOT.format("2023-02-02"), 11, 27, 40)
    hubeval.ingest("hub", as_of="2023-02-01")
    assert versions() == {"2023-01-19": 20, "2023-01-26": 24}


def test_max_revision_runs_from_the_first_snapshot_to_todays_file(cli):
    archived()
    hubeval.ingest("hub")
    assert cli("summarise --max-revision 0.49").findings.one("anomalies_excluded")["n_revised"] == 1
    assert cli("summarise --max-revision 0.5").findings.one("anomalies_excluded")["n_revised"] == 0


def test_the_newest_snapshot_dates_the_truth_even_if_it_changed_nothing(cli):
    hub()
    for path in (TRUTH, SNAPSHOT.format("2023-01-19"), SNAPSHOT.format("2023-02-02")):
        weekly(path, 10, 20)
    hubeval.ingest("hub")
    assert cli("summarise --settled 7").findings.one("age_measured_from")["versions"] == {date(2023, 2, 2): ["flu"]}


@pytest.mark.parametrize(
    ("named", "lag", "known"),
    [
        ("2023-01-14", None, "2023-01-18"),
        ("2023-01-08", None, "2023-01-18"),
        ("2023-01-21", None, "2023-01-25"),
        ("2023-01-16", None, "2023-01-16"),
        ("2023-01-14", 6, "2023-01-20"),
        ("2023-01-14", 0, "2023-01-14"),
    ],
)
def test_a_snapshot_named_for_a_week_was_published_later(cli, named, lag, known):
    hub()
    weekly(SNAPSHOT.format(named), 10, 20)
    weekly(TRUTH, 10, 30)
    hubeval.ingest("hub", copy_lag=lag)
    assert versions() == {known: 20}
    assert observed(as_of=known, copy_lag=lag) == [10, 20]
    option = "" if lag is None else f"--copy-lag {lag}"
    for too_early in (date(2020, 1, 1), date.fromisoformat(known) - timedelta(1)):
        assert f"start on {known}" in cli(f"ingest hub --as-of {too_early} {option}").err


def test_an_inferred_lag_is_a_choice_and_a_given_one_is_not(cli):
    hub()
    weekly(SNAPSHOT.format("2023-01-08"), 10, 20)
    weekly(SNAPSHOT.format("2023-01-21"), 10, 24, 40)
    weekly(TRUTH, 10, 30, 40)
    inferred = cli("ingest hub").findings.one("snapshot_lag_inferred")
    assert inferred == {"targets": ["flu"], "least_days": 4, "most_days": 10}
    findings = cli("ingest hub --copy-lag 6").findings
    assert "snapshot_lag_inferred" not in findings
    assert findings.one("snapshot_lag_given")["days"] == 6


def test_snapshots_reach_a_target_whose_observations_are_oracle_output(cli):
    archived()
    oracle = {"target": "flu", "location": "01", "target_end_date": WEEKS[1], "oracle_value": 29}
    write_rows("hub/target-data/oracle-output.csv", [oracle])
    assert (observed(), versions()) == ([29], {"2023-01-19": 20, "2023-01-26": 24})
    assert observed(as_of="2023-01-20") == [10, 20]


def test_beside_oracle_output_a_file_must_name_its_target():
    hub()
    write_rows(
        "hub/target-data/oracle-output.csv", [{"target": "flu", "location": "01", "date": WEEKS[1], "value": 29}]
    )
    weekly("hub/target-data/tests.csv", 10, 30)
    weekly("hub/target-data/tests_2023-01-19.csv", 10, 20)
    assert (observed(), versions()) == ([29], None)


def of_two_sources(factor):
    """The truth at the top joins those of two sources, each of which keeps its own snapshots."""
    hub()
    values = range(100, 112)
    rows = [
        {"location": at, "date": day, "value": n}
        for at in ("01", "US")
        for day, n in zip(WEEKS[:12], values, strict=True)
    ]
    write_rows("hub/target-data/latest-flu.csv", rows)
    for source, at, times in (("north", "01", 1), ("south", "US", factor)):
        weekly(f"hub/target-data/{source}/latest-flu.csv", *(times * n for n in values), location=at)
        weekly(f"hub/target-data/{source}/snapshots/2023-01-19-flu.csv", 90, 80 * times, location=at)


def test_the_snapshots_of_the_truths_sources_serve_where_they_are_the_same_series(cli):
    of_two_sources(factor=2)
    skipped = cli("ingest hub").findings.one("snapshots_of_another_series")
    assert (skipped["file"], skipped["n_snapshots"]) == ("target-data/south/latest-flu.csv", 1)
    assert (versions(), versions(location="US")) == ({"2023-01-19": 80}, {})
    of_two_sources(factor=1)
    assert observed(as_of="2023-01-19") == [90, 80, 90, 80]


def test_sources_that_disagree_do_not_stop_the_ingest_of_the_truth_above_them(cli):
    of_two_sources(factor=1)
    weekly("hub/target-data/west/latest-flu.csv", 7, 8)
    result = cli("ingest hub")
    assert (result.code, "snapshots_of_unreadable_file" in result.findings, versions()) == (0, True, None)


def test_a_column_as_of_comes_before_snapshots():
    archived()
    rows = [
        {"target": "flu", "location": "01", "date": WEEKS[1], "as_of": f"2023-01-{n}", "value": n} for n in (17, 18)
    ]
    write_rows("hub/target-data/time-series.csv", rows)
    assert (observed(), versions()) == ([18], {"2023-01-17": 17, "2023-01-18": 18})


def test_a_target_without_snapshots_gets_no_truth_of_today_under_as_of(cli):
    archived()
    hub("flu", "rsv")
    weekly("hub/target-data/rsv.csv", 5, 6)
    findings = cli("ingest hub --as-of 2023-01-20").findings
    assert findings.one("unversioned_truth_excluded")["files"] == ["target-data/rsv.csv"]
    assert hubeval.export("observations")["target_type", "observed"].rows() == [("flu", 10), ("flu", 20)]
    weekly("hub/target-data/rsv_2023-01-26.csv", 5, 6)
    later = cli("ingest hub --as-of 2023-01-20").findings.one("later_truth_excluded")
    assert (later["file"], later["first_day"]) == ("target-data/rsv.csv", date(2023, 1, 26))
    assert hubeval.export("observations")["target_type", "observed"].rows() == [("flu", 10), ("flu", 20)]


def test_each_column_of_values_keeps_its_target():
    hub("flu", "rsv")
    write("hub/target-data/counts.csv", "location,date,flu,rsv\n01,2023-01-14,30,7\n")
    write("hub/target-data/counts_2023-01-19.csv", "location,date,rsv,flu\n01,2023-01-14,5,20\n")
    hubeval.ingest("hub")
    assert (versions(), versions("rsv")) == ({"2023-01-19": 20}, {"2023-01-19": 5})
    assert observed(as_of="2023-01-19") == [20, 5]


def test_snapshots_whose_columns_were_renamed_or_added_to_are_read():
    archived()
    write(SNAPSHOT.format("2023-01-19"), ",X,target_end_date,location,observation,rate\n1,1,2023-01-14,1,21,0.4\n")
    hubeval.ingest("hub")
    assert versions() == {"2023-01-19": 21, "2023-01-26": 24}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("location,date,value\n01,2023-01-14,many\n", "line 2"),
        ("location,date,count\n01,2023-01-14,20\n", "observed"),
        ("date,value\n2023-01-14,20\n", "location"),
        (
            "location,date,value\n01,2023-01-14,20\n01,2023-01-14,21\n",
            r"different observations for .*2023-01-14 \(20 and 21",
        ),
        ("", "empty|no rows"),
    ],
)
def test_a_snapshot_that_cannot_be_used_is_counted_and_the_others_serve(cli, text, cause):
    archived()
    write(SNAPSHOT.format("2023-01-19"), text)
    skipped = cli("ingest hub --strict").findings.one("snapshots_skipped")
    assert (skipped["n_skipped"], skipped["n_snapshots"]) == (1, 2)
    assert re.match(f"target-data/archive/flu-admissions_2023-01-19.csv.*({cause})", skipped["first_error"])
    assert "nothing was changed" not in skipped["first_error"]
    assert versions() == {"2023-01-26": 24}


def test_as_of_does_not_pass_over_a_snapshot_that_cannot_be_read(cli):
    archived()
    write(SNAPSHOT.format("2023-01-26"), "location,date,value\n01,2023-01-14,many\n")
    result = cli("ingest hub --as-of 2023-01-27")
    assert (result.code, "flu-admissions_2023-01-26.csv, line 2" in result.err) == (1, True)


@pytest.mark.parametrize("as_of", [None, "2023-01-26"])
def test_column_names_a_column_that_only_old_snapshots_have(as_of):
    archived()
    write(SNAPSHOT.format("2023-01-19"), "location,date,count\n01,2023-01-14,21\n")
    hubeval.ingest("hub", column="value=count", as_of=as_of)
    assert versions() == {"2023-01-19": 21, "2023-01-26": 24}


def test_a_snapshot_in_other_units_is_not_used(cli):
    hub()
    weekly(TRUTH, *range(100, 112))
    weekly(SNAPSHOT.format("2023-03-30"), *(n / 100 for n in range(100, 112)))
    weekly(SNAPSHOT.format("2023-03-31"), *range(90, 102))
    assert "0.01 times the truth of flu" in cli("ingest hub").findings.one("snapshots_skipped")["first_error"]
    assert versions() == {"2023-03-31": 91}


def test_a_new_or_removed_snapshot_is_seen_by_the_next_ingest():
    archived()
    hubeval.ingest("hub")
    weekly(SNAPSHOT.format("2023-02-02"), 11, 27)
    Path(SNAPSHOT.format("2023-01-19")).unlink()
    hubeval.ingest()
    assert versions() == {"2023-01-26": 24, "2023-02-02": 27}


def daily(values):
    """From the Sunday of the first week that the classic hub forecasts."""
    return {("DE", day): value for day, value in days(str(saturday(0) - timedelta(6)), values).items()}


def test_daily_snapshots_of_a_classic_hub_are_summed_each_by_itself():
    classic_hub(locations=["DE"])
    for day, values in (("2021-05-08", [1] * 6), ("2021-05-10", [1] * 8), ("2021-05-12", [2] * 10)):
        path = classic_truth("hub", daily(values))
        path.rename(write(path.parent / "snapshots" / day / path.name, ""))
    classic_truth("hub", daily([3] * 10))
    assert (observed(), versions("Cases", saturday(0), "DE")) == ([21], {"2021-05-10": 7, "2021-05-12": 14})
    assert observed(as_of="2021-05-11") == [7]


def test_versions_are_of_the_source_that_gives_the_observation():
    classic_hub(weeks=1, horizons=[1])
    snapshot = classic_truth("hub", {(at, saturday(0)): 8 for at in ("DE", "FR")})
    snapshot.rename(snapshot.with_stem(f"{snapshot.stem}_2021-05-11"))
    classic_truth("hub", {(at, saturday(0)): 9 for at in ("DE", "FR")})
    classic_truth("hub", {("DE", saturday(0)): 12}, "JHU")
    assert observed() == [12, 9]
    assert [versions("Cases", saturday(0), at) for at in ("DE", "FR")] == [{}, {"2021-05-11": 8}]


@pytest.mark.parametrize(
    "name",
    [
        "truth-Incident Cases {}.csv",
        "{}_truth-Incident Cases.csv",
        "{}/truth-Incident Cases.csv",
        "JHU/truth_JHU-Incident Cases_{}.csv",
    ],
)
def test_of_a_classic_hubs_snapshots_alone_the_newest_is_the_truth_and_none_is_a_target(name):
    classic_hub(weeks=1, horizons=[1])
    shutil.rmtree("hub/data-truth")
    for day, value in (("2021_05_11", 8), ("2021_05_18", 9)):
        write(f"hub/data-truth/{name.format(day)}", f"location,date,value\nDE,{saturday(0)},{value}\n")
    hubeval.ingest("hub")
    assert hubeval.export("observations")["target_type", "observed"].rows() == [("Cases", 9)]
    assert versions("Cases", saturday(0), "DE") == {"2021-05-11": 8, "2021-05-18": 9}


@pytest.mark.parametrize("as_folder", [True, False])
@pytest.mark.parametrize("name", ["truth_{}.csv", "{}/truth.csv", "{}.csv"])
def test_a_users_dated_files_are_versions_and_older_ones_fill_the_gaps_of_newer_ones(name, as_folder):
    hub()
    old = weekly(f"mine-2020-02-02/{name.format('2023-01-19')}", 10, 20)
    new = write(f"mine-2020-02-02/{name.format('2023-01-26')}", "location,date,value\n01,2023-01-14,24\n")
    truth = ["mine-2020-02-02"] if as_folder else [new, old]
    assert (observed(truth=truth), versions()) == ([10, 24], {"2023-01-19": 20, "2023-01-26": 24})
    assert observed(truth=truth, as_of="2023-01-25") == [10, 20]
    assert observed(truth=truth, as_of="2023-01-26") == [10, 24]


def test_a_users_dated_files_with_no_observation_in_common_are_no_versions():
    hub()
    weekly("mine/truth_2023-01-07.csv", 10)
    write("mine/truth_2023-01-14.csv", "location,date,value\n01,2023-01-14,20\n")
    assert (observed(truth="mine"), versions()) == ([10, 20], None)


def test_a_users_undated_file_wins_over_its_snapshots_and_no_other_file_does(cli):
    hub()
    weekly("mine/truth_2023-01-19.csv", 10, 20)
    weekly("mine/truth.csv", 10, 30)
    assert observed(truth="mine") == [10, 30]
    weekly("mine/other.csv", 10, 31)
    assert cli("ingest hub --truth mine").findings.one("input_problem")["kind"] == "two observations"


@settings(max_examples=15)
@given(
    st.lists(st.lists(st.integers(7, 9), min_size=1, max_size=3), min_size=2, max_size=5), st.sampled_from([1, 4, 99])
)
def test_snapshots_give_what_was_known_on_each_day_however_they_are_batched(monkeypatch, snapshots, rows_at_once):
    monkeypatch.setattr(parts, "ROWS_AT_ONCE", rows_at_once)
    shutil.rmtree("hub/target-data", ignore_errors=True)
    hub()
    right = {}
    for number, values in enumerate(snapshots):
        weekly(SNAPSHOT.format(day := date(2023, 2, 2) + timedelta(7 * number)), *values)
        right |= {str(day): values[1]} if values[1:2] and values[1:2] != list(right.values())[-1:] else {}
    weekly(TRUTH, 1, 2)
    hubeval.ingest("hub")
    assert versions() == right
