"""Which models to draw, in what order, and how each looks."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from hubeval.compare.pairwise import skill_table
from hubeval.compare.summary import summary_table
from hubeval.compare.tournament import Mask, Tournament, number_rows
from hubeval.plots.palette import Look, looks_for
from hubeval.schema.columns import coverage_percent
from hubeval.store.store import Store
from hubeval.store.tables import scan_forecasts

# A model with a smaller share of the forecasts is not picked to stand for the hub, however well it did on them.
BROAD = 0.25


def model_looks(store: Store) -> dict[str, Look]:
    """They depend on the store alone, never on a selection. The models with the most forecasts get solid lines."""
    counts = scan_forecasts(store, store.parts).group_by("model").len().collect().rows() if store.parts else []
    derived = set(store.derived_models)
    models = [model for model, n in sorted(counts, key=lambda row: (row[0] in derived, -row[1], row[0]))]
    named = [model for model in models if "baseline" in model.lower() and model not in derived]
    grey = store.fact("baseline") if store.fact("baseline") in models else named[0] if len(named) == 1 else None
    return looks_for(models, grey)


def rankable(rows: pl.DataFrame, metrics: Sequence[str]) -> str | None:
    """The first of the metrics that these rows have, and that ratios can be taken of."""
    usable = (name for name in metrics if name in rows.columns and name != "bias" and coverage_percent(name) is None)
    return next((name for name in usable if rows[name].count() and not (rows[name] < 0).any()), None)


def by_skill(tournament: Tournament) -> list[str]:
    """Best first. Those with no skill come last, by name."""
    return [tournament.models[i] for i in np.argsort(tournament.skill, kind="stable")]


def within(tournament: Tournament, targets: Mask) -> Tournament:
    """The tournament that `--where` would give for these targets: without the models that forecast none of them."""
    part = tournament.on(targets)
    return part.only(part.submitted.any(axis=1))


def breakdown(
    rows: pl.DataFrame, tournament: Tournament, column: str, metrics: Sequence[str], baseline: str | None
) -> pl.DataFrame:
    """For each model and value of a column of the unit: the means, and the relative skill in the first metric."""
    numbers, examples = number_rows(tournament.targets, [column])
    skills = [skill_table(within(tournament, numbers == i), metrics[0], baseline) for i in range(len(examples))]
    values = tournament.targets[column][np.repeat(examples, [table.height for table in skills])]
    means = summary_table(rows, ["model", column], metrics, ["mean"])
    skill = pl.concat(skills).with_columns(values)
    return means.join(skill, on=["model", column], how="left", nulls_equal=True, maintain_order="left")


def featured(order: Sequence[str], rows: pl.DataFrame, most: int, baseline: str | None) -> list[str]:
    """The best of the models that have a fair share of the rows, then the most prolific; and the baseline."""
    counts: dict[str, int] = dict(rows["model"].value_counts().rows())
    ordered = in_order(order, rows)
    enough = BROAD * max(counts.values())
    preferred = sorted(ordered, key=lambda model: (model != baseline or most < 3, -min(counts[model], enough)))
    return [model for model in ordered if model in preferred[:most]]


def in_order(order: Sequence[str], rows: pl.DataFrame) -> list[str]:
    """The models of these rows: those of `order` first, then any others by name."""
    present = set(rows["model"].unique())
    return [model for model in order if model in present] + sorted(present - set(order))
