"""Tournaments and stores with given scores: a forecast of `score` for an observation of 0 has that absolute error."""

from datetime import timedelta

import numpy as np
import polars as pl

import hubeval
from hubeval.compare.tournament import Tournament
from tests.builders import MONDAY, saturday, write_rows


def forecast(model, score, week=0, horizon=1, location="DE", target="Cases", **more):
    when = {"forecast_date": MONDAY + timedelta(7 * week), "target_end_date": saturday(week, horizon)}
    where = {"target_type": target, "location": location, "horizon": horizon}
    return {"model": model, **when, **where, "predicted": score, "observed": 0} | more


def weekly(scores, **keys):
    """`scores` maps each model to its score in each week, None where it made no forecast."""
    return [
        forecast(model, score, week, **keys)
        for model, series in scores.items()
        for week, score in enumerate(series)
        if score is not None
    ]


def ingest(rows, **options):
    hubeval.ingest(write_rows("forecasts.csv", rows), output_type="point", **options)


def tournament(scores, derived=(), **keys):
    return tournament_of(weekly(scores, **keys), derived)


def tournament_of(rows, derived=()):
    unit = ["location", "forecast_date", "target_end_date", "horizon"]
    return Tournament.of(pl.DataFrame(rows, infer_schema_length=None), unit, "predicted", derived)


def noisy(factors, weeks=40, seed=0):
    random = np.random.default_rng(seed)
    return {model: list(factor * random.gamma(20, 1 / 20, weeks)) for model, factor in factors.items()}


def column(table, name, key="model"):
    return dict(table.select(key, name).iter_rows())


def pair(table, model, against):
    return table.filter(model=model, compare_against=against).row(0, named=True)
