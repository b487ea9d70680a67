"""Reading the tables in hubeval's output files, and finding the first difference between two of them."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl
import polars.selectors as cs

RELATIVE = 1e-9
# For sums that cancel, as a share of the column's median size. Its greatest size would let one outlier hide the rest.
FLOOR = 1e-12
# Sentences, which may be reworded: what ingest says of a file.
PROSE = ("problem",)
# Verdicts are read off the intervals. They are compared only in calls that name a test or an adjustment.
VERDICTS = cs.starts_with("verdict_")
# The columns of numbers that say what a plot's row is of, as its texts and dates do.
NUMERIC_KEYS = ("horizon", "quantile_level", "interval_range")


@dataclass(frozen=True)
class Comparison:
    difference: str | None = None
    # The prose columns whose wording differs.
    reworded: tuple[str, ...] = ()
    # The rankings in which models that tie but for rounding have changed places.
    tipped: tuple[str, ...] = ()


def read_tables(folder: Path) -> dict[str, pl.DataFrame]:
    """The table in each file under the folder, by its path."""
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): _read_table(path) for path in files}


def compare_tables(old: Mapping[str, pl.DataFrame], new: Mapping[str, pl.DataFrame]) -> Comparison:
    if unpaired := old.keys() ^ new.keys():
        name = min(unpaired)
        return Comparison(f"only {'OLD' if name in old else 'NEW'} has {name}")
    tipped = []
    for name in old:
        change = difference(old[name], new[name])
        if not change:
            continue
        if not _only_ties_tipped(old[name], new[name]):
            return Comparison(f"{name}: {change}" if len(old) > 1 else change)
        tipped.append(name)
    reworded = set()
    for name, table in old.items():
        reworded |= {column for column in PROSE if column in table and not table[column].equals(new[name][column])}
    return Comparison(None, tuple(sorted(reworded)), tuple(tipped))


def compare_plots(old: pl.DataFrame, new: pl.DataFrame) -> tuple[str | None, int]:
    """How the numbers of two plots differ, and how many rows both have. Versions may choose other rows to draw."""
    keys = old.select(cs.string() | cs.date() | cs.by_name(NUMERIC_KEYS, require_all=False)).columns
    if change := difference(old.clear(), new.clear()):
        return change, 0
    if any(table.select(keys).is_duplicated().any() for table in (old, new)):
        return f"the columns {','.join(keys)} do not tell the rows apart", 0
    old = old.join(new, keys, "semi", nulls_equal=True).sort(keys)
    new = new.join(old, keys, "semi", nulls_equal=True).sort(keys)
    # A plot of forecasts also has rows of observations, which prove nothing about the forecasts.
    if old.is_empty() or ("model" in keys and old["model"].is_null().all()):
        return "the plots have no model's row in common", 0
    return difference(old, new), old.height


def difference(old: pl.DataFrame, new: pl.DataFrame) -> str | None:
    """How the first column that differs does so, or None if the tables agree. Columns may be added at the end."""
    if old.columns != new.columns[: old.width]:
        return f"columns {','.join(old.columns)} became {','.join(new.columns)}"
    if old.height != new.height:
        return f"{old.height:,} rows became {new.height:,}"
    for before, after in zip(old, new, strict=False):
        if change := _column_difference(before, after):
            return f"column {before.name}: {change}"
    return None


def _only_ties_tipped(old: pl.DataFrame, new: pl.DataFrame) -> bool:
    """Whether two rankings have the same skill in each place and the same row for each model, but for rounding."""
    skill = old.select(cs.ends_with("_relative_skill")).columns
    names = old.select(cs.string()).columns
    if not (skill and names and "rank" in old.columns and old.schema == new.schema):
        return False
    if difference(old.select(skill), new.select(skill)):
        return False
    old = old.sort(names, maintain_order=True)
    new = new.sort(names, maintain_order=True)
    return not difference(old, new) and not old.select(skill).equals(new.select(skill))


def _column_difference(old: pl.Series, new: pl.Series) -> str | None:
    if old.dtype != new.dtype:
        return f"type {old.dtype} became {new.dtype}"
    null_differs = old.is_null() != new.is_null()
    if null_differs.any():
        return _rows(null_differs, old, new)
    if old.name in PROSE or old.equals(new):
        return None
    if not old.dtype.is_numeric():
        return _rows(old.ne_missing(new), old, new)
    before = old.cast(pl.Float64).fill_null(0).to_numpy()
    after = new.cast(pl.Float64).fill_null(0).to_numpy()
    finite = np.isfinite(before) & np.isfinite(after)
    non_finite_differs = pl.Series(~finite) & old.ne_missing(new)
    if non_finite_differs.any():
        return _rows(non_finite_differs, old, new)
    before = np.where(finite, before, 0)
    after = np.where(finite, after, 0)
    gap = np.abs(after - before)
    size = np.maximum(np.abs(before), np.abs(after))
    typical = np.median(np.abs(before[before != 0])) if before.any() else 0
    wrong = gap > RELATIVE * size + FLOOR * typical if old.dtype.is_float() else old.ne_missing(new).to_numpy()
    if not wrong.any():
        return None
    share = np.divide(gap, size, out=np.zeros_like(gap), where=wrong)
    row = int(share.argmax())
    return f"{wrong.sum():,} of {len(old):,} rows, at most by {share[row]:.2g} relative; {_change(row, old, new)}"


def _rows(wrong: pl.Series, old: pl.Series, new: pl.Series) -> str:
    return f"{wrong.sum():,} of {len(old):,} rows; {_change(wrong.arg_true()[0], old, new)}"


def _change(row: int, old: pl.Series, new: pl.Series) -> str:
    return f"in row {row + 1:,}, {old[row]!r} became {new[row]!r}"


def _read_table(path: Path) -> pl.DataFrame:
    match path.suffix:
        case ".parquet":
            return pl.read_parquet(path, hive_partitioning=False, glob=False)
        case ".csv":
            return pl.read_csv(path, infer_schema_length=None, null_values="NA", glob=False)
        case _:
            raise ValueError(f"{path} is not a kind of file that holds tables")
