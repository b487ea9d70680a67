"""Checking a hub's files other than its submissions: config, model metadata, truth and lists."""

import os
from collections.abc import Iterator, Mapping, Sequence

from hubeval.files.inputs import InputFile, shown
from hubeval.files.problems import Problem
from hubeval.files.reading import Reading
from hubeval.gate.checked import Checked
from hubeval.gate.kinds import PathKind, PathKinds
from hubeval.gate.submissions import for_ingest
from hubeval.options.data import ValidateOptions
from hubeval.sources.layouts.base import METADATA, METADATA_ENDINGS, Layout
from hubeval.sources.locations import read_anomalies, read_locations
from hubeval.sources.truth.reader import TruthReader
from hubeval.truth.archive import Archive
from hubeval.truth.combined import read_truth


def rest_of_hub(hub: Layout, options: ValidateOptions) -> Iterator[Problem]:
    yield from hub.check_config()
    yield from hub.check_metadata([*hub.metadata_files(), *_misnamed_metadata(hub)])
    yield from _locations(hub, options)
    yield from _anomalies(hub, options)
    yield from _truth(hub, options)


def check_hub_files(
    hub: Layout, names: Mapping[PathKind, Sequence[str]], options: ValidateOptions, checked: Checked
) -> None:
    """Check these files of the hub. The config, and the truth, are each checked as a whole if they have a key."""
    root = hub.folder.root
    if PathKind.CONFIG in names:
        checked.add(hub.check_config(), root)
    if PathKind.METADATA in names:
        files = [metadata_file(os.path.join(root, name), name) for name in names[PathKind.METADATA]]
        checked.add(hub.check_metadata(files), root)
    if PathKind.LOCATIONS in names:
        checked.add(_locations(hub, options), root)
    if PathKind.ANOMALIES in names:
        checked.add(_anomalies(hub, options), root)
    if PathKind.TRUTH in names:
        _check_some_truth(hub, names[PathKind.TRUTH], options, checked)
    for kind in (PathKind.CONFIG, PathKind.METADATA, PathKind.LOCATIONS, PathKind.ANOMALIES):
        checked.files[kind] += len(names.get(kind, ()))
    checked.unchecked += map(shown, names.get(PathKind.OTHER, ()))


def metadata_file(path: str, name: str) -> InputFile:
    stem, ending = os.path.splitext(shown(os.path.basename(name)))
    return InputFile(path, shown(name), stem.removeprefix("metadata-") if ending == ".txt" else stem)


def _misnamed_metadata(hub: Layout) -> Iterator[InputFile]:
    """The files in its folder that are not read as metadata, and are no README or the like."""
    kinds = PathKinds(hub)
    for entry in hub.folder.entries(METADATA):
        name = f"{METADATA}/{entry.name}"
        if entry.is_file() and not name.endswith(METADATA_ENDINGS) and kinds.of(name) is PathKind.METADATA:
            yield metadata_file(entry.path, name)


def _check_some_truth(hub: Layout, names: Sequence[str], options: ValidateOptions, checked: Checked) -> None:
    """The faults of the truth's other files are left out, since whoever changed these did not make them."""
    read = PathKinds(hub).truth
    others = read - set(names)
    problems = [problem for problem in _truth(hub, options) if os.path.normpath(problem.file) not in others]
    checked.add(problems, hub.folder.root)
    looked_at = read | {problem.file for problem in problems}
    unread = [name for name in map(shown, names) if name not in looked_at]
    checked.files[PathKind.TRUTH] += len(names) - len(unread)
    checked.unchecked += unread


def _locations(hub: Layout, options: ValidateOptions) -> list[Problem]:
    reading = Reading(hub.location_files(), options, thorough=True)
    read_locations(reading)
    return reading.problems


def _anomalies(hub: Layout, options: ValidateOptions) -> list[Problem]:
    reading = Reading(hub.anomaly_files(), options, thorough=True)
    read_anomalies(reading)
    return reading.problems


def _truth(hub: Layout, options: ValidateOptions) -> Iterator[Problem]:
    yield from hub.check_truth()
    reader = hub.truth_reader(TruthReader(), from_hub=True)
    sources = hub.truth_files()
    archive = Archive.of_hub(hub.folder.root, [file for files in sources.values() for file in files])
    for reading in read_truth(sources, for_ingest(options), reader, thorough=True, archive=archive).readings:
        yield from reading.problems
