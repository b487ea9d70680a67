"""Steps on frames. A frame goes into a store that lasts for the call, so the commands' own code does the work."""

import logging
from collections.abc import Callable, Sequence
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
from hubeval.notices import count, logger, warn
from hubeval.options.base import Options, build, describe
from hubeval.options.choices import PLOT_KINDS
from hubeval.options.data import ExportOptions, IngestOptions, ReadOptions
from hubeval.options.derive import DeriveOptions
from hubeval.options.drawing import PlotOptions
from hubeval.options.shared import ScoreQuery
from hubeval.options.where import listed
from hubeval.output.guard import protecting
from hubeval.output.result import Result
from hubeval.output.writing import write_table
from hubeval.scoring.registry import is_metric
from hubeval.steps.registry import STEPS, Step
from hubeval.store.store import reading, writing
from hubeval.store.truth_priority import observation_files

# Those that need no more than scores.
_OF_SCORES = ("summarise", "pairwise", "leaderboard", "stability", "plot")


def run(
    step: Step,
    frames: Sequence[Any],
    truth: Sequence[Any],
    given: dict[str, Any],
    answer: Callable[[Options, Result], Any],
) -> Any:
    tables, observations = list(map(as_polars, frames)), [parquet_bytes(as_polars(frame)) for frame in truth]
    if step.name == "ingest":
        return _ingest(tables, observations, build(IngestOptions, given)).frame()
    if given.pop("store", None) is not None:
        raise UsageError(f"{step.name} takes a frame or a store. To have both, call hubeval.ingest(frame, store=...).")
    own, reads = ({spec.name for spec in specs} for specs in (describe(step.options), reading_options(step)))
    for name in sorted({key for key in given if key.rstrip("_") + "_" not in own} - own - reads)[:1]:
        raise UsageError(f"there is no option {name!r}. {suggest(name, own | reads)}")
    read = {name: given.pop(name) for name in reads if name in given}
    with TemporaryDirectory(prefix="hubeval-") as folder:
        options = build(step.options, given | {"store": (store := Path(folder))})
        if all(map(holds_scores, tables)) and not read.get("column"):
            options = _for_scores(step, options, tables, store, read | ({"truth": True} if truth else {}))
            truth_files: Sequence[Path] = ()
        else:
            ingest_options = build(IngestOptions, read | {"store": store})
            truth_files = ingest_options.truth
            _ingest(tables, observations, ingest_options)
            _require_truth(step, store)
        with protecting(options, truth_files):
            if isinstance(options, DeriveOptions) and not given.get("compare"):
                step.execute(replace(options, output=None))
                return _derived(store, options.output)
            table = answer(options, step.execute(options))
        return _scores(table, store) if step.name == "score" else table


def _ingest(tables: Sequence[pl.DataFrame], truth: Sequence[bytes], options: IngestOptions) -> Result:
    if any(map(holds_scores, tables)) and not options.column:
        raise UsageError("this frame holds scores, and forecasts are needed. Give the frame that was scored.")
    frames = Frames(list(map(parquet_bytes, tables)), truth)
    result = STEPS["ingest"].execute(options, frames)
    if not logger.isEnabledFor(logging.INFO):  # Python shows only warnings, and what was inferred must be seen.
        with reading(options.store) as store:
            for text in dict.fromkeys(str(remark) for source in frames.among(store) for remark in source.inferred):
                warn(text)
    return result


def _require_truth(step: Step, store: Path) -> None:
    with reading(store) as opened:
        observed = observation_files(opened.ingested) or any(part.scoreable for part in opened.parts)
    if not observed and step.name not in ("ensemble", "export", "status", "plot"):
        raise DataError("no forecast in the frame has an observation. Add the column `observed`, or give truth=.")


def _for_scores(
    step: Step, options: Options, tables: Sequence[pl.DataFrame], store: Path, read: dict[str, Any]
) -> Options:
    curves = isinstance(options, PlotOptions) and not {"metric", "shares"} & set(PLOT_KINDS[options.kind].takes)
    if step.name not in _OF_SCORES or curves or not isinstance(options, ScoreQuery):
        raise UsageError(
            f"this frame holds scores, and this {step.name} needs forecasts. Give the frame that was scored."
        )
    unit = build(ReadOptions, {"unit": read.pop("unit", None)}).unit
    for name in [*read, *(name for name in ("offset", "threshold", "as_") if getattr(options, name) is not None)]:
        raise UsageError(f"this frame is already scored, so {name} can change nothing. Give it with the forecasts.")
    with writing(store, create=True) as opened:
        scales = store_scores(opened, pl.concat(tables, how="diagonal_relaxed"), unit)
    chosen = options.scale or any(each.column == "scale" for each in options.conditions())
    return options if chosen else replace(options, scale=("natural",) if "natural" in scales else tuple(scales))  # type: ignore[arg-type]


def _scores(table: pl.DataFrame, store: Path) -> pl.DataFrame:
    """Without the columns that describe nothing."""
    with reading(store) as opened:
        if waiting := sum(part.rows - part.scoreable for part in opened.parts):
            warn(f"left out {count(waiting, 'forecast')} with no observation.")
    return table.select(each.name for each in table if is_metric(each.name) or each.null_count() < table.height)


def _derived(store: Path, output: Path | None) -> pl.DataFrame:
    """The forecasts that a step has made, in the form that every step takes."""
    with reading(store) as opened:
        where = (f"model={listed(opened.derived_models)}",)
    table = STEPS["export"].execute(ExportOptions(table="forecasts", store=store, where=where)).frame()
    assert table is not None
    table = table.select(each.name for each in table if each.count())
    if output:
        write_table(table, output)
    return table
