"""Scores of groups of forecasts. They depend on what is selected, so they are computed when asked for."""

from collections.abc import Sequence
from functools import partial

import polars as pl

from hubeval.errors import DataError, UsageError, some
from hubeval.notices import note
from hubeval.options.evaluate import AS_DECLARED
from hubeval.parallel.workers import map_partitions
from hubeval.query.score_cache import warn_of_gaps
from hubeval.query.selection import Selection
from hubeval.scoring.metric import SHARES
from hubeval.scoring.registry import metric_names
from hubeval.scoring.score_joint import score_joint, score_shares
from hubeval.scoring.settings import Settings
from hubeval.store.manifest import Part
from hubeval.store.store import Store
from hubeval.store.tables import scan_forecasts


def joint_scores(selection: Selection, across: Sequence[str], scales: Sequence[Settings]) -> list[pl.LazyFrame]:
    found = []
    for columns, parts in _by_columns(selection, across).items():
        if "location" in columns and "location_kind" in selection.by and selection.infers("location_kind"):
            raise UsageError(
                "--by location_kind: samples are scored jointly across locations of both kinds. "
                "Use --where location_kind=region, or --metric crps."
            )
        note(f"Samples are scored jointly across {some(columns)}. --metric crps gives the scores of single forecasts.")
        forecasts = selection.forecasts_in(parts).collect()
        found += [(each.scale, *score_joint(forecasts, selection.unit, columns, each)) for each in scales]
    warn_of_gaps((scale, gaps) for scale, _, gaps in found)
    if any(gaps["incomplete"] for *_, gaps in found) and not any(scores.height for _, scores, _ in found):
        raise DataError(
            f"no samples are joint across {some(across)}: that needs the same sample ids, and an observation, in every "
            "member of a group. Try other columns, or run `hubeval score` without --joint-across."
        )
    return [scores.lazy().with_columns(selection.inferred_columns(selection.by)) for _, scores, _ in found]


def _by_columns(selection: Selection, across: Sequence[str]) -> dict[tuple[str, ...], list[Part]]:
    groups: dict[tuple[str, ...], list[Part]] = {}
    for part in selection.parts_of(["sample"]):
        declared = selection.store.about.target(part.target_type).joint_across
        columns = [name for name in declared if name in selection.unit] if list(across) == [AS_DECLARED] else across
        if not columns:
            raise UsageError(
                f"--joint-across {AS_DECLARED}: no compound_taskid_set makes the samples of {part.target_type} joint. "
                "Name the columns, or leave that target out with --where."
            )
        groups.setdefault(tuple(columns), []).append(part)
    return groups


def compositions(selection: Selection) -> list[Part]:
    """The parts that can be scored as compositions."""
    about = selection.store.about
    return [part for part in selection.parts_of(["mean", "sample"]) if len(about.target(part.target_type).members) == 1]


def asks_for_compositions(selection: Selection, metrics: Sequence[str], joint: Sequence[str]) -> bool:
    """Once samples are declared joint, their energy score is that of the shares themselves."""
    theirs = bool(metrics) and set(metrics) <= set(metric_names(SHARES)) and not (joint and "energy_score" in metrics)
    return theirs and bool(compositions(selection))


def composition_scores(selection: Selection, metrics: Sequence[str]) -> list[pl.LazyFrame]:
    parts, found = compositions(selection), []
    for name in sorted({part.target_type for part in parts}):
        (column,) = selection.store.about.target(name).members
        note(f"The shares of {name} are scored together over {column}, one score for each location and date.")
        forecasts = selection.forecasts_in([part for part in parts if part.target_type == name])
        members = _members(selection.store, name, column)
        forecasts = forecasts.join(members, on="forecast_date", how="left", nulls_equal=True, maintain_order="left")
        pieces = forecasts.filter(pl.col("observed").is_not_null()).collect().partition_by("model", "forecast_date")
        work = partial(score_shares, unit=selection.unit, column=column, metrics=metrics)
        found += map_partitions(work, pieces, "Scoring")
    warn_of_gaps(("natural", gaps) for _, gaps in found)
    return [scores.lazy().with_columns(selection.inferred_columns(selection.by)) for scores, _ in found]


def _members(store: Store, target: str, column: str) -> pl.LazyFrame:
    """For each round, how many members at least half of its models forecast, whatever is selected."""
    parts = [part for source in store.ingested for part in source.parts if part.target_type == target]
    given = scan_forecasts(store, parts).filter(pl.col("observed").is_not_null())
    given = given.select("forecast_date", "model", column).unique()
    usual = given.filter(2 * pl.len().over("forecast_date", column) >= pl.col("model").n_unique().over("forecast_date"))
    return usual.group_by("forecast_date").agg(_members=pl.col(column).n_unique())
