"""Colours that colour-blind readers can tell apart (Okabe and Ito, Paul Tol, ColorBrewer), and each model's look."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from hubeval.schema.columns import PARTS

INK, SOFT, PALE = "#1c2733", "#566370", "#d9dee4"
# From better or lower, through neither, to worse or higher.
DIVERGING = ("#2166ac", "#92c5de", "#f7f7f7", "#f4a582", "#b2182b")
SEQUENTIAL = ("#ffffd9", "#c7e9b4", "#41b6c4", "#225ea8", "#081d58")
PART_COLOURS = dict(zip(PARTS, ("#d6604d", "#4393c3", "#bbbbbb"), strict=True))

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288", "#882255")
_DASHES = ((), (7, 3), (2, 2), (9, 2, 2, 2), (4, 4), (14, 3), (6, 2, 2, 2, 2, 2), (2, 5))


@dataclass(frozen=True)
class Look:
    colour: str
    # The lengths of dashes and gaps. A solid line has none.
    dash: tuple[int, ...] = ()
    is_baseline: bool = False


def looks_for(models: Sequence[str], baseline: str | None, raw_of: Mapping[str, str]) -> dict[str, Look]:
    """Few colours are safe, so they repeat with another dash: 64 models differ. The baseline is grey.

    A recalibrated model, a key of `raw_of`, has its raw model's colour, and dots among its dashes.
    """
    others = [model for model in models if model != baseline and raw_of.get(model) not in models]
    size = len(_COLOURS)
    looks = {model: Look(_COLOURS[i % size], _DASHES[i // size % len(_DASHES)]) for i, model in enumerate(others)}
    looks |= {baseline: Look("#777777", is_baseline=True)} if baseline else {}
    copies: Counter[str] = Counter()
    for model in sorted(set(models) - set(looks), key=lambda name: (len(name), name)):
        raw = raw_of[model]
        copies[raw] += 1
        looks[model] = Look(looks[raw].colour, (looks[raw].dash or (12, 2)) + (1, 2) * (1 + copies[raw]))
    return looks
