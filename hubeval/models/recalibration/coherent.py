"""Making regions' quantiles add up to their total's, level by level.

Quantiles add only if the regions move in step (they are comonotone), so that is what this assumes.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from hubeval.models.bounds import Bounds
from hubeval.models.history import codes, days
from hubeval.models.recalibration.past import interpolate
from hubeval.schema.arrays import Floats
from hubeval.schema.matrices import as_lists, level_groups
from hubeval.schema.observations import NEVER

# For each total, from the top down: its regions, each with the first forecast date on which it counts.
Hierarchy = Mapping[str, Mapping[str, int]]


def share_out(regions: Floats, total: Floats) -> Floats:
    """The regions' quantiles (one row each) at the common levels where they add up to the total's.

    All regions slide along their own quantile functions together, so each stays monotone. Beyond their outermost
    quantiles they take up the difference in proportion to their size.
    """
    sums = regions.sum(axis=0)
    reachable = np.clip(total, sums[0], sums[-1])
    position = interpolate(reachable[None], sums[None], np.arange(len(sums), dtype=float)[None])[0]
    below = regions[:, position.astype(int)]
    above = regions[:, np.ceil(position).astype(int)]
    moved = below + position % 1 * (above - below)
    sizes = np.abs(moved).sum(axis=0)
    shares = np.divide(np.abs(moved), sizes, out=np.full(moved.shape, 1 / len(regions)), where=sizes > 0)
    return moved + shares * (total - reachable)


def reconcile(
    forecasts: pl.DataFrame, unit: Sequence[str], hierarchy: Hierarchy, keep: str, bounds: Bounds
) -> pl.DataFrame:
    """The forecasts marked `_wanted`, each with its `_outcome`, and for a total `_ratio`: its regions' sum over it.

    `keep` is what stays as it was: the `total` or the `regions`.
    """
    keys = ["model", *(name for name in unit if name != "location")]
    forecasts = forecasts.sort(*keys, "location")
    frames = [
        _reconcile_group(forecasts[rows], values, keys, hierarchy, keep, bounds)
        for rows, _, values in level_groups(forecasts)
    ]
    return pl.concat(frames).filter("_wanted")


def _reconcile_group(
    forecasts: pl.DataFrame, raw: Floats, keys: Sequence[str], hierarchy: Hierarchy, keep: str, bounds: Bounds
) -> pl.DataFrame:
    """The forecasts have the same levels, and are sorted by `keys`. A family is those that differ in location only."""
    values = np.sort(raw, axis=1)
    locations = forecasts["location"].to_list()
    dates = days(forecasts["forecast_date"].cast(pl.Int64).fill_null(NEVER))
    in_hierarchy = {*hierarchy, *(region for regions in hierarchy.values() for region in regions)}
    outcomes = ["incomplete" if location in in_hierarchy else "outside" for location in locations]
    ratios = np.full(forecasts.height, np.nan)
    totals = list(hierarchy) if keep == "total" else list(hierarchy)[::-1]
    family_starts = np.flatnonzero(np.diff(codes(forecasts, keys))) + 1
    for family in np.split(np.arange(forecasts.height), family_starts):
        row_of = {locations[row]: row for row in family}
        for total in totals:
            regions = [region for region, since in hierarchy[total].items() if since <= dates[family[0]]]
            if not regions or not {total, *regions} <= row_of.keys():
                continue
            total_row = row_of[total]
            region_rows = [row_of[region] for region in regions]
            median_of_total = np.median(values[total_row])
            if median_of_total > 0:
                ratios[total_row] = np.median(values[region_rows].sum(axis=0)) / median_of_total
            if keep == "total":
                values[region_rows] = share_out(values[region_rows], values[total_row])
            else:
                values[total_row] = values[region_rows].sum(axis=0)
            for row in (total_row, *region_rows):
                outcomes[row] = "adjusted"
    held = bounds.hold(values, np.minimum(raw.min(axis=1), values[:, 0] + 1e-9))
    return forecasts.with_columns(
        as_lists("values", held), _outcome=pl.Series(outcomes), _ratio=pl.Series(ratios, nan_to_null=True)
    )
