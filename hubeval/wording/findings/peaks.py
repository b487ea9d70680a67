"""Findings about a season's peak, and about other truth that has no date."""

from collections.abc import Iterable, Sequence
from datetime import date

from hubeval.errors import some
from hubeval.notices import count
from hubeval.schema.findings import Finding
from hubeval.wording.templates import TEMPLATES, choice, detail, note, warning

# The codes of those that say why forecasts have no observation.
WHY_UNOBSERVED = (
    "peak_window_open",
    "peak_window_has_gaps",
    "rounds_outside_windows",
    "peak_has_no_truth",
    "peak_week_is_no_category",
    "season_not_understood",
    "season_is_one_of_two_years",
    "season_has_several_windows",
    "undated_truth_of_unknown_season",
    "undated_truth_of_other_season",
    "dated_truth_of_other_season",
    "several_dated_truths_in_season",
)
_TELL_SEASONS = "a column `season` in the forecasts and the truth, or `windows` under `peaks` in a layout file"


def merged(findings: Iterable[Finding]) -> list[Finding]:
    """Those that differ only in their `targets` are said once."""
    groups: dict[str, list[Finding]] = {}
    for finding in findings:
        groups.setdefault(str([finding.code, {**finding.values, "targets": None}]), []).append(finding)
    said = []
    for group in groups.values():
        targets = sorted({target for finding in group for target in finding.targets})
        said.append(TEMPLATES[group[0].code](**{**group[0].values, "targets": targets}))
    return said


# Peaks from a weekly series


@note
def peaks_derived(targets: Sequence[str], of: str, first: date, last: date, n_series: int, n_tied: int) -> str:
    sentence = (
        f"The truth of {some(targets)} is the peak of {of} from {first} to {last}, in "
        f"{count(n_series, 'series', 'series')}."
    )
    if n_tied:
        sentence += f" In {n_tied:,}, weeks tie, and each of them counts."
    return sentence


@note
def peak_window_open(targets: Sequence[str], of: str, first: date, last: date) -> str:
    return f"No truth yet for {some(targets)} from {first} to {last}: {of} has not been observed to the end."


@warning
def peak_window_has_gaps(
    targets: Sequence[str], of: str, first: date, last: date, n_series: int, example: Sequence[str], week: date
) -> tuple[str, str]:
    where = f" in {', '.join(example)}" if example else ""
    return (
        f"No truth for {some(targets)} from {first} to {last} in {count(n_series, 'series', 'series')}: {of} lacks "
        f"weeks that might be the peak, such as {week}{where}.",
        "Give those weeks with `hubeval ingest --truth FILE`, or shorten the window in the layout's `peaks`.",
    )


@warning
def rounds_outside_windows(targets: Sequence[str], rounds: Sequence[str]) -> tuple[str, str]:
    return (
        f"No truth for {some(targets)} in {count(len(rounds), 'round')} outside every season's window: "
        f"{some(rounds, 3)}.",
        "Add that season to `windows` in the layout's `peaks`.",
    )


@warning
def peak_has_no_truth(targets: Sequence[str]) -> tuple[str, str]:
    return (
        f"No forecast of {some(targets)} has an observation.",
        "To derive a peak from a weekly target, give `ingest --layout FILE` a file with `peaks: [{of: WEEKLY TARGET, "
        "size: TARGET, week: TARGET, windows: [[FIRST WEEK, LAST WEEK]]}]`. Or give the peaks with --truth FILE.",
    )


@warning
def peak_week_is_no_category(targets: Sequence[str], weeks: Sequence[str], example: str) -> tuple[str, str]:
    return (
        f"The truth of {some(targets)} has {count(len(weeks), 'week')} that no forecast names: {some(weeks, 3)}. The "
        f"forecasts' weeks are like {example}.",
        "Write them so in the truth, and check the day of the week.",
    )


# Truth without a date


@detail
def season_of_truth_matched(targets: Sequence[str], season: str, first_round: date, last_round: date) -> str:
    return f"The truth of {some(targets)} for {season} scores the rounds from {first_round} to {last_round}."


@choice
def season_of_rounds_inferred(
    targets: Sequence[str], season: str, first_round: date, last_round: date
) -> tuple[str, str]:
    return f"The season {season} of {some(targets)} is taken to be {_rounds(first_round, last_round)}.", _TELL_SEASONS


@warning
def season_may_be_another(targets: Sequence[str], season: str, first_round: date, last_round: date) -> tuple[str, str]:
    return (
        f"The truth of {some(targets)} for the season {season} scores {_rounds(first_round, last_round)}, which may be "
        "of another season.",
        f"To settle it, give {_TELL_SEASONS}.",
    )


