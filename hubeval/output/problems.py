"""Problems as a table."""

from collections.abc import Iterable

import polars as pl

from hubeval.files.problems import Problem
from hubeval.output.result import Display

PROBLEM_DISPLAY = Display(sections=["file"], columns=["line", "problem"])
NOTE_DISPLAY = Display(sections=["file", "severity"], columns=["line", "problem"])


def problem_table(problems: Iterable[Problem]) -> pl.DataFrame:
    schema = {"file": pl.String, "line": pl.Int64, "kind": pl.String, "problem": pl.String}
    schema |= {"left_out": pl.String, "count": pl.Int64}
    rows = [(p.file, p.line, p.kind, p.message, p.left_out, p.count) for p in dict.fromkeys(problems)]
    return pl.DataFrame(rows, schema=schema, orient="row").sort("file", "line", "kind", "problem")


def verdict_table(problems: Iterable[Problem], notes: Iterable[Problem]) -> pl.DataFrame:
    """What `validate` found. A note does not make a file invalid."""
    found = {"problem": problems, "note": notes}
    tables = [problem_table(own).with_columns(severity=pl.lit(severity)) for severity, own in found.items()]
    return pl.concat(tables).drop("count").sort("file", "line", "kind", "problem")
