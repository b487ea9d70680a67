"""Checking what a pull request changed."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from hubeval.errors import DataError, UsageError, some
from hubeval.files.inputs import InputFile, data_stem, shown, split_name
from hubeval.files.problems import NO_METADATA, Problem
from hubeval.gate.broken_configs import reporting_broken_config, stops_checks
from hubeval.gate.checked import Checked
from hubeval.gate.edits import Edits
from hubeval.gate.hub_files import check_hub_files
from hubeval.gate.kinds import PathKind, PathKinds, real_place
from hubeval.gate.submissions import check_placed, placed_submission, screen
from hubeval.gate.windows import check_windows
from hubeval.notices import say
from hubeval.options.data import ValidateOptions
from hubeval.sources.git.changed_files import ChangedFile, WorkingCopy, checkout_around
from hubeval.sources.layouts.base import Layout
from hubeval.sources.layouts.finder import HubFinder
from hubeval.sources.layouts.registry import is_hub, no_markers, open_hub, recognise
from hubeval.wording.findings import gate as findings

# These hold the rules by which a team's files are judged.
_RULES = (PathKind.CONFIG, PathKind.LOCATIONS)


def check_pull_request(base: str, options: ValidateOptions) -> Checked:
    paths = [real_place(path) for path in options.paths]
    top = checkout_around(paths[0])
    changes = WorkingCopy(top).changed_since(base)
    for given, path in zip(options.paths, paths, strict=True):
        if not path.is_relative_to(top):
            raise UsageError(f"{given} is not in the checkout {top}. With --base, name the paths of one checkout.")
        if not os.path.lexists(path) and not _below([path], changes):
            raise DataError(f"{given} does not exist. Check the path.")
    deleted = {change.path for change in changes if change.status == "deleted"}
    roots = dict.fromkeys(_hub_of(path, deleted, options) for path in paths)
    chosen = _below(paths, changes)
    checked = Checked()
    for root in roots:
        if not root.is_relative_to(top):
            raise UsageError(f"the hub {root} is not in the checkout {top}, so --base cannot compare its files.")
        with reporting_broken_config(root, checked):
            _check_hub(root, _below([root], chosen), _below([root], changes), options, checked)
    in_hubs = set(_below(list(roots), chosen))
    checked.unchecked += [shown(os.path.relpath(change.path, top)) for change in chosen if change not in in_hubs]
    if not changes:
        say(findings.nothing_changed(base))
    elif len(chosen) < len(changes):
        say(findings.changes_elsewhere(len(changes) - len(chosen)))
    return checked


def _below(paths: Sequence[Path], changes: Sequence[ChangedFile]) -> list[ChangedFile]:
    """A moved file is below a path if either of its places is."""
    return [
        change
        for change in changes
        if any(place.is_relative_to(path) for path in paths for place in (change.path, change.moved_to) if place)
    ]


def _hub_of(path: Path, deleted: set[Path], options: ValidateOptions) -> Path:
    if options.hub:
        return options.hub.resolve()
    for folder in (path, *path.parents):
        if is_hub(folder) or _lost_marker(folder, deleted):
            return folder
    if HubFinder(options.layout, None).is_top(path):
        return path
    raise UsageError(f"{path} is not a hub, or in one: {no_markers()}. Name the hub's folder, or add --hub DIR.")


def _lost_marker(folder: Path, deleted: set[Path]) -> str:
    """The deleted file by which this folder was a hub, if it was one."""
    recognised = recognise(lambda name: folder / name in deleted)
    return recognised[1] if recognised else ""


def _check_hub(
    root: Path,
    chosen: Sequence[ChangedFile],
    changes: Sequence[ChangedFile],
    options: ValidateOptions,
    checked: Checked,
) -> None:
    """Of all the hub's `changes`, those that are `chosen` are checked."""
    if marker := _lost_marker(root, {change.path for change in changes if change.status == "deleted"}):
        checked.add([stops_checks(marker, None, "is deleted. Restore it.")], root)
        return
    hub = open_hub(root, options.layout)
    kinds = PathKinds(hub)
    edits = Edits(hub, kinds, options.submitted)
    chosen = [change for change in chosen if change.path.is_relative_to(root)]
    refused = [problem for change in chosen for problem in edits.check(change)]
    checked.add([*refused, *_changed_rules(hub, kinds, changes)], root)
    names = _names_by_kind(hub, kinds, chosen)
    _check_forecasts(hub, names.get(PathKind.FORECASTS, []), refused, options, checked)
    check_hub_files(hub, names, options, checked)
    changed = {shown(_name(hub, change)) for change in chosen}
    checked.add([problem for problem in hub.folder.problems if problem.file in changed], root)
    if not options.submitted and any(_is_new_forecast(hub, change) for change in chosen):
        say(findings.windows_not_checked())


