"""Whether each model is better or worse than one reference, beyond doubt."""

import numpy as np
import polars as pl

from hubeval.compare.pairs import Test, pvalues
from hubeval.compare.tournament import Tournament


def verdicts(tournament: Tournament, reference: str, test: Test, adjust: str, alpha: float) -> pl.DataFrame:
    """One row for each model, in order: `model`, `verdict`, `pval` and `adj_pval`.

    A model is "better" or "worse" if `adj_pval` is at most `alpha` and the test leans the same way as the ratio of mean
    scores, and else "unclear". All three are null where there is no test: for the reference itself, with too few
    shared dates, with equal or infinite scores, and for every model if the reference has no scores here.
    """
    raw, adjusted, ratios = np.full((3, len(tournament.models)), np.nan)
    agrees = np.zeros(len(tournament.models), bool)
    if reference in tournament.models:
        at = tournament.models.index(reference)
        raw, adjusted, agrees = (table[:, at] for table in pvalues(tournament, test, adjust=adjust, against=reference))
        raw[at] = adjusted[at] = np.nan
        ratios = tournament.ratios[:, at]
    words = np.where((adjusted <= alpha) & agrees, np.where(ratios < 1, "better", "worse"), "unclear")
    table = pl.DataFrame({"model": tournament.models, "verdict": words, "pval": raw, "adj_pval": adjusted})
    return table.fill_nan(None).with_columns(verdict=pl.when(pl.col("pval").is_not_null()).then("verdict"))
