"""From one row a value to one row a run of values that share their keys, which is most often a whole forecast.

Keys are still raw text here. They are parsed afterwards, on far fewer rows, and `assemble` then joins what belongs
together.
"""

from collections.abc import Collection, Iterable
from functools import reduce
from operator import or_

import numpy as np
import polars as pl
from numpy.typing import NDArray

from hubeval.files.keys import as_text, plain_label
from hubeval.files.numbers import is_missing
from hubeval.files.reading import Reading
from hubeval.schema.columns import LEVEL_DECIMALS, OUTPUT_TYPES, SINGLE_TYPES

LABELLED = ("sample", "pmf", "cdf")
TYPE_AS_WRITTEN = "_type"
_ITEM_COLUMNS = ("_line", "predicted", "output_type_id", "_output_type_id")


def gather(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """`rows` has `output_type`, `output_type_id` and its numbers `_output_type_id`, `predicted`, and any keys.

    A layout that checks spellings calls the output type `TYPE_AS_WRITTEN`. That column then stays as it is, and the
    list `_ids` holds the ids as they are written.
    """
    if "output_type" not in rows.columns:
        rows = pl.DataFrame([*rows, rows[TYPE_AS_WRITTEN].alias("output_type")])
    rows = _without_blank_rows(rows)
    keys = [name for name in rows.columns if name not in _ITEM_COLUMNS]
    if rows.is_empty():
        return _grouped(rows.select(*keys, "_line"), keys, np.zeros(0, np.intp), _items(rows, {}))
    # Columns are worked on one by one: a query on the whole frame would first copy each into one piece.
    differs = reduce(or_, (rows[name].slice(1).ne_missing(rows[name].head(-1)) for name in keys))
    starts = pl.Series([True]).append(differs).rechunk()
    runs = pl.DataFrame([rows[name].filter(starts).rechunk() for name in (*keys, "_line")])
    written = set(as_text(runs["output_type"]).unique())
    if not written <= set(OUTPUT_TYPES):
        return gather(reading, _with_known_types(reading, rows))
    sizes = np.diff(np.flatnonzero(starts.to_numpy()), append=rows.height)
    items = _checked_levels(reading, rows, _items(rows, written), runs, sizes)
    if TYPE_AS_WRITTEN in keys:
        items = items.with_columns(_ids=as_text(rows["output_type_id"]).rechunk())
    return _grouped(runs, keys, sizes, items)


def joined(batches: Iterable[pl.DataFrame]) -> list[pl.DataFrame]:
    """Batches of runs that have the same columns as one, because each step on a frame has a fixed cost."""
    alike: dict[frozenset[tuple[str, pl.DataType]], list[pl.DataFrame]] = {}
    for runs in batches:
        alike.setdefault(frozenset(runs.schema.items()), []).append(runs)
    return [pl.concat(frames, how="diagonal", rechunk=False) for frames in alike.values()]


def _with_known_types(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    rows = rows.with_columns(as_text(rows["output_type"]).str.strip_chars().str.to_lowercase())
    known = rows["output_type"].is_in(OUTPUT_TYPES).fill_null(False)
    cause = "{output_type:quoted} is not an output type. Use one of " + f"{', '.join(OUTPUT_TYPES)}."
    reading.report(rows.filter(~known), "output type", cause, "file")
    return rows.filter(known)


def _items(rows: pl.DataFrame, kinds: Collection[str]) -> pl.DataFrame:
    """The columns that become lists."""
    items = [rows["_output_type_id"].round(LEVEL_DECIMALS).alias("levels"), rows["predicted"].alias("values")]
    if any(kind in LABELLED for kind in kinds):
        label = pl.lit(as_text(rows["output_type_id"])).str.strip_chars()
        label = plain_label(label) if "pmf" in kinds else label
        unlabelled = ~pl.lit(rows["output_type"]).is_in(LABELLED) | label.is_in(["", "NA"])
        items.append(pl.select(labels=pl.when(~unlabelled).then(label)).to_series())
    return pl.DataFrame(items).rechunk()


def _grouped(runs: pl.DataFrame, keys: list[str], sizes: NDArray[np.intp], items: pl.DataFrame) -> pl.DataFrame:
    """Most files list a forecast's rows together, and those need no hashing. Rows that stand alone are hashed."""
    alone = (sizes == 1) & ~as_text(runs["output_type"]).is_in(SINGLE_TYPES).to_numpy()
    scattered = []
    if alone.any():
        own = pl.Series(np.repeat(alone, sizes))
        groups = runs.filter(alone).hstack(items.filter(own)).group_by(keys, maintain_order=True)
        scattered.append(groups.agg(pl.col("_line").first(), *items.columns))
        runs, sizes, items = runs.filter(~alone), sizes[~alone], items.filter(~own)
    run = pl.Series("_run", np.repeat(np.arange(len(sizes), dtype=np.uint32), sizes)).set_sorted()
    lists = items.group_by(run, maintain_order=True).agg(items.columns)
    return pl.concat([runs.hstack(lists.get_columns()[1:]), *scattered])


def _without_blank_rows(rows: pl.DataFrame) -> pl.DataFrame:
    if not rows["predicted"].has_nulls():
        return rows
    cells = [pl.col(name).cast(pl.String).str.strip_chars() != "" for name in rows.columns if not name.startswith("_")]
    return rows.filter(pl.any_horizontal(cells).fill_null(False))


def _checked_levels(
    reading: Reading, rows: pl.DataFrame, items: pl.DataFrame, runs: pl.DataFrame, sizes: NDArray[np.intp]
) -> pl.DataFrame:
    """Report quantiles without a proper level. Their values become NaN, which marks a forecast as reported."""
    levels, quantiles = items["levels"].to_numpy(), (runs["output_type"] == "quantile").to_numpy()
    wrong = np.flatnonzero(np.repeat(quantiles, sizes) & ~((levels >= 0) & (levels <= 1)))
    if not len(wrong):
        return items
    found = rows[wrong].with_columns(text=pl.col("output_type_id").cast(pl.String))
    missing, cause = is_missing(pl.col("text")), "level {text:quoted} is not a number from 0 to 1. Correct it."
    reading.report(found.filter(missing), "level", "a quantile has no level. Give it one from 0 to 1.", "file")
    reading.report(found.filter(~missing), "level", cause, "file")
    return items.with_columns(items["values"].clone().scatter(wrong, float("nan")))
