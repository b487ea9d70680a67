"""A hub's forecasts and truth, read without a store, and only as far as screening needs them."""

from collections.abc import Collection, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import polars as pl

from hubeval.errors import HubevalError
from hubeval.files.inputs import InputFile
from hubeval.files.reading import Reading
from hubeval.ingestion.shards import in_batches
from hubeval.options.data import IngestOptions
from hubeval.rounds.screening.known import TargetTruth, span_of_versions
from hubeval.rounds.screening.screen import screenable, series_of
from hubeval.schema.frames import FORECAST_TYPES, conform
from hubeval.schema.observations import Observations
from hubeval.schema.spellings import is_padded
from hubeval.schema.targets import Calendar, Spacing
from hubeval.sources.layouts.base import Layout
from hubeval.sources.layouts.surveys import Survey, by_round
from hubeval.sources.locations import read_locations
from hubeval.sources.truth.focus import Focus
from hubeval.sources.truth.reader import SERIES, TruthReader
from hubeval.truth.archive import Archive
from hubeval.truth.column_versions import series_versions
from hubeval.truth.combined import Truth, read_truth
from hubeval.truth.snapshot_versions import SnapshotVersions


@dataclass(frozen=True)
class FileGroup:
    """Files that are read together, and the day and the model of each submission that they hold."""

    files: list[InputFile]
    rounds: frozenset[tuple[date, str]]


