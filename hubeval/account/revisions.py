"""The revisions of observations that some forecast was scored against."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from hubeval.account.difference import Difference
from hubeval.account.topic import Topic, list_rows
from hubeval.plots.curves import name_values, series_columns
from hubeval.wording.findings import changes as findings
from hubeval.wording.findings.changes import RevisedValue

# A smaller revision, as a share of the earlier value, is counted and listed but not named.
NOTABLE = 0.05
_BEFORE = pl.col("observed_before")
_AFTER = pl.col("observed")
_CHANGE = (_AFTER - _BEFORE).abs()


def revision_topic(difference: Difference, place_names: dict[str, str], names_targets: bool) -> Topic:
    series = series_columns([name for name in difference.keys if name not in ("model", "output_type")])
    revised = _revised_observations(difference, series)
    further = [name for name in series if name != "location" and revised[name].n_unique() > 1]
    details = [_detail(row, further) for row in revised.iter_rows(named=True)]
    rows = revised.select("target_type", "location", "target_end_date", before=_BEFORE, after=_AFTER, n_forecasts="_n")
    rows = list_rows("revised", rows.with_columns(detail=pl.Series(details, dtype=pl.String)))
    numbers = revised.drop_nulls(["observed_before", "observed"]).filter(_CHANGE > 0)
    notable = numbers.filter(NOTABLE * _BEFORE.abs() <= _CHANGE)
    # One for each series, or a national total would take all the places.
    largest = notable.unique(["target_type", *series], keep="first", maintain_order=True).head(findings.MOST_NAMED)
    targets = largest["target_type"].unique().to_list()
    named = ["target_type", "location", *further] if len(targets) > 1 else ["location", *further]
    revisions = [
        RevisedValue(_name(row, named, place_names), row["target_end_date"], row["observed_before"], row["observed"])
        for row in largest.iter_rows(named=True)
    ]
    target = targets[0] if names_targets and len(targets) == 1 else None
    n_removed = revised.filter(_AFTER.is_null(), pl.col("observed_label").is_null()).height
    n_categories = revised.height - numbers.height - n_removed
    said = []
    if numbers.height:
        said.append(findings.observations_revised(numbers.height, notable.height, NOTABLE, revisions, target))
    if n_categories:
        said.append(findings.categories_revised(n_categories))
    if n_removed:
        said.append(findings.observations_removed(n_removed))
    return Topic("Truth", said, rows)


def _revised_observations(difference: Difference, series: list[str]) -> pl.DataFrame:
    """The largest come first. Targets differ in their units, so size is measured by the target's mean observation."""
    values = ["observed_before", "observed", "observed_label_before", "observed_label"]
    keys = ["target_type", *series, "target_end_date", *values]
    revised = difference.revised.group_by(keys).agg(_n=pl.len())
    typical = difference.forecasts.group_by("target_type").agg(_typical=pl.col("observed").abs().mean())
    revised = revised.join(typical, on="target_type")
    return revised.sort(-_CHANGE / pl.col("_typical"), *keys, nulls_last=True)


def _name(row: Mapping[str, Any], columns: list[str], place_names: dict[str, str]) -> str:
    return name_values({name: row[name] for name in columns if row[name] is not None}, place_names)


def _detail(row: Mapping[str, Any], further: list[str]) -> str | None:
    """What the other columns of the list cannot hold."""
    words = [_name(row, further, {})] if further else []
    if row["observed_label_before"] is not None:
        words.append(f"{row['observed_label_before']} to {row['observed_label'] or 'none'}")
    return ", ".join(words) or None
