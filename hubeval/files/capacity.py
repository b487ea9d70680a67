"""How much one file may hold once it is unpacked. Memory goes by that, and a few bytes can unpack to any amount."""

from dataclasses import dataclass

from hubeval.files import limits
from hubeval.files.inputs import InputFile
from hubeval.files.problems import BadFileError


@dataclass(frozen=True)
class Capacity:
    rows: int
    # What to do about a file that holds more.
    remedy: str

    @property
    def cells(self) -> int:
        return self.rows * limits.CELLS_PER_ROW

    @property
    def text_bytes(self) -> int:
        return self.rows * limits.BYTES_PER_ROW

    def check(self, rows: int = 0, columns: int = 0, text_bytes: int = 0) -> None:
        if rows > self.rows:
            limit = f"{self.rows:,} rows"
        elif rows * columns > self.cells:
            limit = f"{self.cells:,} cells"
        elif text_bytes > self.text_bytes:
            limit = f"{self.text_bytes:,} bytes of text"
        else:
            return
        raise BadFileError("too large", f"it holds more than the limit of {limit}. {self.remedy}")


def is_of_hub(file: InputFile) -> bool:
    return file.most_bytes <= limits.HUB_FILE_BYTES


def capacity_of(file: InputFile, is_truth: bool, parquet_bytes: int = 0) -> Capacity:
    """`parquet_bytes` is the file's size, if it is Parquet."""
    if not is_of_hub(file):
        return Capacity(limits.TABLE_FILE_ROWS, "Split it.")
    rows = limits.HUB_TRUTH_ROWS if is_truth else limits.HUB_FILE_ROWS
    rows_by_size = min(parquet_bytes * limits.PARQUET_ROWS_PER_BYTE, limits.HUB_PARQUET_ROWS)
    if is_truth:
        otherwise = "give it with --truth"
    elif parquet_bytes:
        otherwise = "ingest it by itself, as a table"
    else:
        otherwise = "save it as Parquet"
    remedy = f"Remove any repeated rows and needless columns. If it is right, {otherwise}."
    return Capacity(max(rows, rows_by_size), remedy)
