"""What the report says of its own content: what is not in it, and what to mind."""

import shlex
from collections.abc import Mapping, Sequence

from hubeval.errors import some
from hubeval.notices import count
from hubeval.wording import labels
from hubeval.wording.templates import detail, note


@detail
def leaderboards_reused(n_reused: int, n_sets: int) -> str:
    return f"The rankings of {n_reused:,} of {count(n_sets, 'evaluation set')} were kept from the last run."


@note
def report_written(path: str, n_bytes: int) -> str:
    return f"Wrote the report to {path} ({n_bytes / 1e6:.1f} MB)."


@note
def report_without_scores() -> str:
    return "The report has no scores yet. It shows who submitted what, and the forecasts themselves."


@note
def share_too_small(models: Sequence[str]) -> str:
    return f"Left out, because the model's share is too small: {some(models)}."


@note
def means_skip_undefined(n_by_metric: Mapping[str, int]) -> str:
    counts = ", ".join(f"{n:,} for {labels.phrase(metric)}" for metric, n in n_by_metric.items())
    return f"Each mean skips the forecasts for which that score is not defined: {counts}."


@note
def compare_by_skill() -> str:
    return "Models made different forecasts, so compare them by skill, not by mean score. Skill allows for the gaps."


@note
def trend_without_versions() -> str:
    return (
        "This trend is from today's revised truth, because the report did not read the truth's earlier versions. "
        "Forecasters may have seen another trend, which hubeval summarise --by trend gives."
    )


@note
def not_observed_yet(titles: Sequence[str]) -> str:
    return f"Not scored, because no forecast has an observation yet: {'; '.join(titles)}."


@note
def no_truth_yet() -> str:
    return "There are no observations to compare the forecasts with."


@note
def in_no_set(titles: Sequence[str]) -> str:
    return f"Not scored, because no forecast is in an evaluation set: {'; '.join(titles)}."


@note
def no_score_applies(titles: Sequence[str]) -> str:
    return f"Not scored, because no score applies on these scales: {'; '.join(titles)}."


@note
def problems_of_kind(kind: str, left_out: str, n_cases: int, n_files: int) -> str:
    heading = kind[:1].upper() + kind[1:]
    files = count(n_files, "file")
    if left_out == "nothing":
        return f"{heading}: {count(n_cases, 'case')} in {files}, and the data was kept"
    if left_out == "file":
        return f"{heading}: {files} left out"
    return f"{heading}: {count(n_cases, left_out)} left out, in {files}"


@detail
def digits_kept(digits: int, decimals: int, rough_digits: int) -> str:
    return (
        f"The leaderboard of a whole evaluation set keeps every digit. Elsewhere mean scores keep {digits} digits, and "
        f"ratios and shares {decimals} decimals, of which the last may be off by one. The rounds and pairs of one "
        f"location or horizon, and the calibration of one location, keep at most {rough_digits} digits."
    )


@note
def tables_given_up(n_tables: int, most_bytes: int) -> str:
    return (
        f"To keep the page under {most_bytes / 1e6:g} MB, it lacks {count(n_tables, 'table')} of single "
        "locations or horizons. A chart that would need one says what it shows instead."
    )


@note
def viewer_holds(digits: int, cuts: Sequence[str], n_hidden: int, n_forecasts: int) -> str:
    text = f"Forecasts are on the natural scale, and keep at most {digits} digits."
    if cuts:
        text += f" To keep the page small, the viewer leaves out {labels.listed(cuts)}."
    if n_hidden:
        text += f" Not shown: {n_hidden:,} of {n_forecasts:,} forecasts."
    return text


@note
def versions_not_kept() -> str:
    return "The hub has no earlier versions of these observations, so what was known at the time cannot be shown."


@note
def versions_too_many() -> str:
    return "The truth has too many earlier versions for the page, so what was known at the time cannot be shown."


@note
def versions_unreadable() -> str:
    return "The truth's earlier versions could not be read, so what was known at the time cannot be shown."


@detail
def chosen_with(flags: Sequence[str]) -> str:
    return f"Forecasts were chosen with {shlex.join(flags)}."


@note
def young_observations_left_out(n_days: int) -> str:
    return f"Observations that are less than {count(n_days, 'day')} old are left out."


@note
def scenarios_not_reported(scenarios: Sequence[str]) -> str:
    return f"Projections for scenarios other than 'forecast' are left out: {some(scenarios)}."


@note
def counted_under_both_types(output_type: str) -> str:
    return f"Forecasts of other types were turned into {output_type} forecasts, and are counted under both types."


@note
def min_share_applies(share: float) -> str:
    return f"Models with less than {share:.0%} of a leaderboard's forecasts are left out of it."


@detail
def sets_apply() -> str:
    return "Each leaderboard takes those of the scored forecasts that are in its evaluation set."


@note
def stale_models_not_reported(models: Sequence[str]) -> str:
    return f"These derived models are out of date, and left out: {some(models, 20)}."


@detail
def scales_have_gaps() -> str:
    return (
        "A forecast has no score on a log or square-root scale if it or its observation is negative. It has no score "
        "per 100,000 if the population is not known."
    )
