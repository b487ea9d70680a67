"""Which models to draw, in what order, and how each looks."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from hubeval.compare.breakdown import breakdown, skills
from hubeval.compare.pairwise import skill_names
from hubeval.compare.tournament import Tournament
from hubeval.plots.charts.palette import Look, looks_for
from hubeval.query.baseline import likeliest_baselines
from hubeval.scoring.registry import can_rank
from hubeval.store.store import Store
from hubeval.store.tables import scan_forecasts


def model_looks(store: Store) -> dict[str, Look]:
    """They depend on the store alone, never on a selection. The models with the most forecasts get solid lines."""
    counts = scan_forecasts(store, store.parts).group_by("model").len().collect().rows() if store.parts else []
    derived = set(store.derived_models)
    models = [model for model, n in sorted(counts, key=lambda row: (row[0] in derived, -row[1], row[0]))]
    named = likeliest_baselines(store, [model for model in models if model not in derived])
    grey = named[0] if len(named) == 1 else None
    return looks_for(models, grey, recalibrated(store))


def recalibrated(store: Store) -> dict[str, str]:
    """The raw model of each that `postprocess` made."""
    sources = (source for source in store.current if source.derivation.suffix)
    return {model: model.removesuffix(source.derivation.suffix) for source in sources for model in source.models}


def rankable(rows: pl.DataFrame, metrics: Sequence[str]) -> str | None:
    """The first of the metrics that these rows have, and that ratios can be taken of."""
    usable = (name for name in metrics if name in rows.columns and can_rank(name))
    return next((name for name in usable if rows[name].count() and not (rows[name] < 0).any()), None)


def by_skill(tournament: Tournament) -> list[str]:
    """Best first. Those with no skill come last, by name."""
    return [tournament.models[i] for i in np.argsort(tournament.skill, kind="stable")]


def skill_breakdown(
    rows: pl.DataFrame, tournament: Tournament, column: str, metrics: Sequence[str], baseline: str | None
) -> pl.DataFrame:
    """For each model and value of a column of the unit: the means, and the relative skill in the first metric.

    These are the figures of `pairwise --by COLUMN`, but for skills of 0 or infinity, which are null. In a small place
    one model's run of exact zeros gives those to every model that met it, and they say nothing of these.
    """
    table = breakdown(rows, tournament, column, metrics, skills(metrics[0], baseline))
    each = pl.col(skill_names(metrics[0]))
    return table.with_columns(pl.when(each.is_finite() & (each > 0)).then(each))


def in_order(order: Sequence[str], rows: pl.DataFrame) -> list[str]:
    """The models of these rows: those of `order` first, then any others by name."""
    present = set(rows["model"].unique())
    return [model for model in order if model in present] + sorted(present - set(order))
