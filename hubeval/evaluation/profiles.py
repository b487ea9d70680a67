"""When a model can be trusted: its results by horizon, trend, phase, location and season, each in a sentence."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Any

import polars as pl

from hubeval.compare.phase import PHASES
from hubeval.compare.trend import TRENDS
from hubeval.compare.verdicts import BETTER, UNCLEAR, WORSE, Comparison
from hubeval.compare.weeks import UNKNOWN
from hubeval.evaluation.calibration import inner_and_outer
from hubeval.evaluation.comparisons import comparison_in, with_bounds
from hubeval.evaluation.summary import LeaderboardSummary, Row
from hubeval.schema.columns import coverage_name
from hubeval.schema.findings import Finding
from hubeval.wording.findings import profiles
from hubeval.wording.findings.profiles import Situation

# So many locations are named as served worst, and so many are kept for a picture.
WORST_NAMED = 3
WORST_KEPT = 6
_ORDERS = {"trend": TRENDS, "phase": PHASES}


@dataclass(frozen=True)
class Profiles:
    """Those of one leaderboard's models."""

    summary: LeaderboardSummary
    # By column, such as `horizon`: a `profile_table`.
    tables: Mapping[str, pl.DataFrame]

    @property
    def outer_interval(self) -> int | None:
        return outer_interval(self.summary)

    def rows_by_model(self, column: str) -> dict[str, list[Row]]:
        rows: dict[str, list[Row]] = {}
        if column in self.tables:
            for row in self.tables[column].iter_rows(named=True):
                rows.setdefault(row["model"], []).append(row)
        return rows


def outer_interval(summary: LeaderboardSummary) -> int | None:
    """The central interval whose coverage is given, in per cent."""
    return max(inner_and_outer(summary.regular_rows), default=None)


def profile_table(parts: pl.DataFrame, column: str, summary: LeaderboardSummary) -> pl.DataFrame:
    """From a leaderboard in parts: `model`, the column, `n`, `skill` with its bounds, `verdict` and `coverage`.

    The rows are in the column's order. Locations have the worst first. Seasons keep their `start`, and go by that.
    """
    percent = outer_interval(summary)
    sources = dict(zip(with_bounds("skill"), with_bounds(summary.skill_column), strict=True))
    sources["coverage"] = coverage_name(percent) if percent else ""
    figures = {
        name: pl.col(source) if source in parts.columns else pl.lit(None, pl.Float64)
        for name, source in sources.items()
    }
    # A verdict is against the baseline, so it goes only with a skill that is scaled by the baseline's.
    has_verdicts = summary.scaled and "verdict_baseline" in parts.columns
    verdict = pl.col("verdict_baseline") if has_verdicts else pl.lit(None, pl.String)
    start = pl.selectors.by_name("start", require_all=False)
    table = parts.drop_nulls(column).select("model", column, start, "n", **figures, verdict=verdict)
    if column in _ORDERS:
        return table.filter(pl.col(column) != UNKNOWN).sort("model", pl.col(column).cast(pl.Enum(_ORDERS[column])))
    if column == "location":
        return table.drop_nulls("skill").sort("model", "skill", column, descending=[False, True, False])
    return table.sort("model", "start" if column == "season" else column)


def worst_locations(table: pl.DataFrame) -> pl.DataFrame:
    return table.filter(pl.int_range(pl.len()).over("model") < WORST_KEPT)


def answers(
    ranked: Profiles, beside: Profiles | None, step: str | None, place_names: Mapping[str, str]
) -> Iterator[tuple[str, str, Finding]]:
    """Each is a model, a column, and what the model's results by that column show. `step` is the unit of a horizon."""
    summary = ranked.summary
    baseline = summary.plan.baseline if summary.scaled else None
    horizons_beside = beside.rows_by_model("horizon") if beside else {}
    for column in ranked.tables:
        for model, rows in ranked.rows_by_model(column).items():
            finding: Finding | None
            if column in _ORDERS:
                finding = _by_situation(rows, column, ranked.outer_interval, summary.scaled, model == baseline)
            elif model == baseline:
                finding = profiles.is_the_baseline(model)
            elif column == "horizon":
                other_scale = beside.summary.scale if beside else None
                finding = _by_horizon(rows, summary.scaled, step, other_scale, horizons_beside.get(model, []))
            elif column == "location":
                finding = _by_location(rows, summary.scaled, place_names)
            else:
                finding = _by_season(rows, summary.scaled)
            if finding:
                yield model, column, finding


def _comparisons(rows: Sequence[Row], column: str) -> dict[Any, Comparison]:
    return {row[column]: comparison for row in rows if (comparison := comparison_in(row, "skill", "verdict"))}


def _by_horizon(
    rows: Sequence[Row], scaled: bool, step: str | None, other_scale: str | None, rows_beside: Sequence[Row]
) -> Finding | None:
    by_horizon = _comparisons(rows, "horizon")
    if not by_horizon:
        return None
    beside = {horizon: comparison.verdict for horizon, comparison in _comparisons(rows_beside, "horizon").items()}
    return profiles.skill_by_horizon(rows[0]["model"], by_horizon, scaled, step, other_scale, beside)


def _by_situation(
    rows: Sequence[Row], column: str, percent: int | None, scaled: bool, is_baseline: bool
) -> Finding | None:
    situations = [Situation(row[column], None if is_baseline else row["skill"], row["coverage"]) for row in rows]
    if all(situation.skill is None and situation.coverage is None for situation in situations):
        return None
    return profiles.results_by_situation(rows[0]["model"], column, situations, percent, scaled)


def _by_location(rows: Sequence[Row], scaled: bool, place_names: Mapping[str, str]) -> Finding | None:
    """At most half of the locations are called the worst."""
    if len(rows) == 1:
        return None
    worst = rows[: min(WORST_NAMED, len(rows) // 2)]
    named = [(place_names.get(row["location"]) or str(row["location"]), row["skill"]) for row in worst]
    return profiles.places_served_worst(rows[0]["model"], named, median(row["skill"] for row in rows), scaled)


def _by_season(rows: Sequence[Row], scaled: bool) -> Finding | None:
    """The model's last season against the one before."""
    by_season = _comparisons(rows, "season")
    if not by_season:
        return None
    model = rows[0]["model"]
    *earlier, season = by_season
    if not earlier:
        return profiles.no_earlier_season(model, season)
    now = by_season[season]
    before = by_season[earlier[-1]]
    return profiles.season_against_last(
        model, season, now.skill, earlier[-1], before.skill, _verdict_between(now, before), scaled
    )


def _verdict_between(now: Comparison, before: Comparison) -> str | None:
    """Two seasons have different rounds, so the margins of their log skills add in squares."""
    if not (now.lower and now.upper and before.lower and before.upper):
        return None
    margin = math.hypot(math.log(now.upper / now.lower), math.log(before.upper / before.lower)) / 2
    gap = math.log(now.skill / before.skill)
    if abs(gap) <= margin:
        return UNCLEAR
    return BETTER if gap < 0 else WORSE
