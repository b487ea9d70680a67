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
from hubeval.sources.tables.subjects import refuse_truth_of_several_diseases
from hubeval.sources.truth.matching import NO_LIKENESS, likeliest
from hubeval.sources.truth.snapshot_dates import day_in
from hubeval.sources.truth.snapshot_names import newest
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
    weeks_ahead = list(filter(is_weeks_ahead, known))
    if weeks_ahead and len(unnamed) and not options.truth_target:
        reading.tell(findings.truth_shared_by_horizons(weeks_ahead))
        is_unnamed = pl.col("_file").is_in(unnamed.implode())
        series = rows.filter(is_unnamed)
        by_target = (series.with_columns(target_type=pl.lit(name)) for name in weeks_ahead)
        return pl.concat([rows.filter(~is_unnamed), *by_target])
    given = _given_targets([reading.files[number] for number in unnamed], options)
    if unnamed.is_empty():
        return rows
    if known == [UNNAMED_TARGET] and not given and not options.same_target:
        refuse_truth_of_several_diseases([reading.files[number] for number in unnamed.sort()])
    names: list[str | None] = [None] * len(reading.files)
    for number in unnamed.sort():
        file = reading.files[number]
        names[number] = given.get(file.path) or _target_of(reading, file, rows.filter(_file=number), targets)
    return rows.with_columns(pl.col("target_type").fill_null(reading.per_file(names)))


def _given_targets(unnamed: Sequence[InputFile], options: IngestOptions) -> dict[str, str]:
    """By a file's path. One target is for all. Several go in order with each `--truth`, or each that needs one."""
    targets = options.truth_target
    if len(targets) < 2:
        return {file.path: target for file in unnamed for target in targets}
    files = []
    for given in options.truth:
        files.append([file.path for file in unnamed if Path(file.path).resolve().is_relative_to(given.resolve())])
    if len(files) != len(targets):
        files = [paths for paths in files if paths]
    if len(files) != len(targets):
        raise UsageError(
            f"--truth-target is given {len(targets)} times, for {count(len(files), '--truth file')} without a target "
            "column. Give one for each, in the same order."
        )
    return {path: target for paths, target in zip(files, targets, strict=True) for path in paths}


def _target_of(reading: Reading, file: InputFile, rows: pl.DataFrame, targets: Sequence[Target]) -> str:
    known = [target.name for target in targets]
    stem = DATA_SUFFIX.sub("", file.name.rpartition("/")[2])
    classic = truth_name(stem)
    if classic is not None:
        return classic.target
    if len(known) < 2:
        return next(iter(known), UNNAMED_TARGET)
    likely, likeness = likeliest(stem, rows, targets)
    if len(likely) != 1:
        raise UsageError(
            f"{file.name} has no target column, and the forecasts are for {some(known)}. Name the "
            "file's target with --truth-target, or name its target column with --column target=NAME."
        )
    # The snapshots of a file would only repeat it.
    if not day_in(file.name) or file.name in newest(other.name for other in reading.files):
        reading.tell(findings.truth_target_guessed(likely[0], Path(file.name).name, likeness != NO_LIKENESS))
    return likely[0]
