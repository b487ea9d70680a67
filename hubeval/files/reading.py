"""The state of reading some files: how to read them, and what turned out to be wrong with them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from string import Formatter
from typing import Any

import polars as pl

from hubeval.errors import some
from hubeval.files.inputs import InputFile
from hubeval.files.problems import BadFileError, LeftOut, Problem, quoted
from hubeval.options.data import ReadOptions
from hubeval.schema.findings import Finding
from hubeval.schema.frames import name_forecast

MOST_LISTED = 20


class _Template(Formatter):
    def format_field(self, value: Any, spec: str) -> str:
        if spec == "quoted":
            return quoted("" if value is None else value)
        return some(sorted(value)) if spec == "list" else format(value, spec)


def fill(template: str, row: dict[str, Any]) -> str:
    """As `str.format`, with the formats `quoted` and `list`.

    `{_named}` is the row's values in the columns `_keys`, without hubeval's internal columns.
    """
    keys = [name for name in row.get("_keys", ()) if not name.startswith("_")]
    return _Template().vformat(template, (), row | {"_named": name_forecast(row, keys)})


@dataclass
class Reading:
    """Frames made in a reading say where each row is from: `_file` is a position in `files`, beside `_line`."""

    files: Sequence[InputFile]
    options: ReadOptions
    # Whether to list every problem, and go on checking a file that is already known to be bad.
    thorough: bool = False
    problems: list[Problem] = field(default_factory=list)
    bad: set[int] = field(default_factory=set)
    # The digest of each file's content as it was read, by name.
    digests: dict[str, str] = field(default_factory=dict)
    # The names of all the columns seen, before renaming.
    columns: set[str] = field(default_factory=set)
    # From those names to how they were written.
    headings: dict[str, str] = field(default_factory=dict)
    # What was inferred, and the user should know.
    findings: list[Finding] = field(default_factory=list)
    # The rows of truth that were left out, because they came out before their period had ended.
    unfinished: list[pl.DataFrame] = field(default_factory=list)

    def tell(self, finding: Finding) -> None:
        """Record a finding, once however many files give rise to it."""
        if finding not in self.findings:
            self.findings.append(finding)

    def count_rows(self, rows: pl.DataFrame, kind: str, message: str) -> None:
        """Record rows that are not read, through no fault of theirs: one problem for each file."""
        for file, line, n in rows.group_by("_file").agg(pl.col("_line").min(), pl.len()).sort("_file").iter_rows():
            self.problems.append(Problem(self.files[file].name, line, kind, message, "row", n))

    def refuse(self, file: int, error: BadFileError) -> None:
        if self.thorough or file not in self.bad:
            self.problems.append(error.problem(self.files[file].name))
        self.bad.add(file)

    def report(self, rows: pl.DataFrame, kind: str, message: str, left_out: LeftOut, **values: object) -> None:
        """Record one problem for each row. Unless thorough, a file's first few stand for all of them.

        `message` is a template, filled from the row's columns and `values`. It must hold no text from the input.
        """
        if rows.is_empty():
            return
        if self.thorough:
            most = rows.height
        elif left_out == "file":
            most = 1
        else:
            most = MOST_LISTED
        for (file,), group in rows.sort("_file", "_line").group_by("_file", maintain_order=True):
            if file in self.bad and not self.thorough:
                continue
            name = self.files[file].name
            rest = group.height - most
            for row in group.head(most).iter_rows(named=True):
                self.problems.append(Problem(name, row["_line"], kind, fill(message, row | values), left_out))
            if left_out == "file":
                self.bad.add(file)
            elif rest > 0:
                cause = f"{rest:,} more of this kind from this line on. `hubeval validate` lists them all."
                self.problems.append(Problem(name, group["_line"][most], kind, cause, left_out, rest))

    def drop(self, rows: pl.DataFrame, wrong: pl.Expr, kind: str, message: str, **values: object) -> pl.DataFrame:
        """Report the forecasts that are `wrong`, and return the others."""
        mask = rows.select(wrong).to_series().fill_null(False)
        if not mask.any():
            return rows
        self.report(rows.filter(mask), kind, message, "forecast", **values)
        return rows.filter(~mask)

    def without_bad_files(self, rows: pl.DataFrame) -> pl.DataFrame:
        return rows.filter(~pl.col("_file").is_in(self.bad)) if self.bad and not self.thorough else rows

    def per_file(self, values: Sequence[object], dtype: type[pl.DataType] = pl.String) -> pl.Expr:
        """For each row, the value that belongs to its file."""
        return pl.lit(pl.Series(values, dtype=dtype)).gather(pl.col("_file"))
