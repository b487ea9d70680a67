"""What a leaderboard shows, and how firm that is. These stand under its table, on a terminal and in the report."""

from collections.abc import Sequence
from datetime import date

from hubeval.errors import some
from hubeval.notices import count
from hubeval.wording import labels
from hubeval.wording.findings.rankings import ROUNDS_NEEDED
from hubeval.wording.templates import note

# So many models are named in a sentence.
NAMED = 3
_ROLES = {"baseline": "the baseline", "ensemble": "the hub's ensemble"}
_CORRECTIONS = {"holm": " after Holm's correction", "bh": " after Benjamini and Hochberg's correction", "none": ""}


@note
def one_regular_model(model: str, n_models: int) -> str:
    if n_models == 1:
        return f"There is a single model, {model}, so there is no ranking."
    return f"Only one model is regular, {model}, so there is no ranking."


@note
def no_leader() -> str:
    return "No model leads: the regular models share no forecast."


@note
def baseline_leads(models: Sequence[str]) -> str:
    return f"{_who_leads(models)}: no regular model does better than the baseline."


@note
def leader(
    models: Sequence[str], skill: float, scaled: bool, level: float | None, lower: float | None, upper: float | None
) -> str:
    figures = labels.ratio(skill)
    if lower is not None:
        figures += f" ({labels.level(level)} interval {labels.ratio(lower)} to {labels.ratio(upper)})"
    if scaled:
        return f"{_who_leads(models)}, with a scaled skill of {figures}. Lower is better, and the baseline has 1."
    return (
        f"{_who_leads(models)}, with a relative skill of {figures}. Lower is better, and the average regular model "
        "has 1."
    )


def _who_leads(models: Sequence[str]) -> str:
    return f"{models[0]} leads" if len(models) == 1 else f"{some(models, NAMED)} share the lead"


@note
def untested_against(role: str, reference: str) -> str:
    name = _reference_name(role, reference)
    return f"No regular model could be tested against {name}: too few shared rounds, or equal scores."


@note
def tested_against(
    role: str,
    reference: str,
    test: str,
    better: Sequence[str],
    n_worse: int,
    n_unclear: int,
    n_untested: int,
    n_better_uncorrected: int,
) -> str:
    name = _reference_name(role, reference)
    n_tested = len(better) + n_worse + n_unclear
    if better:
        verb = "beats" if len(better) == 1 else "beat"
        out_of = count(n_tested + n_untested, "regular model")
        result = f"{len(better)} of {out_of} {verb} {name} beyond doubt: {some(better, NAMED)}."
    elif n_better_uncorrected:
        result = (
            f"no regular model beats {name} beyond doubt; {n_better_uncorrected} would without the correction for "
            f"{n_tested} tests."
        )
    else:
        result = f"no regular model beats {name} beyond doubt."
    # This test asks another question than the intervals do, so that the two may seem to disagree.
    if test == "scaled-block":
        result = f"with every round weighed alike, {result}"
    result = result[0].upper() + result[1:]
    others = []
    if n_worse:
        others.append("1 is worse" if n_worse == 1 else f"{n_worse} are worse")
    if n_unclear:
        others.append(f"{n_unclear} cannot be told from it")
    if n_untested:
        others.append(f"{n_untested} could not be tested")
    return f"{result} {', '.join(others)}." if others else result


def _reference_name(role: str, reference: str) -> str:
    return f"{_ROLES[role]} ({reference})" if role in _ROLES else reference


@note
def how_tested(test: str, adjust: str, alpha: float) -> str:
    text = f"Beyond doubt means p ≤ {alpha:g} in the {test} test{_CORRECTIONS[adjust]}."
    if test == "scaled-block":
        text += " It weighs every round alike, so its verdict can differ from what the interval of skill suggests."
    elif test in ("wilcoxon", "permutation"):
        text += " That test finds too many differences."
    return f"{text} Models that cannot be told apart need not be equal."


@note
def may_be_best(n_candidates: int, n_regular: int, level: float | None, without_interval: Sequence[str]) -> str:
    if n_candidates == 1:
        who = "no other regular model"
    elif n_candidates < n_regular:
        who = f"{n_candidates} of the {n_regular} regular models"
    elif n_regular == 2:
        who = "either of the 2 regular models"
    else:
        who = f"any of the {n_regular} regular models"
    text = f"By the mean score, at the {labels.level(level)} level, {who} may be the best."
    if without_interval:
        text += f" Too few rounds for an interval: {some(without_interval, NAMED)}."
    return text


@note
def order_may_be_chance(n_rounds: int) -> str:
    rounds = count(n_rounds, "round") if n_rounds else "no forecast dates"
    return f"With {rounds}, this order may be chance. Intervals need {ROUNDS_NEEDED}."


@note
def scales_not_comparable(scale: str) -> str:
    return f"Not every regular model has scores on the {scale} scale, so the scales cannot be compared."


@note
def scale_agrees(scale: str, correlation: float | None) -> str:
    text = f"The {scale} scale agrees on the leader"
    if correlation is not None and correlation < 0.5:
        text += ", but not on the order"
    return _with_correlation(f"{text}.", correlation)


@note
def scale_disagrees(scale: str, other_leader: str, model: str, rank: float, correlation: float | None) -> str:
    text = f"The {scale} scale disagrees: {other_leader} leads there, and {model} has rank {rank:.0f}."
    return _with_correlation(text, correlation)


def _with_correlation(text: str, correlation: float | None) -> str:
    if correlation is None:
        return text
    return f"{text} The two rankings have a correlation of {correlation:z.2f}."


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


@note
def lead_holds(
    metric: str,
    location: str | None,
    location_weight: float | None,
    only_heaviest: int | None,
    n_rounds: int,
    rounds_weight: float | None,
) -> str:
    """`location` is the heaviest. `only_heaviest` is how many locations were tried, if not all were."""
    tried = []
    if location is not None:
        which = f"any one of the {only_heaviest} heaviest locations" if only_heaviest else "any one location"
        tried.append(f"{which} ({location} has the most, {_weight(metric, location_weight)})")
    if n_rounds:
        tried.append(f"{_heaviest(n_rounds)} ({_weight(metric, rounds_weight)})")
    return f"The lead holds without {', and without '.join(tried)}."


def _heaviest(n_rounds: int) -> str:
    return "the heaviest round" if n_rounds == 1 else f"the {n_rounds} heaviest rounds"


def _weight(metric: str, weight: float | None) -> str:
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
