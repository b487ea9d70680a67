"""`--hierarchy`: which locations add up to which."""

from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from hubeval.errors import UsageError, suggest
from hubeval.models.recalibration.coherent import Hierarchy
from hubeval.models.truth_versions import NEVER


def parse_hierarchy(given: Sequence[str], known: Sequence[str]) -> dict[str, list[str]]:
    """Each total's regions; none for a total that stands alone, and so takes every location that has no other."""
    if not given and "US" not in known:
        raise UsageError("coherent needs the hierarchy: --hierarchy TOTAL, or --hierarchy TOTAL=REGION,REGION.")
    totals: dict[str, list[str]] = {}
    for text in given or ["US"]:
        total, _, listed = (piece.strip() for piece in text.partition("="))
        regions = [name.strip() for name in listed.split(",") if name.strip()]
        for name in (total, *regions):
            if name not in known:
                raise UsageError(f"--hierarchy {text}: there is no location {name!r}. {suggest(name, known)}")
        totals[total] = totals.get(total, []) + regions
    named = [region for regions in totals.values() for region in regions]
    if twice := sorted({region for region in named if named.count(region) > 1}):
        raise UsageError(f"--hierarchy names the region {twice[0]} twice. A region has one total.")
    if sum(not regions for regions in totals.values()) > 1:
        raise UsageError("--hierarchy: only one total can stand for all other locations. List the others' regions.")
    for_target(totals, dict.fromkeys(known, 0))
    return totals


def for_target(totals: Mapping[str, Sequence[str]], first_forecast: Mapping[str, int]) -> Hierarchy:
    """From the top down. A region that was not listed counts from the day on which any model first forecast it."""
    named = {region for regions in totals.values() for region in regions}
    tree = {
        total: dict.fromkeys(sorted(regions), -NEVER)
        or {name: day for name, day in sorted(first_forecast.items()) if name not in named and name != total}
        for total, regions in totals.items()
    }
    try:
        upward = list(TopologicalSorter(tree).static_order())
    except CycleError as error:
        raise UsageError(f"--hierarchy makes {error.args[1][0]} a part of itself. List each total's regions.") from None
    return {total: tree[total] for total in reversed(upward) if total in tree}
