"""About how many rows a file has, without reading them. A compressed file's size says little of that."""

import os
import struct
from contextlib import suppress

from hubeval.files.inputs import InputFile

# Of a hub's CSV.
ROW_BYTES = 64
# How much larger a compressed file is taken to be as CSV, where it does not say.
_EXPANSION = 20


def rows_by_size(name: str, size: int, row_bytes: int = ROW_BYTES) -> int:
    """A first guess, for which the file need not be there."""
    as_csv = size if name.lower().endswith((".csv", ".tsv")) else size * _EXPANSION
    return 1 + as_csv // row_bytes


def rows_in(file: InputFile, row_bytes: int = ROW_BYTES) -> int:
    """Parquet and Arrow files say how many rows they have, and gzip how many bytes. A damaged file gets the guess."""
    name = file.name.lower()
    size = os.path.getsize(file.path)
    if name.endswith(".gz"):
        with suppress(OSError, struct.error), open(file.path, "rb") as data:
            data.seek(-4, os.SEEK_END)
            return 1 + struct.unpack("<I", data.read())[0] // row_bytes
    elif name.endswith((".parquet", ".arrow", ".feather")):
        import pyarrow as pa
        import pyarrow.parquet as pq

        with suppress(OSError, pa.ArrowException), open(file.path, "rb") as data:
            if name.endswith(".parquet"):
                return 1 + int(pq.read_metadata(data).num_rows)
            # Its first column is enough to count them by.
            arrow = pa.ipc.open_file(data, options=pa.ipc.IpcReadOptions(included_fields=[0]))
            return 1 + sum(arrow.get_batch(number).num_rows for number in range(arrow.num_record_batches))
    return rows_by_size(name, size, row_bytes)
