"""Recognising a hub, and listing its files. Nothing here parses a table, so an unchanged hub is checked quickly."""

import os
import re
import subprocess
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cache
from pathlib import Path
from typing import Any

from hubeval.errors import DataError, UsageError, some, suggest
from hubeval.files.inputs import DATA_SUFFIX, Confined, InputFile, data_stem, shown, split_name
from hubeval.files.problems import Problem
from hubeval.sources.layouts.hubverse_config import HubverseConfig, read_json

CLASSIC_FOLDERS = ("data-processed", "data-forecasts")
TRUTH_SOURCES = ("JHU", "OWID", "ECDC")
CLASSIC_TRUTH = re.compile(r"truth(?:_(?P<source>.+?))?-(?P<kind>Incident|Cumulative)[ _](?P<what>.+)", re.IGNORECASE)
ANOMALIES = ("data-truth/anomalies/anomalies.csv", "data-truth/anomalies.csv", "target-data/anomalies.csv")
# Stands in a checkout's .git folder while `fetch` is changing its files.
UPDATING = "hubeval-updating"
HUBVERSE_LOCATIONS = ("auxiliary-data/locations.csv", "target-data/locations.csv")


@dataclass
class Hub:
    folder: Confined
    # None in a classic hub.
    config: HubverseConfig | None
    forecast_folder: str
    facts: dict[str, Any] = field(default_factory=dict)

    @property
    def kind(self) -> str:
        return "hubverse" if self.config else "classic"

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

    def _report_misplaced(self, names: Iterable[str]) -> None:
        cause = f"looks like a submission, but is not directly in a model's folder of {self.forecast_folder}/. Move it."
        for name in names:
            if DATA_SUFFIX.search(name) and split_name(name.rpartition("/")[2])[0]:
                self.folder.problems.append(Problem(name, None, "file name", cause, "file"))

    def submission(self, path: str, name: str, model: str) -> InputFile | None:
        """A file of a model as a submission, if its name makes it one."""
        file_name = name.rpartition("/")[2]
        round_id, stem = split_name(file_name)
        if not (whole := data_stem(file_name)):
            if round_id:
                cause = "looks like a submission, but is no CSV, Parquet, Arrow or xlsx file. Save it as one."
                self.folder.problems.append(Problem(name, None, "file name", cause, "file"))
            return None
        if self.config and whole.endswith(f"-{model}") and not (round_id and stem == model):
            named = whole.removesuffix(f"-{model}")
            round_id = named if not round_id or named in self.config.round_ids else round_id
        if not round_id or not (self.config or _is_date(round_id)):
            cause = f"its name does not start with a date. Name it YYYY-MM-DD-{model}.csv."
            self.folder.problems.append(Problem(name, None, "file name", cause, "file"))
            return None
        return InputFile(path, name, model, round_id)

    def round_of(self, file: InputFile) -> str:
        return file.round if self.config else _monday(file.round)

    def truth_files(self, sources: tuple[str, ...] = ()) -> dict[str, list[InputFile]]:
        """The hub's truth, by source, in order of priority."""
        if self.config:
            if sources:
                raise UsageError("--truth-source is for classic hubs. Use --as-of or --truth with a hubverse hub.")
            found = {name: self._target_data(name) for name in ("oracle-output", "time-series")}
            return {name: files for name, files in found.items() if files}
        found = {}
        for file in self.folder.data_files("data-truth", depth=1):
            steps = file.name.split("/")
            if match := CLASSIC_TRUTH.fullmatch(DATA_SUFFIX.sub("", steps[-1])):
                found.setdefault(match["source"] or (steps[1] if len(steps) > 2 else "hub"), []).append(file)
        folded = {name.casefold(): name for name in found}
        for source in sources:
            if source.casefold() not in folded:
                raise UsageError(f"--truth-source {source}: the hub has no such truth. {suggest(source, found)}")
        # The US hub's own truth stands at the top of data-truth/, above folders of alternatives to it.
        usual = ["hub"] if "hub" in found else [name for name in TRUTH_SOURCES if name.casefold() in folded]
        chosen = [folded[name.casefold()] for name in sources or usual]
        if not chosen and len(found) > 1:
            raise UsageError(f"the hub has truth from {some(found)}. Give their order with --truth-source.")
        return {name: found[name] for name in chosen or found}

    def _target_data(self, name: str) -> list[InputFile]:
        for entry in self.folder.entries("target-data"):
            if DATA_SUFFIX.sub("", entry.name) == name:
                if entry.is_dir():
                    return list(self.folder.data_files(f"target-data/{entry.name}"))
                return [InputFile(entry.path, f"target-data/{entry.name}")]
        return []

    def likely_truth(self) -> list[str]:
        folders = ("target-data", "data-truth", "auxiliary-data")
        return [file.name for folder in folders for file in self.folder.data_files(folder, depth=1)]

    def location_files(self) -> list[InputFile]:
        if self.config:
            return self._existing(HUBVERSE_LOCATIONS)[:1]
        files = self.folder.data_files("data-locations", depth=0)
        return [file for file in files if file.name.rpartition("/")[2].startswith("locations")]

    def anomaly_files(self) -> list[InputFile]:
        return self._existing(ANOMALIES)[:1]

    def _existing(self, names: tuple[str, ...]) -> list[InputFile]:
        return [InputFile(path, name) for name in names if (path := self.folder.find(name))]

    def commit(self) -> str | None:
        """The commit that is checked out, if the hub is the top of a git checkout."""
        git_dir = os.path.join(self.folder.root, ".git")
        if not os.path.exists(git_dir):
            return None
        try:
            command = ["git", f"--git-dir={git_dir}", "rev-parse", "--verify", "--quiet", "HEAD"]
            done = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL, timeout=30)
        except (OSError, subprocess.TimeoutExpired):
            return None
        return done.stdout.strip() or None


