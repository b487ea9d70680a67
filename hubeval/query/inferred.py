"""Columns that no file holds. They are worked out from a forecast's task, or from its model."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial

import polars as pl

from hubeval.compare.phase import PHASES
from hubeval.compare.timeline import date_column
from hubeval.compare.trend import TRENDS
from hubeval.compare.weeks import UNKNOWN
from hubeval.errors import UsageError
from hubeval.query.model_columns import model_values
from hubeval.query.peak_weeks import weeks_before_peak
from hubeval.query.places import total_locations
from hubeval.query.seasons import seasons
from hubeval.query.task_labels import TaskLabels, task_labels
from hubeval.schema.columns import COURSE_COLUMNS, MODEL_COLUMNS, MODEL_FLAGS, WEEKS_BEFORE_PEAK
from hubeval.schema.findings import Finding
from hubeval.store.store import Store
from hubeval.wording.findings import inferred as inferred_findings
from hubeval.wording.findings import peaks
from hubeval.wording.findings import query as findings

INFERRED = ("season", "location_kind", *COURSE_COLUMNS, WEEKS_BEFORE_PEAK, *MODEL_COLUMNS)


@dataclass(frozen=True)
class Inferred:
    # The column's value, for any frame with `model` and the store's unit columns. Only `MODEL_COLUMNS` need `model`.
    expr: pl.Expr
    # The values that it can have, in their natural order. Empty for a column of numbers.
    values: list[str]
    # A filter for some of the values, which is never null. It may be quicker than working out the column.
    among: Callable[[list[str]], pl.Expr]
    # What was inferred, and any particulars.
    finding: Finding
    details: tuple[Finding, ...] = ()
    # Of a column that depends on the target.
    by_target: Mapping[str, TaskLabels] = field(default_factory=dict)

    @property
    def findings(self) -> list[Finding]:
        return [self.finding, *self.details]

    @property
    def grouping(self) -> pl.Expr:
        """As `expr`, in a type that sorts in the natural order."""
        if self.values == sorted(self.values):
            return self.expr
        return self.expr.cast(pl.Enum(self.values))

    def of_target(self, target: str) -> pl.Expr:
        """As `expr`, for a frame of one target. It needs no `target_type`."""
        return self.by_target[target].expr if self.by_target else self.expr

    def is_unknown_for(self, target: str) -> bool:
        """Whether all the target's tasks are `unknown`."""
        return target in self.by_target and self.by_target[target].why_unknown is not None


def infer(store: Store, column: str, targets: Sequence[str] = ()) -> Inferred:
    """One of `INFERRED`. A trend or a phase is worked out for these targets, and is `unknown` for any other."""
    if column in COURSE_COLUMNS:
        return course_column(column, {target: task_labels(store, column, target) for target in targets})
    if column == WEEKS_BEFORE_PEAK:
        return _weeks_before_peak(store, targets)
    if column in MODEL_COLUMNS:
        return _model_column(store, column)
    if column == "season":
        return _season(store)
    return _location_kind(store)


def _season(store: Store) -> Inferred:
    inferred = seasons(store)
    dated_by = date_column(store.unit)
    if not dated_by or not inferred.labels:
        raise UsageError("season: these forecasts have no dates, and so no seasons. Use another column.")
    rounds: dict[str, list[date]] = {}
    for day, season in inferred.labels.items():
        rounds.setdefault(season, []).append(day)
    spans = [(season, days[0], days[-1]) for season, days in rounds.items()]

    def among(names: list[str]) -> pl.Expr:
        return pl.col(dated_by).is_in([day for name in names for day in rounds[name]], nulls_equal=True)

    return Inferred(
        expr=pl.col(dated_by).replace_strict(inferred.labels, default=None, return_dtype=pl.String),
        values=sorted(rounds),
        among=among,
        finding=findings.seasons_inferred(sorted(rounds), dated_by),
        details=(findings.season_dates(spans, inferred.apart),),
    )


