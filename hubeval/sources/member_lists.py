"""A list of an ensemble's members, with any weights: a table, or a folder with a table for each round."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import polars as pl

from hubeval.errors import DataError, some
from hubeval.files.frames import as_polars, parquet_bytes
from hubeval.files.inputs import Confined, InputFile, shown, users_files
from hubeval.files.keys import parse_dates, parse_horizon, require_keys, tidy_text
from hubeval.files.problems import TWO_COLUMNS, BadFileError
from hubeval.files.reading import Reading
from hubeval.files.rows import read_rows
from hubeval.files.shape import Shape
from hubeval.options.data import ReadOptions
from hubeval.schema.columns import DATES
from hubeval.schema.findings import Finding
from hubeval.schema.frames import FORECAST_TYPES, conform
from hubeval.sources.columns import ROW_NUMBERS, require
from hubeval.sources.truth.snapshot_dates import day_in
from hubeval.wording.findings import members as findings

_NUMBERS = ("weight", "min_members")
_OWN_COLUMNS = ("model", "designated", *_NUMBERS)
_OTHER_NAMES = {
    "weights": "weight",
    "round": "forecast_date",
    "round_id": "forecast_date",
    # As in the European hub's lists.
    "target_variable": "target_type",
    "included_in_ensemble": "designated",
}
_FLAGS = dict.fromkeys(("true", "t", "yes", "y", "1"), True) | dict.fromkeys(("false", "f", "no", "n", "0"), False)
_MOST_PROBLEMS = 5


class MemberList(NamedTuple):
    # What messages call it.
    name: str
    # Each has a `model`, its `weight`, which is 0 if it is no member, and its `_place` in the files. In the other
    # columns, which are `keys`, a null stands for any value.
    rows: pl.DataFrame
    keys: list[str]
    # How many members a forecast needs.
    min_members: int
    findings: list[Finding]

    @property
    def models(self) -> set[str]:
        """Those that it makes members."""
        return set(self.rows.filter(pl.col("weight") > 0)["model"])


def read_member_list(path: Path, keys: Sequence[str], aliases: Mapping[str, str]) -> MemberList:
    """`keys` are the columns that tell forecasts apart, and `aliases` lead from other names of columns to hubeval's.

    Every problem is an error, since a row that is skipped would change the ensemble.
    """
    if not path.exists():
        raise DataError(f"--members {path}: there is no such file. Name a table, a folder of tables, or designated.")
    if path.is_dir() and not any(Confined(path).data_files("")):
        raise DataError(f"--members {path}: the folder holds no CSV, Parquet, Arrow or xlsx files. Name another.")
    folder = shown(str(path if path.is_dir() else path.parent))
    files = []
    for file in users_files([path]):
        day = day_in(str(Path(file.name).relative_to(folder))) if "forecast_date" in keys else None
        files.append(replace(file, round=str(day or "")))
    return _read(str(path), files, keys, aliases)


def read_member_frame(frame: object, keys: Sequence[str], aliases: Mapping[str, str]) -> MemberList:
    """As `read_member_list`, for a frame of pandas, polars or Arrow."""
    name = "the frame of members"
    with TemporaryDirectory(prefix="hubeval-") as folder:
        path = Path(folder, "members.parquet")
        path.write_bytes(parquet_bytes(as_polars(frame)))
        return _read(name, [InputFile(str(path), name)], keys, aliases)


def _read(name: str, files: Sequence[InputFile], keys: Sequence[str], aliases: Mapping[str, str]) -> MemberList:
    names = {**_OTHER_NAMES, **aliases, **{column: column for column in (*_OWN_COLUMNS, *keys)}}
    names = {old: new for old, new in names.items() if new in (*_OWN_COLUMNS, *keys)}
    reading = Reading(files, ReadOptions())
    shape = Shape(frozenset(names), lambda header: _columns(header, names), _NUMBERS)
    batches = [_parsed(reading, rows) for rows in read_rows(reading, shape)]
    _refuse_problems(reading)
    rows = pl.concat(batches, how="diagonal_relaxed").sort("_file", "_line")
    if rows.is_empty():
        raise DataError(f"{name} has no rows. List the members in it.")
    if len(files) > 1:
        _require_rounds(reading, rows)
    keys = [key for key in keys if key in rows.columns and rows[key].count()]
    said = []
    if unused := sorted(reading.columns - {*names, *ROW_NUMBERS}):
        said.append(findings.member_columns_unused(name, unused))
    if rows["_dated_by_name"].any():
        said.append(findings.member_rounds_from_names(len(files)))
    min_members = rows.select(pl.col("min_members").max().fill_null(1).cast(pl.Int64)).item()
    place = pl.format("{}, line {}", reading.per_file([file.name for file in files]), "_line")
    rows = conform(rows, {key: FORECAST_TYPES.get(key, pl.String()) for key in keys})
    return MemberList(name, rows.select("model", *keys, "weight", _place=place), keys, min_members, said)


def _columns(header: Sequence[str], names: Mapping[str, str]) -> dict[str, str]:
    mapping = {name: names[name] for name in header if name in names}
    if "model" not in mapping.values():
        require(["model"], header, "Head the models' names with model or model_id.")
    for standard in mapping.values():
        alike = [name for name in mapping if mapping[name] == standard]
        if len(alike) > 1:
            raise BadFileError(TWO_COLUMNS, f"the columns {' and '.join(alike)} mean the same. Remove one.", 1)
    return mapping


def _parsed(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """A batch's files all have the same columns."""
    numbers = [rows[name] for name in _NUMBERS if name in rows.columns]
    rows = tidy_text(rows.drop(_NUMBERS, strict=False), unprotect=True).with_columns(numbers)
    rows = rows.filter(pl.any_horizontal(pl.exclude("_file", "_line").is_not_null()))
    rows = parse_horizon(reading, parse_dates(reading, require_keys(reading, rows, ["model"]), DATES))
    day_in_name = reading.per_file([file.round or None for file in reading.files]).str.to_date("%Y-%m-%d")
    if "forecast_date" in rows.columns:
        rows = rows.with_columns(_dated_by_name=False)
    else:
        rows = rows.with_columns(forecast_date=day_in_name, _dated_by_name=day_in_name.is_not_null())
    defaults = {"designated": pl.lit("true"), "weight": pl.lit(1.0), "min_members": pl.lit(None, pl.Float64)}
    rows = rows.with_columns(**{name: value for name, value in defaults.items() if name not in rows.columns})
    return _weighted(reading, rows)


