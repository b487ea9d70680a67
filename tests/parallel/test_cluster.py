"""A real Dask scheduler and two worker processes, on loopback."""

import os
import signal
import socket
from pathlib import Path

import polars as pl
import pytest

import hubeval
from hubeval.ingestion import shards
from hubeval.parallel import cluster as seam
from tests.builders import (
    LEVELS,
    around,
    classic_hub,
    classic_rows,
    hubverse_config,
    hubverse_rows,
    hubverse_task,
    submit,
    submit_rows,
    time_series,
)

distributed = pytest.importorskip("distributed", reason="needs the dask extra")


@pytest.fixture
def cluster():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options) as local, distributed.Client(local, set_as_default=False) as client:
        yield client


def test_the_same_tables_as_a_local_run_also_when_a_worker_is_killed_midway(cluster, monkeypatch):
    monkeypatch.setattr(shards, "SHARD_ROWS", 32)
    hub, marker = classic_hub(weeks=8), Path("killed").absolute()

    def die_once_while_staging():
        """The first worker to write a file is killed before it has put the file in place."""
        from hubeval.store import folder

        write = folder.write_durably

        def write_then_die(path, data):
            write(path, data)
            if not marker.exists():
                marker.write_text(str(os.getpid()))
                os.kill(os.getpid(), signal.SIGKILL)

        folder.write_durably = write_then_die

    pids = cluster.run(os.getpid)
    cluster.run(die_once_while_staging)
    for store, scheduler in (("local", None), ("shared", cluster.scheduler.address)):
        hubeval.ingest(hub, store=store, scheduler=scheduler)
        hubeval.score(store=store, scale="natural,log", scheduler=scheduler)
    assert int(marker.read_text()) in pids.values()
    for table in ("forecasts", "scores"):
        assert hubeval.export(table, store="shared").equals(hubeval.export(table, store="local"))
    assert not Path("shared/_staging").exists()


def test_a_hubverse_hub_of_text_and_typed_files_gives_the_same_store_as_a_local_run(cluster, monkeypatch):
    monkeypatch.setattr(shards, "SHARD_ROWS", 16)
    hubverse_config("hub", [hubverse_task({"quantile": list(LEVELS), "sample": None})])
    time_series({"2023-01-14": 7})
    for median, ending in enumerate(("csv", "parquet", "arrow"), 3):
        rows = [*around(median), *hubverse_rows({"b": median, "a": 9}, "sample"), *around(median, location="US")]
        rows += hubverse_rows(dict(zip(LEVELS, (3, 2, 1), strict=True)), horizon=2, target_end_date="2023-01-21")
        path = submit_rows(f"team-{ending}", rows)
        if ending != "csv":
            typed = pl.read_csv(path, try_parse_dates=True, schema_overrides={"location": pl.String})
            (typed.write_parquet if ending == "parquet" else typed.write_ipc)(path.with_suffix(f".{ending}"))
            path.unlink()
    for store, scheduler in (("local", None), ("shared", cluster.scheduler.address)):
        hubeval.ingest("hub", store=store, scheduler=scheduler)
        hubeval.score(store=store, scale="natural,log", scheduler=scheduler)
    # Files are named for their content.
    local, shared = ({p.relative_to(store) for p in Path(store).rglob("*.parquet")} for store in ("local", "shared"))
    assert shared == local
    assert hubeval.status(store="shared", problems=True)["kind"].to_list() == ["crossing quantiles"] * 3
    summary = hubeval.summarise(store="shared", scale="natural").sort("wis")
    assert summary.equals(hubeval.summarise(store="local", scale="natural").sort("wis"))
    assert summary.select("model", "ae_median").rows() == [("team-arrow", 2), ("team-parquet", 3), ("team-csv", 4)]


def test_no_scheduler_is_a_clear_failure(cli, monkeypatch):
    monkeypatch.setattr(seam, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        result = cli(f"ingest --scheduler tcp://127.0.0.1:{deaf.getsockname()[1]}", classic_hub())
    assert (result.code, "no Dask scheduler answers" in result.err, Path("hubeval-store").exists()) == (1, True, False)


@pytest.mark.parametrize("seen", ["nothing", "older"])
def test_workers_that_see_another_hub_change_nothing(cli, cluster, seen):
    hub, other = classic_hub().absolute(), Path(seen).absolute()
    submit(classic_hub("older"), "a-model", classic_rows(values=(7, 8, 9)))

    def mount():
        from hubeval.files import rows

        here, there = (f"{folder}/data-processed/a-" for folder in (hub, other))
        rows.open = lambda path, mode: open(path.replace(here, there), mode)  # noqa: SIM115

    cluster.run(mount)
    result = cli("ingest hub --scheduler", cluster.scheduler.address)
    assert (result.code, "did not see" in result.err, Path("hubeval-store").exists()) == (1, True, False)


def test_a_worker_with_another_hubeval_or_none_is_named(cli, cluster):
    for change, told in (
        ("import hubeval; hubeval.__version__ = '0.0'", "hubeval 0.0"),
        ("import sys; sys.modules['hubeval'] = None", "no hubeval"),
    ):
        cluster.run(lambda code: exec(code), change)
        assert f"a worker has {told}," in cli(f"ingest --scheduler {cluster.scheduler.address}", classic_hub()).err
