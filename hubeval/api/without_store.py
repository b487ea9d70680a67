"""Steps on frames. A frame goes into a store that lasts for the call, so the commands' own code does the work."""

import logging
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import polars as pl

from hubeval.api.signatures import reading_options
from hubeval.errors import DataError, UsageError, suggest
from hubeval.files.frames import as_polars, parquet_bytes
from hubeval.ingestion.frames import Frames
from hubeval.ingestion.given_scores import holds_scores, store_scores
from hubeval.notices import each_finding_once, logger, say
from hubeval.options.base import Options, build, describe
from hubeval.options.choices import PLOT_KINDS
from hubeval.options.data import ExportOptions, IngestOptions, ReadOptions
from hubeval.options.derive import DeriveOptions
from hubeval.options.drawing import PlotOptions
from hubeval.options.shared import ScoreQuery
from hubeval.output.guard import protecting
from hubeval.output.result import Result
from hubeval.output.writing import write_table
from hubeval.schema.conditions import listed
from hubeval.schema.findings import Severity
from hubeval.scoring.registry import is_metric
from hubeval.steps.registry import STEPS, Step
from hubeval.store.store import reading, writing
from hubeval.store.truth_priority import observation_files
from hubeval.wording.findings import scoring as findings

# The steps that can work on scores alone.
_STEPS_ON_SCORES = ("summarise", "pairwise", "leaderboard", "stability", "plot")


@each_finding_once()
def run(
    step: Step,
    frames: Sequence[Any],
    truth: Sequence[Any],
    given: dict[str, Any],
    answer: Callable[[Options, Result], Any],
    inputs: Sequence[Any] = (),
) -> Any:
    """`given` holds the options by name. `answer` turns the step's result into what the caller gets.

    `inputs` are further frames, which the step itself takes.
    """
    tables = [as_polars(frame) for frame in frames]
    observations = [parquet_bytes(as_polars(frame)) for frame in truth]
    if step.name == "ingest":
        return _ingest(tables, observations, build(IngestOptions, given)).frame()
    if given.pop("store", None) is not None:
        raise UsageError(f"{step.name} takes a frame or a store. To have both, call hubeval.ingest(frame, store=...).")
    _check_names(step, given)
    for_ingest = {spec.name: given.pop(spec.name) for spec in reading_options(step) if spec.name in given}
    with TemporaryDirectory(prefix="hubeval-") as folder:
        store = Path(folder)
        options = build(step.options, given | {"store": store})
        if all(map(holds_scores, tables)) and not for_ingest.get("column"):
            if truth:
                for_ingest["truth"] = truth
            options = _store_scores(step, options, tables, store, for_ingest)
            truth_files: Sequence[Path] = ()
        else:
            ingest_options = build(IngestOptions, for_ingest | {"store": store})
            truth_files = ingest_options.truth
            _ingest(tables, observations, ingest_options)
            _require_truth(step, store)
        with protecting(options, truth_files):
            if isinstance(options, DeriveOptions) and not given.get("compare"):
                step.execute(replace(options, output=None), *inputs)
                return _derived_forecasts(store, options.output)
            table = answer(options, step.execute(options, *inputs))
        if step.name == "score":
            _warn_of_unobserved(store)
            return _without_empty_columns(table)
        return table


def _check_names(step: Step, names: Collection[str]) -> None:
    known = {spec.name for spec in (*describe(step.options), *reading_options(step))}
    # `from_` and `as_` may come without their underscore.
    unknown = [name for name in names if name not in known and f"{name.rstrip('_')}_" not in known]
    if unknown:
        raise UsageError(f"there is no option {min(unknown)!r}. {suggest(min(unknown), known)}")


def _ingest(tables: Sequence[pl.DataFrame], truth: Sequence[bytes], options: IngestOptions) -> Result:
    if any(map(holds_scores, tables)) and not options.column:
        raise UsageError("this frame holds scores, and forecasts are needed. Give the frame that was scored.")
    frames = Frames([parquet_bytes(table) for table in tables], truth)
    result = STEPS["ingest"].execute(options, frames)
    if not logger.isEnabledFor(logging.INFO):
        _warn_of_inferences(frames, options.store)
    return result


def _warn_of_inferences(frames: Frames, store: Path | None) -> None:
    """By default Python shows only warnings, and how a frame was read must be seen."""
    with reading(store) as opened:
        inferred = [finding for source in frames.among(opened) for finding in source.inferred]
    for finding in inferred:
        if finding.severity is not Severity.DETAIL:
            logger.warning(str(finding), extra={"finding": finding})


def _require_truth(step: Step, store: Path) -> None:
    with reading(store) as opened:
        observed = observation_files(opened.ingested) or any(part.scoreable for part in opened.parts)
    if not observed and step.name not in ("ensemble", "export", "status", "plot"):
        raise DataError("no forecast in the frame has an observation. Add the column `observed`, or give truth=.")


def _store_scores(
    step: Step, options: Options, tables: Sequence[pl.DataFrame], store: Path, for_ingest: dict[str, Any]
) -> Options:
    """Put frames of scores into the store. Returns the options, with a scale that the frames have."""
    if step.name not in _STEPS_ON_SCORES or _plots_forecasts(options) or not isinstance(options, ScoreQuery):
        raise UsageError(
            f"this frame holds scores, and this {step.name} needs forecasts. Give the frame that was scored."
        )
    unit = build(ReadOptions, {"unit": for_ingest.pop("unit", None)}).unit
    too_late = [*for_ingest, *(name for name in ("offset", "threshold", "as_") if getattr(options, name) is not None)]
    if too_late:
        raise UsageError(
            f"this frame is already scored, so {too_late[0]} can change nothing. Give it with the forecasts."
        )
    with writing(store, create=True) as opened:
        scales: Sequence[Any] = store_scores(opened, pl.concat(tables, how="diagonal_relaxed"), unit)
    if options.scale or any(condition.column == "scale" for condition in options.conditions()):
        return options
    return replace(options, scale=("natural",) if "natural" in scales else tuple(scales))


def _plots_forecasts(options: Options) -> bool:
    """Whether it is a kind of plot that is drawn from forecasts, and not from their scores."""
    return isinstance(options, PlotOptions) and not {"metric", "shares"} & set(PLOT_KINDS[options.kind].takes)


def _warn_of_unobserved(store: Path) -> None:
    with reading(store) as opened:
        n_unobserved = sum(part.rows - part.scoreable for part in opened.parts)
    if n_unobserved:
        say(findings.frame_forecasts_unobserved(n_unobserved))


def _without_empty_columns(scores: pl.DataFrame) -> pl.DataFrame:
    """A metric stays even if it is empty."""
    return scores.select(column.name for column in scores if is_metric(column.name) or column.count())


def _derived_forecasts(store: Path, output: Path | None) -> pl.DataFrame:
    """The forecasts that a step has made, in the form that every step takes."""
    with reading(store) as opened:
        where = (f"model={listed(opened.derived_models)}",)
    table = STEPS["export"].execute(ExportOptions(table="forecasts", store=store, where=where)).frame()
    assert table is not None
    table = table.select(column.name for column in table if column.count())
    if output:
        write_table(table, output)
    return table
