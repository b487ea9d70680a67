"""Findings about the columns `trend` and `phase`, and those that come from the models' metadata."""

from collections.abc import Mapping, Sequence

from hubeval.errors import some
from hubeval.notices import count
from hubeval.wording.templates import detail, note, warning

WHY_UNKNOWN = {
    "composition": "shares of a whole",
    "categories": "categories, not numbers",
    "cumulative": "cumulative counts, which never fall",
    "no_end_dates": "no end dates",
    "no_peak": "no peak whose week is known",
    "no_forecast_dates": "no forecast dates",
    "no_truth": "no numbers with dates in the truth",
    "no_recent_weeks": "no round knew four weeks in a row with a value of 0 or more",
    "no_weeks_around": "too few weeks in a row have a value of 0 or more",
}


def why_unknown(reasons: Mapping[str, str]) -> str:
    """`reasons` has a key of `WHY_UNKNOWN` for each target."""
    targets_by_reason: dict[str, list[str]] = {}
    for target, reason in reasons.items():
        targets_by_reason.setdefault(reason, []).append(target)
    return "; ".join(f"{some(targets, 3)} ({WHY_UNKNOWN[reason]})" for reason, targets in targets_by_reason.items())


# Trend and phase


@detail
def trend_as_known() -> str:
    return "Each trend is from the truth as it was known at the forecast's deadline."


@note
def trend_from_revised_truth(targets: Sequence[str]) -> tuple[str, str]:
    return (
        f"The trend of {some(targets, 3)} is from today's revised truth, up to each deadline, because it has no "
        "versions. Forecasters may have seen another trend.",
        "If the truth is in git, run `hubeval ingest --truth-history`.",
    )


@note
def trend_partly_from_revised_truth(targets: Sequence[str]) -> str:
    return (
        f"In the rounds that no version covers, the trend of {some(targets, 3)} is from today's revised truth, up to "
        "each deadline. Forecasters may have seen another trend."
    )


@warning
def phase_in_hindsight() -> str:
    return (
        "A phase is known only in hindsight. It describes, but a ranking by phase rewards the wrong forecasts (the "
        "forecaster's dilemma, Lerch et al. 2017). Trend is fit to rank by."
    )


@note
def targets_without_labels(column: str, reasons: Mapping[str, str]) -> str:
    return f"The {column} is unknown for {why_unknown(reasons)}."


# Metadata


@detail
def column_from_metadata(column: str) -> str:
    return f"The column {column} is from the models' metadata."


@note
def flag_from_latest_metadata(column: str) -> str:
    return f"The column {column} is from the models' latest metadata, which may have changed since earlier rounds."


@note
def team_from_model_name(models: Sequence[str]) -> str:
    return (
        f"No metadata names the team of {count(len(models), 'model')}, so it is taken from the model's name, before "
        f"the hyphen: {some(models, 3)}."
    )


@note
def models_without_value(column: str, models: Sequence[str]) -> str:
    return f"The column {column} is empty for {count(len(models), 'model')}: {some(models, 3)}."


@note
def team_has_several_names(abbreviations: Sequence[str]) -> tuple[str, str]:
    return (
        f"The models of {some(abbreviations, 5)} give different team names, and so count as different teams.",
        "The column team_abbr keeps them together.",
    )
