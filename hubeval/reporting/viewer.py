"""The forecasts that the reader can look through, one piece for each location."""

from dataclasses import replace
from typing import Any

import polars as pl

from hubeval.evaluation.contests import Judging
from hubeval.models.truth_versions import distinct_versions
from hubeval.notices import say
from hubeval.parallel.workers import map_partitions
from hubeval.plots.curves import WHEN, name_values, series_columns
from hubeval.reporting.bands import bands_of, fitted
from hubeval.reporting.content import Board, Series
from hubeval.reporting.packing import packed, rounded
from hubeval.reporting.shared_truth import SharedTruth
from hubeval.truth.unread_versions import HubChangedError
from hubeval.truth.versions import are_many
from hubeval.wording.findings import unreliable_truth as findings

DIGITS = 4
# The page is not kept waiting for more rows of the truth's versions than these.
MOST_VERSION_ROWS = 5_000_000


def fill_viewer(
    judging: Judging, board: Board, forecasts: pl.DataFrame, observed: pl.DataFrame, truth: SharedTruth, room: float
) -> None:
    """`room` is how many numbers each forecast may take."""
    bands = bands_of(forecasts)
    bands = replace(bands, rows=bands.rows.drop_nulls("target_end_date"))
    bands = fitted(bands, round(room * forecasts.height), _provisional(judging, board))
    board.bands, board.viewer_note = bands.sizes, f"Forecasts are shown on the natural scale, to {DIGITS} digits."
    if bands.cuts:
        board.viewer_note += f" To keep the page small, the viewer leaves out {', and '.join(bands.cuts)}."
    if lost := forecasts.height - bands.rows.height:
        board.viewer_note += f" Not shown: {lost:,} of {forecasts.height:,} forecasts."
    series = series_columns(judging.selection.unit)
    rows = bands.rows.select(*series, "model", *WHEN, "observed", *bands.columns)
    versions, store = None, judging.selection.store
    try:
        if are_many(store, MOST_VERSION_ROWS):
            board.viewer_note += " The truth has too many earlier versions to show."
        else:
            versions = _versions(truth.versions(board.target), series, observed)
    except HubChangedError as error:
        board.viewer_note += " The truth's earlier versions are not shown, because they could not be read."
        say(findings.versions_not_shown(board.target, str(error)))
    pieces = _pieces(rows, observed, versions, series, judging.hub.place_names)
    board.series = sorted(pieces, key=lambda piece: piece.label)


def _provisional(judging: Judging, board: Board) -> set[str]:
    """The models that are so in every evaluation set. The hub's own always stay."""
    statuses = [row for view in board.views for row in view.leaderboard.select("model", "status").rows()]
    kept = {model for model, status in statuses if status != "provisional"} | {board.baseline, judging.ensemble}
    return {model for model, _ in statuses if model not in kept}


def _versions(rows: pl.DataFrame | None, series: list[str], observed: pl.DataFrame) -> pl.DataFrame | None:
    """For each series, every observation as first published and as revised. A round may have its own."""
    if rows is None:
        return None
    rows = rows.select(each.name for each in rows.drop("target_type") if each.count())
    keys = set(rows.columns) - {"target_end_date", "forecast_date", "as_of", "observed"}
    # Where the truth is split more finely than the forecasts, no version is theirs.
    if not {"target_end_date", "as_of", "observed"} <= set(rows.columns) or not keys <= set(series):
        return None
    rows, wanted = distinct_versions(rows), observed.select(series).unique()
    if not series:
        return rows
    how: Any = "inner" if keys else "cross"
    return rows.join(wanted, on=sorted(keys) or None, how=how, maintain_order="left")


def _pieces(
    rows: pl.DataFrame, observed: pl.DataFrame, versions: pl.DataFrame | None, series: list[str], names: dict[str, str]
) -> list[Series]:
    def split(table: pl.DataFrame) -> dict[Any, pl.DataFrame]:
        return table.partition_by(series, as_dict=True) if series else {(): table}

    varying = [name for name in series if name == "location" or rows[name].n_unique() > 1]
    truths, revisions = split(observed), {} if versions is None else split(versions)
    unobserved = observed.clear()

    def piece(item: tuple[Any, pl.DataFrame]) -> Series:
        key, own = item
        truth = truths.get(key, unobserved).select("target_end_date", "observed")
        tables = {"forecasts": rounded(own.drop(*series, "observed").sort("model", *WHEN), DIGITS), "observed": truth}
        if key in revisions:
            tables["versions"] = revisions[key].drop(series)
        values = dict(zip(series, key, strict=True))
        last: Any = own.drop_nulls("observed")["forecast_date"].max()
        label = name_values({name: values[name] for name in varying}, names)
        return Series(label, values.get("location"), float(truth["observed"].sum()), last, packed(tables))

    return map_partitions(piece, list(split(rows).items()), "Packing")
