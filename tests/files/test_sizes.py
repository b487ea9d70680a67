import gzip
import os

import polars as pl
import pytest

from hubeval.files.inputs import InputFile
from hubeval.files.sizes import rows_in
from hubeval.ingestion import shards
from tests.builders import write

LINE = b"x" * 63 + b"\n"
WRITERS = {
    "f.parquet": lambda name, rows: pl.DataFrame({"a": [7] * rows}).write_parquet(name),
    "f.arrow": lambda name, rows: pl.DataFrame({"a": [7] * rows, "b": "x"}).write_ipc(name, compression="zstd"),
    "f.csv": lambda name, rows: write(name, LINE * rows),
    "f.csv.gz": lambda name, rows: write(name, gzip.compress(LINE * rows)),
}


@pytest.mark.parametrize("name", WRITERS)
def test_rows_are_counted_however_well_they_are_compressed(name):
    WRITERS[name](name, 50_000)
    assert rows_in(InputFile(name, name)) == pytest.approx(50_000, abs=1)


@pytest.mark.parametrize("name", ["f.parquet", "f.arrow", "f.csv.gz"])
def test_a_damaged_file_is_left_for_the_reader_to_report(name):
    write(name, b"ab")
    assert rows_in(InputFile(name, name)) == 1


def test_batches_of_parquet_files_go_by_rows(monkeypatch):
    monkeypatch.setattr(shards, "SHARD_ROWS", 100_000)
    files = {f"{name}.parquet": rows for name, rows in zip("abcd", (90_000, 30_000, 30_000, 20_000), strict=True)}
    for name, rows in files.items():
        WRITERS["f.parquet"](name, rows)
    batches = shards.in_batches({name: [InputFile(name, name)] for name in files})
    assert [[file.name[0] for file in batch] for batch in batches] == [["a"], ["b", "c", "d"]]


@pytest.mark.parametrize("name", ["f.parquet", "f.csv.gz"])
def test_rows_are_counted_by_a_files_content_and_not_its_name(name):
    WRITERS[name](name, 50_000)
    os.rename(name, "f.csv")
    assert rows_in(InputFile("f.csv", "f.csv")) == pytest.approx(50_000, abs=1)


def test_a_gzip_file_that_is_joined_from_several_counts_whole():
    write("f.csv.gz", gzip.compress(LINE * 1000) * 50)
    assert rows_in(InputFile("f.csv.gz", "f.csv.gz")) == pytest.approx(50_000, abs=1)
