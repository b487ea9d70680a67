"""Findings about skills, intervals and p-values. `groups` names the tables or facets that one is about, if several."""

from collections.abc import Sequence

from hubeval.compare.timeline import FEWEST_DATES, FEWEST_REACHES
from hubeval.errors import some
from hubeval.notices import count
from hubeval.wording.templates import note, warning

ROUNDS_NEEDED = (
    f"at least {FEWEST_DATES} rounds, and at least {FEWEST_REACHES:g} times as many as the forecasts look ahead"
)


def _in(groups: Sequence[str]) -> str:
    """The end of a sentence."""
    return f", in: {some(groups, 3)}." if groups else "."


def _cases(cases: Sequence[tuple[str, str]]) -> str:
    """Models, each with its group."""
    return some((f"{model} ({group})" if group else model for model, group in cases), 3)


@warning
def single_model(groups: Sequence[str], compared: str = "model") -> str:
    return f"There is a single {compared}, and so no relative skill{_in(groups)}"


@warning
def skill_not_scaled(model: str, groups: Sequence[str]) -> str:
    return f"The baseline {model} has no relative skill, so skill is not scaled by it{_in(groups)}"


@warning
def no_shared_forecast(cases: Sequence[tuple[str, str]], compared: str = "model") -> str:
    return f"No relative skill for {compared}s that share no forecast with those compared: {_cases(cases)}."


@warning
def groups_not_comparable(groups: Sequence[str], compared: str = "model") -> tuple[str, str]:
    return (
        f"The {compared}s form groups that share no forecast, so their ranks are not comparable{_in(groups)}",
        "Choose one group with --where.",
    )


@warning
def infinite_scores(n_scores: int, groups: Sequence[str]) -> tuple[str, str]:
    return (
        f"With {count(n_scores, 'infinite score')}, some skills are 0, infinite or missing{_in(groups)}",
        "Another --metric avoids that.",
    )


@warning
def zero_mean_score(groups: Sequence[str]) -> tuple[str, str]:
    return f"A mean score of 0 makes some skills 0, infinite or missing{_in(groups)}", "See --min-coverage."


@warning
def no_intervals(n_lacking: int, n_skills: int) -> str:
    return f"No interval for {n_lacking:,} of {count(n_skills, 'skill')}. An interval needs {ROUNDS_NEEDED}."


@note
def ratios_inverted(metric: str) -> str:
    return f"A higher {metric} is better, so its ratios are inverted: below 1 still means better."


@warning
def level_counts_differ(n_levels: Sequence[int], usual: int, target: str | None = None) -> tuple[str, str]:
    forecasts = f"The forecasts of {target}" if target else "The forecasts"
    return (
        f"{forecasts} differ in their levels ({some(n_levels, 10)} quantiles), and a WIS depends on its levels.",
        f"To compare like with like, add --where n_levels={usual}.",
    )


@warning
def level_sets_differ() -> tuple[str, str]:
    return (
        "The forecasts have the same number of quantiles but not the same levels, and a WIS depends on its levels.",
        "`hubeval complete-set` keeps one level set.",
    )


@note
def left_out_by_min_share(share: float, n_forecasts: int, cases: Sequence[tuple[str, str]]) -> str:
    return (
        f"A minimum share of {share:g} left out {count(n_forecasts, 'forecast')}. A model has too few forecasts in "
        f"{count(len(cases), 'case')}: {_cases(cases)}."
    )


@warning
def reference_absent(model: str, groups: Sequence[str]) -> str:
    return f"No rows where {model} has no scores, or too few for the minimum share: {some(groups, 3)}."


@note
def scores_filled_in(rule: str, n_scores: int) -> str:
    return f"Filled in {count(n_scores, 'missing score')} with the {rule} score of the task."


@warning
def gaps_not_filled(n_gaps: int, model: str) -> str:
    return f"{count(n_gaps, 'gap')} could not be filled, because {model} has no score there either."


@note
def ranking_has_no_pvalues(test: str) -> tuple[str, str]:
    return f"A ranking has no p-values, so the {test} test changes nothing.", "--ci 0.9 shows its uncertainty."


@warning
def too_few_rounds_to_test(n_untested: int, n_pairs: int) -> str:
    return f"No p-value for {n_untested:,} of {count(n_pairs, 'pair')}. The test needs {ROUNDS_NEEDED}."


@warning
def pairs_untestable(n_pairs: int) -> str:
    return f"No p-value for {count(n_pairs, 'pair')} whose scores are the same, or infinite."


@warning
def pvalues_at_floor(n_pairs: int, resamples: int) -> tuple[str, str]:
    return (
        f"For {count(n_pairs, 'pair')}, the p-value is the lowest that {resamples:,} permutations can give, but the "
        "adjusted one is still above 0.05.",
        "Raise --rounds to 20 times the number of pairs tested in a group.",
    )


@warning
def pvalues_against_ratio(pairs: Sequence[tuple[str, str]]) -> tuple[str, str]:
    names = some((f"{model} and {other}" for model, other in pairs), 3)
    return (
        f"For {count(len(pairs), 'pair')} with an adjusted p-value of at most 0.05, the model that is better in a "
        f"typical week does not have the better mean score: {names}. There the p-value does not support the ratio.",
        "To test the mean, use --test block.",
    )


@note
def derived_not_compared(column: str, n_forecasts: int) -> str:
    return f"Comparing by {column} leaves out {count(n_forecasts, 'forecast')} of derived models."


@warning
def no_value_to_compare(column: str, n_forecasts: int) -> str:
    return f"Left out {count(n_forecasts, 'forecast')} with no {column}."


@note
def scores_averaged(column: str, n_scores: int, n_means: int) -> str:
    return f"Scores are averaged for each {column} and task: {n_scores:,} scores become {n_means:,}."


@warning
def window_too_long(n_weeks: int, groups: Sequence[str]) -> str:
    return f"No window of {n_weeks} weeks fits in the forecasts of: {some(groups, 3)}."


@note
def derived_not_in_persistence() -> str:
    return "Derived models are left out: persistence ranks only the hub's models."


@warning
def too_short_for_persistence(window: int, ahead: int, groups: Sequence[str]) -> str:
    return f"No date has {count(window, 'week')} of scores before it and {ahead} after, for two models{_in(groups)}"


@note
def pvalues_too_small() -> tuple[str, str]:
    return "These p-values assume independent forecasts, so they are too small.", "See --test block."
