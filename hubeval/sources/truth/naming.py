"""The target of a truth file that has no target column: as the user gives it, or as the file shows it."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from hubeval.errors import UsageError, some, suggest
from hubeval.files.inputs import DATA_SUFFIX, InputFile
from hubeval.files.reading import Reading
from hubeval.notices import count
from hubeval.options.data import IngestOptions
from hubeval.schema.columns import UNNAMED_TARGET
from hubeval.schema.targets import Target
from hubeval.sources.layouts.classic.names import truth_name
from hubeval.sources.tables.binned import is_weeks_ahead
from hubeval.sources.truth.copy_dates import day_in
from hubeval.sources.truth.copy_names import newest
from hubeval.sources.truth.matching import NO_LIKENESS, likeliest
from hubeval.wording.findings import truth as findings


def with_target(
    reading: Reading, rows: pl.DataFrame, targets: Sequence[Target], options: IngestOptions
) -> pl.DataFrame:
    """Give the rows of files that have no target column the target that they observe."""
    known = [target.name for target in targets]
    for name in options.truth_target:
        if known and name not in known:
            raise UsageError(f"--truth-target {name}: the forecasts have no such target. {suggest(name, known)}")
    unnamed = rows.group_by("_file").agg(pl.col("target_type").is_null().all()).filter("target_type")["_file"]
    if (ahead := list(filter(is_weeks_ahead, known))) and len(unnamed) and not options.truth_target:
        series = rows.filter(pl.col("_file").is_in(unnamed.implode()))
        reading.tell(findings.truth_shared_by_horizons(ahead))
        named = rows.filter(~pl.col("_file").is_in(unnamed.implode()))
        return pl.concat([named, *(series.with_columns(target_type=pl.lit(name)) for name in ahead)])
    given = _given_targets([reading.files[index] for index in unnamed], options)
    names: list[str | None] = [None] * len(reading.files)
    for index in unnamed.sort():
        file = reading.files[index]
        names[index] = given.get(file.path) or _target_of(reading, file, rows.filter(_file=index), targets)
    return rows.with_columns(pl.col("target_type").fill_null(reading.per_file(names))) if len(unnamed) else rows


def _given_targets(unnamed: Sequence[InputFile], options: IngestOptions) -> dict[str, str]:
    """By a file's path. One target is for all. Several go in order with each `--truth`, or each that needs one."""
    targets = options.truth_target
    if len(targets) < 2:
        return {file.path: target for file in unnamed for target in targets}
    files = [
        [f.path for f in unnamed if Path(f.path).resolve().is_relative_to(each.resolve())] for each in options.truth
    ]
    files = files if len(files) == len(targets) else list(filter(None, files))
    if len(files) != len(targets):
        raise UsageError(
            f"--truth-target is given {len(targets)} times, for {count(len(files), '--truth file')} without a target "
            "column. Give one for each, in the same order."
        )
    return {path: target for paths, target in zip(files, targets, strict=True) for path in paths}


def _target_of(reading: Reading, file: InputFile, rows: pl.DataFrame, targets: Sequence[Target]) -> str:
    known = [target.name for target in targets]
    stem = DATA_SUFFIX.sub("", file.name.rpartition("/")[2])
    if (classic := truth_name(stem)) is not None:
        return classic.target
    if len(known) < 2:
        return next(iter(known), UNNAMED_TARGET)
    found, likeness = likeliest(stem, rows, targets)
    if len(found) != 1:
        raise UsageError(
            f"{file.name} has no target column, and the forecasts are for {some(known)}. Name the "
            "file's target with --truth-target, or name its target column with --column target=NAME."
        )
    if not day_in(file.name) or file.name in newest(each.name for each in reading.files):
        reading.tell(findings.truth_target_guessed(found[0], Path(file.name).name, likeness != NO_LIKENESS))
    return found[0]
