"""The truth of a hubverse hub, whose keys are the task columns of its config."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date

import polars as pl

from hubeval.files.reading import Reading
from hubeval.sources.layouts.hubverse.config import HubverseConfig, targets_of
from hubeval.sources.layouts.hubverse.forecasts import tidy_tasks
from hubeval.sources.truth.oracle import decode_oracle
from hubeval.sources.truth.reader import TruthReader


@dataclass(frozen=True, kw_only=True)
class HubverseTruth(TruthReader):
    config: HubverseConfig

    def sources(self, names: Collection[str], as_of: date | None) -> list[str]:
        """Oracle output is the latest version alone."""
        return ["time-series"] if as_of and "time-series" in names else list(names)

    def columns(self, found: Sequence[str], wanted: set[str]) -> dict[str, str]:
        tasks = self.config.about.task_names
        usual = super().columns(found, {*wanted, "output_type", "output_type_id", *tasks.values()})
        renamed = {old: "target" if new == "target_type" else new for old, new in usual.items()}
        return renamed | {old: new for old, new in tasks.items() if old in found}

    def keys(self, reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
        return tidy_tasks(reading, rows, self.config).drop("target", strict=False)

    def candidates(self, observed: pl.Series) -> list[str]:
        counts = list({target.name for target in self.config.about.targets if target.units == "count"})
        whole = (observed == observed.floor()).all() and (observed > 1).any()
        return counts if len(self.targets) > 1 and len(counts) == 1 and whole else super().candidates(observed)

    def decode(self, rows: pl.DataFrame) -> pl.DataFrame:
        tasks = (task for task in self.config.tasks if "cdf" in task.outputs and "pmf" not in task.outputs)
        return decode_oracle(
            rows, self.config.about.targets, [each.name for task in tasks for each in targets_of(task)]
        )

    def besides(self, rows: pl.DataFrame, earlier: pl.DataFrame) -> pl.DataFrame:
        """The time series serves only the targets that the oracle output lacks."""
        return rows.filter(~pl.col("target_type").is_in(earlier["target_type"].unique().implode()))

    def report_lacking_keys(self, reading: Reading, rows: pl.DataFrame, unread: set[str]) -> None:
        """The config has said what the keys are called."""
