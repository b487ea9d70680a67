"""What a step that makes forecasts reads from the store."""

from collections.abc import Collection, Sequence
from functools import cached_property

import numpy as np
import polars as pl

from hubeval.errors import DataError, UsageError, suggest
from hubeval.models.bounds import Bounds
from hubeval.models.ensembles.members import hubs_own
from hubeval.models.history import changes_only
from hubeval.options.derive import DeriveOptions
from hubeval.options.shared import SelectOptions
from hubeval.query.observations import observations
from hubeval.query.selection import Selection
from hubeval.query.sets import select
from hubeval.schema.columns import TRUTH
from hubeval.store.store import Store
from hubeval.store.tables import source_table


def derived_inputs(
    store: Store, options: SelectOptions, include: Sequence[str], own: Collection[str], words: Sequence[str] = ()
) -> list[str]:
    """The derived models that were asked for. `--include derived` takes all but `own`, which the step makes."""
    everyone = [model for source in store.manifest.sources for model in source.models]
    for name in include:
        if name not in (*everyone, "derived", *words):
            raise UsageError(
                f"--include {name}: there is no such model. {suggest(name, [*everyone, 'derived', *words])}"
            )
    asked = {*include, *options.named("model")}
    for model in (model for source in store.stale for model in source.models if model in asked):
        raise DataError(f"{model} is stale, because the data has changed. Make it again: `hubeval status` shows how.")
    return sorted(m for m in store.derived_models if m in asked or ("derived" in include and m not in own))


def hub_models(store: Store, options: SelectOptions, include: Sequence[str]) -> set[str]:
    """The hub's own ensembles and baselines, which are no members of an ensemble unless they are asked for."""
    ingested = {model for source in store.ingested for model in source.models}
    own = hubs_own(ingested, [name for s in store.ingested for name in (s.about.ensemble, s.about.baseline)])
    return set() if "hub" in include else own - {*include, *options.named("model")}


def input_selection(store: Store, options: DeriveOptions, uses: Sequence[str], by: Sequence[str] = ()) -> Selection:
    if not uses and store.derived_models and not any(source.parts for source in store.ingested):
        raise UsageError("the store holds only derived models. To use them, add --include derived.")
    return select(store, options, by=by, derived=bool(uses))


class TrainingData:
    """The observations, the bounds and the log scale of each target."""

    def __init__(self, store: Store, options: DeriveOptions) -> None:
        self.store, self.options = store, options
        self.offset: float = options.offset or store.log_offset or 1.0

    @cached_property
    def table(self) -> pl.DataFrame:
        """Every numeric observation that has a date; with `--as-known`, every version of it."""
        if not self.options.as_known:
            table = observations(self.store).drop(TRUTH[1:]).drop_nulls("observed")
        elif (versions := source_table(self.store, "versions")) is not None and "target_end_date" in versions:
            table = changes_only(versions)
        else:
            raise UsageError("--as-known needs truth with versions (as_of). The store has none: leave out --as-known.")
        return table.drop_nulls("target_end_date")

    def of(self, target: str, columns: Collection[str] | None = None) -> pl.DataFrame:
        """A target's observations, keyed by those of `columns` that they have. By default, by all their keys."""
        rows = self.table.filter(pl.col("target_type") == target)
        always = ("target_type", "target_end_date", "as_of", "observed")
        keys = [s.name for s in rows if s.null_count() < rows.height and (columns is None or s.name in columns)]
        rows = rows.select(name for name in rows.columns if name in (*always, *keys))
        # Where the truth is split more finely than the forecasts, no observation is theirs.
        return rows.filter(rows.drop("observed").is_unique())

    def bounds(self, target: str) -> Bounds:
        declared = self.store.about.target(target)
        lower = declared.minimum if self.options.minimum is None else self.options.minimum
        upper = declared.maximum if self.options.maximum is None else self.options.maximum
        if upper is not None and upper <= (lower or 0) and (lower is not None or upper < 0):
            raise UsageError(f"{target} would run from {lower or 0:g} to {upper:g}. Correct --minimum or --maximum.")
        return Bounds(lower, np.inf if upper is None else upper)
