"""The earlier states of the models' metadata, in a hub's git history."""

import glob
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime, tzinfo
from itertools import groupby
from operator import attrgetter
from pathlib import PurePath
from typing import NamedTuple

import yaml

from hubeval.files.inputs import DATA_SUFFIX, data_stem
from hubeval.notices import progress
from hubeval.schema.rounds import Round
from hubeval.schema.targets import ModelCard
from hubeval.sources.git.commits import Commit, exactly
from hubeval.sources.git.history import GitHistory
from hubeval.sources.layouts.base import METADATA, METADATA_ENDINGS, Layout
from hubeval.sources.model_cards import parse_card


class CardState(NamedTuple):
    """A model's metadata after a commit that changed it."""

    time: datetime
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
        self._metadata_folder = self._in_repository(METADATA)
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

    def submission_times(self, model: str) -> Iterator[tuple[Round, datetime]]:
        """Each commit that added or changed one of a model's files, with the file's round."""
        folder = self._in_repository(os.path.join(self._hub.forecast_folder, model))
        for commit, _, file in self._checkout.changes("HEAD", [exactly(folder)]):
            if file.is_file and DATA_SUFFIX.search(file.path):
                round_id = self._hub.round_in_name(data_stem(os.path.basename(file.path)), model)
                yield self._hub.round_named(round_id), self._local_time(commit)

    def _states(self) -> dict[str, list[CardState]]:
        specs = [exactly(self._metadata_folder)]
        if name := self._hub.metadata_beside_forecasts:
            folder = glob.escape(self._in_repository(self._hub.forecast_folder))
            specs.append(f":(top,glob){folder}/*/{name.format(model='*')}")
        # By model and path, as a file may give way to one with another ending.
        blobs: dict[str, dict[str, str]] = {}
        states: dict[str, list[CardState]] = {}
        time = datetime.min.replace(tzinfo=UTC)
        day = date.min
        for commit, changes in groupby(reversed(self._checkout.changes("HEAD", specs)), attrgetter("commit")):
            files = [(model, change.new) for change in changes if (model := self._model_of(change.new.path))]
            # A commit is not older than its parent, whatever its maker's clock said.
            time = max(time, commit.time)
            day = max(day, self._local_time(commit).date())
            has_new_model = any(model not in states for model, _ in files)
            if commit.parent and has_new_model and not all(file.is_file for _, file in files):
                for model, earlier_name in self._renamed_in(commit).items():
                    states.setdefault(model, list(states.get(earlier_name, [])))
            for model, file in files:
                present = blobs.setdefault(model, {})
                present.pop(file.path, None)
                if file.is_file:
                    present[file.path] = file.blob
                blob = present[max(present)] if present else None
                states.setdefault(model, []).append(CardState(time, day, blob))
        return {model: of_model for model, of_model in states.items() if of_model}

    def _local_time(self, commit: Commit) -> datetime:
        return commit.time.astimezone(self._zone) if self._zone else commit.time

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

    def _model_of(self, path: str) -> str | None:
        """The model whose metadata is at this path."""
        file = PurePath(path)
        if str(file.parent) == self._metadata_folder:
            return file.stem if file.suffix in METADATA_ENDINGS else None
        model = file.parent.name
        return model if file.name == self._hub.metadata_beside_forecasts.format(model=model) else None
