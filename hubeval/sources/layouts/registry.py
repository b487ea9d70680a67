"""The list of layouts, and telling which one a hub has."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from hubeval.errors import DataError
from hubeval.files.inputs import Confined
from hubeval.sources.layouts.base import Layout
from hubeval.sources.layouts.classic import layout as classic
from hubeval.sources.layouts.declared.shipped import LAYOUT_FILE, shipped_layout
from hubeval.sources.layouts.hubverse import layout as hubverse

if TYPE_CHECKING:
    from hubeval.sources.layouts.declared.declaration import Declaration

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
    return f"it has none of {', '.join(marker for layout in LAYOUTS for marker in layout.markers)}, {LAYOUT_FILE}"


def is_hub(path: Path, layout: Path | None = None) -> bool:
    """With a `layout` file, any folder is one."""
    if layout:
        return path.is_dir()
    return os.path.lexists(path / LAYOUT_FILE) or recognise(lambda name: os.path.lexists(path / name)) is not None


def named_declaration(layout: Path) -> "Declaration":
    """That of `--layout`: a file, or else the short name of a known hub."""
    from hubeval.sources.layouts.declared.parsing import read_declaration

    shipped = None if layout.is_file() else shipped_layout(layout.name)
    return replace(read_declaration(shipped or layout, layout.name), is_shipped=bool(shipped))


def _own_declaration(folder: Confined) -> "Declaration | None":
    if not os.path.lexists(os.path.join(folder.root, LAYOUT_FILE)):
        return None
    from hubeval.sources.layouts.declared.parsing import read_declaration

    path = folder.find(LAYOUT_FILE)
    if not path:
        raise DataError(f"{folder.root}/{folder.problems[0]}")
    return read_declaration(Path(path), LAYOUT_FILE)


def open_hub(path: Path, layout: Path | None = None) -> Layout:
    if (path / ".git" / UPDATING).exists():
        raise DataError(f"a fetch into {path} has not finished, so it mixes files from two commits. Fetch it again.")
    folder = Confined(path)
    declaration = named_declaration(layout) if layout else None
    if declaration is None or declaration.is_shipped:
        declaration = _own_declaration(folder) or declaration
    recognised = recognise(lambda name: os.path.lexists(path / name))
    if not recognised and not declaration:
        raise DataError(f"{path} is not a hub: {no_markers()}. Name a hub's top folder.")
    if not recognised and declaration and not declaration.forecasts:
        raise DataError(
            f"{declaration.name} declares no forecasts, and {path} is in no layout that hubeval knows. Add them."
        )
    usual = recognised[0](folder) if recognised else None
    if usual and not declaration:
        return usual
    assert declaration
    from hubeval.sources.layouts.declared.layout import DeclaredLayout

    return DeclaredLayout(folder, declaration, usual)
