"""What hubeval chose for a target's evaluation plan: its baseline, offset, output type and evaluation sets."""

from collections.abc import Sequence
from datetime import date

from hubeval.errors import some
from hubeval.notices import count
from hubeval.wording import labels
from hubeval.wording.templates import choice, detail, note, warning

_FIRST_ROUND = "--where 'forecast_date>=DATE'"


@choice
def baseline_of_target(target: str, model: str) -> tuple[str, str]:
    return f"The baseline of {target} is {model}.", "--baseline MODEL"


@choice
def offset_of_share(target: str, offset: float) -> tuple[str, str]:
    return f"{target} is a share, so its log scale is log(x + {offset:g}).", "--offset NUMBER"


@choice
def output_type_ranked(target: str, output_type: str, models: Sequence[str]) -> tuple[str, str]:
    """`models` gave none of that type."""
    return (
        f"{target} is ranked by {output_type} forecasts, which {some(models, 2)} did not give.",
        "--where output_type=NAME",
    )


@choice
def hindcasts_excluded(target: str, n_forecasts: int, horizons: Sequence[int]) -> tuple[str, str]:
    return f"Excluded {count(n_forecasts, 'hindcast')} of {target} (horizon {some(horizons)}).", "--where horizon=LIST"


@choice
def nowcasts_ranked_apart(last_horizon: int) -> tuple[str, str]:
    return (
        f"Nowcasts (up to horizon {last_horizon}) and forecasts come from different models, so they are ranked apart.",
        "--eval-set NAME",
    )


@choice
def early_rounds_excluded(targets: Sequence[str], first: date, n_rounds: int, had_teams: bool) -> tuple[str, str]:
    """No `targets` are all."""
    who = "at most one team" if had_teams else "only the organisers' models"
    earlier = count(n_rounds, "earlier round")
    return f"The ranking{_of(targets)} begins on {first}. Excluded {earlier}, in which {who} forecast.", _FIRST_ROUND


@choice
def organisers_rounds_excluded(targets: Sequence[str], rounds: Sequence[date]) -> tuple[str, str]:
    which = f"{count(len(rounds), 'round')}{_of(targets)}"
    return f"Excluded {which} in which only the organisers' models forecast: {some(rounds, 3)}.", _FIRST_ROUND


def _of(targets: Sequence[str]) -> str:
    return f" of {some(targets)}" if targets else ""


@choice
def rounds_before_declared_first(first: date, n_rounds: int) -> tuple[str, str]:
    return (
        f"The hub's first round is declared to be {first}. Excluded {count(n_rounds, 'earlier round')}.",
        _FIRST_ROUND,
    )


@note
def target_before_first_round(target: str, first: str) -> tuple[str, str]:
    return (
        f"{target} is not ranked: it has no scores from the hub's declared first round, {first}, on.",
        "`--eval-set everything` has the earlier rounds.",
    )


@note
def models_without_row(targets: Sequence[str], eval_set: str, models: Sequence[str]) -> tuple[str, str]:
    subject = "1 model has" if len(models) == 1 else f"{len(models):,} models have"
    return (
        f'{subject} no score in the set "{eval_set}" of {some(targets)}, and so no row: {some(models, 10)}.',
        "`--eval-set everything` has every model.",
    )


@choice
def regular_share(share: float) -> tuple[str, str]:
    return f"Regular models have at least {labels.percent(share)} of a set's forecasts.", "--min-coverage SHARE"


@choice
def regular_share_lowered(target: str, share: float) -> tuple[str, str]:
    return (
        f"Regular models of {target} need only {labels.percent(share)} of the forecasts: half would leave too few.",
        "--min-coverage SHARE",
    )


@choice
def only_whole_population(column: str, group: str) -> tuple[str, str]:
    return f"The truth is not split by {column}, so only {group} is ranked.", f"--where {column}=VALUE"


@choice
def totals_ranked_apart(locations: Sequence[str]) -> tuple[str, str]:
    if len(locations) == 1:
        return f"{locations[0]} is a total of other locations, so it is ranked apart.", "--eval-set NAME"
    return f"{some(locations)} are totals of other locations, so they are ranked apart.", "--eval-set NAME"


@choice
def group_totals_ranked_apart(column: str, groups: Sequence[str]) -> tuple[str, str]:
    if len(groups) == 1:
        return f"{groups[0]} is a total of other values of {column}, so it is ranked apart.", "--eval-set NAME"
    return f"{some(groups)} are totals of other values of {column}, so they are ranked apart.", "--eval-set NAME"


@detail
def seasons_ranked_apart() -> str:
    return "The hub runs in seasons, so each is ranked apart."


@choice
def season_too_young(season: str, fewest_rounds: int) -> tuple[str, str]:
    return (
        f"{season} becomes the main season once several models have scores in {fewest_rounds} rounds.",
        "--eval-set NAME",
    )


@detail
def recent_set(n_rounds: int) -> str:
    return f"The recent set is the last {count(n_rounds, 'round')} with at least half the usual number of models."


@detail
def pooled_set() -> str:
    return "This set pools all forecasts, whatever their season, place and horizon."


@choice
def other_sets(names: Sequence[str]) -> tuple[str, str]:
    return f"Other evaluation sets: {'; '.join(names)}.", "--eval-set NAME"


@note
def sets_without_scores(names: Sequence[str]) -> str:
    return f"These evaluation sets have no scores, and are left out: {'; '.join(names)}."


@note
def target_not_in_sets(target: str, names: Sequence[str]) -> str:
    return f"{target} has no scores in {some(names) or 'any evaluation set'}."


@choice
def unscored_dates_kept() -> tuple[str, str]:
    return "The dates that the hub lists as not scored are kept.", "--exclude-unscored"


@warning
def n_last_counts_stored_rounds(names: Sequence[str]) -> str:
    return (
        "n_last counts the rounds that the store holds, because no hub-config/tasks.json can be read where the "
        f"forecasts came from. So a round without forecasts does not count in: {some(names, 3)}."
    )


@warning
def unknown_filter_values(file: str, line: int, key: str, values: Sequence[str]) -> str:
    return f"{file}, line {line}: the hub has no {key} {some(map(repr, values))}. Check the spelling."
