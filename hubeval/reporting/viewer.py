"""The forecasts that the reader can look through, one piece for each location."""

from dataclasses import replace
from typing import Any

import polars as pl

from hubeval.evaluation.evaluation import Evaluation
from hubeval.notices import say
from hubeval.parallel.workers import map_partitions
from hubeval.plots.curves import WHEN, name_values, series_columns
from hubeval.reporting.bands import bands_of, fitted
from hubeval.reporting.content import Series, TargetOutput
from hubeval.reporting.packing import packed, rounded
from hubeval.reporting.shared_truth import SharedTruth
from hubeval.schema.observations import UNDATED, Observations
from hubeval.truth.unread_versions import HubChangedError
from hubeval.wording.findings import unreliable_truth as findings

DIGITS = 4


def fill_viewer(
    evaluation: Evaluation,
    target_output: TargetOutput,
    forecasts: pl.DataFrame,
    observed: pl.DataFrame,
    truth: SharedTruth,
    room: float,
) -> None:
    """`room` is how many numbers each forecast may take."""
    bands = bands_of(forecasts)
    bands = replace(bands, rows=bands.rows.drop_nulls("target_end_date"))
    bands = fitted(bands, round(room * forecasts.height), _provisional(evaluation, target_output))
    target_output.bands = bands.sizes
    target_output.viewer_note = f"Forecasts are shown on the natural scale, to {DIGITS} digits."
    if bands.cuts:
        target_output.viewer_note += f" To keep the page small, the viewer leaves out {', and '.join(bands.cuts)}."
    n_hidden = forecasts.height - bands.rows.height
    if n_hidden:
        target_output.viewer_note += f" Not shown: {n_hidden:,} of {forecasts.height:,} forecasts."
    series = series_columns(evaluation.selection.unit)
    rows = bands.rows.select(*series, "model", *WHEN, "observed", *bands.columns)
    versions = None
    try:
        if truth.has_too_many_versions:
            target_output.viewer_note += " The truth has too many earlier versions to show."
        else:
            versions = _versions(truth.versions(target_output.target), series, observed)
    except HubChangedError as error:
        target_output.viewer_note += " The truth's earlier versions are not shown, because they could not be read."
        say(findings.versions_not_shown(target_output.target, str(error)))
    pieces = _pieces(rows, observed, versions, series, evaluation.hub.place_names)
    target_output.series = sorted(pieces, key=lambda piece: piece.label)


def _provisional(evaluation: Evaluation, target_output: TargetOutput) -> set[str]:
    """The models that are provisional in every evaluation set. The hub's own always stay."""
    statuses = [row for view in target_output.views for row in view.leaderboard.select("model", "status").rows()]
    shown = {model for model, status in statuses if status != "provisional"} | {
        target_output.baseline,
        evaluation.ensemble,
    }
    return {model for model, _ in statuses if model not in shown}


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


def _pieces(
    rows: pl.DataFrame, observed: pl.DataFrame, versions: pl.DataFrame | None, series: list[str], names: dict[str, str]
) -> list[Series]:
    def split(table: pl.DataFrame) -> dict[Any, pl.DataFrame]:
        return table.partition_by(series, as_dict=True) if series else {(): table}

    varying = [name for name in series if name == "location" or rows[name].n_unique() > 1]
    truths = split(observed)
    revisions = {} if versions is None else split(versions)
    unobserved = observed.clear()

    def piece(item: tuple[Any, pl.DataFrame]) -> Series:
        key, forecasts = item
        truth = truths.get(key, unobserved).select("target_end_date", "observed")
        curves = rounded(forecasts.drop(*series, "observed").sort("model", *WHEN), DIGITS)
        tables = {"forecasts": curves, "observed": truth}
        if key in revisions:
            tables["versions"] = revisions[key].drop(series)
        values = dict(zip(series, key, strict=True))
        last: Any = forecasts.drop_nulls("observed")["forecast_date"].max()
        label = name_values({name: values[name] for name in varying}, names)
        return Series(label, values.get("location"), float(truth["observed"].sum()), last, packed(tables))

    return map_partitions(piece, list(split(rows).items()), "Packing")
