"""A folder that hubeval keeps equal to the wanted part of a bucket.

All that changed is downloaded before any file is replaced. An update that is killed after that is finished by the next.
"""

import os
import shutil
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from hubeval.digests import content_digest, file_digest
from hubeval.errors import DataError, some
from hubeval.files.limits import CONFIG_BYTES, MIB
from hubeval.notices import progress
from hubeval.sources.fetching.folder import alone, count_changes, has_local_work, is_free, made_beside, not_ours
from hubeval.sources.fetching.patterns import Patterns
from hubeval.sources.fetching.wanted import Listing, Wanted, wanted_patterns
from hubeval.sources.layouts.registry import BUCKET_RECORDS, no_markers
from hubeval.sources.s3.bucket import Bucket
from hubeval.sources.s3.client import S3Client, S3Object
from hubeval.sources.s3.objects import Objects
from hubeval.sources.s3.records import Fetched, Records

DOWNLOADS_AT_ONCE = 12


@dataclass(frozen=True)
class Copied:
    is_first: bool
    # How many files were `added`, `changed` and `removed`.
    files: Counter[str]
    # The keys that can be no path in the folder.
    unsafe: list[str]
    # The submissions that were taken from raw/, for want of a Parquet copy.
    unconverted: list[str]


def copy_bucket(bucket: Bucket, folder: Path, wanted: Wanted) -> Copied:
    folder = folder.resolve()
    if is_free(folder):
        with made_beside(folder) as new:
            return _update(bucket, Records(new, bucket.url), wanted)
    _own_records(bucket, folder)
    with alone(folder / BUCKET_RECORDS, folder):
        # Read again, since another run may have ended meanwhile.
        return _update(bucket, _own_records(bucket, folder), wanted)


def _own_records(bucket: Bucket, folder: Path) -> Records:
    records = Records.read(folder)
    if not records:
        raise not_ours(folder, "not a copy of a bucket that hubeval fetch made")
    if not bucket.is_at(records.url):
        raise not_ours(folder, f"a copy of {records.url}")
    return records


def _update(bucket: Bucket, records: Records, wanted: Wanted) -> Copied:
    is_first = not (records.folder / BUCKET_RECORDS).exists()
    before = {name: file.digest for name, file in records.files.items()}
    on_disk = _unedited(records)
    staging = records.folder / BUCKET_RECORDS / "downloads"
    shutil.rmtree(staging, ignore_errors=True)
    staging.mkdir(parents=True)
    try:
        intact = {name: file for name, file in records.files.items() if on_disk.get(name) == file.digest}
        hub = _BucketListing(S3Client(bucket), records.folder, intact, staging)
        files = hub.download(Patterns(wanted_patterns(hub, wanted)))
        new = {name: file.digest for name, file in files.items() if on_disk.get(name) != file.digest}
        gone = sorted(on_disk.keys() - files.keys())
        if new or gone:
            _unedited(records)  # The download may have taken long.
            records.begin(new | dict.fromkeys(gone, ""))
        for name in gone:
            _remove(records.folder, name)
        for name in new:
            _put(hub.staged(name), records.folder / name)
        records.finish(files)
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    changes = count_changes(before, {name: file.digest for name, file in files.items()})
    unconverted = sorted(file.key for name, file in files.items() if file.key != name)
    return Copied(is_first, changes, hub.objects.unsafe, unconverted)


def _unedited(records: Records) -> dict[str, str]:
    """The digests of the fetched files. It is an error if the user has changed anything."""
    digests, changed = records.on_disk()
    if changed:
        raise has_local_work(records.folder, f"local changes ({some(sorted(changed), 3)})")
    return digests


def _remove(folder: Path, name: str) -> None:
    """With the folders that this empties: ingest would take an empty one for a model."""
    (folder / name).unlink()
    with suppress(OSError):
        for parent in Path(name).parents[:-1]:
            (folder / parent).rmdir()


def _put(staged: Path, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.is_dir():
        path.rmdir()
    staged.replace(path)


class _BucketListing(Listing):
    """No object is downloaded twice, and none of which the folder has an `intact` file."""

    def __init__(self, client: S3Client, folder: Path, intact: dict[str, Fetched], staging: Path) -> None:
        self.objects = Objects(client)
        self._client = client
        self._folder = folder
        self._intact = intact
        self._staging = staging
        self._fetched: dict[str, Fetched] = {}

    def names(self, folder: str) -> list[str]:
        if not folder:
            return [*self.objects.folders, *self.objects.in_top("")]
        return sorted({path.removeprefix(f"{folder}/").partition("/")[0] for path in self.files(folder)})

    def files(self, folder: str) -> list[str]:
        tops = [folder.partition("/")[0]] if folder else ["", *self.objects.folders]
        start = os.path.join(folder, "")
        return [path for top in tops for path in self.objects.in_top(top) if path.startswith(start)]

    def read(self, path: str) -> bytes | None:
        item = self.objects.at(path)
        if not item:
            return None
        if item.size > CONFIG_BYTES:
            raise DataError(f"{path} is larger than the limit of {CONFIG_BYTES // MIB} MiB for a hub's config.")
        self._fetch(path, item)
        staged = self.staged(path)
        return (staged if staged.exists() else self._folder / path).read_bytes()

    def not_a_hub(self) -> DataError:
        url = self._client.bucket.url
        names = self.names("")
        if not names:
            return self._nothing_there()
        return DataError(
            f"{url} is not a hub: {no_markers()}. It holds {some(sorted(names))}. Give the address of the hub's top "
            "folder, or get all of it with --full."
        )

    def download(self, patterns: Patterns) -> dict[str, Fetched]:
        """The selected files. Those that the folder lacks are `staged`."""
        tops = ["", *filter(patterns.may_select_in, self.objects.folders)]
        items = {path: item for top in tops for path, item in self.objects.in_top(top).items() if patterns.select(path)}
        if not items:
            raise self._nothing_there()
        pool = ThreadPoolExecutor(DOWNLOADS_AT_ONCE)
        try:
            with progress(f"Fetching {self._client.bucket.url}", len(items)) as advance:
                for _ in pool.map(self._fetch, items, items.values()):
                    advance(1)
        finally:
            pool.shutdown(cancel_futures=True)
        return {path: self._fetched[path] for path in sorted(items)}

    def staged(self, path: str) -> Path:
        return self._staging / content_digest(path.encode())

    def _fetch(self, path: str, item: S3Object) -> None:
        if path in self._fetched:
            return
        known = self._intact.get(path)
        if known and (known.key, known.size, known.time) == item:
            self._fetched[path] = known
            return
        staged = self.staged(path)
        tag = self._client.download(item.key, staged, known.tag if known else "")
        digest = known.digest if known and not staged.exists() else file_digest(str(staged))
        # If the bucket has a later object, this one's second is over, on the server's own clock.
        time = item.time if item.time < self.objects.latest_time else None
        self._fetched[path] = Fetched(item.key, item.size, time, tag, digest)

    def _nothing_there(self) -> DataError:
        return DataError(f"could not fetch {self._client.bucket.url}: there is nothing at that address. Check it.")
