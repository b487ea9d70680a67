"""The history of a truth file through renames, changes of format and links."""

import os
from pathlib import Path

import polars as pl
import pytest

import hubeval
from tests.builders import git, snapshot, write
from tests.truth.commits import KNOWN, commit, series, start, with_history
from tests.truth.versioned_hubs import TRUTH, observed, versions, weekly

LATER = KNOWN | {"2023-02-01": 30}


def history(path="hub"):
    hubeval.ingest(path, truth_history=True)
    return versions()


def fetched_history(url):
    """As a checkout has it that can no longer reach the hub."""
    hubeval.fetch(url, into="checkout", truth_history=True)
    Path("hub").rename("away")
    return history("checkout")


def to_parquet(source, path, names=None):
    rows = pl.read_csv(source, schema_overrides={"location": pl.String, "value": pl.Float64}, try_parse_dates=True)
    rows.reverse().select(reversed(rows.columns)).rename(names or {}).write_parquet(write(path, ""))


def link(path, target):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).unlink(missing_ok=True)
    Path(path).symlink_to(target)


def test_a_rename_with_a_revision_is_followed_and_said(cli):
    with_history()
    series(30).rename("hub/target-data/flu.csv")
    commit("2023-02-01")
    followed = cli("ingest hub --truth-history").findings.one("truth_followed_through_moves")
    assert (followed["earlier_names"], versions()) == (["target-data/flu-admissions.csv"], LATER)
    assert observed(as_of="2023-01-20") == [10, 20]


@pytest.mark.parametrize("old_file", ["deleted", "kept a month", "deleted a month before"])
def test_a_move_to_parquet_is_followed_whatever_it_revises(old_file):
    url = with_history()
    if old_file == "deleted a month before":
        Path(TRUTH).unlink()
        commit("2023-01-26")
    to_parquet(weekly("new.csv", 11, 30), TRUTH.replace(".csv", ".parquet"))
    if old_file == "kept a month":
        commit("2023-03-01")
    Path(TRUTH).unlink(missing_ok=True)
    commit("2023-04-01" if old_file == "kept a month" else "2023-03-01")
    assert fetched_history(url) == KNOWN | {"2023-03-01": 30}


def test_a_move_to_the_standards_name_format_and_columns_is_followed():
    url = with_history()
    Path(TRUTH).unlink()
    names = {"value": "observation", "date": "target_end_date"}
    to_parquet(weekly("new.csv", 10, 30, 41, 52, 63, target="flu"), "hub/target-data/time-series.parquet", names)
    commit("2023-02-01")
    assert fetched_history(url) == LATER


def test_a_move_in_two_commits_is_followed_by_a_weekly_run_too():
    with_history(path="hub/data/admissions.csv")
    series(30)
    commit("2023-02-01")
    assert history() is None
    Path("hub/data/admissions.csv").unlink()
    commit("2023-02-03")
    assert history() == LATER


@pytest.mark.parametrize("values", [(1, 2, 4, 5), (0, 2, 0, 0)])
def test_another_series_that_was_deleted_is_not_followed(values):
    start()
    weekly("hub/target-data/flu-deaths.csv", *values)
    commit("2023-01-18")
    Path("hub/target-data/flu-deaths.csv").unlink()
    for day, value in (("2023-01-25", 24), ("2023-02-01", 30)):
        weekly(TRUTH, 0, value, 0, 0)
        commit(day)
    assert history() == {"2023-01-25": 24, "2023-02-01": 30}


def test_of_two_renamed_files_the_one_with_the_same_rows_is_followed():
    weekly("hub/target-data/flu.csv", 9, 19, 39, 49)
    with_history(path="hub/target-data/b.csv")
    Path("hub/target-data/flu.csv").unlink()
    series(30, "hub/target-data/b.csv").rename(TRUTH)
    commit("2023-02-01")
    assert history() == LATER


