"""The files that a layout file names, as the patterns of a sparse checkout."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

from hubeval.errors import some
from hubeval.sources.fetching.patterns import literal
from hubeval.sources.layouts.declared.declaration import Declaration, Entry
from hubeval.sources.layouts.declared.listing import chosen_paths, may_be_of, model_in_path, require_models, splits_of
from hubeval.sources.layouts.declared.patterns import ANY_FOLDERS, NamePattern, PathPattern


def declared_patterns(
    declaration: Declaration, files_in: Callable[[str], list[str]], models: Sequence[str]
) -> list[str]:
    """`files_in` lists the paths below a folder. Where a path does not show its models, the file is wanted."""
    files_in = cache(files_in)
    patterns = []
    models_seen: set[str | None] = set()
    for entry in declaration.entries:
        for pattern in entry.patterns:
            paths = files_in("/".join(pattern.folders))
            if any(_may_be_link_on_the_way(pattern, path) for path in paths):
                patterns.append(_as_sparse(pattern))
                models_seen.add(None)
                continue
            wanted = _wanted_paths(declaration, entry, pattern, paths, models, models_seen)
            patterns += [_as_sparse(pattern)] if wanted is None else [f"/{literal(path)}" for path in wanted]
    if declaration.forecasts:
        require_models(models, models_seen)
    return list(dict.fromkeys(patterns))


def _wanted_paths(
    declaration: Declaration,
    entry: Entry,
    pattern: PathPattern,
    paths: Sequence[str],
    models: Sequence[str],
    models_seen: set[str | None],
) -> list[str] | None:
    """None if they are all that the pattern matches. The models of the paths are added to those seen."""
    matching = [path for path in paths if splits_of(pattern, path)]
    if not matching:
        folder = "/".join(pattern.folders)
        present = f"There is {some(paths, 2)}." if paths else f"It has no files in {folder}."
        raise declaration.error(
            pattern.line, f"no file of the hub matches {pattern.text}. {present} Correct the pattern."
        )
    chosen = chosen_paths(declaration, entry, pattern, matching)
    if entry in declaration.forecasts:
        by_path = {path: model_in_path(declaration, entry, fields) for path, fields in chosen.items()}
        models_seen.update(by_path.values())
        chosen = {path: fields for path, fields in chosen.items() if may_be_of(by_path[path], models)}
    return None if len(chosen) == len(matching) else list(chosen)


def _may_be_link_on_the_way(pattern: PathPattern, path: str) -> bool:
    """A listing shows a link to a folder as a file. Folders seldom have a dot in their name, and files mostly do."""
    names = path.split("/")
    if len(names) >= len(pattern.steps) or "." in names[-1]:
        return False
    return bool(replace(pattern, steps=pattern.steps[: len(names)]).splits(names))


def _as_sparse(pattern: PathPattern) -> str:
    return "/" + "/".join(map(_sparse_name, pattern.steps))


def _sparse_name(name: NamePattern) -> str:
    if name.text == ANY_FOLDERS:
        return ANY_FOLDERS
    pieces = []
    for token in name.tokens:
        if token.kind == "text":
            pieces.append(literal(token.text))
        else:
            # Git's ? is one byte, and a character may be several.
            pieces.append("?*" if token.kind != "any" else "*")
    return re.sub(r"(?<!\\)\*+", "*", "".join(pieces))
