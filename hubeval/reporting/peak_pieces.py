"""A peak's scores by the weeks before it. They stand where other targets have their scores by horizon."""

from collections.abc import Mapping

import polars as pl

from hubeval.evaluation.leaderboard import Leaderboard
from hubeval.reporting.content import Piece
from hubeval.reporting.measures import Measures
from hubeval.reporting.pieces import Extent
from hubeval.schema.columns import WEEKS_BEFORE_PEAK


def peak_pieces(
    leaderboard: Leaderboard, extent: Extent, measures: Measures, labels: Mapping[str, pl.Expr]
) -> list[Piece]:
    """None unless the `labels` have those weeks. As for a round, skill is against the whole set's regular models."""
    if WEEKS_BEFORE_PEAK not in labels:
        return []
    table = leaderboard.by(WEEKS_BEFORE_PEAK, measures.means, [labels[WEEKS_BEFORE_PEAK]])
    table = table.drop_nulls(WEEKS_BEFORE_PEAK).filter(~pl.col("model").is_in(leaderboard.left_out))
    table = table.select("model", WEEKS_BEFORE_PEAK, "n", *measures.means, leaderboard.skill_column)
    return [extent.piece([], {"peak_weeks": measures.packable(table)})] if table.height else []
