"""The distribution of standardised ranks."""

import numpy as np

from hubeval.schema.arrays import Floats

QUARTERS = ("best_quarter", "second_quarter", "third_quarter", "worst_quarter")


def quarter_shares(ranks: Floats) -> Floats:
    """For each row of ranks, the share in each quarter from 1 down to 0. NaN is no rank.

    A rank on the line between two quarters counts half in each, so that neither end is favoured.
    """
    known = (~np.isnan(ranks)).sum(axis=1)
    above = [(ranks > line).sum(axis=1) + (ranks == line).sum(axis=1) / 2 for line in (0.75, 0.5, 0.25)]
    with np.errstate(invalid="ignore"):
        return (np.diff([0 * known, *above, known], axis=0) / known).T
