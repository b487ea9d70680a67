"""A small hubverse hub with windows, in git."""

import json
import os
from pathlib import Path

import hubeval
from tests.builders import (
    LEVELS,
    around,
    git,
    hubverse_task,
    submit_rows,
    write,
    write_rows,
)

# Each is open from the Sunday before to the Wednesday before: 1 to 4 January, and 8 to 11 January.
FIRST = "2023-01-07"
SECOND = "2023-01-14"
IN_SECOND = "2023-01-10"
DUE = {"relative_to": "reference_date", "start": -6, "end": -3}
TASKS = "hub-config/tasks.json"
SCHEMA = {"required": ["team_abbr", "model_abbr"], "properties": {"team_abbr": {}, "model_abbr": {}}}


def configure(due=DUE, timezone="US/Eastern", rounds=(FIRST, SECOND)):
    task = hubverse_task({"quantile": list(LEVELS)}, reference_date=list(rounds), target_end_date=None)
    block = {"round_id_from_variable": True, "round_id": "reference_date", "model_tasks": [task]}
    write(f"hub/{TASKS}", json.dumps({"rounds": [block | ({"submissions_due": due} if due else {})]}))
    write("hub/hub-config/admin.json", json.dumps({"timezone": timezone} if timezone else {}))


def name(day, model="ash-a"):
    return f"model-output/{model}/{day}-{model}.csv"


def send(day, model="ash-a", median=10):
    return submit_rows(model, around(median, reference_date=day, target_end_date=None))


def describe(model):
    team, short = model.split("-")
    return write(f"hub/model-metadata/{model}.yml", f"team_abbr: {team}\nmodel_abbr: {short}\n")


def observe(values, path="hub/target-data/time-series.csv"):
    """`values` maps dates to observations."""
    rows = [{"target": "flu", "location": "01", "date": day, "observation": value} for day, value in values.items()]
    return write_rows(path, rows)


def hub(**config):
    """ash-a has sent the first round."""
    configure(**config)
    write("hub/hub-config/model-metadata-schema.json", json.dumps(SCHEMA))
    describe("ash-a")
    observe({"2022-12-17": 8, "2022-12-24": 9, "2022-12-31": 10, "2023-01-07": 11})
    write_rows("hub/auxiliary-data/locations.csv", [{"location": "01", "population": 5000}])
    send(FIRST)
    return Path("hub")


def commit(top="hub"):
    git(top, "add", "--all")
    git(top, "commit", "--quiet", "--allow-empty", "--message", "change")


def branch_off(top="hub"):
    """All that is there becomes the branch main, and the work goes on in another."""
    git(top, "init", "--quiet", "--initial-branch", "main")
    commit(top)
    git(top, "checkout", "--quiet", "-b", "work")


def found(*paths, **options):
    """The file and the kind of each problem of a pull request."""
    table = hubeval.validate(*paths or ["hub"], base="main", **options)
    return table.filter(severity="problem").select("file", "kind").rows()


def move(old, new):
    os.renames(f"hub/{old}", f"hub/{new}")
