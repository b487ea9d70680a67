"""`validate`: list everything that is wrong with a hub or with submissions, without a store."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path

import polars as pl

from hubeval.errors import UsageError
from hubeval.files.inputs import InputFile, data_stem, split_name, users_files
from hubeval.files.problems import LEVEL_SPELLING, PAST_CATEGORIES, Problem
from hubeval.files.reading import Reading
from hubeval.ingestion.index import Index
from hubeval.ingestion.shards import in_batches, likely_shards
from hubeval.ingestion.surveys import surveyed_submissions
from hubeval.ingestion.unreadable import each_cause_once, layout_advice, with_layout_advice
from hubeval.notices import say
from hubeval.options.base import build, describe
from hubeval.options.data import IngestOptions, ReadOptions, ValidateOptions
from hubeval.output.problems import NOTE_DISPLAY, PROBLEM_DISPLAY, verdict_table
from hubeval.output.result import Result
from hubeval.output.writing import json_text
from hubeval.parallel.processes import Processes
from hubeval.parallel.workers import map_partitions
from hubeval.schema.targets import Calendar
from hubeval.sources.layouts.base import Layout
from hubeval.sources.layouts.classic.forecasts import monday
from hubeval.sources.layouts.finder import HubFinder
from hubeval.sources.layouts.registry import is_hub, no_markers, open_hub
from hubeval.sources.locations import read_anomalies, read_locations
from hubeval.sources.tables.reader import Table, read_table
from hubeval.sources.tables.sheets import two_sheets
from hubeval.sources.tables.surroundings import Surroundings
from hubeval.sources.truth.reader import TruthReader
from hubeval.truth.archive import Archive
from hubeval.truth.combined import read_truth
from hubeval.wording.findings import sources as findings


def validate(options: ValidateOptions) -> Result:
    layout = options.layout
    if options.hub and not is_hub(options.hub, layout):
        raise UsageError(f"--hub {options.hub} is not a hub: {no_markers()}.")
    finder = HubFinder(layout, options.hub)
    problems: list[Problem] = []
    n_files = 0
    by_hub: dict[Path | None, list[InputFile]] = {}
    for path in options.paths:
        if finder.is_top(path):
            hub = open_hub(path, layout)
            groups = hub.submissions()
            files = [file for group in groups.values() for file in group]
            found = _once_if_unreadable(_submissions(hub, groups, options, whole=True), files, options)
            for problem in (*found, *hub.folder.problems):
                # A config describes the hub's present, so it cannot make the hub's past wrong.
                problems.append(replace(problem, severity="note") if problem.kind == PAST_CATEGORIES else problem)
            if not groups:
                problems.append(Problem(hub.forecast_folder, None, "empty", "it holds no forecast files.", "nothing"))
            n_files += len(files)
        else:
            for file in users_files([path]):
                by_hub.setdefault(options.hub or finder.hub_around(Path(file.path)), []).append(file)
    for root, files in by_hub.items():
        if root:
            problems += _single_files(open_hub(root, layout), files, options)
        else:
            problems += _once_if_unreadable(_table(files, options), files, options)
        n_files += len(files)
    problems = [
        replace(problem, severity="note") if problem.kind == LEVEL_SPELLING else problem for problem in problems
    ]
    table = verdict_table([problem for problem in problems if _is_listed(problem)])
    n_problems = table.filter(severity="problem").height
    say(findings.files_validated(n_files, n_problems, table.height - n_problems))
    text = json_text(table).rstrip() if options.json else ""
    display = NOTE_DISPLAY if table.height > n_problems else PROBLEM_DISPLAY
    return Result(table, display, show=bool(table.height or text), text=text, exit_code=int(n_problems > 0))


def _once_if_unreadable(problems: list[Problem], files: list[InputFile], options: ValidateOptions) -> list[Problem]:
    """If no file of a folder has the columns needed, that is one problem: hubeval does not know the folder's layout."""
    lacking = {problem.file for problem in problems if (problem.kind, problem.left_out) == ("columns", "file")}
    is_one_folder = len(options.paths) == 1 and options.paths[0].is_dir()
    if not is_one_folder or len(files) < 2 or any(file.name not in lacking for file in files):
        return problems
    if not options.layout and (advice := layout_advice(options.paths[0], options)):
        say(advice)
    return each_cause_once(problems)


def _is_listed(problem: Problem) -> bool:
    return problem.severity != "problem" or (problem.kind != "superseded" and problem.left_out != "row")


