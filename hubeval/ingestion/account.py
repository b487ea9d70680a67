"""What `ingest` says when it is done."""

from collections import Counter
from collections.abc import Sequence

from hubeval.errors import some
from hubeval.files.problems import Problem
from hubeval.ingestion.changes import Changes
from hubeval.ingestion.requests import Request
from hubeval.notices import count, note, warn

MOST_SHOWN = 10
_OUTCOMES = {"nothing": "", "observation": " The observation was left out."}
_OUTCOMES |= {"file": " The file was left out.", "forecast": " The forecast was left out."}


def give_account(requests: Sequence[Request], changes: Changes, scored: bool) -> None:
    for request in requests:
        problems = request.index.all_problems
        shown = sorted(
            (p for p in problems if p.kind != "superseded"), key=lambda p: (p.left_out != "file", not p.is_fault)
        )
        for problem in shown[:MOST_SHOWN]:
            warn(f"{problem}{_OUTCOMES[problem.left_out] if problem.count == 1 else ''}")
        note(_holdings(request))
        if problems:
            note(f"{tally(problems)} `hubeval status --problems` lists them.")
        if request.hub and not request.truth and not any(part.scoreable for part in request.source.parts):
            likely = request.hub.likely_truth()
            warn(
                f"no truth was found in {request.source.name}, so nothing can be scored yet. "
                + (f"It may be in {some(likely)}. " if likely else "")
                + "Give it with --truth FILE, and if its columns have other names, add "
                "--column observed=NAME --column target_end_date=NAME."
            )
    note(_changes(changes, scored))


def _holdings(request: Request) -> str:
    source = request.source
    if not request.groups:
        return f"{source.name}: {count(len(request.truth_files), 'file')} of observations."
    commit = f" at commit {source.origin.commit[:10]}" if source.origin.commit else ""
    files = sum(map(len, request.groups.values()))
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
    for heading, kinds in (("Left out", ("file", "forecast", "observation")), ("Data kept despite", ("nothing",))):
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
