"""Making regions' quantiles add up to their total's, level by level.

Quantiles add only if the regions move in step (they are comonotone), so that is what this assumes.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from hubeval.models.bounds import Bounds
from hubeval.models.history import codes, days
from hubeval.models.recalibration.past import interpolate
from hubeval.models.truth_versions import NEVER
from hubeval.schema.arrays import Floats
from hubeval.schema.matrices import as_lists, level_groups

# For each total, from the top down: its regions, each with the first forecast date on which it counts.
Hierarchy = Mapping[str, Mapping[str, int]]


def share_out(regions: Floats, total: Floats) -> Floats:
    """The regions' quantiles (one row each) at the common levels where they add up to the total's.

    All regions slide along their own quantile functions together, so each stays monotone. Beyond their outermost
    quantiles they take up the difference in proportion to their size.
    """
    sums, count = regions.sum(axis=0), len(regions)
    inside = np.clip(total, sums[0], sums[-1])
    position = interpolate(inside[None], sums[None], np.arange(len(sums), dtype=float)[None])[0]
    below, above = regions[:, position.astype(int)], regions[:, np.ceil(position).astype(int)]
    found = below + position % 1 * (above - below)
    sizes = np.abs(found).sum(axis=0)
    shares = np.divide(np.abs(found), sizes, out=np.full(found.shape, 1 / count), where=sizes > 0)
    return found + shares * (total - inside)


def reconcile(
    forecasts: pl.DataFrame, unit: Sequence[str], hierarchy: Hierarchy, keep: str, bounds: Bounds
) -> pl.DataFrame:
    """The forecasts marked `_wanted`, each with its `_outcome`, and for a total `_ratio`: its regions' sum over it.

    `keep` is what stays as it was: the `total` or the `regions`.
    """
    keys = ["model", *(name for name in unit if name != "location")]
    forecasts = forecasts.sort(*keys, "location")
    known = {*hierarchy, *(region for regions in hierarchy.values() for region in regions)}
    made = []
    for rows, _, raw in level_groups(forecasts):
        own, values = forecasts[rows], np.sort(raw, axis=1)
        locations, dates = own["location"].to_list(), days(own["forecast_date"].cast(pl.Int64).fill_null(NEVER))
        outcome = ["incomplete" if location in known else "outside" for location in locations]
        ratio = np.full(own.height, np.nan)
        for family in np.split(np.arange(own.height), np.flatnonzero(np.diff(codes(own, keys))) + 1):
            row_of = {locations[row]: row for row in family}
            for total in hierarchy if keep == "total" else reversed(list(hierarchy)):
                regions = [region for region, since in hierarchy[total].items() if since <= dates[family[0]]]
                if not regions or not {total, *regions} <= row_of.keys():
                    continue
                top, parts = row_of[total], [row_of[region] for region in regions]
                if (middle := np.median(values[top])) > 0:
                    ratio[top] = np.median(values[parts].sum(axis=0)) / middle
                if keep == "total":
                    values[parts] = share_out(values[parts], values[top])
                else:
                    values[top] = values[parts].sum(axis=0)
                for row in (top, *parts):
                    outcome[row] = "adjusted"
        held = as_lists("values", bounds.hold(values, np.minimum(raw.min(axis=1), values[:, 0] + 1e-9)))
        made.append(own.with_columns(held, _outcome=pl.Series(outcome), _ratio=pl.Series(ratio, nan_to_null=True)))
    return pl.concat(made).filter("_wanted")
