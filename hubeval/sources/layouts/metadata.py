"""Model metadata: the hub's schema for it, and each file's place, name and content."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import PurePath

from jsonschema import SchemaError
from referencing.exceptions import Unresolvable

from hubeval.errors import some
from hubeval.files.documents import HubDocument, json_document, place_name, read_bytes, yaml_document
from hubeval.files.inputs import Confined, InputFile
from hubeval.files.limits import YAML_BYTES
from hubeval.files.problems import NO_METADATA, BadFileError, Problem, quoted
from hubeval.sources.layouts.base import METADATA, METADATA_ENDINGS
from hubeval.sources.layouts.json_schemas import draft_of, misfits

KIND = "metadata"


def read_schema(folder: Confined, name: str, id_key: str) -> tuple[HubDocument | None, list[Problem]]:
    """The hub's schema, if it has one that can be used, and what is wrong with that.

    It is a JSON schema, written in JSON or YAML. `id_key` is the key that holds a model's whole name.
    """
    path = folder.find(name)
    if not path:
        return None, []
    try:
        is_json = name.endswith(".json")
        schema = json_document(path, name) if is_json else yaml_document(read_bytes(path, YAML_BYTES), name)
    except BadFileError as error:
        return None, [error.problem(name)]
    if not isinstance(schema.content, dict):
        return None, [schema.problem((), "config", "it is not a JSON schema, which is a set of keys. Correct it.")]
    try:
        # Its patterns are JavaScript's, which Python need not be able to read.
        draft_of(schema.content).check_schema(schema.content, format_checker=None)  # type: ignore[call-arg]
    except SchemaError as error:
        place = tuple(error.absolute_path)
        cause = f"{place_name(place)} is not valid in a JSON schema, so no metadata is checked against it. Correct it."
        return None, [schema.problem(place, "config", cause)]
    except RecursionError:
        return None, [schema.problem((), "config", "it is nested too deeply. Simplify it.")]
    keys = schema.content.get("properties", {}).keys()
    if id_key in keys or {"team_abbr", "model_abbr"} <= keys:
        return schema, []
    cause = f"its properties have neither {id_key}, nor team_abbr and model_abbr. Add one or the other."
    return schema, [schema.problem(("properties",), "config", cause)]


def check_metadata(folder: Confined, files: Sequence[InputFile], schema_name: str, id_key: str) -> list[Problem]:
    """In a hub without a schema, a file need not name its model."""
    if not files:
        return []
    schema, problems = read_schema(folder, schema_name, id_key)
    for file in files:
        if misplaced := _misplaced(folder, file):
            problems.append(Problem(file.name, None, "file name", misplaced, "nothing"))
            continue
        try:
            document = yaml_document(read_bytes(file.path, YAML_BYTES), file.name)
        except BadFileError as error:
            problems.append(Problem(file.name, error.line, KIND, error.message, "nothing"))
            continue
        faults = _against_schema(document, schema) if schema else []
        problems += faults
        if isinstance(document.content, dict):
            problems += _name(document, PurePath(file.path).stem, id_key, must_have=bool(schema) and not faults)
    return problems


def _misplaced(folder: Confined, file: InputFile) -> str:
    """A file from outside the hub is taken to be meant for the right folder."""
    path = PurePath(os.path.realpath(os.path.dirname(file.path)), os.path.basename(file.path))
    if path.suffix not in METADATA_ENDINGS:
        return f"a file of model metadata must end in {' or '.join(METADATA_ENDINGS)}. Rename or remove it."
    home = PurePath(os.path.realpath(os.path.join(folder.root, METADATA)))
    if path.is_relative_to(folder.root) and path.parent != home:
        return f"model metadata must lie directly in {METADATA}/. Move it."
    twins = [path.with_suffix(ending) for ending in METADATA_ENDINGS if ending != path.suffix]
    if twin := next(filter(os.path.lexists, twins), None):
        return f"the model also has {twin.name}. Keep one file."
    return ""


def _against_schema(document: HubDocument, schema: HubDocument) -> list[Problem]:
    try:
        return misfits(document, schema.content, KIND, unbox=True)
    except Unresolvable as error:
        cause = f"its $ref {quoted(error.ref)} is not in this file, and hubeval fetches none. Put that part here."
    except re.error as error:
        cause = f"hubeval cannot read its pattern {quoted(error.pattern)}, so metadata is not checked. Simplify it."
    except RecursionError:
        cause = "a $ref in it leads round in a circle. Correct it."
    return [schema.problem((), "config", cause)]


def _name(document: HubDocument, stem: str, id_key: str, must_have: bool) -> Iterator[Problem]:
    entries = document.content
    keys = [id_key] if id_key in entries else ["team_abbr", "model_abbr"]
    if not all(entries.get(key) is not None for key in keys):
        if must_have:
            yield document.problem((), KIND, f"the file has neither {id_key}, nor team_abbr and model_abbr. Add them.")
        return
    model = "-".join(str(entries[key]) for key in keys)
    if model != stem:
        key = keys[-1] if stem.startswith(f"{entries[keys[0]]}-") else keys[0]
        cause = f"the model is {quoted(model)} by its {' and '.join(keys)}, but {quoted(stem)} by the file's name."
        yield document.problem((key,), "file name", f"{cause} Make them agree.")


def lacking_metadata(models: Iterable[str], in_hub: Sequence[InputFile]) -> Iterator[Problem]:
    """One problem for each model that has no file, however many submissions it has."""
    for model in sorted(set(models) - {file.model for file in in_hub}):
        cause = f"there is no such file, and the hub takes no submission of {model} without it. Add it."
        yield Problem(f"{METADATA}/{model}.yml", None, NO_METADATA, cause, "nothing")


def check_team_sizes(files: Sequence[InputFile], in_hub: Sequence[InputFile], most: int) -> Iterator[Problem]:
    """One problem for each team of these `files` that has too many models."""
    models: dict[str, set[str]] = {}
    for file in (*in_hub, *files):
        model = PurePath(file.path).stem
        models.setdefault(model.partition("-")[0], set()).add(model)
    last_of_team = {PurePath(file.path).stem.partition("-")[0]: file for file in files}
    for team, file in last_of_team.items():
        if len(models[team]) > most:
            cause = (
                f"the team has {len(models[team])} models ({some(sorted(models[team]))}), "
                f"and the hub allows {most}. Remove one."
            )
            yield Problem(file.name, None, KIND, cause, "nothing")
