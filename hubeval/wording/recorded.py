"""Findings as a store's manifest records them. They are worded afresh when they are read."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from hubeval.schema.findings import Finding, Severity

# Importing these registers the templates of the findings that a store can hold. They must load without numpy.
from hubeval.wording.findings import (  # noqa: F401
    derived,
    fetching,
    hub_config,
    ingestion,
    layouts,
    members,
    peaks,
    rounds,
    sources,
    tables,
    truth,
)
from hubeval.wording.templates import TEMPLATES


def to_record(finding: Finding) -> dict[str, Any]:
    """Its values must be numbers, text, dates, None, or lists of these."""
    values = {name: _to_json(value) for name, value in finding.values.items()}
    return vars(finding) | {"values": values}


def from_record(record: Mapping[str, Any]) -> Finding:
    values = {name: _from_json(value) for name, value in record["values"].items()}
    try:
        return TEMPLATES[record["code"]](**values)
    except (KeyError, TypeError):
        # It has no template, or one that now takes other values, so the recorded words must do.
        return Finding(record["code"], Severity(record["severity"]), record["sentence"], record["hint"], values)


def _to_json(value: Any) -> Any:
    if isinstance(value, date):
        return {"date": value.isoformat()}
    if isinstance(value, list | tuple):
        return [_to_json(item) for item in value]
    if value is None or isinstance(value, str | int | float):
        return value
    raise TypeError(f"a finding that is stored cannot hold a {type(value).__name__}")


def _from_json(value: Any) -> Any:
    if isinstance(value, dict):
        return date.fromisoformat(value["date"])
    if isinstance(value, list):
        return [_from_json(item) for item in value]
    return value
