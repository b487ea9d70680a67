"""The truth of a hubverse hub, whose keys are the task columns of its config."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import polars as pl

from hubeval.files.inputs import Confined, InputFile
from hubeval.files.keys import as_text
from hubeval.files.reading import Reading
from hubeval.options.data import IngestOptions
from hubeval.schema.columns import DESCRIPTIVE, column_name
from hubeval.schema.peaks import is_peak
from hubeval.sources.columns import TRUTH_ALIASES, require
from hubeval.sources.layouts.hubverse.config import HubverseConfig
from hubeval.sources.layouts.hubverse.forecasts import tidy_tasks
from hubeval.sources.layouts.hubverse.own_truth import own_truth
from hubeval.sources.layouts.hubverse.truth_files import OF_SOURCES, ORACLE, OWN, STANDARD, truth_files
from hubeval.sources.truth.frames import KEYS, key_columns
from hubeval.sources.truth.key_names import only_candidate
from hubeval.sources.truth.oracle import decode_oracle
from hubeval.sources.truth.reader import SERIES, TruthReader, read_truth_rows

# In a hub of one location, a column such as `region` holds the location only if it has the hub's name for it.
_PLACE = "_place"


@dataclass(frozen=True, kw_only=True)
class HubverseTruth(TruthReader):
    config: HubverseConfig
    root: Path
    # The column of values, where it has a target's name.
    value_column: str = ""

    def task_columns(self) -> Collection[str]:
        return [*self.unit, *self.config.names.values()]

    def sources(self, names: Collection[str], as_of: date | None) -> list[str]:
        """Oracle output is the latest version alone."""
        return [name for name in names if name != ORACLE or not (as_of and SERIES in names)]

    def sources_of_versions(self, names: Sequence[str], copied: Sequence[str]) -> list[str]:
        return [name for name in copied if name != ORACLE] or list(copied)

    def rows(self, reading: Reading, options: IngestOptions, source: str, observed: set[str]) -> pl.DataFrame | None:
        if source not in (OWN, OF_SOURCES):
            return super().rows(reading, options, source, observed)
        wanted = [target for target in self.about.targets if target.step or is_peak(self.about, target.name)]
        if self.focus:
            wanted = [target for target in wanted if target.name in self.focus.targets]
        lacking = [target for target in wanted if target.name not in observed]
        if observed and (not lacking or source == OF_SOURCES):
            return None
        return own_truth(reading, self, observed, bool(observed), self._files_after(source))

    def original_rows(
        self, reading: Reading, options: IngestOptions, source: str, names: Collection[str]
    ) -> pl.DataFrame | None:
        if source not in (OWN, OF_SOURCES):
            return self.rows(reading, options, source, set())
        return own_truth(reading, self, (), any(name in names for name in STANDARD), self._files_after(source))

    def _files_after(self, source: str) -> list[InputFile]:
        """Those that are read if this source gives no truth."""
        return truth_files(Confined(self.root)).get(OF_SOURCES, []) if source == OWN else []

    def read_snapshots(self, reading: Reading, column: str) -> pl.DataFrame:
        rows = read_truth_rows(reading, replace(self, value_column=column))
        return rows.with_columns(_column=pl.lit(column))

    def taken(self, rows: pl.DataFrame) -> set[str]:
        return set(rows["target_type"].unique())

    def columns(self, header: Sequence[str], wanted: set[str]) -> dict[str, str]:
        header = self._without_descriptions(header)
        renamed = self._usual_columns(header, wanted)
        renamed |= self._guessed_keys(header, renamed)
        if self.value_column:
            require([self.value_column], header, "Add it, and leave it empty where nothing was observed.")
            renamed = {old: new for old, new in renamed.items() if new != "observed"}
            renamed[self.value_column] = "observed"
        return renamed

    def value_columns(self, header: Sequence[str]) -> list[str]:
        return super().value_columns(self._without_descriptions(header))

    def guesses_keys(self, reading: Reading) -> bool:
        renames = reading.options.renames()
        header = [renames.get(name, name) for name in sorted(reading.columns)]
        guessed = self._guessed_keys(header, self._usual_columns(header, set(KEYS)))
        return any(key != _PLACE for key in guessed.values())

    def _usual_columns(self, header: Sequence[str], wanted: set[str]) -> dict[str, str]:
        tasks = self.config.names
        usual = super().columns(header, {*wanted, "output_type", "output_type_id", *tasks.values()})
        renamed = {old: "target" if new == "target_type" else new for old, new in usual.items()}
        # A task column comes before any other that could have its meaning.
        declared = {old: new for old, new in tasks.items() if old in header}
        renamed = {old: new for old, new in renamed.items() if new not in declared.values()} | declared
        dated = self.config.date_column
        # A date column that is also a round's dates an observation only where no horizon leads on from it.
        if dated in header and (dated not in tasks or not {"horizon", "target_end_date"} & set(renamed.values())):
            renamed = {old: new for old, new in renamed.items() if new != "target_end_date"}
            renamed[dated] = "target_end_date"
        return renamed

    def _guessed_keys(self, header: Sequence[str], renamed: dict[str, str]) -> dict[str, str]:
        unread = [name for name in header if name not in renamed]
        guessed: dict[str, str] = {}
        if not {"target_end_date", "forecast_date"} & set(renamed.values()):
            guessed |= only_candidate("target_end_date", unread)
        if "location" not in renamed.values():
            name = "location" if len(self.about.locations) > 1 else _PLACE
            guessed |= dict.fromkeys(only_candidate("location", unread), name)
        return guessed

    def _without_descriptions(self, header: Sequence[str]) -> Sequence[str]:
        """The further columns that the hub declares for its time series are no keys or values, whatever their names."""
        if "observation" not in header:
            return header
        section = self.config.target_data.get(SERIES)
        schema = section.get("non_task_id_schema") if isinstance(section, dict) else None
        further = set(map(column_name, schema)) if isinstance(schema, dict) else set()
        further -= {*self.config.names, self.config.date_column, "observation", "as_of", *DESCRIPTIVE}
        if self.config.date_column not in header:
            further -= {"target_end_date", *TRUTH_ALIASES["target_end_date"]}
        return [name for name in header if name not in further]

    def keys(self, reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
        if _PLACE in rows.columns and as_text(rows[_PLACE]).str.strip_chars().is_in(self.about.locations).any():
            rows = rows.rename({_PLACE: "location"})
        return tidy_tasks(reading, rows.drop(_PLACE, strict=False), self.config).drop("target", strict=False)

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