def is_hub(path: Path) -> bool:
    return any(os.path.lexists(path / name) for name in ("hub-config/tasks.json", *CLASSIC_FOLDERS))


def open_hub(path: Path) -> Hub:
    if (path / ".git" / UPDATING).exists():
        raise DataError(f"a fetch into {path} has not finished, so its files are of two commits. Fetch it again.")
    folder = Confined(path)
    if os.path.lexists(path / "hub-config/tasks.json"):
        tasks = read_json(folder, "hub-config/tasks.json")
        if not tasks:
            raise DataError(f"{path}/{folder.problems[0] if folder.problems else 'hub-config/tasks.json is empty.'}")
        admin = read_json(folder, "hub-config/admin.json")
        config = HubverseConfig.parse(tasks)
        return Hub(folder, config, model_output_folder(admin), {"title": admin.get("name"), **config.facts()})
    project = read_json(folder, "project-config.json")

    def named(key: str) -> str | None:
        entry = project.get(key)
        name = entry.get("name") if isinstance(entry, dict) else entry
        return name if isinstance(name, str) else None

    facts = {"title": named("shortname"), "baseline": named("baseline"), "ensemble": named("ensemble")}
    forecasts = next(name for name in CLASSIC_FOLDERS if os.path.lexists(path / name))
    return Hub(folder, None, forecasts, facts)


def model_output_folder(admin: dict[str, Any]) -> str:
    name = os.path.normpath(str(admin.get("model_output_dir") or "model-output"))
    if os.path.isabs(name) or name.split(os.sep)[0] in (".", "..", ".git") or not name.isprintable():
        raise DataError(
            f"hub-config/admin.json: model_output_dir is {name!r}, which is no folder inside the hub. Correct it."
        )
    return name


@cache
def _monday(text: str) -> str:
    day = date.fromisoformat(text)
    return (day + timedelta(-day.weekday() % 7)).isoformat()


def _is_date(text: str) -> bool:
    try:
        return date.fromisoformat(text).year < 9999
    except ValueError:
        return False
