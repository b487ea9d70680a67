"""Findings about choosing forecasts and their scores, and about summarising them."""

from collections.abc import Mapping, Sequence
from datetime import date

from hubeval.errors import some
from hubeval.notices import count
from hubeval.wording.staleness import BECAUSE
from hubeval.wording.templates import choice, detail, note, warning

# Choosing forecasts


@choice
def main_output_type_used(output_type: str, others: Sequence[str]) -> tuple[str, str]:
    return f"Using {output_type} forecasts, not {some(others, 8)}.", f"--where output_type={others[0]}"


@note
def models_lack_output_type(output_type: str, models: Sequence[str]) -> str:
    return f"Excluded {count(len(models), 'model')} with no {output_type} forecasts: {some(models, 3)}."


@choice
def default_scenario_used(scenario: str, others: Sequence[str]) -> tuple[str, str]:
    return f"Using only the scenario '{scenario}', not {some(others)}.", "--where scenario_id=NAME"


@detail
def location_names_resolved(codes: Mapping[str, str]) -> str:
    """`codes` has the code of each name."""
    pairs = [f"{name} is {code}" for name, code in codes.items()]
    return f"Locations: {some(pairs, 10)}."


@warning
def condition_excludes_nothing(condition: str, column: str) -> str:
    return f"The condition {condition} excludes nothing: there is no such {column}."


@warning
def excluded_value_absent(condition: str, column: str, value: str) -> str:
    return f"The condition {condition} names {value!r}, but there is no such {column} to exclude."


@warning
def stale_models_excluded(models: Sequence[str], cause: str) -> tuple[str, str]:
    return (
        f"These derived models are stale and excluded, because {BECAUSE[cause]}: {some(models)}.",
        "Make them again (`hubeval status` shows the commands), or remove them with `hubeval remove`.",
    )


# Inferred columns


@choice
def seasons_inferred(seasons: Sequence[str], date_column: str) -> tuple[str, str]:
    option = f"--where '{date_column}>=DATE'"
    if len(seasons) == 1:
        return f"The rounds are taken as one season, {seasons[0]}.", option
    return f"The rounds are split into {len(seasons)} seasons, {seasons[0]} to {seasons[-1]}.", option


@detail
def season_dates(spans: Sequence[tuple[str, date, date]], has_off_seasons: bool) -> str:
    """`spans` has each season's name, first round and last round."""
    listed = some([f"{season} ({first} to {last})" for season, first, last in spans], 6)
    if len(spans) == 1:
        return f"The only season is {listed}."
    if has_off_seasons:
        return f"Seasons are inferred from the breaks between rounds: {listed}."
    return f"Seasons are taken as years, because the rounds have no off-season: {listed}."


@choice
def total_locations_inferred(locations: Sequence[str]) -> tuple[str, str]:
    if not locations:
        return "No location is a total of others, so all are regions.", "--where location=CODE"
    return f"Taken as a total of other locations: {some(locations, 8)}.", "--where location=CODE"


# Saved sets


@note
def set_saved(name: str, output_type: str, n_forecasts: int) -> tuple[str, str]:
    return f"Saved the set {name}: {count(n_forecasts, f'{output_type} forecast')}.", f"Use it with --set {name}."


@note
def set_size(
    target: str,
    n_models: int,
    n_locations: int | None = None,
    n_dates: int | None = None,
    n_horizons: int | None = None,
) -> str:
    """A number is None if the forecasts have no such column."""
    sizes = {"model": n_models, "location": n_locations, "date": n_dates, "horizon": n_horizons}
    listed = ", ".join(count(size, noun) for noun, size in sizes.items() if size is not None)
    return f"For {target}, the set has {listed}."


@warning
def set_lacks_targets(name: str, targets: Sequence[str]) -> str:
    return f"The set {name} holds no forecast of {some(targets)}, because none passes every step."


@note
def set_chosen_again(name: str, n_forecasts: int, n_before: int) -> str:
    return f"The set {name} was stale, and was chosen again: {count(n_forecasts, 'forecast')} ({n_before:,} before)."


