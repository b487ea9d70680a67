"""Working on more rows than memory holds: they are put aside in a temporary file, and taken back a piece at a time."""

import tempfile
import threading
import weakref
from collections.abc import Hashable, Iterable, Iterator, Sequence

import polars as pl

# A piece holds about so many numbers, unless more must be taken together.
PIECE_SIZE = 1_000_000
# The size of some forecasts.
VALUES = pl.col("n_levels").cast(pl.Int64).sum()
# A spool of fewer bytes stays in memory.
_SMALL = 1 << 26


class Spool:
    """Pieces of a table, each gathered under a key. The file has no name, so not even a crash leaves it behind."""

    def __init__(self, pieces: Iterable[pl.DataFrame] = ()) -> None:
        self.height = 0
        self._file = tempfile.SpooledTemporaryFile(_SMALL)  # noqa: SIM115
        self._places: dict[Hashable, list[tuple[int, int]]] = {}
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)
        for number, piece in enumerate(pieces):
            self.add(number, piece)

    def add(self, key: Hashable, rows: pl.DataFrame) -> None:
        if rows.is_empty():
            return
        data = rows.rechunk().write_ipc(None, compression="lz4").getvalue()
        try:
            start = self._file.seek(0, 2)
            self._file.write(data)
            self._file.flush()
        except OSError as error:
            cause = f"{error.strerror} while writing a temporary file (TMPDIR chooses its folder)"
            raise OSError(error.errno, cause, tempfile.gettempdir()) from error
        self._places.setdefault(key, []).append((start, len(data)))
        self.height += rows.height

    def keys(self) -> list[Hashable]:
        return sorted(self._places)  # type: ignore[type-var]

    def piece(self, key: Hashable) -> pl.DataFrame:
        """Any thread may ask."""
        return pl.concat(pl.read_ipc(self._read(*place)) for place in self._places[key])

    def __iter__(self) -> Iterator[pl.DataFrame]:
        return map(self.piece, self.keys())

    def _read(self, start: int, size: int) -> bytes:
        with self._lock:
            self._file.seek(start)
            return self._file.read(size)


def in_pieces(rows: pl.LazyFrame, keys: Sequence[str], size: pl.Expr) -> Spool:
    """Rows with equal `keys` are in one piece, and the pieces are in the order of the keys, nulls last.

    `size` counts the numbers in a group of rows. The pieces depend on the rows alone, not on how they are stored.
    """
    sizes = rows.group_by(keys).agg(_size=size).sort(keys, nulls_last=True).collect()
    before = pl.col("_size").cast(pl.Int64).cum_sum().shift(fill_value=0)
    return cut_up(rows, sizes.select(*keys, _piece=before // PIECE_SIZE))


def cut_up(rows: pl.LazyFrame, numbered: pl.DataFrame) -> Spool:
    """Each row goes into the `_piece` that `numbered` has for its keys."""
    spool = Spool()
    keys = numbered.drop("_piece").columns
    # A lazy join would hold all the rows while it finds out which of its sides is the smaller.
    for batch in _batches(rows):
        placed = batch.join(numbered, on=keys, how="left", nulls_equal=True)
        for key, piece in placed.partition_by("_piece", as_dict=True, include_key=False).items():
            spool.add(key, piece)
    return spool


def _batches(rows: pl.LazyFrame) -> Iterator[pl.DataFrame]:
    """Large batches, because each costs one write for every piece that it has rows of."""
    pending: list[pl.DataFrame] = []
    for batch in rows.collect_batches():
        pending.append(batch)
        if sum(frame.estimated_size() for frame in pending) >= _SMALL:
            yield pl.concat(pending, rechunk=True)
            pending = []
    if pending:
        yield pl.concat(pending, rechunk=True)
