"""Which forecasts rank the models of a picture whose own forecasts still wait for their observations.

The few scores of a fresh round favour whoever forecast the horizons and locations that are observed first, and make
all the other models provisional.
"""

from collections.abc import Callable
from dataclasses import replace

import polars as pl

from hubeval.compare.timeline import date_column
from hubeval.evaluation.derived_sets import FEWEST_ROUNDS
from hubeval.options.choices import PLOT_KINDS
from hubeval.options.drawing import PlotOptions
from hubeval.query.selection import Selection
from hubeval.query.sets import select
from hubeval.schema.columns import COURSE_COLUMNS, DATES, MODEL_COLUMNS, PROBABILITY_TYPES, WEEKS_BEFORE_PEAK
from hubeval.schema.frames import has_truth

# A condition on one of these chooses a time.
_WHEN = (*DATES, "round_id", "season", *COURSE_COLUMNS, WEEKS_BEFORE_PEAK)
# A condition on one of these chooses what is compared.
_WHAT = ("target_type", "output_type", "scenario_id", "model", *MODEL_COLUMNS)


def options_to_rank_by(selection: Selection, options: PlotOptions) -> PlotOptions:
    """The options that select those forecasts. They are the picture's own, unless its scores are too few.

    Then the earlier rounds count too. If those have no observation either, all of each target's forecasts count.
    """
    if not PLOT_KINDS[options.kind].before_truth or not _has_fresh_target(selection):
        return options
    n_own = _n_observed(selection)
    with_earlier_rounds = _with_earlier_rounds(selection, options)
    if _n_observed(select(selection.store, with_earlier_rounds, by=selection.by)) > n_own:
        return with_earlier_rounds
    if n_own:
        return options
    return _keeping(options, lambda column: column in _WHAT)


def is_fresh(forecasts: pl.DataFrame) -> bool:
    """Whether some of them lack an observation, and the others are of only a few rounds."""
    observed = forecasts.filter(has_truth())
    if observed.height == forecasts.height:
        return False
    dated_by = date_column(forecasts.columns)
    if dated_by is None:
        return observed.is_empty()
    return observed[dated_by].n_unique() < FEWEST_ROUNDS


def _has_fresh_target(selection: Selection) -> bool:
    """A target that has no score anywhere in the store does not count, as no other forecasts could rank it."""
    scoreable = {part.target_type for part in selection.store.parts if part.scoreable}
    forecasts = _forecasts(selection).filter(pl.col("target_type").is_in(list(scoreable)))
    columns = ("target_type", "output_type", *DATES, "observed", "observed_label")
    rows = forecasts.select(pl.selectors.by_name(columns, require_all=False)).collect()
    return any(map(is_fresh, rows.partition_by("target_type")))


def _forecasts(selection: Selection) -> pl.LazyFrame:
    """Probabilities are never drawn over time."""
    return selection.forecasts().filter(~pl.col("output_type").is_in(PROBABILITY_TYPES))


def _n_observed(selection: Selection) -> int:
    return int(_forecasts(selection).select(has_truth().sum()).collect().item())


def _with_earlier_rounds(selection: Selection, options: PlotOptions) -> PlotOptions:
    """Later rounds stay out, so that a round of a past season is not judged by the models of a later one."""
    any_time = _keeping(options, lambda column: column not in _WHEN)
    dated_by = date_column(selection.unit)
    if any_time == options or dated_by is None:
        return any_time
    last_round = selection.forecasts().select(pl.max(dated_by)).collect().item()
    if last_round is None:
        return any_time
    return replace(any_time, where=(*any_time.where, f"{dated_by}<={last_round}"))


def _keeping(options: PlotOptions, is_kept: Callable[[str], bool]) -> PlotOptions:
    """With only the conditions on some columns."""
    conditions = zip(options.where, options.conditions(), strict=True)
    return replace(options, where=tuple(text for text, condition in conditions if is_kept(condition.column)))
