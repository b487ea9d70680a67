"""Findings on what was guessed of a user's table. A store may keep them."""

from collections.abc import Sequence

from hubeval.errors import some
from hubeval.notices import count
from hubeval.wording.templates import choice, detail, warning

_IF_NOT_MODELS = (
    "If the paths also name what is forecast, describe them in a layout file, with --layout FILE. If not, "
    "--same-target ends this warning."
)


@choice
def cut_levels_restored(headings: Sequence[str], levels: Sequence[float], column: str) -> tuple[str, str]:
    """`headings` are as written. `column` is the first as `--column` takes it."""
    meant = some((f"{level:g}" for level in levels), 4)
    return f"The columns {some(headings, 4)} are read as the levels {meant}.", f"--column {column}.0={column}"


@choice
def end_dates_from_rounds(step: str) -> tuple[str, str]:
    """`step` is `week` or `month`."""
    return f"The horizon is read as {step}s from the end of the round's {step}.", "--end-offset DAYS"


@warning
def observations_in_no_category(
    target: str, n_forecasts: int, example: str, categories: Sequence[str]
) -> tuple[str, str]:
    """`categories` are the first few."""
    listed = ", ".join(categories[:5]) + (" and more" if len(categories) > 5 else "")
    return (
        f"For {count(n_forecasts, 'forecast')} of {target}, the observation matches no category, such as {example} "
        f"beside {listed}.",
        "Check its spelling, or list all categories with --categories.",
    )


@warning
def models_from_crossed_paths(names: Sequence[str], outer: Sequence[str], inner: Sequence[str]) -> tuple[str, str]:
    """`outer` and `inner` are the names in each of the two parts."""
    return f"Two parts of the paths together are read as the models {some(names)}.", _IF_NOT_MODELS


@warning
def models_named_for_subjects(names: Sequence[str], subjects: Sequence[str]) -> tuple[str, str]:
    return f"{some(names)} are read as models of one target, although they name {some(subjects)}.", _IF_NOT_MODELS


@warning
def models_named_for_another_disease(models: Sequence[str], truth: str, diseases: Sequence[str]) -> tuple[str, str]:
    return (
        f"{truth} seems to hold the truth of {some(diseases)}, and scores {some(models)}, named for another disease.",
        "Give each disease a store of its own. If the truth is right, ingest with --same-target.",
    )


@warning
def diseases_share_a_target(source: str, diseases: Sequence[str], truth: str, others: Sequence[str]) -> tuple[str, str]:
    """`others` are the diseases of `truth`."""
    return (
        f"{source} seems to be of {some(diseases)}. Where its own truth has a gap, it is scored against {truth}, "
        f"which seems to be of {some(others)}.",
        "Give each disease a store of its own. If they are one target, ingest with --same-target.",
    )


@warning
def truth_named_for_a_model(truth: str, named: str, other: str) -> tuple[str, str]:
    return f"{truth} is named for {named}, and also scores {other}. Both are read as models.", _IF_NOT_MODELS


@detail
def plain_date_read_as_end() -> str:
    return "The column date is read as the target_end_date."


@warning
def truth_may_be_matched_by_round(source: str, columns: Sequence[str]) -> tuple[str, str]:
    sentence = (
        f"The truth of {source} is matched by {' and '.join(columns)}, which may be the round. If so, each forecast is "
        "scored against its round's own observation, whatever its horizon."
    )
    if list(columns) == ["date"]:
        return sentence, "Give the forecasts a target_end_date. If date is that, add --column target_end_date=date."
    return sentence, "Give the forecasts and the truth a target_end_date, or date them in a layout file."


@warning
def model_has_several_ids(model: str, ids: Sequence[str]) -> tuple[str, str]:
    return (
        f"The table has both a model and a model_id, and {some(ids)} are all scored as the model {model}.",
        "If those are the models, add --column model=model_id. Otherwise list the forecast unit with --unit.",
    )