def _name(hub: Layout, change: ChangedFile) -> str:
    return os.path.relpath(change.path, hub.folder.root)


def _is_new_forecast(hub: Layout, change: ChangedFile) -> bool:
    return change.status == "added" and hub.holds(change.path) and bool(data_stem(change.path.name))


def _names_by_kind(hub: Layout, kinds: PathKinds, changes: Sequence[ChangedFile]) -> dict[PathKind, list[str]]:
    """The files that can be checked; the hub reports the others. A kind that only lost files has an empty list."""
    names: dict[PathKind, list[str]] = {}
    for change in changes:
        name = _name(hub, change)
        kind = kinds.of(name)
        of_kind = names.setdefault(kind, [])
        if kind is PathKind.OTHER and change.status == "added" and _is_named_as_submission(name):
            # A team that sends its file to another folder must not be told that all is well.
            cause = "is named like a submission, but the hub reads none from there. Move it."
            hub.folder.problems.append(Problem(shown(name), None, "file name", cause, "file"))
        elif kind is PathKind.OTHER:
            of_kind.append(name)
        elif change.status == "deleted":
            continue
        elif not os.path.lexists(change.path):
            cause = "is changed, but is not in this sparse checkout. Check it out."
            hub.folder.problems.append(Problem(shown(name), None, "unreadable", cause, "file"))
        elif hub.folder.find(name):
            of_kind.append(name)
    return names


def _check_forecasts(
    hub: Layout, names: Sequence[str], refused: Sequence[Problem], options: ValidateOptions, checked: Checked
) -> None:
    """A file whose edit is `refused` is not also said to be late, or missing."""
    files: list[InputFile] = []
    for name in names:
        file = None if Path(hub.folder.root, name).is_dir() else placed_submission(hub, name)
        if file:
            files.append(file)
        elif not any(problem.file == shown(name) for problem in hub.folder.problems):
            cause = f"is no submission. Remove it, or make it {_usual_place(hub)}."
            hub.folder.problems.append(Problem(shown(name), None, "stray file", cause, "file"))
    checked.files[PathKind.FORECASTS] += len(names)
    if not files:
        return
    said = {problem.file for problem in refused}
    found = check_placed(hub, files, options)
    problems = [problem for problem in found if problem.kind != NO_METADATA or problem.file not in said]
    problems += screen(hub, files, options)
    if options.submitted:
        problems += check_windows(hub, [file for file in files if file.name not in said], options.submitted)
    checked.add(problems, hub.folder.root, files)


def _usual_place(hub: Layout) -> str:
    return f"{hub.forecast_folder}/TEAM-MODEL/ROUND-TEAM-MODEL.csv"


def _is_named_as_submission(name: str) -> bool:
    """`ROUND-TEAM-MODEL.csv`, in a folder `TEAM-MODEL` or at the hub's top."""
    folder, file_name = os.path.split(name)
    day, model = split_name(file_name)
    return bool(day and data_stem(file_name)) and "-" in model and os.path.basename(folder) in (model, "")


def _changed_rules(hub: Layout, kinds: PathKinds, changes: Sequence[ChangedFile]) -> Iterator[Problem]:
    """Otherwise a team could make the hub accept anything."""
    by_name = {_name(hub, change): kinds.of(_name(hub, change)) for change in changes}
    teams = [name for name, kind in by_name.items() if kind in (PathKind.FORECASTS, PathKind.METADATA)]
    if not teams:
        return
    judged = some(map(shown, teams), 1)
    cause = f"is changed together with {judged}, which it judges. Send it in a pull request of its own."
    for name, kind in by_name.items():
        if kind in _RULES:
            yield Problem(shown(name), None, "changed rules", cause, "nothing")
