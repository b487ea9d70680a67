"""What a pull request may not do to files that the hub already has."""

import os
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from hubeval.files.inputs import InputFile, data_stem, shown, split_name
from hubeval.files.problems import Gravity, Problem
from hubeval.gate.kinds import PathKind, PathKinds, unreported
from hubeval.gate.submissions import all_submissions, placed_submission
from hubeval.gate.windows import HubTime, say_what_is_assumed
from hubeval.sources.git.changed_files import ChangedFile
from hubeval.sources.layouts.base import METADATA_ENDINGS, Layout
from hubeval.sources.layouts.hubverse.truth_files import FOLDER, STANDARD

# With that of the first classic hubs.
_METADATA_ENDINGS = (*METADATA_ENDINGS, ".txt")


class Edits:
    """`submitted` is as the option takes it."""

    def __init__(self, hub: Layout, kinds: PathKinds, submitted: str | None) -> None:
        self._hub = hub
        self._kinds = kinds
        self._is_timed = submitted is not None
        self._sent = HubTime.of(hub, submitted or "now")

    def check(self, change: ChangedFile) -> Iterator[Problem]:
        if change.status == "added":
            return
        name = os.path.relpath(change.path, self._hub.folder.root)
        kind = self._kinds.of(name)
        if kind is PathKind.FORECASTS:
            yield from self._submission(change, name)
        elif change.status == "deleted" and kind is PathKind.METADATA and name.endswith(_METADATA_ENDINGS):
            yield self._problem(change, "deleted metadata", "but the hub keeps every model's metadata. Restore it.")
        elif change.status == "deleted" and (dataset := self._lost_dataset(name)):
            yield self._problem(change, "deleted truth", f"which leaves the hub no {dataset}. Restore it.")

    def _submission(self, change: ChangedFile, name: str) -> Iterator[Problem]:
        with unreported(self._hub):
            file = placed_submission(self._hub, name)
        if not file:
            return
        if why := self._why_past(file):
            yield self._problem(change, "past round", f"but {why}. Restore it: past forecasts stay as they were sent.")
        elif doubt := self._why_maybe_past(file):
            yield self._problem(change, "past round", doubt, severity="note")

    def _why_past(self, file: InputFile) -> str:
        """Empty if its round is not past."""
        window = self._hub.window_of(file)
        if window:
            say_what_is_assumed(self._hub, file)
            if self._sent.day > window.closes:
                return f"its window closed on {window.closes}"
            # Without --submitted the time is only today's, and the hub's own files may show that it is further on.
            if self._is_timed or window.holds(self._sent.day):
                return ""
        return f"the hub has gone on to the round of {self._latest_day}" if self._is_overtaken(file) else ""

    def _why_maybe_past(self, file: InputFile) -> str:
        """Some hubs keep a window open for months, long after the truth is out."""
        window = self._hub.window_of(file)
        if not window:
            return "and the hub declares no window that shows whether its round is still open."
        deadline = self._hub.round_named(self._hub.round_of(file)).deadline
        if deadline and deadline < self._sent.day and self._is_overtaken(file):
            return f"although later rounds have submissions. Its window allows that until {window.closes}."
        return ""

    def _is_overtaken(self, file: InputFile) -> bool:
        """Whether a later round has submissions."""
        day = self._day_of(file)
        return bool(day) and day < self._latest_day

    @cached_property
    def _latest_day(self) -> str:
        return max(map(self._day_of, all_submissions(self._hub)), default="")

    def _day_of(self, file: InputFile) -> str:
        """The date of its round, if its name shows one."""
        if not file.round:
            return split_name(os.path.basename(file.name))[0]
        return str(self._hub.round_named(self._hub.round_of(file)).day or "")

    def _lost_dataset(self, name: str) -> str:
        """The standard set of target data of which this was a file, if none of its files is left."""
        dataset = _dataset_of(name)
        return "" if any(_dataset_of(other) == dataset for other in self._kinds.truth) else dataset

    def _problem(self, change: ChangedFile, kind: str, cause: str, severity: Gravity = "problem") -> Problem:
        """A file that was moved is reported in its new place."""
        done = f"is renamed from {self._name(change.path)}" if change.moved_to else f"is {change.status}"
        name = self._name(change.moved_to or change.path)
        return Problem(name, None, kind, f"{done}, {cause}", "nothing", severity=severity)

    def _name(self, path: Path) -> str:
        return shown(os.path.relpath(path, self._hub.folder.root))


def _dataset_of(name: str) -> str:
    folder, _, rest = name.partition("/")
    entry = rest.partition("/")[0]
    dataset = data_stem(entry) or entry
    return dataset if folder == FOLDER and dataset in STANDARD else ""
