"""The account of what the last ingest changed. It must fit on one screen, so each sentence names only a few cases."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from hubeval.errors import some
from hubeval.notices import count
from hubeval.schema.findings import Finding
from hubeval.wording import labels
from hubeval.wording.templates import note, warning

MOST_NAMED = 3
MOST_MODELS = 6
MOST_TARGETS = 3
# Why a model moved, in the order in which they are applied.
CAUSES = ("revised truth", "edited submissions", "forecasts no longer selected", "new data")


class RevisedValue(NamedTuple):
    # Its series, in words. Empty where there is only one.
    series: str
    day: date | None
    before: float
    after: float


class Move(NamedTuple):
    model: str
    # None where the model has no rank.
    before: int | None
    after: int | None
    causes: Sequence[str]


class NewestIntervals(NamedTuple):
    """A model's central intervals for one day."""

    model: str
    percent: int
    day: date
    # Their round, if they have one in common.
    made_on: date | None
    number: int


class Miss(NamedTuple):
    series: str
    observed: float
    lower: float
    upper: float


@warning
def account_failed(cause: str) -> tuple[str, str]:
    return f"The account of changes could not be worked out: {cause}.", "No other result is affected."


@note
def nothing_to_compare() -> str:
    return "No earlier state is known, so this is the hub as it stands."


@note
def data_added(n_new: int, n_newly_observed: int) -> str:
    return f"{count(n_new, 'new forecast')}, and {n_newly_observed:,} that can be scored for the first time."


@note
def between_commits(before: str, now: str) -> str:
    return f"The hub went from commit {before[:7]} to {now[:7]}."


@note
def latest_round(day: date, models: Sequence[str]) -> str:
    return f"The latest is {day}, with {_models(models)}."


@note
def new_round(day: date, n_new_rounds: int, models: Sequence[str]) -> str:
    if n_new_rounds > 1:
        return f"{n_new_rounds:,} rounds are new. The latest is {day}, with {_models(models)}."
    return f"{day} is new, with {_models(models)}."


@note
def no_new_round(day: date, n_models: int, models: Sequence[str]) -> str:
    sentence = f"None is new. The latest, {day}, has {count(n_models, 'model')}"
    return f"{sentence}, now also {some(models, MOST_MODELS)}." if models else f"{sentence}."


@note
def earlier_round_joined(day: date, models: Sequence[str]) -> str:
    return f"The round of {day} now also has {some(models, MOST_MODELS)}."


@note
def round_may_be_open(day: date, n_present: int, n_usual: int) -> str:
    return f"The round of {day} may still be open: it has {n_present:,} of the {count(n_usual, 'usual model')}."


@note
def usual_models_missing(day: date, models: Sequence[str]) -> str:
    if len(models) == 1:
        return f"{models[0]} usually submits, and is not in the round of {day}."
    return f"{len(models):,} models that usually submit are not in the round of {day}: {some(models, MOST_MODELS)}."


@note
def models_new(rounds_by_model: Sequence[tuple[str, int]]) -> str:
    names = [f"{model} (with {n_rounds:,} rounds)" if n_rounds > 1 else model for model, n_rounds in rounds_by_model]
    return f"New: {some(names, MOST_MODELS)}."


@note
def models_gone(models: Sequence[str]) -> str:
    return f"Gone: {some(models, MOST_MODELS)}."


def edit_counts(n_changed: int, n_added: int, n_removed: int) -> str:
    """As in "2 forecasts changed, 1 added"."""
    counts = {"changed": n_changed, "added": n_added, "removed": n_removed}
    (first, n_first), *others = ((how, n) for how, n in counts.items() if n)
    return ", ".join([f"{count(n_first, 'forecast')} {first}", *(f"{n:,} {how}" for how, n in others)])


@note
def submissions_edited(edits: Sequence[tuple[str, date | None, int, int, int]]) -> str:
    cases = [f"{_submission(model, day)} ({edit_counts(*counts)})" for model, day, *counts in edits]
    return f"{len(edits):,} edited: {_cases(cases)}."


@note
def submissions_withdrawn(submissions: Sequence[tuple[str, date | None]]) -> str:
    return f"{len(submissions):,} gone: {_cases([_submission(*submission) for submission in submissions])}."


@note
def submissions_late(submissions: Sequence[tuple[str, date | None]]) -> str:
    return f"{len(submissions):,} added late: {_cases([_submission(*submission) for submission in submissions])}."


@note
def files_left_out(kind_by_file: Sequence[tuple[str, str]]) -> str:
    cases = [f"{_file_name(file)} ({kind})" for file, kind in kind_by_file]
    return f"{count(len(cases), 'file')}: {_cases(cases)}."


@note
def rows_left_out(what: str, n: int, files: Sequence[str]) -> str:
    if len(files) == 1:
        return f"{count(n, what)} in {_file_name(files[0])}."
    return f"{count(n, what)} in {len(files):,} files, such as {_file_name(files[0])}."


@note
def files_still_left_out(n_files: int) -> str:
    return f"Still left out from before: {count(n_files, 'file')}."


@note
def observations_revised(
    n_revised: int, n_notable: int, notable: float, largest: Sequence[RevisedValue], target: str | None
) -> str:
    """The `target` is that of all the `largest`, if their series do not name it."""
    start = f"Revised {count(n_revised, 'scored observation')}"
    if not largest:
        return f"{start}, by less than {labels.percent(notable)}."
    cases = []
    for series, day, before, after in largest:
        place = " on ".join(str(word) for word in (series, day) if word)
        cases.append(f"{place} from {_value(before, after)} to {_value(after, before)}".lstrip())
    how_many = f", {n_notable:,}" if n_notable < n_revised else ""
    which = f"The largest are of {target}" if target else "The largest"
    return f"{start}{how_many} by {labels.percent(notable)} or more. {which}: {'; '.join(cases)}."


