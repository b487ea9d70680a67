"""The evaluation sets of a peak. Once it has passed, to forecast it is only to repeat what was observed."""

from collections.abc import Sequence

import polars as pl

from hubeval.evaluation.derived_sets import COMPETITION, RECENT, WHOLE
from hubeval.query.peak_weeks import weeks_before_peak
from hubeval.query.selection import Selection
from hubeval.schema.columns import WEEKS_BEFORE_PEAK
from hubeval.schema.eval_sets import EvalSet
from hubeval.wording.findings import peaks

_CONDITIONS = {"before the peak": f"{WEEKS_BEFORE_PEAK}>=1", "from the peak on": f"{WEEKS_BEFORE_PEAK}<=0"}


def with_peak_sets(selection: Selection, target: str, rows: pl.DataFrame, sets: Sequence[EvalSet]) -> list[EvalSet]:
    """For a peak whose week is known, the sets of the forecasts before it come first. `rows` are its scores."""
    is_chosen = any(condition.column == WEEKS_BEFORE_PEAK for condition in selection.conditions)
    if is_chosen or not selection.infers(WEEKS_BEFORE_PEAK):
        return list(sets)
    column = weeks_before_peak(selection.store).get(target)
    if column is None:
        return list(sets)
    weeks = rows.select(column).to_series()
    counts = peaks.forecasts_around_peak(target, int((weeks > 0).sum()), int((weeks <= 0).sum()), weeks.null_count())
    reasons = (peaks.ranked_before_peak(), counts)
    # The last rounds of a season come after its peak.
    seasons = [eval_set for eval_set in sets if not eval_set.name.startswith(RECENT)]
    apart = [
        EvalSet(_name(eval_set, when, sets[0]), (*eval_set.where, condition), (*eval_set.reasons, *reasons))
        for when, condition in _CONDITIONS.items()
        for eval_set in seasons
    ]
    return [*apart, *sets]


def _name(eval_set: EvalSet, when: str, main: EvalSet) -> str:
    return when if eval_set == main and main.name in (WHOLE, COMPETITION) else f"{eval_set.name} {when}"
