import os
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path

import polars as pl
import pytest
from hypothesis import HealthCheck, settings

import hubeval
from hubeval.cli import app
from tests.findings import Findings, listening
from tests.plots import stores

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

SHARED = Path(os.environ.get("HUBEVAL_SHARED") or Path(__file__).parents[2] / "shared")
# The tests may themselves run under GitHub Actions. No command of theirs, in any process, is to write to that job.
for variable in ("GITHUB_ACTIONS", "GITHUB_STEP_SUMMARY", "GITHUB_WORKSPACE"):
    os.environ.pop(variable, None)


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    """Every test works in an empty folder, so the default store is its own."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("HUBEVAL_STORE", raising=False)


@dataclass
class Outcome:
    code: int
    out: str
    err: str
    # All that the command had to say, whether or not it was printed.
    findings: Findings

    @property
    def table(self):
        assert self.code == 0, self.err
        return pl.read_csv(BytesIO(self.out.encode()), try_parse_dates=True, infer_schema_length=None)


@pytest.fixture
def cli(capsys):
    """Run a command in this process: `cli("summarise --by model")`, or `cli("ingest", path)`."""

    def run(words, *more):
        capsys.readouterr()
        with listening() as findings:
            code = app.run([*words.split(), *map(str, more)])
        return Outcome(code, *capsys.readouterr(), findings)

    return run


@pytest.fixture
def findings():
    """All that hubeval says during the test. For calls of Python functions; `cli` gives those of one command."""
    with listening() as heard:
        yield heard


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "reference").is_dir():
        pytest.skip("needs real hubs and reference values: see CONTRIBUTING.md")
    return SHARED


@pytest.fixture(scope="session")
def real_hub(shared):
    """The folder of a real hub, unpacked once into a cache outside the project. Tests must not change it."""

    def unpack(name):
        archive = shared / "hubs" / f"{name}.tar.xz"
        cache = Path(tempfile.gettempdir()) / f"hubeval-hubs-{os.getuid()}" / f"{name}-{archive.stat().st_size}"
        if not cache.exists():
            cache.parent.mkdir(exist_ok=True)
            scratch = tempfile.mkdtemp(dir=cache.parent)
            subprocess.run(["tar", "-xJf", archive, "-C", scratch], check=True)
            try:
                os.rename(scratch, cache)
            except OSError:  # Another run got there first.
                shutil.rmtree(scratch)
        return cache / name

    return unpack


@pytest.fixture(scope="session")
def real_store(real_hub, tmp_path_factory):
    """The store of a real hub, made once for the session. A test that adds models works on a copy."""
    stores = {}

    def ingest(name):
        if name not in stores:
            stores[name] = tmp_path_factory.mktemp(name) / "store"
            hubeval.ingest(real_hub(name), store=stores[name])
        return stores[name]

    return ingest


@pytest.fixture(scope="session")
def store(tmp_path_factory):
    """Four models, two targets, three locations and fourteen rounds. Tests must not add to it."""
    return stores.ingest(tmp_path_factory.mktemp("hub"), stores.forecasts())


@pytest.fixture(scope="session")
def awkward_store(tmp_path_factory):
    return stores.ingest(tmp_path_factory.mktemp("awkward"), stores.awkward())


@pytest.fixture(scope="session")
def odd_store(tmp_path_factory):
    tables = stores.odd_tables()
    folders = {}

    def make(name):
        if name not in folders:
            folders[name] = stores.ingest(tmp_path_factory.mktemp("odd"), tables[name])
        return folders[name]

    return make
