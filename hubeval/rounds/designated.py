"""`--members designated`: the models that their metadata designated for a target, when each ensemble was made."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import polars as pl

from hubeval.errors import DataError
from hubeval.query.hub_models import hub_models, hubs_ensembles, likeliest_ensembles
from hubeval.query.selection import Selection
from hubeval.rounds.members import Roster, round_keys, submitted
from hubeval.schema.findings import Finding
from hubeval.schema.rounds import Round
from hubeval.schema.targets import ModelCard
from hubeval.schema.zones import today_in, zone_named
from hubeval.sources.card_history import CardHistory, CardState
from hubeval.sources.layouts.classic.layout import ClassicLayout
from hubeval.sources.layouts.registry import open_hub
from hubeval.store.manifest import Source
from hubeval.store.store import Store
from hubeval.wording.findings import members as findings
from hubeval.wording.findings.fetching import timezone_unknown

# For so long after a deadline, a hub may still merge the teams' files, and make its ensemble from the metadata of then.
DAYS_TO_MERGE = 3


class Entrant(NamedTuple):
    """A model that has forecasts in the round of this `forecast_date`."""

    model: str
    day: date | None


def designated_roster(selection: Selection, chosen: pl.DataFrame, added: Collection[str]) -> Roster:
    """`chosen` has the `model` and the round of each chosen forecast. The `added` models are members in any case."""
    store = selection.store
    _require_designations(store)
    keys = round_keys(store)
    rows = submitted(store, keys, [model for model in added if model in store.derived_models])
    entrants = _entrants(rows)
    todays = store.cards
    cards = {entrant: todays.get(entrant.model, ModelCard()) for entrant in entrants}
    chosen_entrants = set(_entrants(chosen))
    said = []
    for hub in store.ingested:
        if hub.cards:
            models = hub.models
            of_hub = {entrant for entrant in entrants if entrant.model in models}
            earlier, of_history = _cards_at_deadlines(store, hub, of_hub, chosen_entrants)
            cards |= earlier
            said += of_history

    own = _never_members(store) - {*added, *selection.options.named("model")}
    is_member = [
        entrant.model in added or (entrant.model not in own and cards[entrant].is_designated_for(target))
        for entrant, target in zip(entrants, rows["target_type"], strict=True)
    ]
    not_added = {entrant: cards[entrant] for entrant in chosen_entrants if entrant.model not in added}
    said += _not_members(store, not_added, own)
    return Roster(rows.filter(pl.Series(is_member, dtype=pl.Boolean)).with_columns(weight=1.0), keys, said)


def has_designations(store: Store) -> bool:
    return any(card.designated is not None for card in store.cards.values())


def _require_designations(store: Store) -> None:
    if any(source.is_hub and source.origin.must_reread for source in store.ingested):
        raise DataError(
            "--members designated needs more of the models' metadata than the earlier hubeval that made this store "
            "kept. Run `hubeval ingest` first."
        )
    if not has_designations(store):
        raise DataError(
            "--members designated: no model's metadata has designated_model or team_model_designation. "
            "List the members in a table, and give --members FILE."
        )


def _never_members(store: Store) -> set[str]:
    """A hub may designate its baseline. But in a classic hub the baseline is `primary`, as any team's one model is."""
    is_classic = any(source.kind == ClassicLayout.name for source in store.ingested)
    return hub_models(store) if is_classic else hubs_ensembles(store)


def _entrants(rows: pl.DataFrame) -> list[Entrant]:
    days = rows["forecast_date"].to_list() if "forecast_date" in rows.columns else [None] * rows.height
    return list(map(Entrant, rows["model"], days))


