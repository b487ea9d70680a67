"""When a model can be trusted. `scaled` says whether its skill is against the baseline, or the average model."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from hubeval.compare.verdicts import BETTER, UNCLEAR, WORSE, Comparison
from hubeval.notices import count
from hubeval.wording import labels
from hubeval.wording.templates import note

_PHASES = {"rising": "on the way up", "peak": "at the peak", "falling": "on the way down", "low": "between waves"}


class Situation(NamedTuple):
    """A model's results in one trend or phase."""

    label: str
    skill: float | None
    coverage: float | None


def _reference(scaled: bool) -> str:
    return "the baseline" if scaled else "the average model"


@note
def is_the_baseline(model: str) -> str:
    return f"{model} is the baseline, so its skill is always 1."


@note
def skill_by_horizon(
    model: str,
    by_horizon: Mapping[int, Comparison],
    scaled: bool,
    step: str | None,
    other_scale: str | None,
    verdicts_beside: Mapping[int, str | None],
) -> str:
    """The horizons are in order."""
    verdicts = {horizon: comparison.verdict for horizon, comparison in by_horizon.items()}
    first = min(by_horizon)
    last = max(by_horizon)
    errors = f"{labels.error_against(by_horizon[first].skill, _reference(scaled))} at horizon {first}"
    if last != first:
        errors += f", and {labels.error_against(by_horizon[last].skill)} at horizon {last}"
    if not any(verdicts.values()):
        return f"{model} had {errors}."
    sentences = [f"{model} {_how_far(verdicts, step)}."]
    if worse := _horizons_with(verdicts, WORSE):
        sentences.append(f"It did clearly worse at {_horizons(worse)}.")
    if unjudged := _horizons_with(verdicts, None):
        sentences.append(f"There are too few forecasts to judge {_horizons(unjudged)}.")
    sentences.append(f"It had {errors}.")
    if any(verdicts_beside.values()) and _horizons_with(verdicts_beside, BETTER) != _horizons_with(verdicts, BETTER):
        sentences.append(f"On the {other_scale} scale it {_how_far(verdicts_beside, step)}.")
    return " ".join(sentences)


def _how_far(verdicts: Mapping[int, str | None], step: str | None) -> str:
    """It says nothing of a horizon that has no verdict."""
    better = _horizons_with(verdicts, BETTER)
    horizons = list(verdicts)
    if not all(verdicts.values()):
        if better:
            return f"clearly beat the baseline at {_horizons(better)}"
        judged = [horizon for horizon in horizons if verdicts[horizon]]
        return f"did not clearly beat the baseline at {_horizons(judged)}"
    if not better:
        return "did not clearly beat the baseline at any horizon"
    reach = f"up to {count(better[-1], step)} ahead" if step and better[-1] > 0 else f"up to horizon {better[-1]}"
    if len(better) > 1 and better == horizons:
        return f"clearly beat the baseline at every horizon, {reach}"
    if len(better) > 1 and better == horizons[: len(better)]:
        return f"clearly beat the baseline {reach}, but no further"
    only = "" if better == horizons else "only "
    return f"clearly beat the baseline {only}at {_horizons(better)}"


def _horizons_with(verdicts: Mapping[int, str | None], outcome: str | None) -> list[int]:
    return [horizon for horizon, verdict in verdicts.items() if verdict == outcome]


def _horizons(horizons: Sequence[int]) -> str:
    if len(horizons) == 1:
        return f"horizon {horizons[0]}"
    if len(horizons) > 2 and horizons[-1] - horizons[0] == len(horizons) - 1:
        return f"horizons {horizons[0]} to {horizons[-1]}"
    return f"horizons {labels.listed(horizons)}"


@note
def results_by_situation(
    model: str, column: str, situations: Sequence[Situation], percent: int | None, scaled: bool
) -> str:
    """`column` is trend or phase, and `percent` the central interval whose coverage is given."""
    sentences = []
    covered = {situation.label: situation.coverage for situation in situations if situation.coverage is not None}
    if covered:
        shares = [labels.percent(share) for share in covered.values()]
        shares[0] += " of the observations"
        sentences.append(f"The {percent}% intervals of {model} held {_when(column, list(covered), shares)}.")
    skills = {situation.label: situation.skill for situation in situations if situation.skill is not None}
    if skills:
        extremes = list(dict.fromkeys([min(skills, key=skills.__getitem__), max(skills, key=skills.__getitem__)]))
        errors = [labels.error_against(skills[extremes[0]], _reference(scaled))]
        errors += [labels.error_against(skills[label]) for label in extremes[1:]]
        subject = "It" if covered else model
        sentences.append(f"{subject} had {_when(column, extremes, errors)}.")
    return " ".join(sentences)


def _when(column: str, situations: Sequence[str], figures: Sequence[str]) -> str:
    """Each figure with its trend or phase."""
    if column == "phase":
        whens = [_PHASES[label] for label in situations]
    else:
        first, *others = situations
        whens = [f"when the trend was {first}", *(f"when it was {label}" for label in others)]
    return labels.listed([f"{figure} {when}" for figure, when in zip(figures, whens, strict=True)])


@note
def places_served_worst(model: str, worst: Sequence[tuple[str, float]], median: float, scaled: bool) -> str:
    """`worst` has each location's name and skill."""
    (name, skill), *others = worst
    text = f"{model} served {name} worst, with {labels.error_against(skill, _reference(scaled))}"
    if others:
        text += f", then {labels.listed([f'{name} ({labels.error_against(skill)})' for name, skill in others])}"
    return f"{text}. In the median location it had {labels.error_against(median)}."


@note
def no_earlier_season(model: str, season: str) -> str:
    return f"These forecasts of {model} are all of {season}, so there is no earlier season to compare with."


@note
def season_against_last(
    model: str, season: str, skill: float, earlier: str, earlier_skill: float, verdict: str | None, scaled: bool
) -> str:
    figures = (
        f"{labels.error_against(skill, _reference(scaled))} in {season}, against "
        f"{labels.error_against(earlier_skill)} in {earlier}"
    )
    if verdict is None:
        return f"{model} had {figures}. There is no interval to tell whether that is chance."
    if verdict == UNCLEAR:
        return f"{model} did not do clearly better or worse in {season} than in {earlier}. It had {figures}."
    return f"{model} did clearly {verdict} in {season} than in {earlier}. It had {figures}."
