import os
import shutil
import tempfile
from pathlib import Path
from typing import ClassVar

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

import hubeval
from hubeval.ingestion import shards
from hubeval.store.store import reading
from tests.builders import classic_hub, classic_rows, classic_truth, process, saturday, snapshot, submit, write_rows


@pytest.fixture
def hub(cli):
    cli("ingest", classic_hub())
    cli("score")
    return Path("hub")


def data_files():
    return {name for name in snapshot("hubeval-store") if name.endswith(".parquet")}


def changes(result):
    """Those that are not 0."""
    return {name: n for name, n in result.findings.one("store_changed").items() if n}


def test_a_first_ingest_has_one_note_and_no_account_of_changes(cli):
    result = cli("ingest", classic_hub())
    assert [finding.code for finding in result.findings if finding.severity != "detail"] == ["source_read"]
    assert result.findings.one("source_read") == {
        "source": "hub",
        "commit": None,
        "n_files": 6,
        "n_unchanged": 0,
        "n_models": 2,
        "n_by_output_type": [("quantile", 24)],
        "n_without_truth": 0,
    }
    assert result.findings.one("store_filled") == {"new_forecasts": 24, "newly_scoreable": 24, "new_observations": 8}


def test_a_new_week_reads_only_its_files_and_says_what_changed(hub, cli):
    before = data_files()
    submit(hub, "a-model", classic_rows(week=3))
    result = cli("ingest hub")
    read = result.findings.one("source_read")
    assert (read["n_files"], read["n_unchanged"]) == (7, 6)
    assert changes(result) == {"new_forecasts": 1, "newly_scoreable": 1, "scored": True}
    assert len(data_files() - before) == 2
    assert data_files() > before
    assert "natural: up to date" in cli("status").out


def test_edits_deletions_and_revisions_are_counted(hub, cli):
    submit(hub, "a-model", classic_rows(values=(2, 3, 4)) + classic_rows(horizon=2))
    (hub / "data-processed/b-baseline/2021-05-10-b-baseline.csv").unlink()
    classic_truth(hub, {("DE", saturday(0)): 99, ("DE", saturday(1)): 11, ("DE", saturday(9)): 1})
    assert changes(cli("ingest hub")) == {
        "changed_forecasts": 1,
        "removed_forecasts": 6,
        "new_observations": 1,
        "revised_observations": 1,
        "removed_observations": 6,
        "scored": True,
    }


def test_revised_truth_rescores_only_the_parts_that_it_touches(hub, cli):
    submit(hub, "a-model", classic_rows(week=9))
    cli("ingest hub")
    before = data_files()
    with (hub / "data-truth/ECDC/truth_ECDC-Incident Cases.csv").open("a") as file:
        file.write(f"DE,{saturday(9)},5\n")
    assert changes(cli("ingest hub"))["newly_scoreable"] == 1
    assert sorted(name.split("/")[0] for name in before - data_files()) == ["forecasts", "observations"]


def test_a_fresh_clone_elsewhere_counts_as_unchanged(hub, cli):
    before = data_files()
    shutil.copytree(hub, "clone", copy_function=shutil.copyfile)
    shutil.rmtree(hub)
    findings = cli("ingest clone").findings
    assert findings.one("source_moved") == {"source": "hub", "paths": ["clone"]}
    assert findings.one("source_read")["n_unchanged"] == 6
    assert "store_unchanged" in findings
    assert data_files() == before


def test_an_edit_that_keeps_size_and_time_is_seen(hub, cli):
    cli("ingest hub")
    path = hub / "data-processed/a-model/2021-05-03-a-model.csv"
    status = path.stat()
    path.write_text(path.read_text().replace("0.75,3", "0.75,9"))
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert changes(cli("ingest hub"))["changed_forecasts"] == 4