def _cards_at_deadlines(
    store: Store, hub: Source, entrants: Collection[Entrant], chosen: Collection[Entrant]
) -> tuple[dict[Entrant, ModelCard], list[Finding]]:
    """Of the entrants for whom git has a better answer than today's metadata. The findings are of the `chosen`."""
    lags = store.about.lags
    deadlines = {entrant: Round.on(entrant.day, lags).deadline for entrant in entrants if entrant.day}
    if not deadlines:
        return {}, [findings.designated_today("undated")]
    root = Path(hub.origin.root)
    if not root.is_dir():
        gone = findings.designation_history_unreadable(f"{root} is no longer there.")
        return {}, [gone if hub.origin.commit else findings.designated_today("no history")]
    try:
        layout = open_hub(root, Path(hub.options["layout"]) if "layout" in hub.options else None)
        today = today_in(layout.timezone)
        closed = {entrant: deadline for entrant, deadline in deadlines.items() if deadline and deadline < today}
        if not closed.keys() & chosen:
            return {}, [findings.designated_today("open")]
        zone = zone_named(layout.timezone)
        history = CardHistory.of(layout, zone)
        first_day = history and history.first_day
        if not history or not first_day:
            return {}, [findings.designated_today("no history")]
        said = []
        earlier = {entrant.day for entrant, deadline in closed.items() if deadline < first_day and entrant in chosen}
        if history.is_shallow and earlier:
            said.append(findings.designation_history_shallow(str(root), len(earlier)))
        if not any(deadline and deadline >= first_day for deadline in deadlines.values()):
            return {}, [*said, findings.designated_today("late history")]
        made = _ensemble_times(history, likeliest_ensembles(store, hub.models))
        merging_since = today - timedelta(DAYS_TO_MERGE)
        settled = {entrant: day for entrant, day in closed.items() if entrant.day in made or day < merging_since}
        if not settled.keys() & chosen:
            return {}, [*said, findings.designated_today("open")]
        days = {entrant: max(day, first_day) for entrant, day in settled.items()}
        cards, late = _committed_cards(history, days, made)
    except DataError as error:
        return {}, [findings.designation_history_unreadable(str(error).partition("\n")[0])]
    said.append(findings.designated_as_of_round(layout.timezone if zone else ""))
    if new := {entrant.day for entrant in deadlines if entrant.day and entrant in chosen and entrant not in settled}:
        said.append(findings.designated_today_in_new_rounds(sorted(new)))
    if layout.timezone and not zone:
        said.append(timezone_unknown(layout.timezone))
    if earlier:
        said.append(findings.designated_as_first_committed(len(earlier), first_day))
    if late_members := sorted({entrant.model for entrant in late if entrant in chosen and cards[entrant].designated}):
        said.append(findings.designated_just_after_deadline(late_members, DAYS_TO_MERGE))
    return cards, said


def _ensemble_times(history: CardHistory, ensembles: Sequence[str]) -> dict[date | None, datetime]:
    """By the round's date, when the hub committed its ensemble. A file that came much later says nothing of then."""
    times: dict[date | None, datetime] = {}
    for model in ensembles:
        for round_, time in history.submission_times(model):
            if round_.deadline and 0 <= (time.date() - round_.deadline).days <= DAYS_TO_MERGE:
                times[round_.day] = max(time, times.get(round_.day, time))
    return times


def _committed_cards(
    history: CardHistory, days: Mapping[Entrant, date], made: Mapping[date | None, datetime]
) -> tuple[dict[Entrant, ModelCard], list[Entrant]]:
    """Each entrant's metadata when its round's ensemble was `made`, or else at the end of its day.

    Also the entrants whose metadata came just after that day.
    """
    states = {}
    late = []
    for entrant, day in days.items():
        of_model = history.states.get(entrant.model, [])
        if time := made.get(entrant.day):
            state = next((state for state in reversed(of_model) if state.time <= time), None)
        else:
            state = _state_on(of_model, day)
            if state and state.day > day:
                late.append(entrant)
        states[entrant] = state
    blobs = {entrant: state.blob for entrant, state in states.items() if state and state.blob}
    by_blob = history.cards(blobs.values())
    cards = {entrant: by_blob[blobs[entrant]] if entrant in blobs else ModelCard() for entrant in days}
    return cards, late


def _state_on(states: Sequence[CardState], day: date) -> CardState | None:
    """If the model had no metadata then, its first in the days that a hub takes to merge it."""
    for days_late in range(DAYS_TO_MERGE + 1):
        until_then = [state for state in states if state.day <= day + timedelta(days_late)]
        if until_then and until_then[-1].blob:
            return until_then[-1]
    return None


def _not_members(store: Store, cards: Mapping[Entrant, ModelCard], own: Collection[str]) -> list[Finding]:
    """Of those that are left out for another reason than that their metadata says so."""
    said = []
    if designated_own := sorted({model for (model, _), card in cards.items() if card.designated and model in own}):
        said.append(findings.designated_hub_models(designated_own))
    of_hub = hub_models(store) - set(store.made_of_others)
    silent = [entrant for entrant, card in cards.items() if card.designated is None and entrant.model not in of_hub]
    if silent:
        said.append(findings.designation_missing(sorted({entrant.model for entrant in silent}), len(silent)))
    targets = {target.name for target in store.about.targets} | {part.target_type for part in store.ingested_parts}
    unknown = {
        (entrant.model, target)
        for entrant, card in cards.items()
        for target in card.designated_targets
        if card.designated and target not in targets
    }
    return said + [findings.designated_target_unknown(model, name) for model, name in sorted(unknown)]
