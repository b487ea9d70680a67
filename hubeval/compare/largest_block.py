"""The largest complete block of models by places: a maximum edge biclique, found exactly by branch and bound."""

from collections.abc import Collection, Mapping
from functools import lru_cache
from itertools import accumulate

# The places that some models have, one bit a place, and how many models those are.
Row = tuple[int, int]
# A block's cells, then its models, so that of two equally large blocks the one with more models is greater.
Size = tuple[int, int]


def largest_block(
    places: Mapping[str, Collection[int]], location: Mapping[int, object], min_locations: int
) -> tuple[list[str], list[int]]:
    """The models and places of the largest block whose places are in enough locations. Empty if there is none."""
    order = sorted(location)
    bits = {place: 1 << i for i, place in enumerate(order)}
    masks = {model: sum(bits[place] for place in set(covered)) for model, covered in places.items()}
    locations: dict[object, int] = {}
    for place, name in location.items():
        locations[name] = locations.get(name, 0) | bits[place]

    best: Size = (0, 0)
    best_places = 0
    # Each entry: the places still possible, the number of models taken, and the models yet to be decided on.
    stack: list[tuple[int, int, list[Row]]] = [(sum(bits.values()), 0, [(mask, 1) for mask in sorted(masks.values())])]
    while stack:
        shared, taken, rows = stack.pop()
        if sum(1 for mask in locations.values() if mask & shared) < min_locations:
            continue
        merged: dict[int, int] = {}
        for mask, models in rows:
            merged[mask & shared] = merged.get(mask & shared, 0) + models
        taken += merged.pop(shared, 0)
        size = (taken * shared.bit_count(), taken)
        if size > best:
            best = size
            best_places = shared
        rows = [(mask, models) for mask, models in merged.items() if mask.bit_count() >= min_locations]
        if not rows:
            continue
        charges = _charges(shared, rows)
        if _bound(shared, taken, rows, charges) > best:
            dearest, _ = rows[charges.index(max(charges))]
            stack.append((dearest, taken, rows))
            # To leave a model out is to want a place that it lacks, so those with no other places go too.
            stack.append((shared, taken, [(mask, models) for mask, models in rows if mask & ~dearest]))
    if not best_places:
        return [], []
    models_in = sorted(model for model, mask in masks.items() if mask & best_places == best_places)
    return models_in, [place for place in order if bits[place] & best_places]


def _charges(shared: int, rows: list[Row]) -> list[float]:
    """Each place is charged in equal parts to the models that lack it, so models cost at least their charges."""
    missing_by_row = [_bits(shared & ~mask) for mask, _ in rows]
    n_lacking = [0] * shared.bit_length()
    for missing, (_, models) in zip(missing_by_row, rows, strict=True):
        for place in missing:
            n_lacking[place] += models
    charge_of_place = [1 / models if models else 0 for models in n_lacking]
    return [sum(map(charge_of_place.__getitem__, missing)) for missing in missing_by_row]


def _bound(shared: int, taken: int, rows: list[Row], charges: list[float]) -> Size:
    """A block with k more models is no wider than the k-th widest, nor than what the k lowest charges leave."""
    widths: list[int] = []
    costs: list[float] = []
    for (mask, models), charge in zip(rows, charges, strict=True):
        widths += [mask.bit_count()] * models
        costs += [charge] * models
    widths.sort(reverse=True)
    places_left = (int(shared.bit_count() - cost + 1e-9) for cost in accumulate(sorted(costs)))
    limits = map(min, widths, places_left)
    return max((models * width, models) for models, width in enumerate(limits, taken + 1))


@lru_cache(maxsize=1 << 16)
def _bits(mask: int) -> list[int]:
    return [i for i in range(mask.bit_length()) if mask >> i & 1]
