"""Checks on a store's forecasts as a whole, after they have changed."""

from collections import Counter
from collections.abc import Mapping, Sequence

import polars as pl

from hubeval.errors import DataError
from hubeval.ingestion.plausibility import lasting_warnings, unit_of_parts
from hubeval.ingestion.table_truth import check_table_truth
from hubeval.notices import count, say
from hubeval.schema.columns import UNIT
from hubeval.schema.frames import name_forecast
from hubeval.schema.key_hashes import KeyHashes
from hubeval.store.manifest import Part, Source
from hubeval.store.store import Store
from hubeval.store.tables import scan_forecasts, with_defaults
from hubeval.store.truth_priority import served_by
from hubeval.truth.stored import observations, why_unobserved
from hubeval.wording.findings import ingestion as findings


def check_store(store: Store, changed: list[Source]) -> None:
    sources = [source for source in store.ingested if source.parts]
    further = [name for name in store.unit if name not in UNIT and name != "scenario_id"]
    several = len(sources) > 1
    if further or several:
        forecasts = _forecasts_with_source(store, sources)
        _refuse_duplicates(forecasts, store.unit, sources)
        warn_of_splitting_columns(forecasts, store.unit, further)
    if several:
        for source in changed:
            _warn_if_no_shared_task(forecasts, store.unit, source)
        _warn_of_differing_observations(store, sources)
    of_tables = list(check_table_truth(store))
    for source in changed:
        _warn_of_truth(store, source)
    store.manifest.warnings = lasting_warnings(store) + of_tables


def _forecasts_with_source(store: Store, sources: list[Source]) -> pl.LazyFrame:
    frames = [scan_forecasts(store, source.parts).with_columns(_source=pl.lit(source.name)) for source in sources]
    return with_defaults(store, pl.concat(frames, how="diagonal"))


def _refuse_duplicates(forecasts: pl.LazyFrame, unit: list[str], sources: list[Source]) -> None:
    n_sources = Counter(model for source in sources for model in source.models)
    shared_models = [model for model, n in n_sources.items() if n > 1]
    if not shared_models:
        return
    keys = ["model", "output_type", *unit]
    by_forecast = forecasts.filter(pl.col("model").is_in(shared_models)).group_by(keys).agg("_source")
    duplicates = by_forecast.filter(pl.col("_source").list.len() > 1).sort(keys).collect()
    if duplicates.height:
        first = duplicates.row(0, named=True)
        raise DataError(
            f"{count(duplicates.height, 'forecast')} would be in the store twice, from "
            f"{' and '.join(sorted(first['_source']))}, such as the one for {name_forecast(first, keys)}. "
            "Nothing was changed. Give the new ones another model name "
            "with --model, ingest the files of one table in one call, or first run `hubeval remove --source NAME`."
        )


def warn_of_splitting_columns(forecasts: pl.LazyFrame, unit: list[str], further: list[str]) -> None:
    """A column that tells none of a model's forecasts apart, yet splits forecasts that would pair up without it."""
    if not further:
        return
    hashes = KeyHashes(forecasts, ["model", "output_type", *unit])
    for column in further:
        if hashes.distinct(column) == hashes.rows and hashes.distinct("model") > hashes.distinct("model", column):
            say(findings.column_keeps_models_apart(column, unit))


def _warn_if_no_shared_task(forecasts: pl.LazyFrame, unit: list[str], source: Source) -> None:
    if not source.parts:
        return
    of_source = forecasts.filter(pl.col("_source") == source.name)
    of_others = forecasts.filter(pl.col("_source") != source.name)
    shared = of_source.join(of_others, on=unit, how="semi", nulls_equal=True)
    if shared.head(1).collect().is_empty():
        example = of_source.head(1).collect().row(0, named=True)
        other_example = of_others.head(1).collect().row(0, named=True)
        say(findings.source_shares_no_task(source.name, _task(example, unit), _task(other_example, unit)))


def _task(row: Mapping[str, object], unit: Sequence[str]) -> list[tuple[str, str]]:
    return [(column, str(row[column])) for column in unit if row.get(column) is not None]


def _warn_of_differing_observations(store: Store, sources: list[Source]) -> None:
    parts = [part for source in sources for part in source.parts if part.output_type != "binary"]
    if not parts:
        return
    unit = unit_of_parts(store, parts)
    observed = pl.col("observed").drop_nulls()
    forecasts = with_defaults(store, scan_forecasts(store, parts))
    tasks = forecasts.group_by(unit).agg(low=observed.min(), high=observed.max())
    differing = tasks.filter(pl.col("low") != pl.col("high")).sort(unit).collect()
    if differing.height:
        first = differing.row(0, named=True)
        say(findings.observations_differ_by_model(differing.height, first["low"], first["high"], _task(first, unit)))


def _warn_of_truth(store: Store, source: Source) -> None:
    parts = [part for served in served_by(source, store.ingested) for part in served.parts]
    if not parts:
        return
    has_truth_files = "truth_files" in source.tables
    nothing_scoreable = not any(other.scoreable for other in store.ingested)
    # A hub with no truth at all gets a warning of its own.
    if nothing_scoreable and (has_truth_files or not source.is_hub):
        say(why_unobserved(store, scan_forecasts(store, parts)))
    if has_truth_files:
        _warn_of_unknown_locations(store, source, parts, observations(store))


def _warn_of_unknown_locations(store: Store, source: Source, parts: list[Part], truth: pl.DataFrame) -> None:
    incomplete = [part for part in parts if part.scoreable < part.rows]
    if not incomplete or not any(part.scoreable for part in parts):
        return
    # A location may be in the files with nothing observed, such as no counts to take shares of.
    spacing = source.origin.calendar.truth
    in_files = [code for by_day in spacing.values() for codes in by_day.values() for code in codes if code]
    known = truth["location"].append(pl.Series(in_files, dtype=pl.String)).unique()
    if not known.count():
        return
    location = pl.col("location")
    unknown = scan_forecasts(store, incomplete).select(location.filter(~location.is_in(known.implode())).unique())
    locations = unknown.collect().to_series().sort().to_list()
    if locations:
        say(findings.locations_not_in_truth(source.name, locations, known.drop_nulls().sort().head(3).to_list()))
