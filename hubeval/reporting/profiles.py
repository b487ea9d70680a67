"""The report's answers to "when can a model be trusted?", with the tables that its pictures draw."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import polars as pl

from hubeval.compare.timeline import date_column
from hubeval.evaluation.evaluation import Evaluation
from hubeval.evaluation.leaderboard import Leaderboard
from hubeval.evaluation.profiles import Profiles, answers, outer_interval, profile_table, worst_locations
from hubeval.evaluation.split import Split
from hubeval.evaluation.summary import LeaderboardSummary
from hubeval.query.peak_weeks import weeks_before_peak
from hubeval.reporting.content import TargetOutput
from hubeval.reporting.packing import Packable, packed
from hubeval.reporting.shared_truth import SharedTruth
from hubeval.reporting.views import SplitLeaderboard
from hubeval.schema.columns import COURSE_COLUMNS, WEEKS_BEFORE_PEAK, coverage_name
from hubeval.schema.conditions import parse_condition


def label_columns(evaluation: Evaluation, target_output: TargetOutput, truth: SharedTruth) -> dict[str, pl.Expr]:
    """The inferred columns that the target's tasks have. It fills in the target's `label_notes`."""
    selection = evaluation.selection
    target = target_output.target
    columns = {}
    for name in filter(selection.infers, COURSE_COLUMNS):
        labels, finding = truth.labels(name, target)
        if not labels.why_unknown:
            columns[name] = labels.expr
        target_output.label_notes[name] = finding.sentence
    if selection.infers(WEEKS_BEFORE_PEAK) and target in (peaks := weeks_before_peak(selection.store)):
        columns[WEEKS_BEFORE_PEAK] = peaks[target]
    # Without dates, nothing tells which season was the last.
    if date_column(selection.unit) and "season" in selection.unit:
        columns["season"] = pl.col("season")
    elif evaluation.hub.seasons.labels and selection.infers("season"):
        columns["season"] = evaluation.hub.season_column
    return columns


def profiles_of(ranked: SplitLeaderboard, labels: Mapping[str, pl.Expr]) -> Profiles:
    """`labels` are the target's `label_columns`."""
    leaderboard = ranked.leaderboard
    summary = ranked.summary
    percent = outer_interval(summary)
    means = [coverage_name(percent)] if percent else [summary.plan.metric]
    tables = {column: ranked.splits[column,].table for column in ranked.extent.varying}
    if "horizon" in ranked.extent.only:
        tables["horizon"] = summary.table.with_columns(horizon=leaderboard.tournament.tasks["horizon"][0])
    for name, label in labels.items():
        if name == "season":
            tables[name] = _by_season(leaderboard, summary, label.alias(name), means)
        elif name in COURSE_COLUMNS:
            tables[name] = leaderboard.by(name, means, [label.alias(name)])
    is_shown = ~pl.col("model").is_in(summary.left_out)
    return Profiles(
        summary, {name: profile_table(rows.filter(is_shown), name, summary) for name, rows in tables.items()}
    )


def _by_season(
    leaderboard: Leaderboard, summary: LeaderboardSummary, season: pl.Expr, means: list[str]
) -> pl.DataFrame:
    """Each season's leaderboard, with its first date as `start`."""
    tasks = leaderboard.tournament.tasks
    starts = tasks.group_by(season).agg(start=pl.min(str(date_column(tasks.columns))))
    if starts.height == 1:
        return summary.table.join(starts, how="cross")
    return Split.of(leaderboard, ["season"], means, [season], judged=True).table.join(starts, on="season")


def with_earlier_seasons(profiles: Profiles, others: Sequence[Profiles]) -> Profiles:
    """Where seasons are ranked apart, the earlier ones are in the sets that differ only in their season."""
    table = profiles.tables.get("season")
    if table is None or table.is_empty():
        return profiles
    summary = profiles.summary
    # A set of all rounds begins before the one of the same season that leaves some out.
    is_earlier = (pl.col("start") < table["start"].min()) & ~pl.col("season").is_in(table["season"].implode())
    earlier = [
        other.tables["season"].filter(is_earlier)
        for other in others
        if other.summary.scale == summary.scale
        and other.summary.scaled == summary.scaled
        and _besides_season(other.summary) == _besides_season(summary)
    ]
    seasons = pl.concat([*earlier, table]).filter(pl.col("model").is_in(table["model"].implode()))
    seasons = seasons.unique(["model", "season"], keep="first").sort("model", "start")
    return replace(profiles, tables={**profiles.tables, "season": seasons})


def _besides_season(summary: LeaderboardSummary) -> set[str]:
    """A season may have its own first round."""
    columns = {text: parse_condition(text).column for text in summary.eval_set.where}
    of_season = ("season", "forecast_date") if "season" in columns.values() else ()
    return {text for text, column in columns.items() if column not in of_season}


def packed_profiles(evaluation: Evaluation, ranked: Profiles, beside: Profiles | None) -> str:
    step = evaluation.selection.store.about.target(ranked.summary.plan.target).step
    said = answers(ranked, beside, step, evaluation.hub.place_names)
    rows = [(model, column, finding.sentence) for model, column, finding in said]
    tables = dict(ranked.tables)
    if "location" in tables:
        tables["location"] = worst_locations(tables["location"])
    tables["answers"] = pl.DataFrame(rows, dict.fromkeys(["model", "column", "sentence"], pl.String), orient="row")
    return packed({name: Packable(table) for name, table in tables.items()})
