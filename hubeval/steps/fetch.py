"""`fetch`: check out a hub, or update the checkout."""

from pathlib import Path

from hubeval.notices import progress, say
from hubeval.options.data import FetchOptions
from hubeval.output.result import Result
from hubeval.schema.findings import Finding
from hubeval.sources.git.checkout import Update, Wanted, check_out
from hubeval.sources.git.history import GitHistory
from hubeval.sources.git.remote import Remote, folder_name
from hubeval.sources.layouts.registry import open_hub
from hubeval.truth.archive import fetch_snapshots, in_git
from hubeval.wording.findings import sources as findings


def fetch(options: FetchOptions) -> Result:
    remote = Remote.parse(options.source)
    folder = options.into or Path(folder_name(remote.url))
    with progress(f"Fetching {folder}", 0):
        update = check_out(remote, folder, Wanted(options.ref, options.model, options.full))
    say(_outcome(update, remote.url, str(folder)))
    if options.truth_history:
        _fetch_truth_history(remote, folder)
    if update.submodules:
        say(findings.submodules_not_fetched(update.submodules))
    return Result()


def _outcome(update: Update, url: str, folder: str) -> Finding:
    files = update.files
    if update.old is None:
        return findings.hub_fetched(url, update.new, folder, files["added"])
    if update.old == update.new and not files.total():
        return findings.checkout_up_to_date(folder, update.new)
    return findings.checkout_updated(folder, update.old, update.new, files["added"], files["changed"], files["removed"])


def _fetch_truth_history(remote: Remote, folder: Path) -> None:
    history = GitHistory(remote, folder.resolve())
    with progress("Fetching the history of the truth", 0):
        copies = [copy for file in open_hub(folder).files_with_history() for copy in in_git(file, history)]
        fetch_snapshots(copies)
    say(findings.truth_history_fetched(str(folder), len(copies)))
