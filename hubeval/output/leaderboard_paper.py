"""Leaderboards as hubs publish them: their columns, and a caption that explains these."""

from collections.abc import Collection, Sequence

import polars as pl

from hubeval.compare.pairwise import skill_names
from hubeval.evaluation.calibration import inner_and_outer
from hubeval.evaluation.eligibility import DERIVED, PROVISIONAL
from hubeval.evaluation.skill_findings import about_metric
from hubeval.evaluation.summary import LeaderboardSummary
from hubeval.evaluation.verdict import verdict_rule
from hubeval.output.leaderboard_text import title_of
from hubeval.schema.columns import coverage_name, coverage_percent
from hubeval.wording import labels
from hubeval.wording.headings import relative_name

PUBLISHED = "published"
# Its skill is the relative MAE.
MEDIAN_ERROR = "ae_median"
# These tell a table's leaderboards apart.
_LABELS = ("target_type", "eval_set", "output_type", "scale")


def published_columns(summaries: Sequence[LeaderboardSummary], table: pl.DataFrame) -> list[str]:
    """Rank, model, relative WIS, relative MAE, 50% and 95% coverage and the share submitted, as far as they apply."""
    skills = [summary.skill_column for summary in summaries]
    percents = set()
    for summary in summaries:
        relative, scaled = skill_names(MEDIAN_ERROR)
        skills.append(scaled if summary.scaled else relative)
        percents.update(inner_and_outer(summary.regular_rows))
    figures = [name for name in (*skills, *map(coverage_name, sorted(percents))) if name in table.columns]
    return [*telling_apart(table), "rank", "model", *figures, "share"]


def telling_apart(table: pl.DataFrame) -> list[str]:
    """The columns that say which leaderboard a row is of. A column that the earlier ones imply is left out."""
    names: list[str] = []
    n_told_apart = 1
    for name in _LABELS:
        n_leaderboards = table.select(*names, name).n_unique()
        if n_leaderboards > n_told_apart:
            names.append(name)
            n_told_apart = n_leaderboards
    return names


def description(summaries: Sequence[LeaderboardSummary], columns: Collection[str], of_some_models: bool) -> str:
    """It explains only these columns. `of_some_models` says that `--where` chose among the hub's models."""
    sentences = [f"{'; '.join(map(title_of, summaries))}."]
    for summary in summaries:
        sentences += _about(summary, columns)
    if of_some_models:
        sentences.append("Only these models are compared, so ranks and shares are among them, and not the whole hub.")
    if any(coverage_percent(name) for name in columns):
        sentences.append("Coverage is the share of the observations within the central prediction interval.")
    uncertainty = summaries[0].plan.uncertainty
    if any(name.endswith(("_lower", "_upper")) for name in columns):
        sentences.append(f"Bounds are those of {labels.level(uncertainty.level)} intervals.")
    if any("verdict_" in name for name in columns) and uncertainty.test != "none":
        sentences.append(verdict_rule(uncertainty).sentence)
    return " ".join(dict.fromkeys(sentences))


def _about(summary: LeaderboardSummary, columns: Collection[str]) -> list[str]:
    sentences = []
    if summary.skill_column in columns:
        reference = f"{summary.plan.baseline} has 1" if summary.scaled else "the average model has 1"
        sentences.append(
            f"{relative_name(summary.plan.metric)} compares each two models on the forecasts that both made: lower is "
            f"better, and {reference}."
        )
        sentences += [finding.sentence for finding in about_metric(summary.plan.metric)]
    statuses = summary.table["status"]
    if "rank" in columns and PROVISIONAL in statuses:
        sentences.append(f"A model needs {labels.percent(summary.min_share)} of the forecasts for a rank.")
    if "rank" in columns and DERIVED in statuses:
        sentences.append("Models that were derived afterwards have no rank.")
    return sentences
