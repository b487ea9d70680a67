"""A leaderboard as a terminal shows it."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import polars as pl

from hubeval.compare.verdicts import BETTER, UNCLEAR, WORSE
from hubeval.evaluation.calibration import inner_and_outer
from hubeval.evaluation.eligibility import DERIVED, PROVISIONAL, REGULAR
from hubeval.evaluation.summary import LeaderboardSummary
from hubeval.evaluation.tables import with_scale_beside
from hubeval.evaluation.verdict import Verdict, verdict_rule
from hubeval.notices import count
from hubeval.output.result import TextPanel
from hubeval.schema.columns import coverage_name
from hubeval.scoring.metric import SHARES
from hubeval.scoring.registry import ON_REQUEST
from hubeval.wording import labels

_SIGNS = {BETTER: "+", WORSE: "-", UNCLEAR: "?", None: " "}


class ShownColumn(NamedTuple):
    heading: str
    # One for each row of the leaderboard.
    cells: list[str]


def text_table(verdict: Verdict) -> TextPanel:
    ranked = verdict.ranked
    table = with_scale_beside(ranked.table, verdict)
    needed, further, wide_only = (_with_values(columns) for columns in _columns(table, verdict))
    columns = [_plain(table, "rank", "rank", str), *needed, *further, *wide_only]
    rows = list(zip(*(column.cells for column in columns), strict=True))
    groups = []
    for status, introduction in _introductions(ranked).items():
        of_status = [row for row, its_status in zip(rows, table["status"], strict=True) if its_status == status]
        if of_status:
            groups.append((introduction, of_status))
    return TextPanel(
        title_of(ranked),
        [column.heading for column in columns],
        groups,
        sentences=[str(finding) for finding in verdict.sentences],
        needed=1 + len(needed),
        wide_only=len(wide_only),
        notes=[str(finding) for finding in verdict.further],
    )


def caption(verdicts: Sequence[Verdict]) -> str:
    summaries = [verdict.ranked for verdict in verdicts]
    uncertainty = summaries[0].plan.uncertainty
    lines = ["Skill is a ratio of errors: 0.80 is 20% less."]
    if any(summary.table[f"{summary.skill_column}_lower"].count() for summary in summaries):
        lines[0] += f" Its {labels.level(uncertainty.level)} interval follows it."
    if any(summary.table[f"verdict_{role}"].count() for summary in summaries for role in summary.references):
        lines.append(f"+ is clearly better, - is clearly worse, and ? is not clear. {verdict_rule(uncertainty)}")
    lines.append("A pipe or -o FILE gives every column.")
    return "\n".join(lines)


def title_of(summary: LeaderboardSummary) -> str:
    plan = summary.plan
    title = f"{plan.target}, {summary.eval_set.name}: {labels.phrase(plan.metric)}"
    if summary.scale != "natural":
        title += f" ({labels.scale_label(summary.scale, plan.offset)})"
    title += " of compositions" if plan.output_type == SHARES else f" of {plan.output_type} forecasts"
    rounds = summary.rounds
    if rounds:
        title += f", {count(len(rounds), 'round')} from {rounds[0]}"
    if len(rounds) > 1:
        title += f" to {rounds[-1]}"
    return title


def _columns(table: pl.DataFrame, verdict: Verdict) -> tuple[list[ShownColumn], ...]:
    """Those that are always drawn, those that are drawn as far as there is room, and those for a wide terminal."""
    ranked = verdict.ranked
    metric = ranked.plan.metric
    reference = "vs baseline" if ranked.scaled else "vs average"
    beside = []
    if verdict.beside and "beside_skill" in table.columns:
        beside = [_skill(table, "beside_skill", "beside_verdict", f"{verdict.beside.scale} scale\n{reference}")]
    heading = f"{ranked.scale} scale\n{reference}" if beside else f"skill\n{reference}"
    coverages = [
        _plain(table, coverage_name(percent), f"cov\n{percent}%", labels.percent)
        for percent in inner_and_outer(ranked.regular_rows)
    ]
    needed = [_plain(table, "model", "model", str), _skill(table, ranked.skill_column, "verdict_baseline", heading)]
    further = []
    if ranked.plan.against:
        needed.append(_skill(table, "against_skill", "verdict_against", "skill\nvs --against"))
        further += beside
    else:
        needed += beside
    needed += [*coverages[-1:], _plain(table, "share", "share", labels.percent)]
    further += [
        _skill(table, "ensemble_skill", "verdict_ensemble", "skill\nvs ensemble"),
        *coverages[:-1],
        _wins(table),
        _plain(table, "standardised_rank", "std\nrank", "{:.2f}".format),
    ]
    # Mean scores cannot be compared between models that made different forecasts.
    short_name = metric if metric in ON_REQUEST else metric.partition("_")[0]
    wide_only = [_plain(table, metric, f"mean\n{short_name}", labels.number), _plain(table, "n", "n", "{:,}".format)]
    return needed, further, wide_only


def _plain(table: pl.DataFrame, name: str, heading: str, write: Callable[[Any], str]) -> ShownColumn:
    return ShownColumn(heading, ["" if value is None else write(value) for value in table[name]])


def _skill(table: pl.DataFrame, name: str, verdict: str, heading: str) -> ShownColumn:
    """A skill, its interval and its verdict are drawn together or not at all."""
    skills = [labels.ratio(value) for value in table[name]]
    intervals = [_interval(lower, upper) for lower, upper in table.select(f"{name}_lower", f"{name}_upper").rows()]
    signs = [_SIGNS[outcome] for outcome in table[verdict]]
    parts = [_padded(skills, str.rjust), _padded(intervals, str.ljust), signs]
    parts = [part for part in parts if "".join(part).strip()]
    return ShownColumn(heading, [" ".join(cells) for cells in zip(*parts, strict=True)])


def _interval(lower: float | None, upper: float | None) -> str:
    """The reference's own skill is 1 by definition, and needs no interval."""
    if lower is None or lower == upper == 1:
        return ""
    return f"{labels.bound(lower)}\N{EN DASH}{labels.bound(upper)}"


def _padded(cells: list[str], pad: Callable[[str, int], str]) -> list[str]:
    width = max(map(len, cells))
    return [pad(cell, width) for cell in cells]


def _wins(table: pl.DataFrame) -> ShownColumn:
    counts = table.select("rounds_won", "rounds_compared").rows()
    return ShownColumn("rounds\nwon", [f"{won}/{compared}" if compared else "" for won, compared in counts])


def _with_values(columns: list[ShownColumn]) -> list[ShownColumn]:
    return [column for column in columns if any(column.cells)]


def _introductions(summary: LeaderboardSummary) -> dict[str, str]:
    """The line above the models of each status."""
    provisional = f"Provisional, with less than {labels.percent(summary.min_share)} of the forecasts:"
    if summary.table.filter(pl.col("share") >= summary.min_share, status=PROVISIONAL).height:
        provisional = "Provisional:"
    return {REGULAR: "", PROVISIONAL: provisional, DERIVED: "Derived by hubeval:"}
