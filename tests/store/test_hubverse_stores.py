"""Stores of a hubverse hub as each format's release wrote them. They must never be regenerated.

Each was made from `make_hub` by `ingest hub`, `score`, and `postprocess --suffix +fixed`.
"""

import json
import shutil
from pathlib import Path

import pytest
from pytest import approx  # noqa: PT013

import hubeval
from hubeval.plots.looks import recalibrated
from hubeval.store.manifest import FORMAT
from hubeval.store.store import reading
from tests.builders import hubverse_config, hubverse_rows, hubverse_task, snapshot, write_rows

CATEGORIES = {"down": 0.2, "flat": 0.3, "up": 0.5}


def make_hub():
    numbers = hubverse_task({"quantile": [0.25, 0.5, 0.75]})
    numbers["output_type"]["quantile"]["value"]["maximum"] = 50
    for model, values in (("a", (1, 2, 3)), ("b", (5, 7, 99))):
        rows = hubverse_rows(dict(zip((0.25, 0.5, 0.75), values, strict=True)))
        rows += hubverse_rows(CATEGORIES, "pmf", target="change")
        write_rows(f"hub/model-output/{model}/2023-01-07-{model}.csv", rows)
    truth = {"location": "01", "target_end_date": "2023-01-14"}
    observed = [truth | {"target": "flu", "observation": 10}]
    write_rows("hub/target-data/time-series.csv", observed)
    return hubverse_config("hub", [numbers, hubverse_task({"pmf": list(CATEGORIES)}, "change", "ordinal")])


@pytest.fixture(autouse=True, params=range(1, FORMAT + 1))
def version(request, tmp_path):
    shutil.copytree(Path(__file__).with_name(f"format-{request.param}-hubverse"), tmp_path / "hubeval-store")
    return request.param


def test_looking_at_it_changes_nothing_and_writing_upgrades_it(cli, version):
    before = snapshot("hubeval-store")
    assert f"format {version}," in cli("status").out
    assert snapshot("hubeval-store") == before
    hubeval.score()
    assert json.loads(Path("hubeval-store/manifest.json").read_text())["format"] == FORMAT
    assert hubeval.summarise(where="model=a,a+fixed")["wis"].to_list() == approx([23 / 3] * 2)


def test_what_the_hub_declared_and_how_models_were_made_is_kept(cli):
    hubeval.score()
    with reading(None) as store:
        flu, change = map(store.about.target, ("flu", "change"))
        assert (flu.step, flu.minimum, flu.maximum, change.categories) == ("week", 0, 50, {"pmf": list(CATEGORIES)})
        assert store.ingested[0].about.task_names["reference_date"] == "forecast_date"
        assert recalibrated(store) == {"a+fixed": "a", "b+fixed": "b"}
    assert "up to date\n    hubeval postprocess --suffix=+fixed" in cli("status").out
    hubeval.ensemble(method="mean")
    assert hubeval.export("forecasts", where=["model=ensemble-mean", "target_type=flu"])["predicted"].max() == 50


def test_it_has_a_leaderboard():
    assert hubeval.leaderboard().select("model", "rank", "status").rows() == [
        ("a", 1, "regular"),
        ("b", 2, "regular"),
        ("a+fixed", None, "derived"),
        ("b+fixed", None, "derived"),
    ]


def test_the_hub_is_known_again_in_a_new_place_and_nothing_goes_stale(cli):
    assert "store_unchanged" in cli("ingest", make_hub()).findings
    assert hubeval.summarise()["model"].to_list() == ["a", "a+fixed", "b", "b+fixed"]


def test_a_change_that_comes_with_the_upgrade_makes_derived_models_stale(cli):
    hub = make_hub()
    truth = Path("hub/target-data/time-series.csv")
    truth.write_text(truth.read_text().replace(",10", ",11"))
    assert cli("ingest", hub).findings.one("derived_models_now_stale")["models"] == ["a+fixed", "b+fixed"]
