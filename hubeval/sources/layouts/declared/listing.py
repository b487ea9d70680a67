"""Finding the files of a layout's entries, and the fields that their paths give."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from hubeval.errors import suggest
from hubeval.files.inputs import DATA_SUFFIX, Confined, InputFile, is_ignored, shown
from hubeval.schema.dates import readings
from hubeval.schema.periods import period_end
from hubeval.sources.layouts.declared.declaration import DATED, Declaration, Entry
from hubeval.sources.layouts.declared.patterns import ANY_FOLDERS, Fields, NamePattern, PathPattern

MOST_DEPTH = 32


def list_files(folder: Confined, declaration: Declaration, entries: Sequence[Entry]) -> list[InputFile]:
    """In order of name. Each has the `matches` of the entries that read it."""
    files: dict[str, InputFile] = {}
    # The entries of wide files repeat their pattern.
    candidates = cache(lambda steps: list(_candidates(folder, steps)))
    for entry in entries:
        for pattern in entry.patterns:
            matched = [
                (path, shown(path), splits)
                for path in candidates(pattern.steps)
                if (splits := splits_of(pattern, shown(path)))
            ]
            if not matched:
                raise declaration.error(pattern.line, _why_nothing_matches(folder, pattern))
            chosen = [
                (path, name, fields_of(declaration, entry, pattern, name, splits)) for path, name, splits in matched
            ]
            chosen = [(path, name, fields) for path, name, fields in chosen if is_chosen(entry, fields)]
            if not chosen:
                raise declaration.error(
                    entry.where[0].line, f"where keeps none of the files of {pattern.text}. Check it."
                )
            for path, name, fields in chosen:
                file = files.get(name) or InputFile(os.path.join(folder.root, path), name)
                files[name] = replace(file, matches={entry.number: fields} | file.matches)
    return [files[name] for name in sorted(files)]


def splits_of(pattern: PathPattern, path: str, first_step: int = 0) -> list[Fields]:
    if not pattern.names_ending and not DATA_SUFFIX.search(path):
        return []
    names = path.split("/")
    named_outright = {step.text for step in pattern.steps}
    if any(is_ignored(name) and name not in named_outright for name in names):
        return []
    return pattern.splits(names, first_step)


def is_chosen(entry: Entry, fields: Mapping[str, str]) -> bool:
    """By the conditions on the path. One that cannot be decided is reported when the file is read."""
    on_path = (condition for condition in entry.where if condition.column in fields)
    return all(condition.holds(fields[condition.column]) is not False for condition in on_path)


def fields_of(declaration: Declaration, entry: Entry, pattern: PathPattern, name: str, splits: list[Fields]) -> Fields:
    """The one way to split a path. `{day}-{model}` has several, but only one in which the day is a date."""
    if len(splits) == 1:
        return splits[0]
    dated = [fields for fields in splits if _has_valid_dates(entry, fields)] or splits
    by_meaning = {_meaning(entry, fields): fields for fields in dated}
    first, *others = by_meaning.values()
    if others:
        field = next(field for field in first if first[field] != others[0][field])
        raise declaration.error(
            pattern.line,
            f"in {name}, {{{field}}} may be {first[field]!r} or {others[0][field]!r}. Make the pattern say which, "
            "for example with ? for each character of a date.",
        )
    return first


def _meaning(entry: Entry, fields: Fields) -> tuple[str | None, ...]:
    columns = [template.filled(fields) for template in entry.columns.values()]
    return (*columns, *(fields.get(condition.column) for condition in entry.where))


def _has_valid_dates(entry: Entry, fields: Fields) -> bool:
    for column in DATED:
        template = entry.columns.get(column)
        if template and fields.keys() >= set(template.fields):
            text = template.filled(fields)
            if not readings(text) and not period_end(text, entry.calendar_of(column)):
                return False
    return True


def _candidates(folder: Confined, steps: Sequence[NamePattern]) -> Iterator[str]:
    """The files in the folders that the steps lead to."""
    for path in _folders(folder, steps[:-1]):
        if steps[-1].is_literal:
            name = os.path.join(path, steps[-1].text)
            if (found := folder.find(name)) and os.path.isfile(found):
                yield name
        else:
            yield from (os.path.join(path, entry.name) for entry in folder.entries(path) if entry.is_file())


def _folders(folder: Confined, steps: Sequence[NamePattern]) -> list[str]:
    paths = [""]
    for step in steps:
        paths = sorted({further for path in paths for further in _subfolders(folder, path, step)})
    return paths


def _subfolders(folder: Confined, path: str, step: NamePattern) -> Iterator[str]:
    if step.text == ANY_FOLDERS:
        yield path
        for entry in folder.entries(path):
            if entry.is_dir(follow_symlinks=False) and path.count("/") < MOST_DEPTH:
                yield from _subfolders(folder, os.path.join(path, entry.name), step)
    elif step.is_literal:
        name = os.path.join(path, step.text)
        if (found := folder.find(name)) and os.path.isdir(found):
            yield name
    else:
        entries = (entry for entry in folder.entries(path) if entry.is_dir() and step.splits(shown(entry.name)))
        yield from (os.path.join(path, entry.name) for entry in entries)


def _why_nothing_matches(folder: Confined, pattern: PathPattern) -> str:
    start = f"no file in {Path(folder.root).name} matches {pattern.text}."
    if folder.problems:
        return f"{start} {folder.problems[0]}"
    # The deepest folders that the pattern does reach.
    depth = max(depth for depth in range(len(pattern.steps)) if _folders(folder, pattern.steps[:depth]))
    reached = _folders(folder, pattern.steps[:depth])
    step = pattern.steps[depth]
    present = [os.path.join(path, shown(entry.name)) for path in reached for entry in folder.entries(path)]
    if step.is_literal:
        return f"{start} There is no {step.text} there. {suggest(step.text, map(os.path.basename, present))}"
    if present:
        return f"{start} What is there does not fit {step.text}, such as {present[0]}. Correct the pattern."
    return f"{start} Its folder is empty. Check the hub's checkout."