def _single_files(hub: Layout, files: list[InputFile], options: ValidateOptions) -> list[Problem]:
    groups: dict[str, list[InputFile]] = {}
    for file in files:
        path = Path(file.path)
        inside = path.resolve().is_relative_to(Path(hub.folder.root, hub.forecast_folder))
        # After a round that is not a date, the model is the last two parts of the name: team-model.
        named = file.model if file.round else "-".join(data_stem(path.name).split("-")[-2:])
        if submission := hub.submission(file.path, file.name, path.parent.name if inside else named):
            groups.setdefault(f"{hub.round_of(submission)}/{submission.model}", []).append(submission)
    return [*_submissions(hub, groups, options, whole=False), *hub.folder.problems]


def _submissions(
    hub: Layout, groups: dict[str, list[InputFile]], options: ValidateOptions, whole: bool
) -> list[Problem]:
    """Of a `whole` hub, its other files are checked too, while the workers start up."""
    files = [file for group in groups.values() for file in group]
    with Processes(__name__, options.jobs) as processes:
        processes.start_for(likely_shards(files))
        if hub.needs_survey:
            groups = surveyed_submissions(hub, files, options, Index(), rules="", whole=whole)
        in_hub = files if whole or hub.needs_survey else _all_submissions(hub, options.layout)
        _learn(hub, in_hub or files, options)
        problems = list(_rest_of_hub(hub, options)) if whole else []
        locations = read_locations(Reading(hub.location_files(), options))
        codes = [] if locations is None else locations["location"].to_list()
        work = partial(_batch, hub, codes, options)
        by_batch = map_partitions(work, in_batches(groups), "Checking", processes=processes)
    return [*problems, *chain.from_iterable(by_batch)]


def _all_submissions(hub: Layout, layout: Path | None) -> list[InputFile]:
    """Listed from a fresh copy of the hub, so that the problems of files that were not named are not reported."""
    return [file for group in open_hub(Path(hub.folder.root), layout).submissions().values() for file in group]


def _learn(hub: Layout, files: list[InputFile], options: ValidateOptions) -> None:
    """Learn the hub's rules for rounds and end dates, as ingest does."""
    offsets = hub.end_offsets(Reading(hub.dated_sample(files), options))
    hub.learn(files, Calendar(offsets), _for_ingest(options))


def _for_ingest(options: ValidateOptions) -> IngestOptions:
    return build(IngestOptions, {spec.name: getattr(options, spec.name) for spec in describe(ReadOptions)})


def _batch(hub: Layout, codes: list[str], options: ValidateOptions, files: list[InputFile]) -> list[Problem]:
    reading = Reading(files, options, thorough=True)
    hub.read(reading, codes)
    for file in files:
        day, model = split_name(Path(file.path).name)
        if day and not hub.names_model(model, file.model):
            cause = f"its name does not match its folder. Name it {day}-{file.model}{Path(file.path).suffix}."
            reading.problems.append(Problem(file.name, None, "file name", cause, "nothing"))
    hub.check_files(reading)
    return reading.problems


def _rest_of_hub(hub: Layout, options: ValidateOptions) -> Iterator[Problem]:
    yield from hub.check_config()
    yield from hub.check_metadata(hub.metadata_files())
    yield from hub.check_truth()
    for read, files in ((read_locations, hub.location_files()), (read_anomalies, hub.anomaly_files())):
        reading = Reading(files, options, thorough=True)
        read(reading)
        yield from reading.problems
    reader = hub.truth_reader(TruthReader(), from_hub=True)
    sources = hub.truth_files()
    archive = Archive.of_hub(hub.folder.root, [file for files in sources.values() for file in files])
    for reading in read_truth(sources, _for_ingest(options), reader, thorough=True, archive=archive).readings:
        yield from reading.problems


def _table(files: list[InputFile], options: ValidateOptions) -> list[Problem]:
    reading = Reading([_forecast_sheet(file, options) for file in files], options, thorough=True)
    with with_layout_advice(options.paths, options):
        table = read_table(reading, Surroundings())
    if table is not None and "forecast_date" in table.forecasts.columns:
        _report_misdated(reading, table)
    return reading.problems


def _forecast_sheet(file: InputFile, options: ValidateOptions) -> InputFile:
    """The file itself, unless it is a workbook that also has a sheet of truth."""
    sheets = two_sheets(file, options)
    if not sheets:
        return file
    forecasts, _ = sheets
    return forecasts


def _report_misdated(reading: Reading, table: Table) -> None:
    named = reading.per_file([file.round or None for file in reading.files]).str.to_date("%Y-%m-%d", strict=False)
    expected = monday(named) if table.classic else named
    day = pl.col("forecast_date")
    # A submission is one model's, and mostly of the day that it is named for. Other tables may be named anything.
    submission = (pl.col("model").n_unique() == 1) & ((day.n_unique() == 1) | ((day == expected).mean() > 0.4))
    wrong = table.forecasts.with_columns(_day=named).filter(day != expected, submission.over("_file"))
    cause = "the forecast date is {forecast_date}, but the file's name says {_day}."
    reading.report(wrong, "file name", cause, "nothing")
