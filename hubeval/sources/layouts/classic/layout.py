"""Recognising a classic hub, and listing its files."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import TYPE_CHECKING

from hubeval.errors import UsageError, some, suggest
from hubeval.files.configs import read_json
from hubeval.files.inputs import DATA_SUFFIX, Confined, InputFile
from hubeval.files.problems import Problem
from hubeval.options.data import IngestOptions
from hubeval.schema.findings import Finding
from hubeval.schema.rounds import SubmissionWindow
from hubeval.schema.targets import Calendar, Description
from hubeval.sources.layouts.base import Layout
from hubeval.sources.layouts.classic.names import has_daily_rounds, next_monday, truth_name, without_edition
from hubeval.sources.layouts.classic.project import Project
from hubeval.sources.truth.snapshot_dates import stamps, without_dates
from hubeval.sources.truth.snapshot_names import is_outdated, newest
from hubeval.wording.findings import sources as findings

if TYPE_CHECKING:
    import polars as pl

    from hubeval.files.reading import Reading
    from hubeval.sources.layouts.forms import SubmissionForm

TRUTH_SOURCES = ("JHU", "OWID", "ECDC")
_TRUTH_PATTERNS = ("/data-truth/truth-*", "/data-truth/*/truth[-_]*", "!/data-truth/*/truth[-_]*/")


class ClassicLayout(Layout):
    name = "classic"
    markers = ("data-processed", "data-forecasts")
    configs = ("project-config.json",)
    fetched = ("/project-config.json", "/data-locations/locations*")
    fetched_truth = _TRUTH_PATTERNS
    has_truth_sources = True
    metadata_beside_forecasts = "metadata-{model}.txt"

    def __init__(self, folder: Confined) -> None:
        super().__init__(folder)
        project = read_json(folder, "project-config.json")
        self.project = Project.parse(project)

        def named(key: str) -> str | None:
            entry = project.get(key)
            name = entry.get("name") if isinstance(entry, dict) else entry
            return name if isinstance(name, str) else None

        self.about = Description(
            named("shortname"), baseline=named("baseline"), ensemble=named("ensemble"), weekly=True
        )

    def read(self, reading: "Reading", locations: Collection[str]) -> "pl.DataFrame | None":
        from hubeval.sources.layouts.classic.forecasts import read_classic
        from hubeval.sources.layouts.classic.rules import Rules
        from hubeval.sources.locations import read_populations

        rules = (
            Rules(self.project, read_populations(self.location_files(), reading.options)) if reading.thorough else None
        )
        return read_classic(reading, locations, self.about.daily_rounds, rules)

    def check_files(self, reading: "Reading") -> None:
        for file in reading.files:
            if not file.name.endswith(".csv"):
                cause = "the hub takes only .csv files. Save it as one."
                reading.problems.append(Problem(file.name, None, "file format", cause, "nothing"))

    def submission_form(self, options: IngestOptions) -> "SubmissionForm":
        from hubeval.sources.layouts.classic.form import ClassicForm

        return ClassicForm(lambda: [file for files in self.submissions().values() for file in files], options)

    def round_of(self, file: InputFile) -> str:
        """The Monday on or after the file's date."""
        return next_monday(date.fromisoformat(file.round)).isoformat()

    def window_of(self, file: InputFile) -> SubmissionWindow | None:
        """These hubs took a file within a day of its date."""
        day = max(date.fromisoformat(file.round), date.min + timedelta(1))
        return SubmissionWindow(day - timedelta(1), day + timedelta(1))

    def names_model(self, name: str, model: str) -> bool:
        """A country may stand before the model, and then an outcome after it: `Poland-LAB-one-case`."""
        return super().names_model(name, model) or f"-{model}-" in name

    def learn(self, files: Sequence[InputFile], calendar: Calendar, options: IngestOptions) -> list[Finding]:
        if options.round_dates:
            self.about = replace(self.about, daily_rounds=options.round_dates == "daily")
            return []
        daily = has_daily_rounds((file.model, date.fromisoformat(file.round)) for file in files)
        self.about = replace(self.about, daily_rounds=daily)
        return [findings.daily_rounds_inferred()] if daily else []

    def reading_rules(self) -> object:
        return self.about.daily_rounds

    def _truth_by_source(self) -> dict[str, list[InputFile]]:
        by_source: dict[str, list[InputFile]] = {}
        files = {file.name: file for file in self.folder.data_files("data-truth", depth=1)}
        current = (path for path in files if not is_outdated(path.rpartition("/")[0]))
        for path in newest(current):
            steps = path.split("/")
            name = truth_name(DATA_SUFFIX.sub("", steps[-1]))
            if name and not self._is_edition(path, files):
                folder = without_dates(steps[1]) if len(steps) > 2 else ""
                by_source.setdefault(name.source or folder or "hub", []).append(files[path])
        return by_source

    def _is_edition(self, path: str, paths: Collection[str]) -> bool:
        """Whether it is such as `Cases - Copy.csv` beside `Cases.csv`. It is then reported as not read."""
        stem = DATA_SUFFIX.sub("", path)
        plain = without_edition(stem)
        if plain == stem or stamps([path]) or plain not in (DATA_SUFFIX.sub("", other) for other in paths):
            return False
        cause = f"is taken for a copy of {plain.rpartition('/')[2]}, and is not read. To use it, give it with --truth."
        problem = Problem(path, None, "superseded", cause, "file")
        if problem not in self.folder.problems:
            self.folder.problems.append(problem)
        return True

    def files_with_history(self) -> list[InputFile]:
        """Of every source, since it is ingest that chooses among them."""
        return [file for files in self._truth_by_source().values() for file in files]

    def truth_files(self, sources: Sequence[str] = ()) -> dict[str, list[InputFile]]:
        by_source = self._truth_by_source()
        folded = {name.casefold(): name for name in by_source}
        for source in sources:
            if source.casefold() not in folded:
                raise UsageError(f"--truth-source {source}: the hub has no such truth. {suggest(source, by_source)}")
        # The US hub's own truth stands at the top of data-truth/, above folders of alternatives to it.
        usual = ["hub"] if "hub" in by_source else [name for name in TRUTH_SOURCES if name.casefold() in folded]
        chosen = [folded[name.casefold()] for name in sources or usual]
        if not chosen and len(by_source) > 1:
            raise UsageError(f"the hub has truth from {some(by_source)}. Give their order with --truth-source.")
        return {name: by_source[name] for name in chosen or by_source}

    def location_files(self) -> list[InputFile]:
        files = self.folder.data_files("data-locations", depth=0)
        return [file for file in files if file.name.rpartition("/")[2].startswith("locations")]
