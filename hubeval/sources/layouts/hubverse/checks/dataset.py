"""One set of a hub's target data while it is checked, and how grave its faults are."""

from dataclasses import dataclass, field
from typing import Any

import polars as pl

from hubeval.files.inputs import InputFile
from hubeval.files.problems import Gravity, Problem
from hubeval.files.reading import fill
from hubeval.notices import count
from hubeval.schema.columns import column_name
from hubeval.sources.layouts.hubverse.config import HubverseConfig
from hubeval.sources.layouts.hubverse.tasks import texts
from hubeval.sources.layouts.hubverse.truth_files import ORACLE

KIND = "target data"


@dataclass
class Dataset:
    # `time-series` or `oracle-output`.
    name: str
    # Of its file or folder, from the hub's root.
    path: str
    files: list[InputFile]
    config: HubverseConfig
    problems: list[Problem] = field(default_factory=list)

    @property
    def severity(self) -> Gravity:
        """A hub without `target-data.json` has not taken on the standard, and its data may be older than that."""
        return "problem" if self.config.target_data else "note"

    @property
    def value_column(self) -> str:
        return "oracle_value" if self.name == ORACLE else "observation"

    def setting(self, key: str) -> Any:
        """What `target-data.json` says for this set, or else for both."""
        section = self.config.target_data.get(self.name)
        own = section.get(key) if isinstance(section, dict) else None
        return self.config.target_data.get(key) if own is None else own

    @property
    def unit(self) -> list[str]:
        """Empty if none is declared."""
        return [column_name(name) for name in texts(self.setting("observable_unit"))]

    def keys(self, rows: pl.DataFrame) -> list[str]:
        """The columns that say what was observed."""
        others = ("_file", "_line", self.value_column, "as_of", "output_type", "output_type_id")
        if self.unit and set(self.unit) <= set(rows.columns):
            return self.unit
        return [name for name in rows.columns if name not in others]

    def refuse(self, cause: str, file: str = "") -> None:
        self.problems.append(Problem(file or self.path, None, KIND, cause, "nothing", severity=self.severity))

    def report(self, rows: pl.DataFrame, cause: str, severity: Gravity | None = None, **values: object) -> None:
        """One problem for all these rows, at the first. `cause` is a template, as for `Reading.report`."""
        if rows.is_empty():
            return
        first = rows.sort("_file", "_line").row(0, named=True)
        message = fill(cause, first | values)
        if rows.height > 1:
            message += f" The same goes for {count(rows.height - 1, 'more row')}."
        file = self.files[first["_file"]].name
        self.problems.append(
            Problem(file, first["_line"], KIND, message, "nothing", severity=severity or self.severity)
        )
