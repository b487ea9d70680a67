"""Small stores to draw: one that looks like a hub, and odd ones."""

from datetime import timedelta
from itertools import product

import numpy as np
import polars as pl

import hubeval
from tests.builders import MONDAY, saturday

LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)
SPREAD = (-1.645, -0.674, 0, 0.674, 1.645)
# In alphabetical order they are neither best first nor worst first.
ERRORS = {"wild": 0.9, "a-fair": 0.25, "sharp": 0.1, "hub-baseline": 0.5}
BY_SKILL = ["sharp", "a-fair", "hub-baseline", "wild"]
SIZES = {"DE": 900, "FR": 300, "MT": 20}
AWKWARD = [
    "</script><img src=x onerror=\"document.title='run'\">",
    "=1+1",
    "back\\slash \"and\" 'quotes', <b>&amp;",
    "__proto__",
    "$data <!-- {x} [0].y",
]


def forecasts(errors=ERRORS, targets=("Cases", "Deaths"), sizes=SIZES, weeks=14):
    """One row a quantile. The second model skips the last location and two rounds, and one observation is negative."""
    random, rows = np.random.default_rng(1), []
    for (number, (model, error)), target, (location, size), week, horizon in product(
        enumerate(errors.items()), targets, sizes.items(), range(weeks), (1, 2)
    ):
        if number == 1 and (week in (3, 4) or (location == list(sizes)[-1] and len(sizes) > 1)):
            continue
        truth = size * (2 + np.sin((week + horizon) / 3)) / (1 + 9 * targets.index(target))
        middle = truth * np.exp(error * random.normal())
        keys = {"model": model, "target_type": target, "location": location, "horizon": horizon}
        keys |= {"forecast_date": MONDAY + timedelta(7 * week), "target_end_date": saturday(week, horizon)}
        observed = -3.0 if (location, week + horizon) == ("MT", 2) else truth
        rows += [
            keys | {"quantile_level": level, "predicted": middle * np.exp(0.3 * z), "observed": observed}
            for level, z in zip(LEVELS, SPREAD, strict=True)
        ]
    return pl.DataFrame(rows)


def crowded():
    """Two seasons of three regions and their total. Of 13 models, the hub's ensemble is among the worst, and `lucky`
    is the best but forecast one location in one round."""
    errors = {f"team-{i:02}": 0.05 * 1.3**i for i in range(10)} | {
        "hub-ensemble": 0.8,
        "hub-baseline": 1,
        "lucky": 0.001,
    }
    rows = forecasts(errors, sizes={"DE": 900, "FR": 300, "IT": 200, "EU": 1400}, weeks=12)
    last = MONDAY + timedelta(7 * 11)
    rows = rows.filter(
        (pl.col("model") != "lucky") | ((pl.col("location") == "DE") & (pl.col("forecast_date") == last))
    )
    earlier = rows.filter(pl.col("forecast_date") < MONDAY + timedelta(7 * 8))
    return pl.concat([earlier.with_columns(pl.col("forecast_date", "target_end_date") - timedelta(364)), rows])


def ingest(folder, table, **options):
    folder.mkdir(exist_ok=True)
    table.write_csv(folder / "forecasts.csv")
    hubeval.ingest(folder / "forecasts.csv", store=folder / "store", **options)
    return folder / "store"


def awkward():
    names = dict(zip(AWKWARD, (0.1, 0.2, 0.3, 0.5, 0.9), strict=True))
    return forecasts(names, targets=(AWKWARD[0], AWKWARD[2]), sizes={AWKWARD[0]: 50, "@home": 9}, weeks=6)


def odd_tables():
    """By name: stores that lack something that a hub's has."""
    rows = forecasts(targets=("Cases",), weeks=6)
    medians = rows.filter(quantile_level=0.5).drop("quantile_level")
    when = ["forecast_date", "target_end_date", "horizon"]
    chance = (pl.col("predicted") / (pl.col("predicted") + 500)).round(3)
    high = pl.col("observed") > 500
    label = pl.when(high).then(pl.lit("high")).otherwise(pl.lit("low"))
    categories = pl.concat(
        medians.with_columns(predicted_label=pl.lit(name), predicted=value, observed=label)
        for name, value in (("high", chance), ("low", 1 - chance))
    )
    return {
        "samples": rows.with_columns(sample_id=pl.col("quantile_level").rank("dense")).drop("quantile_level"),
        "points": medians,
        "binary": medians.with_columns(predicted=chance, observed=high.cast(pl.Int8)),
        "categories": categories,
        "no dates": rows.filter(forecast_date=MONDAY, horizon=2).drop(when),
        "no locations": rows.filter(location="DE").drop("location"),
        "nothing but models": rows.filter(location="DE", forecast_date=MONDAY, horizon=2).drop(*when, "location"),
        "one model": rows.filter(model="sharp"),
        "one round": rows.filter(forecast_date=MONDAY),
        "no baseline": rows.filter(pl.col("model") != "hub-baseline"),
        "no truth": rows.drop("observed"),
        "no usual levels": rows.with_columns(pl.col("quantile_level") * 0.8 + 0.01),
        "all zero": rows.with_columns(predicted=0.0, observed=0.0),
        "below zero": rows.with_columns(pl.col("predicted", "observed") - 1e5),
        "age groups": pl.concat(rows.with_columns(age_group=pl.lit(age)) for age in ("young", "old")),
    }