@warning
def seasons_cut_in_august(targets: Sequence[str], first_rounds: Sequence[date]) -> tuple[str, str]:
    return (
        f"The rounds of {some(targets)} have no off-season, so a new season is taken to begin on 1 August, with "
        f"{some(first_rounds, 3)}. If it begins in another month, some rounds are scored against the wrong season.",
        f"To settle it, give {_TELL_SEASONS}.",
    )


def _rounds(first: date, last: date) -> str:
    return f"the round of {first}" if first == last else f"the rounds from {first} to {last}"


@warning
def season_not_understood(targets: Sequence[str], season: str) -> tuple[str, str]:
    return (
        f"The truth of {some(targets)} for the season {season!r} is not used, because that names no year or winter.",
        "Write it like 2024/25, or 2024.",
    )


@warning
def season_is_one_of_two_years(targets: Sequence[str], season: str) -> tuple[str, str]:
    year = int(season)
    return (
        f"The truth of {some(targets)} for the season {season} is not used, because the rounds' season may lie "
        "in two years.",
        f"Write {year - 1}/{year} or {year}/{year + 1}, or give the forecasts the same column `season`.",
    )


@warning
def season_has_several_windows(targets: Sequence[str], season: str, n_windows: int) -> tuple[str, str]:
    return (
        f"The truth of {some(targets)} for the season {season} is not used, because that has {n_windows} windows.",
        "Give it by forecast_date, or leave it to be derived.",
    )


@note
def undated_truth_placed(targets: Sequence[str], seasons: Sequence[str]) -> tuple[str, str]:
    return (
        f"The truth of {some(targets)} has no date, and is taken to be of {some(seasons)}.",
        "If it is not, add a column `season` to its file.",
    )


@warning
def undated_truth_of_unknown_season(targets: Sequence[str], seasons: Sequence[str]) -> tuple[str, str]:
    return (
        f"The truth of {some(targets)} is not used: it has no date, and the forecasts are of {some(seasons)}.",
        "Add a column `season` to its file, with values such as 2024/25.",
    )


@warning
def undated_truth_of_other_season(targets: Sequence[str], week: date) -> str:
    return (
        f"The truth of {some(targets)} is not used: its peak, in the week of {week}, is of no season that is forecast."
    )


@warning
def undated_truth_of_long_season(targets: Sequence[str], first_round: date, last_round: date) -> tuple[str, str]:
    return (
        f"The truth of {some(targets)} has no date, and scores {_rounds(first_round, last_round)}, which may be of two "
        "seasons.",
        f"To settle it, give {_TELL_SEASONS}.",
    )


# Truth with a date, for forecasts that have no end date


@choice
def dated_truth_placed(targets: Sequence[str], example: date, first_round: date, last_round: date) -> tuple[str, str]:
    return (
        f"The truth of {some(targets)} in the season of {example} scores {_rounds(first_round, last_round)}.",
        _TELL_SEASONS,
    )


@warning
def dated_truth_of_other_season(targets: Sequence[str], days: Sequence[str]) -> tuple[str, str]:
    return (
        f"The truth of {some(targets)} is not used on {count(len(days), 'date')} of no season that is forecast: "
        f"{some(days, 3)}.",
        "If it is of such a season, replace its date with a column `season`.",
    )


@warning
def several_dated_truths_in_season(targets: Sequence[str], seasons: Sequence[str], n_cases: int) -> tuple[str, str]:
    return (
        f"The truth of {some(targets)} is not used where a series has different values within one season: "
        f"{count(n_cases, 'time')}, in {some(seasons, 3)}.",
        "Keep one value for each season, or give it by forecast_date.",
    )


# Rankings


@warning
def weeks_before_peak_in_hindsight() -> str:
    return (
        "When the peak came is known only in hindsight. A ranking of the forecasts before it favours a model that "
        "always expects a later peak."
    )


@note
def targets_without_peak_week(targets: Sequence[str]) -> str:
    return f"Left out {some(targets, 3)}: only a peak whose week is known has weeks_before_peak."


@note
def one_peak_for_all_rounds() -> str:
    return (
        "All rounds of a season forecast the same peak, so they are not separate evidence. The intervals are too "
        "narrow, and a difference that is clear here may not hold in another season."
    )


@note
def ranked_before_peak() -> str:
    return (
        "Forecasts of a peak that were made before its week are ranked apart from the later ones. That choice is made "
        "in hindsight, and favours a model that always expects a later peak."
    )


@note
def forecasts_around_peak(target: str, n_before: int, n_after: int, n_unknown: int) -> str:
    sentence = (
        f"Of the scored forecasts of {target}, {n_before:,} were made before the peak's week, and {n_after:,} in it or "
        "later."
    )
    if n_unknown:
        sentence += f" For {n_unknown:,}, that week is not known."
    return sentence
