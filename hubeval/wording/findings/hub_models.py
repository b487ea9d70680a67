"""Findings about which models are the baseline and the hub's ensemble."""

from collections.abc import Sequence

from hubeval.errors import some
from hubeval.wording.templates import choice, detail, note, warning


@choice
def baseline_inferred(model: str) -> tuple[str, str]:
    """Another model is called a baseline too."""
    return f"The likeliest baseline is {model}.", "--baseline MODEL"


@detail
def baseline_known(model: str) -> str:
    """It is recorded, or named by the hub's config, or the only model that is called a baseline."""
    return f"The baseline is {model}."


@note
def no_baseline() -> tuple[str, str]:
    return "There is no baseline.", "Name one with --baseline MODEL."


@note
def baseline_not_named(models: Sequence[str]) -> tuple[str, str]:
    return f"No model is called a baseline, but {some(models)} may be meant as one.", "Name one with --baseline MODEL."


@warning
def baseline_ambiguous(models: Sequence[str]) -> tuple[str, str]:
    return (
        f"The skill is not scaled, because several models could be the baseline: {some(models, 20)}.",
        "Choose one with --baseline MODEL, or record it with `hubeval ingest --baseline MODEL`.",
    )


@warning
def recorded_baseline_missing(model: str) -> tuple[str, str]:
    return (
        f"The recorded baseline {model} is no longer in the store.",
        "Record another with `hubeval ingest --baseline MODEL`.",
    )


@choice
def hub_ensemble_inferred(model: str) -> tuple[str, str]:
    """Another model is an ensemble too."""
    return f"The likeliest to be the hub's ensemble is {model}.", "--ensemble MODEL"


@detail
def hub_ensemble_known(model: str) -> str:
    """It is named by the hub's config, or the only ensemble."""
    return f"The hub's ensemble is {model}."


@note
def hub_ensemble_ambiguous(models: Sequence[str]) -> tuple[str, str]:
    return f"Several models could be the hub's ensemble: {some(models)}.", "Name one with --ensemble MODEL."


@note
def hub_ensemble_not_named(models: Sequence[str]) -> tuple[str, str]:
    return f"No model is known to be the hub's ensemble, but {some(models)} may be.", "Name one with --ensemble MODEL."
