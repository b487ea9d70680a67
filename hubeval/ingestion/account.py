"""What `ingest` says of a source when it is done."""

from collections import Counter
from collections.abc import Iterator, Sequence

from hubeval.files.problems import Problem
from hubeval.ingestion.requests import Request
from hubeval.schema.findings import Finding
from hubeval.wording.findings import ingestion as findings


def account_of(request: Request) -> Iterator[Finding]:
    source = request.source
    problems = request.index.all_problems
    yield _what_was_read(request)
    yield from problem_warnings(problems)
    yield from problem_counts(problems)
    yield from source.inferred
    if request.hub and "truth_files" not in source.tables and not source.scoreable:
        if source.origin.calendar.truth:
            yield findings.hub_truth_unusable(source.name)
        else:
            yield findings.hub_has_no_truth(source.name, request.hub.likely_truth())


def _what_was_read(request: Request) -> Finding:
    source = request.source
    if not request.groups:
        return findings.truth_source_read(source.name, len(request.truth_files))
    n_files = len(request.files)
    by_output_type: Counter[str] = Counter()
    for part in source.parts:
        by_output_type[part.output_type] += part.rows
    return findings.source_read(
        source=source.name,
        commit=source.origin.commit,
        n_files=n_files,
        n_unchanged=max(0, n_files - request.files_read),
        n_models=len(source.models),
        n_by_output_type=sorted(by_output_type.items()),
        n_without_truth=source.rows - source.scoreable,
    )


def problem_warnings(problems: Sequence[Problem]) -> Iterator[Finding]:
    """One warning for each kind of problem, with its counts and an example. What was lost comes first."""
    by_kind: dict[tuple[str, str], list[Problem]] = {}
    for problem in sorted(problems, key=_gravest_first):
        if problem.is_fault or problem.left_out == "nothing":
            by_kind.setdefault((problem.kind, problem.left_out), []).append(problem)
    for cases in by_kind.values():
        first = cases[0]
        yield findings.input_problem(
            kind=first.kind,
            left_out=first.left_out,
            file=first.file,
            line=first.line,
            message=first.message,
            n_cases=sum(problem.count for problem in cases),
            n_files=len({problem.file for problem in cases}),
        )


def _gravest_first(problem: Problem) -> tuple[bool, bool, str]:
    return problem.left_out != "file", not problem.is_fault, problem.kind


def problem_counts(problems: Sequence[Problem]) -> Iterator[Finding]:
    """How much was left out and why, and how much was kept despite a problem."""
    lost: Counter[tuple[str, str]] = Counter()
    tolerated: Counter[str] = Counter()
    for problem in problems:
        if problem.left_out == "nothing":
            tolerated[problem.kind] += problem.count
        else:
            lost[problem.left_out, problem.kind] += problem.count
    if lost:
        yield findings.input_left_out([(left_out, kind, n) for (left_out, kind), n in sorted(lost.items())])
    if tolerated:
        yield findings.input_kept_despite_problems(sorted(tolerated.items()))
