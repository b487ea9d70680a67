"""Holding values to a round's bounds and to whole numbers, and a composition's shares to their sum."""

import math
from collections.abc import Mapping, Sequence

import polars as pl

from hubeval.models.bounds import Bounds
from hubeval.models.rounding import whole_values
from hubeval.rounds.fitting.ledger import Edit, Ledger
from hubeval.sources.layouts.forms import Call
from hubeval.sources.layouts.hubverse.checks.shares import ADDITIVE

_VALUE = pl.col("values")
# Shares that add up to the whole within this part of it are left as they are. It allows for rounded digits.
_SHARE_TOLERANCE = 1e-4


def fit_values(
    forecasts: pl.DataFrame, kind: str, call: Call, shares_across: Mapping[str, str], ledger: Ledger
) -> pl.DataFrame:
    """`shares_across` has, for each composition, the column over which its shares add up."""
    output = call.outputs[kind]
    bounds = Bounds(output.minimum, math.inf if output.maximum is None else output.maximum)
    lists = ["values", *{"quantile": ["levels"], "sample": ["labels"]}.get(kind, [])]
    items = forecasts.select("_row", *lists).explode(lists)
    items = _changed(items, _VALUE.clip(bounds.lower, bounds.upper), Edit.CLIPPED, ledger)
    whole = whole_values(kind, "outward", bounds)
    if kind in ADDITIVE and (members := _members(forecasts, call, shares_across)) is not None:
        items = items.join(members, on="_row", how="left", maintain_order="left")
        draw = ["_composition", *lists[1:]]
        items = _adding_up(items, draw, output.maximum, ledger)
        whole = pl.when(pl.col("_composition").is_null()).then(whole).otherwise(_by_largest_remainder(draw))
    if output.integer:
        items = _changed(items, whole, Edit.ROUNDED, ledger)
    by_forecast = items.group_by("_row", maintain_order=True).agg(_VALUE + 0.0)  # No negative zero.
    return forecasts.with_columns(by_forecast["values"])


def _members(forecasts: pl.DataFrame, call: Call, shares_across: Mapping[str, str]) -> pl.DataFrame | None:
    """For each forecast of a share: a number for its `_composition`, and the `_size` that the round gives that."""
    members = []
    for target, across in shares_across.items():
        tasks = call.tasks.filter(target_type=target)
        if tasks.height and across in tasks.columns:
            composition = pl.col("_row").min().over(tasks.drop(across).columns)
            shares = forecasts.filter(target_type=target)
            members.append(shares.select("_row", _composition=composition, _size=tasks[across].n_unique()))
    return pl.concat(members) if members else None


def _adding_up(items: pl.DataFrame, draw: Sequence[str], maximum: float | None, ledger: Ledger) -> pl.DataFrame:
    """The shares of only some members may add up to less than the whole. Counts are left as they are."""
    is_share = pl.col("_composition").is_not_null()
    whole = maximum or (1 if (items.filter(is_share)["values"] <= 1).all() else None)
    if whole not in (1, 100):
        return items
    part = _VALUE.sum().over(draw) / whole
    is_complete = pl.len().over(draw) == pl.col("_size")
    is_off = (part > 1 + _SHARE_TOLERANCE) | (is_complete & (part > 0) & (part < 1 - _SHARE_TOLERANCE))
    return _changed(items, pl.when(is_share & is_off).then(_VALUE / part).otherwise(_VALUE), Edit.SHARES, ledger)


def _by_largest_remainder(draw: Sequence[str]) -> pl.Expr:
    """Whole numbers with the same sum. Those with the largest fractions are rounded up."""
    fraction = _VALUE - _VALUE.floor()
    goes_up = fraction.rank("ordinal", descending=True).over(draw) <= fraction.sum().over(draw).round()
    return _VALUE.floor() + goes_up.cast(pl.Float64)


def _changed(items: pl.DataFrame, values: pl.Expr, edit: Edit, ledger: Ledger) -> pl.DataFrame:
    ledger.note(items.filter(values != _VALUE)["_row"].unique(), edit)
    return items.with_columns(values.alias("values"))
