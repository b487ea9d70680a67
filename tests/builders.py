"""Small inputs for tests, typed or generated here."""

import csv
import json
import subprocess
import sys
from datetime import date, timedelta
from pathlib import Path

import polars as pl

import hubeval

MONDAY = date(2021, 5, 3)
LEVELS = (0.25, 0.5, 0.75)
CLASSIC_HEADER = "forecast_date,target,target_end_date,location,type,quantile,value"


def write(path, text, encoding="utf-8"):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
    return path


def write_rows(path, rows):
    """A CSV file from dictionaries."""
    with write(path, "").open("w", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    return Path(path)


def saturday(week, horizon=1):
    return MONDAY + timedelta(7 * (week + horizon) - 2)


def classic_rows(week=0, values=(1, 2, 3), levels=LEVELS, horizon=1, location="DE", target="inc case", day=None):
    """The lines of one quantile forecast, made `week` weeks after `MONDAY`."""
    day = day or MONDAY + timedelta(7 * week)
    start = f"{day},{horizon} wk ahead {target},{saturday(week, horizon)},{location}"
    return [f"{start},quantile,{level},{value}" for level, value in zip(levels, values, strict=True)]


def submit(hub, model, lines, header=CLASSIC_HEADER):
    """A classic submission, named for the date of its first line."""
    return write(Path(hub, "data-processed", model, f"{lines[0][:10]}-{model}.csv"), "\n".join([header, *lines]) + "\n")


def classic_truth(hub, values, source="ECDC", what="Incident Cases"):
    """`values` maps (location, date) to a value."""
    rows = [{"location": location, "date": day, "value": value} for (location, day), value in values.items()]
    return write_rows(Path(hub, "data-truth", source, f"truth_{source}-{what}.csv"), rows)


def classic_hub(hub="hub", models=("a-model", "b-baseline"), weeks=3, locations=("DE", "FR"), horizons=(1, 2)):
    """The i-th model forecasts (1, 2, 3) + 4 i + week; the truth of week w is 10 + w."""
    for number, model in enumerate(models):
        for week in range(weeks):
            values = [value + 4 * number + week for value in (1, 2, 3)]
            forecasts = (classic_rows(week, values, horizon=h, location=at) for at in locations for h in horizons)
            submit(hub, model, [line for lines in forecasts for line in lines])
    classic_truth(hub, {(at, saturday(w)): 10 + w for at in locations for w in range(weeks + max(horizons) - 1)})
    return Path(hub)


def hubverse_task(outputs, target="flu", kind="continuous", **task_ids):
    """A model task with the usual task columns; a column given as None is left out."""
    usual = {"reference_date": ["2023-01-07", "2023-01-14"], "target": [target], "horizon": [0, 1]}
    usual |= {"location": ["01", "US"], "target_end_date": ["2023-01-07", "2023-01-14", "2023-01-21"]}
    columns = {name: values for name, values in (usual | task_ids).items() if values is not None}
    metadata = {"target_id": target, "target_keys": {"target": target} if "target" in columns else None}
    return {
        "task_ids": {name: {"required": None, "optional": values or None} for name, values in columns.items()},
        "output_type": {
            name: {"output_type_id": {"required": ids}, "value": {"type": "double", "minimum": 0}}
            for name, ids in outputs.items()
        },
        "target_metadata": [metadata | {"target_type": kind, "is_step_ahead": True, "time_unit": "week"}],
    }


def hubverse_config(hub, tasks, round_id="reference_date"):
    rounds = [{"round_id_from_variable": True, "round_id": round_id, "model_tasks": tasks}]
    write(Path(hub, "hub-config/tasks.json"), json.dumps({"rounds": rounds}))
    return Path(hub)


def hubverse_rows(items, output_type="quantile", **keys):
    """`items` maps output type ids to values; a key given as None is left out."""
    usual = {"reference_date": "2023-01-07", "target": "flu", "horizon": 1, "location": "01"}
    usual = {
        name: value for name, value in (usual | {"target_end_date": "2023-01-14"} | keys).items() if value is not None
    }
    return [usual | {"output_type": output_type, "output_type_id": id_, "value": v} for id_, v in items.items()]


def described(task, **metadata):
    """The model task, with more said of its target."""
    task["target_metadata"][0] |= metadata
    return task


def submit_rows(model, rows):
    """A submission to the hubverse hub `hub`, named for the round of its first row."""
    return write_rows(f"hub/model-output/{model}/{rows[0]['reference_date']}-{model}.csv", rows)


def around(median, **keys):
    """The rows of a quantile forecast whose quartiles are 1 from its median."""
    return hubverse_rows(dict(zip(LEVELS, (median - 1, median, median + 1), strict=True)), **keys)


def time_series(values, path="hub/target-data/time-series.csv", **keys):
    """`values` maps dates to observations; a key given as None is left out."""
    keys = {name: value for name, value in ({"target": "flu", "location": "01"} | keys).items() if value is not None}
    return write_rows(path, [keys | {"date": day, "value": value} for day, value in values.items()])


def days(first, values):
    """Values for consecutive days."""
    return {date.fromisoformat(first) + timedelta(i): value for i, value in enumerate(values)}


def score_one(values, observed, levels=None, **options):
    """The scores of one quantile forecast, or without levels of one sample forecast."""
    items = {"quantile_level": levels} if levels else {"sample_id": range(len(values))}
    frame = pl.DataFrame({"model": "m", "predicted": values, "observed": observed, **items}, strict=False)
    return hubeval.score(frame, **options).row(0, named=True)


def process(*arguments, **keywords):
    """Run hubeval as a real process."""
    command = [sys.executable, "-m", "hubeval", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, check=False, **keywords)


def git(folder, *arguments):
    command = ["git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.invalid", *arguments]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()


def repository(folder):
    """Commit all that the folder holds, and give its URL."""
    for arguments in (["init"], ["add", "."], ["commit", "-m", "change"]):
        git(folder, *arguments)
    return Path(folder).absolute().as_uri()


def snapshot(folder):
    """Every file below a folder, with its content."""
    return {str(path.relative_to(folder)): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}
