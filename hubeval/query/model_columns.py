"""Columns that describe a model: its team, and what its metadata declares."""

from collections.abc import Sequence
from dataclasses import dataclass

from hubeval.errors import UsageError
from hubeval.query.hub_models import ingested_models
from hubeval.schema.conditions import Condition
from hubeval.schema.findings import Finding
from hubeval.schema.targets import ModelCard
from hubeval.store.store import Store
from hubeval.wording.findings import inferred as findings


@dataclass(frozen=True)
class ModelValues:
    # For the models that have one. A derived model has none.
    by_model: dict[str, str]
    # Where they come from, and then any particulars.
    findings: list[Finding]


def model_values(store: Store, column: str) -> ModelValues:
    """Of one of `MODEL_COLUMNS`."""
    known = store.cards
    cards = {model: known.get(model, ModelCard()) for model in sorted(ingested_models(store))}
    if column == "team":
        values = _teams(cards)
    elif column == "team_abbr":
        values = _abbreviations(cards)
    else:
        values = _flags(cards, column)
    if not values.by_model:
        cause = "no model's metadata gives it"
        if column.startswith("team"):
            cause += ", and no model is named TEAM-MODEL"
        raise UsageError(f"{column}: {cause}. Use another column. `hubeval status --models` shows the metadata.")
    lacking = [model for model in (*cards, *store.derived_models) if model not in values.by_model]
    if lacking:
        return ModelValues(values.by_model, [*values.findings, findings.models_without_value(column, lacking)])
    return values


def refuse_abbreviations(store: Store, condition: Condition, teams: Sequence[str]) -> None:
    """For a condition on `team`, whose values are `teams`. Users know a team by its abbreviation."""
    abbreviations = {_abbreviation(model) for model in ingested_models(store)}
    mistaken = [item for item in condition.items if item in abbreviations and item not in teams]
    if mistaken and condition.text not in teams:
        raise UsageError(
            f"--where {condition}: team holds full names, and {mistaken[0]} is an abbreviation. "
            f"Use --where team_abbr{condition.operator}{condition.text}."
        )


def _abbreviation(model: str) -> str:
    """Empty if the model is not called TEAM-MODEL."""
    team, hyphen, _ = model.partition("-")
    return team if hyphen else ""


def _teams(cards: dict[str, ModelCard]) -> ModelValues:
    teams = {model: card.team or _abbreviation(model) for model, card in cards.items()}
    teams = {model: team for model, team in teams.items() if team}
    said = [_source("team", [model for model in teams if not cards[model].team])]
    names_by_abbreviation: dict[str, set[str]] = {}
    for model, team in teams.items():
        names_by_abbreviation.setdefault(_abbreviation(model), set()).add(team)
    split = [abbreviation for abbreviation, names in names_by_abbreviation.items() if abbreviation and len(names) > 1]
    if split:
        said.append(findings.team_has_several_names(split))
    return ModelValues(teams, said)


def _abbreviations(cards: dict[str, ModelCard]) -> ModelValues:
    """A hub names each model for the `team_abbr` of its metadata."""
    teams = {model: _abbreviation(model) for model in cards if _abbreviation(model)}
    return ModelValues(teams, [_source("team_abbr", [model for model in teams if not cards[model].team])])


def _source(column: str, models_without_metadata: list[str]) -> Finding:
    if models_without_metadata:
        return findings.team_from_model_name(models_without_metadata)
    return findings.column_from_metadata(column)


def _flags(cards: dict[str, ModelCard], column: str) -> ModelValues:
    declared = {model: getattr(card, column) for model, card in cards.items()}
    flags = {model: "true" if flag else "false" for model, flag in declared.items() if flag is not None}
    return ModelValues(flags, [findings.flag_from_latest_metadata(column)])
