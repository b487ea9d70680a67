"""Reading the manifests of earlier formats. Only the manifest has changed, and the next commit writes it anew.

Format 3 only added entries, each of which has a default.
"""

from typing import Any


def upgraded(body: dict[str, Any], version: int) -> dict[str, Any]:
    return body | {"sources": list(map(_source_of_format_1, body["sources"]))} if version == 1 else body


def _source_of_format_1(source: dict[str, Any]) -> dict[str, Any]:
    """Format 1 kept in one dictionary of `facts` what is now a source's description, origin and derivation."""
    facts = source.pop("facts")

    def taken(*names: str) -> dict[str, Any]:
        return {name: facts[name] for name in names if name in facts}

    about = taken("title", "baseline", "ensemble", "task_names", "weekly")
    return source | {
        "about": about | {"locations": facts.get("codes", []), "targets": _targets_of_format_1(facts)},
        "origin": taken("root", "commit", "config", "columns_seen", "padded", "guessed", "context"),
        "derivation": taken("step", "uses", "inputs", "setting", "suffix", "whole") | facts.get("account", {}),
    }


def _targets_of_format_1(facts: dict[str, Any]) -> list[dict[str, Any]]:
    targets: dict[str, dict[str, Any]] = {}
    for name, step in facts.get("steps", {}).items():
        targets.setdefault(name, {})["step"] = step
    for name, (least, most) in facts.get("bounds", {}).items():
        targets.setdefault(name, {}).update(minimum=least, maximum=most)
    for key, labels in facts.get("categories", {}).items():
        kind, _, name = key.partition("/")
        targets.setdefault(name, {}).setdefault("categories", {})[kind] = labels
    keys = dict(facts.get("target_keys", []))
    return [{"name": n, "keys": keys.get(n, {"target": n}), **targets.get(n, {})} for n in targets | keys]
