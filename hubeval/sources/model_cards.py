"""What teams say of their models, in a hub's `model-metadata/`."""

from collections.abc import Iterable

import yaml

from hubeval.files.inputs import InputFile
from hubeval.files.limits import YAML_BYTES, YAML_DEPTH
from hubeval.files.problems import Problem
from hubeval.files.text import decode_config
from hubeval.schema.targets import ModelCard

_TRUTH_VALUES = {"true": True, "yes": True, "false": False, "no": False}
_NULLS = ("", "~", "null")
# A classic hub's `team_model_designation`: whether the model counts in its ensemble and evaluation.
_DESIGNATIONS = {"primary": True, "secondary": True, "proposed": False, "other": False}


def read_cards(files: Iterable[InputFile]) -> tuple[dict[str, ModelCard], list[Problem]]:
    cards = {}
    problems = []
    for file in files:
        try:
            with open(file.path, "rb") as opened:
                cards[file.model] = parse_card(opened.read(YAML_BYTES + 1))
        except (OSError, ValueError, yaml.YAMLError) as error:
            mark = getattr(error, "problem_mark", None)
            cause = f"it cannot be read as YAML, so nothing is known of the team behind {file.model}. Correct it."
            problems.append(Problem(file.name, mark and mark.line + 1, "metadata", cause, "nothing"))
    return cards, problems


def parse_card(content: bytes) -> ModelCard:
    """Raises a `ValueError` or a `YAMLError` if it cannot be read."""
    entries, lists = _top_values(content)

    def switch(key: str) -> bool | None:
        return _TRUTH_VALUES.get(entries.get(key, "").lower())

    links = (entries.get(key, "") for key in ("website_url", "repo_url"))
    targets = lists.get("designated_targets") or [entries.get("designated_targets", "")]
    return ModelCard(
        team=entries.get("team_name", ""),
        name=entries.get("model_name", ""),
        method=entries.get("methods", ""),
        link=next((link for link in links if link.startswith(("https://", "http://"))), ""),
        designated=_DESIGNATIONS.get(entries.get("team_model_designation", "").lower(), switch("designated_model")),
        ensemble_of_hub_models=switch("ensemble_of_hub_models"),
        designated_targets=[target for target in targets if target.lower() not in _NULLS],
    )


def _top_values(content: bytes) -> tuple[dict[str, str], dict[str, list[str]]]:
    """The plain values at the top of a stranger's file, and those one level down, by their top key.

    Reading its events builds nothing and expands no alias.
    """
    if len(content) > YAML_BYTES:
        raise ValueError("too large")
    items: list[str] = []
    lists: dict[str, list[str]] = {}
    depth = 0
    for event in yaml.parse(decode_config(content), Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader)):
        if isinstance(event, yaml.NodeEvent):
            text = " ".join(getattr(event, "value", "").split())[:1000]
            if depth == 1:
                items.append(text)
            elif depth == 2 and len(items) > 1:
                lists.setdefault(items[-2], []).append(text)
        if isinstance(event, yaml.CollectionStartEvent):
            depth += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            depth -= 1
        if depth > YAML_DEPTH:
            raise ValueError("too deep")
    return dict(zip(items[::2], items[1::2], strict=False)), lists
