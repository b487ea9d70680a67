"""Hubs of the live ones' sizes, made from a part of each by repeating it at earlier dates.

    python -m benchmarks.full_hubs flusight-all ../flusight ../flusight-all

The config and the truth are moved with the forecasts, so every copy of a forecast gets the score of its original.
"""

import argparse
import json
import re
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import polars as pl

_DATE = re.compile(r"\d{4}-\d\d-\d\d")


@dataclass(frozen=True)
class Recipe:
    # The hub of the test data that is repeated.
    source: str
    # Each copy is so many days earlier than the one before.
    days: int
    copies: int
    # How many submissions to write, if not those of every copy. The earliest copies then have truth alone.
    files: int | None = None
    # Each version of a partitioned time series goes back so many days more.
    longer: int = 0

    @property
    def shifts(self) -> list[timedelta]:
        return [timedelta(self.days * copy) for copy in range(self.copies)]


RECIPES = {
    # 25 M rows.
    "flusight-all": Recipe("flusight", days=364, copies=4, files=4118),
    "flusight-10": Recipe("flusight", days=364, copies=10),
    # 119 M rows, and 53 M rows of truth in 1,300 partitions.
    "variant-all": Recipe("variant", days=14, copies=50, files=319, longer=18),
}


def generate(recipe: Recipe, source: Path, hub: Path) -> None:
    """The folder `hub` appears only when it is complete."""
    partial = hub.with_name(f"{hub.name}.partial")
    shutil.rmtree(partial, ignore_errors=True)
    submissions = sorted(source.glob("model-output/*/*"), key=lambda path: path.name)
    rounds = sorted({path.name[:10] for path in submissions})
    copies = [(path, shift) for shift in recipe.shifts for path in submissions][: recipe.files]
    for path in submissions:
        _copy(path, source, partial, [shift for original, shift in copies if original == path])
    for path in sorted({*source.rglob("*")} - {*submissions}):
        name = path.relative_to(source)
        if path.is_dir() or name.parts[0].startswith("."):
            continue
        (partial / name).parent.mkdir(parents=True, exist_ok=True)
        if name.name == "tasks.json":
            config = _config(json.loads(path.read_text()), rounds, recipe)
            (partial / name).write_text(json.dumps(config, indent=2))
        elif _DATE.search(str(name)):
            _copy(path, source, partial, recipe.shifts, recipe.longer if "time-series" in name.parts else 0)
        elif name.parts[0] == "target-data":
            _repeated_truth(path, rounds, recipe).write_csv(partial / name)
        else:
            shutil.copyfile(path, partial / name)
    partial.rename(hub)


def _earlier(text: str, days: Sequence[str], shift: timedelta) -> str:
    for day in sorted(set(days)):  # From the earliest on, so that no date is moved twice.
        text = text.replace(day, str(date.fromisoformat(day) - shift))
    return text


def _copy(path: Path, source: Path, hub: Path, shifts: Sequence[timedelta], longer: int = 0) -> None:
    """Write a file once for each shift, with the dates in it and in its name moved."""
    name = str(path.relative_to(source))
    copies = {shift: hub / _earlier(name, _DATE.findall(name), shift) for shift in shifts}
    for copy in copies.values():
        copy.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".parquet":
        rows = pl.read_parquet(path, hive_partitioning=False)
        if longer:
            day = pl.col("target_date")
            extension = timedelta(longer)
            earlier_rows = rows.filter(day < day.min() + extension).with_columns(day - extension)
            rows = pl.concat([earlier_rows, rows])
        for shift, copy in copies.items():
            rows.with_columns(pl.col(pl.Date) - shift).write_parquet(copy, compression="snappy")
    else:
        text = path.read_bytes().decode()
        days = list(set(_DATE.findall(text)))
        for shift, copy in copies.items():
            copy.write_bytes(_earlier(text, days, shift).encode())


def _repeated_truth(path: Path, rounds: Sequence[str], recipe: Recipe) -> pl.DataFrame:
    """A table's rows of the period around the rounds, once for each copy."""
    rows = pl.read_csv(path, infer_schema=False)
    dates = [name for name in ("target_end_date", "date", "as_of") if name in rows.columns]
    first = date.fromisoformat(rounds[0])
    last = date.fromisoformat(rounds[-1])
    start = first - (timedelta(recipe.days) - (last - first)) / 2
    rows = rows.with_columns(pl.col(dates).str.to_date())
    rows = rows.filter(pl.col(dates[0]).is_between(start, start + timedelta(recipe.days), closed="left"))
    return pl.concat(rows.with_columns(pl.col(dates) - shift) for shift in recipe.shifts)


def _config(config: dict[str, Any], rounds: Sequence[str], recipe: Recipe) -> dict[str, Any]:
    """A block of one round is repeated for each copy. A block of many rounds is given the copies' dates."""
    blocks = []
    for block in config["rounds"]:
        text = json.dumps(block)
        if required := block["model_tasks"][0]["task_ids"][block["round_id"]]["required"]:
            shifts = recipe.shifts if required[0] in rounds else []
            blocks += [_earlier(text, _DATE.findall(text), shift) for shift in shifts]
            continue
        for task in block["model_tasks"]:
            for task_id in task["task_ids"].values():
                if task_id["optional"] and _DATE.fullmatch(str(task_id["optional"][0])):
                    days = [date.fromisoformat(day) for day in task_id["optional"]]
                    task_id["optional"] = sorted({str(day - shift) for day in days for shift in recipe.shifts})
        blocks.append(json.dumps(block))
    return config | {"rounds": [json.loads(text) for text in sorted(blocks)]}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.full_hubs", description=__doc__.splitlines()[0])
    parser.add_argument("name", choices=list(RECIPES))
    parser.add_argument("source", type=Path, help="the unpacked hub of the test data")
    parser.add_argument("hub", type=Path, help="the folder to make")
    arguments = parser.parse_args()
    generate(RECIPES[arguments.name], arguments.source, arguments.hub)
