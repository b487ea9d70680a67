"""Tables that were given as frames. The store keeps them, because there is no file to read again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from hubeval.digests import content_digest
from hubeval.files.inputs import InputFile
from hubeval.files.limits import TABLE_FILE_BYTES
from hubeval.notices import say
from hubeval.store.manifest import Source, StoredFile
from hubeval.store.store import Store
from hubeval.wording.findings import ingestion as findings

# Among a source's tables they are named KIND-NUMBER, with these kinds.
FRAME = "frame"
TRUTH_FRAME = "truth_frame"
_NAMES_IN_MESSAGES = {FRAME: "the frame", TRUTH_FRAME: "the truth frame"}


@dataclass(frozen=True)
class Frames:
    """Each as the bytes of a Parquet file."""

    forecasts: Sequence[bytes] = ()
    truth: Sequence[bytes] = ()

    def among(self, store: Store) -> list[Source]:
        """The sources that were read from these."""
        digests = set(map(content_digest, self.forecasts or self.truth))
        return [
            source
            for source in store.ingested
            if any(file.digest in digests for file in stored_frames(source).values())
        ]


def stage_frames(store: Store, kind: str, frames: Sequence[bytes]) -> dict[str, StoredFile]:
    return {f"{kind}-{number}": store.folder.stage(data, "frames") for number, data in enumerate(frames, 1)}


def stored_frames(source: Source) -> dict[str, StoredFile]:
    return {name: file for name, file in source.tables.items() if _kind(name) in _NAMES_IN_MESSAGES}


def frame_files(store: Store, frames: dict[str, StoredFile], kind: str) -> list[InputFile]:
    paths = [str(store.folder.locate(file)) for name, file in frames.items() if _kind(name) == kind]
    files = [InputFile(path, _NAMES_IN_MESSAGES[kind], most_bytes=TABLE_FILE_BYTES) for path in paths]
    if len(files) == 1:
        return files
    return [replace(file, name=f"{file.name} {number}") for number, file in enumerate(files, 1)]


def _kind(table_name: str) -> str:
    return table_name.partition("-")[0]


def drop_covered_frames(store: Store, new: Source, keep: Sequence[Source]) -> None:
    """A frame replaces an earlier one that it covers, so that a notebook's cell can be run again."""
    if not _is_frame(new):
        return
    for old in store.ingested:
        if _is_frame(old) and not any(old is source for source in keep) and _covers(store, new, old):
            store.manifest.sources = [source for source in store.manifest.sources if source is not old]
            new.name = old.name
            say(findings.frame_replaced(old.name))


def _is_frame(source: Source) -> bool:
    return bool(stored_frames(source)) and "paths" not in source.options


def _covers(store: Store, new: Source, old: Source) -> bool:
    """Whether the new source has a forecast for every model and task of the old one."""
    from hubeval.store.tables import scan_forecasts

    if not old.parts or not new.parts:
        return stored_frames(old) == stored_frames(new)
    if old.unit != new.unit or not set(old.models) <= set(new.models):
        return False
    keys = ["model", "output_type", *old.unit]
    old_keys = scan_forecasts(store, old.parts).select(keys)
    new_keys = scan_forecasts(store, new.parts).select(keys)
    return old_keys.join(new_keys, on=keys, how="anti", nulls_equal=True).head(1).collect().is_empty()
