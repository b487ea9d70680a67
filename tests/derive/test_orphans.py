"""Running the commands that `status` shows leaves nothing stale, whichever models have left the hub."""

import shlex
from pathlib import Path

import polars as pl
import pytest

import hubeval
from hubeval.derive import orphans
from hubeval.derive.saving import command_of
from hubeval.store.store import reading
from tests.builders import snapshot, write
from tests.models.simulated import simulate

FORECASTS, TRUTH = simulate(weeks=7, horizons=(1,))


def ingest(*models, renamed=None, truth=TRUTH):
    """The hub now has these models."""
    forecasts = FORECASTS.filter(pl.col("model").is_in(models))
    forecasts.with_columns(pl.col("model").replace(renamed or {})).write_parquet("forecasts.parquet")
    truth.write_parquet("truth.parquet")
    hubeval.ingest("forecasts.parquet", truth="truth.parquet")


def current():
    with reading(None) as store:
        return sorted(store.derived_models)


def stale():
    with reading(None) as store:
        return sorted(model for source in store.stale for model in source.models)


def follow_advice(cli):
    """The exit code of each command that `status` shows, and the models that they said they removed."""
    with reading(None) as store:
        commands = [shlex.split(command_of(source)) for source in store.stale]
    outcomes = [cli(*command[1:]) for command in commands]
    removals = [values for outcome in outcomes for values in outcome.findings.of("orphans_removed")]
    return [outcome.code for outcome in outcomes], [model for values in removals for model in values["models"]]


@pytest.fixture(autouse=True)
def _three_models(_own_folder):
    ingest("good", "high", "noisy")


def test_the_copy_of_a_model_that_left_is_removed_and_the_warning_ends(cli):
    cli("postprocess")
    ingest("good", "noisy")
    assert "stale_models_excluded" in cli("summarise").findings
    assert follow_advice(cli) == ([0], ["high+post"])
    summary = cli("summarise")
    assert "stale_models_excluded" not in summary.findings
    assert summary.table["model"].to_list() == ["good", "good+post", "noisy", "noisy+post"]


def test_the_copy_of_a_renamed_model_takes_the_new_name(cli):
    cli("postprocess")
    ingest("good", "high", "noisy", renamed={"high": "tall"})
    assert follow_advice(cli) == ([0], ["high+post"])
    assert (current(), stale()) == (["good+post", "noisy+post", "tall+post"], [])


def test_a_copy_that_the_call_no_longer_makes_is_removed_though_its_original_stays(cli):
    cli("postprocess --where forecast_date=last:1")
    skipped_round = (pl.col("model") == "high") & (pl.col("forecast_date") == pl.max("forecast_date"))
    FORECASTS.filter(~skipped_round).write_parquet("forecasts.parquet")
    hubeval.ingest("forecasts.parquet", truth="truth.parquet")
    assert follow_advice(cli) == ([0], ["high+post"])
    assert stale() == []


def test_another_call_removes_only_the_copies_whose_original_has_gone(cli):
    cli("postprocess")
    cli("ensemble")
    ingest("good", "noisy")
    assert cli("postprocess --where model=good").findings.one("orphans_removed") == {"models": ["high+post"]}
    assert stale() == ["ensemble-median", "noisy+post"]


def test_a_call_that_is_up_to_date_removes_an_orphan_that_was_left_behind(cli, monkeypatch):
    cli("postprocess")
    ingest("good", "noisy")
    with monkeypatch.context() as patch:
        patch.setattr(orphans, "_orphans", lambda *_: [])
        cli("postprocess")
    assert stale() == ["high+post"]
    assert "derived_up_to_date" in cli("postprocess").findings
    assert stale() == []


@pytest.mark.parametrize(
    ("words", "code", "removed"),
    [
        ("postprocess --where model=high,noisy", 2, ["high+post", "noisy+post"]),
        ("ensemble --where model=high,noisy", 2, ["ensemble-median"]),
        ("ensemble", 1, ["ensemble-median"]),
        ("backtest --model rw --where model=high", 2, ["rw"]),
    ],
)
def test_a_call_whose_inputs_have_gone_fails_and_removes_its_models(cli, words, code, removed):
    cli(words)
    ingest("good")
    assert follow_advice(cli) == ([code], removed)
    assert (current(), stale()) == ([], [])


def test_a_backtest_with_too_few_observations_left_is_removed(cli):
    cli("backtest --model rw")
    ingest("good", truth=TRUTH.head(2))
    assert follow_advice(cli) == ([1], ["rw"])


def test_a_backtest_gives_up_a_name_that_a_model_of_the_hub_takes(cli):
    cli("backtest --model rw")
    ingest("good", "high", renamed={"high": "rw"})
    assert follow_advice(cli) == ([0], ["rw"])
    assert (current(), stale()) == (["rw+backtest"], [])
    assert "rw" in hubeval.summarise()["model"]


def test_a_chain_loses_just_what_came_of_the_model_that_left(cli):
    cli("postprocess")
    cli("postprocess --include derived --suffix=+2")
    cli("ensemble --name all --include derived")
    cli("ensemble --name pair --where model=high+post,good")
    cli("postprocess --where model=pair --suffix=+3")
    ingest("good", "noisy")
    codes, removed = follow_advice(cli)
    assert codes == [0, 0, 0, 2, 2]
    assert sorted(removed) == ["high+2", "high+post", "high+post+2", "pair", "pair+3"]
    assert stale() == []
    assert current() == ["all", "good+2", "good+post", "good+post+2", "noisy+2", "noisy+post", "noisy+post+2"]


def test_the_copy_of_a_stale_model_waits_for_it(cli):
    cli("ensemble --name e")
    cli("postprocess --include derived")
    ingest("good", "noisy")
    assert cli("postprocess --include derived").findings.one("orphans_removed") == {"models": ["high+post"]}
    assert follow_advice(cli) == ([0, 0], [])
    assert current() == ["e", "e+post", "good+post", "noisy+post"]


def test_any_other_failure_changes_nothing_and_says_how_to_remove_the_models(cli):
    cli("ensemble --name e")
    cli("postprocess --where model=e")
    ingest("good", "noisy")
    files = snapshot(Path("hubeval-store"))
    assert "hubeval remove --model=e+post" in " ".join(cli("postprocess --where model=e").err.split())
    assert cli("postprocess --where model=misspelt").code == 2
    assert snapshot(Path("hubeval-store")) == files


def test_a_config_that_is_run_again_leaves_nothing_stale(cli):
    steps = "- ingest: {paths: [forecasts.parquet], truth: [truth.parquet]}\n- postprocess:\n- ensemble:\n"
    config = write("config.yaml", f"store: hubeval-store\nsteps:\n{steps}")
    assert cli("run", config).code == 0
    FORECASTS.filter(pl.col("model") != "high").write_parquet("forecasts.parquet")
    assert cli("run", config).findings.one("orphans_removed") == {"models": ["high+post"]}
    assert (current(), stale()) == (["ensemble-median", "good+post", "noisy+post"], [])
