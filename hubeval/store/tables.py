"""Frames into and out of the store's Parquet files. The partition columns live in the folder names alone."""

import io
import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import Path

import polars as pl

from hubeval.schema.columns import DEFAULT_SCENARIO, PROBABILITY_TYPES
from hubeval.schema.frames import FORECAST_TYPES, conform, has_truth
from hubeval.store.folder import Folder, partition
from hubeval.store.manifest import FAR_OFF, Misses, Part, StoredFile
from hubeval.store.store import Store

PARTITION = ("output_type", "target_type")
# A part of more values than this is split, which bounds the memory that scoring it takes.
MOST_VALUES = 2_000_000


def stage_table(folder: Folder, frame: pl.DataFrame, place: str) -> StoredFile:
    buffer = io.BytesIO()
    frame.rechunk().write_parquet(buffer, compression="lz4")
    return folder.stage(buffer.getvalue(), place)


def read_stored(folder: Folder, file: StoredFile, columns: Sequence[str] | None = None) -> pl.DataFrame:
    return pl.read_parquet(folder.read(file), columns=None if columns is None else list(columns))


def stage_forecasts(folder: Folder, forecasts: pl.DataFrame, shard: int = 0) -> list[Part]:
    """Write forecasts as parts, one for each output type and target type, or several where that is too large."""
    groups = conform(forecasts).partition_by(PARTITION, as_dict=True)
    return [part for key in sorted(groups) for part in stage_partition(folder, groups.pop(key), shard)]


def stage_partition(folder: Folder, frame: pl.DataFrame, shard: int = 0) -> list[Part]:
    """Write conformed forecasts of one output type and target type, in as many parts as their size needs."""
    n_values = int(frame["n_levels"].cast(pl.Int64).sum())
    n_parts = math.ceil(n_values / MOST_VALUES)
    return [stage_part(folder, rows, shard) for rows in frame.iter_slices(math.ceil(frame.height / n_parts))]


def stage_part(folder: Folder, frame: pl.DataFrame, shard: int) -> Part:
    """Write forecasts of one output type and target type, in the order given."""
    output_type, target_type = frame.select(PARTITION).row(0)

    def span(column: str) -> list[str]:
        return [str(day) for day in (frame[column].min(), frame[column].max()) if day]

    values = frame["values"].explode()
    place = partition("forecasts", output_type=output_type, target_type=target_type)
    filled = [column.name for column in frame if column.null_count() < frame.height]
    return Part(
        file=stage_table(folder, frame.drop(PARTITION), place),
        shard=shard,
        output_type=output_type,
        target_type=target_type,
        rows=frame.height,
        scoreable=frame.select(has_truth().sum()).item(),
        whole=(values == values.floor()).all(),
        models=frame["model"].unique().sort().to_list(),
        scenarios=frame["scenario_id"].unique().drop_nulls().sort().to_list() if "scenario_id" in frame else [],
        columns=[name for name in filled if not name.startswith("_")],
        forecast_dates=span("forecast_date"),
        target_end_dates=span("target_end_date"),
        misses=Misses(0, 0, 0) if output_type in PROBABILITY_TYPES else _misses(frame),
    )


def _misses(forecasts: pl.DataFrame) -> Misses:
    middle = pl.col("values").list.get(pl.col("n_levels") // 2)
    observed = pl.col("observed")
    ratio = forecasts.select(pl.when(middle > 0, observed >= 0).then(observed / middle)).to_series()
    return Misses(ratio.count(), int((ratio > FAR_OFF).sum()), int((ratio < 1 / FAR_OFF).sum()))


def read_part(folder: Folder, part: Part) -> pl.DataFrame:
    return conform(read_stored(folder, part.file).with_columns(**partition_columns(part)))


def partition_columns(part: Part) -> dict[str, pl.Expr]:
    return {"output_type": pl.lit(part.output_type), "target_type": pl.lit(part.target_type)}


def scan(store: Store, file: StoredFile) -> pl.LazyFrame:
    return pl.scan_parquet(store.verified(file), glob=False, hive_partitioning=False)


def scan_forecasts(store: Store, parts: Iterable[Part]) -> pl.LazyFrame:
    frames = [scan(store, part.file).with_columns(**partition_columns(part)) for part in parts]
    return pl.concat(frames or [pl.LazyFrame(schema=FORECAST_TYPES)], how="diagonal")


def distinct_rows(store: Store, parts: Sequence[Part], columns: Sequence[str]) -> pl.DataFrame:
    """The combinations of a few columns that every file has, in no particular order.

    Each step of a run asks for the same ones, and a file never changes, so the last answers are remembered.
    """
    if not parts:
        return scan_forecasts(store, parts).select(columns).collect()
    return _distinct_rows(tuple(store.verified(part.file) for part in parts), tuple(columns))


@lru_cache(maxsize=8)
def _distinct_rows(paths: tuple[Path, ...], columns: tuple[str, ...]) -> pl.DataFrame:
    frames = [pl.scan_parquet(path, glob=False, hive_partitioning=False).select(columns) for path in paths]
    return pl.concat(frames).unique().collect()


def with_defaults(store: Store, rows: pl.LazyFrame) -> pl.LazyFrame:
    """Where the store has the scenario `forecast`, as a classic hub does, a forecast without a scenario is of that."""
    if any(DEFAULT_SCENARIO in part.scenarios for source in store.ingested for part in source.parts):
        scenario = pl.col("scenario_id") if "scenario_id" in rows.collect_schema() else pl.lit(None, pl.String)
        return rows.with_columns(scenario_id=scenario.fill_null(DEFAULT_SCENARIO))
    return rows


def source_table(store: Store, name: str) -> pl.DataFrame | None:
    """`versions`, `locations` or `anomalies`, from every source that has it."""
    frames = [read_stored(store.folder, source.tables[name]) for source in store.ingested if name in source.tables]
    return pl.concat(frames, how="diagonal_relaxed") if frames else None
