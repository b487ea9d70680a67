"""`fetch`: check out a hub, or update the checkout."""

from pathlib import Path

from hubeval.notices import count, note, progress, warn
from hubeval.options.data import FetchOptions
from hubeval.output.result import Result
from hubeval.sources.git.checkout import Wanted, check_out
from hubeval.sources.git.history import GitHistory
from hubeval.sources.git.remote import Remote, folder_name
from hubeval.sources.git.sparse import submodule_advice
from hubeval.sources.layouts.registry import open_hub
from hubeval.sources.truth.archive import fetch_copies, in_git


def fetch(options: FetchOptions) -> Result:
    remote = Remote.parse(options.source)
    folder = options.into or Path(folder_name(remote.url))
    with progress(f"Fetching {folder}", 0):
        update = check_out(remote, folder, Wanted(options.ref, options.model, options.full))
    files = ", ".join(f"{update.files[what]:,} {what}" for what in ("added", "changed", "removed"))
    if update.old is None:
        note(f"Fetched {remote.url} at {update.new[:10]} into {folder}: {count(update.files['added'], 'file')}.")
    elif update.old == update.new and not update.files.total():
        note(f"{folder} is up to date, at {update.new[:10]}.")
    else:
        note(f"Updated {folder} from {update.old[:10]} to {update.new[:10]}. Files: {files}.")
    if options.truth_history:
        _fetch_truth_history(remote, folder)
    if update.submodules:
        warn(submodule_advice(update.submodules))
    return Result()


def _fetch_truth_history(remote: Remote, folder: Path) -> None:
    history = GitHistory(remote, folder.resolve())
    with progress("Fetching the history of the truth", 0):
        copies = [copy for file in open_hub(folder).files_with_history() for copy in in_git(file, history)]
        fetch_copies(copies)
    note(f"{folder} holds {count(len(copies), 'version')} of the truth's files. Read them with ingest --truth-history.")
