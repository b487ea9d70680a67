"""About how many rows a file has, without reading them. A compressed file's size says little of that."""

import os
import struct
import zlib
from contextlib import suppress
from typing import IO

from hubeval.files.inputs import InputFile

# Of a hub's CSV.
ROW_BYTES = 64
# How much larger a compressed file is taken to be as CSV, where it does not say.
_EXPANSION = 20
# So much of a gzip file shows how well it is compressed.
_SAMPLE_BYTES = 4096


def rows_by_size(name: str, size: int, row_bytes: int = ROW_BYTES) -> int:
    """A first guess, for which the file need not be there."""
    as_csv = size if name.lower().endswith((".csv", ".tsv")) else size * _EXPANSION
    return 1 + as_csv // row_bytes


def binary_format(start: bytes) -> str | None:
    """The format that a file's first bytes show. Its name is not trusted."""
    marks = {b"PAR1": "parquet", b"ARROW1": "arrow", b"\xff\xff\xff\xff": "arrow stream", b"PK\x03\x04": "xlsx"}
    return next((name for mark, name in marks.items() if start.startswith(mark)), None)


def rows_in(file: InputFile, row_bytes: int = ROW_BYTES) -> int:
    """Parquet and Arrow files say how many rows they have, and gzip how many bytes. A damaged file gets the guess."""
    size = os.path.getsize(file.path)
    with suppress(OSError, struct.error, zlib.error), open(file.path, "rb", buffering=0) as data:
        start = data.read(8)
        if start.startswith(b"\x1f\x8b"):
            return 1 + _unpacked_bytes(data, size) // row_bytes
        kind = binary_format(start)
        if kind and kind != "xlsx":
            import pyarrow as pa

            with suppress(pa.ArrowException):
                return 1 + columnar_shape(data, kind)[0]
    return rows_by_size(file.name, size, row_bytes)


def _unpacked_bytes(zipped: IO[bytes], size: int) -> int:
    """A gzip file ends with its size. That is too low for one that is joined from several, as its start then shows."""
    zipped.seek(-4, os.SEEK_END)
    (stated,) = struct.unpack("<I", zipped.read())
    zipped.seek(0)
    start = zipped.read(_SAMPLE_BYTES)
    unpacker = zlib.decompressobj(wbits=31)
    n_unpacked = len(unpacker.decompress(start))
    likely = n_unpacked * size // (len(start) - len(unpacker.unused_data))
    return likely if likely > 1.5 * stated else int(stated)


def columnar_shape(file: IO[bytes], kind: str) -> tuple[int, int]:
    """The numbers of rows and columns of a Parquet or Arrow file. Of Arrow, one column is unpacked to count them."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    if kind == "parquet":
        metadata = pq.read_metadata(file)
        return metadata.num_rows, metadata.num_columns
    open_arrow = pa.ipc.open_file if kind == "arrow" else pa.ipc.open_stream
    file.seek(0)
    n_columns = len(open_arrow(file).schema)
    if not n_columns:
        return 0, 0
    file.seek(0)
    arrow = open_arrow(file, options=pa.ipc.IpcReadOptions(included_fields=[0]))
    batches = map(arrow.get_batch, range(arrow.num_record_batches)) if kind == "arrow" else arrow
    return sum(batch.num_rows for batch in batches), n_columns
