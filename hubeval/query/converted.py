"""The route of `--as`: the chosen forecasts as points or as quantiles, one for each model and task."""

from collections.abc import Iterator, Sequence

import polars as pl

from hubeval.errors import DataError, some
from hubeval.notices import say
from hubeval.query.score_request import ScoreRequest
from hubeval.query.scored import Scored
from hubeval.query.selection import Selection
from hubeval.query.spool import VALUES, in_pieces
from hubeval.schema.columns import POINT_TYPES
from hubeval.scoring.convert import one_per_task, to_points, to_quantiles
from hubeval.scoring.score import score_forecasts
from hubeval.scoring.settings import Settings
from hubeval.wording.findings import query as findings


def converted_scores(request: ScoreRequest, output_type: str) -> Scored:
    store = request.selection.store
    coverage = tuple(store.manifest.scoring.get("coverage", ()))
    frames = []
    for piece in converted_pieces(request.selection, output_type):
        for scale in request.scales:
            for (target,), forecasts in piece.group_by("target_type", maintain_order=True):
                settings = request.adjusted(Settings(scale, store.log_offset, coverage), str(target))
                scores, _ = score_forecasts(forecasts, settings)
                frames.append(scores.lazy())
    return request.result(of_selection=frames)


def converted_forecasts(selection: Selection, output_type: str) -> pl.DataFrame:
    return pl.concat(converted_pieces(selection, output_type))


def converted_pieces(
    selection: Selection, output_type: str, levels: Sequence[float] = (), together: Sequence[str] = ()
) -> Iterator[pl.DataFrame]:
    """At least one piece. Forecasts that agree in `together`, by default the leading columns, are in the same one."""
    convertible = ["quantile", "sample"]
    if output_type == "point":
        convertible += POINT_TYPES
    parts = selection.parts_of(convertible)
    if not parts:
        raise DataError(
            f"--as {output_type} converts {some(convertible)} forecasts, and none is chosen. See `hubeval status`."
        )
    pieces = in_pieces(selection.forecasts_in(parts), together or selection.leading, VALUES)
    if not pieces.height:
        raise selection.empty()
    n_without_median = 0
    for piece in pieces:
        by_type = piece.partition_by("output_type")
        converted = pl.concat(
            to_points(rows) if output_type == "point" else to_quantiles(rows, levels) for rows in by_type
        )
        usable = one_per_task(converted, selection.unit)
        n_forecasts = converted.select(pl.struct("model", *selection.unit).n_unique()).item()
        n_without_median += n_forecasts - usable.height
        yield usable
    if n_without_median:
        say(findings.forecasts_without_median_excluded(n_without_median))
