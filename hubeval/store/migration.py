"""Reading the manifests of earlier formats. Only the manifest has changed, and the next commit writes it anew.

| format | what changed |
|---|---|
| 2 | A source's `facts` became its description, its origin and its derivation. |
| 3 | Only new entries, each of which has a default. |
| 4 | Findings with a code took the place of sentences. Some keys have new names. Configs are recorded. |
"""

from collections.abc import Sequence
from typing import Any

from hubeval.schema.findings import Severity

Json = dict[str, Any]

# The code of a sentence from before format 4. It has no template, so it is shown as it was worded then.
UNCODED = "uncoded"
_ORIGIN_KEYS_OF_FORMAT_4 = {"guessed": "type_from_truth", "sampled": "offset_sample", "senders": "submitters"}


def upgraded(manifest: Json, version: int) -> Json:
    if version < 2:
        manifest = manifest | {"sources": [_source_to_format_2(source) for source in manifest["sources"]]}
    if version < 4:
        manifest = _to_format_4(manifest)
    return manifest


def _source_to_format_2(source: Json) -> Json:
    facts = source.pop("facts")

    def taken(*names: str) -> Json:
        return {name: facts[name] for name in names if name in facts}

    about = taken("title", "baseline", "ensemble", "task_names", "weekly")
    return source | {
        "about": about | {"locations": facts.get("codes", []), "targets": _targets_of_format_1(facts)},
        "origin": taken("root", "commit", "config", "columns_seen", "padded", "guessed", "context"),
        "derivation": taken("step", "uses", "inputs", "setting", "suffix", "whole") | facts.get("account", {}),
    }


def _targets_of_format_1(facts: Json) -> list[Json]:
    targets: dict[str, Json] = {}

    def target(name: str) -> Json:
        return targets.setdefault(name, {"name": name, "keys": {"target": name}})

    for name, step in facts.get("steps", {}).items():
        target(name)["step"] = step
    for name, (minimum, maximum) in facts.get("bounds", {}).items():
        target(name).update(minimum=minimum, maximum=maximum)
    for key, labels in facts.get("categories", {}).items():
        output_type, _, name = key.partition("/")
        target(name).setdefault("categories", {})[output_type] = labels
    for name, keys in facts.get("target_keys", []):
        target(name)["keys"] = keys
    return list(targets.values())


def _to_format_4(manifest: Json) -> Json:
    """The old sentences stand until the next ingest, which reads the sources and checks the store again."""
    manifest.pop("checked", None)
    old_warnings = manifest.pop("cautions", [])
    return manifest | {
        "configs": _configs_of_evaluate(manifest),
        "sources": [_source_to_format_4(source) for source in manifest["sources"]],
        "warnings": [_uncoded(old["text"], Severity.WARNING, old["targets"]) for old in old_warnings],
    }


def _configs_of_evaluate(manifest: Json) -> Json:
    """`evaluate` set the baseline in each run, so a recorded one is its config's."""
    paths = {source["origin"].get("config") or "" for source in manifest["sources"]}
    configs = [path for path in sorted(paths) if path.endswith("/hubeval.yaml")]
    if not configs or not manifest.get("baseline"):
        return {}
    # The config lies beside the store if the two have moved together.
    return {path: {"baseline": manifest["baseline"]} for path in (*configs, "../hubeval.yaml")}


def _source_to_format_4(source: Json) -> Json:
    findings = {
        subject: [_uncoded(old["text"], Severity.NOTE, old["targets"]) for old in old_findings]
        for subject, old_findings in source.pop("remarks", {}).items()
    }
    origin = {_ORIGIN_KEYS_OF_FORMAT_4.get(key, key): value for key, value in source["origin"].items()}
    origin["must_reread"] = source["kind"] != "derived"
    derivation = source["derivation"]
    derivation["notes"] = [_uncoded(text, Severity.NOTE) for text in derivation.get("notes", [])]
    derivation["warnings"] = [_uncoded(text, Severity.WARNING) for text in derivation.get("warnings", [])]
    return source | {"findings": findings, "origin": origin, "derivation": derivation}


def _uncoded(sentence: str, severity: Severity, targets: Sequence[str] = ()) -> Json:
    return {"code": UNCODED, "severity": severity, "sentence": sentence, "hint": "", "values": {"targets": [*targets]}}
