"""A hub with a layout file. A part that the file leaves out is read as it is without one."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from hubeval.errors import suggest
from hubeval.files.inputs import Confined, InputFile
from hubeval.files.problems import Problem
from hubeval.options.data import IngestOptions
from hubeval.schema.findings import Finding
from hubeval.schema.rounds import Round, SubmissionWindow
from hubeval.schema.targets import Calendar, Description, Peak
from hubeval.sources.layouts.base import VERSIONS_SOURCE, Layout
from hubeval.sources.layouts.declared.declaration import Declaration, Entry
from hubeval.sources.layouts.declared.listing import list_files
from hubeval.sources.layouts.declared.submissions import DeclaredSubmissions
from hubeval.sources.layouts.surveys import Survey

if TYPE_CHECKING:
    import polars as pl

    from hubeval.files.reading import Reading
    from hubeval.sources.layouts.forms import SubmissionForm
    from hubeval.sources.truth.reader import TruthReader


class DeclaredLayout(Layout):
    """`usual` is the hub in the layout that it is recognised to have. Without one, the forecasts must be declared."""

    def __init__(self, folder: Confined, declaration: Declaration, usual: Layout | None) -> None:
        self.folder = folder
        self.declaration = declaration
        # The two layouts that it leaves its questions to: on forecasts, and on the hub's other files.
        if usual and not declaration.forecasts:
            self.forecasts = usual
        else:
            self.forecasts = DeclaredSubmissions(folder, declaration, usual.about if usual else Description())
        self.rest = usual or self.forecasts
        self.name = self.forecasts.name
        self.forecast_folder = self.forecasts.forecast_folder
        self.timezone = declaration.timezone or self.rest.timezone
        self.needs_survey = self.forecasts.needs_survey
        self.metadata_beside_forecasts = self.forecasts.metadata_beside_forecasts
        self.has_truth_sources = self.rest.has_truth_sources and not declaration.truth
        self.truth_follows_forecasts = bool(declaration.entries)
        self.about = replace(
            self.about,
            title=declaration.title or self.about.title,
            baseline=declaration.baseline or self.about.baseline,
            ensemble=declaration.ensemble or self.about.ensemble,
            totals=declaration.totals,
            first_round=declaration.first_round,
            peaks=[peak for peak in declaration.peaks if not declaration.is_shipped or self._has_targets(peak)],
        )

    def _has_targets(self, peak: Peak) -> bool:
        return {peak.of, peak.size, peak.week} <= {None, *(target.name for target in self.about.targets)}

    @property
    def about(self) -> Description:
        return self.forecasts.about

    @about.setter
    def about(self, about: Description) -> None:
        self.forecasts.about = about

    # Truth

    def truth_files(self, sources: Sequence[str] = ()) -> dict[str, list[InputFile]]:
        declaration = self.declaration
        files = {"hub": self._listed(declaration.truth)} if declaration.truth else self.rest.truth_files(sources)
        if declaration.versions:
            files[VERSIONS_SOURCE] = self._listed(declaration.versions)
        return files

    def _listed(self, entries: Sequence[Entry]) -> list[InputFile]:
        """A file that holds forecasts too is followed apart as truth, and so needs a second name."""
        files = list_files(self.folder, self.declaration, entries)
        return [replace(file, name=f"./{file.name}") if self.holds(Path(file.path)) else file for file in files]

    def files_with_history(self) -> list[InputFile]:
        return self._listed(self.declaration.truth) if self.declaration.truth else self.rest.files_with_history()

    def truth_reader(self, usual: "TruthReader", from_hub: bool) -> "TruthReader":
        from hubeval.sources.layouts.declared.truth import DeclaredTruth

        if self.declaration.aggregate:
            usual = replace(usual, aggregates={"": self.declaration.aggregate})
        if not from_hub:
            return self.forecasts.truth_reader(usual, from_hub)
        declared = DeclaredTruth(**vars(replace(usual, about=self.about)), declaration=self.declaration)
        reader = declared if self.declaration.truth else self.rest.truth_reader(usual, from_hub)
        return replace(reader, versions_reader=declared)

    def truth_rules(self) -> object:
        declaration = self.declaration
        parts = [declaration.name, declaration.entries, declaration.values] if declaration.entries else None
        settings = [self.about.peaks, declaration.timezone, declaration.aggregate]
        return [self.rest.truth_rules(), self.rest.reading_rules(), parts, settings]

    def check_truth(self) -> list[Problem]:
        """Declared truth follows no standard."""
        return [] if self.declaration.truth else self.rest.check_truth()

    def likely_truth(self) -> list[str]:
        return self.rest.likely_truth()

    # Forecasts

    def submissions(self, models: tuple[str, ...] = ()) -> dict[str, list[InputFile]]:
        groups = self.forecasts.submissions(models)
        if groups and not models and not self.needs_survey:
            self._require_own_models({file.model for files in groups.values() for file in files})
        return groups

    def survey(self, reading: "Reading") -> dict[str, Survey]:
        return self.forecasts.survey(reading)

    def surveyed(self, files: Sequence[InputFile], surveys: Mapping[str, Survey]) -> dict[str, list[InputFile]]:
        return self.forecasts.surveyed(files, surveys)

    def check_whole(self, files: Sequence[InputFile], surveys: Mapping[str, Survey]) -> None:
        self.forecasts.check_whole(files, surveys)
        if models := {model for survey in surveys.values() for _, model in survey.rounds}:
            self._require_own_models(models)

    def _require_own_models(self, models: Collection[str]) -> None:
        declaration = self.declaration
        for key, model in (("baseline", declaration.baseline), ("ensemble", declaration.ensemble)):
            if model and model not in models:
                raise declaration.error(
                    declaration.lines[key], f"the hub has no model {model}. {suggest(model, models)}"
                )

    def check_columns(self, seen: Collection[str]) -> None:
        self.forecasts.check_columns(seen)

    def read(self, reading: "Reading", locations: Collection[str]) -> "pl.DataFrame | None":
        return self.forecasts.read(reading, locations)

    def learn(self, files: Sequence[InputFile], calendar: Calendar, options: IngestOptions) -> list[Finding]:
        return self.forecasts.learn(files, calendar, options)

    def holds(self, path: Path) -> bool:
        return self.forecasts.holds(path)

    def submission(self, path: str, name: str, model: str) -> InputFile | None:
        return self.forecasts.submission(path, name, model)

    def round_of(self, file: InputFile) -> str:
        return self.forecasts.round_of(file)

    def names_model(self, name: str, model: str) -> bool:
        return self.forecasts.names_model(name, model)

    def check_files(self, reading: "Reading") -> None:
        self.forecasts.check_files(reading)

    def listed_rounds(self) -> list[Round]:
        return self.forecasts.listed_rounds()

    def submission_form(self, options: IngestOptions) -> "SubmissionForm | None":
        return self.forecasts.submission_form(options)

    def round_named(self, round_id: str) -> Round:
        return self.forecasts.round_named(round_id)

    def window_of(self, file: InputFile) -> SubmissionWindow | None:
        return self.forecasts.window_of(file)

    def dated_sample(self, files: Sequence[InputFile]) -> list[InputFile]:
        return self.forecasts.dated_sample(files)

    def end_offsets(self, reading: "Reading") -> dict[str, int]:
        return self.forecasts.end_offsets(reading)

    def task_columns(self) -> list[str]:
        return self.forecasts.task_columns()

    def unit(self, columns: Sequence[str], declared: Sequence[str]) -> list[str]:
        return self.forecasts.unit(columns, declared)

    def reading_rules(self) -> object:
        return self.forecasts.reading_rules()

    def round_rules(self, round_id: str) -> str:
        return self.forecasts.round_rules(round_id)

    def daily_targets(self) -> set[str]:
        return self.forecasts.daily_targets()

    def offset_rules(self) -> object:
        return self.forecasts.offset_rules()

    # The hub's lists and its config

    def check_config(self) -> list[Problem]:
        return self.rest.check_config()

    def check_metadata(self, files: Sequence[InputFile]) -> list[Problem]:
        return self.rest.check_metadata(files)

    def metadata_files(self) -> list[InputFile]:
        return self.rest.metadata_files()

    def unscored_files(self) -> list[InputFile]:
        return self.rest.unscored_files()

    def location_files(self) -> list[InputFile]:
        return self.rest.location_files()

    def anomaly_files(self) -> list[InputFile]:
        return self.rest.anomaly_files()
