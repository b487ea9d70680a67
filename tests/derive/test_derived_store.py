"""Derived models in the store: kept, replaced, gone stale, removed, and the same however they are computed."""

import shlex
import shutil
from pathlib import Path

import polars as pl
import pytest

import hubeval
from hubeval.derive import partitions
from hubeval.derive.saving import command_of
from hubeval.steps import backtest
from hubeval.store.store import reading
from tests.builders import snapshot, write
from tests.models.simulated import forecasts_of, simulate, stored, week

MADE = ["ensemble-median", "ensemble-qra", "flat", "good+post", "high+post", "noisy+post", "rw"]


def make_all(store, **options):
    hubeval.postprocess(store=store, **options)
    for method in ("median", "qra"):
        hubeval.ensemble(store=store, method=method, **options)
    hubeval.backtest(store=store, model="rw,flat", **options)


def models(store):
    return hubeval.summarise(store=store)["model"].to_list()


@pytest.fixture(scope="module")
def ingested(tmp_path_factory):
    return stored(*simulate(weeks=9), inside=tmp_path_factory.mktemp("ingested"))


@pytest.fixture
def store(ingested):
    return shutil.copytree(ingested, "hubeval-store")


def test_derived_models_are_in_every_table_change_no_skill_and_can_be_removed(store):
    before = hubeval.pairwise(ranking=True).select("model", "wis_relative_skill")
    make_all(store)
    after = hubeval.pairwise(ranking=True).select("model", "wis_relative_skill")
    assert sorted(set(after["model"]) - set(before["model"])) == MADE
    assert after.join(before, on="model", how="semi").sort("model").equals(before.sort("model"))
    hubeval.remove(model="high+post")
    assert [model for model in models(store) if "+" in model] == ["good+post", "noisy+post"]
    hubeval.postprocess()
    assert "high+post" in models(store)
    hubeval.remove(derived=True)
    assert models(store) == ["good", "high", "noisy"]


@pytest.mark.parametrize("words", ["postprocess", "ensemble", "backtest --model rw"])
def test_a_second_run_changes_nothing_and_gives_the_same_account(store, cli, words):
    first, files = cli(words), snapshot(store)
    second = cli(words)
    assert second.findings.one("derived_up_to_date") == first.findings.one("derived_stored")
    assert second.out == first.out
    assert snapshot(store) == files


def test_a_new_offset_or_a_new_member_is_not_up_to_date(store, cli):
    cli("postprocess")
    hubeval.score(scale="log", offset=50)
    assert "derived_stored" in cli("postprocess").findings
    assert cli("ensemble --include derived").table["max_members"].item() == 6
    cli("backtest --model flat")
    assert cli("ensemble --include derived").table["max_members"].item() == 7


def test_new_truth_makes_them_stale_until_their_commands_are_run_again(store, cli):
    hubeval.postprocess(method="cqr", where=["horizon>=1", "model=good,high"], pool="location,horizon", suffix="-c")
    with reading(None) as opened:
        command = shlex.split(command_of(opened.derived[0]))
    before = forecasts_of(store, "good-c")
    stored(truth=simulate(weeks=9, seed=2)[1], store=store)
    assert "good-c" not in models(store)
    assert "is stale" in cli("ensemble --include good-c").err
    assert cli(command[1], *command[2:]).code == 0
    after = forecasts_of(store, "good-c")
    assert after.drop("predicted").equals(before.drop("predicted"))
    assert not after.equals(before)


def test_a_model_goes_stale_with_the_derived_model_that_it_was_made_from(store, cli):
    hubeval.ensemble(name="e")
    hubeval.postprocess(where="model=e")
    files = snapshot(store)
    assert "would go stale" in cli("ensemble --name e --include e+post").err
    assert "made from itself" in cli("ensemble --name e --include e").err
    assert "the hub has a model called good" in cli("ensemble --name good").err
    assert snapshot(store) == files
    assert "e+post" in models(store)
    hubeval.ensemble(name="e", method="mean")
    assert "e+post" not in models(store)


def test_a_set_chooses_what_is_made(store):
    hubeval.complete_set(where="horizon=1")
    assert hubeval.postprocess(set="complete")["forecasts"].to_list() == [18] * 3
    assert hubeval.ensemble(set="complete", method="weighted")["forecasts"].to_list() == [18]


def test_they_are_steps_of_a_config(store, cli):
    steps = "- postprocess: {method: cqr, pool: [location], window: 8}\n- ensemble:\n"
    steps += "- backtest: {model: [rw], from: 2021-01-30}"
    assert cli("run", write("config.yaml", f"store: {store}\nsteps:\n{steps}\n")).code == 0
    assert {"good+post", "ensemble-median", "rw"} <= set(models(store))


def test_files_are_the_same_whatever_the_order_of_the_rows():
    forecasts, truth = simulate(weeks=9)
    digests = []
    for seed in (1, 2):
        store = stored(*(rows.sample(fraction=1, shuffle=True, seed=seed) for rows in (forecasts, truth)))
        make_all(store)
        with reading(store) as opened:
            digests.append([part.file.digest for source in opened.derived for part in source.parts])
    assert digests[0] == digests[1]


@pytest.mark.parametrize("where", [(), ("forecast_date=last:2", "location=DE")])
def test_rows_set_aside_and_rounds_taken_in_turn_change_no_digit(where, monkeypatch):
    forecasts, truth = simulate(weeks=9)
    first = truth.with_columns(pl.col("observed") * 0.9, as_of=pl.col("target_end_date") + pl.duration(days=4))
    versions = pl.concat([first, truth.with_columns(as_of=pl.col("target_end_date") + pl.duration(days=11))])
    # One round has a single member, and one model starts late.
    day, model = pl.col("forecast_date"), pl.col("model")
    forecasts = forecasts.filter((day != week(3)) | (model == "high"), (day > week(1)) | (model != "good"))

    def made():
        store = stored(forecasts, versions)
        hubeval.postprocess(store=store, where=where)
        hubeval.ensemble(store=store, where=where, method="auto")
        hubeval.ensemble(store=store, where=where, method="weighted", by="location")
        return hubeval.export("forecasts", store=store)

    whole = made()
    monkeypatch.setattr(partitions, "PARTITION_VALUES", 1)
    monkeypatch.setattr(partitions, "MOST_READINGS", 0)
    assert made().equals(whole)


def test_small_partitions_on_a_cluster_give_the_same_tables(store, monkeypatch):
    distributed = pytest.importorskip("distributed")
    other = Path(shutil.copytree(store, "other"))
    make_all(store)
    monkeypatch.setattr(partitions, "PARTITION_VALUES", 300)
    monkeypatch.setattr(backtest, "PARTITION_FORECASTS", 1)
    options = {"compare": True, "method": "cqr"}
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        make_all(other, scheduler=cluster.scheduler_address)
        compared = hubeval.postprocess(store=other, scheduler=cluster.scheduler_address, **options)
    assert compared.equals(hubeval.postprocess(store=store, **options))
    assert hubeval.export("forecasts", store=other).equals(hubeval.export("forecasts", store=store))
    with reading(other) as opened:
        assert [len(source.parts) for source in opened.derived] == [3, 5, 1, 4]
    assert forecasts_of(other, "rw").select(pl.n_unique("location")).item() == 2
