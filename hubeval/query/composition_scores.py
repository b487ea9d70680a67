"""The route to the scores of compositions, such as variants' shares. They depend on what is selected."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import polars as pl

from hubeval.errors import UsageError
from hubeval.notices import say
from hubeval.options.shared import ScoreQuery
from hubeval.parallel.workers import map_partitions
from hubeval.query.score_cache import warn_of_gaps
from hubeval.query.scored import Scored, meeting_score_conditions
from hubeval.query.selection import Selection
from hubeval.scoring.metric import SHARES
from hubeval.scoring.registry import metric_names
from hubeval.scoring.score_joint import score_shares
from hubeval.store.manifest import Part
from hubeval.store.store import Store
from hubeval.store.tables import scan_forecasts
from hubeval.wording.findings import query as findings


def compositions(selection: Selection) -> list[Part]:
    """The parts that can be scored as compositions."""
    about = selection.store.about
    return [part for part in selection.parts_of(["mean", "sample"]) if len(about.target(part.target_type).members) == 1]


def asks_for_compositions(selection: Selection, options: ScoreQuery, metrics: Sequence[str]) -> bool:
    if options.as_ or not metrics or not set(metrics) <= set(metric_names(SHARES)):
        return False
    # Once samples are declared joint, the energy score is that of the joint samples.
    if "energy_score" in metrics and selection.store.manifest.scoring.get("joint_across"):
        return False
    return bool(compositions(selection))


def composition_scores(selection: Selection, metrics: Sequence[str], scales: Sequence[str]) -> Scored:
    """Models that gave means and models that gave samples are scored alike, so they are one output type here."""
    if list(scales) != ["natural"]:
        raise UsageError(f"--metric {metrics[0]} scores shares on the natural scale only. Leave out --scale.")
    unusable = [condition for condition in selection.score_conditions if condition.column not in ("scale", *metrics)]
    if unusable:
        raise UsageError(f"--where {unusable[0]}: a composition has only the scores that --metric names. Leave it out.")
    selection = replace(selection, parts=compositions(selection))
    frames = _score_each_round(selection, metrics)
    if not frames:
        raise selection.nothing_scored()
    rows = meeting_score_conditions(selection, pl.concat(frames, how="diagonal"))
    return Scored(selection, rows, list(metrics), ["natural"], selection.output_types[:1])


def _score_each_round(selection: Selection, metrics: Sequence[str]) -> list[pl.LazyFrame]:
    """One frame for each target, model and round."""
    outcomes = []
    for target in sorted({part.target_type for part in selection.parts}):
        (column,) = selection.store.about.target(target).members
        say(findings.shares_scored_together(target, column))
        forecasts = selection.forecasts_in([part for part in selection.parts if part.target_type == target])
        n_members = _members_by_round(selection.store, target, column)
        forecasts = forecasts.join(n_members, on="forecast_date", how="left", nulls_equal=True, maintain_order="left")
        pieces = forecasts.filter(pl.col("observed").is_not_null()).collect().partition_by("model", "forecast_date")
        score = partial(score_shares, unit=selection.unit, column=column, metrics=metrics)
        outcomes += map_partitions(score, pieces, "Scoring")
    warn_of_gaps(("natural", gaps) for _, gaps in outcomes)
    return [scores.lazy().with_columns(selection.grouping_columns(selection.by)) for scores, _ in outcomes]


def _members_by_round(store: Store, target: str, column: str) -> pl.LazyFrame:
    """For each round, how many members at least half of its models forecast, whatever is selected."""
    parts = [part for source in store.ingested for part in source.parts if part.target_type == target]
    observed = scan_forecasts(store, parts).filter(pl.col("observed").is_not_null())
    submitted = observed.select("forecast_date", "model", column).unique()
    n_models_of_member = pl.len().over("forecast_date", column)
    n_models_of_round = pl.col("model").n_unique().over("forecast_date")
    usual = submitted.filter(2 * n_models_of_member >= n_models_of_round)
    return usual.group_by("forecast_date").agg(_members=pl.col(column).n_unique())
