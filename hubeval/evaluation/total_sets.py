"""Sets that keep a total apart from its parts, whose scores it would outweigh: of locations, ages or any group."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import polars as pl

from hubeval.evaluation.hub_shape import HubShape
from hubeval.query.group_totals import BLANK, group_columns, total_groups, widest_group
from hubeval.query.selection import Selection
from hubeval.schema.conditions import listed
from hubeval.schema.eval_sets import EvalSet, joined
from hubeval.schema.findings import Finding
from hubeval.truth.stored import observations
from hubeval.wording.findings import plans


@dataclass(frozen=True)
class _Partition:
    """The values that one column has."""

    column: str
    totals: list[str]
    parts: list[str]

    @classmethod
    def of(cls, column: str, values: Collection[str], totals: Collection[str]) -> "_Partition":
        return cls(column, sorted(set(values).intersection(totals)), sorted(set(values).difference(totals)))

    def condition(self, is_total: bool) -> str:
        """No condition can name a blank, so then it names the parts."""
        if BLANK in self.totals:
            return f"{self.column}{'!=' if is_total else '='}{listed(self.parts)}"
        return f"{self.column}{'=' if is_total else '!='}{listed(self.totals)}"

    @property
    def reason(self) -> Finding:
        if self.column == "location":
            return plans.totals_ranked_apart(self.totals)
        return plans.group_totals_ranked_apart(self.column, [total or "(blank)" for total in self.totals])


def total_sets(selection: Selection, hub: HubShape, rows: pl.DataFrame, specialists: Collection[str]) -> list[EvalSet]:
    """From the scores of one target: each mixture of totals and parts that has any, the finest first.

    One with under half as many models as the fullest comes last. If `specialists` are given, only they count.
    """
    target = rows["target_type"][0]
    partitions = []
    if "location" in rows.columns:
        partitions.append(_Partition.of("location", _values(rows, "location"), hub.totals))
    whole_population = []
    for column in group_columns(hub.store, target):
        groups = _values(rows, column)
        if not groups or rows[column].n_unique() < 2:
            continue
        declared = hub.store.about.totals.get(column)
        whole = widest_group(groups) if declared is None else declared
        if whole in groups and _share_observations(selection, rows, column):
            reason = plans.only_whole_population(column, whole)
            whole_population.append(EvalSet("", (f"{column}={listed([whole])}",), (reason,)))
        elif declared is None:
            groups = [BLANK, *groups] if rows[column].has_nulls() else groups
            observed = observations(hub.store).filter(target_type=target)
            partitions.append(_Partition.of(column, groups, total_groups(observed, column, groups)))
        else:
            partitions.append(_Partition.of(column, groups, [declared]))
    partitions = [partition for partition in partitions if partition.totals and partition.parts]
    mixtures = _mixtures(partitions, rows, specialists) if partitions else [EvalSet("")]
    return [joined([mixture, *whole_population]) for mixture in mixtures]


def _values(rows: pl.DataFrame, column: str) -> list[str]:
    return rows[column].unique().drop_nulls().sort().to_list()


def _share_observations(selection: Selection, rows: pl.DataFrame, column: str) -> bool:
    """Truth that is not split by a column, such as age, is that of the group which holds all the others."""
    if "observed" not in rows.columns:
        return False
    others = [name for name in selection.unit if name != column]
    tasks = rows.group_by(others).agg(pl.col("observed", column).n_unique()).filter(pl.col(column) > 1)
    return tasks["observed"].max() == 1


def _mixtures(partitions: Sequence[_Partition], rows: pl.DataFrame, specialists: Collection[str]) -> list[EvalSet]:
    are_totals = [pl.col(partition.column).fill_null(BLANK).is_in(partition.totals) for partition in partitions]
    models: dict[tuple[bool, ...], set[str]] = {}
    for model, *flags in rows.select("model", *are_totals).unique().rows():
        models.setdefault(tuple(flags), set()).add(model)
    n_models = {flags: len(names.intersection(specialists or names)) for flags, names in models.items()}
    most = max(n_models.values())
    mixtures = sorted(models, key=lambda flags: (2 * n_models[flags] < most, sum(flags), flags))
    return [_mixture(partitions, flags) for flags in mixtures]


def _mixture(partitions: Sequence[_Partition], are_totals: Sequence[bool]) -> EvalSet:
    sides = list(zip(partitions, are_totals, strict=True))
    split_by = [partition.column for partition, is_total in sides if not is_total]
    return EvalSet(
        " ".join(_name_parts(split_by)) or "total",
        tuple(partition.condition(is_total) for partition, is_total in sides),
        tuple(partition.reason for partition in partitions),
    )


def _name_parts(split_by: Collection[str]) -> Iterator[str]:
    """Such as `regions` and `by age_group and sex`."""
    if "location" in split_by:
        yield "regions"
    if groups := [column for column in split_by if column != "location"]:
        yield f"by {' and '.join(groups)}"
