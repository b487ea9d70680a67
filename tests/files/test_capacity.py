"""A file that unpacks to too much is left out. Here a hub's file may have 100 rows, 1,200 cells and 10,000 bytes."""

import gzip
import io
import os
import zipfile
from pathlib import Path

import polars as pl
import pytest

import hubeval
from hubeval.files import limits, rows, text
from hubeval.ingestion import shards
from hubeval.store.store import reading
from tests.builders import CLASSIC_HEADER, classic_hub, classic_rows, submit, write

BIG = "data-processed/big-model/2021-05-03-big-model"


@pytest.fixture(autouse=True)
def _small_limits(monkeypatch):
    monkeypatch.setattr(limits, "HUB_FILE_ROWS", 100)
    monkeypatch.setattr(limits, "HUB_TRUTH_ROWS", 200)
    monkeypatch.setattr(limits, "HUB_PARQUET_ROWS", 100)


def repeated(n_rows):
    """One forecast, again and again."""
    lines = (classic_rows() * n_rows)[:n_rows]
    return pl.read_csv("\n".join([CLASSIC_HEADER, *lines]).encode())


def saved(frame, form):
    buffer = io.BytesIO()
    if form == "parquet":
        frame.write_parquet(buffer)
    elif form == "arrow":
        frame.write_ipc(buffer, compression="zstd")
    elif form == "feather":
        frame.write_ipc_stream(buffer, compression="zstd")
    else:
        frame.write_csv(buffer)
    return gzip.compress(buffer.getvalue()) if form == "csv.gz" else buffer.getvalue()


def too_large():
    problems = hubeval.status(problems=True).filter(kind="too large")
    return problems.select("file", "left_out", "problem").rows()


def models():
    return hubeval.export("forecasts")["model"].unique().sort().to_list()


FORMS = ["csv", "csv.gz", "parquet", "arrow", "feather"]
EXCESSES = {
    "100 rows": repeated(101),
    "1,200 cells": repeated(60).with_columns(pl.lit("x").alias(f"more_{n}") for n in range(14)),
    "10,000 bytes of text": repeated(60).with_columns(note=pl.lit("x" * 200)),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("limit", EXCESSES)
def test_a_file_above_a_limit_is_left_out_and_the_rest_is_read(form, limit):
    write(classic_hub() / f"{BIG}.{form}", saved(EXCESSES[limit], form))
    hubeval.ingest("hub")
    ((file, left_out, message),) = too_large()
    assert (file, left_out) == (f"{BIG}.{form}", "file")
    assert message.startswith(f"it holds more than the limit of {limit}. Remove any repeated rows")
    assert models() == ["a-model", "b-baseline"]


@pytest.mark.parametrize("form", FORMS)
def test_a_file_at_the_limit_is_read(form):
    write(classic_hub() / f"{BIG}.{form}", saved(repeated(100), form))
    hubeval.ingest("hub")
    assert "big-model" in models()


def test_a_file_of_many_blocks_is_counted_before_it_is_parsed(monkeypatch):
    monkeypatch.setattr(text, "BLOCK_BYTES", 1000)
    parse = rows.parse_quickly
    parsed = []

    def noting(header, bodies):
        parsed.extend(body.text.tobytes() for body in bodies)
        return parse(header, bodies)

    monkeypatch.setattr(rows, "parse_quickly", noting)
    write(classic_hub() / f"{BIG}.csv.gz", saved(repeated(101).with_columns(location=pl.lit("XX")), "csv.gz"))
    submit("hub", "long-model", [line for n in range(33) for line in classic_rows(location=f"L{n}")])
    hubeval.ingest("hub")
    assert b",XX," not in b"".join(parsed)
    assert hubeval.export("forecasts", where="model=long-model").height == 99


def test_a_parquet_file_may_have_two_rows_for_each_of_its_bytes(monkeypatch):
    monkeypatch.setattr(limits, "HUB_PARQUET_ROWS", 10**6)
    lines = [line for n in range(400) for line in classic_rows(location=f"L{n}", values=(n / 7, n / 3 + 1, n + 2.1))]
    varied = pl.read_csv("\n".join([CLASSIC_HEADER, *lines]).encode())
    write(classic_hub() / "data-processed/real-model/2021-05-03-real-model.parquet", saved(varied, "parquet"))
    size = os.path.getsize(write(f"hub/{BIG}.parquet", saved(repeated(60_000), "parquet")))
    hubeval.ingest("hub")
    assert models() == ["a-model", "b-baseline", "real-model"]
    assert f"limit of {2 * size:,} rows" in too_large()[0][2]


def test_validate_lists_it_and_strict_fails(cli):
    path = write(classic_hub() / f"{BIG}.csv.gz", saved(repeated(101), "csv.gz"))
    for command in ("validate hub", f"validate {path}", "ingest hub --strict"):
        outcome = cli(command)
        assert outcome.code == 1
        assert "more than the limit of 100 rows" in outcome.out + outcome.err


def test_a_users_own_table_has_no_such_limit():
    hubeval.ingest(write("2021-05-03-big-model.csv", saved(repeated(300), "csv")))
    assert models() == ["big-model"]


@pytest.mark.parametrize(("n_rows", "code"), [(200, 0), (201, 1)])
def test_truth_has_a_limit_of_its_own_and_above_it_the_run_fails(cli, n_rows, code):
    truth = classic_hub() / "data-truth/ECDC/truth_ECDC-Incident Cases.csv"
    write(truth, "location,date,value\n" + "DE,2021-05-08,10\n" * n_rows)
    outcome = cli("ingest hub")
    assert outcome.code == code
    assert ("limit of 200 rows" in outcome.err) == bool(code)


def test_a_workbook_with_a_value_in_a_far_corner_is_left_out():
    path = write(classic_hub() / f"{BIG}.xlsx", "")
    with zipfile.ZipFile(path, "w") as workbook:
        cells = '<c r="B2"><v>1</v></c><c r="AA1000000" s="1"><v>1</v></c><c r="XFD1048576" s="1"/>'
        workbook.writestr("xl/worksheets/sheet1.xml", f"<worksheet><sheetData>{cells}</sheetData></worksheet>")
    hubeval.ingest("hub")
    assert too_large()[0][2].startswith("a sheet reaches to column AA and row 1,000,000")


def test_files_that_grow_do_not_all_stay_in_one_shard(monkeypatch):
    monkeypatch.setattr(shards, "SHARD_ROWS", 50)
    monkeypatch.setattr(shards, "FULL_SHARD_ROWS", 100)
    names = [f"m{n}-model" for n in range(4)]
    hubeval.ingest(classic_hub(models=names, weeks=1))
    for name in names:
        submit("hub", name, [line for n in range(30) for line in classic_rows(location=f"L{n}")])
    hubeval.ingest("hub")
    with reading(Path("hubeval-store")) as store:
        assert sorted(part.models for part in store.parts) == [names[:2], names[2:3], names[3:]]
    assert hubeval.export("forecasts").height == 4 * 90
