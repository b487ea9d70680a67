"""What `plot` says. Most of these sentences also stand in the picture's caption."""

from collections.abc import Sequence

from hubeval.errors import some
from hubeval.notices import count
from hubeval.wording import labels
from hubeval.wording.templates import choice, detail, note, warning

_OUTPUT_TYPE_WORDS = {"pmf": "categorical", "cdf": "threshold"}
_SIGNS = {"=": "", "!=": "not ", "<=": "≤ ", ">=": "≥ ", "<": "< ", ">": "> "}
_MAIN_SET = "For the leaderboard's numbers: --eval-set main."

# A column, an operator and the values.
PlainCondition = tuple[str, str, Sequence[str]]


def forecasts_of_type(output_types: Sequence[str]) -> str:
    """Such as "quantile and categorical forecasts"."""
    return " and ".join(_OUTPUT_TYPE_WORDS.get(name, name) for name in output_types) + " forecasts"


def condition_in_words(column: str, operator: str, values: Sequence[str]) -> str:
    """Such as "horizon ≤ 4", or "without Germany, France"."""
    listed = some(values, 4)
    if column == "location" and operator == "=":
        return listed
    if column == "location" and operator == "!=":
        return f"without {listed}"
    name = "number of quantiles" if column == "n_levels" else labels.phrase(column)
    return f"{name} {_SIGNS[operator]}{listed.replace('last:', 'the last ')}"


# The file.


@note
def plot_written(path: str) -> str:
    return f"Wrote the plot to {path}."


@warning
def picture_shrunk(factor: float) -> tuple[str, str]:
    return (
        f"The picture is shrunk to {factor:.0%} to fit that size.",
        "For larger text, draw less: see --top and --panels.",
    )


# Which forecasts are drawn.


@choice
def eval_set_drawn(eval_sets: Sequence[str]) -> tuple[str, str]:
    return f"Models are ranked in the evaluation set {some(eval_sets)}.", "--eval-set NAME"


@note
def targets_outside_drawn_set(targets: Sequence[str], eval_set: str) -> str:
    return f"Left out {some(targets)}, with no scores in the evaluation set {eval_set}."


@note
def forecasts_outside_drawn_set(n_forecasts: int) -> tuple[str, str]:
    return f"Left out {count(n_forecasts, 'forecast')} outside the evaluation set.", "--eval-set everything keeps them."


@detail
def unscored_forecasts_not_drawn(n_forecasts: int, metric: str) -> str:
    return f"Left out {count(n_forecasts, 'forecast')} with no {labels.phrase(metric)}."


@note
def unobserved_forecasts_not_drawn(n_forecasts: int) -> str:
    return f"Left out {count(n_forecasts, 'forecast')} with no observation."


@note
def undated_forecasts_not_drawn(n_forecasts: int) -> str:
    return f"Left out {count(n_forecasts, 'forecast')} with no end date."


@note
def forecasts_without_horizon_not_drawn(facet: str, n_forecasts: int) -> str:
    return f"Left out {count(n_forecasts, 'forecast')} of {facet} with no horizon."


@detail
def other_output_types_not_drawn(models: Sequence[str], output_types: Sequence[str]) -> str:
    return f"Left out {count(len(models), 'model')} with no {forecasts_of_type(output_types)}."


@note
def probabilities_not_drawn(n_probabilities: int) -> str:
    return f"Left out {count(n_probabilities, 'probability', 'probabilities')} whose observation fits no category."


# What the picture has no room for.


@note
def facets_limited(n_shown: int, n_facets: int) -> tuple[str, str]:
    return f"Showing the {n_shown} of {n_facets:,} facets with the most forecasts.", "--panels N draws more."


@note
def series_limited(n_shown: int, n_series: int) -> tuple[str, str]:
    return f"Showing the {n_shown} largest of {n_series:,} series.", "See --panels and --where."


@note
def forecasts_limited(n_shown: int, n_forecasts: int) -> str:
    return f"Showing {n_shown:,} of {count(n_forecasts, 'forecast')}."


@detail
def overlapping_rounds_skipped() -> tuple[str, str]:
    return "Rounds are skipped so that no bands overlap.", "--dates names the rounds to draw; see also --horizon."


@note
def models_limited(n_shown: int, n_models: int) -> tuple[str, str]:
    return f"Showing {n_shown} of {n_models} models.", "--top N draws more."


@note
def dates_limited(n_shown: int, n_dates: int) -> tuple[str, str]:
    return f"Showing the latest {n_shown} of {n_dates:,} dates.", "Choose others with --where."


@note
def axis_values_limited(column: str, n_shown: int, n_values: int) -> tuple[str, str]:
    return (
        f"Showing the {n_shown} of {n_values:,} values of {column} with the most forecasts.",
        "See --where and --width.",
    )


# Which models are drawn.


@note
def models_not_drawn(models: Sequence[str], n_facets: int, min_coverage: float | None) -> tuple[str, str]:
    """`n_facets` are all those of the picture."""
    heading = "Not drawn" if n_facets == 1 else "Not drawn in one facet or more"
    hint = "--top N draws more." if min_coverage is None else "See --top and --min-coverage."
    return f"{heading}: {count(len(models), 'model')} ({some(models, 2)}).", hint


@detail
def models_not_drawn_in_facet(facet: str, models: Sequence[str], n_provisional: int, min_share: float) -> str:
    sentence = f"{facet}: left out {count(len(models), 'model')} ({some(models, 2)})."
    if n_provisional:
        return f"{sentence} Provisional, with less than {min_share:.0%} of the forecasts: {n_provisional}."
    return sentence


