"""Problems as a table."""

import re
from collections.abc import Iterable, Sequence
from pathlib import PurePath
from typing import get_args

import polars as pl

from hubeval.files.problems import Gravity, Problem
from hubeval.output.result import Display
from hubeval.output.writing import json_text

PROBLEM_DISPLAY = Display(sections=["file"], columns=["line", "problem"])
NOTE_DISPLAY = Display(sections=["file", "severity"], columns=["line", "problem"])
_SCHEMA = {
    "file": pl.String,
    "line": pl.Int64,
    "kind": pl.String,
    "problem": pl.String,
    "left_out": pl.String,
    "count": pl.Int64,
}
_ORDER = ("file", "line", "kind", "problem")


def problem_table(problems: Iterable[Problem]) -> pl.DataFrame:
    rows = [
        (problem.file, problem.line, problem.kind, problem.message, problem.left_out, problem.count)
        for problem in dict.fromkeys(problems)
    ]
    return pl.DataFrame(rows, schema=_SCHEMA, orient="row").sort(_ORDER)


def verdict_table(problems: Sequence[Problem]) -> pl.DataFrame:
    """What `validate` found."""
    tables = []
    for severity in get_args(Gravity):
        table = problem_table(problem for problem in problems if problem.severity == severity)
        tables.append(table.with_columns(severity=pl.lit(severity)))
    return pl.concat(tables).drop("count").sort(_ORDER)


def verdict_json(table: pl.DataFrame) -> str:
    """With JSON's escapes for the control characters that it allows bare, which a terminal would get in Python's."""
    return re.sub(r"[\x7f-\x9f]", lambda match: f"\\u{ord(match[0]):04x}", json_text(table).rstrip())


def short_path(path: str) -> str:
    """No folder of this machine is named, because the page and the account of changes get published."""
    return PurePath(path).name if PurePath(path).is_absolute() else path
