"""Checks on a store's forecasts as a whole, after they have changed."""

from collections import Counter
from datetime import date

import polars as pl

from hubeval.errors import DataError, some
from hubeval.ingestion.cautions import find_cautions
from hubeval.notices import count, warn
from hubeval.schema.columns import UNIT
from hubeval.schema.frames import name_forecast
from hubeval.schema.key_hashes import KeyHashes
from hubeval.store.manifest import Part, Source
from hubeval.store.store import Store
from hubeval.store.tables import scan_forecasts, with_defaults
from hubeval.store.truth_priority import served_by
from hubeval.truth.stored import mismatch, observations

SEASON_DAYS = 300


def check_store(store: Store, changed: list[Source]) -> None:
    sources = [source for source in store.ingested if source.parts]
    further = [name for name in store.unit if name not in UNIT and name != "scenario_id"]
    if further or len(sources) > 1:
        frames = (scan_forecasts(store, s.parts).with_columns(_source=pl.lit(s.name)) for s in sources)
        keys = with_defaults(store, pl.concat(frames, how="diagonal"))
        _refuse_twice(keys, store.unit, sources)
        warn_of_columns(keys, store.unit, further)
        for source in changed if len(sources) > 1 else []:
            _warn_if_alone(keys, store.unit, source)
    if len(sources) > 1:
        _warn_of_other_observations(store, sources)
    for source in changed:
        _warn_of_truth(store, source)
    store.manifest.cautions = find_cautions(store)


def _refuse_twice(forecasts: pl.LazyFrame, unit: list[str], sources: list[Source]) -> None:
    shared = [model for model, n in Counter(model for s in sources for model in s.models).items() if n > 1]
    if not shared:
        return
    keys, forecasts = ["model", "output_type", *unit], forecasts.filter(pl.col("model").is_in(shared))
    twice = forecasts.group_by(keys).agg("_source").filter(pl.col("_source").list.len() > 1).sort(keys).collect()
    if twice.height:
        first = twice.row(0, named=True)
        raise DataError(
            f"{count(twice.height, 'forecast')} would be in the store twice, from "
            f"{' and '.join(sorted(first['_source']))}, such as the one for {name_forecast(first, keys)}. "
            "Nothing was changed. Give the new ones another model name "
            "with --model, ingest the files of one table in one call, or first run `hubeval remove --source NAME`."
        )


def warn_of_columns(keys: pl.LazyFrame, unit: list[str], further: list[str]) -> None:
    """A column that tells none of a model's forecasts apart, yet splits forecasts that would pair up without it."""
    if not further:
        return
    hashes = KeyHashes(keys, ["model", "output_type", *unit])
    for name in further:
        if hashes.distinct(name) == hashes.rows and hashes.distinct("model") > hashes.distinct("model", name):
            warn(
                f"the column {name} keeps models apart: forecasts are compared only if it has the same value. If it "
                f"only describes the forecasts, ingest with --unit {','.join(each for each in unit if each != name)}."
            )


def _warn_if_alone(keys: pl.LazyFrame, unit: list[str], source: Source) -> None:
    own, others = keys.filter(pl.col("_source") == source.name), keys.filter(pl.col("_source") != source.name)
    if source.parts and own.join(others, on=unit, how="semi", nulls_equal=True).head(1).collect().is_empty():
        mine, theirs = (name_forecast(side.head(1).collect().row(0, named=True), unit) for side in (own, others))
        warn(
            f"no forecast of {source.name} shares a target with the store's other models, so they cannot be "
            f"compared. One of its targets: {mine}. One of their targets: {theirs}."
        )


def _warn_of_truth(store: Store, source: Source) -> None:
    served = served_by(source, store.ingested)
    parts = [part for each in served for part in each.parts]
    nothing_scored = parts and not any(part.scoreable for each in store.ingested for part in each.parts)
    if nothing_scored and ("truth_files" in source.tables or not source.is_hub):
        warn(mismatch(store, scan_forecasts(store, parts)))
    if "truth_files" not in source.tables or not parts:
        return
    truth = observations(store)
    _warn_of_unknown_locations(store, source, parts, truth)
    if undated := [part for part in parts if part.scoreable and not part.target_end_dates and part.forecast_dates]:
        days = [date.fromisoformat(day) for part in undated for day in part.forecast_dates]
        if (max(days) - min(days)).days > SEASON_DAYS and "forecast_date" not in truth.columns:
            warn(
                f"{some(sorted({part.target_type for part in undated}))} has no target_end_date, so one observation "
                f"scores all rounds from {min(days)} to {max(days)}. If it is for one season, choose that with --where."
            )


def _warn_of_other_observations(store: Store, sources: list[Source]) -> None:
    parts = [part for source in sources for part in source.parts if part.output_type != "binary"]
    keys = [name for name in store.unit if any(name in part.columns for part in parts)]
    observed = pl.col("observed").drop_nulls()
    targets = (
        with_defaults(store, scan_forecasts(store, parts)).group_by(keys).agg(low=observed.min(), high=observed.max())
    )
    if parts and (differing := targets.filter(pl.col("low") != pl.col("high")).sort(keys).collect()).height:
        first = differing.row(0, named=True)
        warn(
            f"for {count(differing.height, 'target')}, models are scored against different observations, such as "
            f"{first['low']:g} and {first['high']:g} for {name_forecast(first, keys)}. For a fair ranking, give the "
            "table without its observations, or give all models one truth with `hubeval ingest --truth FILE`."
        )


def _warn_of_unknown_locations(store: Store, source: Source, parts: list[Part], truth: pl.DataFrame) -> None:
    if all(part.scoreable == part.rows for part in parts) or not any(part.scoreable for part in parts):
        return
    # A location may be in the files with nothing observed, such as no counts to take shares of.
    in_files = [code for days in source.origin.calendar.truth.values() for codes in days.values() for code in codes]
    known = truth["location"].append(pl.Series(list(filter(None, in_files)), dtype=pl.String)).unique()
    unscored = scan_forecasts(store, [part for part in parts if part.scoreable < part.rows])
    places = unscored.select(pl.col("location").filter(~pl.col("location").is_in(known.implode())).unique())
    if known.count() and (unknown := places.collect().to_series().sort().to_list()):
        warn(
            f"the truth has no location {some(unknown)}, so those forecasts of {source.name} are not scored. "
            f"Its locations are written like {some(known.drop_nulls().sort(), 3)}."
        )
