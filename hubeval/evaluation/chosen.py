"""Which of an evaluation's leaderboards the `leaderboard` step shows."""

from collections.abc import Sequence

from hubeval.errors import DataError, UsageError, suggest
from hubeval.evaluation.evaluation import Evaluation, ScoredTarget
from hubeval.evaluation.own_sets import EVERY_SET
from hubeval.query.output_types import models_without, output_types_in, ranked_output_type
from hubeval.schema.columns import OUTPUT_TYPES
from hubeval.schema.eval_sets import EVERYTHING, EvalSet
from hubeval.schema.findings import Finding
from hubeval.schema.peaks import is_peak
from hubeval.scoring.metric import SHARES
from hubeval.scoring.settings import Settings
from hubeval.store.manifest import Part
from hubeval.wording.findings import plans


def main_targets(evaluation: Evaluation, scales: Sequence[str]) -> list[ScoredTarget]:
    """One for each target, unless `--where` names several output types. Each has a second scale to compare with."""
    composed = evaluation.composed
    parts = [
        part
        for part in evaluation.selection.parts
        if part.scoreable
        and evaluation.covers(part.target_type)
        and any(Settings(scale).applies_to(part.output_type) for scale in scales)
    ]
    targets = _single_forecasts(evaluation, [part for part in parts if part.target_type not in composed], scales)
    targets += _compositions(evaluation, [target for target in composed if evaluation.covers(target)])
    scored_targets = [target for target in targets if target]
    if scored_targets:
        about = evaluation.selection.store.about
        return sorted(scored_targets, key=lambda target: is_peak(about, target.plan.target))
    if evaluation.declared.targets is not None and not parts:
        config = evaluation.choices.eval_config
        raise DataError(f"no target of {config} has a score here. `hubeval status` lists the targets.")
    raise evaluation.selection.nothing_scored()


def _single_forecasts(evaluation: Evaluation, parts: list[Part], scales: Sequence[str]) -> list[ScoredTarget | None]:
    if not parts:
        return []
    stored_types = set()
    ranked = set()
    for target in sorted({part.target_type for part in parts}):
        for output_type in _output_types(evaluation, [part for part in parts if part.target_type == target]):
            stored_types.add(output_type)
            ranked.add((target, evaluation.source.converted_to or output_type))
    every_scale = list(dict.fromkeys([*scales, "natural", "log"]))
    scored = evaluation.scores(every_scale, sorted(stored_types, key=OUTPUT_TYPES.index))
    return [
        evaluation.scored_target(scored, target, output_type)
        for output_type in OUTPUT_TYPES
        for target in sorted(target for target, ranked_type in ranked if ranked_type == output_type)
    ]


def _compositions(evaluation: Evaluation, targets: list[str]) -> list[ScoredTarget | None]:
    if not targets:
        return []
    scored = evaluation.composition_scores()
    return [evaluation.scored_target(scored, target, SHARES) for target in targets]


def _output_types(evaluation: Evaluation, parts: Sequence[Part]) -> list[str]:
    """Of one target: all that are selected if the user chose any, else the main one."""
    if evaluation.source.chooses_output_type:
        return output_types_in(parts)
    main = ranked_output_type(parts, evaluation.choices.metric)
    if absent := models_without(parts, main):
        evaluation.findings.append(plans.output_type_ranked(parts[0].target_type, main, absent))
    return [main]


def chosen_sets(
    evaluation: Evaluation, targets: Sequence[ScoredTarget], asked: Sequence[str]
) -> list[tuple[ScoredTarget, EvalSet]]:
    """The sets that `--eval-set` names, else each target's main one."""
    names = list(dict.fromkeys(eval_set.name for target in targets for eval_set in target.plan.sets))
    too_early = _before_first_round(evaluation, targets)
    if EVERYTHING.name not in asked:
        evaluation.findings.extend(too_early)
    if not names and not (too_early and EVERYTHING.name in asked):
        raise DataError("no evaluation set has a score. Check their conditions against `hubeval status`.")
    if empty := [name for name in evaluation.declared.names if name not in names]:
        evaluation.findings.append(plans.sets_without_scores(empty))
    for name in asked:
        if name not in (*names, EVERY_SET, EVERYTHING.name):
            raise UsageError(f"--eval-set {name}: no set of that name has scores. {suggest(name, [*names, EVERY_SET])}")
    chosen = []
    for target in targets:
        sets = _asked_among(target.plan.sets, asked)
        if EVERYTHING.name in asked and EVERYTHING.name not in names:
            sets.append(EVERYTHING)
        if not sets and not any(finding.concerns([target.plan.target]) for finding in too_early):
            evaluation.findings.append(plans.target_not_in_sets(target.plan.target, list(asked)))
        chosen += [(target, eval_set) for eval_set in sets]
    shown = {eval_set.name for _, eval_set in chosen}
    others = [name for name in names if name not in shown]
    if others and not asked:
        evaluation.findings.append(plans.other_sets(others))
    return chosen


def _before_first_round(evaluation: Evaluation, targets: Sequence[ScoredTarget]) -> list[Finding]:
    """Only that leaves a target without a derived set."""
    first_round = evaluation.selection.store.about.first_round
    if not first_round or evaluation.choices.eval_config:
        return []
    without_sets = [target.plan.target for target in targets if not target.plan.sets]
    return [plans.target_before_first_round(target, first_round) for target in without_sets]


def _asked_among(sets: Sequence[EvalSet], asked: Sequence[str]) -> list[EvalSet]:
    if not asked:
        return list(sets[:1])
    return [eval_set for eval_set in sets if EVERY_SET in asked or eval_set.name in asked]
