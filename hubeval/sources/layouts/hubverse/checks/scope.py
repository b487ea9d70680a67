"""What the checks share: a model task in the reader's column names, and reporting without repeats."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from hubeval.files.problems import LeftOut
from hubeval.files.reading import Reading
from hubeval.notices import count
from hubeval.sources.layouts.hubverse.tasks import ModelTask

NOT_ALLOWED = "not allowed"
# An empty cell, as a config writes it.
EMPTY = "NA"


@dataclass(frozen=True)
class Scope:
    """One model task, as it applies to some files of its round."""

    reading: Reading
    task: ModelTask
    # From the config's names of task columns to those in the frames.
    names: Mapping[str, str]

    def allowed(self, name: str) -> list[str]:
        return self.task.values.get(name) or [EMPTY]

    @property
    def free(self) -> list[str]:
        return self.task.free(self.names)

    def columns(self, names: Sequence[str]) -> list[str]:
        return [self.names[name] for name in names]

    def named(self, names: Sequence[str]) -> pl.Expr:
        """A row's values in these task columns, in words."""
        parts = [pl.lit(f"{name} ") + pl.col(self.names[name]) for name in names]
        return pl.concat_str(parts or [pl.lit("this round")], separator=", ")


def report_once(
    reading: Reading,
    forecasts: pl.DataFrame,
    kind: str,
    cause: str,
    by: Sequence[str] = (),
    left_out: LeftOut = "nothing",
    **values: Any,
) -> None:
    """One problem for each file and each value of `by`: that of the first forecast, with a count of the others."""
    if forecasts.is_empty():
        return
    shown = forecasts.drop("_ids", "values", strict=False).sort("_line")
    first = shown.group_by("_file", *by).agg(pl.all().first(), _others=pl.len() - 1)
    more = [f" The same goes for {count(n, 'more forecast')} in this file." if n else "" for n in first["_others"]]
    reading.report(first.with_columns(_more=pl.Series(more)), kind, cause + "{_more}", left_out, **values)
