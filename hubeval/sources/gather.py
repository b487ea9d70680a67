"""From one row a value to one row a run of values that share their keys, which is most often a whole forecast.

Keys are still raw text here. They are parsed afterwards, on far fewer rows, and `assemble` then joins what belongs
together.
"""

from collections.abc import Iterable
from functools import reduce
from operator import or_

import polars as pl

from hubeval.files.keys import as_text, distinct, plain_label
from hubeval.files.numbers import is_missing
from hubeval.files.reading import Reading
from hubeval.schema.columns import FORMER_TYPES, LEVEL_DECIMALS, OUTPUT_TYPES, SINGLE_TYPES
from hubeval.sources.item_lines import LINES
from hubeval.sources.item_order import group_numbers

LABELLED = ("sample", "pmf", "cdf")
TYPE_AS_WRITTEN = "_type"
_TEXTS = pl.List(pl.String)
_ITEM_COLUMNS = ("_line", "predicted", "output_type_id", "_output_type_id")


def gather(reading: Reading, rows: pl.DataFrame, with_lines: bool = False) -> pl.DataFrame:
    """`rows` has `output_type`, `output_type_id` and its numbers `_output_type_id`, `predicted`, and any keys.

    A layout that checks spellings calls the output type `TYPE_AS_WRITTEN`. That column then stays as it is, and the
    list `_ids` holds the ids as they are written. `with_lines` adds the list `LINES`, which `assemble` drops.
    """
    if "output_type" not in rows.columns:
        rows = pl.DataFrame([*rows, rows[TYPE_AS_WRITTEN].alias("output_type")])
    rows = _without_blank_rows(rows)
    keys = [name for name in rows.columns if name not in _ITEM_COLUMNS]
    # Columns are worked on one by one: a query on the whole frame would first copy each into one piece.
    changes = {name: rows[name].slice(1).ne_missing(rows[name].head(-1)) for name in keys}
    starts = pl.Series([True]).append(reduce(or_, changes.values())).head(rows.height).rechunk()
    kinds = rows["output_type"]
    written = as_text(distinct(kinds.filter(starts)))
    if not set(written) <= set(OUTPUT_TYPES):
        return gather(reading, _with_known_types(reading, rows), with_lines)
    levels = rows["_output_type_id"].alias("levels")
    if levels.count():
        levels = levels.round(LEVEL_DECIMALS)
    values = rows["predicted"].alias("values")
    if "quantile" in written:
        values = _checked_levels(reading, rows, levels, values)
    items = [levels, values]
    if with_lines:
        items.append(rows["_line"].alias(LINES))
    has_labels = written.is_in(LABELLED).any()
    if TYPE_AS_WRITTEN in keys or has_labels:
        ids = rows["output_type_id"].alias("_ids")
        items.append(ids if _is_coded(ids) else as_text(ids))
    columns = [rows[name] for name in (*keys, "_line")]
    # Most files list a forecast's rows together, and those need no hashing. Rows that stand alone are hashed.
    alone = starts & starts.shift(-1, fill_value=True)
    for kind in set(SINGLE_TYPES).intersection(written):
        alone &= kinds != kind
    runs = _in_runs(columns, items, starts, ~alone)
    if alone.any():
        varying = [name for name in keys if changes[name].any()]
        runs = pl.concat([runs, _hashed(columns, items, alone, varying or keys)])
    if coded := [name for name in keys if name != "_file" and _is_coded(rows[name])]:
        runs = runs.cast(dict.fromkeys(coded, pl.String))
    if has_labels:
        runs = _with_labels(runs)
    return runs.cast({"_ids": _TEXTS}) if TYPE_AS_WRITTEN in keys else runs.drop("_ids", strict=False)


def _is_coded(column: pl.Series) -> bool:
    return column.dtype == pl.Enum or column.dtype.is_integer()


