"""What `ingest` says when it is done."""

from collections import Counter
from collections.abc import Iterator, Sequence

from hubeval.errors import some
from hubeval.files.problems import Problem
from hubeval.ingestion.changes import Changes
from hubeval.ingestion.requests import Request
from hubeval.notices import count, note, warn

_OUTCOMES = {"nothing": "", "observation": " The observation was left out."}
_OUTCOMES |= {"file": " The file was left out.", "forecast": " The forecast was left out."}


def give_account(requests: Sequence[Request], changes: Changes, scored: bool) -> None:
    for request in requests:
        source, problems = request.source, request.index.all_problems
        for text in by_kind(problems):
            warn(text)
        for remark in source.inferred:
            note(str(remark))
        note(_holdings(request))
        if problems:
            note(f"{tally(problems)} `hubeval status --problems` lists them.")
        if request.hub and "truth_files" not in source.tables and not any(part.scoreable for part in source.parts):
            if source.origin.calendar.truth:
                warn(f"the truth in {source.name} cannot be used, as said above, so nothing can be scored yet.")
                continue
            likely = request.hub.likely_truth()
            warn(
                f"no truth was found in {source.name}, so nothing can be scored yet. "
                + (f"It may be in {some(likely)}. " if likely else "")
                + "Give it with --truth FILE, and if its columns have other names, add "
                "--column observed=NAME --column target_end_date=NAME."
            )
    note(_changes(changes, scored))


def by_kind(problems: Sequence[Problem]) -> Iterator[str]:
    """One message for each kind of problem, with its counts and an example. What was lost comes first."""
    kinds: dict[tuple[str, str], list[Problem]] = {}
    for problem in sorted(problems, key=lambda p: (p.left_out != "file", not p.is_fault, p.kind)):
        if problem.is_fault or problem.left_out == "nothing":
            kinds.setdefault((problem.kind, problem.left_out), []).append(problem)
    for (kind, left_out), own in kinds.items():
        total, files = sum(problem.count for problem in own), count(len({problem.file for problem in own}), "file")
        if total == 1:
            yield f"{own[0]}{_OUTCOMES[left_out]}"
        elif left_out == "nothing":
            yield f"{count(total, 'case')} of '{kind}' in {files}; the data was kept. For example, {own[0]}"
        else:
            lost = files if left_out == "file" else f"{count(total, left_out)} in {files}"
            yield f"left out {lost} ({kind}). For example, {own[0]}"


def _holdings(request: Request) -> str:
    source = request.source
    if not request.groups:
        return f"{source.name}: {count(len(request.truth_files), 'file')} of observations."
    commit = f" at commit {source.origin.commit[:10]}" if source.origin.commit else ""
    files = len(request.files)
    kinds: Counter[str] = Counter()
    for part in source.parts:
        kinds[part.output_type] += part.rows
    waiting = source.rows - sum(part.scoreable for part in source.parts)
    unchanged = f" ({files - request.files_read:,} unchanged)" if request.files_read < files else ""
    return (
        f"{source.name}{commit}: {count(files, 'file')}{unchanged}, {count(len(source.models), 'model')}, "
        f"{count(source.rows, 'forecast')} ({', '.join(f'{n:,} {kind}' for kind, n in sorted(kinds.items()))}), "
        f"{waiting:,} with no truth."
    )


def tally(problems: Sequence[Problem]) -> str:
    """What was left out and why, in a sentence or two."""
    sentences = []
    for heading, kinds in (
        ("Left out", ("file", "forecast", "observation", "row")),
        ("Data kept despite", ("nothing",)),
    ):
        counts: Counter[tuple[str, str]] = Counter()
        for problem in problems:
            if problem.left_out in kinds:
                counts[problem.left_out.replace("nothing", "warning"), problem.kind] += problem.count
        if counts:
            items = (f"{count(n, noun)} ({kind})" for (noun, kind), n in sorted(counts.items()))
            sentences.append(f"{heading}: {', '.join(items)}.")
    return " ".join(sentences)


def _changes(changes: Changes, scored: bool) -> str:
    if changes == Changes():
        return "No forecast or observation changed."
    return (
        f"Forecasts: {changes.new_forecasts:,} new, {changes.changed_forecasts:,} changed, "
        f"{changes.removed_forecasts:,} removed, "
        f"{changes.newly_scoreable:,} newly {'scored' if scored else 'scoreable'}. "
        f"Observations: {changes.new_observations:,} new, {changes.revised_observations:,} revised, "
        f"{changes.removed_observations:,} removed."
    )
