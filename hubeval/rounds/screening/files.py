"""Screening submissions as files, without a store."""

import os
from collections.abc import Sequence
from datetime import date
from functools import cache, partial
from pathlib import Path

import polars as pl

from hubeval.files.inputs import InputFile
from hubeval.files.problems import Problem
from hubeval.ingestion.shards import in_batches
from hubeval.notices import silence
from hubeval.options.base import plain, values_of
from hubeval.options.data import IngestOptions, ReadOptions
from hubeval.rounds.screening.drawing import command_line, from_here, plot_words
from hubeval.rounds.screening.hub_files import FileGroup, HubFiles
from hubeval.rounds.screening.screen import Screening, Submission, screen
from hubeval.sources.layouts.base import Layout
from hubeval.wording.findings import screening as findings
from hubeval.wording.findings.screening import OddSubmission

# The kinds of its problems.
ODD = "odd forecasts"
NOT_CHECKED = "not checked"
# The store that a warning's command makes, so that it changes none of the user's.
SCRATCH_STORE = "screening-store"
_ROUND = pl.col("forecast_date")


def screen_files(hub: Layout, files: Sequence[InputFile], options: IngestOptions) -> list[Problem]:
    """A warning for each odd submission and target, and at most one note of what was not checked.

    The `files` are as `hub.submission` gives them, and need not lie in the hub. The hub must have been through `learn`.
    What cannot be read is passed over in silence. `options.layout` is needed only for the warnings' commands.
    """
    screening = Screening()
    file_of: dict[Submission, InputFile] = {}
    by_path = {file.path: file for file in files}
    with silence():
        hub_files = HubFiles(hub, files, options)
        for groups in _batches(hub_files.given):
            forecasts, of_batch = _screen_batch(hub_files, groups)
            screening.add(of_batch)
            paths = forecasts.group_by("forecast_date", "model", "target_type").agg(pl.min("_path"))
            file_of |= {Submission(day, model, target): by_path[path] for day, model, target, path in paths.rows()}
        problems = []
        for odd in screening.odd:
            file = file_of[Submission(odd.day, odd.model, odd.target)]
            command = _command(hub_files, file, odd)
            message = findings.odd_file(odd, command)
            problems.append(Problem(file.name, None, ODD, message, "nothing", severity="warning", command=command))
    for note in screening.not_checked:
        file = file_of[screening.unchecked[0]]
        problems.append(Problem(file.name, None, NOT_CHECKED, str(note), "nothing", severity="note"))
    return problems


def _batches(groups: Sequence[FileGroup]) -> list[list[FileGroup]]:
    """Each fits in memory."""
    by_first_file = {group.files[0].path: group for group in groups}
    batches = in_batches({path: group.files for path, group in by_first_file.items()})
    return [[by_first_file[file.path] for file in batch if file.path in by_first_file] for batch in batches]


def _screen_batch(hub_files: HubFiles, groups: Sequence[FileGroup]) -> tuple[pl.DataFrame, Screening]:
    screening = Screening()
    forecasts = hub_files.read(groups)
    if forecasts.is_empty():
        return forecasts, screening
    truth, spacing = hub_files.truth(forecasts)
    if hub_files.date_by(spacing, truth.keys()):
        forecasts = hub_files.read(groups)
        truth, _ = hub_files.truth(forecasts)
    earlier = _earlier(hub_files, groups, forecasts)

    @cache
    def of_round(day: date) -> pl.DataFrame:
        return _with_others(hub_files, groups, forecasts, day)

    def of_target(target: str, day: date) -> pl.DataFrame:
        return of_round(day).filter(target_type=target)

    for target, known in truth.items():
        own = forecasts.filter(target_type=target)
        screening.add(screen(own, earlier.filter(target_type=target), known, partial(of_target, target)))
    return forecasts, screening


def _with_others(hub_files: HubFiles, groups: Sequence[FileGroup], forecasts: pl.DataFrame, day: date) -> pl.DataFrame:
    """Every model's forecasts of a round. A classic hub's daily rounds are filed under the Monday that follows."""
    all_groups = hub_files.groups()
    filed_under = min((filed for group in all_groups for filed, _ in group.rounds if filed >= day), default=day)
    of_round = [group for group in all_groups if any(filed == filed_under for filed, _ in group.rounds)]
    others = hub_files.read([group for group in of_round if group not in groups])
    return pl.concat([forecasts, others], how="diagonal_relaxed").filter(day == _ROUND)


def _earlier(hub_files: HubFiles, groups: Sequence[FileGroup], forecasts: pl.DataFrame) -> pl.DataFrame:
    """These forecasts, and enough others to have the last submission of each target before each of them."""
    models = set(forecasts["model"].unique())
    unread = [group for group in hub_files.groups(models) if group not in groups]
    nearest: list[FileGroup] = []
    older: dict[str, list[FileGroup]] = {}
    for model in sorted(models):
        own_days = [day for group in groups for day in _days_of(group, model)]
        of_model = [group for group in unread if any(day < max(own_days) for day in _days_of(group, model))]
        before = [day for group in of_model for day in _days_of(group, model) if day < min(own_days)]
        since = max(before, default=date.min)
        nearest += [group for group in of_model if max(_days_of(group, model)) >= since and group not in nearest]
        older[model] = of_model
    rows = pl.concat([forecasts, hub_files.read(nearest)], how="diagonal_relaxed")
    # A model's last file may lack a target, or be unreadable.
    keys = ["model", "target_type"]
    first_rounds = [frame.group_by(keys).agg(_ROUND.min()) for frame in (forecasts, rows)]
    lacking = first_rounds[0].join(first_rounds[1], on=[*keys, "forecast_date"])["model"].unique().sort()
    further = {group.files[0].path: group for model in lacking for group in older[model] if group not in nearest}
    return pl.concat([rows, hub_files.read(list(further.values()))], how="diagonal_relaxed")


def _days_of(group: FileGroup, model: str) -> list[date]:
    return [day for day, of_model in group.rounds if of_model == model]


def _command(hub_files: HubFiles, file: InputFile, odd: OddSubmission) -> str:
    """It makes a store first. Empty for a file outside a hub that only its layout file can read."""
    hub = hub_files.hub
    options = hub_files.options
    store = ["--store", SCRATCH_STORE]
    reading = _flags(ReadOptions(**values_of(options, ReadOptions)))
    ingest = ["hubeval", "ingest", from_here(hub.folder.root), *reading, "--replace", "-q", *store]
    if options.layout:
        ingest += ["--layout", from_here(options.layout) if options.layout.is_file() else options.layout.name]
    only_model = [] if "," in odd.model else ["--model", odd.model]
    if hub.holds(Path(os.path.realpath(file.path))):
        return command_line([*ingest, *only_model], [*plot_words(odd), *store])
    if hub.needs_survey:
        return ""
    if os.path.isdir(os.path.join(hub.folder.root, hub.forecast_folder, odd.model)):
        ingest += only_model
    # The hub may hold the same model's file of the same round.
    alias = f"{odd.model}-new".replace(",", "")
    add = ["hubeval", "ingest", from_here(file.path), *reading, "--model", alias, "-q", *store]
    return command_line(ingest, add, [*plot_words(odd, alias), *store])


def _flags(options: ReadOptions) -> list[str]:
    words = []
    for key, value in plain(options).items():
        for item in value if isinstance(value, list) else [value]:
            words += [f"--{key}"] if item is True else [f"--{key}", str(item)]
    return words
