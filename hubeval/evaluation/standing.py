"""One leaderboard: a contest's models in one evaluation set, on one scale."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from hubeval.compare.adjustment import ADJUSTMENTS
from hubeval.compare.bootstrap import intervals
from hubeval.compare.pairwise import ranking_table, skill_names
from hubeval.compare.regulars import Regulars, among, find_regulars
from hubeval.compare.significance import significance_test
from hubeval.compare.standardised_rank import mean_standardised_rank
from hubeval.compare.summary import summary_table
from hubeval.compare.tournament import Tournament
from hubeval.compare.verdicts import verdicts
from hubeval.errors import DataError
from hubeval.evaluation.contests import Contest, Judging
from hubeval.plots.comparisons import skill_column
from hubeval.schema.eval_sets import EvalSet

# "Beyond doubt" is an adjusted p-value of at most this.
ALPHA = 0.05
STATUSES = ("regular", "provisional", "derived")


@dataclass(frozen=True)
class Standing:
    contest: Contest
    eval_set: EvalSet
    scale: str
    # The set's scores, and how many more of its forecasts have an observation but no such score.
    rows: pl.DataFrame
    unscored: int
    # Its field is the regular models, which have at least `least_share` of the forecasts.
    tournament: Tournament
    least_share: float
    # The models that the others are tested against, by role: baseline, ensemble, against.
    references: dict[str, str]
    # One row a model: the regular ones by rank, then the others by skill.
    table: pl.DataFrame

    @property
    def skill(self) -> str:
        """The column to show as skill."""
        return skill_column(self.tournament, self.contest.metric, self.contest.baseline)

    @property
    def scaled(self) -> bool:
        return self.skill == skill_names(self.contest.metric)[1]

    @property
    def tested(self) -> bool:
        return any(self.table[f"verdict_{role}"].count() for role in self.references)

    @property
    def regular(self) -> pl.DataFrame:
        return self.table.filter(status="regular")


def tournament_of(judging: Judging, contest: Contest, rows: pl.DataFrame) -> Tournament:
    unit = [name for name in judging.selection.unit if name != "target_type"]
    return Tournament.of(rows, unit, contest.metric, judging.selection.derived_models)


def regulars_of(judging: Judging, contest: Contest, everyone: Tournament) -> Regulars:
    return find_regulars(everyone, [contest.baseline, judging.ensemble], judging.options.min_coverage)


def statuses(everyone: Tournament, regulars: Regulars) -> list[str]:
    return np.select([regulars.chosen, everyone.field], STATUSES[:2], STATUSES[2]).tolist()


def standing(judging: Judging, contest: Contest, eval_set: EvalSet, scale: str) -> Standing | None:
    """None if the set has no score on that scale."""
    options, metric, baseline = judging.options, contest.metric, contest.baseline
    observed = judging.within(eval_set, contest.scores[scale]).collect(engine="in-memory")
    if (rows := observed.drop_nulls(metric)).is_empty():
        return None
    everyone = tournament_of(judging, contest, rows)
    regulars = regulars_of(judging, contest, everyone)
    field, least = regulars.chosen, regulars.least
    if not field.any():
        raise DataError(
            f"--min-coverage {least:g} leaves no model for {contest.target}: the largest share is "
            f"{regulars.shares.max():.3g}. Lower it."
        )
    tournament = among(everyone, field)
    roles = {"baseline": baseline, "ensemble": judging.ensemble} | (
        {"against": options.against} if options.against else {}
    )
    references = {role: model for role, model in roles.items() if model and model in tournament.models}
    found = intervals(tournament, baseline, options.ci, options.rounds, options.seed)
    table = ranking_table(tournament, metric, baseline, found).with_columns(
        pl.Series("share", regulars.shares),
        pl.Series("status", statuses(everyone, regulars)),
        pl.Series("standardised_rank", mean_standardised_rank(tournament), nan_to_null=True),
    )
    for role in roles:
        tested = verdicts_against(judging, tournament, references.get(role), options.adjust).drop("model")
        table = table.hstack(tested.select(pl.all().name.suffix(f"_{role}")))
    means = summary_table(rows, ["model"], contest.metrics, ["mean"]).drop("n")
    table = ranked(table.drop(metric).join(means, on="model"), metric).with_columns(
        pl.when(pl.col("status") == "regular").then(pl.col("rank_lower", "rank_upper", "in_confidence_set"))
    )
    return Standing(contest, eval_set, scale, rows, observed.height - rows.height, tournament, least, references, table)


def verdicts_against(judging: Judging, tournament: Tournament, reference: str | None, adjust: str) -> pl.DataFrame:
    """Null for every model where there is no reference or no test."""
    options = judging.options
    if reference and (test := significance_test(options.test, options.rounds, options.seed)):
        found = verdicts(tournament, reference, test, adjust, ALPHA)
        # The few models outside the field must not have an easier test for being few.
        together = pl.Series(ADJUSTMENTS[adjust](found["pval"].to_numpy()), nan_to_null=True)
        adjusted = (
            pl.when(pl.Series(tournament.field)).then("adj_pval").otherwise(pl.max_horizontal("adj_pval", together))
        )
        verdict = pl.when(adjusted > ALPHA).then(pl.lit("unclear")).otherwise("verdict")
        return found.with_columns(verdict=verdict, adj_pval=adjusted)
    nothing = {"verdict": pl.lit(None, pl.String), **dict.fromkeys(("pval", "adj_pval"), pl.lit(None, pl.Float64))}
    return pl.DataFrame({"model": tournament.models}).with_columns(**nothing)


def ranked(table: pl.DataFrame, metric: str, by: Sequence[str] = ()) -> pl.DataFrame:
    """Only regular models have a rank. `would_rank` is the place that another would take among them.

    `by` tells the leaderboards apart, if the table holds several.
    """
    regular = pl.col("status") == "regular"
    alone = (regular.sum().over(by) if by else regular.sum()) == 1
    rank = pl.when(alone).then(pl.lit(1, pl.UInt32)).otherwise("rank")
    table = table.with_columns(rank=pl.when(regular).then(rank), would_rank=pl.when(~regular).then("rank"))
    return table.sort(*by, pl.col("status").cast(pl.Enum(STATUSES)), skill_names(metric)[0], "model", nulls_last=True)
