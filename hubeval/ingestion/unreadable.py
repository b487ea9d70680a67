"""The error for a source that gave no forecast: each cause once, and for a folder a draft of a layout file."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from hubeval.errors import DataError, UnclearFolderError
from hubeval.files.inputs import InputFile, shown, users_files
from hubeval.files.problems import Problem
from hubeval.notices import count
from hubeval.options.data import ReadOptions
from hubeval.schema.findings import Finding
from hubeval.sources.layouts.declared.shipped import LAYOUT_FILE
from hubeval.wording.findings import layouts as findings

# How many problems an error lists.
MOST_PROBLEMS_SHOWN = 10


def nothing_read(source: str, problems: Sequence[Problem]) -> str:
    faults = [problem for problem in problems if problem.is_fault]
    folded = each_cause_once(faults)
    lines = [str(problem) for problem in folded[:MOST_PROBLEMS_SHOWN]]
    if len(folded) > MOST_PROBLEMS_SHOWN:
        lines.append(f"and {count(len(folded) - MOST_PROBLEMS_SHOWN, 'more problem')}.")
    ending = f"No forecast could be read from {source}, so nothing was changed."
    if not faults:
        ending += " If it holds observations, give it with --truth."
    return "\n".join([*lines, ending])


def each_cause_once(problems: Sequence[Problem]) -> list[Problem]:
    """Where several files are left out for one kind of cause, the first with the commonest message stands for all."""
    in_order = sorted(problems, key=lambda problem: (problem.file, problem.line or 0))
    by_kind: dict[str, list[Problem]] = {}
    for problem in in_order:
        if problem.left_out == "file":
            by_kind.setdefault(problem.kind, []).append(problem)
    standing = {}
    for kind, alike in by_kind.items():
        n_others = len({problem.file for problem in alike}) - 1
        if n_others:
            first = _with_commonest_message(alike)
            more = f" {count(n_others, 'more file has', 'more files have')} a problem of this kind."
            standing[kind] = replace(first, message=first.message + more)
    rest = [problem for problem in in_order if problem.left_out != "file" or problem.kind not in standing]
    return [*standing.values(), *rest]


def _with_commonest_message(problems: Sequence[Problem]) -> Problem:
    by_message: dict[str, list[Problem]] = {}
    for problem in problems:
        by_message.setdefault(problem.message, []).append(problem)
    return max(by_message.values(), key=len)[0]


@contextmanager
def with_layout_advice(paths: Sequence[Path], options: ReadOptions) -> Iterator[None]:
    """Adds a draft to the error of one folder whose files are unclear."""
    try:
        yield
    except UnclearFolderError as error:
        if len(paths) == 1 and (advice := layout_advice(paths[0], options)):
            raise DataError(f"{error}\n{advice}") from None
        raise


def layout_advice(folder: Path, options: ReadOptions) -> Finding | None:
    """How to describe the folder, with a draft. None if it has a layout file, or no file with columns."""
    if not folder.is_dir() or os.path.lexists(folder / LAYOUT_FILE):
        return None
    from hubeval.sources.layouts.declared.draft import draft_layout

    root = os.path.realpath(folder)
    try:
        files = [InputFile(file.path, shown(os.path.relpath(file.path, root))) for file in users_files([folder])]
    except DataError:
        return None
    draft = draft_layout(files, options)
    return findings.layout_drafted(str(folder), draft) if draft else None
