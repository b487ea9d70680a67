"""Versions of weeks or months, from those that a column `as_of` gives of their days."""

from collections.abc import Iterator

import polars as pl

from hubeval.files.reading import Reading
from hubeval.schema.findings import Finding
from hubeval.schema.observations import UNDATED, Observations
from hubeval.sources.truth.as_forecast import as_forecast
from hubeval.sources.truth.frames import key_columns, only_changes
from hubeval.sources.truth.periods import Aggregates
from hubeval.sources.truth.reader import TruthReader
from hubeval.truth import parts
from hubeval.truth.snapshots import other_units, ratios_to
from hubeval.wording.findings import truth as findings

# While several versions are worked on together, this key keeps their days apart. No file has such a column.
_VERSION = "which version"
# The days before a changed one that are needed to see its month whole, and to see that they are days.
_REACH = 62


def period_versions(
    reading: Reading, days: pl.DataFrame, reader: TruthReader, aggregates: Aggregates, oracle: bool
) -> pl.DataFrame:
    """A period is known from the first version by which all its days are. A day keeps its value until it is revised."""
    # What is wrong in the rows has been reported with the observations.
    reading = Reading(reading.files, reading.options)
    days = days.drop("output_type", "output_type_id", strict=False)
    keys = key_columns(days)
    # Where it is a guess how days become periods, the whole truth decides, and not its first version.
    whole = as_forecast(reading, days, reader, aggregates, oracle)
    pieces = [whole.rows.clear().with_columns(as_of=UNDATED)]
    # Whether a composition's last week is whole is judged from all the rows, so its versions are taken one by one.
    batch_size = 0 if reader.about.compositions else parts.ROWS_AT_ONCE
    for rows in _days_by_version(days, batch_size):
        observed = as_forecast(reading, rows, reader, aggregates, oracle)
        # In an early version, a day that stands alone may look like a whole period.
        lone_days = observed.marked.filter(~pl.col("_daily"))
        lone_days = lone_days.join(whole.marked.filter("_daily"), on=keys, how="semi", nulls_equal=True)
        periods = observed.rows.join(lone_days, on=[*keys, _VERSION], how="anti", nulls_equal=True)
        pieces.append(periods.rename({_VERSION: "as_of"}))
    rows = pl.concat(pieces, how="diagonal").drop_nulls("observed")
    return only_changes(rows.select(*(name for name in key_columns(rows) if rows[name].count()), "as_of", "observed"))


def matching_observations(
    periods: pl.DataFrame, observations: pl.DataFrame, aggregates: Aggregates
) -> tuple[pl.DataFrame, list[Finding]]:
    """The versions of the targets whose periods are what is observed. Oracle output need not be a sum of the days."""
    if periods.is_empty() or observations.is_empty():
        return periods, []
    account = []
    keys = [name for name in key_columns(periods) if name in observations.columns and observations[name].count()]
    for (target, step), how in aggregates.chosen.items():
        versions = periods.filter(target_type=target)
        last = Observations(versions, key_columns(versions)).latest
        units = other_units(ratios_to(observations.filter(target_type=target), last, keys))
        if units:
            periods = periods.filter(pl.col("target_type") != target)
            account.append(findings.versions_from_days_differ(target, how, units.ratio))
        else:
            account.append(findings.versions_from_days(target, versions["as_of"].n_unique(), step, how))
    return periods, account


def _days_by_version(days: pl.DataFrame, batch_size: int) -> Iterator[pl.DataFrame]:
    """The days as they stood at each version, from shortly before its first change. About `batch_size` at a time."""
    keys = key_columns(days)
    day = pl.col("target_end_date")
    value = pl.col("observed")
    agreed_value = pl.when(value.min() == value.max()).then(value.min())
    versions = days.drop_nulls("as_of").group_by(*keys, "as_of")
    carried = pl.first("_file", "_line", "truth_source", "observed_label")
    # A day without a value must stay, because it leaves its period unobserved.
    changes = Observations(only_changes(versions.agg(carried, observed=agreed_value)), keys, keep_missing=True)
    starts = changes.rows.group_by("as_of").agg(day.min() - pl.duration(days=_REACH)).sort("as_of")
    batch: list[pl.DataFrame] = []
    for version, start in starts.rows():
        rows = changes.as_of(version, day >= pl.lit(start, pl.Date))
        batch.append(rows.with_columns(pl.lit(version).alias(_VERSION)))
        if sum(map(len, batch)) > batch_size:
            yield pl.concat(batch)
            batch = []
    if batch:
        yield pl.concat(batch)
