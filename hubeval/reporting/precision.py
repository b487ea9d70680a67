"""How many digits the page keeps of a number, and the whole number that stands for it there."""

from dataclasses import dataclass

import numpy as np

from hubeval.schema.arrays import Floats, Indices

# A number with this exponent is infinite when it is read.
_BEYOND_FLOATS = 400


@dataclass(frozen=True)
class Precision:
    """A number keeps so many significant digits, but no more than so many decimals."""

    digits: int
    decimals: int = 20
    # Whether the page rounds it again to show it. The first rounding must then not land on a tie of the second, nor on
    # the 1 that a verdict turns on.
    rounded_again: bool = True

    def codes(self, values: Floats) -> Indices:
        """The place of each among all the numbers of this precision, counted from 0. Near numbers get near codes."""
        sizes = np.abs(np.where(np.isfinite(values), values, 1))
        with np.errstate(divide="ignore"):
            exponents = np.maximum(np.floor(np.log10(sizes)) - (self.digits - 1), -self.decimals)
        exact = sizes * 10.0**-exponents
        mantissas = np.rint(exact)
        if self.rounded_again:
            is_false_tie = (mantissas % 50 == 0) & (np.abs(exact - mantissas) > 1e-6)
            mantissas += is_false_tie * np.sign(exact - mantissas)
        exponents[np.isinf(values)] = _BEYOND_FLOATS
        per_decade = 9 * 10 ** (self.digits - 1)
        places = (exponents + self.decimals) * per_decade + mantissas
        return np.where(values < 0, -places, places).astype(np.intp)


# Of a mean score, which is shown as a whole number if it is large.
SCORE = Precision(7)
# Of a ratio or a share, which is shown with two decimals.
RATIO = Precision(5, 4)
# Just what is shown, for the tables that would otherwise be most of the page.
ROUGH_SCORE = Precision(3, rounded_again=False)
ROUGH_RATIO = Precision(3, 2, rounded_again=False)
ROUGH_COUNT = Precision(3, 0, rounded_again=False)
# Of an observation.
OBSERVED = Precision(12, rounded_again=False)
