"""What `validate` found, as GitHub Actions shows it: annotations on the lines of files, and a summary in Markdown."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from hubeval.files.problems import Gravity, Problem
from hubeval.notices import count, one_line
from hubeval.output.printed import markdown_cell
from hubeval.output.result import Review
from hubeval.schema.findings import Finding

LEVELS: dict[Gravity, str] = {"problem": "error", "warning": "warning", "note": "notice"}
# GitHub drops a step's further annotations of a level without a word, and all of a summary that is over 1 MiB.
MOST_ANNOTATIONS = 10
SUMMARY_BYTES = 200_000
LONGEST_MESSAGE = 2000

_IN_MESSAGE = str.maketrans({"%": "%25", "\r": "%0D", "\n": "%0A"})
_IN_PROPERTY = _IN_MESSAGE | str.maketrans({":": "%3A", ",": "%2C"})


def annotations(review: Review, workspace: Path) -> Iterator[str]:
    """Workflow commands, one a line. `workspace` is the real path of the repository's checkout."""
    for severity, level in LEVELS.items():
        problems = _each_file_first(_of_severity(review, severity))
        shown = problems if len(problems) <= MOST_ANNOTATIONS else problems[: MOST_ANNOTATIONS - 1]
        for problem in shown:
            yield _command(level, str(problem), _place(problem, review.problems[problem], workspace))
        if n_more := len(problems) - len(shown):
            yield _command(level, f"And {count(n_more, f'more {severity}')}: see the summary or the log.", {})


def summary(review: Review, findings: Sequence[Finding]) -> str:
    """`findings` are what else was said."""
    has_failed = any(problem.severity == "problem" for problem in review.problems)
    paragraphs = [f"### hubeval validate: {'failed' if has_failed else 'passed'}", _text(str(review.closing))]
    paragraphs += [_text(str(finding)) for finding in findings if finding != review.closing]
    problems = [problem for severity in LEVELS for problem in _of_severity(review, severity)]
    rows = list(_rows_that_fit(problems))
    if rows:
        paragraphs.append("\n".join(["| severity | file | line | problem |", "|---|---|--:|---|", *rows]))
    if len(rows) < len(problems):
        paragraphs.append(f"The log has {count(len(problems) - len(rows), 'more row')}.")
    return "\n" + "\n\n".join(paragraphs) + "\n"


def _of_severity(review: Review, severity: Gravity) -> list[Problem]:
    problems = (problem for problem in review.problems if problem.severity == severity)
    return sorted(problems, key=lambda problem: (problem.file, problem.line or 0, problem.message))


def _each_file_first(problems: Sequence[Problem]) -> list[Problem]:
    """Every file's first problem, then every file's second, so that one bad file does not hide the others."""
    seen: Counter[str] = Counter()
    turns: dict[Problem, int] = {}
    for problem in problems:
        turns[problem] = seen[problem.file]
        seen[problem.file] += 1
    return sorted(problems, key=turns.__getitem__)


def _place(problem: Problem, path: Path, workspace: Path) -> dict[str, str]:
    """A file outside the workspace has no place in the pull request."""
    properties = {"title": problem.kind}
    real = Path(os.path.realpath(path.parent), path.name)
    if real.is_relative_to(workspace):
        properties["file"] = str(real.relative_to(workspace))
        if problem.line:
            properties["line"] = str(problem.line)
    return properties


def _command(level: str, message: str, properties: dict[str, str]) -> str:
    pairs = ",".join(f"{key}={value.translate(_IN_PROPERTY)}" for key, value in properties.items())
    start = f"{level} {pairs}" if pairs else level
    return f"::{start}::{_cut(one_line(message)).translate(_IN_MESSAGE)}"


def _rows_that_fit(problems: Sequence[Problem]) -> Iterator[str]:
    room = SUMMARY_BYTES
    for problem in problems:
        row = f"| {problem.severity} | {_text(problem.file)} | {problem.line or ''} | {_text(problem.message)} |"
        room -= len(row.encode()) + 1
        if room < 0:
            return
        yield row


def _text(text: str) -> str:
    return markdown_cell(_cut(text))


def _cut(text: str) -> str:
    return text if len(text) <= LONGEST_MESSAGE else f"{text[:LONGEST_MESSAGE]}..."
