"""Checking the hubs, folders and files that a user names."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

from hubeval.errors import UsageError
from hubeval.files.inputs import InputFile, is_ignored, users_files
from hubeval.files.problems import NO_METADATA, PAST_CATEGORIES, Problem
from hubeval.gate.broken_configs import reporting_broken_config
from hubeval.gate.checked import Checked
from hubeval.gate.hub_files import check_hub_files, metadata_file, rest_of_hub
from hubeval.gate.kinds import PathKind, PathKinds, real_place
from hubeval.gate.submissions import as_submissions, check_groups, check_placed, screen
from hubeval.gate.tables import check_tables, once_if_unreadable
from hubeval.gate.windows import HubTime, check_windows
from hubeval.notices import say
from hubeval.options.data import ValidateOptions
from hubeval.sources.layouts.base import METADATA_ENDINGS, Layout
from hubeval.sources.layouts.finder import HubFinder
from hubeval.sources.layouts.registry import is_hub, open_hub
from hubeval.wording.findings import gate as findings


def check_paths(options: ValidateOptions) -> Checked:
    finder = HubFinder(options.layout, options.hub)
    checked = Checked()
    # By the hub's folder.
    forecasts: dict[Path | None, list[InputFile]] = {}
    hub_files: dict[Path, dict[PathKind, list[str]]] = {}
    for path in options.paths:
        root = options.hub or _nearest_hub(path)
        with reporting_broken_config(root or path, checked):
            if finder.is_top(path):
                _check_whole_hub(open_hub(path, options.layout), options, checked)
            elif root and (names := _hub_files_at(path, finder.opened(root))):
                for name, kind in names.items():
                    hub_files.setdefault(root, {}).setdefault(kind, []).append(name)
            elif root and path.suffix in METADATA_ENDINGS and path.is_file():
                _check_new_metadata(finder.opened(root), path, checked)
            else:
                for file in users_files([path]):
                    forecasts.setdefault(options.hub or finder.hub_around(Path(file.path)), []).append(file)
    for folder, files in forecasts.items():
        if folder:
            with reporting_broken_config(folder, checked):
                _check_named(finder.opened(folder), files, options, checked)
        else:
            _check_without_hub(files, options, checked)
    for folder, by_kind in hub_files.items():
        with reporting_broken_config(folder, checked):
            hub = finder.opened(folder)
            readable = {kind: list(filter(hub.folder.find, dict.fromkeys(names))) for kind, names in by_kind.items()}
            checked.add(hub.folder.problems, hub.folder.root)
            check_hub_files(hub, readable, options, checked)
    return checked


def _nearest_hub(path: Path) -> Path | None:
    whole = Path(os.path.abspath(path))
    return next(filter(is_hub, (whole, *whole.parents)), None)


def _hub_files_at(path: Path, hub: Layout) -> dict[str, PathKind]:
    """If the path is among the hub's config, metadata, truth or lists: the files there, by their names in the hub."""
    place = real_place(path)
    if not place.exists() or not place.is_relative_to(hub.folder.root):
        return {}
    kinds = PathKinds(hub)
    if not kinds.has_own_checks(os.path.relpath(place, hub.folder.root)):
        return {}
    names = (os.path.relpath(file, hub.folder.root) for file in _files_at(place))
    return {name: kinds.of(name) for name in names}


def _files_at(path: Path) -> Iterator[Path]:
    if path.is_dir() and not path.is_symlink():
        for entry in sorted(path.iterdir()):
            if not is_ignored(entry.name):
                yield from _files_at(entry)
    else:
        yield path


def _check_whole_hub(hub: Layout, options: ValidateOptions, checked: Checked) -> None:
    groups = hub.submissions()
    files = [file for group in groups.values() for file in group]
    found, groups = check_groups(hub, groups, options, partial(rest_of_hub, hub, options))
    problems = [*once_if_unreadable(found, files, options), *hub.folder.problems]
    # A config describes the hub's present, so it cannot make the hub's past wrong.
    problems = [replace(item, severity="note") if item.kind == PAST_CATEGORIES else item for item in problems]
    if not groups:
        problems.append(Problem(hub.forecast_folder, None, "empty", "it holds no forecast files.", "nothing"))
    by_round = _latest_rounds(hub, groups, HubTime.of(hub, options.submitted or "now").day)
    latest = [file for of_round in by_round.values() for file in of_round]
    problems += screen(hub, latest, options)
    if options.submitted:
        problems += check_windows(hub, latest, options.submitted)
    if any(key.partition("/")[0] not in by_round for key in groups):
        say(findings.only_latest_rounds(list(by_round), hub.forecast_folder, timed=bool(options.submitted)))
    checked.add(problems, hub.folder.root)
    checked.files[PathKind.FORECASTS] += len(files)


def _latest_rounds(hub: Layout, groups: Mapping[str, list[InputFile]], today: date) -> dict[str, list[InputFile]]:
    """The files of the latest round, and of the latest that has opened, which a file that came early must not hide.

    `groups` are as from `Layout.submissions`. A round that the hub's config lacks counts only if there is no other.
    """
    by_round: dict[str, list[InputFile]] = {}
    for key, group in groups.items():
        by_round.setdefault(key.partition("/")[0], []).extend(group)
    listed = by_round.keys() & {listed.id for listed in hub.listed_rounds()}
    names = sorted(listed or by_round, key=lambda name: (str(hub.round_named(name).day or ""), name))
    opened = [name for name in names if any(_has_opened(hub, file, today) for file in by_round[name])]
    return {name: by_round[name] for name in (*opened[-1:], *names[-1:])}


def _has_opened(hub: Layout, file: InputFile, today: date) -> bool:
    window = hub.window_of(file)
    return not window or window.opens <= today


def _check_named(hub: Layout, named: Sequence[InputFile], options: ValidateOptions, checked: Checked) -> None:
    files = as_submissions(hub, named)
    problems = [*check_placed(hub, files, options), *hub.folder.problems]
    # A new team checks its metadata together with its first submission, before either is in the hub.
    described = {path.stem for path in options.paths if path.suffix in METADATA_ENDINGS}
    problems = [item for item in problems if item.kind != NO_METADATA or Path(item.file).stem not in described]
    problems += screen(hub, files, options)
    if options.submitted:
        problems += check_windows(hub, files, options.submitted)
    checked.add(problems, hub.folder.root, named)
    checked.files[PathKind.FORECASTS] += len(named)


def _check_new_metadata(hub: Layout, path: Path, checked: Checked) -> None:
    """A file that is not yet in the hub's folder of metadata."""
    file = metadata_file(os.path.abspath(path), str(path))
    checked.add(hub.check_metadata([file]), hub.folder.root, [file])
    checked.files[PathKind.METADATA] += 1


def _check_without_hub(files: list[InputFile], options: ValidateOptions, checked: Checked) -> None:
    if options.submitted:
        raise UsageError(f"--submitted: {files[0].name} is in no hub, so it has no window. Add --hub DIR.")
    checked.add(once_if_unreadable(check_tables(files, options), files, options), Path.cwd(), files)
    checked.files[PathKind.FORECASTS] += len(files)
