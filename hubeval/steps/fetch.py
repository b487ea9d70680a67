"""`fetch`: check out a hub's repository or copy its bucket, or update the folder."""

from pathlib import Path

from hubeval.notices import progress, say
from hubeval.options.data import FetchOptions
from hubeval.output.result import Result
from hubeval.schema.findings import Finding
from hubeval.sources.fetching.address import parse_address
from hubeval.sources.fetching.wanted import Wanted
from hubeval.sources.git.checkout import Update, check_out
from hubeval.sources.git.history import GitHistory
from hubeval.sources.git.remote import Remote, folder_name
from hubeval.sources.layouts.registry import open_hub
from hubeval.sources.s3.bucket import Bucket
from hubeval.sources.s3.copy import copy_bucket
from hubeval.truth.archive import fetch_snapshots, in_git
from hubeval.wording.findings import fetching
from hubeval.wording.findings import sources as findings


def fetch(options: FetchOptions) -> Result:
    address = parse_address(options.source)
    folder = options.into or Path(folder_name(address.url))
    wanted = Wanted(options.ref, options.model, options.full, options.layout)
    if isinstance(address, Bucket):
        _fetch_bucket(address, folder, wanted)
    else:
        _fetch_repository(address, folder, wanted, options.truth_history)
    return Result()


def _fetch_bucket(bucket: Bucket, folder: Path, wanted: Wanted) -> None:
    copied = copy_bucket(bucket, folder, wanted)
    files = copied.files
    if copied.is_first:
        say(fetching.bucket_fetched(bucket.url, str(folder), files["added"]))
    elif files.total():
        say(fetching.bucket_copy_updated(str(folder), files["added"], files["changed"], files["removed"]))
    else:
        say(fetching.bucket_copy_up_to_date(str(folder)))
    if copied.unconverted:
        say(fetching.submissions_taken_unconverted(len(copied.unconverted), copied.unconverted[0]))
    if copied.unsafe:
        say(fetching.unsafe_keys_skipped(len(copied.unsafe), copied.unsafe[0]))


def _fetch_repository(remote: Remote, folder: Path, wanted: Wanted, truth_history: bool) -> None:
    with progress(f"Fetching {folder}", 0):
        update = check_out(remote, folder, wanted)
    say(_outcome(update, remote.url, str(folder)))
    if truth_history:
        _fetch_truth_history(remote, folder, wanted.layout)
    if update.submodules:
        say(findings.submodules_not_fetched(update.submodules))


def _outcome(update: Update, url: str, folder: str) -> Finding:
    files = update.files
    if update.old is None:
        return findings.hub_fetched(url, update.new, folder, files["added"])
    if update.old == update.new and not files.total():
        return findings.checkout_up_to_date(folder, update.new)
    return findings.checkout_updated(folder, update.old, update.new, files["added"], files["changed"], files["removed"])


def _fetch_truth_history(remote: Remote, folder: Path, layout: Path | None) -> None:
    history = GitHistory(remote, folder.resolve())
    hub = open_hub(folder, layout)
    with progress("Fetching the history of the truth", 0):
        files = hub.files_with_history()
        copies = [copy for file in files for copy in in_git(file, hub.folder.root, hub.timezone, history)]
        fetch_snapshots(copies)
    say(findings.truth_history_fetched(str(folder), len(copies)))
