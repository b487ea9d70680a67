"""Colours that colour-blind readers can tell apart (Okabe and Ito, Paul Tol, ColorBrewer), and each model's look."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from hubeval.schema.columns import PARTS

INK = "#1c2733"
SOFT = "#566370"
PALE = "#d9dee4"
# From better or lower, through neither, to worse or higher.
DIVERGING = ("#2166ac", "#92c5de", "#f7f7f7", "#f4a582", "#b2182b")
SEQUENTIAL = ("#ffffd9", "#c7e9b4", "#41b6c4", "#225ea8", "#081d58")
# It starts darker, so that a count of 1 stands out from none.
COUNTS = ("#c7e9b4", "#7fcdbb", "#41b6c4", "#225ea8", "#081d58")
PART_COLOURS = dict(zip(PARTS, ("#d6604d", "#4393c3", "#bbbbbb"), strict=True))
# Of the boxes of many models, and of the hub's ensemble beside them.
BOX_COLOURS = ("#0072b2", "#d55e00")
# How much red, green and blue add to a colour's lightness.
LUMA = (0.3, 0.59, 0.11)

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288", "#882255")
_GREYS = ("#777777", "#aaaaaa", "#4d4d4d")
_DASHES = ((), (7, 3), (2, 2), (9, 2, 2, 2), (4, 4), (14, 3), (6, 2, 2, 2, 2, 2), (2, 5))


@dataclass(frozen=True)
class Look:
    colour: str
    # The lengths of dashes and gaps. A solid line has none.
    dash: tuple[int, ...] = ()
    is_baseline: bool = False


def rgb(colour: str) -> list[int]:
    return list(bytes.fromhex(colour.removeprefix("#")))


def tint(colour: str) -> str:
    """Mixed with three parts of white."""
    return "#" + bytes((part + 3 * 255) // 4 for part in rgb(colour)).hex()


def looks_for(models: Sequence[str], baseline: str | None, raw_of: Mapping[str, str]) -> dict[str, Look]:
    """Few colours are safe, so they repeat with another dash: 64 models differ. The baseline is grey.

    A recalibrated model, a key of `raw_of`, has its raw model's colour, and dots among its dashes.
    """
    others = [model for model in models if model != baseline and raw_of.get(model) not in models]
    looks = {}
    for i, model in enumerate(others):
        lap, place = divmod(i, len(_COLOURS))
        looks[model] = Look(_COLOURS[place], _DASHES[lap % len(_DASHES)])
    if baseline:
        looks[baseline] = Look(_GREYS[0], is_baseline=True)
    copies: Counter[str] = Counter()
    for model in sorted(set(models) - set(looks), key=lambda name: (len(name), name)):
        raw = raw_of[model]
        copies[raw] += 1
        dashes = looks[raw].dash or (12, 2)
        dots = (1, 2) * (1 + copies[raw])
        looks[model] = Look(looks[raw].colour, dashes + dots)
    return looks


def distinct_looks(models: Sequence[str], baselines: Collection[str], usual: Mapping[str, Look]) -> dict[str, Look]:
    """For the models of one picture: no two share a colour, and baselines are grey.

    A model has its usual colour unless an earlier one took it. Once the safe colours are gone, lines get dashes too.
    """
    greys = zip((model for model in models if model in baselines), _GREYS, strict=False)
    looks = {model: Look(grey, is_baseline=True) for model, grey in greys}
    free = list(_COLOURS)
    for model in models:
        if model not in looks and usual[model].colour in free:
            looks[model] = Look(usual[model].colour)
            free.remove(usual[model].colour)
    further = _further_looks()
    for model in models:
        if model not in looks:
            looks[model] = Look(free.pop(0)) if free else next(further)
    return looks


def _further_looks() -> Iterator[Look]:
    """Each has the colour that is furthest from all before it, of those that are neither pale, grey nor garish."""
    cube = np.array(list(product(range(0, 256, 15), repeat=3)))
    light = cube @ LUMA
    chroma = np.ptp(cube, axis=1)
    cube = cube[(light > 55) & (light < 160) & (chroma >= 60) & (chroma <= 135)]
    taken = [rgb(colour) for colour in (*_COLOURS, _GREYS[0])]
    weights = np.array([3, 4, 2])
    distance = ((cube[:, None] - np.array(taken)) ** 2 @ weights).min(axis=1)
    while True:
        for dash in _DASHES[1:]:
            colour = cube[distance.argmax()]
            distance = np.minimum(distance, (cube - colour) ** 2 @ weights)
            yield Look(f"#{bytes(colour.tolist()).hex()}", dash)