def _location_kind(store: Store) -> Inferred:
    totals = total_locations(store)
    # Forecasts with no location at all are all of one region.
    located = "location" in store.unit or not store.parts
    is_total = pl.col("location").is_in(totals) if located else pl.col("target_type").is_in([])
    kind = pl.when(is_total).then(pl.lit("total")).otherwise(pl.lit("region"))
    return Inferred(
        expr=kind, values=["region", "total"], among=kind.is_in, finding=findings.total_locations_inferred(totals)
    )


def _weeks_before_peak(store: Store, targets: Sequence[str]) -> Inferred:
    by_target = weeks_before_peak(store)
    nothing = pl.lit(None, pl.Int32)
    weeks = nothing
    for target, of_target in by_target.items():
        weeks = pl.when(pl.col("target_type") == target).then(of_target).otherwise(weeks)
    no_peak = TaskLabels(nothing, "no_peak")
    return Inferred(
        expr=weeks,
        values=[],
        among=lambda numbers: weeks.cast(pl.String).fill_null("NA").is_in(numbers),
        finding=peaks.weeks_before_peak_in_hindsight(),
        by_target={target: TaskLabels(by_target[target]) if target in by_target else no_peak for target in targets},
    )


def course_column(column: str, by_target: Mapping[str, TaskLabels]) -> Inferred:
    """`trend` or `phase`, from the labels of each target."""
    require_labels(column, by_target)
    label = pl.lit(UNKNOWN)
    reasons = {}
    for target, labels in by_target.items():
        if labels.why_unknown:
            reasons[target] = labels.why_unknown
        else:
            label = pl.when(pl.col("target_type") == target).then(labels.expr).otherwise(label)
    said = _about_trends(by_target) if column == "trend" else [inferred_findings.phase_in_hindsight()]
    if reasons:
        said.append(inferred_findings.targets_without_labels(column, reasons))
    values = TRENDS if column == "trend" else PHASES
    return Inferred(label, list(values), label.is_in, said[0], tuple(said[1:]), by_target)


def require_labels(column: str, by_target: Mapping[str, TaskLabels]) -> None:
    """It is an error if no target has any."""
    reasons = {target: labels.why_unknown for target, labels in by_target.items() if labels.why_unknown}
    if reasons and len(reasons) == len(by_target):
        raise UsageError(
            f"{column} is read from weekly or daily observations, and cannot be worked out for "
            f"{inferred_findings.why_unknown(reasons)}. Use another column."
        )


def _about_trends(by_target: Mapping[str, TaskLabels]) -> list[Finding]:
    revised = [target for target, labels in by_target.items() if labels.n_rounds_revised]
    in_part = [target for target in revised if by_target[target].n_rounds_as_known]
    wholly = [target for target in revised if target not in in_part]
    said = []
    if wholly:
        said.append(inferred_findings.trend_from_revised_truth(wholly))
    if in_part:
        said.append(inferred_findings.trend_partly_from_revised_truth(in_part))
    return said or [inferred_findings.trend_as_known()]


def _model_column(store: Store, column: str) -> Inferred:
    described = model_values(store, column)
    return Inferred(
        expr=pl.col("model").replace_strict(described.by_model, default=None, return_dtype=pl.String),
        values=["false", "true"] if column in MODEL_FLAGS else sorted(set(described.by_model.values())),
        among=partial(_of_models_with, described.by_model),
        finding=described.findings[0],
        details=tuple(described.findings[1:]),
    )


def _of_models_with(by_model: Mapping[str, str], values: list[str]) -> pl.Expr:
    """`NA` stands for no value, unless a model has that very one."""
    matches = pl.col("model").is_in([model for model, value in by_model.items() if value in values])
    if "NA" in values and "NA" not in by_model.values():
        return matches | ~pl.col("model").is_in(list(by_model))
    return matches
