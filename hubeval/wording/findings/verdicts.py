"""The sentences that answer a leaderboard's questions, on a terminal, in the report and in Python.

They are made to be quoted. So a skill is given in per cent, and a score is called an error.
"""

import math
from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple

from hubeval.compare.verdicts import BETTER, WORSE, Comparison
from hubeval.errors import some
from hubeval.notices import count
from hubeval.wording import labels
from hubeval.wording.findings.rankings import ROUNDS_NEEDED
from hubeval.wording.templates import note

# So many models are named in a sentence.
NAMED = 3
_ROLES = {"baseline": "the baseline", "ensemble": "the ensemble"}
_CORRECTIONS = {"holm": " after Holm's correction", "bh": " after Benjamini and Hochberg's correction", "none": ""}
_OUTCOMES: dict[str | None, str] = {BETTER: "beat", WORSE: "did worse than"}


class Wins(NamedTuple):
    rounds_won: int | None
    rounds_compared: int | None
    locations_won: int | None
    locations_compared: int | None


class Place(NamedTuple):
    """A model's rank among the regular ones, or the rank that it would take."""

    rank: int | None
    n_regular: int
    status: str
    share: float
    is_infinite: bool = False


class Beaten(NamedTuple):
    """The other regular models' verdicts against one reference."""

    role: str
    reference: str
    better: Sequence[str]
    n_worse: int
    # How many have a verdict, and how many have too few rounds for one.
    n_judged: int
    n_unjudged: int
    # How many are better on the other scale.
    n_better_beside: int | None


class Width(StrEnum):
    NARROW = "too narrow"
    RIGHT = "about right"
    WIDE = "too wide"


class IntervalCoverage(NamedTuple):
    # By central interval in per cent, the share of the observations in it. Of several models, their median.
    held: Mapping[int, float]
    width: Width | None
    n_models: int


@note
def ensemble_against_baseline(
    model: str, by_scale: Mapping[str, Comparison], level: float | None, test: str | None, wins: Wins, place: Place
) -> str:
    return _against_baseline(f"the hub's ensemble ({model})", by_scale, level, test, wins, place)


@note
def lone_model_against_baseline(
    model: str, by_scale: Mapping[str, Comparison], level: float | None, test: str | None, wins: Wins
) -> str:
    return _against_baseline(f"the model {model}", by_scale, level, test, wins, place=None)


def _against_baseline(
    name: str,
    by_scale: Mapping[str, Comparison],
    level: float | None,
    test: str | None,
    wins: Wins,
    place: Place | None,
) -> str:
    """The first of `by_scale` is the scale that ranks, and `wins` and `place` are on it. A clear result goes first."""
    if test and test != "none":
        name = f"by the {test} test, {name}"
    name = _capitalised(name)
    (scale, ranked), *others = by_scale.items()
    record = _record(wins, place)
    if not others:
        return _joined(_outcome(name, ranked, level, wins), record)
    other_scale, other = others[0]
    if ranked.verdict == other.verdict:
        beside = f"On the {other_scale} scale its error was {labels.change_with_interval(other)}."
        return _joined(_outcome(name, ranked, level, wins), record, beside)
    if ranked.is_clear or not other.is_clear:
        return _joined(_outcome(name, ranked, level, wins, scale), record, _on_other_scale(other_scale, other))
    record = _record(wins, place, "There it")
    return _joined(_outcome(name, other, level, wins, other_scale), _on_other_scale(scale, ranked), record)


def _outcome(name: str, comparison: Comparison, level: float | None, wins: Wins, scale: str | None = None) -> str:
    where = f" on the {scale} scale" if scale else ""
    figures = labels.change_with_interval(comparison, level)
    if comparison.is_clear:
        return f"{name} {_OUTCOMES[comparison.verdict]} the baseline{where}: its error was {figures}."
    if comparison.verdict:
        return f"{name} was not clearly better or worse than the baseline{where}: its error was {figures}."
    text = f"{name} had {labels.error_against(comparison.skill, 'the baseline')}{where}"
    if comparison.lower is None:
        lacks_rounds = wins.rounds_compared is not None and 0 < comparison.skill < math.inf
        return f"{text}, but has too few rounds for an interval." if lacks_rounds else f"{text}."
    interval = labels.change_interval(comparison, level)
    return f"{text} ({interval})." if interval else f"{text}."


def _on_other_scale(scale: str, comparison: Comparison) -> str:
    figures = labels.change_with_interval(comparison)
    if comparison.is_clear:
        return f"On the {scale} scale it {_OUTCOMES[comparison.verdict]} the baseline: its error was {figures}."
    return f"On the {scale} scale the difference is not clear: {figures}."


