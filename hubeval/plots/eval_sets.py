"""Which of its plan's evaluation sets a picture draws of each target."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import polars as pl

from hubeval.errors import UsageError, suggest
from hubeval.evaluation.evaluation import Evaluation
from hubeval.evaluation.plan import EvalPlan
from hubeval.notices import say
from hubeval.schema.conditions import parse_condition
from hubeval.schema.eval_sets import EVERYTHING, EvalSet
from hubeval.wording.findings import plans as plan_findings
from hubeval.wording.findings import plots as findings

# As `--eval-set`: the first set of each target.
MAIN = "main"
# A picture that is split by one column of a pair is not restricted by the other either.
_RELATED_COLUMNS = ({"location", "location_kind"}, {"season", "forecast_date"})


def sets_to_draw(plans: Mapping[str, EvalPlan], asked: str | None, split_by: Collection[str]) -> dict[str, EvalSet]:
    """By target: the set that was asked for, if the target has it. If none was, its main set."""
    every_set = [eval_set for plan in plans.values() for eval_set in plan.sets]
    names = list(dict.fromkeys(eval_set.name for eval_set in (*every_set, EVERYTHING)))
    if asked in names:
        return _named(plans, asked)
    if asked and asked != MAIN:
        raise UsageError(f"--eval-set {asked}: no set of that name has scores. {suggest(asked, [MAIN, *names])}")
    if shown := list(dict.fromkeys(main_set(plan).name for plan in plans.values())):
        say(findings.eval_set_drawn(shown))
        if others := [name for name in names if name not in shown]:
            say(plan_findings.other_sets(others))
    return {target: main_set(plan, split_by) for target, plan in plans.items()}


def _named(plans: Mapping[str, EvalPlan], name: str | None) -> dict[str, EvalSet]:
    sets = {}
    for target, plan in plans.items():
        if matches := [eval_set for eval_set in (*plan.sets, EVERYTHING) if eval_set.name == name]:
            sets[target] = matches[0]
    return sets


def main_set(plan: EvalPlan, split_by: Collection[str] = ()) -> EvalSet:
    """For a picture that is split by a column, such as season, it keeps all the values of that column."""
    return lifted(plan.sets[0], split_by) if plan.sets else EVERYTHING


def lifted(eval_set: EvalSet, columns: Collection[str]) -> EvalSet:
    """Without its conditions on these columns. If it had any, it loses its name."""
    free_columns = set(columns)
    for related in _RELATED_COLUMNS:
        if related & free_columns:
            free_columns |= related
    where = tuple(text for text in eval_set.where if parse_condition(text).column not in free_columns)
    return eval_set if where == eval_set.where else replace(eval_set, name="", where=where)


def within(evaluation: Evaluation, sets: Mapping[str, EvalSet], otherwise: bool) -> pl.Expr:
    """Whether a forecast or a score is in its target's set. For a target that has none, it is `otherwise`."""
    target = pl.col("target_type")
    inside = ((target == name) & evaluation.condition(eval_set) for name, eval_set in sets.items())
    return pl.any_horizontal(~target.is_in(list(sets)) & otherwise, *inside)
