"""Findings as a store's manifest records them. They are worded afresh when they are read."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from hubeval.schema.findings import Finding, Severity

# Importing these registers the templates of the findings that a store can hold. They must load without numpy.
from hubeval.wording.findings import derived, ingestion, sources, truth  # noqa: F401
from hubeval.wording.templates import TEMPLATES

# The code of a sentence that an older hubeval recorded without one.
UNCODED = "uncoded"


def uncoded(sentence: str, targets: Sequence[str] = (), severity: Severity = Severity.NOTE) -> Finding:
    return Finding(UNCODED, severity, sentence, values={"targets": list(targets)})


def to_record(finding: Finding) -> dict[str, Any]:
    """Its values must be numbers, text, dates, None, or lists of these."""
    values = {name: _to_json(value) for name, value in finding.values.items()}
    return vars(finding) | {"values": values}


def from_record(record: Mapping[str, Any] | str, severity: Severity = Severity.NOTE) -> Finding:
    """`severity` is for the records of older formats, which have only a sentence, with or without its targets."""
    if isinstance(record, str):
        return uncoded(record, severity=severity)
    if "code" not in record:
        return uncoded(record["text"], record["targets"], severity)
    values = {name: _from_json(value) for name, value in record["values"].items()}
    try:
        return TEMPLATES[record["code"]](**values)
    except (KeyError, TypeError):
        # Its template is gone or takes other values, so the recorded words must do.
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
