"""Whether each model is better or worse than one reference: by an interval, or by a significance test."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import polars as pl

from hubeval.compare.adjustment import ADJUSTMENTS
from hubeval.compare.pairs import PValues, Test, pvalues
from hubeval.compare.tournament import Tournament
from hubeval.schema.arrays import Floats, Words

BETTER, WORSE, UNCLEAR = "better", "worse", "unclear"


class Comparison(NamedTuple):
    """One model's skill divided by another's. Without an interval, it has no verdict either."""

    skill: float
    lower: float | None = None
    upper: float | None = None
    verdict: str | None = None

    @property
    def is_clear(self) -> bool:
        return self.verdict in (BETTER, WORSE)


def read_off(lower: Floats, upper: Floats) -> Words:
    """The verdicts of intervals for ratios of skills. None where there is no interval."""
    words = np.full(lower.shape, None, object)
    words[~np.isnan(lower) & ~np.isnan(upper)] = UNCLEAR
    words[upper < 1] = BETTER
    words[lower > 1] = WORSE
    return words


def verdicts(tournament: Tournament, reference: str, test: Test, adjust: str, alpha: float) -> pl.DataFrame:
    """One row for each model, in order: `model`, `verdict`, `pval` and `adj_pval`.

    A model is "better" or "worse" if `adj_pval` is at most `alpha` and the test leans the same way as the ratio of mean
    scores, and else "unclear". All three are null where there is no test: for the reference itself, with too few
    shared dates, with equal or infinite scores, and for every model if the reference has no scores here.
    """
    raw, adjusted, ratios = np.full((3, len(tournament.models)), np.nan)
    decided = np.zeros(len(tournament.models), bool)
    if reference in tournament.models:
        at = tournament.models.index(reference)
        tests = _adjusted(tournament, pvalues(tournament, test, adjust="none", against=reference), adjust, [at])
        raw = tests.raw[:, at]
        adjusted = tests.adjusted[:, at]
        decided = tests.decided(alpha)[:, at]
        ratios = tournament.ratios[:, at]
    words = np.where(decided, np.where(ratios < 1, BETTER, WORSE), UNCLEAR)
    table = pl.DataFrame({"model": tournament.models, "verdict": words, "pval": raw, "adj_pval": adjusted})
    return table.fill_nan(None).with_columns(verdict=pl.when(pl.col("pval").is_not_null()).then("verdict"))


def against_each(tournament: Tournament, test: Test, adjust: str) -> PValues:
    """A column for each model as the reference, with the p-values of its `verdicts`."""
    return _adjusted(tournament, pvalues(tournament, test, adjust="none"), adjust, range(len(tournament.models)))


def _adjusted(tournament: Tournament, tests: PValues, adjust: str, references: Iterable[int]) -> PValues:
    """The tests against one reference are adjusted together, and those of the models compared separately."""
    np.fill_diagonal(tests.raw, np.nan)
    adjusted = np.full(tests.raw.shape, np.nan)
    for at in references:
        for family in (tournament.compared, ~tournament.compared):
            adjusted[family, at] = ADJUSTMENTS[adjust](tests.raw[family, at])
    return tests._replace(adjusted=adjusted)
