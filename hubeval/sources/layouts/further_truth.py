"""The files of truth that `fetch` must bring besides those that a layout has patterns for."""

from collections.abc import Iterable
from pathlib import PurePosixPath

from hubeval.files.inputs import DATA_SUFFIX
from hubeval.sources.layouts.base import Layout
from hubeval.sources.truth.season_names import seasons_among
from hubeval.sources.truth.snapshot_names import is_outdated, may_be_snapshot, snapshots_among


def further_truth(layout: type[Layout], listed: Iterable[str]) -> list[str]:
    """Of a hub's paths: truth that only the whole list can show, and the snapshots and earlier seasons of any truth."""
    data_files = [path for path in listed if DATA_SUFFIX.search(path)]
    found = layout.truth_among(data_files)
    paths = list(filter(may_be_snapshot, data_files))
    wanted = [pattern for pattern in layout.fetched if not pattern.startswith("!")]
    current = (path for path in paths if not is_outdated(path) and "=" not in path)
    originals = [path for path in current if path in found or any(map(PurePosixPath("/", path).match, wanted))]
    older = [*snapshots_among(originals, paths).values(), *seasons_among(originals, paths).values()]
    return sorted({*found, *(path for files in older for path in files)})
