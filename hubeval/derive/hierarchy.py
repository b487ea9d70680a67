"""`--hierarchy`: which locations add up to which."""

from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from hubeval.errors import UsageError, suggest
from hubeval.models.recalibration.coherent import Hierarchy
from hubeval.schema.observations import NEVER


def parse_hierarchy(given: Sequence[str], locations: Sequence[str]) -> dict[str, list[str]]:
    """Each total's listed regions. A total with none stands for all the locations that no other total lists."""
    if not given and "US" not in locations:
        raise UsageError("coherent needs the hierarchy: --hierarchy TOTAL, or --hierarchy TOTAL=REGION,REGION.")
    totals: dict[str, list[str]] = {}
    for text in given or ["US"]:
        total, _, region_list = text.partition("=")
        total = total.strip()
        regions = [name.strip() for name in region_list.split(",") if name.strip()]
        for name in (total, *regions):
            if name not in locations:
                raise UsageError(f"--hierarchy {text}: there is no location {name!r}. {suggest(name, locations)}")
        totals.setdefault(total, []).extend(regions)
    listed = [region for regions in totals.values() for region in regions]
    repeated = sorted({region for region in listed if listed.count(region) > 1})
    if repeated:
        raise UsageError(f"--hierarchy names the region {repeated[0]} twice. A region has one total.")
    if sum(not regions for regions in totals.values()) > 1:
        raise UsageError("--hierarchy: only one total can stand for all other locations. List the others' regions.")
    resolve_hierarchy(totals, dict.fromkeys(locations, 0))  # Only to reject a cycle.
    return totals


def resolve_hierarchy(totals: Mapping[str, Sequence[str]], first_forecast: Mapping[str, int]) -> Hierarchy:
    """The hierarchy of one target, whose locations were first forecast on the days of `first_forecast`.

    A listed region always counts toward its total. Any other counts from the day on which it was first forecast.
    """
    listed = {region for regions in totals.values() for region in regions}
    tree = {}
    for total, regions in totals.items():
        if regions:
            tree[total] = dict.fromkeys(sorted(regions), -NEVER)
        else:
            others = sorted(first_forecast.keys() - listed - {total})
            tree[total] = {location: first_forecast[location] for location in others}
    try:
        bottom_up = list(TopologicalSorter(tree).static_order())
    except CycleError as error:
        cycle = error.args[1]
        raise UsageError(f"--hierarchy makes {cycle[0]} a part of itself. List each total's regions.") from None
    return {total: tree[total] for total in reversed(bottom_up) if total in tree}
