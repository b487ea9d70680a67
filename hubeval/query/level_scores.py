"""Scores at the grain of a quantile level. They are not stored: there are as many as the hub has rows."""

from collections.abc import Iterator, Sequence

import polars as pl

from hubeval.errors import DataError, UsageError
from hubeval.notices import count, warn
from hubeval.options.shared import ScoreQuery
from hubeval.query.converted import converted_pieces
from hubeval.query.offsets import scoring_offset
from hubeval.query.scores import chosen_scales
from hubeval.query.selection import Selection
from hubeval.schema.frames import has_truth
from hubeval.scoring.convert import to_quantiles
from hubeval.scoring.scales import on_scale
from hubeval.scoring.score import score_each_level
from hubeval.scoring.settings import Settings


def require_forecasts(selection: Selection) -> None:
    if others := [c for c in selection.score_conditions if c.column != "scale"]:
        raise UsageError(f"--where {others[0]}: this table is made from forecasts, not from their scores.")
    if "given" in selection.store.manifest.scoring:
        raise UsageError(
            "this table is made from forecasts, and the frame holds scores. Give the frame that was scored."
        )


def observed_forecasts(selection: Selection) -> Iterator[pl.DataFrame]:
    """The chosen forecasts that have an observation, a part at a time. Never none."""
    require_forecasts(selection)
    found = False
    for part in selection.parts:
        forecasts = selection.forecasts_in([part]).filter(has_truth()).collect()
        if forecasts.height:
            found = True
            yield forecasts
    if not found:
        raise selection.nothing_scored()


def observed_quantiles(selection: Selection) -> Iterator[pl.DataFrame]:
    """As `observed_forecasts`. Samples are taken as quantiles where there is nothing else."""
    return map(to_quantiles, observed_forecasts(_of_distributions(selection)))


def _of_distributions(selection: Selection) -> Selection:
    selection = selection.main_type(["wis"])
    if selection.output_types not in (["quantile"], ["sample"]):
        raise UsageError("quantile levels need quantile or sample forecasts. Choose one with --where output_type=NAME.")
    return selection


def level_scores(
    selection: Selection, options: ScoreQuery, keep: Sequence[str]
) -> tuple[list[str], Iterator[pl.DataFrame]]:
    """The scales, and frames of one row a quantile. Samples are taken as quantiles where there is nothing else."""
    scales = chosen_scales(selection, options.scale)
    selection = selection if options.as_ else _of_distributions(selection)
    offset = scoring_offset(selection.store, options.offset)

    def frames() -> Iterator[pl.DataFrame]:
        lost, found = 0, False
        batches = converted_pieces(selection, "quantile") if options.as_ else observed_forecasts(selection)
        for forecasts in batches:
            for settings in (Settings(scale, offset) for scale in scales):
                lost += on_scale(forecasts.filter(has_truth()), settings)[1].total()
                for items in score_each_level(to_quantiles(forecasts), settings, list(dict.fromkeys([*keep, "scale"]))):
                    found = True
                    yield items
        if not found and not lost:
            raise selection.nothing_scored()
        if not found:
            raise DataError("the scale is not defined for any of the chosen forecasts. Use the natural scale.")
        if lost:
            warn(f"left out {count(lost, 'forecast')} for which the scale is not defined.")

    return scales, frames()
