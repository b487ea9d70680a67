"""A store made from a frame of scores, so that the steps that need only scores can work on it."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import polars as pl

from hubeval.errors import DataError, UsageError
from hubeval.files.binary import plain_rows
from hubeval.files.inputs import InputFile
from hubeval.files.keys import parse_dates, parse_horizon, tidy_text
from hubeval.files.problems import BadFileError
from hubeval.files.reading import Reading
from hubeval.ingestion.checks import warn_of_splitting_columns
from hubeval.notices import count, say
from hubeval.options.data import ReadOptions
from hubeval.schema.columns import DATES, OUTPUT_TYPES, UNIT, UNNAMED_TARGET, column_name
from hubeval.schema.frames import FORECAST_TYPES, conform, name_forecast
from hubeval.scoring.registry import is_metric, metric_names
from hubeval.sources.columns import KEY_ALIASES, forecast_unit
from hubeval.sources.dialects import called
from hubeval.sources.tables.headings import CENTRES, levels_of
from hubeval.sources.tables.key_names import restated
from hubeval.store.folder import Folder, partition
from hubeval.store.manifest import Part, Scores, Source
from hubeval.store.store import Store
from hubeval.store.tables import PARTITION, stage_part, stage_table
from hubeval.wording.findings import ingestion as findings

_ALIASES = {**KEY_ALIASES, "model": ("model_id",)}
_VALUES = {
    "predicted",
    "prediction",
    "value",
    "output_type_id",
    "quantile_level",
    "lower",
    *called("predicted"),
    *CENTRES,
}


def holds_scores(frame: pl.DataFrame) -> bool:
    """As `score` gives them: a model and a metric, and no forecast values."""
    names = set(map(column_name, frame.columns))
    values = names & _VALUES or levels_of(names)
    return bool(names & {"model", "model_id"}) and not values and any(map(is_metric, frame.columns))


def store_scores(store: Store, frame: pl.DataFrame, declared: Sequence[str]) -> list[str]:
    """`declared` is `--unit`. Returns their scales. The forecasts are stored without values."""
    metrics = [name for name in frame.columns if is_metric(name)]
    scores = frame.select(pl.col(metrics).cast(pl.Float64).fill_nan(None))
    rows = _keys(frame.drop(metrics), metrics).hstack(scores)
    empty = [column.name for column in rows if column.null_count() == rows.height]
    unit = forecast_unit(rows.columns, declared, [*metrics, "scale", "n_members", *empty, *restated(rows)])
    keys = ["model", "output_type", *unit]
    _refuse_repeats(rows, keys)
    warn_of_splitting_columns(rows.lazy().unique(keys), unit, [name for name in unit if name not in (*UNIT, *declared)])
    partitions = rows.sort(keys).partition_by(PARTITION)
    parts = [_stage_scored_part(store.folder, of_partition, keys, metrics) for of_partition in partitions]
    store.manifest.sources.append(Source("the scores", "table", parts=parts, unit=unit))
    scales = rows["scale"].unique(maintain_order=True).to_list()
    store.manifest.scoring = {"scale": scales, "given": metrics}
    return scales


def _refuse_repeats(rows: pl.DataFrame, keys: list[str]) -> None:
    repeats = rows.filter(pl.struct(*keys, "scale").is_duplicated())
    if repeats.height:
        raise DataError(
            f"the frame has {count(repeats.height, 'row')} that repeat a forecast, such as the one for "
            f"{name_forecast(repeats.row(0, named=True), keys)}. Keep the columns that tell forecasts apart."
        )


def _stage_scored_part(folder: Folder, rows: pl.DataFrame, keys: list[str], metrics: list[str]) -> Part:
    forecasts = rows.unique(keys, maintain_order=True).drop(*metrics, "scale")
    part = replace(stage_part(folder, forecasts, 0), scoreable=forecasts.height)
    for (scale,), scores in rows.drop(*PARTITION, "levels", "labels", "values").group_by("scale"):
        place = partition("scores", output_type=part.output_type, target_type=part.target_type, scale=scale)
        part.scores[scale] = Scores(stage_table(folder, scores.drop("scale"), place), key="", gaps={})
    return part


def _keys(frame: pl.DataFrame, metrics: Collection[str]) -> pl.DataFrame:
    """The columns that are no metric, with the names and types that the store's forecasts have."""
    if frame.is_empty():
        raise DataError("the frame holds no scores.")
    if "n" in frame.columns:
        raise UsageError("the frame has the column n, as a summary has. Give the scores of single forecasts.")
    floats = (column for column in frame if column.dtype.is_float() and column.name not in FORECAST_TYPES)
    unknown = [column.name for column in floats if (column != column.floor()).any()]
    if unknown:
        say(findings.unknown_score_columns(unknown))
    rows = _parsed(frame.drop(unknown))
    defaults = {"target_type": UNNAMED_TARGET, "output_type": _output_type(metrics), "scale": "natural", "n_levels": 1}
    rows = rows.with_columns(pl.lit(value).alias(name) for name, value in defaults.items() if name not in rows.columns)
    if rows["model"].has_nulls() or not rows["output_type"].is_in(OUTPUT_TYPES).all():
        raise UsageError("each row of scores needs its model and its output type, as `hubeval.score` gives them.")
    return conform(rows)


def _parsed(frame: pl.DataFrame) -> pl.DataFrame:
    reading = Reading([InputFile("", "the frame")], ReadOptions())
    try:
        rows = plain_rows(frame, 1).with_columns(_file=pl.lit(0, pl.UInt32))
    except BadFileError as error:
        raise DataError(str(error.problem("the frame"))) from None
    for name, aliases in _ALIASES.items():
        present = [alias for alias in aliases if alias in rows.columns]
        if present and name not in rows.columns:
            rows = rows.rename({present[0]: name})
    rows = parse_dates(reading, tidy_text(rows), DATES)
    rows = parse_horizon(reading, rows)
    if reading.problems:
        raise DataError(str(reading.problems[0]))
    return rows.drop("_file", "_line")


def _output_type(metrics: Collection[str]) -> str:
    """The one whose main metric is among these, and then the one that has most of them."""

    def fit(output_type: str) -> tuple[bool, int]:
        names = metric_names(output_type)
        return names[0] in metrics, len(set(metrics) & set(names))

    return max(OUTPUT_TYPES, key=fit)
