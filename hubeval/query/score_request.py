"""Which scores to read or compute for a selection, checked against what its output types offer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import polars as pl

from hubeval.errors import UsageError, some, suggest
from hubeval.notices import say
from hubeval.options.shared import ScoreQuery
from hubeval.query.offsets import DEFAULT_OFFSET, declared_shares
from hubeval.query.on_request import on_request, weighted_main
from hubeval.query.score_cache import Task
from hubeval.query.scored import Scored, meeting_score_conditions
from hubeval.query.selection import Selection
from hubeval.schema.columns import OUTPUT_TYPES, coverage_percent
from hubeval.scoring.metric import JOINT
from hubeval.scoring.registry import metric_names
from hubeval.scoring.settings import NATURAL_ONLY, Settings
from hubeval.wording.findings import query as findings

# The scores of a whole part on one scale, whatever is selected.
PartScores = tuple[Task, pl.LazyFrame]


@dataclass(frozen=True)
class ScoreRequest:
    selection: Selection
    output_types: list[str]
    scales: list[str]
    # The metrics that were asked for, if any, and all that the result has.
    metrics: list[str]
    available: list[str]
    # The intervals whose coverage was asked for, in per cent.
    coverage: list[float]
    # The metrics that are computed only on request, and their threshold.
    extra: tuple[str, ...]
    threshold: float | None
    # Whether those two are what the store's scores were computed with.
    extra_as_stored: bool
    # The log scale's offset: by target, and for any other target. None stands for the store's.
    offsets: Mapping[str, float]
    offset: float | None

    @classmethod
    def of(
        cls,
        selection: Selection,
        options: ScoreQuery,
        scales: list[str],
        metrics: Sequence[str],
        also: Sequence[str],
        offsets: Mapping[str, float] | None,
        joint: bool,
    ) -> "ScoreRequest":
        """The arguments are those of `select_scores`. `joint` is whether samples are scored jointly."""
        store = selection.store
        output_types = [options.as_] if options.as_ else selection.output_types
        named = [*metrics, *also, *(condition.column for condition in selection.score_conditions)]
        coverage = [percent for percent in map(coverage_percent, named) if percent is not None and 0 < percent < 100]
        extra, threshold = on_request(store, options, named)
        offered = _offered_metrics(selection, output_types, coverage, joint, extra)
        available = list(dict.fromkeys([*weighted_main(options, output_types), *offered]))
        _require_metrics(named, available, output_types)
        if not any(Settings(scale).applies_to(output_type) for scale in scales for output_type in output_types):
            raise UsageError(NATURAL_ONLY.format(some(output_types)))
        if "log" in scales and options.offset is None:
            _say_default_offset(selection, has_offsets=offsets is not None)
        return cls(
            selection=selection,
            output_types=list(output_types),
            scales=scales,
            metrics=list(metrics),
            available=available,
            coverage=coverage,
            extra=extra,
            threshold=threshold,
            extra_as_stored=(extra, threshold) == on_request(store, ScoreQuery()) and not options.as_,
            offsets=offsets or {},
            offset=options.offset,
        )

    def adjusted(self, settings: Settings, target: str = "") -> Settings:
        """The store's settings, with what this request changes. Stored scores serve if it changes nothing."""
        offset = self.offsets.get(target, self.offset)
        if offset is not None and settings.scale == "log":
            settings = replace(settings, offset=offset)
        settings = settings.covering(self.coverage)
        if self.extra_as_stored:
            return settings
        return replace(settings, extra=self.extra, threshold=self.threshold)

    def result(self, of_parts: Sequence[PartScores] = (), of_selection: Sequence[pl.LazyFrame] = ()) -> Scored:
        """From the scores of whole parts, and those that were computed for just the selected forecasts."""
        selection = self.selection
        if not of_parts and not of_selection:
            raise selection.nothing_scored()
        every_row = _concat(selection, [rows for _, rows in of_parts], of_selection)
        # No rows, but every column, so that a metric which some files lack is null there.
        blank = pl.LazyFrame(schema=dict.fromkeys(self.available, pl.Float64()) | dict(every_row.collect_schema()))

        def of_files(labels: Mapping[str, str]) -> pl.LazyFrame:
            matching = [rows for task, rows in of_parts if labels.items() <= _labels(task).items()]
            return meeting_score_conditions(selection, _concat(selection, matching, [*of_selection, blank]))

        rows = meeting_score_conditions(selection, pl.concat([every_row, blank], how="diagonal"))
        return Scored(selection, rows, list(self.metrics or self.available), self.scales, self.output_types, of_files)


def _offered_metrics(
    selection: Selection, output_types: Sequence[str], coverage: Sequence[float], joint: bool, extra: Sequence[str]
) -> list[str]:
    percents = sorted({*selection.store.manifest.scoring.get("coverage", []), *coverage})
    names: list[str] = []
    for output_type in output_types:
        ordered = output_type != "pmf" or all("levels" in part.columns for part in selection.parts_of([output_type]))
        scored_as = JOINT if output_type == "sample" and joint else output_type
        names += metric_names(scored_as, coverage=percents, ordered=ordered, extra=extra)
    return list(dict.fromkeys(names))


def _require_metrics(named: Sequence[str], available: Sequence[str], output_types: Sequence[str]) -> None:
    unknown = [name for name in named if name not in (*available, "scale")]
    if not unknown:
        return
    name = unknown[0]
    other_types = [output_type for output_type in OUTPUT_TYPES if name in metric_names(output_type, extra=[name])]
    if name in metric_names(JOINT):
        remedy = "It scores groups of forecasts, so do not combine it with scores of single forecasts."
    elif other_types:
        remedy = f"It is for {some(other_types)} forecasts: use --where output_type=NAME or --by output_type."
    else:
        remedy = suggest(name, available)
    raise UsageError(f"{name} is not a score for {some(output_types)} forecasts. {remedy}")


def _say_default_offset(selection: Selection, has_offsets: bool) -> None:
    """A caller that has offsets by target has already allowed for shares."""
    store = selection.store
    if store.log_offset != DEFAULT_OFFSET:
        say(findings.stored_offset_used(store.log_offset))
    elif not has_offsets:
        shares = declared_shares(store, (part.target_type for part in selection.parts))
        if shares:
            say(findings.offset_large_for_shares(shares))


def _concat(
    selection: Selection, of_parts: Sequence[pl.LazyFrame], of_selection: Sequence[pl.LazyFrame]
) -> pl.LazyFrame:
    restricted = [selection.restrict(pl.concat(of_parts, how="diagonal"))] if of_parts else []
    return pl.concat([*restricted, *of_selection], how="diagonal")


def _labels(task: Task) -> dict[str, str]:
    part, settings = task
    return {"output_type": part.output_type, "target_type": part.target_type, "scale": settings.scale}
