"""The part of a commit that ingest reads: its patterns for a sparse checkout, and the submodules in its way."""

import glob
import os
import re
from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import Any

from hubeval.errors import DataError, UsageError, some, suggest
from hubeval.files.configs import parse_json
from hubeval.sources.git.repository import Repository
from hubeval.sources.layouts.base import ANOMALIES, METADATA, Layout
from hubeval.sources.layouts.further_truth import further_truth
from hubeval.sources.layouts.registry import LAYOUTS, no_markers, recognise
from hubeval.sources.truth.snapshot_names import SNAPSHOT_FOLDERS

EVERYTHING = ["/*"]


class Tree:
    """The paths of one commit."""

    def __init__(self, repository: Repository, commit: str) -> None:
        self.repository = repository
        self.commit = commit
        entries = repository.git("ls-tree", "-r", "-d", "-z", commit).split("\0")
        self.submodules = [entry.split("\t", 1)[1] for entry in entries if entry.startswith("160000 ")]

    def names(self, folder: str) -> list[str]:
        if any(f"{folder}/".startswith(f"{path}/") for path in self.submodules):
            return []  # Git would ask the hub's server for the submodule's commit.
        return (self.repository.ask("ls-tree", "-z", "--name-only", f"{self.commit}:{folder}") or "").split("\0")[:-1]

    def exists(self, path: str) -> bool:
        return os.path.basename(path) in self.names(os.path.dirname(path))

    def config(self, path: str) -> dict[str, Any]:
        text = self.repository.git("cat-file", "blob", f"{self.commit}:{path}") if self.exists(path) else "{}"
        return parse_json(os.fsencode(text), path)

    def patterns(self, models: Sequence[str]) -> list[str]:
        """For these models, or else for all."""
        recognised = recognise(self.exists)
        if not recognised:
            raise self._not_a_hub()
        layout, marker = recognised
        folder = layout.find_forecast_folder(marker, self.config)
        self._require_models(folder, models)
        model_patterns = [_literal(model) for model in models] or ["*"]
        return [
            *layout.fetched,
            *(f"/{_literal(path)}" for path in self.further_truth(layout)),
            f"/{METADATA}/",
            *(f"/{path}" for path in ANOMALIES),
            *(f"/{_literal(folder)}/{pattern}/" for pattern in model_patterns),
        ]

    def _not_a_hub(self) -> DataError:
        submodules = self.submodules_in([f"/{marker}" for layout in LAYOUTS for marker in layout.markers])
        if submodules:
            cause = _submodule_advice(submodules)
        else:
            cause = f"{no_markers()}. Check the address and --ref, or get all of it with --full."
        return DataError(f"{self.repository.remote.url} is not a hub at {self.commit[:10]}: {cause}")

    def _require_models(self, folder: str, models: Sequence[str]) -> None:
        present = self.names(folder)
        submodules = self.submodules_in([f"/{_literal(folder)}/"])
        if models and submodules and not present:
            raise DataError(f"--model {models[0]} cannot be found: {_submodule_advice(submodules)}")
        for model in models:
            if model not in present:
                raise UsageError(f"--model {model}: the hub has no such model. {suggest(model, present)}")

    def further_truth(self, layout: type[Layout]) -> list[str]:
        listed = self.repository.git("ls-tree", "-r", "-z", "--name-only", self.commit, "--", *SNAPSHOT_FOLDERS)
        return further_truth(layout, listed.split("\0"))

    def submodules_in(self, patterns: Sequence[str]) -> list[str]:
        return [path for path in self.submodules if _reach(patterns, path)]

    def needed_submodules(self, models: Sequence[str]) -> list[str]:
        """Those in which ingest would look. Where the layout is not known, that may be any."""
        if not self.submodules:
            return []
        try:
            return self.submodules_in(self.patterns(models))
        except DataError:
            return self.submodules


def _submodule_advice(paths: Sequence[str]) -> str:
    return (
        f"fetch does not download git submodules, so ingest will find nothing in {some(paths, 20)}. "
        "Clone the hub with `git clone --recurse-submodules`, and ingest that folder."
    )


def _literal(name: str) -> str:
    """As a pattern of a sparse checkout."""
    return re.sub(r"([\\*?\[\] !#])", r"\\\1", name).replace("\n", "?")


def _reach(patterns: Sequence[str], folder: str) -> bool:
    """Whether patterns that start at the top could select anything in a folder. The last that applies decides."""
    parts = folder.split("/")
    for pattern in reversed(patterns):
        excludes = pattern.startswith("!")
        plain = re.sub(r"\\(.)", lambda match: glob.escape(match[1]), pattern.removeprefix("!").partition("/**")[0])
        steps = plain.strip("/").split("/")
        if all(map(fnmatchcase, parts, steps)) and not (excludes and (len(steps) > len(parts) or "/**" in pattern)):
            return not excludes
    return False
