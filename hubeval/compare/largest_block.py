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
    masks = {model: sum(bits[place] for place in set(own)) for model, own in places.items()}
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
        if (size := (taken * shared.bit_count(), taken)) > best:
            best, best_places = size, shared
        rows = [row for row in merged.items() if row[0].bit_count() >= min_locations]
        if not rows:
            continue
        charges = _charges(shared, rows)
        if _bound(shared, taken, rows, charges) > best:
            dearest = rows[charges.index(max(charges))][0]
            stack.append((dearest, taken, rows))
            # To leave a model out is to want a place that it lacks, so those with no other places go too.
            stack.append((shared, taken, [row for row in rows if row[0] & ~dearest]))
    if not best_places:
        return [], []
    models_in = sorted(model for model, mask in masks.items() if mask & best_places == best_places)
    return models_in, [place for place in order if bits[place] & best_places]


def _charges(shared: int, rows: list[Row]) -> list[float]:
    """Each place is charged in equal parts to the models that lack it, so models cost at least their charges."""
    lacking = [_bits(shared & ~mask) for mask, _ in rows]
    lacked = [0] * shared.bit_length()
    for own, (_, models) in zip(lacking, rows, strict=True):
        for place in own:
            lacked[place] += models
    parts = [1 / models if models else 0 for models in lacked]
    return [sum(map(parts.__getitem__, own)) for own in lacking]


def _bound(shared: int, taken: int, rows: list[Row], charges: list[float]) -> Size:
    """A block with k more models is no wider than the k-th widest, nor than what the k lowest charges leave."""
    each = [i for i, (_, models) in enumerate(rows) for _ in range(models)]
    widths = sorted((rows[i][0].bit_count() for i in each), reverse=True)
    left = (int(shared.bit_count() - cost + 1e-9) for cost in accumulate(sorted(charges[i] for i in each)))
    return max((k * min(a, b), k) for k, (a, b) in enumerate(zip(widths, left, strict=True), taken + 1))


@lru_cache(maxsize=1 << 16)
def _bits(mask: int) -> list[int]:
    return [i for i in range(mask.bit_length()) if mask >> i & 1]
