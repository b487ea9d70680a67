"""Reading less of the truth, for a caller that asks only what was known of some targets on some days."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

import polars as pl

from hubeval.schema.observations import is_published
from hubeval.sources.truth.frames import item_columns

_AS_OF = pl.col("as_of")


@dataclass(frozen=True)
class Focus:
    targets: Collection[str]
    first: date
    last: date

    def versions_among(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Without the versions of which nothing holds from the first day to the last, or today. Others stay whole."""
        # The files may be of different targets without saying so. Grouping by a hash takes a third of the time.
        items = rows.select("as_of", _item=rows.select("_file", *item_columns(rows)).hash_rows())
        in_force = [items.filter(is_published(_AS_OF, self.first)), items]
        needed = pl.concat(versions.group_by("_item").agg(_AS_OF.max())["as_of"] for versions in in_force).unique()
        return rows.filter(_AS_OF.is_null() | _AS_OF.is_between(self.first, self.last) | _AS_OF.is_in(needed.implode()))
