"""The forecasts that the reader can look through, one piece for each location."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import polars as pl

from hubeval.evaluation.evaluation import Evaluation
from hubeval.models.history import due_day
from hubeval.notices import say
from hubeval.parallel.workers import map_partitions
from hubeval.plots.curves import WHEN, name_values, series_columns
from hubeval.reporting.bands import Bands, bands_of, fitted
from hubeval.reporting.content import Series, TargetOutput
from hubeval.reporting.packing import Packable, packed
from hubeval.reporting.precision import OBSERVED, ROUGH_COUNT, ROUGH_SCORE
from hubeval.reporting.shared_truth import SharedTruth
from hubeval.schema.observations import UNDATED, Observations, is_published
from hubeval.truth.unread_versions import HubChangedError
from hubeval.wording.findings import report
from hubeval.wording.findings.unreliable_truth import versions_not_shown

# Where whole observations reach this size, forecasts are kept as whole numbers too.
LARGE_COUNT = 100


def fill_viewer(
    evaluation: Evaluation,
    target_output: TargetOutput,
    forecasts: pl.DataFrame,
    observed: pl.DataFrame,
    truth: SharedTruth,
    room: float,
    flags: Mapping[str, str],
) -> None:
    """`room` is how many numbers each forecast may take. `flags` names each evaluation set's column."""
    bands = bands_of(forecasts)
    bands = replace(bands, rows=bands.rows.drop_nulls("target_end_date"))
    bands = fitted(bands, round(room * forecasts.height))
    target_output.bands = bands.sizes
    n_hidden = forecasts.height - bands.rows.height
    target_output.viewer_note = report.viewer_holds(ROUGH_SCORE.digits, bands.cuts, n_hidden, forecasts.height).sentence
    series = series_columns(evaluation.selection.unit)
    versions = _read_versions(target_output, truth, series, observed)
    if versions is not None:
        target_output.deadlines = _deadlines(evaluation, bands.rows, versions)
    sets = _sets_by_series(forecasts, series, flags)
    target_output.series = _all_series(bands, observed, versions, series, sets, evaluation.hub.place_names)


def _sets_by_series(forecasts: pl.DataFrame, series: list[str], flags: Mapping[str, str]) -> dict[Any, list[str]]:
    sets: dict[Any, list[str]] = {}
    for name, flag in flags.items():
        for *key, is_in_set in forecasts.select(*series, flag).unique().rows():
            if is_in_set:
                sets.setdefault(tuple(key), []).append(name)
    return sets


def _read_versions(
    target_output: TargetOutput, truth: SharedTruth, series: list[str], observed: pl.DataFrame
) -> pl.DataFrame | None:
    """It fills in the target's `why_no_versions`."""
    try:
        if truth.has_too_many_versions:
            target_output.why_no_versions = report.versions_too_many().sentence
            return None
        target_output.why_no_versions = report.versions_not_kept().sentence
        return _versions(truth.versions(target_output.target), series, observed)
    except HubChangedError as error:
        target_output.why_no_versions = report.versions_unreadable().sentence
        say(versions_not_shown(target_output.target, str(error)))
        return None


def _deadlines(evaluation: Evaluation, forecasts: pl.DataFrame, versions: pl.DataFrame) -> pl.DataFrame:
    rounds = forecasts.select(pl.col("forecast_date").drop_nulls().unique().sort())
    rounds = rounds.with_columns(deadline=due_day(evaluation.selection.store.about.lags).cast(pl.Date))
    days = versions["as_of"].unique()
    published = [days.filter(is_published(days, deadline)).max() for deadline in rounds["deadline"]]
    return rounds.with_columns(pl.Series("published", published, pl.Date))


def version_spans(observations: Observations) -> pl.DataFrame:
    """Each value with the dates, from `as_of` and before `until`, on which it was known. The page looks them up."""
    until = pl.min_horizontal("_until", pl.lit(UNDATED).cast(pl.Int64)).cast(pl.Date)
    return observations.spans.select(*observations.keys, "as_of", until=until, observed="observed")


def _versions(observations: Observations | None, series: list[str], observed: pl.DataFrame) -> pl.DataFrame | None:
    """For each series, every observation as first published and as revised. A round may have its own."""
    if observations is None:
        return None
    rows = observations.rows
    rows = rows.select(column.name for column in rows.drop("target_type") if column.count())
    keys = set(rows.columns) - {"target_end_date", "forecast_date", "as_of", "observed"}
    # Where the truth is split more finely than the forecasts, no version is theirs.
    if not {"target_end_date", "as_of", "observed"} <= set(rows.columns) or not keys <= set(series):
        return None
    spans = version_spans(Observations(rows))
    if not series:
        return spans
    wanted = observed.select(series).unique()
    if not keys:
        return spans.join(wanted, how="cross", maintain_order="left")
    return spans.join(wanted, on=sorted(keys), maintain_order="left")


def _all_series(
    bands: Bands,
    observed: pl.DataFrame,
    versions: pl.DataFrame | None,
    series: list[str],
    sets: Mapping[Any, list[str]],
    names: dict[str, str],
) -> list[Series]:
    def split(table: pl.DataFrame) -> dict[Any, pl.DataFrame]:
        return table.partition_by(series, as_dict=True) if series else {(): table}

    rows = bands.rows.select(*series, "model", *WHEN, "observed", *bands.columns)
    varying = [name for name in series if name == "location" or rows[name].n_unique() > 1]
    truths = split(observed)
    revisions = {} if versions is None else split(versions)
    unobserved = observed.clear()

    def one_series(item: tuple[Any, pl.DataFrame]) -> Series:
        key, forecasts = item
        truth = truths.get(key, unobserved).select("target_end_date", "observed")
        curves = forecasts.drop(*series, "observed").sort("model", *WHEN)
        precision = ROUGH_COUNT if _is_large_count(truth["observed"]) else ROUGH_SCORE
        tables = {
            "forecasts": Packable(curves, precision, smooth=bands.neighbours),
            "observed": Packable(truth, OBSERVED),
        }
        if key in revisions:
            tables["versions"] = Packable(revisions[key].drop(series), OBSERVED)
        values = {name: value for name, value in zip(series, key, strict=True) if name in varying}
        within = name_values({name: value for name, value in values.items() if name != "location"}, names)
        last: Any = forecasts.drop_nulls("observed")["forecast_date"].max()
        numbers = truth["observed"] if observed.height else forecasts["predicted"]
        size = math.fsum(numbers.drop_nulls())
        label = name_values(values, names)
        return Series(label, within, values.get("location"), sets.get(key, []), size, last, packed(tables))

    return sorted(map_partitions(one_series, list(split(rows).items()), "Packing"), key=lambda one: one.label)


def _is_large_count(observed: pl.Series) -> bool:
    return (observed == observed.round()).all() and (observed >= LARGE_COUNT).any()
