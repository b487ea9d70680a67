"""Every model against every other."""

import polars as pl

from hubeval.compare.pairwise import pair_table, skill_names
from hubeval.compare.significance import significance_test
from hubeval.compare.verdicts import against_each
from hubeval.evaluation.standing import ALPHA, Standing
from hubeval.options.ranking import RankingOptions


def pairs(standing: Standing, options: RankingOptions) -> pl.DataFrame:
    """The ratios of all that share a forecast, and for two regular models the verdict of `leaderboard --against`.

    One correction over all pairs would find next to nothing in a large field, and would contradict the leaderboard.
    """
    metric, regular = standing.contest.metric, standing.tournament.own
    table = pair_table(standing.tournament, metric, None).drop("pval", "adj_pval", *skill_names(metric))
    table = table.filter(pl.col("n_overlap") > 0, pl.col("model") != pl.col("compare_against"))
    if not (test := significance_test(options.test, options.rounds, options.seed)):
        return table
    found = against_each(regular, test, options.adjust)
    tested = pair_table(regular, metric, None, found).select(
        *("model", "compare_against", "pval", "adj_pval"),
        beyond_doubt=found.decided(ALPHA).ravel(),
        without_correction=found._replace(adjusted=found.raw).decided(ALPHA).ravel(),
    )
    return table.join(tested.drop_nulls("pval"), on=["model", "compare_against"], how="left", maintain_order="left")
