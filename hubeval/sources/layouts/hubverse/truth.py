"""The truth of a hubverse hub, whose keys are the task columns of its config."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date

import polars as pl

from hubeval.files.reading import Reading
from hubeval.options.data import IngestOptions
from hubeval.schema.peaks import is_peak
from hubeval.sources.layouts.hubverse.config import HubverseConfig
from hubeval.sources.layouts.hubverse.forecasts import tidy_tasks
from hubeval.sources.layouts.hubverse.own_truth import own_truth
from hubeval.sources.layouts.hubverse.truth_files import OF_SOURCES, ORACLE, OWN, STANDARD
from hubeval.sources.truth.frames import key_columns
from hubeval.sources.truth.oracle import decode_oracle
from hubeval.sources.truth.reader import SERIES, TruthReader, read_truth_rows


@dataclass(frozen=True, kw_only=True)
class HubverseTruth(TruthReader):
    config: HubverseConfig
    # The column of values, where it has a target's name.
    value_column: str = ""

    def sources(self, names: Collection[str], as_of: date | None) -> list[str]:
        """Oracle output is the latest version alone."""
        return [name for name in names if name != ORACLE or not (as_of and SERIES in names)]

    def sources_of_versions(self, names: Sequence[str], copied: Sequence[str]) -> list[str]:
        return [name for name in copied if name != ORACLE] or list(copied)

    def rows(self, reading: Reading, options: IngestOptions, source: str, observed: set[str]) -> pl.DataFrame | None:
        if source not in (OWN, OF_SOURCES):
            return super().rows(reading, options, source, observed)
        wanted = [target for target in self.about.targets if target.step or is_peak(self.about, target.name)]
        lacking = [target for target in wanted if target.name not in observed]
        if observed and (not lacking or source == OF_SOURCES):
            return None
        return own_truth(reading, self.read_snapshots, self.about, observed, bool(observed))

    def original_rows(
        self, reading: Reading, options: IngestOptions, source: str, names: Collection[str]
    ) -> pl.DataFrame | None:
        if source not in (OWN, OF_SOURCES):
            return self.rows(reading, options, source, set())
        return own_truth(reading, self.read_snapshots, self.about, (), any(name in names for name in STANDARD))

    def read_snapshots(self, reading: Reading, column: str) -> pl.DataFrame:
        rows = read_truth_rows(reading, replace(self, value_column=column))
        return rows.with_columns(_column=pl.lit(column))

    def taken(self, rows: pl.DataFrame) -> set[str]:
        return set(rows["target_type"].unique())

    def columns(self, header: Sequence[str], wanted: set[str]) -> dict[str, str]:
        tasks = self.config.names
        usual = super().columns(header, {*wanted, "output_type", "output_type_id", *tasks.values()})
        renamed = {old: "target" if new == "target_type" else new for old, new in usual.items()}
        renamed |= {old: new for old, new in tasks.items() if old in header}
        dated = self.config.date_column
        # A date column that is also a round's dates an observation only where no horizon leads on from it.
        if dated in header and (dated not in tasks or not {"horizon", "target_end_date"} & set(renamed.values())):
            renamed = {old: new for old, new in renamed.items() if new != "target_end_date"}
            renamed[dated] = "target_end_date"
        if self.value_column:
            renamed[self.value_column] = "observed"
        return renamed

    def keys(self, reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
        return tidy_tasks(reading, rows, self.config).drop("target", strict=False)

    def decode(self, rows: pl.DataFrame) -> pl.DataFrame:
        cdf_targets = []
        for task, targets in zip(self.config.tasks, self.config.declared, strict=True):
            if "cdf" in task.outputs and "pmf" not in task.outputs:
                cdf_targets += [target.name for target in targets]
        return decode_oracle(rows, self.config.declarations, cdf_targets)

    def observed_by(self, rows: pl.DataFrame) -> list[str]:
        """Oracle output may need a column for its categories alone. Its numbers then come again for each value."""
        numbers = rows.drop_nulls("observed")
        keys = key_columns(rows)
        unit = self.config.observable_unit()
        for name in self.config.observable_unit("oracle-output"):
            if name in keys and not numbers.select(key for key in keys if key != name).is_duplicated().any():
                unit.append(name)
        return unit

    def besides(self, rows: pl.DataFrame, observed: set[str]) -> pl.DataFrame:
        """A later source serves only the targets that the earlier ones lack."""
        return rows.filter(~pl.col("target_type").is_in(list(observed)))

    def report_lacking_keys(self, reading: Reading, rows: pl.DataFrame, unread: set[str]) -> None:
        """The config has said what the keys are called."""
