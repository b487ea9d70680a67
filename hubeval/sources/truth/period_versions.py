"""Versions of weeks or months, from those that a column `as_of` gives of their days."""

from collections.abc import Iterator

import polars as pl

from hubeval.files.reading import Reading
from hubeval.schema.findings import Finding
from hubeval.sources.truth import parts
from hubeval.sources.truth.copies import other_units, ratios_to
from hubeval.sources.truth.frames import UNDATED, key_columns, latest, only_changes
from hubeval.sources.truth.observations import as_forecast
from hubeval.sources.truth.periods import Aggregates
from hubeval.sources.truth.reader import TruthReader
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
    # Where it is a guess how days become periods, the whole truth decides, and not its first version.
    whole = as_forecast(reading, days, reader, aggregates, oracle)
    found, keys = [whole.rows.clear().with_columns(as_of=UNDATED)], key_columns(days)
    # Whether a composition's last week is whole is judged from all the rows, so its versions are taken one by one.
    for rows in _states(days, 0 if reader.about.compositions else parts.ROWS_AT_ONCE):
        own = as_forecast(reading, rows, reader, aggregates, oracle)
        # In an early version, a day that stands alone may look like a whole period.
        alone = own.marked.filter(~pl.col("_daily"))
        alone = alone.join(whole.marked.filter("_daily"), on=keys, how="semi", nulls_equal=True)
        periods = own.rows.join(alone, on=[*keys, _VERSION], how="anti", nulls_equal=True)
        found.append(periods.rename({_VERSION: "as_of"}))
    rows = pl.concat(found, how="diagonal").drop_nulls("observed")
    return only_changes(rows.select(*(name for name in key_columns(rows) if rows[name].count()), "as_of", "observed"))


def checked(
    periods: pl.DataFrame, observations: pl.DataFrame, aggregates: Aggregates
) -> tuple[pl.DataFrame, list[Finding]]:
    """Less the targets whose periods are not what is observed, as where oracle output is no sum of the days."""
    remarks = []
    for (target, step), how in aggregates.chosen.items() if periods.height and observations.height else ():
        own, truth = periods.filter(target_type=target), observations.filter(target_type=target)
        keys = [name for name in key_columns(own) if name in truth.columns and observations[name].count()]
        if far_off := other_units(ratios_to(truth, latest(own, key_columns(own)), keys)):
            periods = periods.filter(pl.col("target_type") != target)
            remarks.append(findings.versions_from_days_differ(target, how, far_off[1]))
        else:
            remarks.append(findings.versions_from_days(target, own["as_of"].n_unique(), step, how))
    return periods, remarks


def _states(days: pl.DataFrame, size: int) -> Iterator[pl.DataFrame]:
    """The days as they stood at each version, from shortly before its first change. About `size` rows at a time."""
    keys, as_of, day, value = key_columns(days), pl.col("as_of"), pl.col("target_end_date"), pl.col("observed")
    versions = days.drop_nulls("as_of").group_by(*keys, "as_of")
    single = pl.when(value.min() == value.max()).then(value.min())
    changes = only_changes(versions.agg(pl.first("_file", "_line", "truth_source", "observed_label"), observed=single))
    changes = changes.with_columns(_until=as_of.shift(-1).over(keys).fill_null(UNDATED))
    batch: list[pl.DataFrame] = []
    for version, start in changes.group_by("as_of").agg(day.min() - pl.duration(days=_REACH)).sort("as_of").rows():
        rows = changes.filter(as_of <= version, pl.col("_until") > version, day >= pl.lit(start, pl.Date))
        batch.append(rows.drop("as_of", "_until").with_columns(pl.lit(version).alias(_VERSION)))
        if sum(map(len, batch)) > size:
            yield pl.concat(batch)
            batch = []
    if batch:
        yield pl.concat(batch)
