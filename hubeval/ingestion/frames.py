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

# Among a source's tables, and what messages call them.
FRAME, TRUTH_FRAME = "frame", "truth_frame"
_NAMES = {FRAME: "the frame", TRUTH_FRAME: "the truth frame"}


@dataclass(frozen=True)
class Frames:
    """Each as the bytes of a Parquet file."""

    forecasts: Sequence[bytes] = ()
    truth: Sequence[bytes] = ()

    def among(self, store: Store) -> list[Source]:
        """The sources that were read from these."""
        digests = set(map(content_digest, self.forecasts or self.truth))
        return [each for each in store.ingested if digests & {file.digest for file in kept_frames(each).values()}]


def stage_frames(store: Store, kind: str, frames: Sequence[bytes]) -> dict[str, StoredFile]:
    return {f"{kind}-{number}": store.folder.stage(data, "frames") for number, data in enumerate(frames, 1)}


def kept_frames(source: Source) -> dict[str, StoredFile]:
    return {name: file for name, file in source.tables.items() if name.partition("-")[0] in _NAMES}


def frame_files(store: Store, kept: dict[str, StoredFile], kind: str) -> list[InputFile]:
    own = [file for name, file in kept.items() if name.partition("-")[0] == kind]
    files = [InputFile(str(store.folder.locate(file)), _NAMES[kind], most_bytes=TABLE_FILE_BYTES) for file in own]
    return [replace(file, name=f"{file.name} {n}") for n, file in enumerate(files, 1)] if len(files) > 1 else files


def drop_outdated(store: Store, new: Source, keep: Sequence[Source]) -> None:
    """A frame replaces an earlier one that it covers, so that a notebook's cell can be run again."""
    for old in store.ingested:
        if _is_frame(new) and _is_frame(old) and not any(old is each for each in keep) and _covers(store, new, old):
            store.manifest.sources = [each for each in store.manifest.sources if each is not old]
            new.name = old.name
            say(findings.frame_replaced(old.name))


def _is_frame(source: Source) -> bool:
    return bool(kept_frames(source)) and "paths" not in source.options


def _covers(store: Store, new: Source, old: Source) -> bool:
    """Whether each forecast of the old one has its like in the new one."""
    from hubeval.store.tables import scan_forecasts

    if not old.parts or not new.parts:
        return kept_frames(old) == kept_frames(new)
    if old.unit != new.unit or not set(old.models) <= set(new.models):
        return False
    keys = ["model", "output_type", *old.unit]
    before, now = (scan_forecasts(store, each.parts).select(keys) for each in (old, new))
    return before.join(now, on=keys, how="anti", nulls_equal=True).head(1).collect().is_empty()
