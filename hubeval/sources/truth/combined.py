"""All the truth of one source: its files read, put in order of priority, and made one table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from hubeval.errors import UsageError, suggest
from hubeval.files.inputs import InputFile
from hubeval.files.reading import Reading
from hubeval.options.data import IngestOptions
from hubeval.schema.targets import Remark, Spacing
from hubeval.sources.truth.frames import as_known_on, in_order, key_columns, latest, one_for_each_target
from hubeval.sources.truth.oracle import without_provenance
from hubeval.sources.truth.periods import to_periods
from hubeval.sources.truth.reader import TruthReader
from hubeval.sources.truth.shares import to_shares
from hubeval.sources.truth.spacing import mark_days, spacing_of
from hubeval.sources.truth.stray_rows import as_declared, report_empty_keys


@dataclass
class Truth:
    observations: pl.DataFrame | None = None
    # Every version of each observation, under `as_of`, where the source keeps them.
    versions: pl.DataFrame | None = None
    # Each `location` that the files give a `location_name`.
    names: pl.DataFrame | None = None
    readings: list[Reading] = field(default_factory=list)
    # How the observations were dated in their files, and what was inferred in reading them.
    spacing: Spacing = field(default_factory=dict)
    remarks: list[Remark] = field(default_factory=list)


def read_truth(
    sources: Mapping[str, Sequence[InputFile]], options: IngestOptions, reader: TruthReader, thorough: bool = False
) -> Truth:
    """For each target, the value of the first of `sources` that has one."""
    truth, layers, observed = Truth(), list[pl.DataFrame](), set[str]()
    for name in reader.sources(sources, options.as_of):
        reading = Reading(sources[name], options, thorough)
        rows = reader.rows(reading, options, name, observed)
        truth.readings.append(reading)
        truth.remarks += reading.remarks
        if rows is None:
            continue
        if "location_name" in rows.columns:
            named = rows.select("location", "location_name").unique().drop_nulls()
            truth.names = (named if truth.names is None else truth.names.vstack(named)).unique().sort(pl.all())
        rows = rows.with_columns(pl.col("truth_source").fill_null(name))
        rows, respelled = as_declared(rows, reader.about)
        truth.remarks += respelled
        oracle = name == "oracle-output" or "oracle_value" in reading.columns
        rows = as_known_on(
            without_provenance(rows, options.as_of) if oracle else rows, options.as_of, reading.files[0].name
        )
        numbers = rows.filter(pl.col("output_type_id").is_null()) if "output_type_id" in rows.columns else rows
        rows = reader.besides(reader.decode(rows), observed)
        observed |= set(rows["target_type"].unique())
        observations, changed = _as_forecast(truth, reading, rows, reader, options, oracle)
        layers.append(observations)
        if "as_of" in numbers.columns and numbers["as_of"].n_unique() > 1:
            # The versions of days say nothing of the periods that they are summed to.
            versions = _versions(numbers.filter(~pl.col("target_type").is_in(changed)), reader)
            truth.versions = truth.versions if versions.is_empty() else versions
    for name in sorted(set(options.aggregates()) - {"", *observed})[:1]:
        raise UsageError(f"--truth-aggregate {name}=...: the truth has no such target. {suggest(name, observed)}")
    truth.observations = first_available(layers, reader.observed_by(layers[0])) if layers else None
    truth.remarks = [remark for i, remark in enumerate(truth.remarks) if remark not in truth.remarks[:i]]
    return truth


def _as_forecast(
    truth: Truth, reading: Reading, rows: pl.DataFrame, reader: TruthReader, options: IngestOptions, oracle: bool
) -> tuple[pl.DataFrame, list[str]]:
    """Observations of what is forecast, and the targets whose days were made into periods."""
    rows = latest(rows, key_columns(rows))
    known = pl.col("observed").is_not_null() | pl.col("observed_label").is_not_null()
    report_empty_keys(reading, rows, reader.about)
    given = one_for_each_target(reading, rows)
    # A count that is missing, or was left out because it has two values, leaves its composition's total unknown.
    counts = rows.filter(pl.col("target_type").is_in(reader.about.compositions)).select(given.columns)
    missing = counts.join(given, on=key_columns(given), how="anti", nulls_equal=True).unique(key_columns(given))
    missing = missing.with_columns(observed=pl.lit(None, pl.Float64), observed_label=pl.lit(None, pl.String))
    marked = mark_days(pl.concat([given, missing]), reader.about)
    truth.spacing = spacing_of(marked) | truth.spacing
    if oracle and not options.truth_aggregate:  # Oracle output holds the targets themselves.
        marked = marked.with_columns(_daily=False)
    observations, summed = to_periods(marked, reader, options.aggregates())
    observations, divided = to_shares(observations, reader.about)
    truth.remarks += [*summed, *divided]
    return observations.filter(known), [name for remark in summed for name in remark.targets]


def _versions(rows: pl.DataFrame, reader: TruthReader) -> pl.DataFrame:
    rows = to_shares(rows, reader.about)[0]
    keys = [name for name in key_columns(rows) if rows[name].null_count() < rows.height]
    return rows.select(*keys, "as_of", "observed").sort(*keys, "as_of", "observed")


def first_available(layers: Sequence[pl.DataFrame], observed_by: Sequence[str] = ()) -> pl.DataFrame:
    """One table from several, each target's observation taken from the first that has one."""
    rows = pl.concat(layers, how="diagonal")
    rows = rows.unique(key_columns(rows), keep="first", maintain_order=True) if len(layers) > 1 else rows
    return in_order(rows, observed_by)
