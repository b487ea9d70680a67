"""Frames of pandas, polars and Arrow, as polars frames."""

import io
import sys
from typing import Any

import polars as pl

from hubeval.errors import DataError, UsageError
from hubeval.files.problems import first_line_of
from hubeval.schema.columns import UNNAMED_DATES


def as_polars(frame: Any) -> pl.DataFrame:
    pandas = sys.modules.get("pandas")
    try:
        if pandas and isinstance(frame, pandas.DataFrame | pandas.Series):
            return _from_pandas(pandas, frame.to_frame() if frame.ndim == 1 else frame)
        return frame.collect() if isinstance(frame, pl.LazyFrame) else pl.DataFrame(frame)
    except (TypeError, ValueError, pl.exceptions.PolarsError) as error:
        cause = first_line_of(error)
        raise UsageError(
            f"this {type(frame).__name__} cannot be read as a table ({cause}). Give a pandas, polars or Arrow frame."
        ) from None


def parquet_bytes(frame: pl.DataFrame) -> bytes:
    if objects := [column.name for column in frame if column.dtype == pl.Object]:
        raise DataError(f"the frame's column {objects[0]!r} holds Python objects. Make them numbers, dates or text.")
    buffer = io.BytesIO()
    frame.write_parquet(buffer, compression="lz4", statistics=False)
    return buffer.getvalue()


def _from_pandas(pandas: Any, frame: Any) -> pl.DataFrame:
    """The index is read as columns, unless it only numbers the rows."""
    if frame.columns.nlevels > 1:
        raise UsageError("the frame's columns have several levels of names. Stack all but one into the index.")
    columns = [(str(name), frame.iloc[:, i]) for i, name in enumerate(frame.columns)]
    for i, name in enumerate(frame.index.names):
        level = pandas.Series(frame.index.get_level_values(i))
        dated = pandas.api.types.is_datetime64_any_dtype(level) or isinstance(level.dtype, pandas.PeriodDtype)
        if name is None and not pandas.api.types.is_integer_dtype(level):
            name = UNNAMED_DATES if dated else f"key_{i + 1}"
        if name is not None and str(name) not in dict(columns):
            columns.append((str(name), level))
    return pl.DataFrame([_series(pandas, values).alias(name) for name, values in columns])


def _series(pandas: Any, values: Any) -> pl.Series:
    import pyarrow as pa

    if isinstance(values.dtype, pandas.PeriodDtype):
        weekly = isinstance(values.dt.freq, pandas.offsets.Week)
        values = values.dt.end_time.dt.normalize() if weekly else values.astype("string")
    try:
        return pl.Series(pa.array(values, from_pandas=True))
    except (pa.ArrowException, pl.exceptions.PolarsError):  # Numbers and text in one column.
        return pl.Series(pa.array(values.astype("string"), from_pandas=True))