def test_a_run_with_no_change_loads_neither_polars_nor_numpy(hub):
    for command in (["ingest", "hub"], ["score"], ["--help"], ["summarise", "--help"]):
        result = process(*command, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
        loaded = [name for name in ("polars", "numpy", "typer") if f" {name}" in result.stderr]
        assert (result.returncode, loaded) == (0, ["typer"])


def test_weekly_shards_are_joined_so_that_files_stay_few(hub):
    for week in range(3, 14):
        submit(hub, "a-model", classic_rows(week=week))
        hubeval.ingest(hub)
    with reading(None) as store:
        assert len(store.parts) <= shards.MOST_SMALL_SHARDS
        assert sum(part.rows for part in store.parts) == 24 + 11


@pytest.mark.parametrize("folder", ["data-processed/*", "data-truth/*"])
def test_a_hub_that_suddenly_lacks_forecasts_or_truth_fails_and_keeps_the_store(hub, cli, folder):
    before = snapshot("hubeval-store")
    for path in hub.glob(folder):
        shutil.rmtree(path)
    result = cli("ingest hub")
    assert (result.code, "nothing was changed" in result.err, snapshot("hubeval-store")) == (1, True, before)


def test_outputs_are_the_same_bytes_and_untouched_when_nothing_changed(hub, cli):
    for name in ("out.csv", "out.json", "out.parquet"):
        cli("summarise -o", name)
        before = Path(name).stat().st_ino, Path(name).read_bytes()
        cli("ingest hub --store other")
        cli("summarise --store other -o", name)
        assert (Path(name).stat().st_ino, Path(name).read_bytes()) == before


WEEKS, MODELS, PLACES = st.integers(0, 4), st.sampled_from("abc"), st.sampled_from(["DE", "FR"])


def results(path):
    tables = {name: hubeval.export(name, store=path) for name in ("forecasts", "observations", "scores")}
    tables["summary"] = hubeval.summarise(store=path, set="complete")
    tables["problems"] = hubeval.status(store=path, problems=True)
    with reading(path) as store:
        return tables, [source.inferred for source in store.ingested] + [store.manifest.warnings]


class Refreshing(RuleBasedStateMachine):
    """However a hub and the options change, the store gives the tables of one that is built from nothing."""

    fresh_by_inputs: ClassVar[dict] = {}

    @initialize()
    def start(self):
        self.folder = Path(tempfile.mkdtemp())
        self.hub, self.store = classic_hub(self.folder / "hub", weeks=2), self.folder / "store"
        self.truth = {"ECDC": {("DE", saturday(week)): 10 + week for week in range(3)}, "JHU": {("FR", saturday(0)): 4}}
        for source, values in self.truth.items():
            classic_truth(self.hub, values, source)
        self.reading = {}
        self.scoring = {}
        self.own = None
        self.bring_up_to_date(self.store)
        hubeval.complete_set(store=self.store, min_coverage=0.5)

    def bring_up_to_date(self, store):
        hubeval.ingest(self.hub, store=store, **self.reading)
        if self.own:
            hubeval.ingest(self.own, store=store)
        hubeval.score(store=store, **self.scoring)

    def compare(self):
        self.bring_up_to_date(self.store)
        tables, findings = results(self.store)
        fresh_tables, fresh_findings = self.fresh_results()
        assert [name for name, table in tables.items() if not table.equals(fresh_tables[name])] == []
        assert findings == fresh_findings

    def fresh_results(self):
        """Short sequences often come to the same files and options, for which one fresh store is enough."""
        inputs = repr(
            [sorted(snapshot(self.hub).items()), self.own and self.own.read_text(), self.reading, self.scoring]
        )
        if inputs not in self.fresh_by_inputs:
            fresh = self.folder / "fresh"
            shutil.rmtree(fresh, ignore_errors=True)
            self.bring_up_to_date(fresh)
            hubeval.complete_set(store=fresh, min_coverage=0.5)
            self.fresh_by_inputs[inputs] = results(fresh)
        return self.fresh_by_inputs[inputs]

    @rule(
        files=st.lists(
            st.tuples(
                MODELS,
                WEEKS,
                PLACES,
                st.sampled_from([(1, 2, 3), (4, 6, 9), (3, 2, 1), (1, "x", 3), None]),
                st.booleans(),
            ),
            min_size=1,
            max_size=4,
        )
    )
    def add_edit_or_delete(self, files):
        for model, week, place, values, on_sunday in files:
            day = saturday(week, 0).fromordinal(saturday(week, 0).toordinal() + (1 if on_sunday else 2))
            path = submit(self.hub, model, classic_rows(week, values or (1, 2, 3), location=place, day=day))
            if values is None:
                for other in [path, *sorted(path.parent.iterdir())[:1]]:
                    other.unlink(missing_ok=True)
        self.compare()

    @rule(
        source=st.sampled_from(["ECDC", "JHU"]),
        place=PLACES,
        week=st.integers(1, 5),
        value=st.sampled_from([-2, 7, 30, "NA"]),
    )
    def revise_truth(self, source, place, week, value):
        self.truth[source][place, saturday(week)] = value
        classic_truth(self.hub, self.truth[source], source)
        self.compare()

    @rule(
        reading=st.fixed_dictionaries(
            {},
            optional={
                "sort_quantiles": st.just(True),
                "truth_source": st.sampled_from(["ECDC", "ECDC,JHU"]),
                "model": st.just("a-model"),
            },
        ),
        scoring=st.sampled_from([{}, {"scale": "natural,log"}, {"scale": "log", "offset": 3}, {"coverage": 60}]),
    )
    def change_options(self, reading, scoring):
        self.reading, self.scoring = reading, scoring
        self.compare()

    @rule(week=WEEKS, value=st.integers(1, 3), population=st.integers(1, 2))
    def add_a_table_and_populations(self, week, value, population):
        row = {"target": "Cases", "location": "DE", "target_end_date": saturday(week), "predicted": value}
        self.own = write_rows(self.folder / "own.csv", [row])
        write_rows(self.hub / "data-locations/locations.csv", [{"location": "DE", "population": population}])
        self.compare()

    def teardown(self):
        shutil.rmtree(self.folder)


def test_any_sequence_of_changes_gives_the_store_that_a_fresh_start_does(monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)  # No machine crashes here.
    monkeypatch.setattr(shards, "SHARD_ROWS", 24)
    monkeypatch.setattr(shards, "MOST_SMALL_SHARDS", 2)
    run_state_machine_as_test(Refreshing, settings=settings(max_examples=6, stateful_step_count=8))
