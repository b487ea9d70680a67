"""What the checks share: a model task in the reader's column names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from hubeval.files.reading import Reading
from hubeval.schema.columns import column_name
from hubeval.sources.layouts.hubverse.column_types import column_types
from hubeval.sources.layouts.hubverse.config import HubverseConfig
from hubeval.sources.layouts.hubverse.tasks import ModelTask

# An empty cell, as a config writes it.
EMPTY = "NA"
_TRUTH_VALUES = {"TRUE": "True", "true": "True", "FALSE": "False", "false": "False"}


def with_config_spelling(rows: pl.DataFrame, config: HubverseConfig, names: Mapping[str, str]) -> pl.DataFrame:
    """R, JSON and Parquet each spell true and false in their own way. `names` are as in `Scope`."""
    logical = [column_name(name) for name, dtype in column_types(config).items() if dtype == pl.Boolean]
    return rows.with_columns(pl.col(names[name]).replace(_TRUTH_VALUES) for name in logical if name in names)


@dataclass(frozen=True)
class Scope:
    """One model task, as it applies to some files of its round."""

    reading: Reading
    task: ModelTask
    # From the config's names of task columns to those in the frames.
    names: Mapping[str, str]

    def allowed(self, name: str) -> list[str]:
        return self.task.values.get(name) or [EMPTY]

    @property
    def free(self) -> list[str]:
        return self.task.free(self.names)

    @property
    def target_columns(self) -> set[str]:
        return {column_name(key) for entry in self.task.metadata for key in entry.get("target_keys") or {}}

    def columns(self, names: Sequence[str]) -> list[str]:
        return [self.names[name] for name in names]

    def named(self, names: Sequence[str]) -> pl.Expr:
        """A row's values in these task columns, in words."""
        parts = [pl.lit(f"{name} ") + pl.col(self.names[name]) for name in names]
        return pl.concat_str(parts or [pl.lit("this round")], separator=", ")
