"""A hub with all that the page can show: names, metadata, a provisional model, revised truth and faulty files."""

from datetime import date, timedelta
from itertools import product
from statistics import NormalDist

import numpy as np

import hubeval
from tests.builders import described, hubverse_config, hubverse_rows, hubverse_task, write, write_rows

LEVELS = (0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975)
DAYS = [date(2023, 1, 7) + timedelta(weeks=week) for week in range(20)]
# The last two rounds have no observation, and the one before has it for one horizon.
ROUNDS = DAYS[:18]
OBSERVED = DAYS[:17]
SIZES = {"06": 900, "48": 400, "50": 60}
# The ensemble is too poor to be among the best six, and `local-model` forecasts only Vermont.
ERRORS = {f"team{i}-model": 0.03 * 1.35**i for i in range(9)}
ERRORS |= {"hub-ensemble": 0.6, "hub-baseline": 0.9, "local-model": 0.004}
METHOD = "<img src=x onerror=alert(1)> & <b>trees</b>"


def truth(location, day):
    return round(SIZES[location] * (2 + np.sin(DAYS.index(day) / 3)))


def first_report(location, day):
    """It is published on its own day, and put right a week later."""
    return truth(location, day) // 2


def _forecasts(model, random):
    for day, location, horizon in product(ROUNDS, ["50"] if model == "local-model" else SIZES, (1, 2)):
        end = day + timedelta(weeks=horizon)
        error = ERRORS[model]
        middle = truth(location, end) * np.exp(error * random.normal())
        values = {level: round(middle * np.exp(error * NormalDist().inv_cdf(level)), 2) for level in LEVELS}
        yield from hubverse_rows(values, reference_date=day, location=location, horizon=horizon, target_end_date=end)


def ingest(folder):
    days = list(map(str, DAYS))
    ids = {"reference_date": days, "target_end_date": days, "location": list(SIZES), "horizon": [1, 2]}
    flu, rsv = (hubverse_task({"quantile": LEVELS}, target, **ids) for target in ("flu", "rsv"))
    tasks = [described(flu, target_name="weekly flu admissions", target_units="patients")]
    hub = hubverse_config(folder / "hub", [*tasks, described(rsv, target_name="weekly RSV admissions")])
    random = np.random.default_rng(3)
    for model in ERRORS:
        rows = list(_forecasts(model, random))
        rows += [row | {"target": "rsv"} for row in rows if model == "team0-model"]
        for day in ROUNDS:
            submission = [row for row in rows if row["reference_date"] == day]
            write_rows(hub / f"model-output/{model}/{day}-{model}.csv", submission)
    for model in ("team1-model", "team2-model"):
        write(hub / f"model-output/{model}/{DAYS[18]}-{model}.csv", "not,a\nforecast,file\n")
    versions = [
        {"as_of": as_of, "target": "flu", "location": location, "date": day}
        | {"observation": (first_report if day == as_of else truth)(location, day)}
        for as_of, location, day in product(DAYS[:18], SIZES, OBSERVED)
        if day <= as_of
    ]
    write_rows(hub / "target-data/time-series.csv", versions)
    card = f"team_name: Team Zero\nmethods: '{METHOD}'\nwebsite_url: https://example.org/zero\n"
    write(hub / "model-metadata/team0-model.yml", card)
    write(hub / "model-metadata/team1-model.yml", "team_name: Team One\nwebsite_url: javascript:alert(1)\n")
    hubeval.ingest(hub, store=folder / "store")
    return folder / "store"