def _weighted(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """With a weight of 0 for those that are not designated."""
    designated = pl.col("designated").str.to_lowercase().replace_strict(_FLAGS, default=None, return_dtype=pl.Boolean)
    weight = pl.col("weight")
    fewest = pl.col("min_members")
    faults = {
        "designated is {designated:quoted}. Write TRUE or FALSE.": designated.is_null(),
        "the weight is empty. Give a number, or 0 for a model that is no member.": designated & weight.is_null(),
        "the weight is {weight:g}. Give a number of 0 or more.": weight < 0,
        "min_members is {min_members:g}. Give a whole number from 1 to 10,000.": (
            (fewest != fewest.floor()) | ~fewest.is_between(1, 10_000)
        ),
    }
    for cause, is_wrong in faults.items():
        reading.report(rows.filter(is_wrong), "members", cause, "file")
    return rows.with_columns(weight=pl.when(designated).then(weight).otherwise(0.0)).drop("designated")


def _refuse_problems(reading: Reading) -> None:
    problems = [str(problem) for problem in reading.problems if problem.left_out != "nothing"]
    if len(problems) > _MOST_PROBLEMS:
        problems[_MOST_PROBLEMS:] = [f"{len(problems) - _MOST_PROBLEMS:,} more files cannot be read."]
    if problems:
        raise DataError("\n".join(problems))


def _require_rounds(reading: Reading, rows: pl.DataFrame) -> None:
    """Among several files, one without a round would apply to the rounds of all the others."""
    undated = rows.filter(pl.col("forecast_date").is_null())["_file"].unique().sort()
    if len(undated):
        raise DataError(
            f"{some((reading.files[file].name for file in undated), 3)}: in a folder of lists, each must say its "
            "round. Put the date in its name, as YYYY-MM-DD, or in a column forecast_date."
        )
