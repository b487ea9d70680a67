"""Scores at the grain of a quantile level. They are not stored: there are as many as the hub has rows."""

from collections.abc import Iterator, Sequence

import polars as pl

from hubeval.errors import DataError, UsageError
from hubeval.notices import say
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
from hubeval.wording.findings import query as findings


def require_forecasts(selection: Selection) -> None:
    on_scores = [condition for condition in selection.score_conditions if condition.column != "scale"]
    if on_scores:
        raise UsageError(f"--where {on_scores[0]}: this table is made from forecasts, not from their scores.")
    if "given" in selection.store.manifest.scoring:
        raise UsageError(
            "this table is made from forecasts, and the frame holds scores. Give the frame that was scored."
        )


def observed_forecasts(selection: Selection) -> Iterator[pl.DataFrame]:
    """The chosen forecasts that have an observation, a part at a time. It is an error if there are none."""
    require_forecasts(selection)
    any_observed = False
    for part in selection.parts:
        forecasts = selection.forecasts_in([part]).filter(has_truth()).collect()
        if forecasts.height:
            any_observed = True
            yield forecasts
    if not any_observed:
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
    if not options.as_:
        selection = _of_distributions(selection)
    offset = scoring_offset(selection.store, options.offset)
    columns = list(dict.fromkeys([*keep, "scale"]))

    def frames() -> Iterator[pl.DataFrame]:
        n_off_scale = 0
        any_scored = False
        batches = converted_pieces(selection, "quantile") if options.as_ else observed_forecasts(selection)
        for forecasts in batches:
            for scale in scales:
                settings = Settings(scale, offset)
                _, gaps = on_scale(forecasts.filter(has_truth()), settings)
                n_off_scale += gaps.total()
                for scores in score_each_level(to_quantiles(forecasts), settings, columns):
                    any_scored = True
                    yield scores
        if not any_scored and not n_off_scale:
            raise selection.nothing_scored()
        if not any_scored:
            raise DataError("the scale is not defined for any of the chosen forecasts. Use the natural scale.")
        if n_off_scale:
            say(findings.forecasts_off_scale_excluded(n_off_scale))

    return scales, frames()
