"""`pairwise`: ratios, p-values and relative skill."""

import polars as pl

from hubeval.compare.pairwise import Tournament, pair_table, ranking_table, skill_names
from hubeval.compare.wilcoxon import wilcoxon_pvalue
from hubeval.errors import UsageError
from hubeval.options.compare import PairwiseOptions
from hubeval.pipeline.result import Result, View
from hubeval.pipeline.scored import select_scores
from hubeval.pipeline.tournaments import choose_baseline, comparable_scores, for_each_group
from hubeval.store.store import reading


def pairwise(options: PairwiseOptions) -> Result:
    if "model" in options.by:
        raise UsageError("--by model: models are compared within each group, so leave model out of --by.")
    with reading(options.store) as store:
        scored = select_scores(store, options, options.by, [options.metric] if options.metric else [])
        by, metric = list(dict.fromkeys([*options.by, *scored.strata])), scored.metrics[0]
        rows = comparable_scores(scored, by, metric)
        baseline = choose_baseline(scored, options.baseline, rows["model"].unique().sort().to_list())

        def table(tournament: Tournament) -> pl.DataFrame:
            if options.ranking:
                return ranking_table(tournament, metric, baseline)
            return pair_table(tournament, metric, baseline, wilcoxon_pvalue if options.test == "wilcoxon" else None)

        result = for_each_group(scored, rows, by, metric, baseline, table)
    skill, scaled = skill_names(metric)
    if options.ranking:
        return Result(result, View(by, [skill], ["rank", "model", skill, scaled, "n", metric]))
    columns = ["model", "compare_against", "mean_scores_ratio", "adj_pval", "n_overlap", "pval", skill]
    return Result(result, View(by, [skill, "model", "mean_scores_ratio"], columns))
