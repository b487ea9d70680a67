"""What may mislead in a leaderboard. These follow its verdict, and only where they apply."""

from collections.abc import Sequence
from datetime import date

from hubeval.errors import some
from hubeval.notices import count
from hubeval.wording import labels
from hubeval.wording.findings.verdicts import NAMED
from hubeval.wording.templates import note

_WEIGHING = {
    "log": "where all places and weeks count about the same",
    "natural": "where large places and peaks count most",
}


@note
def error_is_reciprocal(metric: str) -> str:
    name = labels.phrase(metric)
    return f"A higher {name} is better, so a model's error is taken to be 1 divided by its mean {name}."


@note
def scales_not_comparable(scale: str) -> str:
    return f"Not every model here is ranked on the {scale} scale too, so the two rankings cannot be compared."


@note
def scales_disagree_on_leader(
    scale: str, other_leader: str, margin: float, n_close: int, model: str, rank: int | None
) -> str:
    """`other_leader` leads on that scale, with `n_close` models near it. `model` leads on the scale that ranks."""
    text = f"The scales disagree: on the {scale} scale, {_WEIGHING[scale]}, {other_leader} leads"
    if n_close:
        text += f" with {count(n_close, 'model')} within {labels.percent(margin)} of it"
    if rank is None:
        return f"{text}."
    return f"{text}, and {model} is {labels.ordinal(rank)}."


@note
def scales_disagree_on_order(scale: str, model: str, rank: int, other_rank: int) -> str:
    """`model` is the one that moves furthest."""
    return (
        f"The scales agree on the leader, but not on the order: {model} is {labels.ordinal(rank)} here, and "
        f"{labels.ordinal(other_rank)} on the {scale} scale, {_WEIGHING[scale]}."
    )


@note
def location_decides(metric: str, location: str, weight: float, model: str, n_others: int) -> str:
    text = f"One location decides the lead: without {location} ({_weight(metric, weight)}), {model} would lead."
    if n_others == 1:
        text += " Leaving out 1 other location changes the lead too."
    elif n_others:
        text += f" Leaving out {n_others:,} other locations, one at a time, changes the lead too."
    return text


@note
def rounds_decide(metric: str, rounds: Sequence[date], weight: float, model: str) -> str:
    return f"Without {_heaviest(len(rounds))} ({some(rounds)}; {_weight(metric, weight)}), {model} would lead."


def _heaviest(n_rounds: int) -> str:
    return "the heaviest round" if n_rounds == 1 else f"the {n_rounds} heaviest rounds"


def _weight(metric: str, weight: float) -> str:
    return f"{labels.percent(weight)} of the total {labels.phrase(metric)}"


@note
def baseline_provisional(share: float) -> str:
    return f"The baseline is provisional, with {labels.percent(share)} of the forecasts."


@note
def unscored_on_scale(n_forecasts: int, metric: str) -> str:
    return f"Left out: {count(n_forecasts, 'forecast')} with no {labels.phrase(metric)} on this scale."


@note
def provisional_for_infinite_score(models: Sequence[str]) -> str:
    return f"A model with an infinite score is provisional: {some(models, NAMED)}."


@note
def huge_scores_decide(models: Sequence[str], scale: str) -> str:
    where = "the standardised rank" if scale == "log" else "the log scale and the standardised rank"
    return (
        f"A few huge scores decide the skill of {some(models, NAMED)}. They also favour the models that forecast the "
        f"same tasks, so check {where}."
    )


@note
def unusual_levels(n_forecasts: int, models: Sequence[str], usual: int) -> tuple[str, str]:
    verb = "lacks" if n_forecasts == 1 else "lack"
    which = f"{count(n_forecasts, 'forecast')} of {some(models, NAMED)}"
    return (
        f"A WIS depends on its levels, and {which} {verb} the usual {usual}.",
        f"To leave them out: --where n_levels={usual}.",
    )
