"""The list of layouts, and telling which one a hub has."""

import os
from collections.abc import Callable
from pathlib import Path

from hubeval.errors import DataError
from hubeval.files.inputs import Confined
from hubeval.sources.layouts.base import Layout
from hubeval.sources.layouts.classic import layout as classic
from hubeval.sources.layouts.hubverse import layout as hubverse

# A hub has the first that fits.
LAYOUTS: list[type[Layout]] = [
    hubverse.HubverseLayout,
    classic.ClassicLayout,
]
# In a copy of a bucket, the folder that is to `fetch` what .git is in a checkout.
BUCKET_RECORDS = ".hubeval-s3"
# Stands in either folder while `fetch` is changing the hub's files.
UPDATING = "hubeval-updating"


def recognise(exists: Callable[[str], bool]) -> tuple[type[Layout], str] | None:
    """The layout of a hub, and the path that shows it."""
    for layout in LAYOUTS:
        for marker in layout.markers:
            if exists(marker):
                return layout, marker
    return None


def no_markers() -> str:
    """Why a folder is not a hub."""
    return f"it has none of {', '.join(marker for layout in LAYOUTS for marker in layout.markers)}"


def is_hub(path: Path) -> bool:
    return recognise(lambda name: os.path.lexists(path / name)) is not None


def open_hub(path: Path) -> Layout:
    if any((path / records / UPDATING).exists() for records in (".git", BUCKET_RECORDS)):
        raise DataError(f"a fetch into {path} has not finished, so it mixes old files with new. Fetch it again.")
    recognised = recognise(lambda name: os.path.lexists(path / name))
    if not recognised:
        raise DataError(f"{path} is not a hub: {no_markers()}. Name a hub's top folder.")
    layout, _ = recognised
    return layout(Confined(path))
