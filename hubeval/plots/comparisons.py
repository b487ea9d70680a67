"""The tables of `pairwise` for one tournament, and what a reader must know about them."""

from collections.abc import Callable, Iterator

import polars as pl

from hubeval.compare.bootstrap import intervals
from hubeval.compare.pairs import pvalues
from hubeval.compare.pairwise import pair_table, ranking_table, skill_names
from hubeval.compare.scaled_block import contrary_caution
from hubeval.compare.significance import significance_test
from hubeval.compare.timeline import DATES_NEEDED
from hubeval.compare.tournament import Tournament
from hubeval.notices import count, warn
from hubeval.options.drawing import DrawingOptions


def ranking(tournament: Tournament, metric: str, baseline: str | None, options: DrawingOptions) -> pl.DataFrame:
    """Best first, with intervals."""
    found = intervals(tournament, baseline, options.ci, options.rounds, options.seed)
    table = ranking_table(tournament, metric, baseline, found)
    return table.sort(skill_names(metric)[0], "model", nulls_last=True)


def pairs(
    tournament: Tournament, metric: str, test: str, options: DrawingOptions, say: Callable[[str], None] = warn
) -> pl.DataFrame:
    """The pairs that share a forecast. `say` is told of p-values that seem to support the wrong model."""
    chosen = significance_test(test, options.rounds, options.seed)
    found = chosen and pvalues(tournament, chosen)
    table = pair_table(tournament, metric, None, found)
    if test == "scaled-block" and found and found.contrary().any():
        say(contrary_caution(table.filter(found.contrary().ravel(), pl.col("model") < pl.col("compare_against"))))
    return table.drop(skill_names(metric)).filter(pl.col("n_overlap") > 0)


def skill_column(tournament: Tournament, metric: str, baseline: str | None) -> str:
    """Scaled skill where the baseline has a skill to scale by, else relative skill."""
    scaled = baseline in tournament.models and 0 < tournament.skill[tournament.models.index(baseline)] < float("inf")
    return skill_names(metric)[bool(scaled)]


def caveats(tournament: Tournament, table: pl.DataFrame, metric: str, baseline: str | None) -> Iterator[str]:
    """What is missing from a ranking, and why."""
    if table.height == 1:
        yield "There is a single model, and so no relative skill."
        return
    skill = skill_column(tournament, metric, baseline)
    values = table[skill]
    if baseline and skill == skill_names(metric)[0]:
        yield f"The baseline {baseline} has no relative skill here, so skill is not scaled by it."
    if values.null_count():
        yield f"No relative skill for {count(values.null_count(), 'model')}: no shared forecast, or no defined ratio."
    if (values.is_infinite() | (values == 0)).any():
        yield "Mean scores of 0 or infinity make some skills 0 or infinite."
    if lacking := (values.is_not_null() & table[f"{skill}_lower"].is_null()).sum():
        which = "" if lacking == values.count() else f" for {count(int(lacking), 'model')}"
        yield f"No interval{which}: an interval needs {DATES_NEEDED}."
    if not tournament.connected:
        yield "The models form groups that share no forecast. Ranks from different groups are not comparable."
