"""What `score` did, and why some forecasts lack scores."""

from collections.abc import Sequence

from hubeval.notices import count
from hubeval.wording.templates import note, warning


@note
def forecasts_scored(n_scored: int, n_up_to_date: int, scales: Sequence[str]) -> str:
    """The counts hold for each of the scales."""
    if len(scales) == 1:
        where = f"on the {scales[0]} scale"
    else:
        where = f"on the {', '.join(scales[:-1])} and {scales[-1]} scales"
    if not n_up_to_date:
        return f"Scored {count(n_scored, 'forecast')} {where}."
    if not n_scored:
        return f"The scores of {count(n_up_to_date, 'forecast')} are up to date {where}."
    return (
        f"Scored {count(n_scored, 'forecast')} {where}; {count(n_up_to_date, 'other was', 'others were')} up to date."
    )


@note
def joint_forecasts_scored(n_forecasts: int) -> str:
    return f"Scored {count(n_forecasts, 'joint forecast')}."


@note
def not_scored_yet(n_forecasts: int) -> str:
    return f"{count(n_forecasts, 'forecast has', 'forecasts have')} no observation yet."


@warning
def frame_forecasts_unobserved(n_forecasts: int) -> str:
    return f"Excluded {count(n_forecasts, 'forecast')} with no observation."


@warning
def no_score_for_negative(n_forecasts: int, scale: str) -> str:
    return f"No score on the {scale} scale for {count(n_forecasts, 'forecast')} with a negative value or observation."


@warning
def no_score_for_zero(n_forecasts: int, scale: str) -> tuple[str, str]:
    return (
        f"No score on the {scale} scale for {count(n_forecasts, 'forecast')} with a value or observation of 0.",
        "Give an --offset above 0.",
    )


@warning
def no_score_without_population(n_forecasts: int, scale: str) -> str:
    return f"No score on the {scale} scale for {count(n_forecasts, 'forecast')} whose location has no known population."


@warning
def wis_not_decomposed(n_forecasts: int) -> str:
    return (
        f"The WIS is not split into its three components for {count(n_forecasts, 'forecast')} "
        "with an unpaired quantile level."
    )


@warning
def observed_category_unlisted(n_forecasts: int) -> str:
    return f"The observation is not one of the categories of {count(n_forecasts, 'forecast')}. Check its spelling."


@warning
def infinite_log_score(n_forecasts: int) -> str:
    return f"The log score is infinite for {count(n_forecasts, 'forecast')} that gave the observation no probability."


@warning
def no_joint_score(n_forecasts: int) -> str:
    return (
        f"No joint score for {count(n_forecasts, 'forecast')} whose group lacks an observation "
        "or does not share its sample ids."
    )


@warning
def no_score_for_partial_composition(n_forecasts: int) -> str:
    return (
        f"No score for {count(n_forecasts, 'forecast')} of a composition with a member missing, "
        "or with sample ids that differ between members."
    )
