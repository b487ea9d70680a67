"""Sets that keep a total apart from its parts, whose scores it would outweigh: of locations, ages or any group."""

from collections.abc import Collection, Iterator, Mapping

import polars as pl

from hubeval.evaluation.hub_shape import HubShape
from hubeval.query.group_totals import group_columns, total_groups, widest_group
from hubeval.query.selection import Selection
from hubeval.schema.conditions import listed
from hubeval.schema.eval_sets import EvalSet, joined
from hubeval.truth.stored import observations
from hubeval.wording.findings import plans


def total_sets(selection: Selection, hub: HubShape, rows: pl.DataFrame, specialists: Collection[str]) -> list[EvalSet]:
    """From the scores of one target: each mixture of totals and parts that has any, the finest first.

    One with under half as many models as the fullest comes last. If `specialists` are given, only they count.
    """
    totals = {}
    if "location" in rows.columns:
        totals["location"] = _among(_values(rows, "location"), hub.totals)
    whole_population = []
    for column in group_columns(hub.store, rows["target_type"][0]):
        groups = _values(rows, column)
        if len(groups) < 2:
            continue
        declared = hub.store.about.totals.get(column)
        whole = widest_group(groups) if declared is None else declared
        if whole in groups and _share_observations(selection, rows, column):
            reason = plans.only_whole_population(column, whole)
            whole_population.append(EvalSet("", (f"{column}={listed([whole])}",), (reason,)))
        elif declared is None:
            observed = observations(hub.store).filter(target_type=rows["target_type"][0])
            totals[column] = _among(groups, total_groups(observed, column, groups))
        else:
            totals[column] = _among(groups, [declared])
    totals = {column: values for column, values in totals.items() if values}
    mixtures = _mixtures(totals, rows, specialists) if totals else [EvalSet("")]
    return [joined([mixture, *whole_population]) for mixture in mixtures]


def _values(rows: pl.DataFrame, column: str) -> list[str]:
    return rows[column].unique().drop_nulls().sort().to_list()


def _among(values: Collection[str], totals: Collection[str]) -> list[str]:
    """Those of the totals that are among the values, if anything else is."""
    present = sorted(set(values).intersection(totals))
    return present if len(present) < len(values) else []


def _share_observations(selection: Selection, rows: pl.DataFrame, column: str) -> bool:
    """Truth that is not split by a column, such as age, is that of the group which holds all the others."""
    if "observed" not in rows.columns:
        return False
    others = [name for name in selection.unit if name != column]
    tasks = rows.group_by(others).agg(pl.col("observed", column).n_unique()).filter(pl.col(column) > 1)
    return tasks["observed"].max() == 1


def _mixtures(totals: Mapping[str, list[str]], rows: pl.DataFrame, specialists: Collection[str]) -> list[EvalSet]:
    is_total = [pl.col(column).is_in(values).fill_null(False) for column, values in totals.items()]
    models: dict[tuple[bool, ...], set[str]] = {}
    for model, *flags in rows.select("model", *is_total).unique().rows():
        models.setdefault(tuple(flags), set()).add(model)
    n_models = {flags: len(names.intersection(specialists or names)) for flags, names in models.items()}
    most = max(n_models.values())
    mixtures = sorted(models, key=lambda flags: (2 * n_models[flags] < most, sum(flags), flags))
    return [_mixture(totals, dict(zip(totals, flags, strict=True))) for flags in mixtures]


def _mixture(totals: Mapping[str, list[str]], is_total: Mapping[str, bool]) -> EvalSet:
    where = [f"{column}{'=' if is_total[column] else '!='}{listed(values)}" for column, values in totals.items()]
    reasons = [
        plans.totals_ranked_apart(values) if column == "location" else plans.group_totals_ranked_apart(column, values)
        for column, values in totals.items()
    ]
    split_by = [column for column in totals if not is_total[column]]
    return EvalSet(" ".join(_name_parts(split_by)) or "total", tuple(where), tuple(reasons))


def _name_parts(split_by: Collection[str]) -> Iterator[str]:
    """Such as `regions` and `by age_group and sex`."""
    if "location" in split_by:
        yield "regions"
    if groups := [column for column in split_by if column != "location"]:
        yield f"by {' and '.join(groups)}"
