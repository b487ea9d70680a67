"""`format-1` is a store as the first release wrote it. Every later release must open it whole: never regenerate it."""

import shutil
from pathlib import Path

import pytest
from pytest import approx  # noqa: PT013

import hubeval
from tests.builders import classic_hub, classic_rows, submit


@pytest.fixture(autouse=True)
def _store(tmp_path):
    shutil.copytree(Path(__file__).with_name("format-1"), tmp_path / "hubeval-store")


def test_forecasts_of_every_type_and_the_derived_model():
    assert hubeval.summarise().select("model", "n", "wis").rows() == [
        ("a-model", 12, approx(49 / 6)),
        ("b-baseline", 12, approx(25 / 6)),
        ("ensemble-mean", 12, approx(37 / 6)),
    ]
    scores = {"sample": ("crps", 68 / 9), "point": ("ae_point", 6), "binary": ("brier_score", 0.04)}
    for kind, (metric, value) in (scores | {"pmf": ("rps", 0.04), "cdf": ("rps", 0.1)}).items():
        assert hubeval.summarise(where=f"output_type={kind}")[metric].item() == approx(value)


@pytest.mark.parametrize(
    ("options", "n"), [({"set": "complete"}, 12), ({"exclude_anomalies": True}, 9), ({"max_revision": 0.5}, 11)]
)
def test_sets_anomalies_and_versions(options, n):
    assert hubeval.summarise(**options)["n"].to_list() == [n] * 3


def test_populations_settings_and_problems():
    table = hubeval.summarise(scale="per_100k", where="location=DE")
    assert (table["wis"][0], "interval_coverage_60" in table.columns) == (approx(49 / 12), True)
    assert hubeval.status(problems=True)["kind"].to_list() == ["empty"]


def test_it_can_be_refreshed():
    hubeval.remove(source="versions.csv")
    submit(classic_hub(), "a-model", classic_rows(week=3))
    hubeval.ingest("hub")
    assert hubeval.summarise().select("model", "n").rows() == [("a-model", 13), ("b-baseline", 12)]
