"""A small simulated hub, as a table of forecasts and a table of truth."""

import itertools
import tempfile
from datetime import date, timedelta
from pathlib import Path
from statistics import NormalDist

import numpy as np
import polars as pl

import hubeval

START = date(2021, 1, 2)
LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)
KEYS = ["model", "output_type", "location", "forecast_date", "target_end_date"]
# Each model's bias and error on the log scale. All claim an error of 0.1.
MODELS = {"good": (0.0, 0.1), "high": (0.4, 0.2), "noisy": (0.0, 0.4)}


def week(number):
    return START + timedelta(weeks=number)


def simulate(weeks=14, sizes=(("DE", 5000), ("IS", 60)), horizons=(-1, 0, 1, 2), seed=1):
    """Forecasts are dated on the day that a week ends, as in a hubverse hub."""
    random, scores = np.random.default_rng(seed), [NormalDist().inv_cdf(level) for level in LEVELS]
    truth = {
        (location, number): round(size * np.exp(np.sin(number / 5) + random.normal(0, 0.1)), 1)
        for location, size in sizes
        for number in range(-2, weeks + 3)
    }
    rows = []
    for (model, (bias, error)), (location, _), made, h in itertools.product(
        MODELS.items(), sizes, range(weeks), horizons
    ):
        centre = np.log(truth[location, made + h]) + random.normal(bias, error)
        keys = model, location, week(made), week(made + h), h
        rows += [(*keys, level, np.exp(centre + 0.1 * z)) for level, z in zip(LEVELS, scores, strict=True)]
    columns = ["model", "location", "forecast_date", "target_end_date", "horizon", "quantile_level", "predicted"]
    observations = [(location, week(number), value) for (location, number), value in truth.items()]
    return (
        pl.DataFrame(rows, columns, orient="row"),
        pl.DataFrame(observations, ["location", "target_end_date", "observed"], orient="row"),
    )


def stored(forecasts=None, truth=None, store=None, *, inside=".", **options):
    """A new store of these tables, by default in the test's folder."""
    folder = Path(tempfile.mkdtemp(dir=inside))
    paths = {}
    for name, table in (("forecasts", forecasts), ("truth", truth)):
        if table is not None:
            paths[name] = folder / f"{name}.parquet"
            table.write_parquet(paths[name])
    store = store or folder / "store"
    sources = [paths["forecasts"]] if "forecasts" in paths else []
    hubeval.ingest(*sources, truth=paths.get("truth"), store=store, **options)
    return store


def forecasts_of(store, *models, output_type="quantile"):
    """One row a forecast, with its numbers in `predicted`."""
    rows = hubeval.export("forecasts", store=store, where=[f"model={','.join(models)}", f"output_type={output_type}"])
    keys = [name for name in (*KEYS, "horizon") if name in rows.columns]
    return rows.group_by(keys, maintain_order=True).agg("output_type_id", "predicted").sort(keys)


def table(forecasts, ids="quantile_level", **keys):
    """One task's forecasts: for each model, its levels or categories and their values."""
    usual = {"location": "DE", "forecast_date": week(0), "target_end_date": week(1)} | keys
    rows = [
        {"model": model, **usual, ids: id_, "predicted": float(value)}
        for model, values in forecasts.items()
        for id_, value in values.items()
    ]
    return pl.DataFrame(rows)