def _record(wins: Wins, place: Place | None, subject: str = "It") -> str:
    won = []
    if wins.rounds_compared and wins.rounds_compared > 1:
        won.append(_out_of(wins.rounds_won or 0, wins.rounds_compared, "rounds"))
    if wins.locations_compared and wins.locations_compared > 1:
        won.append(_out_of(wins.locations_won or 0, wins.locations_compared, "locations"))
    clauses = [f"won {' and '.join(won)}"] if won else []
    if place and (rank := _rank(place)):
        clauses.append(rank)
    return f"{subject} {', and '.join(clauses)}." if clauses else ""


def _out_of(n_won: int, n_compared: int, noun: str) -> str:
    if n_won == n_compared:
        return f"both {noun}" if n_won == 2 else f"all {n_won:,} {noun}"
    if not n_won:
        return f"none of {n_compared:,} {noun}"
    return f"{n_won:,} of {n_compared:,} {noun}"


def _rank(place: Place) -> str:
    if place.rank is None or place.n_regular < 2:
        return ""
    rank = labels.ordinal(place.rank)
    if place.status == "regular":
        return f"ranked {rank} of {place.n_regular:,} models"
    if place.status == "derived":
        return f"would rank {rank}"
    if place.is_infinite:
        return "has no rank"
    return f"would rank {rank}, but is provisional, with {labels.percent(place.share)} of the forecasts"


def _joined(*sentences: str) -> str:
    return " ".join(sentence for sentence in sentences if sentence)


def _named(models: Sequence[str]) -> str:
    return labels.listed(models) if len(models) <= NAMED else some(models, NAMED)


def _capitalised(text: str) -> str:
    return text[0].upper() + text[1:]


@note
def no_hub_ensemble(ensemble: str | None, baseline: str) -> str:
    """`ensemble` is the hub's, if it has one that cannot be compared here."""
    text = f"Errors are compared with those of the baseline ({baseline})."
    if ensemble == baseline:
        return f"The hub's ensemble ({ensemble}) is the baseline here, so errors are compared with its errors."
    if ensemble:
        return f"The hub's ensemble ({ensemble}) cannot be compared here. {text}"
    return f"There is no hub ensemble among these models. {text}"


@note
def no_baseline_or_ensemble(baseline: str | None, ensemble: str | None) -> str:
    """They are given where the hub has them, but they cannot be compared here."""
    text = "so errors are compared with the average model's."
    if not baseline and not ensemble:
        return f"There is no baseline and no hub ensemble among these models, {text}"
    if not ensemble:
        return f"There is no hub ensemble, and the baseline ({baseline}) cannot be compared here, {text}"
    if not baseline:
        return f"There is no baseline, and the hub's ensemble ({ensemble}) cannot be compared here, {text}"
    return f"Neither the baseline ({baseline}) nor the hub's ensemble ({ensemble}) can be compared here, {text}"


@note
def ensemble_without_baseline(model: str, baseline: str | None, skill: float, place: Place) -> str:
    missing = f"The baseline ({baseline}) cannot be compared here." if baseline else "There is no baseline."
    text = f"{missing} The hub's ensemble ({model}) had {labels.error_against(skill, 'the average model')}"
    rank = _rank(place)
    return f"{text}, and {rank}." if rank else f"{text}."


@note
def one_regular_model(model: str, n_models: int) -> str:
    if n_models == 1:
        return f"There is a single model, {model}, so it has nothing to be compared with."
    return f"Only one model is regular, {model}, so it ranks first without a rival."


@note
def no_regular_model(min_share: float) -> str:
    return f"No model made {labels.percent(min_share)} of these forecasts, so none is ranked."


@note
def intervals_not_worked_out() -> str:
    return "The page has no intervals for this choice, so this order may be chance. The command below gives any."


@note
def no_leader() -> str:
    return "No model leads: the regular models share no forecast."


@note
def leader(
    models: Sequence[str],
    role: str | None,
    skill: float,
    scaled: bool,
    is_clear: bool | None,
    too_few_rounds: bool,
    margin: float,
    close: Sequence[str],
    runner_up: tuple[str, float] | None,
) -> str:
    """`close` are the others within `margin` of the lead. `runner_up` is the next, with its skill over the leader's."""
    error = labels.error_against(skill, "the baseline" if scaled else "the average model")
    if len(models) > 1:
        lead = f"{_named(models)} share the lead, with {error}."
    else:
        lead = _who_leads(models[0], role, error) + _how_clear(is_clear, too_few_rounds)
    if close:
        verb = "is" if len(close) == 1 else "are"
        others = count(len(close), "other model")
        return f"{lead} {others} {verb} within {labels.percent(margin)} of the lead: {_named(close)}."
    if runner_up:
        model, ratio = runner_up
        behind = f"{model} is next, with {labels.error_against(ratio)}"
        if labels.percent(ratio - 1) == labels.percent(margin):
            behind = f"{model} is next, and just outside"
        return f"{lead} No other model is within {labels.percent(margin)}: {behind}."
    return lead


