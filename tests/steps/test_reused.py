"""A config's run reuses a result only while nothing that it depends on has changed."""

import shutil
from datetime import date, timedelta
from pathlib import Path

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hubeval
from hubeval.reuse import keys
from hubeval.reuse.codec import Codec
from hubeval.schema.eval_sets import EvalSet
from hubeval.truth import parts
from hubeval.wording.findings.outputs import table_written
from tests.builders import snapshot, write, write_rows
from tests.reporting.page_data import data_of
from tests.weeks import WeeklyHub, day_of, edit

STEPS = ["leaderboard", "changes", "report"]
CONFIG = """\
store: store
ranking: {rounds: 100}
steps:
  - ingest: {paths: [hub]}
  - score: {scale: [natural, log]}
  - leaderboard: {output: out/leaderboard.csv}
  - changes: {output: out/changes.md}
  - report: {output: out/report.html}
"""


@pytest.fixture
def hub():
    write("c.yaml", CONFIG)
    return WeeklyHub({"ash-a": 1, "elm-b": 4, "Hub-baseline": 20}, weeks=4, noise=3, horizons=(1,))


@pytest.fixture
def reused(cli):
    """Runs the config, and gives the steps that were not run again."""

    def run(words="run c.yaml"):
        outcome = cli(words)
        assert outcome.code == 0, outcome.err
        return [values["step"] for values in outcome.findings.of("step_reused")]

    return run


def test_a_run_with_no_change_prints_and_warns_the_same_also_from_a_fresh_clone(hub, cli):
    write("sets.yaml", "eval-sets:\n  first: [location=01]\n  idle: [location=01, horizon>5]")
    edit("c.yaml", "rounds: 100", "rounds: 100, eval-config: sets.yaml, where: ['model!=typo']")
    edit("c.yaml", "  - leaderboard: {output: out/leaderboard.csv}", "  - leaderboard")
    first = cli("run c.yaml")
    outputs = snapshot("out")
    shutil.copytree("hub", "clone")
    shutil.rmtree("hub")
    shutil.move("clone", "hub")
    second = cli("run c.yaml")
    assert [values["step"] for values in second.findings.of("step_reused")] == STEPS
    assert second.out == first.out
    assert second.findings.warnings == first.findings.warnings != []
    assert second.findings.one("sets_without_scores") == first.findings.one("sets_without_scores")
    assert snapshot("out") == outputs


def test_python_gets_the_whole_table_of_the_report_whatever_ran_before(hub, reused):
    hub.next_week(skip=45)
    for _ in range(4):
        hub.next_week()
    reused()
    table = hubeval.report(store="store", rounds=100)
    assert "everything" in table["eval_set"]
    for _ in range(2):
        assert hubeval.run("c.yaml").equals(table)


def test_an_output_that_is_deleted_or_edited_is_written_again(hub, reused):
    reused()
    outputs = snapshot("out")
    Path("out/report.html").unlink()
    edit("out/leaderboard.csv", "ash-a", "ash-z")
    assert reused() == ["changes"]
    assert snapshot("out") == outputs


def test_another_hubeval_reuses_nothing(hub, cli, reused, monkeypatch):
    reused()
    monkeypatch.setattr(keys.np, "__version__", "0")
    keys.program_digest.cache_clear()
    try:
        said = cli("run c.yaml").findings
    finally:
        keys.program_digest.cache_clear()
    assert "step_reused" not in said
    assert said.one("leaderboards_reused")["n_reused"] == 0


def test_the_programs_digest_covers_the_pages_scripts(monkeypatch):
    digests = []
    monkeypatch.setattr(keys, "__file__", str(write("package/reuse/keys.py", "").absolute()))
    for script in ("one", "two"):
        write("package/reporting/scripts/main.js", script)
        digests.append(keys.program_digest.__wrapped__())
    assert digests[0] != digests[1]


