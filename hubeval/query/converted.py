"""The chosen forecasts as points or as quantiles, one for each model and target, as `--as` asks."""

from collections.abc import Iterator, Sequence

import polars as pl

from hubeval.errors import DataError, some
from hubeval.notices import count, warn
from hubeval.query.selection import Selection
from hubeval.query.spool import VALUES, in_pieces
from hubeval.schema.columns import POINT_TYPES
from hubeval.scoring.convert import one_each, to_points, to_quantiles


def converted_forecasts(selection: Selection, kind: str) -> pl.DataFrame:
    return pl.concat(converted_pieces(selection, kind))


def converted_pieces(
    selection: Selection, kind: str, levels: Sequence[float] = (), together: Sequence[str] = ()
) -> Iterator[pl.DataFrame]:
    """At least one, cut as `in_pieces` cuts by the columns `together`: by default, the selection's leading ones."""
    sources = ["quantile", "sample", *(POINT_TYPES if kind == "point" else ())]
    if not (parts := selection.parts_of(sources)):
        raise DataError(f"--as {kind} converts {some(sources)} forecasts, and none is chosen. See `hubeval status`.")
    pieces, lost = in_pieces(selection.forecasts_in(parts), together or selection.leading, VALUES), 0
    if not pieces.height:
        raise selection.empty()
    for piece in pieces:
        by_type = piece.partition_by("output_type")
        forecasts = pl.concat(to_points(own) if kind == "point" else to_quantiles(own, levels) for own in by_type)
        usable = one_each(forecasts, selection.unit)
        lost += forecasts.select(pl.struct("model", *selection.unit).n_unique()).item() - usable.height
        yield usable
    if lost:
        warn(f"left out {count(lost, 'quantile forecast')} with no median.")
