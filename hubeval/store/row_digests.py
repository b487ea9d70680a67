"""Digests of stored rows that do not depend on their order, or on how they are split into files.

Another version of polars may hash otherwise. The same rows then count as different, which is the safe side.
"""

from collections.abc import Iterable, Sequence

import numpy as np
import polars as pl
import xxhash
from numpy.typing import NDArray

from hubeval.digests import content_digest
from hubeval.store.folder import Folder
from hubeval.store.manifest import Part, StoredFile
from hubeval.store.tables import read_part, read_stored


def forecasts_digest(folder: Folder, parts: Sequence[Part]) -> str:
    return _digest(read_part(folder, part).drop("_submission", strict=False) for part in parts)


def table_digest(folder: Folder, file: StoredFile) -> str:
    if not file.path.endswith(".parquet"):
        return file.digest
    return _digest([read_stored(folder, file)])


def _digest(frames: Iterable[pl.DataFrame]) -> str:
    hashes = np.concatenate([np.empty(0, np.uint64), *map(_row_hashes, frames)])
    hashes.sort()
    return content_digest(hashes.tobytes())


def _row_hashes(rows: pl.DataFrame) -> NDArray[np.uint64]:
    """A null adds nothing, so a row is the same in a file that lacks the column."""
    hashes = np.zeros(rows.height, np.uint64)
    for column in rows:
        if not column.count():
            continue
        cells = column.to_frame("cell").hash_rows().to_numpy()
        # An odd factor of its own tells each column from the others, and loses no bit.
        factor = np.uint64(xxhash.xxh3_64_intdigest(column.name.encode()) | 1)
        hashes += cells * factor * column.is_not_null().to_numpy()
    return hashes