class HubFiles:
    """The hub as it would be with the `given` files in it. They replace their models' own for their rounds."""

    def __init__(self, hub: Layout, given: Sequence[InputFile], options: IngestOptions) -> None:
        # Listing and surveying files changes a layout, and the caller's must stay as it is.
        self.hub = deepcopy(hub)
        self.options = options
        self._surveys: dict[str, Survey] = {}
        self._surveyed: list[InputFile] = []
        self.given = self._grouped(given)

    def read(self, groups: Sequence[FileGroup]) -> pl.DataFrame:
        """The `screenable` forecasts that `ingest` would keep, each with the `_path` of its file."""
        files = [file for group in groups for file in group.files]
        reading = Reading(files, self.options)
        forecasts = self.hub.read(reading, self._padded) if files else None
        if forecasts is None:
            return pl.DataFrame(schema={**FORECAST_TYPES, "_path": pl.String})
        forecasts = forecasts.with_columns(_path=reading.per_file([file.path for file in files]))
        return screenable(conform(forecasts), self.hub.about)

    def groups(self, models: Collection[str] = ()) -> list[FileGroup]:
        """Those of some models, or of all, oldest first."""
        given_rounds = {key for group in self.given for key in group.rounds}
        in_hub = [group for group in self._grouped(self._listed(models)) if not group.rounds & given_rounds]
        groups = [*in_hub, *self.given]
        if models:
            groups = [group for group in groups if any(model in models for _, model in group.rounds)]
        return sorted(groups, key=lambda group: min(group.rounds))

    def _listed(self, models: Collection[str]) -> list[InputFile]:
        if self.hub.needs_survey and models:
            # Each file must be surveyed, so those whose paths name another model are best left out.
            try:
                groups = deepcopy(self.hub).submissions(tuple(models))
                return [file for files in groups.values() for file in files]
            except HubevalError:
                return self._all_files
        return [file for file in self._all_files if not models or file.model in models]

    @cached_property
    def _all_files(self) -> list[InputFile]:
        try:
            return [file for files in self.hub.submissions().values() for file in files]
        except HubevalError:
            return []

    def _grouped(self, files: Sequence[InputFile]) -> list[FileGroup]:
        """Without the files of rounds that have no date."""
        if self.hub.needs_survey:
            return self._grouped_by_survey(files)
        by_name: dict[tuple[str, str], list[InputFile]] = {}
        for file in files:
            by_name.setdefault((self.hub.round_of(file), file.model), []).append(file)
        days = {name: self.hub.round_named(name).day for name in {name for name, _ in by_name}}
        return [
            FileGroup(group, frozenset({(day, model)}))
            for (name, model), group in sorted(by_name.items())
            if (day := days[name])
        ]

    def _grouped_by_survey(self, files: Sequence[InputFile]) -> list[FileGroup]:
        due = {file.name: [file] for file in files if file.name not in self._surveys}
        for batch in in_batches(due):
            self._surveys |= self.hub.survey(Reading(batch, self.options))
            self._surveyed += batch
        if due:
            self.hub.surveyed(self._surveyed, self._surveys)
        groups = []
        for group in by_round(files, self._surveys).values():
            rounds = [key for file in group for key in self._surveys[file.name].rounds]
            groups.append(FileGroup(group, frozenset((date.fromisoformat(day), model) for day, model in rounds if day)))
        return [group for group in groups if group.rounds]

    @cached_property
    def _padded(self) -> list[str]:
        locations = read_locations(Reading(self.hub.location_files(), self.options))
        return [] if locations is None else list(filter(is_padded, locations["location"]))

    def unit(self, forecasts: pl.DataFrame) -> list[str]:
        filled = [column.name for column in forecasts if column.count() and not column.name.startswith("_")]
        return self.hub.unit(filled, self.options.unit)

    def truth(self, forecasts: pl.DataFrame) -> tuple[dict[str, TargetTruth], Spacing]:
        """By target, for the rounds of these forecasts; and how the truth is dated. Unreadable truth is none."""
        targets = forecasts["target_type"].unique().sort().to_list()
        try:
            truth, versions = self._read_truth(forecasts, targets)
        except HubevalError:
            truth = Truth()
            versions = []
        series = series_of(self.unit(forecasts))
        by_target = {
            target: TargetTruth(self.hub.about, target, truth.observations, _versions_of(target, versions), series)
            for target in targets
        }
        return by_target, truth.spacing

    def _read_truth(self, forecasts: pl.DataFrame, targets: list[str]) -> tuple[Truth, list[pl.DataFrame]]:
        """With its versions, in parts, as a store would have them."""
        hub = self.hub
        sources = hub.truth_files(self.options.truth_source)
        archive = Archive.of_hub(hub.folder.root, [file for files in sources.values() for file in files], hub.timezone)
        span = span_of_versions(hub.about, targets, set(forecasts["forecast_date"].unique()))
        reader = replace(self._truth_reader(forecasts, targets), focus=Focus(targets, *span))
        truth = read_truth(sources, self.options, reader, archive=archive)
        if truth.observations is None:
            return truth, []
        versions = [] if truth.versions is None else [truth.versions]
        if truth.large:
            parts = series_versions(sources[SERIES], reader, self.options, truth.summed)
            return truth, [*versions, *(Observations.from_versions(part).rows for part in parts)]
        versioned = {target for part in versions for target in part["target_type"].unique()}
        if not versioned.issuperset(targets):
            snapshots = SnapshotVersions(sources, archive.around(*span), self.options, reader, truth.observations)
            versions += snapshots.read(versioned)
        return truth, versions

    def _truth_reader(self, forecasts: pl.DataFrame, targets: list[str]) -> TruthReader:
        hub = self.hub
        reader = TruthReader(targets, locations=self._padded, about=hub.about, forecasts=forecasts.lazy())
        if hub.truth_follows_forecasts:
            locations = {*hub.about.locations, *self._padded, *forecasts["location"].drop_nulls().unique()}
            reader = replace(reader, unit=self.unit(forecasts), locations=locations)
        return hub.truth_reader(reader, from_hub=True)

    def date_by(self, spacing: Spacing, targets: Collection[str]) -> bool:
        """Let the truth's weekday date the forecasts whose end dates nothing else gives. Returns whether it did."""
        hub = self.hub
        declared = map(hub.about.target, targets)
        if hub.needs_survey or all(target.end_offset is not None for target in declared if target.step):
            return False
        files = [*self._all_files, *(file for group in self.given for file in group.files)]
        rounds = sorted({file.round for file in files})
        rules_before = list(map(hub.round_rules, rounds))
        offsets = hub.end_offsets(Reading(hub.dated_sample(files), self.options))
        hub.learn(files, Calendar(offsets, spacing), self.options)
        return rules_before != list(map(hub.round_rules, rounds))


def _versions_of(target: str, parts: Sequence[pl.DataFrame]) -> pl.DataFrame | None:
    of_target = [part.filter(target_type=target) for part in parts if "target_end_date" in part.columns]
    if not any(part.height for part in of_target):
        return None
    return Observations.from_versions(pl.concat(of_target, how="diagonal_relaxed")).rows
