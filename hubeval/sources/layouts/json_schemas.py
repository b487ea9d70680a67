"""Holding a document against a JSON schema, offline, and saying in plain words where it does not fit."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any, TypeGuard

from jsonschema import Draft202012Validator, FormatChecker, ValidationError
from jsonschema.exceptions import best_match
from jsonschema.protocols import Validator
from jsonschema.validators import validator_for
from referencing import Registry

from hubeval.errors import is_misspelt, some, suggest
from hubeval.files.documents import HubDocument, Place, place_name
from hubeval.files.problems import Gravity, Problem, quoted

_TYPES = {
    "string": "text",
    "number": "a number",
    "integer": "a whole number",
    "boolean": "true or false",
    "array": "a list",
    "object": "a set of keys",
    "null": "null",
}
_FORMATS = {"date": "a date as YYYY-MM-DD", "email": "an e-mail address", "uri": "a URL such as https://example.org"}
_LIMITS = {
    "minimum": "is {value}, but must be at least {limit}",
    "maximum": "is {value}, but must be at most {limit}",
    "minLength": "has {size} characters, but must have at least {limit}",
    "maxLength": "has {size} characters, but may have at most {limit}",
    "minItems": "has {size} items, but must have at least {limit}",
    "maxItems": "has {size} items, but may have at most {limit}",
    "minProperties": "has {size} keys, but must have at least {limit}",
    "maxProperties": "has {size} keys, but may have at most {limit}",
    "pattern": "is {value}, which does not match the pattern {limit}",
    "const": "is {value}, but must be {limit}",
}
_CHECKER = FormatChecker(["date"])


@_CHECKER.checks("email")
def _is_email(value: object) -> bool:
    """An empty one has been withheld."""
    return not isinstance(value, str) or not value or bool(re.fullmatch(r"[^\s@,;<>]+@[\w-]+(\.[\w-]+)+", value))


@_CHECKER.checks("uri")
def _is_uri(value: object) -> bool:
    return not isinstance(value, str) or bool(re.fullmatch(r"[A-Za-z][A-Za-z0-9+.-]*:\S+", value))


def draft_of(schema: Mapping[str, Any]) -> type[Validator]:
    if not isinstance(schema.get("$schema"), str):
        return Draft202012Validator
    return validator_for(schema, default=Draft202012Validator)


def misfits(
    document: HubDocument, schema: Mapping[str, Any], kind: str, unbox: bool = False, lacking: Gravity = "problem"
) -> list[Problem]:
    """A fault that recurs along a list is said once.

    With `unbox`, a list of one value may stand for it, as in R. `lacking` is the severity of a key that is not there.
    """
    # With a registry of its own, jsonschema fetches no `$ref`.
    validator = draft_of(schema)(schema, registry=Registry(), format_checker=_CHECKER)
    alike: dict[tuple[Place, object], dict[Place, str]] = {}
    for found in validator.iter_errors(document.content):
        if unbox and _is_boxed(found.instance) and validator.evolve(schema=found.schema).is_valid(found.instance[0]):
            continue
        error = best_match([found])
        for place, cause in _faults(error):
            keys = tuple(step for step in place if isinstance(step, str))
            alike.setdefault((keys, error.validator), {})[place] = cause
    problems = []
    for (_, rule), faults in alike.items():
        place, cause = next(iter(faults.items()))
        if len(faults) > 1:
            cause += f" The same goes for {len(faults) - 1:,} more in this file."
        problems.append(document.problem(place, kind, cause, lacking if rule == "required" else "problem"))
    return problems


def _is_boxed(value: object) -> TypeGuard[list[Any]]:
    return isinstance(value, list) and len(value) == 1 and not isinstance(value[0], list | dict)


def _faults(error: ValidationError) -> Iterator[tuple[Place, str]]:
    place = tuple(error.absolute_path)
    entries: Any = error.instance
    rules: Any = error.schema
    if error.validator == "required":
        for key in rules["required"]:
            if key not in entries:
                yield (*place, key), f"{place_name(place)} lacks the key {key}. Add it."
    elif error.validator == "additionalProperties":
        known = rules.get("properties", {})
        for key in entries:
            if key not in known and not any(re.search(text, key) for text in rules.get("patternProperties", ())):
                remedy = suggest(key, known) if is_misspelt(key, known) else "Remove it."
                yield (*place, key), f"{place_name(place)} may not have the key {quoted(key)}. {remedy}"
    else:
        yield place, f"{place_name(place)} {_cause(error)}"


def _cause(error: ValidationError) -> str:
    rule = str(error.validator)
    limit: Any = error.validator_value
    value: Any = error.instance
    if rule == "type":
        wanted = [limit] if isinstance(limit, str) else limit
        remedy = "Put it in quotes." if "string" in wanted and isinstance(value, int | float) else "Correct it."
        return f"is {_shown(value)}, but must be {' or '.join(_TYPES[name] for name in wanted)}. {remedy}"
    if rule == "enum":
        return f"is {_shown(value)}, which is not allowed. Use one of {some(limit, 10)}."
    if rule == "format":
        return f"is {_shown(value)}, but must be {_FORMATS[limit]}. Correct it."
    if rule == "uniqueItems":
        return "has an item twice. Keep one."
    if rule in _LIMITS:
        size = len(value) if isinstance(value, str | list | dict) else None
        return _LIMITS[rule].format(value=_shown(value), limit=limit, size=size) + ". Correct it."
    return f"is {_shown(value)}, which breaks the schema's rule {rule}. Correct it."


def _shown(value: object) -> str:
    if isinstance(value, str):
        return quoted(value)
    if isinstance(value, list | dict):
        return _TYPES["array" if isinstance(value, list) else "object"]
    return "empty" if value is None else json.dumps(value)
