"""Making an ensemble's forecasts, its list of members, and the account of both."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import polars as pl

from hubeval.derive.ensembling import EnsembleJob, assumptions, ensemble_jobs, ensemble_members, fewest_members
from hubeval.derive.inputs import NothingToMakeError, nothing_chosen
from hubeval.derive.rosters import latest_members
from hubeval.derive.saving import Stager, findings_of_counts
from hubeval.derive.training import TrainingData
from hubeval.errors import some
from hubeval.models.ensembles.ensembler import Ensembler
from hubeval.models.ensembles.methods import ensemble_method
from hubeval.options.derive import EnsembleOptions
from hubeval.parallel.workers import map_partitions
from hubeval.query.selection import Selection
from hubeval.rounds.members import Roster, members_of, round_keys, shortest_list
from hubeval.schema.columns import PROBABILITY_TYPES
from hubeval.schema.findings import Finding
from hubeval.store.manifest import Derivation, Part
from hubeval.store.store import Store
from hubeval.wording.findings import derived as findings
from hubeval.wording.findings import members as member_findings


class MadeEnsemble(NamedTuple):
    parts: list[Part]
    derivation: Derivation
    # In a form that `--members` reads.
    members: pl.DataFrame


class _StagedEnsemble(NamedTuple):
    parts: list[Part]
    # Of the forecasts that were left out, or had too little history, by reason.
    counts: Counter[str]
    # How many forecasts have each number of `_members`.
    sizes: pl.DataFrame
    members: pl.DataFrame


def make_ensemble(
    selection: Selection,
    options: EnsembleOptions,
    name: str,
    methods: Mapping[str, str],
    uses: Sequence[str],
    roster: Roster | None,
) -> MadeEnsemble:
    """`methods` are by output type. `uses` are the derived models that may be members."""
    store = selection.store
    truth = TrainingData(store, options)
    models = ensemble_members(store, options, uses, roster)
    jobs = []
    for output_type, method in methods.items():
        jobs += ensemble_jobs(selection, options, truth, [output_type], models, [method], roster)
    if not jobs:
        raise nothing_chosen(selection)
    assumed = assumptions(options, truth)

    keys = list(roster.keys if roster else round_keys(store))
    has_weights = all(ensemble_method(method).follows_from_weights for method in methods.values())
    # Weights that are learnt may differ from task to task.
    further = ["output_type", *options.by, "horizon", *store.unit] if options.trained and has_weights else []
    columns = list(dict.fromkeys(key for key in (*keys, *further) if key in (*keys, "output_type", *store.unit)))
    outcomes = map_partitions(partial(_combine, Stager.of(store), name, columns), jobs, "Combining", options.scheduler)
    made = [outcome for outcome in outcomes if outcome.parts]
    min_members = fewest_members(options, roster)
    shortfalls = _shortfalls(sum((outcome.counts for outcome in outcomes), Counter[str]()), min_members)
    if not made:
        reasons = " ".join(map(str, shortfalls))
        raise NothingToMakeError(f"the ensemble has no forecast. {reasons} Its members: {some(sorted(models))}.")

    members = _member_list([outcome.members for outcome in made], keys, has_weights, min_members)
    table = _table([outcome.sizes for outcome in made], methods)
    notes = [*latest_members(members), *(roster.findings if roster else ()), *assumed, *shortfalls]
    notes += _rounding(store, options.rounding, table)
    derivation = Derivation("ensemble", table=table.to_dict(as_series=False), notes=notes)
    return MadeEnsemble([part for outcome in made for part in outcome.parts], derivation, members)


def _combine(stage: Stager, name: str, member_keys: Sequence[str], job: EnsembleJob) -> _StagedEnsemble:
    (plan,) = job.plans.values()
    ensembler = Ensembler(plan)
    for member_forecasts in job.in_rounds():
        ensembler.add(member_forecasts)
    forecasts, counts = ensembler.finish()
    if forecasts.is_empty():
        return _StagedEnsemble([], counts, pl.DataFrame(), pl.DataFrame())
    counts["untrained"] = int(forecasts["_untrained"].sum())
    sizes = forecasts.group_by("output_type", "target_type", "_members").len()
    members = members_of(forecasts, member_keys)
    return _StagedEnsemble(stage(forecasts.with_columns(model=pl.lit(name))), counts, sizes, members)


def _member_list(pieces: Sequence[pl.DataFrame], keys: Sequence[str], has_weights: bool, fewest: int) -> pl.DataFrame:
    """A list is read as if one member were enough, so it says if more are needed."""
    members = pl.concat(pieces)
    members = shortest_list(members if has_weights else members.drop("weight"), keys)
    return members.with_columns(min_members=pl.lit(fewest)) if fewest > 1 else members


def _table(sizes: Sequence[pl.DataFrame], methods: Mapping[str, str]) -> pl.DataFrame:
    groups = pl.concat(sizes).group_by("output_type", "target_type")
    table = groups.agg(forecasts=pl.sum("len"), min_members=pl.min("_members"), max_members=pl.max("_members"))
    return table.with_columns(method=pl.col("output_type").replace_strict(methods)).sort("output_type", "target_type")


def _rounding(store: Store, rounding: str | None, table: pl.DataFrame) -> list[Finding]:
    if not rounding:
        return []
    targets = sorted(set(table.filter(~pl.col("output_type").is_in(PROBABILITY_TYPES))["target_type"]))
    counts = [name for name in targets if store.about.target(name).is_whole_by_nature]
    said = [member_findings.counts_rounded(rounding, counts)] if counts else []
    if others := [name for name in targets if name not in counts]:
        said.append(member_findings.only_counts_rounded(others))
    return said


def _shortfalls(counts: Counter[str], min_members: int) -> list[Finding]:
    return findings_of_counts(
        counts,
        {
            "members": partial(findings.ensemble_too_few_members, min_members=min_members),
            "shape": findings.ensemble_levels_differ,
            "negative": findings.ensemble_negative_values,
            "observations": findings.ensemble_observations_differ,
            "untrained": findings.ensemble_equal_weights,
            "short_history": findings.ensemble_not_recalibrated,
        },
    )
