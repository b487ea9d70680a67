"""`ensemble --compare`: how each method would have done, out of sample, beside the hub's ensemble and the members."""

from collections.abc import Mapping, Sequence
from functools import partial

import polars as pl

from hubeval.derive.partitions import Partition
from hubeval.derive.ratios import BOUNDS, HEADINGS, SHARES, round_sums, totals, with_intervals
from hubeval.errors import DataError
from hubeval.models.ensembles.ensembler import Ensembler, Plan
from hubeval.models.judging import judged
from hubeval.notices import count, note
from hubeval.output.result import Display, Result
from hubeval.parallel.workers import map_partitions
from hubeval.schema.matrices import level_groups

# What the methods are set against where the hub has no ensemble. The command makes it in any case.
FALLBACK = "median"
_OWN, _MEMBER = "hub's ensemble", "member"
_GROUPS = ["target_type", "method", "model"]
# A partition of members, each method's plan for it, and the forecasts of the hub's ensemble.
Task = tuple[Partition, Mapping[str, Plan], pl.LazyFrame | None]


def comparison(tasks: Sequence[Task], ensemble: str | None, offset: float, scheduler: str | None) -> Result:
    found = map_partitions(partial(_judge, ensemble, offset), tasks, "Comparing", scheduler)
    if not (frames := [sums for _, sums in found if sums.height]):
        lacking = f" and a forecast of {ensemble} (to do without it, give --ensemble none)" if ensemble else ""
        raise DataError(
            f"there is nothing to compare: no chosen target has enough members, an observation{lacking}. "
            "See `hubeval status`."
        )
    if left_out := sum(n for n, _ in found):
        lacking = f" or no forecast of {ensemble}" if ensemble else ""
        note(f"Left out {count(left_out, 'target')} with no observation{lacking}.")
    sums = pl.concat(frames)
    rows = totals(sums, _GROUPS)
    members = rows.filter(method=_MEMBER).drop_nulls("wis_ratio").sort("wis_ratio", "model")
    place, last = pl.int_range(pl.len()).over("target_type"), pl.len().over("target_type") - 1
    shown = [
        rows.filter(pl.col("method") != _MEMBER),
        members.filter(place == last // 2),
        members.filter(place == last),
    ]
    sums = sums.join(pl.concat(shown), on=_GROUPS, how="semi", nulls_equal=True)
    shown = [with_intervals(each, sums, _GROUPS) for each in shown]
    order = {name: i for i, name in enumerate([_OWN, *tasks[0][1]])}
    named = (
        each.with_columns(method=pl.lit(f"{name} model"))
        for name, each in zip(("median", "worst"), shown[1:], strict=True)
    )
    table = pl.concat([shown[0].sort(pl.col("method").replace_strict(order)), *named]).sort(
        "target_type", maintain_order=True
    )
    caption = (
        f"Mean WIS as a ratio to that of {ensemble or 'the median of the members'} on the same targets, on the natural "
        "scale (with its 90% interval) and the log scale. Nothing was stored."
    )
    columns = ["target_type", "method", "wis_ratio", *BOUNDS[:2], "wis_log_ratio", SHARES[-1], "n", "model", SHARES[0]]
    return Result(table, Display(["target_type"], columns=columns, headings=HEADINGS, caption=caption))


def _judge(ensemble: str | None, offset: float, task: Task) -> tuple[int, pl.DataFrame]:
    """How many of the ensemble's targets could not be judged, and the sums of each method and member."""
    partition, plans, own = task
    ensemblers, unit = {method: Ensembler(plan) for method, plan in plans.items()}, partition.keys[1:]

    def scored(rows: pl.DataFrame, method: str, model: pl.Expr | str | None) -> list[pl.DataFrame]:
        labels = rows.select(*unit, method=pl.lit(method), model=pl.lit(None, pl.String) if model is None else model)
        groups = level_groups(rows) if rows.height else ()
        return [
            labels[at].hstack(judged(rows["observed"][at].to_numpy(), values, levels, offset))
            for at, levels, values in groups
        ]

    scores = []
    for forecasts in partition.in_rounds():
        scores += scored(forecasts.filter("_wanted"), _MEMBER, "model")
        for ensembler in ensemblers.values():
            ensembler.add(forecasts)
    made = {method: ensembler.finish()[0] for method, ensembler in ensemblers.items()}
    scores += [each for method, rows in made.items() if rows.height for each in scored(rows, method, None)]
    scores += [] if own is None else scored(own.collect(), _OWN, "model")
    every, targets = pl.concat(scores).drop_nulls("wis"), made[FALLBACK].height
    raw = every.filter(method=_OWN if ensemble else FALLBACK).select(*unit, raw="wis", raw_log="wis_log")
    # All are judged on the targets for which there is an ensemble to make.
    raw = raw.join(every.filter(method=FALLBACK), on=unit, how="semi", nulls_equal=True)
    return targets - raw.height, round_sums(every.join(raw, on=unit, nulls_equal=True), _GROUPS)
