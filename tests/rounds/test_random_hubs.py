"""In a hub of any shape, the export of each kind of model passes `validate`, and reads back as what was stored."""

import os
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import hubeval
from tests.rounds.random_hubs import SHAPES, RandomHub

# To try more hubs than the usual ones, and others each time, set this to their number.
MORE_HUBS = int(os.environ.get("HUBEVAL_HUBS", "0"))


def forecasts(store, *where):
    table = hubeval.export("forecasts", store=store, where=where)
    return table.drop("observed", "truth_source", strict=False)


def columns_of(path):
    """The first schemas' `type_id` is exported under today's name."""
    return {name.replace("output_type_id", "type_id") for name in pl.read_csv(path, n_rows=0).columns}


def quantiles(table, model, day):
    table = table.filter(model=model, forecast_date=day, output_type="quantile")
    table = table.with_columns(pl.col("output_type_id").cast(pl.Float64))
    keys = [name for name in ("target_type", "location", "age_group", "target_end_date") if name in table.columns]
    return table.select(*keys, "horizon", "output_type_id", "predicted").sort(pl.exclude("predicted"))


def make_models(hub, folder, store):
    """By model, the number of its latest round."""
    for model, number in product(["ash-a", "elm-b"], (0, 1)):
        hub.submit(model, number)
    hubeval.ingest(hub.root, store=store)
    own = forecasts(store, "model=ash-a", "output_type=quantile").with_columns(model=pl.lit("my table"))
    own.write_parquet(folder / "mine.parquet")
    hubeval.ingest(folder / "mine.parquet", store=store)
    hubeval.ensemble(store=store)
    hubeval.ensemble(store=store, method="linear-pool")
    hubeval.postprocess(store=store, method="cqr", min_history=1, where=["model=ash-a"])
    hubeval.backtest(store=store, model=["flat", "rw"], round="next")
    rounds = dict.fromkeys(["ash-a", "my table", "ensemble-median", "ensemble-linear-pool", "ash-a+post"], 1)
    return rounds | dict.fromkeys(["flat", "rw"], 2)


def check_hub(shape, seed, folder):
    store = folder / "store"
    hub = RandomHub(folder / "hub", shape, seed)
    rounds = make_models(hub, folder, store)
    stored = forecasts(store)
    n_tasks = len(list(hub.series())) * len(hub.horizons(2))
    assert quantiles(stored, "flat", hub.days[2]).height == n_tasks * len(shape["levels"])

    for number, model in enumerate(rounds):
        hubeval.export("submission", store=store, model=model, name=f"new-m{number}", output=folder / "out")
    assert hubeval.validate(folder / "out", hub=hub.root).filter(severity="problem").is_empty()

    hubeval.export("forecasts", store=store, as_="hubverse", where=["model=elm-b"], output=folder / "all")
    for path in (hub.root / "model-output/elm-b").iterdir():
        exported = folder / "all/elm-b" / path.name
        assert columns_of(exported) == columns_of(path)
        exported.replace(path)
    for submission in (folder / "out").iterdir():
        submission.rename(hub.root / "model-output" / submission.name)
    hubeval.ingest(hub.root, store=folder / "again")
    again = forecasts(folder / "again")
    assert again.filter(model="elm-b").equals(stored.filter(model="elm-b").select(again.columns))
    for number, (model, round_number) in enumerate(rounds.items()):
        expected = quantiles(stored, model, hub.days[round_number])
        sent = quantiles(again, f"new-m{number}", hub.days[round_number])
        assert sent.drop("predicted").equals(expected.drop("predicted"))
        within_bounds = expected["predicted"].clip(0, shape["value"].get("maximum")).to_list()
        tolerance = 1 if shape["value"]["type"] == "integer" else 1e-12
        assert sent["predicted"].to_list() == pytest.approx(within_bounds, abs=tolerance)
    assert set(again.filter(model="new-m0")["output_type"]) == set(hub.output_types)
    assert set(again.filter(model="new-m3")["output_type"]) == set(hub.output_types) - {"median"}


@settings(
    max_examples=MORE_HUBS or 12, derandomize=not MORE_HUBS, deadline=None, suppress_health_check=list(HealthCheck)
)
@given(SHAPES, st.integers(0, 1000))
def test_every_kind_of_model_is_exported_as_a_valid_submission(shape, seed):
    with TemporaryDirectory() as folder:
        check_hub(shape, seed, Path(folder))
