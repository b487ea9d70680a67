"""What a leaderboard comes to, without its scores. It is small, so those of two scales can be set side by side."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import polars as pl

from hubeval.compare.influence import leaders
from hubeval.evaluation.eligibility import REGULAR
from hubeval.evaluation.leaderboard import Leaderboard
from hubeval.evaluation.plan import EvalPlan
from hubeval.schema.eval_sets import EvalSet

Row = dict[str, Any]


@dataclass(frozen=True)
class LeaderboardSummary:
    """Most of its fields are the `Leaderboard`'s of the same name."""

    plan: EvalPlan
    eval_set: EvalSet
    scale: str
    table: pl.DataFrame
    skill_column: str
    scaled: bool
    references: dict[str, str]
    left_out: list[str]
    # The share of the forecasts that makes a model regular.
    min_share: float
    # The forecast dates, in order.
    rounds: Sequence[date]
    # The regular models that rank first.
    leaders: list[str]
    # Whether every other regular model is clearly worse than the leader. None if too few rounds leave that open.
    lead_is_clear: bool | None

    @classmethod
    def of(cls, leaderboard: Leaderboard, other_metrics: Sequence[str] = ()) -> "LeaderboardSummary":
        """Its table also gets the skills by any `other_metrics`."""
        table = leaderboard.table
        for metric in other_metrics:
            if leaderboard.rows[metric].count():
                table = table.join(leaderboard.skills_in(metric), on="model", how="left", maintain_order="left")
        leading = leaders(leaderboard.tournament)
        return cls(
            leaderboard.plan,
            leaderboard.eval_set,
            leaderboard.scale,
            table,
            leaderboard.skill_column,
            leaderboard.scaled,
            leaderboard.references,
            leaderboard.left_out,
            min_share=leaderboard.eligibility.min_share,
            rounds=leaderboard.rows["forecast_date"].drop_nulls().unique().sort().to_list(),
            leaders=leading,
            lead_is_clear=leaderboard.lead_is_clear(leading[0]) if leading else None,
        )

    @cached_property
    def rows(self) -> dict[str, Row]:
        """The table by model. A report words a thousand verdicts, and polars is slow on tables that are so small."""
        return {row["model"]: row for row in self.table.to_dicts()}

    @property
    def regular_rows(self) -> list[Row]:
        """In rank order."""
        return [row for row in self.rows.values() if row["status"] == REGULAR]

    def row(self, model: str) -> Row:
        """Empty for a model that has no scores here."""
        return self.rows.get(model, {})