def joined(batches: Iterable[pl.DataFrame]) -> list[pl.DataFrame]:
    """Concatenate the batches that have the same columns, because each step on a frame has a fixed cost."""
    alike: dict[frozenset[tuple[str, pl.DataType]], list[pl.DataFrame]] = {}
    for runs in batches:
        alike.setdefault(frozenset(runs.schema.items()), []).append(runs)
    return [pl.concat(frames, how="diagonal", rechunk=False) for frames in alike.values()]


def _with_known_types(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    rows = rows.with_columns(as_text(rows["output_type"]).str.strip_chars().str.to_lowercase().replace(FORMER_TYPES))
    known = rows["output_type"].is_in(OUTPUT_TYPES).fill_null(False)
    cause = "{output_type:quoted} is not an output type. Use one of " + f"{', '.join(OUTPUT_TYPES)}."
    reading.report(rows.filter(~known), "output type", cause, "file")
    return rows.filter(known)


def _in_runs(columns: list[pl.Series], items: list[pl.Series], starts: pl.Series, chosen: pl.Series) -> pl.DataFrame:
    """Of the chosen rows, the columns where a run starts, and the run's items as lists."""
    run = starts.filter(chosen).cum_sum().alias("_run").set_sorted()
    chosen_items = pl.DataFrame([item.filter(chosen).rechunk() for item in items])
    lists = chosen_items.group_by(run, maintain_order=True).agg(chosen_items.columns)
    return pl.DataFrame([*(column.filter(starts & chosen).rechunk() for column in columns), *lists.get_columns()[1:]])


def _hashed(columns: list[pl.Series], items: list[pl.Series], chosen: pl.Series, by: list[str]) -> pl.DataFrame:
    """As `_in_runs`, for chosen rows in any order. The keys that are not in `by` are the same in all rows."""
    rows = pl.DataFrame([column.filter(chosen).rechunk() for column in (*columns, *items)])
    others = (pl.first(column.name) for column in columns if column.name not in by)
    return rows.group_by(by, maintain_order=True).agg(*others, *(item.name for item in items))[rows.columns]


def _with_labels(runs: pl.DataFrame) -> pl.DataFrame:
    """Add the tidy ids of the output types that have labels. Each list of ids is tidied once."""
    labelled = runs.select("output_type", "_ids").with_row_index("_row").filter(pl.col("output_type").is_in(LABELLED))
    lists = labelled.group_by("output_type", "_ids").agg("_row").cast({"_ids": _TEXTS})
    text = pl.element().str.strip_chars()
    tidy = pl.col("_ids").list.eval(pl.when(~text.is_in(["", "NA"])).then(text))
    plain = tidy.list.eval(plain_label(pl.element()))
    labels = lists.select(labels=pl.when(pl.col("output_type") == "pmf").then(plain).otherwise(tidy)).to_series()
    return runs.with_columns(labels.gather(group_numbers(lists["_row"], runs.height)))


def _without_blank_rows(rows: pl.DataFrame) -> pl.DataFrame:
    if not rows["predicted"].has_nulls():
        return rows
    cells = [pl.col(name).cast(pl.String).str.strip_chars() != "" for name in rows.columns if not name.startswith("_")]
    return rows.filter(pl.any_horizontal(cells).fill_null(False))


def _checked_levels(reading: Reading, rows: pl.DataFrame, levels: pl.Series, values: pl.Series) -> pl.Series:
    """Report quantiles without a proper level. Their values become NaN, which marks a forecast as reported."""
    improper = ~((levels >= 0) & (levels <= 1)).fill_null(False)
    if not improper.any():
        return values
    positions = (improper & (rows["output_type"] == "quantile")).arg_true()
    if positions.is_empty():
        return values
    wrong = rows[positions].with_columns(text=pl.col("output_type_id").cast(pl.String))
    missing = is_missing(pl.col("text"))
    reading.report(wrong.filter(missing), "level", "a quantile has no level. Give it one from 0 to 1.", "file")
    cause = "level {text:quoted} is not a number from 0 to 1. Correct it."
    reading.report(wrong.filter(~missing), "level", cause, "file")
    return values.clone().scatter(positions, float("nan"))
