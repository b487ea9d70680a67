"""Checking submissions against their hub's rules."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path

from hubeval.files.inputs import InputFile, data_stem, is_ignored, shown, split_name
from hubeval.files.problems import LEVEL_SPELLING, Problem
from hubeval.files.reading import Reading
from hubeval.gate.kinds import unreported
from hubeval.ingestion.index import Index
from hubeval.ingestion.shards import in_batches, likely_shards
from hubeval.ingestion.surveys import surveyed_submissions
from hubeval.notices import say
from hubeval.options.base import build, values_of
from hubeval.options.data import IngestOptions, ReadOptions, ValidateOptions
from hubeval.parallel.processes import Processes
from hubeval.parallel.workers import map_partitions
from hubeval.rounds.screening.files import NOT_CHECKED, screen_files
from hubeval.schema.targets import Calendar
from hubeval.sources.layouts.base import Layout
from hubeval.sources.locations import read_locations
from hubeval.wording.findings.foreign import logged_note


def check_submissions(hub: Layout, files: Sequence[InputFile]) -> list[Problem]:
    """What `validate --hub` finds in these files, which need not be in the hub. No window or screening is applied."""
    options = build(ValidateOptions, {"paths": (Path(hub.folder.root),)})
    with unreported(hub):
        hub.folder.problems.clear()  # Those that are known already are of other files.
        problems = check_placed(hub, as_submissions(hub, files), options)
        return as_listed([*problems, *hub.folder.problems])


def as_listed(problems: Iterable[Problem]) -> list[Problem]:
    """Of what the readers report, what `validate` lists, with the severity that it has there."""
    graded = [replace(problem, severity="note") if problem.kind == LEVEL_SPELLING else problem for problem in problems]
    return [problem for problem in graded if _is_listed(problem)]


def _is_listed(problem: Problem) -> bool:
    return problem.severity != "problem" or (problem.kind != "superseded" and problem.left_out != "row")


def as_submissions(hub: Layout, files: Sequence[InputFile]) -> list[InputFile]:
    """Files that a user named, each with its model and round. The hub reports those whose names give none."""
    submissions = []
    for file in files:
        path = Path(file.path)
        inside = path.resolve().is_relative_to(Path(hub.folder.root, hub.forecast_folder))
        # After a round that is not a date, the model is the last two parts of the name: team-model.
        named = file.model if file.round else "-".join(data_stem(path.name).split("-")[-2:])
        if submission := hub.submission(file.path, file.name, path.parent.name if inside else named):
            submissions.append(submission)
    return submissions


def placed_submission(hub: Layout, name: str) -> InputFile | None:
    """The file at this path among the hub's forecasts, if the hub would list it as a submission."""
    folder, file_name = os.path.split(name)
    above, model = os.path.split(folder)
    is_in_place = hub.needs_survey or above == hub.forecast_folder
    if not is_in_place or is_ignored(model) or is_ignored(file_name):
        return None
    return hub.submission(os.path.join(hub.folder.root, name), shown(name), shown(model))


def check_placed(hub: Layout, submissions: Sequence[InputFile], options: ValidateOptions) -> list[Problem]:
    """Check some of a hub's submissions, whose models and rounds are known."""
    groups: dict[str, list[InputFile]] = {}
    for file in submissions:
        groups.setdefault(f"{hub.round_of(file)}/{file.model}", []).append(file)
    problems, _ = check_groups(hub, groups, options)
    return problems


def screen(hub: Layout, submissions: Sequence[InputFile], options: ValidateOptions) -> list[Problem]:
    """Warnings of odd forecasts, in submissions that have been checked.

    What could not be screened is said beside the table, which stays empty for a good file in a hub without truth.
    """
    problems = screen_files(hub, submissions, for_ingest(options)) if submissions else []
    say(*(logged_note(problem.message) for problem in problems if problem.kind == NOT_CHECKED))
    return [problem for problem in problems if problem.kind != NOT_CHECKED]


def check_groups(
    hub: Layout,
    groups: dict[str, list[InputFile]],
    options: ValidateOptions,
    rest_of_hub: Callable[[], Iterable[Problem]] | None = None,
) -> tuple[list[Problem], dict[str, list[InputFile]]]:
    """The problems, and the groups as they are after any survey.

    If these are all the hub's submissions, `rest_of_hub` checks its other files while the workers start up.
    """
    whole = rest_of_hub is not None
    files = [file for group in groups.values() for file in group]
    with Processes(__name__, options.jobs) as processes:
        processes.start_for(likely_shards(files))
        if hub.needs_survey:
            groups = surveyed_submissions(hub, files, options, Index(), rules="", whole=whole)
        in_hub = files if whole or hub.needs_survey else all_submissions(hub)
        _learn(hub, in_hub or files, options)
        problems = list(rest_of_hub()) if rest_of_hub else []
        locations = read_locations(Reading(hub.location_files(), options))
        codes = [] if locations is None else locations["location"].to_list()
        work = partial(_batch, hub, codes, options)
        by_batch = map_partitions(work, in_batches(groups), "Checking", processes=processes)
    return [*problems, *chain.from_iterable(by_batch)], groups


def all_submissions(hub: Layout) -> list[InputFile]:
    with unreported(hub):
        return [file for group in hub.submissions().values() for file in group]


def _learn(hub: Layout, files: list[InputFile], options: ValidateOptions) -> None:
    """Learn the hub's rules for rounds and end dates, as ingest does."""
    offsets = hub.end_offsets(Reading(hub.dated_sample(files), options))
    hub.learn(files, Calendar(offsets), for_ingest(options))


def for_ingest(options: ValidateOptions) -> IngestOptions:
    return build(IngestOptions, values_of(options, ReadOptions) | {"layout": options.layout})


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
