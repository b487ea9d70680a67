"""Which evaluation set of each target a picture is made of."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import polars as pl

from hubeval.errors import UsageError, suggest
from hubeval.notices import say
from hubeval.options.where import parse_condition
from hubeval.plots.rules import TargetTerms
from hubeval.query.selection import Selection
from hubeval.schema.eval_sets import EVERYTHING, EvalSet
from hubeval.wording.findings import plots as findings

# As `--eval-set`: the first set of each target.
MAIN = "main"


def sets_to_draw(terms: Mapping[str, TargetTerms], asked: str | None, split_by: Collection[str]) -> dict[str, EvalSet]:
    """By target: the set that was asked for, if it has that, or else its main one.

    A main set that is split by a column, such as season, keeps all the values of that column.
    """
    names = list(dict.fromkeys([*(each.name for own in terms.values() for each in own.sets), EVERYTHING.name]))
    if asked and (asked != MAIN or asked in names):
        if asked not in names:
            raise UsageError(f"--eval-set {asked}: no set of that name has scores. {suggest(asked, [MAIN, *names])}")
        found = {
            target: [each for each in (*own.sets, EVERYTHING) if each.name == asked] for target, own in terms.items()
        }
        return {target: sets[0] for target, sets in found.items() if sets}
    main = {target: next(iter(own.sets), EVERYTHING) for target, own in terms.items()}
    if shown := list(dict.fromkeys(each.name for each in main.values())):
        say(findings.eval_set_drawn(shown))
        if others := [name for name in names if name not in shown]:
            say(findings.eval_sets_not_drawn(others))
    return {target: lifted(each, split_by) for target, each in main.items()}


def lifted(eval_set: EvalSet, columns: Collection[str]) -> EvalSet:
    """Without its conditions on these columns. If it had any, it loses its name."""
    for kin in ({"location", "location_kind"}, {"season", "forecast_date"}):
        columns = {*columns, *kin} if kin & set(columns) else columns
    kept = tuple(text for text in eval_set.where if parse_condition(text).column not in columns)
    return eval_set if kept == eval_set.where else replace(eval_set, name="", where=kept)


def within(selection: Selection, sets: Mapping[str, EvalSet], otherwise: bool) -> pl.Expr:
    """Whether a forecast or a score is in its target's set. For a target that has none, it is `otherwise`."""
    target = pl.col("target_type")
    inside = ((target == name) & selection.satisfying(each.where) for name, each in sets.items())
    return pl.any_horizontal(~target.is_in(list(sets)) & otherwise, *inside)
