"""One hub, and ways to lay it out in files, each with the layout file that describes it."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import product
from pathlib import Path
from random import Random

import polars as pl
import yaml

LEVELS = (0.1, 0.5, 0.9)
CODES = {"01": "north", "02": "south", "NA": "far"}
# The rounds run into a new year, after one with 53 weeks.
ROUNDS = [date(2032, 12, 26) + timedelta(weeks=week) for week in range(3)]
DATES = ("forecast_date", "target_end_date")


def random_hub(random):
    """Rows of forecasts, and rows of truth."""
    series = list(product(("flu", "rsv"), CODES, ("all", "0-4")))
    forecasts = []
    for model, (target, location, age), day, horizon in product(("a-one", "b_two"), series, ROUNDS, (0, 1)):
        if random.random() < 0.9:
            task = {"model": model, "target": target, "location": location, "age_group": age, "forecast_date": day}
            task |= {"horizon": horizon, "target_end_date": day + timedelta(weeks=horizon)}
            values = sorted(random.randrange(4000) / 8 for _ in LEVELS)
            forecasts += [
                task | {"output_type_id": level, "value": value} for level, value in zip(LEVELS, values, strict=True)
            ]
    days = sorted({row["target_end_date"] for row in forecasts})
    truth = [
        {
            "target": target,
            "location": location,
            "age_group": age,
            "target_end_date": day,
            "observed": random.randrange(500),
        }
        for (target, location, age), day in product(series, days)
    ]
    return forecasts, truth


@dataclass
class Part:
    """Writes rows in a random way. `cells` say how each cell of a file, or field of a path, is made from a row."""

    random: Random
    top: str
    recoded: bool
    cells: dict = field(default_factory=dict)
    columns: dict = field(default_factory=dict)
    in_path: list = field(default_factory=list)

    def add(self, column, may_be_in_path=True):
        name = self.random.choice([column, f"c{len(self.cells)}", f"My Column {len(self.cells)}"])
        spellings = {name: lambda row: row[column]}
        self.columns[column] = f"{{{name}}}"
        if column in DATES and self.random.random() < 0.5:
            width = self.random.choice([1, 2])
            spellings = {
                f"{name} y": lambda row: row[column].isocalendar().year,
                f"{name} w": lambda row: f"{row[column].isocalendar().week:0{width}}",
            }
            self.columns[column] = f"{{{name} y}}-W{{{name} w}}"
        elif column == "location" and self.recoded and self.random.random() < 0.7:
            spellings = {name: lambda row: CODES[row[column]]}
        elif column == "age_group" and self.recoded:
            spellings = {name: lambda row: "" if row[column] == "all" else row[column]}
            may_be_in_path = False
        self.cells |= spellings
        if may_be_in_path and self.random.random() < 0.4:
            self.in_path += spellings

    def write(self, rows, value, wide_by):
        """Returns the entries that describe the files."""
        random = self.random
        random.shuffle(self.in_path)
        separators = [random.choice(["/", "=", "/x/"]) for _ in self.in_path]
        ending = random.choice(["csv", "tsv", "parquet", "semicolons.csv"])
        pattern = "".join(f"{{{name}}}{mark}" for name, mark in zip(self.in_path, separators, strict=True))
        files = {}
        for row in random.sample(rows, len(rows)) if random.random() < 0.5 else rows:
            cells = {name: cell(row) for name, cell in self.cells.items()}
            path = "".join(f"{cells.pop(name)}{mark}" for name, mark in zip(self.in_path, separators, strict=True))
            line = files.setdefault(path, {}).setdefault(tuple(cells.values()), cells | {"keep": "yes"})
            line[f"v {row[wide_by]}" if wide_by else "v"] = row[value]
        has_junk = random.random() < 0.3
        for path, lines in files.items():
            table = pl.DataFrame(list(lines.values()), infer_schema_length=None)
            if has_junk:
                table = pl.concat([table, table.head(1).with_columns(keep=pl.lit("no"))])
            save(table.select(random.sample(table.columns, table.width)), Path(f"hub/{self.top}/{path}data.{ending}"))
        entry = {"files": f"{self.top}/{pattern}*.{ending}", "where": ["keep=yes"] if has_junk else []}
        if not wide_by:
            return [entry | {"columns": self.columns | {value: "{v}"}}]
        keys = sorted({row[wide_by] for row in rows})
        return [entry | {"columns": self.columns | {wide_by: str(key), value: f"{{v {key}}}"}} for key in keys]


def save(table, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".parquet":
        table.write_parquet(path)
    elif "semicolons" in path.name:
        table.write_csv(path, separator=";", decimal_comma=True)
    else:
        table.write_csv(path, separator="\t" if path.suffix == ".tsv" else ",")


def write_in_random_layout(random, forecasts, truth):
    recoded = random.random() < 0.5
    entries = {}
    for part, rows, value, wide_by in (
        ("forecasts", forecasts, "value", random.choice([None, None, "output_type_id", "model"])),
        ("truth", truth, "observed", random.choice([None, "target"])),
    ):
        writer = Part(random, part, recoded)
        skipped = {value, wide_by, random.choice(["horizon", "target_end_date", ""]) if part == "forecasts" else ""}
        for column in rows[0]:
            if column not in skipped:
                # More fields in the path would make hundreds of files.
                writer.add(column, may_be_in_path=len(writer.in_path) < 3)
        entries[part] = writer.write(rows, value, wide_by)
    if recoded:
        entries["values"] = {"location": {name: code for code, name in CODES.items()}, "age_group": {"": "all"}}
    Path("hub/hubeval-layout.yaml").write_text(yaml.safe_dump(entries))
