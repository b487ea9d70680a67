"""A `Layout` is all that hubeval knows of one kind of hub. An instance is one hub's folder, opened.

Layouts only list files, and import their readers when there is something to read, so an unchanged hub is checked
without loading polars.
"""

import os
import subprocess
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from hubeval.errors import UsageError, suggest
from hubeval.files.configs import read_json
from hubeval.files.inputs import DATA_SUFFIX, Confined, InputFile, data_stem, shown, split_name
from hubeval.files.problems import Problem
from hubeval.options.data import IngestOptions
from hubeval.schema.findings import Finding
from hubeval.schema.rounds import Round, SubmissionWindow
from hubeval.schema.targets import Calendar, Description
from hubeval.sources.columns import forecast_unit
from hubeval.sources.git.hooks import WITHOUT_HOOKS
from hubeval.sources.layouts.surveys import Survey, by_round
from hubeval.sources.model_cards import read_cards

if TYPE_CHECKING:
    import polars as pl

    from hubeval.files.reading import Reading
    from hubeval.sources.layouts.forms import SubmissionForm
    from hubeval.sources.truth.reader import TruthReader

METADATA = "model-metadata"
METADATA_ENDINGS = (".yml", ".yaml")
ANOMALIES = ("data-truth/anomalies/anomalies.csv", "data-truth/anomalies.csv", "target-data/anomalies.csv")
# The source of truth whose files a layout file declares as its `versions`. It comes last.
VERSIONS_SOURCE = "declared versions"