@note
def categories_revised(n_revised: int) -> str:
    return f"{count(n_revised, 'observed category', 'observed categories')} changed."


@note
def observations_removed(n_removed: int) -> str:
    return f"Removed {count(n_removed, 'scored observation')}."


@note
def reference_changed(role: str, before: str | None, now: str | None) -> str:
    if not now:
        return f"There is no {role} now. It was {before}."
    return f"The {role} is now {now}. It was {before}." if before else f"The {role} is now {now}. There was none."


@note
def first_ranking(target: str | None) -> str:
    return _of(target, "models are ranked for the first time.")


@note
def other_ranking(target: str | None, eval_set: str, metric: str) -> str:
    return _of(target, f"the leaderboard is now of {eval_set}, by {labels.phrase(metric)}, so ranks are not compared.")


@note
def nothing_ranked() -> str:
    return "Nothing can be ranked with these options. The command leaderboard says why."


@note
def ranking_not_compared() -> str:
    return "The earlier data cannot be ranked with these options, so ranks are not compared."


@note
def models_moved(target: str | None, moves: Sequence[Move], n_named: int) -> str:
    if not moves:
        return _of(target, "no model moved.")
    if len(moves) == 2:
        n_named = 2  # Two models have swapped places, or one has taken the other's.
    return _of(target, f"{count(len(moves), 'model')} moved: {_cases([_move(move) for move in moves], n_named)}.")


@note
def ensemble_missed(target: str | None, intervals: NewestIntervals, misses: Sequence[Miss], n_named: int) -> str:
    model, percent, day, made_on, n_forecasts = intervals
    interval = f"the {percent}% interval of {model} for {day}"
    if made_on:
        interval += f", from the round of {made_on},"
    if not misses:
        held = "the observation" if n_forecasts == 1 else f"all {n_forecasts:,} observations"
        return _of(target, f"{interval} held {held}.")
    cases = []
    for miss in misses:
        figures = f"{_value(miss.observed, _nearer_bound(miss))}, {_beyond(miss)}"
        cases.append(f"{miss.series} ({figures})" if miss.series else figures)
    if n_forecasts == 1:
        return _of(target, f"{interval} missed the observation: {cases[0]}.")
    n_above = sum(miss.observed > miss.upper for miss in misses)
    sides = {"above it": n_above, "below it": len(misses) - n_above}
    named = _cases(cases, n_named)
    how = ", ".join(f"{n:,} {side}" for side, n in sides.items() if n)
    return _of(target, f"{interval} missed {len(misses):,} of {n_forecasts:,} observations ({how}): {named}.")


def miss_detail(miss: Miss, percent: int) -> str:
    interval = f"{percent}% interval from {_value(miss.lower, miss.observed)} to {_value(miss.upper, miss.observed)}"
    return f"{miss.series}: {interval}" if miss.series else interval


@note
def targets_not_named(n_targets: int) -> str:
    return f"For {count(n_targets, 'more target')}, see the whole list."


def cases_per_target(n_targets: int) -> int:
    """The more targets share the screen, the fewer cases of each are named."""
    return max(1, MOST_NAMED + 1 - n_targets)


def of_first_targets(findings: Sequence[Finding]) -> list[Finding]:
    """Each of the findings is of one target."""
    if len(findings) <= MOST_TARGETS:
        return list(findings)
    return [*findings[:MOST_TARGETS], targets_not_named(len(findings) - MOST_TARGETS)]


def _of(target: str | None, sentence: str) -> str:
    """The target is not named where there is only one."""
    return f"For {target}, {sentence}" if target else sentence[0].upper() + sentence[1:]


def _models(models: Sequence[str]) -> str:
    """A small hub has room for all."""
    n_named = len(models) if len(models) <= 2 * MOST_MODELS else MOST_MODELS
    return f"{count(len(models), 'model')}: {some(models, n_named)}"


def _cases(cases: Sequence[str], n_named: int = MOST_NAMED) -> str:
    rest = [f"and {len(cases) - n_named:,} more"] if len(cases) > n_named else []
    return "; ".join([*cases[:n_named], *rest])


def _submission(model: str, day: date | None) -> str:
    return f"{model} of {day}" if day else model


def _file_name(path: str) -> str:
    return path.rpartition("/")[2]


def _move(move: Move) -> str:
    causes = " and ".join(move.causes)
    if move.before is None:
        return f"{move.model} entered as {labels.ordinal(move.after or 0)} ({causes})"
    if move.after is None:
        return f"{move.model}, which was {labels.ordinal(move.before)}, is no longer ranked ({causes})"
    return f"{move.model} from {labels.ordinal(move.before)} to {labels.ordinal(move.after)} ({causes})"


def _nearer_bound(miss: Miss) -> float:
    return miss.upper if miss.observed > miss.upper else miss.lower


def _beyond(miss: Miss) -> str:
    side = "above" if miss.observed > miss.upper else "below"
    return f"{side} {_value(_nearer_bound(miss), miss.observed)}"


def _value(value: float, other: float) -> str:
    """To three digits or the nearest whole number, or with as many more as tell it from the `other`."""

    def written(number: float, digits: int) -> str:
        n_whole_digits = len(f"{abs(number):.0f}")
        return f"{number:,.{max(digits, n_whole_digits)}g}"

    digits = next((digits for digits in range(3, 12) if written(value, digits) != written(other, digits)), 3)
    return written(value, digits)