def _who_leads(model: str, role: str | None, error: str) -> str:
    """The first sentence has the ensemble's figures."""
    if role == "baseline":
        return f"The baseline ({model}) leads"
    return "The ensemble leads" if role == "ensemble" else f"{model} leads, with {error}"


def _how_clear(is_clear: bool | None, too_few_rounds: bool) -> str:
    """The end of a sentence."""
    if is_clear is not None:
        return ", and the lead is clear." if is_clear else ", but the lead is not clear."
    return ", but there are too few rounds to tell whether the lead is clear." if too_few_rounds else "."


@note
def models_that_beat(beaten: Sequence[Beaten], other_scale: str | None, level: float | None, test: str | None) -> str:
    """Where a `test` decides, the number that chance would give is not known."""
    first, *others = beaten
    clauses = [f"{_how_many(first)} clearly beat {_reference(first)}{_aside(first, other_scale)}"]
    for counts in others:
        number = _how_many(counts) if counts.n_judged != first.n_judged else str(len(counts.better) or "none")
        clauses.append(f"{number} clearly beat {_reference(counts)}{_aside(counts, other_scale)}")
    text = ", ".join(clauses[:-1]) + f", and {clauses[-1]}" if others else clauses[0]
    if test or level is None:
        sentences = [f"By the {test} test, {text}."]
    else:
        by_chance = first.n_judged * (1 - level) / 2
        number = f"{by_chance:.0f}" if by_chance >= 0.95 else f"{by_chance:.2g}"
        sentences = [f"{_capitalised(text)}; chance alone would give about {number}."]
    if first.n_worse:
        sentences.append(f"{count(first.n_worse, 'model')} did clearly worse than {_reference(first)}.")
    if first.n_unjudged:
        verb = "has" if first.n_unjudged == 1 else "have"
        sentences.append(f"{first.n_unjudged:,} more {verb} too few rounds to judge.")
    return " ".join(sentences)


def _how_many(counts: Beaten) -> str:
    if counts.n_judged == 1:
        return "1 model" if counts.better else "no model"
    return f"{len(counts.better) or 'none'} of {count(counts.n_judged, 'model')}"


def _reference(counts: Beaten) -> str:
    return _ROLES.get(counts.role, counts.reference)


def _aside(counts: Beaten, other_scale: str | None) -> str:
    if counts.n_better_beside in (None, len(counts.better)):
        return ""
    return f" ({counts.n_better_beside or 'none'} on the {other_scale} scale)"


@note
def order_may_be_chance(n_rounds: int) -> str:
    rounds = count(n_rounds, "round") if n_rounds else "no forecast dates"
    return f"With {rounds}, this order may be chance. Intervals need {ROUNDS_NEEDED}."


@note
def interval_coverage(ensemble: IntervalCoverage | None, others: IntervalCoverage | None) -> str:
    """`others` are the regular models but the baseline and the ensemble."""
    sentences = []
    if ensemble:
        sentences.append(_coverage("The ensemble's", ensemble, in_full=True))
    if others:
        whose = "The other model's"
        if others.n_models > 1:
            whose = "The typical other model's" if ensemble else "The typical model's"
        elif not ensemble:
            whose = "The model's"
        in_full = not ensemble or ensemble.held.keys() != others.held.keys()
        sentences.append(_coverage(whose, others, in_full))
    return " ".join(sentences)


def _coverage(whose: str, coverage: IntervalCoverage, in_full: bool) -> str:
    ranges = " and ".join(f"{percent}%" for percent in coverage.held)
    shares = " and ".join(labels.percent(share) for share in coverage.held.values())
    if not coverage.width:
        return f"{whose} {ranges} intervals held {shares} of the observations."
    if not in_full:
        return f"{whose} were {coverage.width} ({shares})."
    held = f"its {ranges} intervals held {shares} of the observations"
    return f"{whose} prediction intervals were {coverage.width}: {held}."


@note
def how_judged(level: float | None) -> str:
    return (
        f"A difference is clear if the {labels.level(level)} interval of the ratio of two skills excludes 1. Models "
        "that cannot be told apart need not be equal."
    )


@note
def how_tested(test: str, adjust: str, alpha: float) -> str:
    text = f"A difference is clear if p ≤ {alpha:g} in the {test} test{_CORRECTIONS[adjust]}"
    if test in ("wilcoxon", "permutation"):
        text += ", which finds too many differences"
    return f"{text}. So a verdict can differ from the interval beside it."


@note
def verdicts_from_test(test: str) -> tuple[str, str]:
    return (
        f"The verdicts come from the {test} test, and may contradict the intervals.",
        "To read them off the intervals, leave out --test and --adjust, or those two lines of the config.",
    )
