"""Findings about ensembles, recalibrated models and backtests. Most are kept in the store."""

from collections.abc import Sequence

from hubeval.errors import some
from hubeval.notices import count
from hubeval.wording.templates import choice, note, warning

# Any derived model


@note
def derived_stored(n_forecasts: int, models: Sequence[str]) -> str:
    return f"Stored {count(n_forecasts, 'forecast')} of {some(models, 3)}."


@note
def derived_up_to_date(n_forecasts: int, models: Sequence[str]) -> str:
    return f"Up to date: {count(n_forecasts, 'forecast')} of {some(models, 3)}."


@note
def derived_replaced(models: Sequence[str]) -> str:
    return f"Replacing derived models: {some(models, 3)}."


@warning
def orphans_removed(models: Sequence[str]) -> str:
    return f"Removed these stale derived models, which can no longer be made: {some(models, len(models))}."


@choice
def auto_uses_trend() -> tuple[str, str]:
    return "The auto method blends in the observed trend, which is more than recalibration.", "--no-trend"


# ensemble


@note
def hub_models_not_members(models: Sequence[str]) -> tuple[str, str]:
    return (
        f"The hub's own models, and those made of others, are not members: {some(models, 10)}.",
        "Add one with --include MODEL.",
    )


@note
def ensemble_skipped_output_types(method: str, output_types: Sequence[str]) -> str | tuple[str, str]:
    said = f"Left out the {some(output_types, 8)} forecasts, which the method {method} does not combine."
    if "sample" not in output_types:
        return said
    return said, f"To mix the samples: --method {method},sample=linear-pool."


@note
def ensemble_too_few_members(n_tasks: int, min_members: int) -> tuple[str, str]:
    return (
        f"Left out {count(n_tasks, 'task')} with fewer than {count(min_members, 'member')}.",
        "To change the limit: --min-members N.",
    )


@note
def ensemble_levels_differ(n_forecasts: int) -> str:
    return (
        f"Left out {count(n_forecasts, 'forecast')} of members that lack some of the levels or categories that most "
        "others gave."
    )


@note
def ensemble_negative_values(n_forecasts: int) -> str:
    return f"Left out {count(n_forecasts, 'forecast')} of members with a negative value, which has no log."


@note
def ensemble_observations_differ(n_forecasts: int) -> str:
    return f"Left out {count(n_forecasts, 'forecast')} of members that have different observations for the same task."


@note
def ensemble_equal_weights(n_forecasts: int) -> str:
    return f"With too little history for weights, {count(n_forecasts, 'forecast')} gave all members the same weight."


@note
def ensemble_not_recalibrated(n_forecasts: int) -> str:
    return f"With too little history to learn from, {count(n_forecasts, 'forecast')} had no recalibration."


@note
def ensemble_comparison_skipped_output_types(output_types: Sequence[str]) -> str:
    return f"Left out the {some(output_types, 8)} forecasts. Methods are compared on quantile forecasts only."


@note
def ensemble_comparison_not_split(columns: Sequence[str]) -> tuple[str, str]:
    return (
        f"The methods learn separate weights by {some(columns)}, but the table is not split.",
        "For a part of the table, use --where.",
    )


@note
def ensemble_comparison_skipped_tasks(n_tasks: int, ensemble: str | None) -> str:
    if ensemble:
        return f"Left out {count(n_tasks, 'task')} with no observation or no forecast of {ensemble}."
    return f"Left out {count(n_tasks, 'task')} with no observation."


# postprocess


@note
def unchanged_short_history(n_forecasts: int) -> tuple[str, str]:
    return _unchanged(n_forecasts, "there was too little history"), "--pool gives more to learn from."


@note
def unchanged_no_gain(n_forecasts: int) -> str:
    return _unchanged(n_forecasts, "nothing up to that date showed that a correction would help")


@note
def unchanged_negative_quantile(n_forecasts: int) -> str:
    return _unchanged(n_forecasts, "a negative quantile has no log")


