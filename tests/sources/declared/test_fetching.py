import os
from pathlib import Path

import polars as pl
import pytest

import hubeval
from tests.builders import classic_hub, git, repository, snapshot, write, write_rows
from tests.sources.declared.hubs import LAYOUT, RIGHT, forecast_rows, own_hub, submit, wis_by_model

TRUTH = {"data/flu/latest-north.csv", "data/flu/latest-south.csv"}


def submissions(*teams):
    return {f"entries/flu/{team}/2030_0{week}.csv" for team in teams for week in (2, 3, 4)}


def fetched():
    return {name for name in snapshot("copy") if not name.startswith(".git/")}


def published(layout=LAYOUT, path="layout.yaml"):
    own_hub(layout, path)
    write("hub/entries/flu/ash/figure.png", "large")
    write("hub/data/flu/raw.csv", "large")
    return repository("hub")


@pytest.mark.parametrize("is_own", [True, False])
def test_only_the_files_that_the_layout_names_are_fetched(is_own):
    url = published(path="hub/hubeval-layout.yaml" if is_own else "layout.yaml")
    layout = None if is_own else "layout.yaml"
    hubeval.fetch(url, into="copy", layout=layout)
    assert fetched() - {"hubeval-layout.yaml"} == submissions("ash", "elm") | TRUTH
    hubeval.ingest("copy", layout=layout)
    assert wis_by_model() == RIGHT


def test_model_and_conditions_on_the_path_choose_what_is_fetched(cli):
    url = published()
    hubeval.fetch(url, into="copy", layout="layout.yaml", model="elm")
    assert fetched() == submissions("elm") | TRUTH
    assert "Did you mean 'elm'?" in cli("fetch --into copy --layout layout.yaml --model elms", url).err
    write("layout.yaml", LAYOUT.replace("kind=quantile", "team!=elm"))
    hubeval.fetch(url, into="copy", layout="layout.yaml")
    assert fetched() == submissions("ash") | TRUTH


def test_a_pattern_that_matches_nothing_stops_the_fetch(cli):
    url = published(LAYOUT.replace("latest-", "newest-"))
    outcome = cli("fetch --into copy --layout layout.yaml", url)
    assert "layout.yaml, line 15: no file of the hub matches" in outcome.err
    assert not Path("copy").exists()


def test_a_link_to_a_folder_of_the_hub_is_followed():
    own_hub(path="layout.yaml")
    os.rename("hub/data/flu", "hub/store")
    os.symlink("../store", "hub/data/flu")
    hubeval.fetch(repository("hub"), into="copy", layout="layout.yaml")
    hubeval.ingest("copy", layout="layout.yaml")
    assert wis_by_model() == RIGHT


def test_declared_truth_takes_the_place_of_a_known_layouts():
    classic_hub()
    write_rows("hub/data-truth/mine/counts.csv", [{"place": "DE", "day": "2021-05-08", "n": 2}])
    columns = '{target: Cases, location: "{place}", date: "{day}", observed: "{n}"}'
    write("layout.yaml", f"truth:\n  - files: data-truth/mine/*.csv\n    columns: {columns}\n")
    hubeval.fetch(repository("hub"), into="copy", layout="layout.yaml")
    assert {name for name in fetched() if "truth" in name} == {"data-truth/mine/counts.csv"}
    hubeval.ingest("copy", layout="layout.yaml")
    assert hubeval.export("observations")["observed"].to_list() == [2]


def test_evaluate_and_its_config_fetch_by_the_layout_every_week(cli):
    url = published()
    assert cli("evaluate --into out --layout layout.yaml", url).code == 0
    submit("oak", 2, forecast_rows(2))
    git("hub", "add", ".")
    git("hub", "commit", "-m", "oak")
    assert cli("run out/hubeval.yaml").code == 0
    assert set(pl.read_csv("out/leaderboard.csv")["model"]) == {"ash", "elm", "oak"}
