"""The scores of a selection: from the store where they are up to date, else computed."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import polars as pl

from hubeval.errors import DataError, UsageError, some, suggest
from hubeval.notices import count, note, warn
from hubeval.options.shared import ScoreQuery
from hubeval.parallel.workers import map_partitions
from hubeval.query import score_cache
from hubeval.query.conditions import condition_expr
from hubeval.query.converted import converted_pieces
from hubeval.query.group_scores import asks_for_compositions, composition_scores, compositions, joint_scores
from hubeval.query.offsets import declared_shares
from hubeval.query.on_request import on_request, weighted_main
from hubeval.query.score_cache import Task, compute_scores, is_stored, settings_for, tasks_for
from hubeval.query.selection import Selection
from hubeval.query.sets import select
from hubeval.schema.columns import OUTPUT_TYPES, SCALES, coverage_percent
from hubeval.schema.findings import Finding
from hubeval.scoring.metric import JOINT
from hubeval.scoring.registry import metric_names
from hubeval.scoring.score import score_forecasts
from hubeval.scoring.settings import NATURAL_ONLY, Settings
from hubeval.store.store import Store
from hubeval.store.tables import partition_columns, scan

Adjust = Callable[[Settings, str], Settings]
Frame = TypeVar("Frame", pl.DataFrame, pl.LazyFrame)


@dataclass(frozen=True)
class Scored:
    selection: Selection
    # One row a forecast that has an observation, and scale, in no particular order. Scores may be null.
    rows: pl.LazyFrame
    # Those asked for, else all. The first is the one to rank by.
    metrics: list[str]
    scales: list[str]
    output_types: list[str]
    # Gives the rows of those files that may have some labels, where `rows` come from a choice of the store's files.
    of_files: Callable[[Mapping[str, str]], pl.LazyFrame] | None = None

    def only(self, **labels: str) -> pl.LazyFrame:
        """The rows of one `target_type`, `output_type` or `scale`. No other files are read."""
        return (self.of_files(labels) if self.of_files else self.rows).filter(**labels)

    @property
    def strata(self) -> list[str]:
        """The columns to always group by, because scores of different scales or output types are never averaged."""
        return [
            name for name, values in (("output_type", self.output_types), ("scale", self.scales)) if len(values) > 1
        ]

    def collect(self, columns: Sequence[str], metrics: Sequence[str] | None = None) -> pl.DataFrame:
        """These columns and metrics, for the forecasts that have a score in any of the metrics. Never empty."""
        metrics = list(self.metrics if metrics is None else metrics)
        return self._having(self.rows.select(list(dict.fromkeys([*columns, *metrics]))).collect(), metrics)

    def stream(self) -> pl.LazyFrame:
        """As `collect`, with every column, but not held."""
        return self._having(self.rows, self.metrics)

    def _having(self, rows: Frame, metrics: Sequence[str]) -> Frame:
        """Those of the rows that have a score in any of the metrics. This tells of the others."""
        chosen, scored = rows.lazy().select(pl.len(), pl.col(metrics[0]).count()).collect().row(0)
        if not chosen:
            raise self.selection.nothing_scored()
        if scored < chosen:
            rows = rows.filter(pl.any_horizontal(pl.col(metrics).is_not_null()))
            scored = rows.lazy().select(pl.len()).collect().item()
        which, cause = metrics[0] if len(metrics) == 1 else "score", _why_null(self.scales, metrics)
        if not scored:
            raise DataError(f"none of the {count(chosen, 'forecast')} chosen has any {which}: {cause}.")
        if scored < chosen:
            warn(f"left out {count(chosen - scored, 'forecast')} with no {which}: {cause}.")
        return rows


def _why_null(scales: Sequence[str], metrics: Sequence[str]) -> str:
    causes = [f"a negative value has no {scale}" for scale in scales if scale in ("log", "sqrt")]
    causes += ["the population is not known"] if "per_100k" in scales else []
    causes += (
        ["the score is not defined for the forecast"]
        if metrics[0] not in (metric_names(kind)[0] for kind in OUTPUT_TYPES)
        else []
    )
    return ", or ".join(causes) or "the score is not defined for the forecast"


def chosen_scales(selection: Selection, asked: Sequence[str]) -> list[str]:
    """The scales of `--scale`, narrowed or chosen by `--where scale=...`."""
    conditions = [c for c in selection.score_conditions if c.column == "scale"]
    scales = pl.DataFrame({"scale": list(asked or (SCALES if conditions else SCALES[:1]))})
    for condition in conditions:
        scales = scales.filter(condition_expr(condition, pl.String(), lambda: SCALES))
    if scales.is_empty():
        raise UsageError(f"--where {conditions[0]} leaves no scale. Choose scales with --scale.")
    return scales["scale"].to_list()


def cautions_for(selection: Selection) -> list[Finding]:
    """What ingest found doubtful about these targets. Where none has scores, an error will say why."""
    targets = {part.target_type for part in selection.parts}
    scored = any(part.scoreable for part in selection.parts)
    return [each for each in selection.store.manifest.cautions if scored and each.concerns(targets)]


def select_scores(
    store: Store,
    options: ScoreQuery,
    by: Sequence[str] = (),
    metrics: Sequence[str] = (),
    *,
    every_type: bool = False,
    offsets: Mapping[str, float] | None = None,
    also: Sequence[str] = (),
) -> Scored:
    """The scores that the options choose. `by` and `metrics` are checked against what there is.

    `offsets` are those of the log scale, for the targets that have their own. `also` are metrics to give beside all.
    """
    selection = select(store, options, by=by)
    selection.require_columns(by, "--by", also=["scale"])
    for caution in cautions_for(selection):
        warn(str(caution))
    if given := store.manifest.scoring.get("given"):
        return _as_given(selection if every_type else selection.main_type(metrics), options, metrics, given)
    joint = store.manifest.scoring.get("joint_across", []) if not options.as_ else []
    if not options.as_ and asks_for_compositions(selection, metrics, joint):
        return _of_compositions(selection, options, metrics)
    if not metrics and compositions(selection):
        note("Each share is scored by itself. To score them together: --metric brier_score or energy_score.")
    if set(metrics) & set(metric_names(JOINT)) and not joint:
        raise UsageError(
            f"--metric {metrics[0]} scores joint samples. First run `hubeval score --joint-across location`."
        )
    joint = joint if set(metrics) <= set(metric_names(JOINT)) and options.threshold is None else []
    if not options.as_ and not every_type:
        selection = selection.main_type(["crps"] if joint else metrics)
    kinds = [options.as_] if options.as_ else selection.output_types
    scales = chosen_scales(selection, options.scale)
    named = [*metrics, *also, *(c.column for c in selection.score_conditions)]
    asked = [percent for name in named if (percent := coverage_percent(name)) is not None and 0 < percent < 100]
    extra, threshold = on_request(store, options, named)
    available = _metrics(selection, kinds, asked, bool(joint), extra)
    available = list(dict.fromkeys([*weighted_main(options, kinds), *available]))
    for name in named:
        if name not in (*available, "scale"):
            remedy = suggest(name, available)
            if name in metric_names(JOINT):
                remedy = "It scores groups of forecasts, so do not combine it with scores of single forecasts."
            elif others := [kind for kind in OUTPUT_TYPES if name in metric_names(kind, extra=[name])]:
                remedy = f"It is for {some(others)} forecasts: use --where output_type=NAME or --by output_type."
            raise UsageError(f"{name} is not a score for {some(kinds)} forecasts. {remedy}")
    if not any(Settings(scale).applies_to(kind) for scale in scales for kind in kinds):
        raise UsageError(NATURAL_ONLY.format(some(kinds)))

    as_stored = (extra, threshold) == on_request(store, ScoreQuery()) and not options.as_

    def adjusted(settings: Settings, target: str = "") -> Settings:
        given = (offsets or {}).get(target, options.offset)
        offset = given if given is not None and settings.scale == "log" else settings.offset
        settings = replace(settings, offset=offset).covering(asked)
        return settings if as_stored else replace(settings, extra=extra, threshold=threshold)

    if "log" in scales and options.offset is None and (offset := store.log_offset) != 1:
        note(f"The log scale is log(x + {offset:g}), as last scored.")
    elif "log" in scales and options.offset is None and offsets is None:
        shares = declared_shares(store, (part.target_type for part in selection.parts))
        if shares:
            note(f"The log scale is log(x + 1), and 1 may be too large for the shares of {some(shares)}. See --offset.")
    stored: list[tuple[Task, pl.LazyFrame]] = []
    if options.as_:
        computed = _converted(selection, options.as_, scales, adjusted)
    else:
        marginal = [kind for kind in kinds if not (joint and kind == "sample")]
        tasks = [
            (part, adjusted(s, part.target_type)) for part, s in tasks_for(store, selection.parts_of(marginal), scales)
        ]
        stored, computed = _stored(store, tasks), []
        if len(marginal) < len(kinds):
            computed = joint_scores(selection, joint, [adjusted(Settings(s, store.log_offset)) for s in scales])
    if not stored and not computed:
        raise selection.nothing_scored()

    every = _together(selection, [rows for _, rows in stored], computed)
    # No rows, but every column: a metric that none of some files has is null there.
    blank = pl.LazyFrame(schema=dict.fromkeys(available, pl.Float64()) | dict(every.collect_schema()))

    def of_files(labels: Mapping[str, str]) -> pl.LazyFrame:
        files = [rows for task, rows in stored if labels.items() <= _labels(task).items()]
        return _meeting(selection, _together(selection, files, [*computed, blank]))

    rows = _meeting(selection, pl.concat([every, blank], how="diagonal"))
    return Scored(selection, rows, list(metrics or available), scales, list(kinds), of_files)


def _together(selection: Selection, files: list[pl.LazyFrame], computed: list[pl.LazyFrame]) -> pl.LazyFrame:
    """Files hold the scores of whole parts. The others were computed for the selection."""
    chosen = [selection.restrict(pl.concat(files, how="diagonal"))] if files else []
    return pl.concat([*chosen, *computed], how="diagonal")


def _labels(task: Task) -> dict[str, str]:
    part, settings = task
    return {"output_type": part.output_type, "target_type": part.target_type, "scale": settings.scale}


def _as_given(selection: Selection, options: ScoreQuery, metrics: Sequence[str], given: list[str]) -> Scored:
    """Of a store that was made from scores, and has no forecasts to compute others from."""
    scales, store = chosen_scales(selection, options.scale), selection.store
    named = [*metrics, *options.named_metrics(), *(each.column for each in selection.score_conditions)]
    for name in (name for name in named if name not in (*given, "scale")):
        raise UsageError(f"the frame has no {name} scores. Give the forecasts instead, or score them so.")
    if not selection.parts:
        raise selection.empty()
    tasks = [(part, Settings(scale)) for part in selection.parts for scale in scales if scale in part.scores]
    if not tasks:
        raise UsageError(f"the frame has no scores on the {scales[0]} scale. Give the forecasts instead.")
    scales = [scale for scale in scales if any(scale == settings.scale for _, settings in tasks)]
    rows = _meeting(selection, selection.restrict(pl.concat(_scanned(store, tasks), how="diagonal")))
    counts = rows.select(pl.col(given).count()).collect().row(0, named=True)
    usual = metric_names(*selection.output_types, ordered=bool(counts.get("rps")))
    present = sorted(filter(counts.get, given), key=lambda name: [*usual, name].index(name)) or given
    return Scored(selection, rows, list(metrics or present), scales, selection.output_types)


def _meeting(selection: Selection, rows: pl.LazyFrame) -> pl.LazyFrame:
    conditions = (each for each in selection.score_conditions if each.column != "scale")
    return rows.filter(True, *(condition_expr(each, pl.Float64(), list) for each in conditions))


def _of_compositions(selection: Selection, options: ScoreQuery, metrics: Sequence[str]) -> Scored:
    """Models that gave means and models that gave samples are scored alike, so they are one output type here."""
    if chosen_scales(selection, options.scale) != ["natural"]:
        raise UsageError(f"--metric {metrics[0]} scores shares on the natural scale only. Leave out --scale.")
    if wrong := [each for each in selection.score_conditions if each.column not in ("scale", *metrics)]:
        raise UsageError(f"--where {wrong[0]}: a composition has only the scores that --metric names. Leave it out.")
    selection = replace(selection, parts=compositions(selection))
    if not (frames := composition_scores(selection, metrics)):
        raise selection.nothing_scored()
    rows = _meeting(selection, pl.concat(frames, how="diagonal"))
    return Scored(selection, rows, list(metrics), ["natural"], selection.output_types[:1])


def _metrics(
    selection: Selection, kinds: Sequence[str], asked: Sequence[float], joint: bool, extra: Sequence[str]
) -> list[str]:
    percents = sorted({*selection.store.manifest.scoring.get("coverage", []), *asked})
    names: list[str] = []
    for kind in kinds:
        ordered = kind != "pmf" or all("levels" in part.columns for part in selection.parts_of([kind]))
        names += metric_names(
            JOINT if kind == "sample" and joint else kind, coverage=percents, ordered=ordered, extra=extra
        )
    return list(dict.fromkeys(names))


def _stored(store: Store, tasks: Sequence[Task]) -> list[tuple[Task, pl.LazyFrame]]:
    """Scores that were computed with the store's own settings are kept, where it can be written to."""
    due = score_cache.due_among(store, tasks)
    if due:
        keep = [(part, s) for part, s in due if s == settings_for(store, part, s.scale)]
        kept = bool(keep) and _try_to_keep(store, keep)
        scales = some(dict.fromkeys(settings.scale for _, settings in due))
        where = "" if kept else ", in memory only" + " (the store is read-only or locked)" * bool(keep)
        forecasts = sum({part.file: part.scoreable for part, _ in due}.values())
        note(f"Computed missing or stale scores ({scales}) for {count(forecasts, 'forecast')}{where}.")
    due = [task for task in due if not is_stored(task)]
    frames = [scores.lazy() for scores, _ in map_partitions(partial(compute_scores, store.folder), due, "Scoring")]
    ready = list(filter(is_stored, tasks))
    return list(zip(due + ready, frames + _scanned(store, ready), strict=True))


def _scanned(store: Store, tasks: Sequence[Task]) -> list[pl.LazyFrame]:
    return [
        scan(store, part.scores[s.scale].file).with_columns(**partition_columns(part), scale=pl.lit(s.scale))
        for part, s in tasks
    ]


def _try_to_keep(store: Store, tasks: Sequence[Task]) -> bool:
    before = [dict(part.scores) for part, _ in tasks]
    try:
        with store.try_writing() as writable:
            if writable:
                score_cache.update_scores(store, tasks)
    except OSError:  # A full disk is no reason to give no answer.
        for (part, _), scores in zip(tasks, before, strict=True):
            part.scores = scores
        return False
    return writable


def _converted(selection: Selection, kind: str, scales: Sequence[str], adjusted: Adjust) -> list[pl.LazyFrame]:
    coverage = tuple(selection.store.manifest.scoring.get("coverage", ()))
    offset = selection.store.log_offset
    return [
        score_forecasts(own, adjusted(Settings(scale, offset, coverage), str(target)))[0].lazy()
        for forecasts in converted_pieces(selection, kind)
        for scale in scales
        for (target,), own in forecasts.group_by("target_type", maintain_order=True)
    ]
