"""The rounds of the hub that a store was read from."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from statistics import mode

import polars as pl

from hubeval.errors import DataError, UsageError, suggest
from hubeval.notices import say
from hubeval.options.base import build
from hubeval.options.data import IngestOptions
from hubeval.query.hub_models import hub_models
from hubeval.schema.findings import Finding
from hubeval.schema.rounds import Round
from hubeval.schema.zones import today_in
from hubeval.sources.layouts.base import Layout
from hubeval.sources.layouts.forms import SubmissionForm
from hubeval.sources.layouts.registry import is_hub, open_hub
from hubeval.store.manifest import Part, Source
from hubeval.store.store import Store
from hubeval.store.tables import distinct_rows
from hubeval.truth.stored import observations
from hubeval.wording.findings import rounds as findings

NEXT = "next"
# A round that is open today is the next one only if the store has an observation this shortly before its deadline.
# Otherwise the store is an archive, and the clock says nothing of it.
RECENT = timedelta(weeks=4)


@dataclass(frozen=True)
class HubRounds:
    """Without a hub, the rounds are the forecast dates of the store's tables."""

    store: Store

    @cached_property
    def source(self) -> Source | None:
        return next((source for source in self.store.ingested if source.is_hub), None)

    @property
    def is_in_place(self) -> bool:
        """Whether the hub's folder is where ingest read it."""
        return bool(self.source and is_hub(Path(self.source.origin.root), self._options.layout))

    @cached_property
    def _options(self) -> IngestOptions:
        assert self.source
        return build(IngestOptions, self.source.options)

    @cached_property
    def hub(self) -> Layout | None:
        """Its config as it is now, with what ingest learnt of its dates."""
        if not self.source:
            return None
        root = self.source.origin.root
        if not self.is_in_place:
            raise DataError(
                f"the rounds of {self.source.name} are read from {root}, which is gone. "
                "Put it back, or run `hubeval ingest` on its new place."
            )
        hub = open_hub(Path(root), self._options.layout)
        hub.learn([], self.source.origin.calendar, self._options)
        hub.about = self.source.about
        return hub

    @cached_property
    def form(self) -> SubmissionForm | None:
        return self.hub.submission_form(self._options) if self.hub else None

    @property
    def parts(self) -> list[Part]:
        """The submissions that have dates. A table beside a hub is none of them."""
        parts = self.source.parts if self.source else self.store.ingested_parts
        return [part for part in parts if part.forecast_dates]

    @cached_property
    def submitted(self) -> list[date]:
        """The dates of the rounds that have submissions."""
        return self._submissions["forecast_date"].unique().sort().to_list()

    @cached_property
    def _submissions(self) -> pl.DataFrame:
        return distinct_rows(self.store, self.parts, ["model", "forecast_date"]).drop_nulls()

    @cached_property
    def last_held(self) -> date | None:
        """The date of the last round that a team has submitted to, or that the data has overtaken.

        The hub's baseline comes before the teams' files. If it counted, each baseline would call for one more.
        """
        of_teams = set(self._submissions.filter(~pl.col("model").is_in(hub_models(self.store)))["forecast_date"])
        held = (day for day in reversed(self.submitted) if day in of_teams or self._is_overtaken(day))
        return next(held, None)

    def _is_overtaken(self, day: date) -> bool:
        deadline = self.on(day).deadline
        return bool(self._last_observed and deadline and self._last_observed >= deadline)

    @cached_property
    def listed(self) -> list[Round]:
        return self.hub.listed_rounds() if self.hub else []

    def on(self, day: date) -> Round:
        return self.hub.round_named(day.isoformat()) if self.hub else Round.on(day, self.store.about.lags)

    def asked_for(self, name: str) -> Round:
        """As `--round` gives it."""
        if name != NEXT:
            return self.named(name)
        round_, why = self._next()
        say(why)
        return round_

    def named(self, name: str) -> Round:
        """By its id or its date."""
        if self.listed:
            by_id = [round_ for round_ in self.listed if round_.id == name]
            by_date = [round_ for round_ in self.listed if str(round_.day) == name]
            if matches := by_id or by_date:
                return matches[0]
            nearest = suggest(name, [round_.id for round_ in reversed(self.listed)])
            raise UsageError(f"--round {name}: the hub's config has no such round. {nearest}")
        try:
            day = date.fromisoformat(name)
        except ValueError:
            raise UsageError(f"--round {name}: this is not a date. Write YYYY-MM-DD.") from None
        weekdays = {submitted.weekday() for submitted in self.submitted}
        if len(weekdays) == 1 and day.weekday() not in weekdays:
            raise UsageError(f"--round {name}: this is a {day:%A}, and the rounds are on {self.submitted[0]:%A}s.")
        return self.on(day)

    def _next(self) -> tuple[Round, Finding]:
        """The round that is open today, or else the first that no team has submitted to; and which it was."""
        if self.open_today:
            return self.open_today, findings.next_round_is_open(self.open_today.id)
        last = self.last_held
        if not last:
            round_ = self._first_after_truth()
            return round_, findings.next_round_follows_truth(round_.id)
        round_ = self._first_after(last)
        return round_, findings.next_round_follows_submissions(round_.id, last)

    @cached_property
    def open_today(self) -> Round | None:
        """Where the hub declares no window, a round is open in the week that ends with its deadline."""
        today = today_in(self.hub.timezone if self.hub else "")
        for round_ in self.listed or map(self.on, self.submitted):
            if not round_.deadline:
                continue
            opens = round_.window.opens if round_.window else round_.deadline - timedelta(6)
            if opens <= today <= round_.deadline:
                is_recent = self._last_observed and round_.deadline - self._last_observed <= RECENT
                return round_ if is_recent else None
        return None

    @cached_property
    def _last_observed(self) -> date | None:
        observed = observations(self.store).drop_nulls("observed")
        return observed.select(pl.max("target_end_date")).item()

    def _first_after_truth(self) -> Round:
        rounds = self.listed or list(map(self.on, self.submitted))
        if not rounds or not self._last_observed:
            raise UsageError("--round next: the store has no rounds to go on from. Ingest a hub, or leave it out.")
        last_observed = self._last_observed
        later = (round_ for round_ in rounds if round_.deadline and round_.deadline > last_observed)
        return next(later, rounds[-1])

    def _first_after(self, last: date) -> Round:
        if self.listed:
            for round_ in self.listed:
                if round_.day and round_.day > last:
                    return round_
            raise UsageError(
                f"--round next: the hub's config has no round after {last}, which has submissions. "
                "Add the round to the config, or name one with --round DATE."
            )
        if last < self.submitted[-1]:
            return self.on(self.submitted[self.submitted.index(last) + 1])
        gaps = [later - earlier for earlier, later in pairwise(self.submitted[-10:])]
        if not gaps and not self.store.about.weekly:
            raise UsageError(f"--round next: {last} is the only round, so the next is unknown. Give its date.")
        if len(gaps) > 1 and all((day + timedelta(1)).day == 1 for day in self.submitted[-10:]):
            return self.on(pl.select(pl.lit(last).dt.offset_by("1mo").dt.month_end()).item())
        if len(gaps) > 1 and len({day.day for day in self.submitted[-10:]}) == 1:
            return self.on(pl.select(pl.lit(last).dt.offset_by("1mo")).item())
        return self.on(last + mode(sorted(gaps) or [timedelta(weeks=1)]))
