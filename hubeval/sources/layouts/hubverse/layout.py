"""Recognising a hubverse hub, and listing its files."""

import os
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from hubeval.errors import DataError
from hubeval.files.configs import read_json
from hubeval.files.inputs import DATA_SUFFIX, Confined, InputFile, split_name
from hubeval.sources.layouts.base import Layout
from hubeval.sources.layouts.hubverse.config import HubverseConfig

if TYPE_CHECKING:
    import polars as pl

    from hubeval.files.reading import Reading
    from hubeval.sources.truth.reader import TruthReader

TASKS, ADMIN = "hub-config/tasks.json", "hub-config/admin.json"
LOCATIONS = ("auxiliary-data/locations.csv", "target-data/locations.csv")
# Files at the top of target-data/ are kept, because a hub's truth may be in one of its own shape.
_TRUTH_PATTERNS = ("/target-data/*", "!/target-data/*/", "/target-data/oracle-output/", "/target-data/time-series/")


class HubverseLayout(Layout):
    name = "hubverse"
    markers = (TASKS,)
    fetched = ("/hub-config/*.json", *_TRUTH_PATTERNS, *(f"/{path}" for path in LOCATIONS))

    def __init__(self, folder: Confined) -> None:
        if not (tasks := read_json(folder, TASKS)):
            raise DataError(f"{folder.root}/{folder.problems[0] if folder.problems else f'{TASKS} is empty.'}")
        super().__init__(folder)
        self.config = HubverseConfig.parse(tasks)
        self.about = replace(self.config.about, title=read_json(folder, ADMIN).get("name"))

    @classmethod
    def find_forecast_folder(cls, marker: str, config: Callable[[str], dict[str, Any]]) -> str:
        name = os.path.normpath(str(config(ADMIN).get("model_output_dir") or "model-output"))
        if os.path.isabs(name) or name.split(os.sep)[0] in (".", "..", ".git") or not name.isprintable():
            raise DataError(f"{ADMIN}: model_output_dir is {name!r}, which is not a folder inside the hub. Correct it.")
        return name

    def read(self, reading: "Reading", locations: Collection[str]) -> "pl.DataFrame | None":
        from hubeval.sources.layouts.hubverse.forecasts import read_hubverse

        return read_hubverse(reading, self.config)

    def check_files(self, reading: "Reading") -> None:
        from hubeval.sources.layouts.hubverse.checks.files import check_files

        folder = os.path.join(self.folder.root, self.forecast_folder)
        check_files(reading, self.config.tasks, read_json(self.folder, ADMIN), folder)

    def truth_files(self, sources: Sequence[str] = ()) -> dict[str, list[InputFile]]:
        return {name: files for name in ("oracle-output", "time-series") if (files := self._target_data(name))}

    def _target_data(self, name: str) -> list[InputFile]:
        for entry in self.folder.entries("target-data"):
            if DATA_SUFFIX.sub("", entry.name) == name:
                if entry.is_dir():
                    return list(self.folder.data_files(f"target-data/{entry.name}"))
                return [InputFile(entry.path, f"target-data/{entry.name}")]
        return []

    def truth_reader(self, usual: "TruthReader", own: bool) -> "TruthReader":
        from hubeval.sources.layouts.hubverse.truth import HubverseTruth

        return HubverseTruth(**vars(super().truth_reader(usual, own)), config=self.config)

    def location_files(self) -> list[InputFile]:
        return self.first_file(LOCATIONS)

    def task_columns(self) -> list[str]:
        return self.config.columns

    def unit(self, columns: Sequence[str], declared: Sequence[str]) -> list[str]:
        return self.config.unit(columns, declared)

    def reading_rules(self) -> object:
        return self.config.reading_rules()

    def round_in_name(self, stem: str, model: str) -> str:
        """A round need not be called by a date."""
        day, named = split_name(stem)[0], stem.removesuffix(f"-{model}")
        return named if named != stem and (not day or named in self.config.round_ids) else day
