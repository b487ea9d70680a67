"""A small weekly hubverse hub, with four rounds in January 2023."""

import json
from datetime import date, timedelta
from pathlib import Path

import polars as pl

from tests.builders import LEVELS, hubverse_rows, hubverse_task, submit_rows, write, write_rows

FIRST = date(2023, 1, 7)
LOCATIONS = ["01", "US"]
HORIZONS = [-1, 0, 1]


def week(number, first=FIRST):
    return first + timedelta(weeks=number)


def observed(number, location):
    """It goes up by 6 and down by 2 in turn."""
    return (100 if location == "US" else 50) + 2 * number + 4 * (number % 2)


def sample_output(least, most=None, compound=("location", "target"), required=False, **params):
    params = {"type": "character", "min_samples_per_task": least, "max_samples_per_task": most or least} | params
    if compound:
        params["compound_taskid_set"] = list(compound)
    return {"output_type_id_params": params, "is_required": required, "value": {"type": "double", "minimum": 0}}


def task(first=FIRST, levels=LEVELS, value=None, **outputs):
    """Quantiles are optional, as is all else that `outputs` does not require. An output given as None is left out."""
    rounds = [str(week(number, first)) for number in range(4)]
    ends = [str(week(number, first)) for number in range(-1, 5)]
    entry = hubverse_task({"quantile": list(levels)}, reference_date=rounds, horizon=HORIZONS, target_end_date=ends)
    entry["output_type"]["quantile"]["is_required"] = False
    entry["output_type"]["quantile"]["value"] |= value or {}
    entry["output_type"] = {kind: output for kind, output in (entry["output_type"] | outputs).items() if output}
    return entry


def configure(*tasks, formats=("csv",), start=-6, end=-3):
    due = {"relative_to": "reference_date", "start": start, "end": end}
    round_ = {"round_id_from_variable": True, "round_id": "reference_date", "submissions_due": due}
    write("hub/hub-config/tasks.json", json.dumps({"rounds": [round_ | {"model_tasks": list(tasks or [task()])}]}))
    write("hub/hub-config/admin.json", json.dumps({"file_format": list(formats), "timezone": "UTC"}))


def publish(last, first=FIRST, versions=True):
    """The weeks up to `last`. Each comes out on the Wednesday after, 3 too low, and is put right a week later."""
    rows = []
    for location in LOCATIONS:
        for number in range(-12, last + 1):
            row = {"target": "flu", "location": location, "date": week(number, first)}
            value = observed(number, location)
            if not versions:
                rows.append(row | {"value": value})
                continue
            for later in range(number, last + 1):
                as_of = week(later, first) + timedelta(4)
                rows.append(row | {"as_of": as_of, "value": value - 3 * (later == number)})
    write_rows("hub/target-data/time-series.csv", rows)


def rows_of(items, number=0, output_type="quantile", locations=LOCATIONS, horizons=HORIZONS, first=FIRST):
    """`items` maps ids to values, or is a function of the location and the horizon that gives them."""
    rows = []
    for location in locations:
        for horizon in horizons:
            keys = {"reference_date": week(number, first), "target_end_date": week(number + horizon, first)}
            given = items(location, horizon) if callable(items) else items
            rows += hubverse_rows(given, output_type, location=location, horizon=horizon, **keys)
    return rows


def submit(model, number, first=FIRST):
    return submit_rows(model, rows_of({0.25: 40, 0.5: 50, 0.75: 60}, number, first=first))


def written(folder="out"):
    """The one submission in a folder, as text."""
    (path,) = Path(folder).glob("*/*")
    return pl.read_csv(path, infer_schema=False)


def values(table, **keys):
    """By id."""
    rows = table.filter(**{"location": "01", "horizon": "1"} | keys)
    return dict(zip(rows["output_type_id"], rows["value"].cast(pl.Float64), strict=True))
