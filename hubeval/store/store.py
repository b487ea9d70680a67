"""Opening a store, and changing it all at once or not at all."""

import errno
import fcntl
import json
import os
import shutil
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from hubeval.errors import DataError, UsageError, some
from hubeval.notices import say
from hubeval.store.contents import Contents
from hubeval.store.folder import FILE_NAME, STAGING, TABLES, Folder, damaged, sync_folder, write_durably
from hubeval.store.locks import LOCK, hold_alone, lock_for_writing, patience_asked
from hubeval.store.manifest import FORMAT, Manifest, StoredFile, fingerprint
from hubeval.store.migration import upgraded
from hubeval.wording.findings import ingestion as findings

MANIFEST = "manifest.json"
_NEXT_MANIFEST = ".manifest.next"
# While a config runs, this gives the `withheld` of each store that is opened.
withholding: ContextVar["Callable[[Store], Collection[str]] | None"] = ContextVar("withholding", default=None)


class Store(Contents):
    """One state of a store. It stays the same, whatever other processes commit, until this process commits."""

    def __init__(self, root: Path, descriptor: int) -> None:
        self.root = root
        self.folder = Folder(root.absolute())
        self._descriptor = descriptor
        self._verified: set[str] = set()
        self._writing = False
        self.manifest, self._text = _read_manifest(root)
        self.record_missing_facts()
        if withheld := withholding.get():
            self.withheld = withheld(self)

    @property
    def format(self) -> int:
        return json.loads(self._text)["format"]

    def verified(self, file: StoredFile) -> Path:
        """The path of a file whose content has been checked."""
        if file.path not in self._verified:
            self.folder.check(file)
            self._verified.add(file.path)
        return self.folder.locate(file)

    def verify(self) -> None:
        """Check every file. Damage is an error, except to scores."""
        scores = self._score_files()
        for file in self.manifest.files():
            if file not in scores:
                self.verified(file)
        self.forget_damaged_scores(scores)

    def forget_damaged_scores(self, needed: Iterable[StoredFile]) -> None:
        """If any of these files of scores is damaged or missing, treat all such scores as not yet computed."""
        if all(map(self._is_sound, needed)):
            return
        lost = {file for file in self._score_files() if not self._is_sound(file)}
        for source in self.manifest.sources:
            for part in source.parts:
                part.scores = {scale: scores for scale, scores in part.scores.items() if scores.file not in lost}
        if lost:
            say(findings.scores_damaged(str(self.root), len(lost)))

    def _score_files(self) -> set[StoredFile]:
        parts = (part for source in self.manifest.sources for part in source.parts)
        return {scores.file for part in parts for scores in part.scores.values()}

    def _is_sound(self, file: StoredFile) -> bool:
        if file.path in self._verified or self.folder.holds(file):
            self._verified.add(file.path)
            return True
        # What another run has staged may move or vanish at any moment.
        return self._writing and self.folder.staged(file).exists()

    @contextmanager
    def try_writing(self) -> Iterator[bool]:
        """Yield whether a reader may write what it computed: not if the store is read-only, locked, or has moved on."""
        if self._writing:
            yield True
            return
        lock = self._lock_if_free()
        if lock is None:
            yield False
            return
        try:
            _, text_now = _read_manifest(self.root)
            if text_now != self._text:
                yield False
            else:
                with self._transaction():
                    yield True
        finally:
            os.close(lock)

    def _lock_if_free(self) -> int | None:
        try:
            is_writable = self.root.stat().st_mode & 0o222
            return lock_for_writing(self.root, patience=0) if is_writable else None
        except (OSError, DataError):
            return None

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        self.verify()
        staging = self.root / STAGING
        shutil.rmtree(staging, ignore_errors=True)
        staging.mkdir()
        self._writing = True
        try:
            yield
            self._commit()
            self._sweep()
        finally:
            self._writing = False
            shutil.rmtree(staging, ignore_errors=True)

    def _commit(self) -> None:
        text = self.manifest.to_json()
        if not self._text:
            self._swap_manifest(Manifest().to_json())  # Data files never stand in a folder without a manifest.
        changed: set[Path] = set()
        for file in self.manifest.files():
            path = self.root / file.path
            if not path.exists():
                path.parent.mkdir(parents=True, exist_ok=True)
                self.folder.staged(file).replace(path)
                changed.update(Path(file.path).parents)
        for folder in changed:
            sync_folder(self.root / folder)
        if text != self._text:  # It is the same where only missing scores were computed again.
            self._swap_manifest(text)

    def _swap_manifest(self, text: str) -> None:
        write_durably(self.root / _NEXT_MANIFEST, text.encode())
        (self.root / _NEXT_MANIFEST).replace(self.root / MANIFEST)
        sync_folder(self.root)
        self._text = text

    def _sweep(self) -> None:
        """Delete hubeval's files that are not live, or retire those of the previous state.

        While a reader stays, they are left for the next writer.
        """
        (self.root / _NEXT_MANIFEST).unlink(missing_ok=True)
        live = {str(self.root / file.path) for file in self.manifest.files()}
        previous = {str(self.root / file.path): self.folder.retired(file) for file in self.manifest.previous_files()}
        retired = {path: place for path, place in previous.items() if path not in live}
        walked = [entry for table in TABLES for entry in os.walk(self.root / table, topdown=False)]
        on_disk = [
            os.path.join(folder, name) for folder, _, names in walked for name in names if FILE_NAME.fullmatch(name)
        ]
        dead = [path for path in on_disk if path not in live]
        outdated = set(self.folder.retired_files()) - set(retired.values())
        if not dead and not outdated:
            return
        if hold_alone(self._descriptor, seconds=1):
            for place in outdated:
                place.unlink()
            for path in dead:
                if path in retired:
                    _retire(path, retired[path])
                else:
                    os.unlink(path)
            for folder, _, _ in walked:
                with suppress(OSError):
                    os.rmdir(folder)
        fcntl.flock(self._descriptor, fcntl.LOCK_SH)