def test_history_goes_on_over_a_time_without_the_file():
    with_history()
    Path(TRUTH).unlink()
    commit("2023-01-26")
    weekly(TRUTH, 11, 30)
    commit("2023-03-01")
    assert history() == KNOWN | {"2023-03-01": 30}


@pytest.mark.parametrize(
    "links",
    [
        {TRUTH: "../data/flu.csv"},
        {TRUTH: "../other/./now.csv", "hub/other": "more", "hub/more/now.csv": "../data/flu.csv"},
        {"hub/target-data": "data"},
    ],
)
def test_a_link_brings_its_target_and_has_its_history(links):
    write("hub/data/deep/unread.csv", "no truth")
    for path, target in links.items():
        link(path, target)
    assert fetched_history(with_history(path="hub/data/flu.csv")) == KNOWN
    assert not Path("checkout/data/deep").exists()


def test_a_link_that_is_pointed_at_each_weeks_file_has_a_version_for_each():
    url = start()
    for day, value in LATER.items():
        series(value, f"hub/data/{value}.csv")
        link(TRUTH, f"../data/{value}.csv")
        commit(day)
    assert fetched_history(url) == LATER
    assert os.listdir("checkout/data") == ["30.csv"]


def test_pointing_a_link_at_an_older_file_is_a_new_version():
    series(30, "hub/data/other.csv")
    link(TRUTH, "../data/flu.csv")
    with_history(path="hub/data/flu.csv")
    assert history() == KNOWN
    link(TRUTH, "../data/other.csv")
    commit("2023-02-01")
    assert history() == LATER


@pytest.mark.parametrize("committed", [True, False])
def test_a_new_link_has_the_history_of_its_target(committed):
    with_history(path="hub/data/flu.csv")
    link(TRUTH, "../data/flu.csv")
    if committed:
        commit("2023-02-01")
    assert history() == KNOWN


def test_a_file_that_became_a_link_keeps_its_history():
    with_history()
    series(30, "hub/data/flu.csv")
    link(TRUTH, "../data/flu.csv")
    commit("2023-02-01")
    assert history() == LATER


def test_links_to_the_config_and_to_a_models_folder_are_fetched_through():
    url = with_history()
    for path, place in (("hub-config", "config"), ("model-output/t-a", "teams-a")):
        Path("hub", path).rename(f"hub/{place}")
        link(f"hub/{path}", "../" * path.count("/") + place)
    link("hub/teams-a/loop", "../teams-a")
    commit("2023-02-01")
    hubeval.fetch(url, into="checkout", model="t-a")
    hubeval.ingest("checkout")
    assert hubeval.export("forecasts")["model"].unique().to_list() == ["t-a"]


@pytest.mark.parametrize("target", ["../../outside.csv", "ABSOLUTE", "../.git/config", "other.csv"])
def test_a_link_out_of_the_hub_or_to_itself_is_fetched_and_reported_but_not_read(target):
    url = with_history()
    outside = series(99, "outside.csv").absolute()
    link("hub/target-data/other.csv", target.replace("ABSOLUTE", str(outside)))
    commit("2023-02-01")
    assert fetched_history(url) == KNOWN
    assert hubeval.status(problems=True).filter(left_out="file")["file"].to_list() == ["target-data/other.csv"]


def test_history_leaves_out_the_time_when_a_link_led_out_of_the_hub():
    with_history()
    series(99, "hub/private.csv")
    Path("hub/inner").mkdir()
    git("hub", "mv", "hub-config", "model-output", "target-data", "inner")
    commit("2023-01-26")
    link("hub/inner/target-data/flu-admissions.csv", "../../private.csv")
    commit("2023-01-27")
    Path("hub/inner/target-data/flu-admissions.csv").unlink()
    series(30, "hub/inner/target-data/flu-admissions.csv")
    commit("2023-02-01")
    before = snapshot("hub")
    assert (history("hub/inner"), snapshot("hub")) == (LATER, before)
