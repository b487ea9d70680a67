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
from hubeval.store.folder import partition
from hubeval.store.manifest import Scores, Source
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
    rows = _keys(frame.drop(metrics), metrics).hstack(frame.select(pl.col(metrics).cast(pl.Float64).fill_nan(None)))
    describing = [*metrics, "scale", "n_members", *(c.name for c in rows if c.null_count() == rows.height)]
    describing += restated(rows)
    keys = ["model", "output_type", *(unit := forecast_unit(rows.columns, declared, describing))]
    if (twice := rows.filter(pl.struct(*keys, "scale").is_duplicated())).height:
        raise DataError(
            f"the frame has {count(twice.height, 'row')} that repeat a forecast, such as the one for "
            f"{name_forecast(twice.row(0, named=True), keys)}. Keep the columns that tell forecasts apart."
        )
    warn_of_splitting_columns(rows.lazy().unique(keys), unit, [name for name in unit if name not in (*UNIT, *declared)])
    source = Source("the scores", "table", unit=unit)
    for (kind, target), own in rows.sort(keys).group_by(PARTITION, maintain_order=True):
        forecasts = own.unique(keys, maintain_order=True).drop(*metrics, "scale")
        part = replace(stage_part(store.folder, forecasts, 0), scoreable=forecasts.height)
        for (scale,), scores in own.drop(*PARTITION, "levels", "labels", "values").group_by("scale"):
            place = partition("scores", output_type=kind, target_type=target, scale=scale)
            part.scores[scale] = Scores(stage_table(store.folder, scores.drop("scale"), place), "", {})
        source.parts.append(part)
    store.manifest.sources.append(source)
    scales = rows["scale"].unique(maintain_order=True).to_list()
    store.manifest.scoring = {"scale": scales, "given": metrics}
    return scales


def _keys(frame: pl.DataFrame, metrics: Collection[str]) -> pl.DataFrame:
    if frame.is_empty():
        raise DataError("the frame holds no scores.")
    if "n" in frame.columns:
        raise UsageError("the frame has the column n, as a summary has. Give the scores of single forecasts.")
    floats = (c for c in frame if c.dtype.is_float() and c.name not in FORECAST_TYPES)
    if unknown := [column.name for column in floats if (column != column.floor()).any()]:
        say(findings.unknown_score_columns(unknown))
    reading = Reading([InputFile("", "the frame")], ReadOptions())
    try:
        rows = plain_rows(frame.drop(unknown), 1).with_columns(_file=pl.lit(0, pl.UInt32))
    except BadFileError as error:
        raise DataError(str(error.problem("the frame"))) from None
    for new, olds in _ALIASES.items():
        rows = rows.rename(
            dict.fromkeys([old for old in olds if old in rows.columns][:1], new) if new not in rows else {}
        )
    rows = parse_horizon(reading, parse_dates(reading, tidy_text(rows), DATES)).drop("_file", "_line")
    if reading.problems:
        raise DataError(str(reading.problems[0]))
    kind = max(
        OUTPUT_TYPES, key=lambda kind: (metric_names(kind)[0] in metrics, len({*metrics} & {*metric_names(kind)}))
    )
    defaults = {"target_type": UNNAMED_TARGET, "output_type": kind, "scale": "natural", "n_levels": 1}
    rows = rows.with_columns(pl.lit(value).alias(name) for name, value in defaults.items() if name not in rows.columns)
    if rows["model"].has_nulls() or not rows["output_type"].is_in(OUTPUT_TYPES).all():
        raise UsageError("each row of scores needs its model and its output type, as `hubeval.score` gives them.")
    return conform(rows)