@note
def derived_models_outside_set(models: Sequence[str]) -> str:
    return f"Excluded derived models that lack some of the set's forecasts: {some(models)}."


# How forecasts are scored


@choice
def stored_offset_used(offset: float) -> tuple[str, str]:
    return f"The log scale is log(x + {offset:g}), as last scored.", "--offset NUMBER"


@choice
def offset_large_for_shares(targets: Sequence[str]) -> tuple[str, str]:
    return f"The log offset is 1, which may be too large for the shares of {some(targets)}.", "--offset NUMBER"


@choice
def stored_threshold_used(metric: str, threshold: float) -> tuple[str, str]:
    return f"The threshold of {metric} is {threshold:g}, as last scored.", "--threshold X"


@note
def score_threshold(threshold: float) -> str:
    return f"The score's threshold is {threshold:g}."


@choice
def shares_scored_singly() -> tuple[str, str]:
    return "Each share is scored by itself, not as part of a composition.", "--metric brier_score or energy_score"


@note
def shares_scored_together(target: str, column: str) -> str:
    return f"The shares of {target} are scored together over {column}, one score for each location and date."


@choice
def samples_scored_jointly(columns: Sequence[str]) -> tuple[str, str]:
    return f"Samples are scored jointly across {some(columns)}, not singly.", "--metric crps"


@detail
def scores_computed_and_stored(scales: Sequence[str], n_forecasts: int) -> str:
    return f"Computed and stored missing or stale scores ({some(scales)}) for {count(n_forecasts, 'forecast')}."


@detail
def scores_computed_in_memory(scales: Sequence[str], n_forecasts: int) -> str:
    return (
        f"Computed scores ({some(scales)}) for {count(n_forecasts, 'forecast')}. "
        "They are not stored, because their settings differ from the store's."
    )


@note
def scores_could_not_be_stored(scales: Sequence[str], n_forecasts: int) -> str:
    return (
        f"Computed missing or stale scores ({some(scales)}) for {count(n_forecasts, 'forecast')}, "
        "but could not store them: the store is read-only, locked or full."
    )


# Forecasts that have no score


@warning
def unscored_forecasts_excluded(n_forecasts: int, metric: str | None, scales: Sequence[str], is_main: bool) -> str:
    """`metric` is None if they lack all of several."""
    return f"Excluded {count(n_forecasts, 'forecast')} with no {metric or 'score'}: {why_no_score(scales, is_main)}."


def why_no_score(scales: Sequence[str], is_main: bool) -> str:
    """The possible causes. The main metric of an output type is defined for every forecast on the natural scale."""
    causes = [f"a negative value has no {scale}" for scale in scales if scale in ("log", "sqrt")]
    if "per_100k" in scales:
        causes.append("the population is not known")
    if not is_main or not causes:
        causes.append("the score is not defined for the forecast")
    return ", or ".join(causes)


@warning
def forecasts_off_scale_excluded(n_forecasts: int) -> str:
    return f"Excluded {count(n_forecasts, 'forecast')} for which the scale is not defined."


@warning
def forecasts_without_median_excluded(n_forecasts: int) -> str:
    return f"Excluded {count(n_forecasts, 'quantile forecast')} with no median."


# Summaries


@note
def means_skip_undefined_scores(n_skipped: Mapping[str, int]) -> str:
    """`n_skipped` is by metric."""
    listed = ", ".join(f"{metric} {n_forecasts:,}" for metric, n_forecasts in n_skipped.items())
    return f"Some means use fewer than n forecasts. Skipped, because the score is not defined: {listed}."


@warning
def summary_mixes_targets(targets: Sequence[str], metric: str) -> tuple[str, str]:
    return (
        f"These groups mix targets ({some(targets, 3)}), whose scores may differ in units and size, "
        f"so one target can decide the {metric}.",
        "Add target_type to --by, or choose one with --where target_type=NAME.",
    )
