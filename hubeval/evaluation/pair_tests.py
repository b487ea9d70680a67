"""A leaderboard's models two at a time: ratios, p-values, and the verdicts of a test."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from hubeval.compare.adjustment import ADJUSTMENTS
from hubeval.compare.pairs import Test, pvalues
from hubeval.compare.pairwise import pair_table
from hubeval.compare.significance import BLOCK_TESTS, significance_test
from hubeval.compare.tournament import Tournament
from hubeval.compare.verdicts import BETTER, UNCLEAR, WORSE, against_each, verdicts
from hubeval.evaluation.plan import EvalPlan, Uncertainty
from hubeval.schema.findings import Finding
from hubeval.wording.findings import rankings

# Where a test decides, a difference is clear if its adjusted p-value is at most this.
ALPHA = 0.05


@dataclass(frozen=True)
class PairTable:
    # The table of `pairwise`: a row for each `model` and `compare_against`, also where they share no forecast.
    table: pl.DataFrame
    # The pairs whose p-value favours the model with the worse mean score, each once.
    contrary: list[tuple[str, str]]

    @property
    def findings(self) -> list[Finding]:
        return [rankings.pvalues_against_ratio(self.contrary)] if self.contrary else []


def pairs(tournament: Tournament, plan: EvalPlan, against: str | None, average_over: Sequence[str]) -> PairTable:
    test = _test(plan.uncertainty)
    tested = pvalues(tournament, test, average_over, plan.uncertainty.adjust, against) if test else None
    table = pair_table(tournament, plan.metric, plan.baseline, tested)
    contrary = []
    if tested and plan.uncertainty.test == "scaled-block":
        rows = each_pair_once(table.filter(tested.contrary().ravel()), against)
        contrary = rows.select("model", "compare_against").rows()
    if against is not None:
        table = table.filter(compare_against=against)
    for model in plan.unlisted:
        table = table.filter(pl.col("model") != model, (pl.col("compare_against") != model) | (against == model))
    return PairTable(table, contrary)


def each_pair_once(table: pl.DataFrame, against: str | None) -> pl.DataFrame:
    """Of a table of pairs, the rows of two different models that share a forecast, one way round."""
    model, other = pl.col("model"), pl.col("compare_against")
    one_way = model < other if against is None else (other == against) & (model != other)
    return table.filter(one_way, pl.col("n_overlap") > 0)


def about_untested(pairs: pl.DataFrame, test: str) -> list[Finding]:
    """Why some of these pairs have no p-value. Each pair stands once."""
    untested = pairs.filter(pl.col("pval").is_null())
    n_short = 0
    if test in BLOCK_TESTS:
        ratio = pl.col("mean_scores_ratio")
        n_short = untested.filter(ratio.is_finite(), ratio != 0, ratio != 1).height
    findings = []
    if n_short:
        findings.append(rankings.too_few_rounds_to_test(n_short, pairs.height))
    if untested.height > n_short:
        findings.append(rankings.pairs_untestable(untested.height - n_short))
    return findings


def tests_against_each(tournament: Tournament, plan: EvalPlan) -> pl.DataFrame:
    """The `verdicts_against` each regular model in turn, which is `compare_against`. Untested pairs have no row.

    One correction over all pairs would find next to nothing among many models, and would contradict the leaderboard.
    """
    regular = tournament.of_compared
    test = _test(plan.uncertainty)
    tested = against_each(regular, test, plan.uncertainty.adjust) if test else None
    decided = pl.lit(pl.Series(tested.decided(ALPHA).ravel()) if tested else False)
    ahead = pl.col("mean_scores_ratio") < 1
    verdict = pl.when(~decided).then(pl.lit(UNCLEAR)).when(ahead).then(pl.lit(BETTER)).otherwise(pl.lit(WORSE))
    table = pair_table(regular, plan.metric, None, tested)
    return table.select("model", "compare_against", "pval", "adj_pval", verdict=verdict).drop_nulls("pval")


def verdicts_against(tournament: Tournament, reference: str | None, uncertainty: Uncertainty) -> pl.DataFrame:
    """`model`, `verdict`, `pval` and `adj_pval`. They are null for every model where there is no reference or test."""
    test = _test(uncertainty)
    if not reference or not test:
        no_number = pl.lit(None, pl.Float64)
        models = pl.DataFrame({"model": tournament.models})
        return models.with_columns(verdict=pl.lit(None, pl.String), pval=no_number, adj_pval=no_number)
    table = verdicts(tournament, reference, test, uncertainty.adjust, ALPHA)
    # The few models that are not regular must not have an easier test for being few.
    among_all = pl.Series(ADJUSTMENTS[uncertainty.adjust](table["pval"].to_numpy()), nan_to_null=True)
    is_regular = pl.Series(tournament.compared)
    adjusted = pl.when(is_regular).then("adj_pval").otherwise(pl.max_horizontal("adj_pval", among_all))
    verdict = pl.when(adjusted > ALPHA).then(pl.lit(UNCLEAR)).otherwise("verdict")
    return table.with_columns(verdict=verdict, adj_pval=adjusted)


def _test(uncertainty: Uncertainty) -> Test | None:
    return significance_test(uncertainty.test, uncertainty.resamples, uncertainty.seed)
