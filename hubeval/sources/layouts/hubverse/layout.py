"""Recognising a hubverse hub, and listing its files."""

import os
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hubeval.errors import DataError, UsageError, suggest
from hubeval.files.configs import read_json
from hubeval.files.inputs import Confined, InputFile, is_inside, split_name
from hubeval.files.problems import Problem
from hubeval.options.data import IngestOptions
from hubeval.schema.findings import Finding
from hubeval.schema.rounds import Round
from hubeval.schema.targets import Calendar, Target
from hubeval.sources.layouts.base import Layout
from hubeval.sources.layouts.hubverse import truth_files
from hubeval.sources.layouts.hubverse.config import (
    ADMIN,
    METADATA_SCHEMA,
    MODEL_KEY,
    TARGET_DATA,
    TASKS,
    HubverseConfig,
)
from hubeval.sources.layouts.hubverse.rounds import Rounds
from hubeval.sources.layouts.hubverse.validations import (
    DEFAULT,
    TEAM_SIZE,
    VALIDATIONS,
    parse_validations,
    read_validations,
)

if TYPE_CHECKING:
    import polars as pl

    from hubeval.files.reading import Reading
    from hubeval.sources.layouts.forms import SubmissionForm
    from hubeval.sources.layouts.hubverse.checks.optional import OptionalChecks
    from hubeval.sources.truth.reader import TruthReader

LOCATIONS = ("auxiliary-data/locations.csv", "target-data/locations.csv")
UNSCORED = "auxiliary-data/unscored-location-dates"


