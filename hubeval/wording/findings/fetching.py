"""Findings from copying a bucket, and from the git history of the truth. A store may keep them."""

from collections.abc import Sequence

from hubeval.errors import some
from hubeval.notices import count
from hubeval.wording.templates import detail, note, warning


@note
def bucket_fetched(url: str, folder: str, n_files: int) -> str:
    return f"Fetched {url} into {folder}: {count(n_files, 'file')}."


@note
def bucket_copy_up_to_date(folder: str) -> str:
    return f"{folder} is up to date."


@note
def bucket_copy_updated(folder: str, n_added: int, n_changed: int, n_removed: int) -> str:
    return f"Updated {folder}. Files: {n_added:,} added, {n_changed:,} changed, {n_removed:,} removed."


@warning
def unsafe_keys_skipped(n_keys: int, first: str) -> str:
    return f"Skipped {count(n_keys, 'key')} of the bucket that cannot be a path in the folder, such as {first!r}."


@note
def submissions_taken_unconverted(n_files: int, first: str) -> str:
    return f"Took {count(n_files, 'submission')} from raw/, for want of a Parquet copy, such as {first}."


@detail
def commits_dated_in_zone(timezone: str) -> str:
    return f"Commits are dated in the hub's time zone, {timezone}."


@warning
def timezone_unknown(timezone: str) -> tuple[str, str]:
    return (
        f"The hub's timezone {timezone!r} is not known, so each commit is dated by its committer's clock.",
        "A hub should name one such as America/New_York.",
    )


@note
def truth_followed_through_moves(targets: Sequence[str], earlier_names: Sequence[str]) -> str:
    return f"In earlier commits, the truth of {some(targets)} is read from {some(earlier_names, 3)}."
