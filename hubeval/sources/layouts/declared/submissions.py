"""The forecasts of a hub whose layout file declares them."""

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from hubeval.digests import content_digest
from hubeval.files.inputs import Confined, InputFile, shown
from hubeval.files.problems import Problem
from hubeval.options.data import IngestOptions
from hubeval.schema.findings import Finding
from hubeval.schema.spellings import is_padded
from hubeval.schema.targets import Calendar, Description, Target
from hubeval.sources.layouts.base import Layout
from hubeval.sources.layouts.declared.declaration import NO_ROWS, Declaration
from hubeval.sources.layouts.declared.listing import (
    fields_of,
    is_chosen,
    list_files,
    may_be_of,
    model_in_path,
    require_models,
    splits_of,
)
from hubeval.sources.layouts.declared.patterns import Fields, PathPattern
from hubeval.sources.layouts.declared.rounds import split_rounds
from hubeval.sources.layouts.declared.steps import Steps, steps_of
from hubeval.sources.layouts.surveys import Survey, by_round

if TYPE_CHECKING:
    import polars as pl

    from hubeval.files.reading import Reading


class DeclaredSubmissions(Layout):
    """It has no truth. `about` is what the hub's own config says, if it has one."""

    name = "declared"
    needs_survey = True

    def __init__(self, folder: Confined, declaration: Declaration, about: Description) -> None:
        self.folder = folder
        self.declaration = declaration
        self.about = replace(about, weekly=False, daily_rounds=False, task_names={}, targets=[])
        self.described = {target.name: target for target in about.targets}
        patterns = [pattern for entry in declaration.forecasts for pattern in entry.patterns]
        self.forecast_folder = os.path.commonpath(["/".join(pattern.folders) for pattern in patterns])
        # Those of `--model`.
        self.chosen_models: tuple[str, ...] = ()
        self.steps = Steps()
        # The codes of locations that some file, or the layout, writes with leading zeros.
        self.padded: list[str] = []
        self.split_rounds: list[Finding] = []

    def submissions(self, models: tuple[str, ...] = ()) -> dict[str, list[InputFile]]:
        """Until they are surveyed, any two files may overlap."""
        self.chosen_models = models
        declaration = self.declaration
        files = list_files(self.folder, declaration, declaration.forecasts, may_lack_some=bool(models))
        if models:
            in_paths = {file.name: self._models_in_path(file) for file in files}
            require_models(models, set().union(*in_paths.values()))
            files = [file for file in files if any(may_be_of(model, models) for model in in_paths[file.name])]
        return {"any round/any model": files}

    def _models_in_path(self, file: InputFile) -> set[str | None]:
        entries = self.declaration.entries
        return {model_in_path(self.declaration, entries[number], fields) for number, fields in file.matches.items()}

    def survey(self, reading: "Reading") -> dict[str, Survey]:
        from hubeval.sources.layouts.declared.forecasts import survey

        return survey(reading, self.declaration)

    def surveyed(self, files: Sequence[InputFile], surveys: Mapping[str, Survey]) -> dict[str, list[InputFile]]:
        models = sorted({model for survey in surveys.values() for _, model in survey.rounds})
        self.steps = steps_of(self.declaration, surveys.values())
        codes = {code for survey in surveys.values() for code in survey.padded}
        self.padded = sorted(codes.union(filter(is_padded, self.declaration.values.get("location", {}).values())))
        self.split_rounds = list(split_rounds(surveys.values()))
        self.about = replace(self.about, targets=list(map(self._described, self.steps.targets)))
        if models:
            require_models(self.chosen_models, models)
        return by_round(files, surveys)

    def _described(self, target: Target) -> Target:
        """With the units and the bounds that the hub's own config gives it."""
        known = self.described.get(target.name)
        if not known:
            return target
        return replace(
            known, step=target.step or known.step, origin=target.origin, end_offset=target.end_offset, ends_on=""
        )

    def check_whole(self, files: Sequence[InputFile], surveys: Mapping[str, Survey]) -> None:
        declaration = self.declaration
        giving = {target.entry for survey in surveys.values() for target in survey.targets}
        readable = {number for file in files if surveys[file.name].is_readable for number in file.matches}
        for entry in declaration.forecasts:
            if entry.number in readable - giving:
                raise declaration.error(entry.line, NO_ROWS)

    def check_columns(self, seen: Collection[str]) -> None:
        """A column that a file may lack is still misspelt if every file lacks it."""
        if self.chosen_models:
            return
        for entry in self.declaration.forecasts:
            if unseen := next(entry.unseen(seen), None):
                raise self.declaration.no_such_column(*unseen, seen)

    def read(self, reading: "Reading", locations: Collection[str]) -> "pl.DataFrame | None":
        from hubeval.sources.layouts.declared.forecasts import read_forecasts

        return read_forecasts(reading, self.declaration, self.about, self.chosen_models, [*locations, *self.padded])

    def learn(self, files: Sequence[InputFile], calendar: Calendar, options: IngestOptions) -> list[Finding]:
        return [*self.steps.findings(calendar.truth), *self.split_rounds]

    def truth_files(self, sources: Sequence[str] = ()) -> dict[str, list[InputFile]]:
        return {}

    def reading_rules(self) -> object:
        declaration = self.declaration
        columns = sorted({name for entry in declaration.entries for name in (*entry.columns, *entry.fields)})
        return [declaration.name, declaration.forecasts, declaration.values, columns]

    def round_rules(self, round_id: str) -> str:
        ruled = [target for target in self.about.targets if target.step or target.categories]
        rules = [(target.name, target.step, target.categories) for target in ruled]
        return content_digest(repr([rules, self.chosen_models, self.padded]).encode())

    def names_model(self, name: str, model: str) -> bool:
        return True

    def holds(self, path: Path) -> bool:
        return path.is_relative_to(self.folder.root) and bool(self._matches(path, whole=True))

    def submission(self, path: str, name: str, model: str) -> InputFile | None:
        if matches := self._matches(Path(path), whole=Path(path).is_relative_to(self.folder.root)):
            return InputFile(path, name, matches=matches)
        pattern = self.declaration.forecasts[0].patterns[0]
        cause = f"its path does not fit {pattern.text}, of {self.declaration.place(pattern.line)}. Rename or move it."
        self.folder.problems.append(Problem(name, None, "file name", cause, "file"))
        return None

    def _matches(self, path: Path, whole: bool) -> dict[int, Fields]:
        """A file that is not yet in the hub need not be in the folders that a pattern names outright."""
        matches: dict[int, Fields] = {}
        for entry in self.declaration.forecasts:
            for pattern in entry.patterns:
                splits = self._splits(pattern, path, whole)
                if splits and is_chosen(
                    entry, fields := fields_of(self.declaration, entry, pattern, str(path), splits)
                ):
                    matches.setdefault(entry.number, fields)
        return matches

    def _splits(self, pattern: PathPattern, path: Path, whole: bool) -> list[Fields]:
        if whole:
            return splits_of(pattern, shown(str(path.relative_to(self.folder.root))))
        with_fields = [number for number, step in enumerate(pattern.steps) if step.fields]
        first_step = min(with_fields, default=len(pattern.steps) - 1)
        names = path.parts[first_step - len(pattern.steps) :]
        return splits_of(pattern, shown("/".join(names)), first_step)