def _retire(path: str, place: Path) -> None:
    """The commit has been made, so a full disk is no error here. The file stays, and is found where it is."""
    with suppress(OSError):
        place.parent.mkdir(exist_ok=True)
        os.replace(path, place)


def store_path(given: Path | None) -> Path:
    return given or Path(os.environ.get("HUBEVAL_STORE") or "hubeval-store")


@contextmanager
def reading(given: Path | None) -> Iterator[Store]:
    """The store as it is now."""
    root = store_path(given)
    _require_store(root, may_be_new=False)
    with _opened(root) as store:
        if not store.manifest.sources:
            raise DataError(f"the store {root} is empty. Fill it with `hubeval ingest PATH`.")
        yield store


@contextmanager
def writing(given: Path | None, *, create: bool = False) -> Iterator[Store]:
    """The store, locked. Changes to its manifest are committed when the block ends without an error."""
    root = store_path(given)
    _require_store(root, may_be_new=create)
    _read_manifest(root)
    existed = root.exists()
    root.mkdir(parents=True, exist_ok=True)
    try:
        lock = lock_for_writing(root, patience_asked())
    except OSError as error:
        if error.errno not in (errno.EACCES, errno.EROFS, errno.EPERM):
            raise
        raise DataError(f"the store {root} is read-only, and this command writes. Use a writable copy.") from error
    try:
        with _opened(root) as store, store._transaction():
            yield store
    finally:
        if not (root / MANIFEST).exists():
            with suppress(OSError):
                (root / _NEXT_MANIFEST).unlink(missing_ok=True)
                (root / LOCK).unlink()
                if not existed:
                    root.rmdir()
        os.close(lock)


@contextmanager
def _opened(root: Path) -> Iterator[Store]:
    descriptor = os.open(root, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_SH)
        yield Store(root, descriptor)
    finally:
        os.close(descriptor)


def _require_store(root: Path, may_be_new: bool) -> None:
    if (root / MANIFEST).exists():
        return
    if root.exists() and not root.is_dir():
        raise UsageError(f"--store {root} is a file. A store is a folder: name a new or an empty one.")
    names = set(os.listdir(root)) if root.exists() else set()
    if MANIFEST in names:
        return  # Another run has just made the store.
    others = names - {"lost+found", LOCK}
    if LOCK in names:
        others -= {STAGING, _NEXT_MANIFEST}  # A first run that was killed leaves these.
    if LOCK in names and others & set(TABLES):
        raise damaged(root / MANIFEST, "is missing")
    if others:
        raise UsageError(
            f"{root} is not a hubeval store: it has no {MANIFEST}, and holds {some(sorted(others), 3)}. "
            "Nothing in it was touched. Give --store a new or an empty folder."
        )
    if not may_be_new:
        raise DataError(
            f"there is no store at {root}. Make one with `hubeval ingest PATH`, or name yours with --store."
        )


def _read_manifest(root: Path) -> tuple[Manifest, str]:
    path = root / MANIFEST
    try:
        text = path.read_text(encoding="utf-8")
        body = json.loads(text)
    except FileNotFoundError:
        return Manifest(), ""
    except ValueError:
        raise damaged(path, "is not valid JSON") from None
    if not isinstance(body, dict) or not isinstance(body.get("format"), int):
        raise DataError(f"{path} is not the manifest of a hubeval store. Nothing was touched. Name another --store.")
    version = body.pop("format")
    if version > FORMAT:
        raise DataError(
            f"the store {root} has format {version}, and this hubeval reads formats up to {FORMAT}. "
            "Nothing was touched. Upgrade hubeval, or name another --store."
        )
    if body.pop("checksum", None) != fingerprint(body):
        raise damaged(path, "is not what was written")
    manifest = Manifest.from_dict(upgraded(body, version))
    for file in (*manifest.files(), *manifest.previous_files()):
        segments = file.path.split("/")
        if segments[0] not in TABLES or ".." in segments:
            raise damaged(path, f"names {file.path}, which is outside the store")
    return manifest, text
