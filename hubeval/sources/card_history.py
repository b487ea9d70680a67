"""The earlier states of the models' metadata, in a hub's git history."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, tzinfo
from typing import NamedTuple

import yaml

from hubeval.notices import progress
from hubeval.schema.targets import ModelCard
from hubeval.sources.git.commits import exactly
from hubeval.sources.git.history import GitHistory
from hubeval.sources.layouts.base import METADATA, Layout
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
        self._files = {file.model: file for file in hub.metadata_files()}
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

    def traced_states(self, model: str) -> list[CardState]:
        """As `states`, through links and earlier names, as of a model that was renamed. It is slower."""
        if self.is_shallow or model not in self._files:
            return []
        revisions = self._checkout.revisions(self._files[model].path, self._zone, self._hub.folder.root)
        return [CardState(revision.day, revision.blob) for revision in revisions]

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
        models = {self._in_repository(file.name): model for model, file in self._files.items()}
        elsewhere = [path for path in models if os.path.dirname(path) != folder]
        # By model and path, as a file may give way to one with another ending.
        blobs: dict[str, dict[str, str]] = {}
        by_day: dict[str, dict[date, str | None]] = {}
        day = date.min
        for commit, _, file in reversed(self._checkout.changes("HEAD", list(map(exactly, [folder, *elsewhere])))):
            model = models.get(file.path) or _model_of(file.path, folder)
            if not model:
                continue
            time = commit.time.astimezone(self._zone) if self._zone else commit.time
            day = max(day, time.date())
            present = blobs.setdefault(model, {})
            present.pop(file.path, None)
            if file.is_file:
                present[file.path] = file.blob
            by_day.setdefault(model, {})[day] = present[max(present)] if present else None
        return {model: [CardState(*state) for state in states.items()] for model, states in by_day.items()}

    def _in_repository(self, name: str) -> str:
        return os.path.relpath(os.path.join(self._hub.folder.root, name), self._checkout.folder)


def _model_of(path: str, folder: str) -> str | None:
    """For a file that is no longer there."""
    model, ending = os.path.splitext(os.path.basename(path))
    return model if os.path.dirname(path) == folder and ending in (".yml", ".yaml") else None
