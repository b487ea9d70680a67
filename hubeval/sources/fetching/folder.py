"""The folder that a hub is fetched into: one run at a time, and never over a user's work."""

import fcntl
import os
import shutil
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from hubeval.errors import DataError


def is_free(folder: Path) -> bool:
    return not folder.exists() or (folder.is_dir() and not any(folder.iterdir()))


@contextmanager
def made_beside(folder: Path) -> Iterator[Path]:
    """An empty folder that takes this one's place if the block succeeds, so that a failed fetch leaves nothing."""
    scratch = folder.with_name(f".{folder.name}.hubeval-fetch")
    scratch.mkdir(parents=True, exist_ok=True)
    new = scratch / "checkout"
    with alone(scratch, folder):
        try:
            shutil.rmtree(new, ignore_errors=True)
            new.mkdir()
            yield new
            _move(new, folder)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)


def _move(source: Path, folder: Path) -> None:
    if folder.exists() and folder.samefile("."):  # Replacing the folder would strand the shell that stands in it.
        for entry in source.iterdir():
            entry.rename(folder / entry.name)
    else:
        source.rename(folder)


@contextmanager
def alone(lock: Path, folder: Path) -> Iterator[None]:
    descriptor = os.open(lock, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise DataError(f"another hubeval run is fetching into {folder}. Try again when it has ended.") from None
        yield
    finally:
        os.close(descriptor)


def users_work(changed: Collection[str]) -> set[str]:
    """Of the paths that are not as fetch left them. A store in the folder is no work, nor is what the Finder leaves."""
    stores = tuple(name.removesuffix(".lock") for name in changed if name.endswith("/.lock"))
    return {name for name in changed if not name.endswith(".DS_Store") and not name.startswith(stores)}


def not_ours(folder: Path, what: str) -> DataError:
    return DataError(f"{folder} is {what}, so it was left alone. Name another folder with --into.")


def has_local_work(folder: Path, what: str) -> DataError:
    return DataError(
        f"{folder} has {what}, so it was left alone. Copy your work out and undo it in that folder, or fetch into "
        "another folder with --into."
    )


def count_changes(before: Mapping[str, str], after: Mapping[str, str]) -> Counter[str]:
    """How many files were `added`, `changed` and `removed`, from the digests of the files by path."""
    files = Counter(added=len(after.keys() - before.keys()), removed=len(before.keys() - after.keys()))
    files["changed"] = sum(before.get(name, digest) != digest for name, digest in after.items())
    return files
