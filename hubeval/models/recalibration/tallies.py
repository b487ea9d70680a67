"""Recent sums for forecasts that come a few rounds at a time. Of earlier rounds, only their totals are kept."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from hubeval.models.history import History, codes, days, joint_history, learning_keys
from hubeval.models.recent import recent_sums
from hubeval.schema.arrays import Floats


class Tally:
    """Totals over the training examples that are always learnt together: of one pool, period and span of days."""

    def __init__(self) -> None:
        self._cells = pl.DataFrame()

    def recent_sums(
        self,
        forecasts: pl.DataFrame,
        history: History,
        pool: Sequence[str],
        values: Sequence[Floats] | Floats,
        half_life: int,
    ) -> tuple[Floats, Floats]:
        """As `recent_sums`, over the examples of this call and of all before it, whose rounds were due earlier."""
        keys = learning_keys(forecasts, pool)
        examples = keys[history.row].with_columns(_since=history.since, _until=history.until)
        cell = codes(examples, examples.drop("_due").columns)
        _, first_of_cell, sizes = np.unique(cell, return_index=True, return_counts=True)
        totals = {f"_total_{i}": np.bincount(cell, row).astype(float) for i, row in enumerate(values)}
        new = examples[first_of_cell].with_columns(_size=sizes.astype(float), **totals)

        cells = pl.concat([self._cells, new], how="diagonal_relaxed")
        # A version that has been revised is of no use to these rounds, or to later ones.
        cells = cells.filter(days(cells["_until"]) > history.made.min())
        self._cells = cells
        joint, pools = joint_history(cells, keys, history.window)
        terms = [cells[name].to_numpy() for name in totals]
        return recent_sums(joint, pools, terms, half_life, cells.height, cells["_size"].to_numpy())