@note
def unchanged_no_dates(n_forecasts: int) -> str:
    return _unchanged(n_forecasts, "forecast_date or target_end_date is missing")


@note
def unchanged_incomplete_hierarchy(n_forecasts: int) -> str:
    return _unchanged(n_forecasts, "the model lacks the total or a region, or their levels differ")


@note
def unchanged_outside_hierarchy(n_forecasts: int) -> str:
    return _unchanged(n_forecasts, "the location is outside the hierarchy")


@note
def unchanged_not_additive(n_forecasts: int) -> str:
    return _unchanged(n_forecasts, "a share, or a target with an upper bound, does not add up")


def _unchanged(n_forecasts: int, reason: str) -> str:
    return f"Left {count(n_forecasts, 'forecast')} unchanged, because {reason}."


@note
def wild_quantiles_cut(n_forecasts: int) -> tuple[str, str]:
    return (
        f"Cut the quantiles of {count(n_forecasts, 'forecast')} that were far above the recent level.",
        "To keep them: --cap inf.",
    )


@note
def correction_capped(n_forecasts: int) -> tuple[str, str]:
    return f"The cap limited the correction of {count(n_forecasts, 'forecast')}.", "To lift it: --cap inf."


@warning
def correction_exploded(n_forecasts: int) -> tuple[str, str]:
    return (
        f"The correction made {count(n_forecasts, 'forecast')} over 100 times larger, which can ruin a mean score.",
        "A lower --cap limits that.",
    )


@warning
def regions_far_from_total(n_forecasts: int) -> tuple[str, str]:
    return (
        f"For {count(n_forecasts, 'forecast')}, the regions added up to over twice the total, or under half.",
        "Check --hierarchy, and note that rates do not add up.",
    )


@note
def recalibration_comparison_skipped(n_forecasts: int) -> str:
    return f"Left out {count(n_forecasts, 'forecast')} with no observation or no dates."


@note
def recalibration_comparison_negative(n_forecasts: int) -> str:
    return f"The ratio on the log scale leaves out {count(n_forecasts, 'forecast')} with a negative value."


# backtest


@note
def backtest_negative_observations(target: str, n_observations: int) -> str:
    return f"Treated {count(n_observations, 'negative observation')} of {target} as 0."


@note
def backtest_series_not_weekly(target: str, n_series: int) -> str:
    return f"Left out {count(n_series, 'series', 'series')} of {target} whose dates are not whole weeks apart."


@note
def backtest_no_observations(target: str) -> str:
    return f"Left out {target}, because it has no observations."


@note
def backtest_short_history(
    n_forecasts: int, methods: Sequence[str], weeks_needed: Sequence[int], most_silent_weeks: int
) -> str:
    needs = ", ".join(f"{method} needs {weeks}" for method, weeks in zip(methods, weeks_needed, strict=True))
    return (
        f"Skipped {count(n_forecasts, 'forecast')} with too few weeks of observations ({needs}), or none in the last "
        f"{most_silent_weeks} weeks."
    )


# importance


@note
def importance_ensemble(method: str, n_members: int) -> str:
    return f"The ensemble is the {method} of {count(n_members, 'model')}."


@note
def importance_not_members(models: Sequence[str]) -> tuple[str, str]:
    return f"These models are not members: {some(models)}.", "Add one with --include MODEL."


@warning
def importance_levels_differ(n_forecasts: int) -> str:
    return (
        f"Left out {count(n_forecasts, 'forecast')} whose levels or categories differ from those of the other members."
    )


@warning
def importance_observations_differ(n_forecasts: int) -> str:
    return f"Left out {count(n_forecasts, 'forecast')} whose models have different observations."


@warning
def importance_lone_member(n_forecasts: int) -> str:
    return f"Left out {count(n_forecasts, 'forecast')} with no other member to make an ensemble with."


@warning
def importance_unscored(n_forecasts: int, metric: str) -> str:
    return f"Left out {count(n_forecasts, 'forecast')} where the ensemble, with or without the member, has no {metric}."
