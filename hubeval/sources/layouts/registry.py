"""The list of layouts, and telling which one a hub has."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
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
# A hub is opened by these files.
HUB_CONFIGS = (*(name for layout in LAYOUTS for name in layout.configs), LAYOUT_FILE)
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
    return f"it has none of {', '.join(marker for layout in LAYOUTS for marker in layout.markers)}, {LAYOUT_FILE}"


def is_hub(path: Path, layout: Path | None = None) -> bool:
    """With a `layout` file, any folder is one."""
    if layout:
        return path.is_dir()
    return os.path.lexists(path / LAYOUT_FILE) or recognise(lambda name: os.path.lexists(path / name)) is not None


def chosen_declaration(layout: Path | None, hubs_own: "Callable[[], Declaration | None]") -> "Declaration | None":
    """That of the file that `--layout` names, or else the hub's own, or else that of the known hub that it names."""
    if not layout:
        return hubs_own()
    shipped = None if layout.is_file() else shipped_layout(layout.name)
    if not shipped:
        return _read_declaration(layout)
    return hubs_own() or replace(_read_declaration(shipped), is_shipped=True)


def _read_declaration(path: Path) -> "Declaration":
    from hubeval.files.yaml_file import load_yaml
    from hubeval.sources.layouts.declared.parsing import declaration_of

    return declaration_of(load_yaml(path), str(path), path.name)


def _own_declaration(folder: Confined) -> "Declaration | None":
    if not os.path.lexists(os.path.join(folder.root, LAYOUT_FILE)):
        return None
    path = folder.find(LAYOUT_FILE)
    if not path:
        raise DataError(f"{folder.root}/{folder.problems[0]}")
    return _read_declaration(Path(path))


def open_hub(path: Path, layout: Path | None = None) -> Layout:
    if any((path / records / UPDATING).exists() for records in (".git", BUCKET_RECORDS)):
        raise DataError(f"a fetch into {path} has not finished, so it mixes old files with new. Fetch it again.")
    folder = Confined(path)
    declaration = chosen_declaration(layout, partial(_own_declaration, folder))
    recognised = recognise(lambda name: os.path.lexists(path / name))
    usual = recognised[0](folder) if recognised else None
    if not declaration:
        if not usual:
            raise DataError(f"{path} is not a hub: {no_markers()}. Name a hub's top folder.")
        return usual
    if not usual and not declaration.forecasts:
        raise DataError(f"{declaration.name} declares no forecasts, and {path} is in no known layout. Add them.")
    from hubeval.sources.layouts.declared.layout import DeclaredLayout

    return DeclaredLayout(folder, declaration, usual)