class Layout(ABC):
    name: str
    # A folder that has any of these paths is a hub of this layout.
    markers: ClassVar[tuple[str, ...]]
    # The files that it is opened by.
    configs: ClassVar[tuple[str, ...]] = ()
    # What `fetch` checks out besides the forecasts, the metadata and the anomalies, as patterns of a sparse checkout.
    fetched: ClassVar[tuple[str, ...]]
    # Those that are not needed where a layout file declares the truth.
    fetched_truth: ClassVar[tuple[str, ...]] = ()
    # Whether its truth comes from several sources, among which `--truth-source` chooses.
    has_truth_sources = False
    # The name of a model's metadata, if that may lie in the folder of its forecasts.
    metadata_beside_forecasts = ""
    # Whether its submissions are grouped only once a `survey` has shown their models and rounds.
    needs_survey = False
    # Whether its own truth is read as a user's is: after the forecasts, and to fit them.
    truth_follows_forecasts = False
    # The zone in which the hub's commits are dated, such as `US/Eastern`. Empty if it names none.
    timezone = ""

    def __init__(self, folder: Confined) -> None:
        self.folder = folder
        marker = next(name for name in self.markers if os.path.lexists(os.path.join(folder.root, name)))
        self.forecast_folder = self.find_forecast_folder(marker, partial(read_json, folder))
        self.about = Description()

    @classmethod
    def find_forecast_folder(cls, marker: str, config: Callable[[str], dict[str, Any]]) -> str:
        """The one that has a folder for each model. `config` reads a JSON file of the hub, which may be in git."""
        return marker

    @classmethod
    def truth_among(cls, paths: Sequence[str]) -> list[str]:
        """For `fetch`: of the paths of a hub's data files, the truth that `fetched_truth` has no pattern for."""
        return []

    @classmethod
    def named_in_config(cls, read: Callable[[str], bytes | None]) -> list[str]:
        """For `fetch`: the paths of further files that the hub's checks need. `read` gives a small file of the hub."""
        return []

    @abstractmethod
    def read(self, reading: "Reading", locations: Collection[str]) -> "pl.DataFrame | None":
        """The forecasts in some submissions, as `assemble` gives them. `locations` are codes that the hub lists."""

    @abstractmethod
    def truth_files(self, sources: Sequence[str] = ()) -> dict[str, list[InputFile]]:
        """The hub's truth, by source, in order of priority."""

    def files_with_history(self) -> list[InputFile]:
        """Those whose earlier states `fetch --truth-history` gets."""
        return [file for files in self.truth_files().values() for file in files]

    def names_model(self, name: str, model: str) -> bool:
        """Whether a file's name, after its date, is one that the model's files may have."""
        return f"-{name}".endswith(f"-{model}")

    def check_files(self, reading: "Reading") -> None:
        """For `validate`, after `read`: report files that can be read, but whose name or format the hub refuses."""
        return

    def check_config(self) -> list[Problem]:
        """For `validate`: what is wrong with the hub's own config."""
        return []

    def check_metadata(self, files: Sequence[InputFile]) -> list[Problem]:
        """For `validate`: what the hub refuses in these files of model metadata."""
        return read_cards(files)[1]

    def check_truth(self) -> list[Problem]:
        """For `validate`: what the hub's standard refuses in its truth, even where hubeval can read that."""
        return []

    def listed_rounds(self) -> list[Round]:
        """The rounds that its config lists, oldest first."""
        return []

    def submission_form(self, options: IngestOptions) -> "SubmissionForm | None":
        """How to write its submissions, after `learn`. None if hubeval only knows how to read them."""
        return None

    def round_named(self, round_id: str) -> Round:
        """`round_id` is as `round_of` gives it. The config need not list it."""
        for listed in self.listed_rounds():
            if listed.id == round_id:
                return listed
        try:
            return Round.on(date.fromisoformat(round_id), self.about.lags)
        except ValueError:
            return Round(round_id)

    def window_of(self, file: InputFile) -> SubmissionWindow | None:
        """The days on which the hub takes this submission."""
        return self.round_named(self.round_of(file)).window

    def truth_reader(self, usual: "TruthReader", from_hub: bool) -> "TruthReader":
        """How to read the truth that comes `from_hub`, or a user's in its place."""
        reader = replace(usual, about=self.about)
        if from_hub and not self.about.weekly:
            return replace(reader, targets={target.name for target in self.about.targets})
        return reader

    def dated_sample(self, files: Sequence[InputFile]) -> list[InputFile]:
        """Those of its submissions from which `end_offsets` learns."""
        return []

    def end_offsets(self, reading: "Reading") -> dict[str, int]:
        """The hub's own rules from horizon to end date, for `Calendar.offsets`."""
        return {}

    def learn(self, files: Sequence[InputFile], calendar: Calendar, options: IngestOptions) -> list[Finding]:
        """Complete `about` from the submissions' names, the calendar and the options. Returns what was inferred."""
        return []

    def metadata_files(self) -> list[InputFile]:
        files = []
        for entry in self.folder.entries(METADATA):
            model, ending = os.path.splitext(shown(entry.name))
            if entry.is_file() and ending in METADATA_ENDINGS:
                files.append(InputFile(entry.path, f"{METADATA}/{model}{ending}", model))
        described = {file.model for file in files}
        return [*files, *(file for file in self._metadata_in_models_folders() if file.model not in described)]

    def _metadata_in_models_folders(self) -> Iterator[InputFile]:
        if not self.metadata_beside_forecasts:
            return
        for model in self.folder.entries(self.forecast_folder):
            name = f"{self.forecast_folder}/{model.name}/{self.metadata_beside_forecasts.format(model=model.name)}"
            if model.is_dir() and (path := self.folder.find(name)):
                yield InputFile(path, shown(name), shown(model.name))

    def unscored_files(self) -> list[InputFile]:
        """For each round, the locations and dates that the hub does not score."""
        return []

    def location_files(self) -> list[InputFile]:
        return []

    def anomaly_files(self) -> list[InputFile]:
        return self.first_file(ANOMALIES)

    def task_columns(self) -> list[str]:
        """What its files call the columns that name a forecast, where hubeval calls them otherwise."""
        return ["target"]

    def unit(self, columns: Sequence[str], declared: Sequence[str]) -> list[str]:
        return forecast_unit(columns, declared)

    def reading_rules(self) -> object:
        """All in the hub's config that decides how a file is read. When it changes, every file is read again."""
        return None

    def round_rules(self, round_id: str) -> str:
        """As `reading_rules`, for the files of one round."""
        return ""

    def truth_rules(self) -> object:
        """As `reading_rules`, for the truth."""
        return None

    def daily_targets(self) -> set[str]:
        """Those that are declared to be for single days in every round."""
        return set()

    def offset_rules(self) -> object:
        """As `reading_rules`, for `end_offsets`."""
        return None

    def round_in_name(self, stem: str, model: str) -> str:
        """What a submission's name gives as its round. By default the date that it starts with, if any."""
        day = split_name(stem)[0]
        try:
            return day if date.fromisoformat(day).year < 9999 else ""
        except ValueError:
            return ""

    def round_of(self, file: InputFile) -> str:
        """A model's files of one round are read together."""
        return file.round

    def submissions(self, models: tuple[str, ...] = ()) -> dict[str, list[InputFile]]:
        """The forecast files, grouped by model and round, oldest round first. Only a group's files can overlap."""
        entries = self.folder.entries(self.forecast_folder)
        folders = {shown(entry.name): entry for entry in entries if entry.is_dir()}
        self._report_misplaced(f"{self.forecast_folder}/{shown(entry.name)}" for entry in entries if not entry.is_dir())
        for model in models:
            if model not in folders:
                raise UsageError(f"--model {model}: the hub has no such model. {suggest(model, folders)}")
        groups: dict[str, list[InputFile]] = {}
        for model in models or folders:
            for entry in self.folder.entries(f"{self.forecast_folder}/{folders[model].name}"):
                name = f"{self.forecast_folder}/{model}/{shown(entry.name)}"
                if entry.is_dir():
                    self._report_misplaced(file.name for file in self.folder.data_files(name))
                elif file := self.submission(entry.path, name, model):
                    groups.setdefault(f"{self.round_of(file)}/{model}", []).append(file)
        return dict(sorted(groups.items()))

    def survey(self, reading: "Reading") -> dict[str, Survey]:
        """What each of these submissions holds, by name."""
        return {}

    def surveyed(self, files: Sequence[InputFile], surveys: Mapping[str, Survey]) -> dict[str, list[InputFile]]:
        """Learn from the surveys, and group the files as `submissions` does."""
        return by_round(files, surveys)

    def check_whole(self, files: Sequence[InputFile], surveys: Mapping[str, Survey]) -> None:
        """Raise if something is declared that none of the hub's submissions has."""
        return

    def check_columns(self, seen: Collection[str]) -> None:
        """As `check_whole`, once the hub's files are read and these columns were `seen`."""
        return

    def holds(self, path: Path) -> bool:
        """Whether a file lies where the hub's forecasts do."""
        return path.is_relative_to(Path(self.folder.root, self.forecast_folder))

    def _report_misplaced(self, names: Iterable[str]) -> None:
        cause = f"looks like a submission, but is not directly in a model's folder of {self.forecast_folder}/. Move it."
        for name in names:
            if DATA_SUFFIX.search(name) and split_name(name.rpartition("/")[2])[0]:
                self.folder.problems.append(Problem(name, None, "file name", cause, "file"))

    def submission(self, path: str, name: str, model: str) -> InputFile | None:
        """A file of a model as a submission, if its name makes it one."""
        file_name = name.rpartition("/")[2]
        if stem := data_stem(file_name):
            if round_id := self.round_in_name(stem, model):
                return InputFile(path, name, model, round_id)
            cause = f"its name does not start with a date. Name it YYYY-MM-DD-{model}.csv."
        elif split_name(file_name)[0]:
            cause = "looks like a submission, but is not a CSV, Parquet, Arrow or xlsx file. Save it as one."
        else:
            return None
        self.folder.problems.append(Problem(name, None, "file name", cause, "file"))
        return None

    def likely_truth(self) -> list[str]:
        folders = ("target-data", "data-truth", "auxiliary-data")
        lists = {file.name for file in (*self.location_files(), *self.unscored_files(), *self.anomaly_files())}
        names = (file.name for folder in folders for file in self.folder.data_files(folder, depth=1))
        return [name for name in names if name not in lists]

    def first_file(self, names: Sequence[str]) -> list[InputFile]:
        """The first of these files that exists, if any. All are looked for, so that an unsafe one is reported."""
        files = [InputFile(path, name) for name in names if (path := self.folder.find(name))]
        return files[:1]

    def commit(self) -> str | None:
        """The commit that is checked out, if the hub is the top of a git checkout."""
        git_dir = os.path.join(self.folder.root, ".git")
        if not os.path.exists(git_dir):
            return None
        try:
            command = ["git", *WITHOUT_HOOKS, f"--git-dir={git_dir}", "rev-parse", "--verify", "--quiet", "HEAD"]
            process = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL, timeout=30)
        except (OSError, subprocess.TimeoutExpired):
            return None
        return process.stdout.strip() or None
