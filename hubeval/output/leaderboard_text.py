"""A leaderboard as a terminal shows it."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import polars as pl

from hubeval.evaluation.eligibility import DERIVED, PROVISIONAL, REGULAR
from hubeval.evaluation.leaderboard import Leaderboard
from hubeval.evaluation.pair_tests import ALPHA
from hubeval.notices import count
from hubeval.output.result import TextPanel
from hubeval.schema.columns import coverage_name
from hubeval.schema.findings import Finding
from hubeval.scoring.metric import SHARES
from hubeval.scoring.registry import ON_REQUEST
from hubeval.wording import labels
from hubeval.wording.findings import verdicts

_SIGNS = {"better": "+", "worse": "-", "unclear": "?"}
LEGEND = "vs: + is better beyond doubt, - is worse, and ? cannot be told. std rank: 1 is always first, 0 always last."


class ShownColumn(NamedTuple):
    name: str
    heading: str
    write: Callable[[Any], str]

    def cell(self, row: dict[str, Any]) -> str:
        return "" if row[self.name] is None else self.write(row[self.name])


def text_table(leaderboard: Leaderboard, findings: Sequence[Finding]) -> TextPanel:
    skill = leaderboard.skill_column
    table = leaderboard.table
    if leaderboard.scaled:
        # The baseline's scaled skill is 1 by definition, and needs no interval.
        is_other = pl.col("model") != leaderboard.plan.baseline
        table = table.with_columns(pl.when(is_other).then(pl.col(f"{skill}_lower", f"{skill}_upper")))
    needed = [ShownColumn("rank", "rank", str), *_with_values(table, _needed_columns(leaderboard))]
    columns = [*needed, *_with_values(table, _further_columns(leaderboard.plan.metric))]
    groups = []
    for status, introduction in _introductions(leaderboard).items():
        rows = table.filter(status=status).to_dicts()
        if rows:
            groups.append((introduction, [[column.cell(row) for column in columns] for row in rows]))
    headings = [column.heading for column in columns]
    return TextPanel(_title(leaderboard), headings, groups, [str(finding) for finding in findings], len(needed))


def caption(leaderboards: Sequence[Leaderboard]) -> str:
    lines = []
    if any(leaderboard.tested for leaderboard in leaderboards):
        uncertainty = leaderboards[0].plan.uncertainty
        lines += [LEGEND, str(verdicts.how_tested(uncertainty.test, uncertainty.adjust, ALPHA))]
    lines.append("A pipe or -o FILE gives every column.")
    return "\n".join(lines)


def _needed_columns(leaderboard: Leaderboard) -> list[ShownColumn]:
    skill = leaderboard.skill_column
    return [
        ShownColumn("model", "model", str),
        ShownColumn(skill, "scaled\nskill" if leaderboard.scaled else "rel.\nskill", labels.ratio),
        ShownColumn(f"{skill}_lower", f"{labels.level(leaderboard.plan.uncertainty.level)}\nfrom", labels.ratio),
        ShownColumn(f"{skill}_upper", "to", labels.ratio),
        ShownColumn(coverage_name(50), "cov\n50%", labels.percent),
        ShownColumn(coverage_name(90), "cov\n90%", labels.percent),
        ShownColumn("share", "share", labels.percent),
    ]


def _further_columns(metric: str) -> list[ShownColumn]:
    """They are drawn as far as there is room."""
    short_name = metric if metric in ON_REQUEST else metric.partition("_")[0]
    return [
        ShownColumn("verdict_against", "vs\nref", _SIGNS.__getitem__),
        ShownColumn("verdict_baseline", "vs\nbase", _SIGNS.__getitem__),
        ShownColumn("verdict_ensemble", "vs\nens", _SIGNS.__getitem__),
        ShownColumn("standardised_rank", "std\nrank", "{:.2f}".format),
        ShownColumn(metric, f"mean\n{short_name}", labels.number),
        ShownColumn("n", "n", "{:,}".format),
    ]


def _with_values(table: pl.DataFrame, columns: list[ShownColumn]) -> list[ShownColumn]:
    return [column for column in columns if column.name in table.columns and table[column.name].count()]


def _introductions(leaderboard: Leaderboard) -> dict[str, str]:
    """The line above the models of each status."""
    min_share = leaderboard.eligibility.min_share
    provisional = f"Provisional, with less than {labels.percent(min_share)} of the forecasts:"
    if leaderboard.table.filter(pl.col("share") >= min_share, status=PROVISIONAL).height:
        provisional = "Provisional:"
    return {REGULAR: "", PROVISIONAL: provisional, DERIVED: "Derived by hubeval:"}


def _title(leaderboard: Leaderboard) -> str:
    plan = leaderboard.plan
    title = f"{plan.target}, {leaderboard.eval_set.name}: {labels.phrase(plan.metric)}"
    if leaderboard.scale != "natural":
        title += f" ({labels.scale_label(leaderboard.scale, plan.offset)})"
    title += " of compositions" if plan.output_type == SHARES else f" of {plan.output_type} forecasts"
    rounds = leaderboard.rows["forecast_date"].drop_nulls().unique().sort()
    if len(rounds):
        title += f", {count(len(rounds), 'round')} from {rounds[0]}"
    if len(rounds) > 1:
        title += f" to {rounds[-1]}"
    return title
