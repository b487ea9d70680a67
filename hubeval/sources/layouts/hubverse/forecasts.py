"""Forecasts in the hubverse layout, read as the hub's own config describes them."""

import polars as pl

from hubeval.files.keys import parse_dates, parse_horizon, require_keys, restore_zeros, tidy_text
from hubeval.files.reading import Reading
from hubeval.files.rows import read_rows
from hubeval.schema.columns import DATES, UNNAMED_TARGET
from hubeval.sources.assemble import assemble
from hubeval.sources.end_dates import with_end_dates
from hubeval.sources.gather import gather
from hubeval.sources.layouts.hubverse.columns import submission_shape
from hubeval.sources.layouts.hubverse.config import HubverseConfig
from hubeval.sources.layouts.hubverse.rules import check_against_config


def read_hubverse(reading: Reading, config: HubverseConfig) -> pl.DataFrame | None:
    written = [gather(reading, rows) for rows in read_rows(reading, submission_shape(reading, config))]
    batches = [_keys(reading, runs, config) for runs in written]
    if not batches:
        return None
    runs = pl.concat(batches, how="diagonal")
    unit = config.unit(runs.columns, reading.options.unit)
    forecasts = assemble(reading, runs, unit, config.about.categories)
    if reading.thorough:
        check_against_config(reading, written, config, forecasts)
    return forecasts.drop("_target", strict=False)


def tidy_tasks(reading: Reading, rows: pl.DataFrame, config: HubverseConfig) -> pl.DataFrame:
    """The task columns of forecasts or of truth in their types, and `target_type` where they name a target."""
    names = {new: old for old, new in config.about.task_names.items()}
    rows = tidy_text(rows, names=[name for name in ("location",) if "NA" in config.allowed(name)])
    rows = parse_horizon(reading, parse_dates(reading, rows, [*DATES, "as_of"]))
    for new, old in names.items():
        if rows.schema.get(new) == pl.String:
            rows = restore_zeros(rows, new, config.allowed(old))
    column = {old: new for new, old in names.items()} | {"target": "target"}
    target = pl.col("target") if "target" in rows.columns else pl.lit(None, pl.String)
    keyless = {each.name for each in config.about.targets if not each.keys}
    if len(keyless) == 1:
        target = target.fill_null(keyless.pop())
    for each in config.about.targets:
        if each.keys and all(column.get(key) in rows.columns for key in each.keys):
            matches = (pl.col(column[key]).cast(pl.String) == value for key, value in each.keys.items())
            target = pl.when(pl.all_horizontal(matches)).then(pl.lit(each.name)).otherwise(target)
    return rows.with_columns(target_type=target)


def _keys(reading: Reading, runs: pl.DataFrame, config: HubverseConfig) -> pl.DataFrame:
    runs = tidy_tasks(reading, runs, config)
    runs = runs.with_columns(
        model=reading.per_file([file.model for file in reading.files]),
        _round=reading.per_file([file.round for file in reading.files]),
    )
    if config.about.targets or "target" in runs.columns:
        runs = require_keys(reading, runs, ["target_type"])
    else:
        runs = runs.with_columns(target_type=pl.lit(UNNAMED_TARGET))
    runs = _with_round(reading, runs, config)
    return with_end_dates(reading, runs, config.about.targets).rename({"target": "_target"}, strict=False)


def _with_round(reading: Reading, runs: pl.DataFrame, config: HubverseConfig) -> pl.DataFrame:
    """Make sure that a file holds its own round alone, so that no forecast can be in the store twice."""
    names, in_name = config.about.task_names, pl.col("_round")
    for other in config.date_columns[1:]:
        if any(task.round_column == other for task in config.tasks) and names[other] in runs.columns:
            runs = parse_dates(reading, runs, [names[other]])
            known = [name for name in ("forecast_date", names[other]) if name in runs.columns]
            runs = runs.with_columns(pl.col(names[other]).cast(pl.String), forecast_date=pl.coalesce(known))
    if "forecast_date" not in runs.columns:
        runs = runs.with_columns(forecast_date=in_name.str.to_date("%Y-%m-%d", strict=False))
    columns = {names.get(task.round_column or "") for task in config.tasks} & set(runs.columns)
    agrees = pl.any_horizontal(False, *(pl.col(name).cast(pl.String).eq_missing(in_name) for name in columns if name))
    if fixed := [task.round_id for task in config.tasks if not task.round_column]:
        named = in_name.is_in(fixed) if columns else pl.lit(True)
        agrees |= named
        if "round_id" not in runs.columns:
            runs = runs.with_columns(
                round_id=pl.when(named & pl.col("forecast_date").cast(pl.String).ne_missing(in_name)).then(in_name)
            )
    column = min((name for name in columns if name), default="forecast_date")
    cause = "the round is {_given:quoted}, but the file's name says {_round}. Make them agree."
    runs = reading.drop(runs.with_columns(_given=column), pl.repeat(True, pl.len()) & ~agrees, "file name", cause)
    return runs.drop("_round", "_given")
