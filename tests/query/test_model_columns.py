from pathlib import Path

import pytest

import hubeval
from hubeval.options.shared import SelectOptions
from hubeval.query.sets import select
from hubeval.store.store import reading
from tests.builders import LEVELS, around, hubverse_config, hubverse_task, submit_rows, time_series, write

# The observation is 10, so the medians' absolute errors are 2, 4, 8 and 16.
MEDIANS = {"uni-one": 12, "uni-two": 14, "lab-baseline": 18, "new-model": 26}


def describe(model, team, designated):
    write(f"hub/model-metadata/{model}.yml", f"team_name: {team}\ndesignated_model: {designated}\n")


@pytest.fixture
def hub():
    hubverse_config("hub", [hubverse_task({"quantile": list(LEVELS)})])
    for model, median in MEDIANS.items():
        submit_rows(model, around(median))
    time_series({"2023-01-14": 10})
    describe("uni-one", "The University", "true")
    describe("uni-two", "The University", "false")
    describe("lab-baseline", "A Lab", "true")
    hubeval.ingest("hub")


def errors(outcome, column):
    return dict(outcome.table.select(column, "ae_median").rows())


def test_a_team_is_from_the_metadata_or_else_from_the_models_name(hub, cli):
    outcome = cli("summarise --by team_name")
    assert errors(outcome, "team") == {"A Lab": 8, "The University": 3, "new": 16}
    assert outcome.findings.one("team_from_model_name")["models"] == ["new-model"]
    assert errors(cli("summarise --by team_abbr"), "team_abbr") == {"lab": 8, "uni": 3, "new": 16}


def test_a_flag_that_no_metadata_gives_is_empty(hub, cli):
    outcome = cli("summarise --by designated_model")
    assert errors(outcome, "designated") == {False: 4, True: 5, None: 16}
    assert outcome.findings.one("models_without_value")["models"] == ["new-model"]
    assert "no model's metadata gives it" in cli("summarise --by ensemble_of_hub_models").err


@pytest.mark.parametrize(
    ("condition", "models"),
    [
        ("team=The University", ["uni-one", "uni-two"]),
        ("team_abbr!=uni,new", ["lab-baseline"]),
        ("designated=True", ["lab-baseline", "uni-one"]),
        ("designated!=true", ["new-model", "uni-two"]),
        ("designated=NA", ["new-model"]),
    ],
)
def test_conditions_on_metadata(hub, cli, condition, models):
    assert cli("summarise --where", condition).table["model"].to_list() == models


def test_an_abbreviation_is_not_taken_for_a_teams_name(hub, cli):
    assert "--where team_abbr!=uni" in cli("summarise --where team!=uni").err


def test_a_team_that_gives_two_names_is_pointed_out(hub, cli):
    describe("uni-two", "University", "false")
    hubeval.ingest("hub")
    assert cli("summarise --by team").findings.one("team_has_several_names")["abbreviations"] == ["uni"]


def test_skill_beside_a_team_is_among_all_models(hub, cli):
    table = cli("summarise --by model,team --baseline auto --metric ae_median").table
    skills = dict(table.select("model", "ae_median_scaled_relative_skill").rows())
    assert skills == pytest.approx({"uni-one": 0.25, "uni-two": 0.5, "lab-baseline": 1, "new-model": 2})


def test_teams_are_compared_by_their_models_mean_score(hub, cli):
    table = cli("pairwise --compare team_abbr --ranking --baseline lab --metric ae_median").table
    skills = dict(table.select("team_abbr", "ae_median_scaled_relative_skill").rows())
    assert skills == pytest.approx({"uni": 3 / 8, "lab": 1, "new": 2})


@pytest.mark.parametrize("command", ["pairwise --by team", "plot ranking --facet team -o plot.svg"])
def test_no_skill_is_worked_out_within_each_team(hub, cli, command):
    assert "pairwise --compare team" in cli(command).err


def test_counts_pair_each_model_only_with_its_own_team(hub, cli):
    table = cli("status --by model,team_abbr").table
    assert table.select("team_abbr", "n").rows() == [("lab", 1), ("new", 1), ("uni", 1), ("uni", 1)]


def test_a_derived_model_has_no_team_and_its_files_are_not_read_for_one(hub, cli):
    assert cli("ensemble --name uni-mix").code == 0
    assert dict(cli("summarise --by model,team_abbr").table.select("model", "team_abbr").rows())["uni-mix"] is None
    with reading(Path("hubeval-store")) as store:
        parts = select(store, SelectOptions(where=("team_abbr=uni",))).parts
    assert [part.models for part in parts] == [sorted(MEDIANS)]


def test_what_was_chosen_by_metadata_follows_it(hub, cli):
    assert cli("complete-set --name designated --where designated=true").code == 0
    assert cli("ensemble --name mix --method mean --include hub --where designated=true").code == 0
    assert errors(cli("summarise --where model=mix"), "model") == {"mix": 5}
    describe("uni-two", "The University", "true")
    hubeval.ingest("hub")
    assert "stale" in cli("summarise --where model=mix").err
    assert list(errors(cli("summarise --set designated"), "model")) == ["lab-baseline", "uni-one", "uni-two"]
