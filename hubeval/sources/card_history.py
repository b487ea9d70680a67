"""The earlier states of the models' metadata, in a hub's git history."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, tzinfo
from itertools import groupby
from operator import attrgetter
from pathlib import PurePath
from typing import NamedTuple

import yaml

from hubeval.files.inputs import DATA_SUFFIX
from hubeval.notices import progress
from hubeval.schema.targets import ModelCard
from hubeval.sources.git.commits import Commit, exactly
from hubeval.sources.git.history import GitHistory
from hubeval.sources.layouts.base import METADATA, METADATA_ENDINGS, Layout
from hubeval.sources.model_cards import parse_card


class CardState(NamedTuple):
    """A model's metadata at the end of a day on which it changed."""

    day: date
    # None once it is deleted.
    blob: str | None


class _MetadataCheckout(GitHistory):
    @contextmanager
    def _fetching_history(self) -> Iterator[None]:
        """Git's own error is passed on, since the usual advice is about the truth."""
        yield


class CardHistory:
    """A method raises a `DataError` if git fails. Days are those of the `zone`, or else of each committer's clock."""

    def __init__(self, checkout: GitHistory, hub: Layout, zone: tzinfo | None) -> None:
        self._checkout = checkout
        self._hub = hub
        self._zone = zone
        # `fetch` leaves the history on the server until it is needed. Another's clone is not ours to change.
        if checkout.is_shallow() and checkout.ask("config", "--local", "hubeval.source"):
            with progress("Fetching the history of the metadata", 0):
                checkout.deepen()
        self.is_shallow = checkout.is_shallow()
        # By model, oldest first.
        self.states = self._states() if checkout.head() else {}

    @classmethod
    def of(cls, hub: Layout, zone: tzinfo | None) -> "CardHistory | None":
        """None if the hub is in no git checkout."""
        checkout = _MetadataCheckout.around(os.path.join(hub.folder.root, METADATA))
        return cls(checkout, hub, zone) if checkout else None

    @property
    def first_day(self) -> date | None:
        """That of the first commit that has any metadata."""
        return min((states[0].day for states in self.states.values()), default=None)

    def cards(self, blobs: Iterable[str]) -> dict[str, ModelCard]:
        """By blob. One that cannot be read says nothing."""
        wanted = sorted(set(blobs))
        self._checkout.fetch_at_once(wanted)
        cards = {}
        for blob in wanted:
            try:
                cards[blob] = parse_card(self._checkout.content(blob))
            except (ValueError, yaml.YAMLError):
                cards[blob] = ModelCard()
        return cards

    def _states(self) -> dict[str, list[CardState]]:
        folder = self._in_repository(METADATA)
        # By model and path, as a file may give way to one with another ending.
        blobs: dict[str, dict[str, str]] = {}
        by_day: dict[str, dict[date, str | None]] = {}
        day = date.min
        for commit, changes in groupby(
            reversed(self._checkout.changes("HEAD", [exactly(folder)])), attrgetter("commit")
        ):
            files = [(model, change.new) for change in changes if (model := _model_of(change.new.path, folder))]
            time = commit.time.astimezone(self._zone) if self._zone else commit.time
            day = max(day, time.date())  # A commit is not older than its parent, whatever its maker's clock said.
            has_new_model = any(model not in by_day for model, _ in files)
            if commit.parent and has_new_model and not all(file.is_file for _, file in files):
                for model, earlier_name in self._renamed_in(commit).items():
                    by_day.setdefault(model, dict(by_day.get(earlier_name, {})))
            for model, file in files:
                present = blobs.setdefault(model, {})
                present.pop(file.path, None)
                if file.is_file:
                    present[file.path] = file.blob
                by_day.setdefault(model, {})[day] = present[max(present)] if present else None
        return {model: [CardState(*state) for state in days.items()] for model, days in by_day.items() if days}

    def _renamed_in(self, commit: Commit) -> dict[str, str]:
        """From new names to old ones. A model is renamed if its submissions move to another folder as they are."""
        folder = exactly(self._in_repository(self._hub.forecast_folder))
        changes = self._checkout.changes(f"{commit.parent}..{commit.name}", [folder])
        submissions = [change for change in changes if DATA_SUFFIX.search(change.new.path)]
        deleted = {old.blob: PurePath(old.path).parent.name for _, old, new in submissions if not new.is_file}
        added = [new for _, old, new in submissions if not old.is_file]
        return {PurePath(file.path).parent.name: deleted[file.blob] for file in added if file.blob in deleted}

    def _in_repository(self, name: str) -> str:
        return os.path.relpath(os.path.join(self._hub.folder.root, name), self._checkout.folder)


def _model_of(path: str, folder: str) -> str | None:
    model, ending = os.path.splitext(os.path.basename(path))
    return model if os.path.dirname(path) == folder and ending in METADATA_ENDINGS else None
