"""What a layout expects of a file, and the parsing of the columns that it takes for numbers."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from hubeval.files.numbers import is_missing, needs_respelling, respell
from hubeval.files.problems import BadFileError
from hubeval.files.reading import Reading

# What messages call the columns of numbers that the layouts have renamed.
_LABELS = {"predicted": "value", "observed": "value", "_oracle": "oracle_value"}


@dataclass(frozen=True)
class Shape:
    """What a layout expects of a file."""

    # Names by which the header is recognised.
    known: frozenset[str]
    # From a file's columns to the names that the layout uses; the rest are not read. Raises if one is lacking.
    columns: Callable[[Sequence[str]], dict[str, str]]
    # These become floats: null where missing, NaN where the text is no number, which is reported.
    numbers: tuple[str, ...]
    # These may hold numbers or labels. They stay as they are, and `_name` holds the numbers.
    mixed: tuple[str, ...] = ()
    # Further columns of either kind, by a prefix that messages leave out.
    number_prefix: tuple[str, ...] = ()
    mixed_prefix: tuple[str, ...] = ()
    # Whether a typed file's text may stay an `Enum`, and its codes integers. `gather` spells out each run's once.
    coded: bool = False
    # A hub's truth may have more rows than its other files.
    is_truth: bool = False
    # Makes the layout's columns from those that `columns` names, where they are not the same.
    derive: Callable[[pl.DataFrame], pl.DataFrame] | None = None
    # From other names for a column to the standard one. `--column` may not give two columns names of one meaning.
    synonyms: Mapping[str, str] = field(default_factory=dict)


def parse_numbers(reading: Reading, shape: Shape, rows: pl.DataFrame, separator: str) -> pl.DataFrame:
    if shape.derive:
        rows = shape.derive(rows)
    mixed = [name for name in rows.columns if name in shape.mixed or name.startswith(shape.mixed_prefix)]
    present = [name for name in rows.columns if name in shape.numbers or name.startswith(shape.number_prefix)] + mixed
    if any(_must_be_text(reading, rows[name], name in mixed) for name in present):
        spelled = [rows[name].cast(pl.String) for name in present if rows[name].dtype in (pl.Date, pl.Enum)]
        if spelled:
            rows = rows.with_columns(spelled)
    texts = [name for name in present if rows[name].dtype == pl.String]
    numbers = {name: _floats(rows[name], padded=name not in mixed) for name in present}
    if texts and (separator != "," or reading.options.decimal == "comma"):
        to_respell = set(rows["_file"].unique())
    else:
        to_respell = {file for name in texts for file in needs_respelling(rows, name, numbers[name])}
    if to_respell:
        rows = _respelled(reading, rows, to_respell, texts, separator)
        numbers = {name: _floats(rows[name], padded=name not in mixed) for name in present}
    columns = {column.name: column for column in rows}
    for name in present:
        if name in mixed:
            columns[f"_{name}"] = _without_nan(numbers[name]).alias(f"_{name}")
        else:
            columns[name] = _checked(reading, rows, numbers[name])
    return pl.DataFrame(list(columns.values()))


def _respelled(
    reading: Reading, rows: pl.DataFrame, files: set[int], columns: Sequence[str], separator: str
) -> pl.DataFrame:
    """The rows, with the numbers of these files written plainly. A file whose numbers are ambiguous is refused."""
    chosen = pl.col("_file").is_in(files)
    pieces = [rows.filter(~chosen)]
    for (file,), in_file in rows.filter(chosen).group_by("_file", maintain_order=True):
        try:
            pieces.append(respell(in_file, columns, separator, reading.options.decimal))
        except BadFileError as error:
            reading.refuse(file, error)
    return pl.concat(pieces)


def _must_be_text(reading: Reading, column: pl.Series, mixed: bool) -> bool:
    """Only ids stay coded, and only if no number of the file may need respelling."""
    if not isinstance(column.dtype, pl.Enum):
        return column.dtype in (pl.Date, pl.String)
    texts = column.dtype.categories.to_frame("text").with_columns(_file=0)
    to_respell = needs_respelling(texts, "text", _floats(texts["text"], padded=False))
    return bool(to_respell) or not mixed or reading.options.decimal == "comma"


def _floats(column: pl.Series, padded: bool) -> pl.Series:
    """Null for what is no plain number. Spaces around a value need not send its file to be respelled."""
    if isinstance(column.dtype, pl.Enum):
        numbers = _floats(column.dtype.categories, padded).alias(column.name)
        return numbers.gather(column.to_physical()) if numbers.count() else numbers.clear(len(column))
    numbers = column.cast(pl.Float64, strict=False)
    if padded and numbers.null_count() > column.null_count():
        failed = numbers.is_null().arg_true()
        numbers.scatter(failed, column.filter(numbers.is_null()).str.strip_chars().cast(pl.Float64, strict=False))
    return numbers


def _without_nan(numbers: pl.Series) -> pl.Series:
    return numbers if math.isfinite(numbers.sum()) else numbers.fill_nan(None)


def _checked(reading: Reading, rows: pl.DataFrame, numbers: pl.Series) -> pl.Series:
    name = numbers.name
    if math.isfinite(numbers.sum()) and numbers.null_count() == rows[name].null_count():
        return numbers
    cells = rows.select("_file", "_line", text=pl.col(name).cast(pl.String)).with_row_index()
    wrong = cells.filter(~numbers.is_finite().fill_null(False)).filter(~is_missing(pl.col("text")))
    label = _LABELS.get(name) or re.sub("^_[a-z]+_", "", name)
    reading.report(wrong, "not a number", "{label} {text:quoted} is not a number. Correct it.", "file", label=label)
    return numbers.fill_nan(None).scatter(wrong["index"], float("nan"))
