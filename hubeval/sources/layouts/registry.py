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
# Stands in a checkout's .git folder while `fetch` is changing its files.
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
    if (path / ".git" / UPDATING).exists():
        raise DataError(f"a fetch into {path} has not finished, so it mixes files from two commits. Fetch it again.")
    recognised = recognise(lambda name: os.path.lexists(path / name))
    if not recognised:
        raise DataError(f"{path} is not a hub: {no_markers()}. Name a hub's top folder.")
    layout, _ = recognised
    return layout(Confined(path))
