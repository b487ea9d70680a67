"""`hubeval.score(frame)`: scoring a table that is in memory, with no store."""

from pathlib import Path
from typing import Any

import polars as pl

from hubeval.errors import DataError, UsageError, suggest
from hubeval.files.inputs import InputFile
from hubeval.files.reading import Reading
from hubeval.files.rows import frame_rows
from hubeval.notices import count, note, warn
from hubeval.options.base import build, describe
from hubeval.options.data import IngestOptions, ReadOptions
from hubeval.options.evaluate import ScoreOptions
from hubeval.query.score_cache import warn_of_gaps
from hubeval.schema.frames import has_truth
from hubeval.schema.targets import Description
from hubeval.scoring.registry import is_metric, metric_names
from hubeval.scoring.score import score_forecasts
from hubeval.scoring.score_joint import score_joint
from hubeval.scoring.settings import NATURAL_ONLY, Settings
from hubeval.sources.tables.reader import Surroundings, read_table
from hubeval.sources.tables.shapes import table_shape
from hubeval.sources.truth.merge import mark_own, merge

_SCORING = ("scale", "offset", "coverage", "joint_across")


def score_frame(frame: Any, **given: Any) -> pl.DataFrame:
    """One row per scored forecast and scale. The frame is any single table that `ingest` reads, merged with truth.

    Takes `score`'s options scale, offset, coverage and joint_across, and those of `ingest` that say how to read.
    """
    if isinstance(frame, str | Path):
        raise UsageError("score takes a frame. For a file, call hubeval.ingest(path) and then hubeval.score().")
    options = build(ScoreOptions, {key: given.pop(key) for key in _SCORING if key in given})
    aggregates = build(IngestOptions, {"truth_aggregate": given.pop("truth_aggregate", ())}).aggregates()
    if unknown := set(given) - (known := {spec.name for spec in describe(ReadOptions)}):
        name = min(unknown)
        raise UsageError(
            f"scoring a frame has no option {name!r}. {suggest(name, [*known, *_SCORING, 'truth_aggregate'])}"
        )
    reading = Reading([InputFile("", "the frame")], build(ReadOptions, given))
    frame = frame.collect() if isinstance(frame, pl.LazyFrame) else pl.DataFrame(frame)
    table = read_table(reading, Surroundings(), frame_rows(reading, table_shape(reading.options.renames()), frame))
    if table is None or reading.bad or table.forecasts.is_empty():
        raise DataError("\n".join(map(str, reading.problems[:10])) or "the frame holds no forecasts.")
    for problem in reading.problems:
        warn(f"{problem}{' It was left out.' if problem.is_fault else ''}")
    forecasts = merge(mark_own(table.forecasts), [table.observations(reading, Description(), aggregates)], None)
    for remark in reading.remarks:
        note(remark.text)
    if not (scoreable := forecasts.select(has_truth().sum()).item()):
        raise DataError("no forecast in the frame has an observation. Add the column `observed`.")
    if scoreable < forecasts.height:
        warn(f"left out {count(forecasts.height - scoreable, 'forecast')} with no observation.")
    for name in options.joint_across:
        if name not in table.unit:
            raise UsageError(f"joint_across {name}: no such column identifies forecasts. {suggest(name, table.unit)}")
    found = []
    joint = pl.col("output_type") == "sample" if options.joint_across else pl.lit(False)
    for scale in options.scale:
        if options.joint_across:
            settings = Settings(scale, options.offset)
            found.append((scale, *score_joint(forecasts.filter(joint), table.unit, options.joint_across, settings)))
        for (kind, _), own in forecasts.filter(~joint).group_by("output_type", "target_type", maintain_order=True):
            values = own["values"].explode()
            settings = Settings(scale, options.offset, whole=(values == values.floor()).all()).covering(
                options.coverage
            )
            if settings.applies_to(kind):
                found.append((scale, *score_forecasts(own, settings)))
    if not found:
        raise UsageError(NATURAL_ONLY.format("these"))
    warn_of_gaps((scale, gaps) for scale, _, gaps in found)
    scores = pl.concat((each for _, each, _ in found), how="diagonal")
    described = [s.name for s in scores if not is_metric(s.name) and s.null_count() < scores.height]
    metrics = sorted(filter(is_metric, scores.columns), key=lambda name: [*metric_names(), name].index(name))
    return scores.sort("model", *table.unit, "output_type", "scale", nulls_last=True).select(*described, *metrics)
