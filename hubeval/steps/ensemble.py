"""`ensemble`: the models' forecasts combined into one further model."""

from collections.abc import Sequence
from functools import cache, partial

from hubeval.derive.ensemble_comparison import REFERENCE_METHOD, compare_ensembles
from hubeval.derive.ensemble_making import make_ensemble
from hubeval.derive.ensembling import assumptions, ensemble_jobs, ensemble_members
from hubeval.derive.inputs import derived_inputs, excluded_hub_models, input_selection, nothing_chosen, refuse_hindsight
from hubeval.derive.orphans import deriving
from hubeval.derive.rosters import member_list, odd_members, roster_of
from hubeval.derive.saving import check_names, save_derived, up_to_date
from hubeval.derive.training import TrainingData
from hubeval.errors import DataError, UsageError, some
from hubeval.notices import say
from hubeval.options.derive import EnsembleOptions, methods_that_combine
from hubeval.output.derived import derived_account, ensemble_comparison
from hubeval.output.guard import refuse_inputs
from hubeval.output.result import Result
from hubeval.output.writing import write_table
from hubeval.query.hub_models import choose_ensemble, evident_hub_models, ingested_models
from hubeval.query.selection import Selection
from hubeval.rounds.designated import has_designations
from hubeval.rounds.members import MEMBERS, all_members, keep_members
from hubeval.schema.columns import DATES
from hubeval.sources.member_lists import MemberList
from hubeval.store.manifest import Source
from hubeval.store.store import Store, reading
from hubeval.wording.findings import derived as findings
from hubeval.wording.findings import members as member_findings


def ensemble(options: EnsembleOptions, members_frame: object = None) -> Result:
    name = options.name or f"ensemble-{options.methods[0]}"
    refuse_inputs(filter(None, [options.members_output]))
    with reading(options.store) if options.compare else deriving("ensemble", options) as store:
        listed = member_list(store, options, members_frame)
        made_here = {model for source in store.derived for model in source.models}
        include = sorted(listed.models & made_here) if listed else options.include
        uses = derived_inputs(store, options, include, outputs=[name], keywords=["hub"])
        if options.compare:
            return _compare(store, options, uses, listed)
        refuse_hindsight(store, options)
        check_names(store, [name], uses)
        source, fresh = _stored(store, options, name, uses, listed)
        members = all_members(store, source)
        advice = odd_members(store, members)
        if not options.members and not options.trained and has_designations(store):
            advice.append(member_findings.hub_designates_members())
    account = derived_account(source, fresh=fresh)
    say(*advice)
    if options.members_output:
        write_table(members, options.members_output)
    return account


def _stored(
    store: Store, options: EnsembleOptions, name: str, uses: Sequence[str], listed: MemberList | None
) -> tuple[Source, bool]:
    """The ensemble's source, and whether it had to be made."""
    # Without --members, no forecast is read to find that there is nothing to do.
    selection = cache(partial(input_selection, store, options, uses))
    methods = cache(lambda: _methods(selection(), options))
    roster = None
    if options.members:
        roster = roster_of(selection(), options, list(methods()), listed, uses)
    outside = roster.digest if roster else ""
    # A derivation's facts vouch for the evident hub models only, so the others are recorded beside them.
    excluded = excluded_hub_models(store, options, options.include) - evident_hub_models(store)
    source = up_to_date(store, "ensemble", options, uses, excluded, outside)
    if source and MEMBERS in source.tables:
        return source, False
    made = make_ensemble(selection(), options, name, methods(), uses, roster)
    source = save_derived(store, options, made.parts, made.derivation, uses, excluded, outside)
    keep_members(store, source, made.members)
    return source, True


def _compare(store: Store, options: EnsembleOptions, uses: Sequence[str], listed: MemberList | None) -> Result:
    selection = input_selection(store, options, uses)
    output_types = selection.output_types
    if "quantile" not in output_types:
        raise DataError(f"--compare needs quantile forecasts, and the chosen ones are {some(output_types)} forecasts.")
    if missing := [name for name in DATES if name not in selection.unit]:
        raise DataError(f"the forecasts have no {missing[0]}, which --compare needs. Ingest them with --column.")
    if skipped := [output_type for output_type in output_types if output_type != "quantile"]:
        say(findings.ensemble_comparison_skipped_output_types(skipped))
    if options.by:
        say(findings.ensemble_comparison_not_split(options.by))
    truth = TrainingData(store, options)
    roster = roster_of(selection, options, ["quantile"], listed, uses) if options.members else None
    members = ensemble_members(store, options, uses, roster)
    hub_ensemble = choose_ensemble(store, options.ensemble, ingested_models(store))
    jobs = ensemble_jobs(selection, options, truth, ["quantile"], members, [*options.methods, REFERENCE_METHOD], roster)
    if not jobs:
        raise nothing_chosen(selection)
    say(*(roster.findings if roster else ()), *assumptions(options, truth))
    table = compare_ensembles(store, jobs, hub_ensemble, truth.offset, options.scheduler)
    return ensemble_comparison(table, hub_ensemble)


def _methods(selection: Selection, options: EnsembleOptions) -> dict[str, str]:
    """By output type, for those of the chosen forecasts that their method can combine."""
    chosen = selection.output_types
    named = {output_type: method for output_type in chosen if (method := options.method_for(output_type))}
    if not named:
        raise UsageError(f"--method names no method for the chosen forecasts, which are {some(chosen, 8)} forecasts.")
    skipped = [output_type for output_type in named if named[output_type] not in methods_that_combine(output_type)]
    if len(skipped) == len(named):
        raise UsageError(
            f"--method {named[skipped[0]]} does not apply to {some(skipped, 8)} forecasts. "
            f"Choose from: {some(methods_that_combine(skipped[0]), 10)}."
        )
    if skipped:
        say(findings.ensemble_skipped_output_types(named[skipped[0]], skipped))
    if unnamed := [output_type for output_type in chosen if output_type not in named]:
        say(member_findings.output_types_without_method(unnamed))
    if absent := [output_type for output_type in options.methods_by_type if output_type not in chosen]:
        say(member_findings.method_without_forecasts(absent))
    return {output_type: method for output_type, method in named.items() if output_type not in skipped}
