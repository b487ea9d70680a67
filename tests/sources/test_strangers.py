"""A hub is written by strangers."""

import csv
import gzip
import io
import json
import os
from pathlib import Path

import polars as pl
import pyarrow.parquet as pq
import pytest

import hubeval
from hubeval.files.problems import BadFileError
from hubeval.files.text import blocks
from tests.builders import classic_hub, classic_rows, hubverse_config, hubverse_task, submit, write, write_rows
from tests.sources.problems import problem_of

NAMES = ["a b", "a/b", "../..", "x=1", "*", "[a]", "100%25", "=cmd()", "+1+1", "-a", "@b", "'=x", "é" * 200, "[bold]x"]


@pytest.mark.parametrize(
    "link",
    ["data-processed/spy", "data-processed/a-model/2021-06-07-a-model.csv", "data-truth/JHU", "project-config.json"],
)
def test_no_link_leads_out_of_the_hub(cli, link):
    hub, outside = classic_hub(), submit("outside", "spy", classic_rows(week=5)).absolute()
    (hub / link).symlink_to(outside if "." in link else outside.parent)
    problem = problem_of(cli("ingest hub"), "unsafe path")
    assert (problem["file"], "leads outside the hub" in problem["message"]) == (link, True)
    assert hubeval.export("forecasts").height == 72


def test_a_link_within_the_hub_is_followed_and_a_pipe_is_not_opened(cli):
    hub = classic_hub()
    (hub / "data-processed/twin").symlink_to("a-model")
    os.mkfifo(hub / "data-processed/b-baseline/2021-06-07-b-baseline.csv")
    assert "neither a file nor a folder" in problem_of(cli("ingest hub"), "unsafe path")["message"]
    assert "twin" in hubeval.summarise()["model"]


@pytest.mark.parametrize("folder", ["../outside", "/", "a/../../outside"])
def test_no_config_entry_leads_out_of_the_hub(cli, folder):
    hubverse_config("hub", [hubverse_task({"mean": None})])
    write("hub/hub-config/admin.json", json.dumps({"model_output_dir": folder}))
    result = cli("ingest hub")
    assert (result.code, "not a folder inside the hub" in result.err) == (1, True)


@pytest.fixture
def odd_store():
    rows = [
        {"model": n, "target": n, "location": n, "forecast_date": "2021-05-03", "predicted": -4, "observed": 6}
        for n in NAMES
    ]
    pl.DataFrame(rows).with_columns(pl.col("model", "target", "location").str.replace("^'", "''")).write_parquet(
        "t[1].parquet"
    )
    hubeval.ingest("t[1].parquet", store="st[o]re*")
    return "st[o]re*"


def test_odd_names_are_safe_in_partitions_and_conditions(odd_store):
    assert sorted(hubeval.summarise(store=odd_store)["target_type"]) == sorted(NAMES)
    for name in NAMES:
        assert hubeval.summarise(store=odd_store, where=f"target_type={name}")["model"].to_list() == [name]
    read = pq.read_table(Path(odd_store, "forecasts"))["target_type"].to_pylist()
    assert set(NAMES) - set(read) == {"é" * 200}
    assert sorted(os.listdir()) == [odd_store, "t[1].parquet"]


def test_text_stays_text_in_a_spreadsheet_and_comes_back_as_it_was(odd_store, cli):
    text = cli("export forecasts --store", odd_store).out
    rows = list(csv.DictReader(io.StringIO(text)))
    assert not any(row["model"].startswith(("=", "+", "-", "@")) for row in rows)
    assert {row["predicted"] for row in rows} == {"-4.0"}
    hubeval.ingest(write("back.csv", text))
    assert hubeval.export("scores").equals(hubeval.export("scores", store=odd_store))


def test_a_model_output_folder_keeps_odd_names_inside_it(odd_store):
    hubeval.export("forecasts", store=odd_store, as_="hubverse", output="out/model-output", where=f"model!={'é' * 200}")
    assert len(list(Path("out/model-output").glob("*/*.csv"))) == len(NAMES) - 1
    assert os.listdir("out") == ["model-output"]


def test_control_characters_do_not_reach_the_terminal(cli):
    write_rows("t.csv", [{"model": "m", "predicted": "\x1b[2J"}])
    printed = cli("ingest t.csv").err
    assert ("\x1b" in printed, r"\x1b[2J" in printed) == (False, True)


def test_a_huge_file_is_refused_unread(cli):
    hub = classic_hub()
    os.truncate(write(hub / "data-processed/a-model/2021-06-07-a-model.csv", ""), 2**31)
    assert "larger than the limit of 1,024 MiB" in problem_of(cli("ingest hub"), "too large")["message"]


def test_the_size_limit_counts_after_decompression():
    with write("t.gz", gzip.compress(b"a,b\n" * 2**20)).open("rb") as file, pytest.raises(BadFileError, match="limit"):
        list(blocks(file, 2**20, None, print))
