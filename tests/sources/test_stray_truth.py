"""Truth with empty, misspelt or doubled keys, and files of truth that cannot be read."""

from pathlib import Path

import pytest

import hubeval
from tests.builders import LEVELS, around, hubverse_config, hubverse_rows, hubverse_task, submit_rows, write

STRAINS = ("red", "blue", "other")
SHARES = {"red": 0.375, "blue": 0.125, "other": 0.5}


def counts(*lines):
    """A hub of shares, whose truth has 3 red and 1 blue on 14 January, and these lines."""
    hubverse_config("hub", [hubverse_task({"mean": None}, kind="compositional", strain=STRAINS)])
    rows = [row for s in STRAINS for row in hubverse_rows({"NA": 1 / 3}, "mean", strain=s, location="US")]
    submit_rows("t-a", rows)
    usual = ["location,date,strain,value", "US,2023-01-14,red,3", "US,2023-01-14,blue,1"]
    write("hub/target-data/time-series.csv", "\n".join([*usual, *lines]))


def shares():
    return dict(hubeval.export("scores").select("strain", "observed").rows())


@pytest.mark.parametrize("keys", ["us,other", "US.,other", "\uff35\uff33,other", "US,Other"])
def test_a_count_under_another_spelling_is_not_taken_for_0(cli, keys):
    counts(keys.replace(",", ",2023-01-14,") + ",4")
    assert cli("ingest hub").findings.one("truth_respelled")["declared"] in (["US"], ["other"])
    assert shares() == SHARES


def test_a_count_with_two_values_leaves_its_composition_unobserved(cli):
    counts("US,2023-01-14,other,4", "US,2023-01-14,other,5", "US,2023-01-07,red,2")
    assert cli("ingest hub").findings.one("input_problem")["kind"] == "two observations"
    assert {str(day) for day in hubeval.export("observations")["target_end_date"]} == {"2023-01-07"}


def test_a_count_that_is_only_repeated_counts_once():
    counts("US,2023-01-14,other,4", "US,2023-01-14,other,4")
    hubeval.ingest("hub")
    assert shares() == SHARES


@pytest.mark.parametrize(("line", "key"), [(",2023-01-14,other,4", "location"), ("US,,other,4", "target_end_date")])
def test_a_count_without_its_location_or_date_is_refused(cli, line, key):
    counts(line)
    result = cli("ingest hub")
    assert (result.code, f"line 4: {key} is empty" in result.err) == (1, True)


@pytest.mark.parametrize("line", ["Total,,,8", ",,Total,8", ",,,8"])
def test_a_total_below_the_counts_changes_no_share(line):
    counts("US,2023-01-14,other,4", line)
    hubeval.ingest("hub")
    assert shares() == SHARES


@pytest.fixture
def ili():
    """A hub with truth of ARI, and with other truth of ILI than `latest-ILI_incidence.csv`."""
    targets = ("ILI incidence", "ARI incidence")
    hubverse_config("hub", [hubverse_task({"quantile": LEVELS}, target) for target in targets])
    submit_rows("t-a", [row for target in targets for row in around(3, target=target)])
    for name, value in (("latest-ARI_incidence", 4), ("pilot-ILI_incidence", 5)):
        write(f"hub/target-data/{name}.csv", f"location,date,value\n01,2023-01-14,{value}\n")
    return Path("hub/target-data/latest-ILI_incidence.csv")


UNREADABLE = {
    "--date-order": "location,date,value\n01,07/01/2023,2\n",
    "--decimal": "location;date;value\n01;2023-01-14;1.200\n",
    "git lfs pull": "version https://git-lfs.github.com/spec/v1\n",
}


@pytest.mark.parametrize("remedy", UNREADABLE)
def test_no_other_file_takes_the_place_of_one_that_cannot_be_read(cli, ili, remedy):
    write(ili, UNREADABLE[remedy])
    result = cli("ingest hub")
    assert (result.code, ili.name in result.err, remedy in result.err) == (1, True, True)


@pytest.mark.parametrize("name", ["notes.csv", "ILI_incidence-2022-12-01.csv"])
def test_a_file_that_would_not_be_used_need_not_be_readable(cli, ili, name):
    write(ili.with_name(name), UNREADABLE["git lfs pull"])
    assert cli("ingest hub").findings.warnings == []
    assert hubeval.export("scores")["observed"].to_list() == [4, 5]


def test_an_empty_file_of_a_target_is_named(cli, ili):
    write(ili, "location,date,value\n")
    result = cli("ingest hub")
    problem = result.findings.one("input_problem")
    assert (result.code, problem["file"], problem["kind"]) == (0, f"target-data/{ili.name}", "empty")


def test_merged_cells_in_a_users_truth_get_a_warning(cli, ili):
    write("truth.csv", "target,location,date,value\nILI incidence,01,2023-01-14,2\nILI incidence,,2023-01-21,3\n")
    problem = cli("ingest hub --truth truth.csv").findings.one("input_problem")
    assert (problem["file"], problem["line"], problem["kind"]) == ("truth.csv", 3, "missing key")
    assert hubeval.export("scores")["observed"].to_list() == [2]


def test_an_unscored_date_without_a_location_is_reported(cli):
    counts()
    listed = "target_date,location,count\n2023-01-14,,2\n2023-01-14,US,2\n"
    write("hub/auxiliary-data/unscored-location-dates/2023-01-07.csv", listed)
    problem = cli("ingest hub").findings.one("input_problem")
    assert (problem["line"], problem["kind"]) == (2, "missing key")
    excluded = cli("summarise --exclude-unscored").findings.one("anomalies_excluded")
    assert (excluded["n_unscored"], excluded["n_forecasts"]) == (3, 3)
