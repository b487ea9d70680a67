"""All the truth of one source: its files read, put in order of priority, and made one table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from hubeval.files.inputs import InputFile
from hubeval.files.reading import Reading
from hubeval.options.data import IngestOptions
from hubeval.sources.truth.frames import as_known_on, in_order, key_columns, one_for_each_target
from hubeval.sources.truth.reader import TruthReader, read_truth_rows
from hubeval.sources.truth.weeks import to_weeks


@dataclass
class Truth:
    observations: pl.DataFrame | None = None
    # Every version of each observation, under `as_of`, where the source keeps them.
    versions: pl.DataFrame | None = None
    readings: list[Reading] = field(default_factory=list)


def read_truth(
    sources: Mapping[str, Sequence[InputFile]], options: IngestOptions, reader: TruthReader, thorough: bool = False
) -> Truth:
    """For each target, the value of the first of `sources` that has one."""
    truth, layers = Truth(), list[pl.DataFrame]()
    for name in reader.sources(sources, options.as_of):
        truth.readings.append(reading := Reading(sources[name], options, thorough))
        rows = read_truth_rows(reading, reader, options.truth_target)
        rows = reader.decode(rows.with_columns(pl.col("truth_source").fill_null(name)))
        rows = as_known_on(rows, options.as_of, sources[name][0].name)
        # The versions of days say nothing of the weeks that they are summed to.
        summed = reader.weekly and rows["target_end_date"].dt.weekday().n_unique() > 1
        if "as_of" in rows.columns and rows["as_of"].n_unique() > 1 and not summed:
            truth.versions = _versions(rows)
        observations = one_for_each_target(reading, reader.besides(rows, layers[0]) if layers else rows)
        layers.append(to_weeks(observations, reader.targets) if reader.weekly else observations)
    truth.observations = first_available(layers) if layers else None
    return truth


def _versions(rows: pl.DataFrame) -> pl.DataFrame:
    keys = [name for name in key_columns(rows) if rows[name].null_count() < rows.height]
    return rows.select(*keys, "as_of", "observed").sort(*keys, "as_of", "observed")


def first_available(layers: Sequence[pl.DataFrame]) -> pl.DataFrame:
    """One table from several, each target's observation taken from the first that has one."""
    rows = pl.concat(layers, how="diagonal")
    return in_order(rows.unique(key_columns(rows), keep="first", maintain_order=True) if len(layers) > 1 else rows)