@note
def facet_below_min_coverage(facet: str, min_coverage: float) -> str:
    return f"Left out {facet}, where every model has less than {min_coverage:.0%} of the forecasts."


@note
def facet_has_no_spread(facet: str) -> str:
    return f"Left out {facet}, which has no skills in several locations or rounds."


@note
def facet_not_recalibrated(facet: str) -> str:
    return f"Left out {facet}, which has no recalibrated forecasts."


@note
def models_ranked_on_other_forecasts() -> str:
    return "Too few of these forecasts have an observation, so other forecasts of the target also count in the ranking."


@note
def models_not_ranked(facets: Sequence[str]) -> str:
    """`facets` is empty if this holds for all of the picture."""
    where = f" for {some(facets, 3)}" if facets else ""
    return f"There are no scores to rank by{where}, so models are taken by their number of forecasts, then by name."


@detail
def ensemble_always_drawn() -> str:
    return "The hub's ensemble is drawn whatever its place."


@detail
def derived_models_drawn_last() -> str:
    return "Models that hubeval derived follow the regular ones."


@detail
def provisional_models_starred(any_infinite: bool) -> str:
    if any_infinite:
        return "*Provisional: too few forecasts, or an infinite score, to be ranked fairly."
    return "*Provisional: too few forecasts to be ranked fairly."


# How to read the numbers.


@note
def shares_look_too_narrow() -> str:
    return "Forecasts of shares do not allow for the noise in small counts, so they look too narrow."


@note
def drawn_means_not_comparable() -> tuple[str, str]:
    return "Models made different forecasts, so their means are not directly comparable.", "See --set."


@note
def drawn_means_skip_undefined() -> str:
    return "Each mean skips the forecasts for which that score is not defined."


@note
def drawn_means_follow_location_size() -> tuple[str, str]:
    return "Mean scores mostly show the size of each location.", "To compare the models in each: --relative."


@note
def skills_left_blank(n_skills: int) -> str:
    return f"Left blank: {count(n_skills, 'skill')} with no other model, no baseline or no mean above 0."


@note
def skills_not_in_boxes(n_skills: int) -> str:
    return f"Left out {count(n_skills, 'skill')} with no other model, no baseline or no finite mean above 0."


@note
def boxes_not_over_locations(noun: str, facets: Sequence[str]) -> str:
    """`facets` is empty if this holds for all of the picture."""
    where = f" for {some(facets, 3)}" if facets else ""
    return f"With no more than one location{where}, the boxes spread over {noun}s."


@note
def pooled_skills_not_scaled() -> tuple[str, str]:
    return "With no baseline, a skill is relative to the other models at the same horizon.", "See --baseline."


@detail
def bar_shrunk() -> str:
    return "A bar with an arrow is too long, and is shrunk to fit."


# How the picture differs from the leaderboard. `titles` name the `targets`, and are empty if it draws no others.


def _the_leaderboard(titles: Sequence[str]) -> str:
    return f"For {some(titles, 3)}, the leaderboard" if titles else "The leaderboard"


@note
def leaderboard_has_fewer_forecasts(
    targets: Sequence[str], titles: Sequence[str], conditions: Sequence[PlainCondition]
) -> tuple[str, str]:
    main_set = "; ".join(condition_in_words(*condition) for condition in conditions)
    return (
        f"{_the_leaderboard(titles)} uses only its main evaluation set ({main_set}), but this plot uses all forecasts.",
        _MAIN_SET,
    )


@note
def leaderboard_compares_other_models(
    targets: Sequence[str], titles: Sequence[str], models: Sequence[str], min_coverage: float | None
) -> tuple[str, str]:
    """`models` are compared in one of the two, but not in the other."""
    compared = f"those with {min_coverage:.0%} of all forecasts" if min_coverage else "all"
    return f"{_the_leaderboard(titles)} compares only its regular models, but this plot compares {compared}.", _MAIN_SET


@note
def leaderboard_has_other_offset(
    targets: Sequence[str], titles: Sequence[str], offset: float, leaderboard_offset: float
) -> tuple[str, str]:
    return (
        f"{_the_leaderboard(titles)} scores {labels.scale_label('log', leaderboard_offset)}, but this plot scores "
        f"{labels.scale_label('log', offset)}.",
        _MAIN_SET,
    )


@note
def leaderboard_has_other_output_type(
    targets: Sequence[str], titles: Sequence[str], output_type: str
) -> tuple[str, str]:
    return (
        f"{_the_leaderboard(titles)} ranks {forecasts_of_type([output_type])}, which this plot does not show.",
        f"For those: --where output_type={output_type}.",
    )


@note
def leaderboard_has_other_metric(
    targets: Sequence[str], titles: Sequence[str], metric: str, leaderboard_metric: str
) -> tuple[str, str]:
    return (
        f"{_the_leaderboard(titles)} ranks by {labels.phrase(leaderboard_metric)}, but this plot ranks by "
        f"{labels.phrase(metric)}.",
        f"For the leaderboard's numbers: --metric {leaderboard_metric}.",
    )


@note
def leaderboard_scores_shares_together() -> tuple[str, str]:
    return (
        "The leaderboard scores a composition's shares together, but this plot scores each by itself.",
        "For the leaderboard's numbers: --metric brier_score.",
    )
