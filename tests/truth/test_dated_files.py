"""Dated files may be snapshots of the truth, or parts of it."""

import pytest

import hubeval
from tests.builders import write_rows
from tests.truth.versioned_hubs import TRUTH, WEEKS, hub, observed, versions, weekly

PLACES = ["flu_{}.csv", "time-series/{}.csv", "oracle-output/oracle-output_{}.csv"]


def dated(place, day, values, target="flu"):
    """`values` are by the number of their week."""
    rows = [{"target": target, "location": "01", "date": WEEKS[week], "value": n} for week, n in values.items()]
    write_rows(f"hub/target-data/{place.format(day)}", rows)


@pytest.mark.parametrize("place", PLACES)
def test_the_newest_file_that_has_an_observation_gives_it(cli, place):
    hub()
    dated(place, "2023-01-19", {0: 10, 1: 20})
    dated(place, "2023-01-26", {1: 24, 2: 40})
    dated(place, "2023-02-02", {2: 41, 3: 50})
    findings = cli("ingest hub --strict").findings
    assert findings.one("versions_from_snapshots")["n_versions"] == 3
    filled = findings.one("truth_filled_from_older_files")
    assert (filled["n_rows"], filled["n_older"]) == (2, 2)
    assert (observed(), versions()) == ([10, 24, 41, 50], {"2023-01-19": 20, "2023-01-26": 24})
    assert observed(as_of="2023-01-26") == [10, 24, 40]
    assert "two observations" not in hubeval.validate("hub")["kind"]


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("days", [("2023-01-07", "2023-01-21"), ("01-07-2023", "01-08-2023"), ("2023-W01", "2023-W03")])
def test_files_that_do_not_overlap_are_one_truth(place, days):
    hub()
    dated(place, days[0], {0: 10, 1: 20})
    dated(place, days[1], {2: 40, 3: 50})
    assert (observed(), versions()) == ([10, 20, 40, 50], None)


@pytest.mark.parametrize("place", PLACES)
def test_an_older_part_may_have_a_target_of_its_own(place):
    hub("flu", "rsv")
    dated(place, "2023-01-19", {1: 5}, "rsv")
    dated(place, "2023-01-26", {1: 20})
    for as_of in (None, "2023-02-01"):
        hubeval.ingest("hub", as_of=as_of)
        assert hubeval.export("observations")["target_type", "observed"].rows() == [("flu", 20), ("rsv", 5)]


def test_an_older_parts_rows_of_an_unknown_target_are_counted():
    hub()
    dated(PLACES[0], "2023-01-19", {0: 4, 1: 5}, "influenza")
    dated(PLACES[0], "2023-01-26", {1: 20})
    assert observed() == [20]
    problems = hubeval.status(problems=True).select("file", "line", "kind", "count")
    assert problems.rows() == [("target-data/flu_2023-01-19.csv", 2, "unknown target", 2)]


def test_parts_keep_the_versions_in_their_column():
    hub()
    for week, values in ((1, {"2023-01-19": 20, "2023-01-26": 24}), (2, {"2023-01-26": 40})):
        rows = [{"location": "01", "date": WEEKS[week], "as_of": day, "value": n} for day, n in values.items()]
        write_rows(f"hub/target-data/flu_{WEEKS[week]}.csv", rows)
    assert (observed(), versions()) == ([24, 40], {"2023-01-19": 20, "2023-01-26": 24})


def test_what_only_the_snapshots_of_an_undated_file_have_is_counted(cli):
    hub()
    weekly(TRUTH, 11)
    weekly("hub/target-data/flu-admissions_2023-01-26.csv", 10, 20, 40)
    assert cli("ingest hub").findings.one("observations_only_in_snapshots")["n_observations"] == 2
    assert observed() == [11]


@pytest.mark.parametrize("place", PLACES[:2])
def test_an_older_file_in_other_units_fills_no_gap(cli, place):
    hub()
    dated(place, "2023-04-06", dict.fromkeys(range(12), 3))
    dated(place, "2023-04-13", dict.fromkeys(range(1, 12), 300))
    assert "0.01 times the truth of flu" in cli("ingest hub").findings.one("older_file_skipped")["error"]
    assert observed() == [300] * 11
