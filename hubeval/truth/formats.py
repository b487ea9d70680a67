"""One truth that is kept in several formats, such as CSV and Parquet. One of them may be out of date."""

from collections.abc import Collection, Sequence

import polars as pl

from hubeval.errors import DataError
from hubeval.files.inputs import DATA_SUFFIX, InputFile
from hubeval.files.problems import Problem
from hubeval.files.reading import Reading
from hubeval.schema.frames import name_forecast
from hubeval.sources.layouts.hubverse.truth_files import STANDARD
from hubeval.sources.truth.frames import item_columns, key_columns

# 32-bit numbers keep at least this much of a value.
_PRECISION = 1e-6
_MOST_DECIMALS = 15
_FOLDER = "/"


def in_one_format(
    reading: Reading, rows: pl.DataFrame, snapshots: Collection[str], observed: Collection[str]
) -> pl.DataFrame:
    """Each row once, from whichever format has it. They must agree, except on targets that are `observed` already."""
    for formats in _formats(reading.files, snapshots):
        if "as_of" in rows.columns:  # A format with versions says more.
            versioned = set(rows.drop_nulls("as_of")["_file"].unique())
            formats.sort(key=versioned.isdisjoint)
        numbers = formats[0]
        for further in formats[1:]:
            is_further = pl.col("_file").is_in(further)
            first = rows.filter(pl.col("_file").is_in(numbers))
            second = rows.filter(is_further)
            keys = _shared_keys(first, second)
            _require_agreement(reading, first, second, keys, observed)
            added = second.join(first, on=keys, how="anti", nulls_equal=True)
            rows = pl.concat([rows.filter(~is_further), added])
            numbers = [*numbers, *further]
    return rows


def _formats(files: Sequence[InputFile], snapshots: Collection[str]) -> list[list[list[int]]]:
    """For each truth that has several formats, the positions of the files of each. Text may be rounded, so is last."""
    by_stem: dict[str, dict[str, list[int]]] = {}
    for number, file in enumerate(files):
        if file.name not in snapshots and not file.matches:
            stem = DATA_SUFFIX.sub("", file.name)
            by_stem.setdefault(stem, {})[_ending(file.name)] = [number]
    # The hubverse's sets of truth may also be folders.
    for stem, formats in by_stem.items():
        if stem.rpartition("/")[2] in STANDARD:
            inside = [number for number, file in enumerate(files) if file.name.startswith(f"{stem}/")]
            if numbers := [number for number in inside if files[number].name not in snapshots]:
                formats[_FOLDER] = numbers
    return [
        [formats[ending] for ending in sorted(formats, key=lambda ending: (_is_text(ending), ending))]
        for formats in by_stem.values()
        if len(formats) > 1
    ]


def _shared_keys(first: pl.DataFrame, second: pl.DataFrame) -> list[str]:
    """If both have versions, each is compared with the same version."""
    versioned = "as_of" in first.columns and first["as_of"].count() and second["as_of"].count()
    return [*item_columns(first), "as_of"] if versioned else item_columns(first)


def _require_agreement(
    reading: Reading, first: pl.DataFrame, second: pl.DataFrame, keys: list[str], observed: Collection[str]
) -> None:
    first, second = (_last(_with_rounding(reading, rows), keys) for rows in (first, second))
    both = first.join(second, on=keys, nulls_equal=True, suffix="_second")
    gap = (pl.col("observed") - pl.col("observed_second")).abs()
    size = pl.max_horizontal(pl.col("observed", "observed_second").abs())
    numbers = gap <= pl.max_horizontal("_rounding", "_rounding_second") + _PRECISION * size
    same_number = numbers.fill_null(pl.col("observed").eq_missing(pl.col("observed_second")))
    same = same_number & pl.col("observed_label").eq_missing(pl.col("observed_label_second"))
    differing = both.filter(~same).sort(pl.col("target_type").is_in(list(observed)), "_file", "_line")
    if differing.is_empty():
        return
    row = differing.row(0, named=True)
    other = reading.files[row["_file"]].name
    cause = (
        f"its value for {name_forecast(row, key_columns(first))} differs from that in {other}, and it is not known "
        "which file is newer. Remove one, or give the right one with --truth FILE."
    )
    problem = Problem(reading.files[row["_file_second"]].name, row["_line_second"], "two formats", cause, "nothing")
    if row["target_type"] not in observed and not reading.thorough:
        raise DataError(str(problem))
    reading.problems.append(problem)


def _with_rounding(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """`_rounding` is how far a value in text may be from the one that it was written for.

    Text drops the zeros at a number's end. So a value has as many decimals as any of its file and target, or else as
    many significant digits. It is never rounded to tens.
    """
    value = pl.col("observed")
    exact = (pl.when(value.round(n) == value).then(n) for n in range(_MOST_DECIMALS))
    rows = rows.with_columns(
        _decimals=pl.when(value.is_not_null()).then(pl.coalesce(*exact, _MOST_DECIMALS)),
        _whole_digits=pl.when(value != 0).then(value.abs().log10().floor() + 1),
    )
    most_decimals = pl.col("_decimals").max().over("_file", "target_type")
    most_digits = (pl.col("_decimals") + pl.col("_whole_digits")).max().over("_file", "target_type")
    decimals = pl.min_horizontal(most_decimals, most_digits - pl.col("_whole_digits")).clip(lower_bound=0)
    texts = [number for number, file in enumerate(reading.files) if _is_text(_ending(file.name))]
    return rows.with_columns(_rounding=pl.when(pl.col("_file").is_in(texts)).then(0.5 * 0.1**decimals).otherwise(0))


def _ending(name: str) -> str:
    return name.removeprefix(DATA_SUFFIX.sub("", name)).lower()


def _is_text(ending: str) -> bool:
    return "sv" in ending


def _last(rows: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    """One row for each key: that of its last version. Repeats within a file are reported elsewhere."""
    order = [name for name in ("as_of", "observed") if name in rows.columns]
    return rows.sort(order).unique(keys, keep="last")
