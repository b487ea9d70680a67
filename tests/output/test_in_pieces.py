"""A large export is made a piece at a time. Here the pieces are tiny, and the result must be the same."""

import errno
import json
import tempfile
from pathlib import Path

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

import hubeval
from hubeval.cli import tables
from hubeval.output import workbook
from hubeval.output.result import Display, Pieces
from hubeval.output.writing import write_table
from hubeval.query import spool
from hubeval.steps import export
from tests.builders import snapshot, write


def make_tiny(monkeypatch):
    monkeypatch.setattr(spool, "PIECE_SIZE", 7)
    monkeypatch.setattr(spool, "_SMALL", 1)
    monkeypatch.setattr(export, "ROWS_AT_ONCE", 4)


@pytest.fixture
def _mixed():
    """Only the last model has labels, and its name would be a formula."""
    items = {"quantile": {"0.25": 1, "0.5": 2, "0.75": 4, "0.9": 8}, "sample": {"s1": 3, "s2": 5}}
    rows = [
        {"model": model, "location": place, "forecast_date": day, "output_type": kind, "output_type_id": name}
        | {"predicted": value + len(model) + len(place), "observed": 6}
        for day in ("2024-01-13", "2024-01-06")
        for model, kinds in (("@z", ["quantile", "sample"]), ("0bb", ["quantile"]), ("0a", ["quantile"]))
        for place in ("YY", "X")
        for kind in kinds
        for name, value in items[kind].items()
    ]
    hubeval.ingest(pl.DataFrame(rows))


@pytest.mark.usefixtures("_mixed")
@pytest.mark.parametrize(
    "what", ["forecasts", "forecasts --as point", "forecasts --as quantile", "forecasts --as interval", "scores"]
)
def test_every_format_is_the_same_in_pieces(cli, monkeypatch, what):
    def everything(folder):
        hubeval.score()
        for suffix in ("csv", "tsv", "json", "md", "tex", "xlsx"):
            assert cli(f"export {what} -o {folder}/t.{suffix}").code == 0
        assert cli(f"export {what} -o t.parquet").code == 0
        return snapshot(folder), cli(f"export {what}"), pl.read_parquet("t.parquet")

    files, printed, table = everything("whole")
    make_tiny(monkeypatch)
    found = everything("pieces")
    assert found[:2] == (files, printed)
    assert_frame_equal(found[2], table, check_exact=True)
    assert table["model"].unique(maintain_order=True).to_list() == ["0a", "0bb", "@z"]
    assert files["t.csv"].decode() == printed.out
    assert "\n'@z," in printed.out
    assert len(json.loads(files["t.json"])) == table.height


@pytest.mark.usefixtures("_mixed")
def test_hubverse_folder_is_the_same_in_pieces(cli, monkeypatch):
    cli("export forecasts --as hubverse -o whole")
    make_tiny(monkeypatch)
    assert cli("export forecasts --as hubverse -o pieces").findings.one("submissions_written")["n_files"] == 6
    assert snapshot("pieces") == snapshot("whole")


@pytest.mark.usefixtures("_mixed")
def test_python_gets_a_frame_also_from_a_config(monkeypatch):
    make_tiny(monkeypatch)
    table = hubeval.export("forecasts", output="t.parquet")
    assert table.height == 3 * 4 * 4 + 4 * 2
    assert_frame_equal(table, pl.read_parquet("t.parquet"))
    write("c.yaml", "store: hubeval-store\nsteps:\n  - export: {table: forecasts, output: t.csv}\n")
    assert_frame_equal(hubeval.run("c.yaml"), table)


@pytest.mark.usefixtures("_mixed")
def test_full_temporary_folder_is_named_and_nothing_is_printed(cli, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    make_tiny(monkeypatch)
    monkeypatch.setattr(tempfile.SpooledTemporaryFile, "write", full)
    outcome = cli("export forecasts")
    assert (outcome.code, outcome.out, "TMPDIR" in outcome.err) == (1, "", True)


@pytest.mark.parametrize("name", ["t.csv", "t.json", "t.parquet"])
def test_failure_after_the_first_piece_leaves_the_earlier_file(name):
    def read():
        yield pl.DataFrame({"a": [1]})
        raise OSError(errno.EIO, "Input/output error")

    write(name, "earlier")
    with pytest.raises(OSError, match="Input/output"):
        write_table(Pieces(2, read), Path(name))
    assert snapshot(".") == {name: b"earlier"}


def test_table_too_long_for_excel_is_refused_unread():
    with pytest.raises(hubeval.DataError, match="1,048,576 rows"):
        write_table(Pieces(workbook.MOST_ROWS + 1, pytest.fail), Path("t.xlsx"))


def test_terminal_reads_only_what_it_shows_and_counts_the_rest(capsys, monkeypatch):
    pieces = (pl.DataFrame({"a": [f"row{i}"] * 300}) for i in range(5))
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    tables.print_table(Pieces(1500, lambda: pieces), Display())
    shown = capsys.readouterr().out
    assert (shown.count("row0"), shown.count("row1"), "1,100 more rows" in shown) == (300, 100, True)
    assert len(list(pieces)) == 3


@given(st.lists(st.tuples(st.sampled_from(["a", "b", None]), st.integers(0, 3), st.integers(1, 9)), min_size=1))
def test_pieces_hold_whole_groups_in_order(monkeypatch, rows):
    make_tiny(monkeypatch)
    table, keys = pl.DataFrame(rows, {"x": pl.String, "y": pl.Int64, "n_levels": pl.Int32}, orient="row"), ["x", "y"]
    pieces = [each.sort(pl.all(), nulls_last=True) for each in spool.in_pieces(table.lazy(), keys, spool.VALUES)]
    assert_frame_equal(pl.concat(pieces), table.sort(pl.all(), nulls_last=True))
    assert sum(each.select(keys).n_unique() for each in pieces) == table.select(keys).n_unique()
    for each in pieces:
        assert each.join(each.tail(1), on=keys, how="anti", nulls_equal=True)["n_levels"].sum() < 7