def test_an_edit_of_the_config_or_of_a_file_that_it_names_is_noticed(hub, reused):
    reused()
    edit("c.yaml", "out/report.html", "out/report.html, title: Mine")
    assert reused() == ["leaderboard", "changes"]
    write("sets.yaml", "eval-sets:\n  mine: [location=01]")
    edit("c.yaml", "rounds: 100", "rounds: 100, eval-config: sets.yaml")
    assert reused() == []
    edit("sets.yaml", "01", "02")
    assert reused() == []
    assert reused() == STEPS


def test_a_condition_on_today_lasts_a_day(hub, reused, monkeypatch):
    class Tomorrow(date):
        @classmethod
        def today(cls):
            return date.today() + timedelta(1)

    reused()
    with monkeypatch.context() as later:
        later.setattr(keys, "date", Tomorrow)
        assert reused() == STEPS
    edit("c.yaml", "rounds: 100", "rounds: 100, where: ['forecast_date<today']")
    reused()
    monkeypatch.setattr(keys, "date", Tomorrow)
    assert reused() == []


def test_a_snapshot_that_is_read_from_the_hub_is_watched_also_without_an_ingest(hub, reused, monkeypatch):
    def take_snapshot(value):
        rows = [{"target": "flu", "location": "01", "date": day_of(week), "value": value} for week in range(2)]
        write_rows(f"hub/target-data/archive/time-series_{day_of(2)}.csv", rows)

    monkeypatch.setattr(parts, "ROWS_AT_ONCE", 1)
    take_snapshot(101)
    reused()
    assert reused("run c.yaml --only report") == ["report"]
    page = data_of("out/report.html")
    take_snapshot(103)
    assert reused("run c.yaml --only report") == []
    assert reused() == []
    assert data_of("out/report.html") != page


def test_a_damaged_or_deleted_cache_only_costs_time(hub, reused):
    reused()
    outputs = snapshot("out")
    for path in filter(Path.is_file, Path("store/cache").rglob("*")):
        path.write_bytes(path.read_bytes().replace(b"ash-a", b"ash-z"))
    assert "leaderboard" not in reused()
    shutil.rmtree("store/cache")
    assert reused() == []
    assert snapshot("out") == outputs


def test_a_closed_season_is_ranked_again_only_when_its_own_data_changes(hub, cli):
    def n_reused():
        said = cli("run c.yaml").findings.one("leaderboards_reused")
        assert cli("report --store store --rounds 100 -o fresh.html").code == 0
        assert Path("fresh.html").read_text() == Path("out/report.html").read_text()
        return said["n_reused"], said["n_sets"]

    hub.next_week(skip=45)
    for _ in range(4):
        hub.next_week()
    assert n_reused() == (0, 2)
    n_files = len(snapshot("store/cache"))
    hub.next_week()
    assert n_reused() == (1, 2)
    hub.revise(2, "01", 70)
    assert n_reused() == (1, 2)
    assert len(snapshot("store/cache")) == n_files
    hub.submit("ash-a", 1, 40)
    assert n_reused() == (1, 2)


plain_values = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text() | st.dates()
values = st.recursive(
    plain_values, lambda inner: st.lists(inner) | st.lists(inner).map(tuple) | st.dictionaries(plain_values, inner)
)


@given(values)
def test_a_kept_value_comes_back_as_it_was(value):
    assert repr(Codec().decode(Codec().encode(value))) == repr(value)


def test_only_the_named_types_are_kept():
    eval_set = EvalSet("recent", ("horizon>0",), (table_written("t.csv", 3),))
    frame = pl.DataFrame({"day": [date(2023, 1, 7)], "rank": pl.Series([None], dtype=pl.UInt32)})
    kept_set, kept_frame = Codec(EvalSet).decode(Codec(EvalSet).encode((eval_set, frame)))
    assert (kept_set, kept_frame.schema, kept_frame.rows()) == (eval_set, frame.schema, frame.rows())
    with pytest.raises(TypeError):
        Codec().encode(eval_set)
