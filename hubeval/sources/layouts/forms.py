"""The reverse of reading a hub: what a round asks for, and how forecasts are written as its submissions."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from hubeval.schema.rounds import Round
from hubeval.sources.layouts.hubverse.tasks import Output


@dataclass(frozen=True)
class Call:
    """Tasks of one round that take the same output types, as one model task of a hubverse config does."""

    # One row a task, in hubeval's columns and types.
    tasks: pl.DataFrame
    outputs: dict[str, Output]
    # False where `tasks` also has combinations that the config allows but does not mean, such as any date of a season.
    is_exact: bool = True
    # The columns in which the tasks of one draw of samples agree, and those that it runs across. Both are empty if
    # the hub leaves that to the model.
    drawn_by: Sequence[str] = ()
    drawn_across: Sequence[str] = ()


class SubmissionForm(ABC):
    def round_ids(self, columns: Sequence[str]) -> pl.Expr:
        """The id of each forecast's round, from forecasts that have these columns."""
        return pl.col("forecast_date").cast(pl.String)

    def calls(self, round_: Round) -> list[Call]:
        """Empty where the hub declares none."""
        return []

    def formats(self, round_: Round) -> list[str]:
        """The endings of the files that the round takes, the plainest first."""
        return ["csv"]

    def holds_as_hubverse(self, round_: Round, rows: pl.DataFrame) -> bool:
        """Whether its `table` is in the hubverse's form, and says all that these rows do."""
        return False

    @abstractmethod
    def table(self, round_: Round, rows: pl.DataFrame) -> pl.DataFrame:
        """A submission's rows in the hub's columns. `rows` are in `long_form`."""

    def typed(self, table: pl.DataFrame) -> pl.DataFrame:
        """A `table` in the types that the hub wants in a Parquet or Arrow file."""
        return table
