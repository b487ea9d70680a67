"""From `--members` to an ensemble's roster, and from the ensemble to what is said of its members."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import polars as pl

from hubeval.derive.inputs import NothingToMakeError, nothing_chosen
from hubeval.errors import UsageError
from hubeval.options.derive import MEMBERS_FRAME, EnsembleOptions
from hubeval.query.aliases import aliases
from hubeval.query.hub_models import hub_models
from hubeval.query.selection import Selection
from hubeval.rounds.designated import designated_roster
from hubeval.rounds.listed import listed_roster
from hubeval.rounds.members import Roster, latest_round, round_keys
from hubeval.rounds.screening.stored import screen_rounds
from hubeval.schema.findings import Finding
from hubeval.sources.member_lists import MemberList, read_member_frame, read_member_list
from hubeval.store.store import Store
from hubeval.wording.findings import members as findings


def member_list(store: Store, options: EnsembleOptions, frame: object) -> MemberList | None:
    """The one that --members names, or the `frame` that Python gave for it."""
    keys = [*store.unit, "output_type"]
    if isinstance(options.members, Path):
        return read_member_list(options.members, keys, aliases(store))
    if options.members != MEMBERS_FRAME:
        return None
    if frame is None:
        raise UsageError("these members were given as a frame. Make the ensemble in Python, or give --members FILE.")
    return read_member_frame(frame, keys, aliases(store))


def roster_of(
    selection: Selection,
    options: EnsembleOptions,
    output_types: Sequence[str],
    listed: MemberList | None,
    uses: Sequence[str],
) -> Roster:
    """For a call with --members. `uses` are the derived models that it names."""
    store = selection.store
    unused = sorted(set(store.derived_models) - set(uses))
    forecasts = selection.forecasts_in(selection.parts_of(output_types)).filter(~pl.col("model").is_in(unused))
    chosen = forecasts.select("model", *round_keys(store)).unique().collect()
    if chosen.is_empty():
        raise nothing_chosen(selection)
    if listed:
        roster = listed_roster(store, listed, chosen, uses)
    else:
        added = {*options.include, *uses, *(hub_models(store) if "hub" in options.include else ())}
        roster = designated_roster(selection, chosen, added)
    tasks = _tasks(store, forecasts, roster)
    if not tasks["_has_member"].any():
        reasons = " ".join(map(str, roster.findings))
        raise NothingToMakeError(f"--members {options.members}: no member has a chosen forecast. {reasons}".strip())
    return replace(roster, findings=[*roster.findings, *_without_members(tasks)])


def _tasks(store: Store, forecasts: pl.LazyFrame, roster: Roster) -> pl.DataFrame:
    """Those that a member or any team has forecast. Each says whether it `_has_member`."""
    unit = list(dict.fromkeys(["output_type", "target_type", *store.unit]))
    marked = roster.mark(forecasts.select("model", *unit, _wanted=True).collect())
    entries = marked.filter(pl.col("_listed") | ~pl.col("model").is_in(hub_models(store)))
    return entries.group_by(unit).agg(_has_member=pl.col("_listed").any())


def _without_members(tasks: pl.DataFrame) -> list[Finding]:
    """Whole rounds, and then single tasks."""
    said = []
    if "forecast_date" in tasks.columns:
        is_made = pl.col("_has_member").any().over("forecast_date") | pl.col("forecast_date").is_null()
        if days := sorted(set(tasks.filter(~is_made)["forecast_date"])):
            said.append(findings.rounds_without_members(days))
        tasks = tasks.filter(is_made)
    lacking = tasks.filter(~pl.col("_has_member"))
    if lacking.height:
        said.append(findings.tasks_without_members(lacking.height, sorted(set(lacking["target_type"]))))
    return said


def latest_members(members: pl.DataFrame) -> list[Finding]:
    """Names them once for all the targets that have the same."""
    day, rows = latest_round(members)
    targets_by_members: dict[tuple[str, ...], list[str]] = {}
    for target, models in rows.group_by("target_type").agg(pl.col("model").unique().sort()).sort("target_type").rows():
        targets_by_members.setdefault(tuple(models), []).append(target)
    return [findings.round_members(day, targets, models) for models, targets in targets_by_members.items()]


def odd_members(store: Store, members: pl.DataFrame) -> list[Finding]:
    """What screening finds in the latest round, of the models and targets that went in."""
    day, rows = latest_round(members)
    if not day:
        return []
    went_in = set(rows.select("model", "target_type").rows())
    said = []
    odd_models = set()
    for finding in screen_rounds(store, [day], set(rows["model"])):
        is_of_member = any((model, target) in went_in for model in finding.models for target in finding.targets)
        is_of_ensemble = not finding.models and finding.concerns(set(rows["target_type"]))
        if is_of_member or is_of_ensemble:
            said.append(finding)
            odd_models.update(finding.models)
    return [*said, findings.odd_members_kept(sorted(odd_models))] if odd_models else said
