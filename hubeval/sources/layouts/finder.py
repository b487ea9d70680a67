"""Telling a hub's top folder from a folder or a file among its forecasts, for `validate`."""

from pathlib import Path

from hubeval.errors import UsageError
from hubeval.files.inputs import Confined
from hubeval.sources.layouts.base import Layout
from hubeval.sources.layouts.registry import chosen_declaration, is_hub, open_hub


class HubFinder:
    """With a `layout` file, any folder may be a hub. `hub` is the one that the user named, if any."""

    def __init__(self, layout: Path | None, hub: Path | None) -> None:
        self._layout = layout
        self._hub = hub
        declaration = chosen_declaration(layout, lambda: None)
        self._declares_forecasts = bool(declaration and declaration.forecasts)
        self._opened: dict[Path, Layout] = {}

    def is_top(self, path: Path) -> bool:
        if is_hub(path) or not self._layout or not path.is_dir():
            return is_hub(path)
        if self._hub:
            return path.samefile(self._hub)
        top = path.resolve()
        files = [Path(file.path) for file in Confined(top).data_files("")]
        holders = (folder for folder in (top, *top.parents) if any(self._holds(folder, file) for file in files))
        return next(holders, top) == top

    def hub_around(self, file: Path) -> Path | None:
        """The hub among whose forecasts the file lies."""
        root = next((folder for folder in file.parents if self._holds(folder, file)), None)
        if self._layout and not root:
            raise UsageError(
                f"{file} is not where {self._layout} has the hub's forecasts. Name the hub with --hub DIR."
            )
        return root

    def opened(self, folder: Path) -> Layout:
        """Each hub is opened once."""
        real = folder.resolve()
        if real not in self._opened:
            self._opened[real] = open_hub(folder, self._layout)
        return self._opened[real]

    def _holds(self, folder: Path, file: Path) -> bool:
        if not self._declares_forecasts and not is_hub(folder):
            return False
        hub = self.opened(folder)
        return hub.holds(Path(hub.folder.root) / file.relative_to(folder))
