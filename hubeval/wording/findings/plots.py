"""What `plot` says. Most of these sentences also stand in the picture's caption."""

from collections.abc import Sequence

from hubeval.errors import some
from hubeval.notices import count
from hubeval.wording import labels
from hubeval.wording.templates import choice, detail, note, warning

_OUTPUT_TYPE_WORDS = {"pmf": "categorical", "cdf": "threshold"}


def forecasts_of_type(output_types: Sequence[str]) -> str:
    """Such as "quantile and categorical forecasts"."""
    return " and ".join(_OUTPUT_TYPE_WORDS.get(name, name) for name in output_types) + " forecasts"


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


@detail
def eval_sets_not_drawn(eval_sets: Sequence[str]) -> str:
    return f"Other evaluation sets: {'; '.join(eval_sets)}."


@note
def targets_outside_drawn_set(targets: Sequence[str], eval_set: str) -> str:
    return f"Left out {some(targets)}, with no scores in the evaluation set {eval_set}."


@note
def all_forecasts_drawn() -> tuple[str, str]:
    return "Over all the forecasts, not only those that the leaderboard ranks.", "For those: --eval-set main."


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
    where = "the picture" if n_facets == 1 else "one facet or more"
    hint = "--top N draws more." if min_coverage is None else "See --top and --min-coverage."
    return f"Left {count(len(models), 'model')} out of {where}: {some(models, 2)}.", hint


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
def facet_not_recalibrated(facet: str) -> str:
    return f"Left out {facet}, which has no recalibrated forecasts."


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
def single_shares_drawn() -> tuple[str, str]:
    return "Each share is scored by itself.", "The leaderboard scores them together: --metric brier_score."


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


@detail
def bar_shrunk() -> str:
    return "A bar with an arrow is too long, and is shrunk to fit."


@note
def drawn_ratios_inverted(metric: str) -> str:
    return f"A higher {metric} is better, so its ratios are inverted: below 1 still means better."


@warning
def drawn_levels_differ() -> tuple[str, str]:
    return "Forecasts differ in their number of quantiles, on which a WIS depends.", "See --where n_levels=N."


@warning
def drawn_pvalues_too_small() -> tuple[str, str]:
    return "These p-values assume independent forecasts, so they are too small.", "See --test block."


@note
def drawn_pairs_untested(facet: str, n_pairs: int) -> str:
    return f"{facet}: no p-value for {count(n_pairs, 'pair')}. The test needs scores that differ."


@note
def drawn_pairs_untested_by_blocks(facet: str, n_pairs: int, fewest_rounds: int, fewest_reaches: float) -> str:
    return (
        f"{facet}: no p-value for {count(n_pairs, 'pair')}. The test needs scores that differ, at least "
        f"{fewest_rounds} rounds, and at least {fewest_reaches:g} times as many as the forecasts look ahead."
    )
