"""However a snapshot's date is written, it is read rightly or not at all."""

import shutil
from datetime import date

import pytest

import hubeval
from hubeval.sources.layouts.classic.names import truth_name
from hubeval.sources.truth.snapshot_dates import stamps
from hubeval.sources.truth.snapshot_names import snapshots_among
from tests.builders import classic_hub, saturday, write
from tests.truth.versioned_hubs import TRUTH, hub, observed, versions, weekly

SURE = [
    "2024-01-17",
    "2024_1_17",
    "17-01-2024",
    "1.17.2024",
    "17012024",
    "17Jan2024",
    "January-17-2024",
    "2024-jan-17",
    "202401171200",
]
SURE += ["17th January 2024", "2024-01-17_v2", "2024-01-17 (1)"]
UNSURE = [
    "01-02-2024",
    "17-01-24",
    "240117",
    "17Jan24",
    "2024-W03",
    "2024w3",
    "KW03-2024",
    "2024-01",
    "Jan2024",
    "2024-01-17-final",
]


@pytest.mark.parametrize("written", SURE + UNSURE)
def test_a_name_gives_its_day_or_a_problem_and_never_a_target(written):
    stem = f"truth_JHU-Incident Cases-{written}"
    original, path = "data-truth/truth_JHU-Incident Cases.csv", f"data-truth/{stem}.csv"
    stamp = snapshots_among([original], [original, path])[original][path]
    assert (None if stamp.problem else stamp.day) == (date(2024, 1, 17) if written in SURE else None)
    assert truth_name(stem).target == "Cases"


@pytest.mark.parametrize("end", ["-2024", " 1705492800", "-2024-01-17-am"])
def test_neither_a_long_number_nor_what_follows_a_date_makes_a_target(end):
    assert truth_name(f"truth-Incident Covid-19 Cases{end}").target == "Covid-19 Cases"


@pytest.mark.parametrize(
    ("others", "day"),
    [(["15-01-2024"], date(2024, 2, 1)), (["01-15-2024"], date(2024, 1, 2)), (["15-01-2024", "01-15-2024"], None)],
)
def test_other_names_show_whether_the_day_or_the_month_comes_first(others, day):
    stamp = stamps(["01-02-2024", *others])["01-02-2024"]
    assert (None if stamp.problem else stamp.day) == day


@pytest.mark.parametrize(
    "name",
    [
        "archive/%Y/%m/%d/flu-admissions.csv",
        "archive/%Y-%m-%d.csv",
        "flu-admissions/%Y-%m-%d.csv",
        "weekly/flu-admissions_%Y-%m-%d.csv",
        "archive/as_of=%Y-%m-%d/flu-admissions.csv",
        "flu-admissions_%Y-%m-%d_v2.csv",
        "flu-admissions_%m-%d-%Y.csv",
    ],
)
def test_snapshots_in_these_places_are_versions(name):
    hub()
    weekly(TRUTH, 11, 30)
    for day, value in ((date(2023, 1, 19), 20), (date(2023, 2, 2), 24)):
        weekly(f"hub/target-data/{day.strftime(name)}", 10, value)
    assert (observed(), versions()) == ([11, 30], {"2023-01-19": 20, "2023-02-02": 24})
    assert observed(as_of="2023-02-01") == [10, 20]


def test_the_last_issue_of_a_day_counts():
    hub()
    for end, value in (("", 20), ("-v9", 21), ("-v10", 22)):
        weekly(f"hub/target-data/archive/flu-admissions_2023-01-19{end}.csv", 10, value)
    weekly(TRUTH, 11, 30)
    assert (observed(), versions()) == ([11, 30], {"2023-01-19": 22})


@pytest.mark.parametrize(
    ("name", "code", "date_problem"),
    [
        ("archive/flu-admissions_01-02-2023.csv", "snapshot_dates_unclear", "ambiguous"),
        ("archive/flu-admissions_2023-W03.csv", "snapshot_dates_unclear", "period"),
        ("flu-admissions_2023-01-19_final.csv", "older_files_give_no_version", "revision"),
        ("north/flu-admissions_2023-01-19.csv", "dated_files_unmatched", None),
        ("archive/2023-01-19.csv", "dated_files_unmatched", None),
    ],
)
def test_a_file_that_is_not_surely_a_version_is_counted(cli, name, code, date_problem):
    hub("flu", "rsv")
    weekly(TRUTH, 11, 30)
    weekly("hub/target-data/rsv.csv", 5, 6)
    hubeval.ingest("hub")
    weekly(f"hub/target-data/{name}", 10, 20)
    skipped = cli("ingest hub").findings.one(code)
    assert (skipped["first"], skipped.get("date_problem")) == (f"target-data/{name}", date_problem)
    assert (skipped.get("n_skipped") or skipped["n_files"]) == 1
    assert (observed(), versions()) == ([11, 30, 5, 6], None)


def classic(**values):
    classic_hub(weeks=1, horizons=[1])
    shutil.rmtree("hub/data-truth")
    for end, value in values.items():
        write(
            f"hub/data-truth/JHU/truth_JHU-Incident Cases{end}.csv", f"location,date,value\nDE,{saturday(0)},{value}\n"
        )


@pytest.mark.parametrize(
    ("end", "known"),
    [("-17-05-2021", {"2021-05-17": 8}), ("_17May2021", {"2021-05-17": 8}), ("_2021-W20", None), ("-10-05-2021", None)],
)
def test_a_classic_hubs_snapshot_leaves_its_truth_alone(end, known):
    classic(**{"": 9, end: 8})
    hubeval.ingest("hub")
    assert hubeval.export("observations")["target_type", "observed"].rows() == [("Cases", 9)]
    assert versions("Cases", saturday(0), "DE") == known


def test_of_files_named_for_weeks_the_last_counts():
    classic(**{"_2021-W9": 8, "_2021-W20": 7})
    assert (observed(), versions("Cases", saturday(0), "DE")) == ([7], None)


def test_files_that_disagree_and_cannot_be_put_in_order_stop_the_ingest(cli):
    classic(**{"_05-06-2021": 8, "_06-05-2021": 7})
    result = cli("ingest hub")
    assert (result.code, "not known which is newer" in result.err) == (1, True)