class HubverseLayout(Layout):
    name = "hubverse"
    markers = (TASKS,)
    configs = (TASKS, ADMIN, TARGET_DATA)
    fetched = ("/hub-config/*.json", f"/{VALIDATIONS}", f"/{UNSCORED}/", *(f"/{path}" for path in LOCATIONS))
    fetched_truth = truth_files.PATTERNS

    def __init__(self, folder: Confined) -> None:
        tasks = read_json(folder, TASKS)
        if not tasks and folder.problems:
            raise DataError(f"{folder.root}/{folder.problems[0]}")
        if not tasks:
            raise DataError(f"{folder.root}/{TASKS} is empty.")
        super().__init__(folder)
        self.config = _parsed(folder, tasks)
        self.rounds = Rounds(self.config)
        admin = read_json(folder, ADMIN)
        self.timezone = str(admin.get("timezone") or "")
        repository = admin.get("repository") or admin.get("repository_url")
        if isinstance(repository, dict):
            repository = repository.get("name")
        aliases = [name for name in (admin.get("maintainer"), repository) if isinstance(name, str)]
        self.about = replace(self.config.about, title=admin.get("name"), aliases=aliases)

    @classmethod
    def find_forecast_folder(cls, marker: str, config: Callable[[str], dict[str, Any]]) -> str:
        name = os.path.normpath(str(config(ADMIN).get("model_output_dir") or "model-output"))
        if os.path.isabs(name) or name.split(os.sep)[0] in (".", "..", ".git") or not name.isprintable():
            raise DataError(f"{ADMIN}: model_output_dir is {name!r}, which is not a folder inside the hub. Correct it.")
        return name

    @classmethod
    def truth_among(cls, paths: Sequence[str]) -> list[str]:
        return truth_files.in_folders(paths)

    @classmethod
    def named_in_config(cls, read: Callable[[str], bytes | None]) -> list[str]:
        names = parse_validations(read(VALIDATIONS) or b"").population_files
        return [os.path.normpath(name) for name in names if is_inside(name)]

    @cached_property
    def optional_checks(self) -> "OptionalChecks":
        from hubeval.sources.layouts.hubverse.checks.optional import OptionalChecks

        return OptionalChecks.of_hub(self.folder, read_validations(self.folder), self.config)

    def read(self, reading: "Reading", locations: Collection[str]) -> "pl.DataFrame | None":
        from hubeval.sources.layouts.hubverse.forecasts import read_hubverse

        return read_hubverse(reading, self.rounds, self.optional_checks if reading.thorough else None)

    def dated_sample(self, files: Sequence[InputFile]) -> list[InputFile]:
        return self.rounds.dated_sample(files)

    def end_offsets(self, reading: "Reading") -> dict[str, int]:
        from hubeval.sources.layouts.hubverse.forecasts import end_offsets

        return end_offsets(reading, self.config)

    def learn(self, files: Sequence[InputFile], calendar: Calendar, options: IngestOptions) -> list[Finding]:
        if options.categories != self.config.order:
            self.config = replace(self.config, order=options.categories)
        self.rounds = Rounds(self.config, calendar)
        rounds = sorted({file.round for file in files})
        # A table beside the hub is dated as the hub's latest round is.
        latest = {target.name: target for name in rounds for _, target in self.rounds.block(name).targets}
        targets = []
        for declared in self.config.about.targets:
            target = _across(declared, options.shares_across)
            rule = latest.get(target.name, target)
            targets.append(replace(target, end_offset=rule.end_offset, ends_on=rule.ends_on))
        self.about = replace(self.about, targets=targets)
        of_end_dates = self.rounds.end_date_findings(rounds) if options.end_offset is None else []
        return [*of_end_dates, *self.rounds.order_findings(rounds)]

    def check_files(self, reading: "Reading") -> None:
        from hubeval.sources.layouts.hubverse.checks.files import check_files, check_has_metadata

        folder = os.path.join(self.folder.root, self.forecast_folder)
        check_files(reading, self.config, read_json(self.folder, ADMIN), folder)
        if self.folder.find(METADATA_SCHEMA):
            check_has_metadata(reading, self.metadata_files())
        # A submission has not passed a check that was not run.
        reading.problems += self.optional_checks.problems

    def check_config(self) -> list[Problem]:
        from hubeval.sources.layouts.hubverse.checks.config_files import check_config

        return [*check_config(self.folder, self.config), *self.optional_checks.problems]

    def check_metadata(self, files: Sequence[InputFile]) -> list[Problem]:
        from hubeval.sources.layouts.metadata import check_metadata, check_team_sizes

        problems = check_metadata(self.folder, files, METADATA_SCHEMA, MODEL_KEY)
        validations = read_validations(self.folder)
        for check in validations.of_round(DEFAULT):
            if check.function == TEAM_SIZE:
                problems += check_team_sizes(files, self.metadata_files(), check.arguments["n_max"])
        return [*problems, *validations.problems] if files else []

    def check_truth(self) -> list[Problem]:
        from hubeval.sources.layouts.hubverse.checks.target_data import check_target_data

        return check_target_data(self.folder, self.config)

    def listed_rounds(self) -> list[Round]:
        return self.config.schedule

    def submission_form(self, options: IngestOptions) -> "SubmissionForm":
        from hubeval.sources.layouts.hubverse.form import HubverseForm

        return HubverseForm(self.rounds, read_json(self.folder, ADMIN), self.about, options.end_offset)

    def truth_files(self, sources: Sequence[str] = ()) -> dict[str, list[InputFile]]:
        return truth_files.truth_files(self.folder)

    def truth_reader(self, usual: "TruthReader", from_hub: bool) -> "TruthReader":
        from hubeval.sources.layouts.hubverse.truth import HubverseTruth

        reader = super().truth_reader(usual, from_hub)
        return HubverseTruth(**vars(reader), config=self.config, root=Path(self.folder.root))

    def location_files(self) -> list[InputFile]:
        return [file for name in LOCATIONS for file in self.first_file([name])]

    def unscored_files(self) -> list[InputFile]:
        files = self.folder.data_files(UNSCORED, depth=0)
        return [replace(file, round=day) for file in files if (day := split_name(file.name.rpartition("/")[2])[0])]

    def task_columns(self) -> list[str]:
        return self.config.columns

    def unit(self, columns: Sequence[str], declared: Sequence[str]) -> list[str]:
        return self.config.unit(columns, declared)

    def reading_rules(self) -> object:
        return self.config.reading_rules()

    def round_rules(self, round_id: str) -> str:
        return self.rounds.block(round_id).reading_rules

    def truth_rules(self) -> object:
        orders = [target.categories.get("cdf") for target in self.config.declarations]
        return [self.config.target_data, list(filter(None, orders))]

    def daily_targets(self) -> set[str]:
        declared = self.config.declarations
        return {target.name for target in declared} - {target.name for target in declared if target.step != "day"}

    def offset_rules(self) -> object:
        blocks = {numbers: name for name, numbers in sorted(self.config.rounds.items(), reverse=True)}
        steps = [[(target.name, target.step, target.origin) for target in targets] for targets in self.config.declared]
        return [list(blocks.items()), steps]

    def round_in_name(self, stem: str, model: str) -> str:
        """A round need not be called by a date."""
        day, _ = split_name(stem)
        named = stem.removesuffix(f"-{model}")
        return named if named != stem and (not day or named in self.config.rounds) else day


def _parsed(folder: Confined, tasks: dict[str, Any]) -> HubverseConfig:
    target_data = read_json(folder, TARGET_DATA)
    try:
        return HubverseConfig.parse(tasks, target_data)
    except DataError:
        from hubeval.sources.layouts.hubverse.checks.config_files import misshapen_tasks

        if problems := misshapen_tasks(folder):
            raise DataError(str(problems[0])) from None
        raise


def _across(target: Target, column: str | None) -> Target:
    if not column or not target.members:
        return target
    if column not in target.members:
        raise UsageError(
            f"--shares-across {column}: {target.name} has no such column. {suggest(column, target.members)}"
        )
    return replace(target, members={column: target.members[column]})
