"""A leaderboard for each group of some scores, as `--by` asks."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import polars as pl

from hubeval.evaluation import skill_findings
from hubeval.evaluation.leaderboard import Leaderboard, no_model_qualifies
from hubeval.evaluation.plan import EvalPlan
from hubeval.evaluation.ranking import rank
from hubeval.parallel.workers import map_partitions
from hubeval.schema.columns import DATES
from hubeval.schema.findings import Finding
from hubeval.wording.findings import rankings


@dataclass(frozen=True)
class Group:
    # One row, of the `--by` columns.
    labels: pl.DataFrame
    leaderboard: Leaderboard

    @property
    def name(self) -> str:
        return " / ".join(f"{label.name.lstrip('_')} {label[0]}" for label in self.labels) or "the selection"

    def labelled(self, table: pl.DataFrame) -> pl.DataFrame:
        """The table after the group's `--by` columns."""
        return pl.DataFrame([*(label.new_from_index(0, table.height) for label in self.labels), *table])


def rank_groups(scores: pl.DataFrame, by: Sequence[str], plan: EvalPlan) -> list[Group]:
    """For each combination of the `by` columns that has a score, in their order."""
    # Dates stay in the unit when they are in `by`, because they say how far a forecast looks ahead.
    plan = replace(plan, unit=[name for name in plan.unit if name not in by or name in DATES])

    def group(rows: pl.DataFrame) -> Group | None:
        leaderboard = rank(rows, plan)
        return Group(rows.head(1).select(by), leaderboard) if leaderboard else None

    pieces = _in_order(scores.partition_by(by), by) if by else [scores]
    return [group for group in map_partitions(group, pieces, "Pairing") if group]


def _in_order(pieces: Sequence[pl.DataFrame], by: Sequence[str]) -> list[pl.DataFrame]:
    """By their values in these columns, nulls last."""
    if not pieces:
        return []
    labels = pl.concat(rows.head(1).select(by) for rows in pieces)
    return [pieces[place] for place in labels.select(pl.arg_sort_by(by, nulls_last=True)).to_series()]


def only_ranked(groups: Sequence[Group]) -> tuple[list[Group], list[Finding]]:
    """The groups in which a model has the minimum share, and what that share left out of any."""
    ranked = [group for group in groups if group.leaderboard.is_ranked]
    if not ranked:
        raise no_model_qualifies([group.leaderboard for group in groups])
    left_out = [(model, group.name) for group in groups for model in group.leaderboard.left_out]
    if not left_out:
        return ranked, []
    n_forecasts = sum(group.leaderboard.rows["model"].is_in(group.leaderboard.left_out).sum() for group in groups)
    min_share = groups[0].leaderboard.eligibility.min_share
    return ranked, [rankings.left_out_by_min_share(min_share, int(n_forecasts), left_out)]


def shared_findings(leaderboards: Mapping[str, Leaderboard], compared: str = "model") -> list[Finding]:
    """The `findings` of several leaderboards, which are given by name. Each is said once for all that it holds for."""
    # Targets may have different baselines. Nothing else that these findings depend on differs between their plans.
    plans = {leaderboard.plan.baseline: leaderboard.plan for leaderboard in leaderboards.values()}
    findings = []
    for baseline, plan in plans.items():
        tournaments = {
            name: leaderboard.tournament
            for name, leaderboard in leaderboards.items()
            if leaderboard.plan.baseline == baseline
        }
        findings += skill_findings.about_skills(tournaments, plan, compared)
    return findings


def findings_of_groups(groups: Sequence[Group], compared: str = "model") -> list[Finding]:
    return shared_findings({group.name: group.leaderboard for group in groups}, compared)


def tabulate(groups: Sequence[Group], table_of: Callable[[Leaderboard], pl.DataFrame]) -> pl.DataFrame:
    """The tables of all groups, each after its `by` columns."""
    return pl.concat(map_partitions(lambda group: group.labelled(table_of(group.leaderboard)), groups, "Comparing"))
