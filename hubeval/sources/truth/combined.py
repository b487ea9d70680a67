"""All the truth of one source: its files read, put in order of priority, and made one table."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from hubeval.files.inputs import InputFile
from hubeval.files.reading import Reading
from hubeval.options.data import IngestOptions
from hubeval.sources.truth.frames import as_known_on, in_order, key_columns, one_for_each_target
from hubeval.sources.truth.oracle import decode_oracle
from hubeval.sources.truth.reader import KnownForecasts, read_truth_rows
from hubeval.sources.truth.weeks import to_weeks


@dataclass
class Truth:
    observations: pl.DataFrame | None = None
    # Every version of each observation, under `as_of`, where the source keeps them.
    versions: pl.DataFrame | None = None
    readings: list[Reading] = field(default_factory=list)


def read_truth(
    sources: Mapping[str, Sequence[InputFile]],
    options: IngestOptions,
    forecasts: KnownForecasts,
    weekly: bool,
    thorough: bool = False,
) -> Truth:
    """For each target, the value of the first of `sources` that has one. `weekly` applies a classic hub's rule."""
    truth = Truth()
    layers: dict[str, pl.DataFrame] = {}
    for name, files in sources.items():
        if name == "oracle-output" and options.as_of and "time-series" in sources:
            continue
        reading = Reading(files, options, thorough)
        truth.readings.append(reading)
        rows = read_truth_rows(reading, forecasts, options.truth_target)
        rows = decode_oracle(rows.with_columns(pl.col("truth_source").fill_null(name)), forecasts.config)
        rows = as_known_on(rows, options.as_of, files[0].name)
        # The versions of days say nothing of the weeks that they are summed to.
        summed = weekly and rows["target_end_date"].dt.weekday().n_unique() > 1
        if "as_of" in rows.columns and rows["as_of"].n_unique() > 1 and not summed:
            truth.versions = _versions(rows)
        if "oracle-output" in layers:  # The time series serves the targets that the oracle output lacks.
            rows = rows.filter(~pl.col("target_type").is_in(layers["oracle-output"]["target_type"].unique().implode()))
        layers[name] = _observations(reading, rows, forecasts.targets, weekly)
    if layers:
        truth.observations = first_available(list(layers.values()))
    return truth


def _observations(reading: Reading, rows: pl.DataFrame, targets: Collection[str], weekly: bool) -> pl.DataFrame:
    observations = one_for_each_target(reading, rows)
    return to_weeks(observations, targets) if weekly else observations


def _versions(rows: pl.DataFrame) -> pl.DataFrame:
    keys = [name for name in key_columns(rows) if rows[name].null_count() < rows.height]
    return rows.select(*keys, "as_of", "observed").sort(*keys, "as_of", "observed")


def first_available(layers: Sequence[pl.DataFrame]) -> pl.DataFrame:
    """One table from several, each target's observation taken from the first that has one."""
    rows = pl.concat(layers, how="diagonal")
    return in_order(rows.unique(key_columns(rows), keep="first", maintain_order=True) if len(layers) > 1 else rows)
