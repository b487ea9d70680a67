"""Forecasts in the hubverse layout, read as the hub's own config describes them."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import polars as pl

from hubeval.errors import some
from hubeval.files.keys import parse_dates, parse_horizon, require_keys, restore_zeros, tidy_text
from hubeval.files.problems import BadFileError
from hubeval.files.reading import Reading
from hubeval.files.rows import read_rows
from hubeval.files.shape import Shape
from hubeval.schema.columns import DATES, FORMER_TYPES, LISTS, UNNAMED_TARGET
from hubeval.schema.targets import Description, Target
from hubeval.sources.assemble import assemble
from hubeval.sources.columns import KNOWN, require, standard_names
from hubeval.sources.end_dates import expected_ends, usual_gaps, with_end_dates
from hubeval.sources.gather import TYPE_AS_WRITTEN, gather, joined
from hubeval.sources.item_lines import LINES
from hubeval.sources.layouts.hubverse.checks.optional import OptionalChecks
from hubeval.sources.layouts.hubverse.cloud import added_columns
from hubeval.sources.layouts.hubverse.config import IGNORED, HubverseConfig
from hubeval.sources.layouts.hubverse.rounds import Rounds, as_read, offset_key
from hubeval.sources.layouts.hubverse.rules import check_against_config
from hubeval.sources.layouts.hubverse.task_choice import misfits, with_keyless_targets
from hubeval.sources.layouts.hubverse.tasks import ModelTask

_ALIASES = {"output_type": ("type",), "output_type_id": ("type_id",)}


class _Group(NamedTuple):
    """Runs in which each target has one declaration."""

    # The name of their block of rounds.
    block: str
    targets: list[Target]
    runs: pl.DataFrame


def read_hubverse(reading: Reading, rounds: Rounds, optional: OptionalChecks | None) -> pl.DataFrame | None:
    """`optional` is given for a thorough reading."""
    config = rounds.config
    written = _written(reading, config)
    if not written:
        return None
    groups = _dated_groups(reading, rounds, written)
    if not reading.thorough:
        written.clear()  # It holds a copy of every value.
    forecasts = pl.concat((_assembled(reading, config, group) for group in groups), how="diagonal")
    if optional:
        check_against_config(reading, written, optional)
    return forecasts.drop("_target", strict=False)


def end_offsets(reading: Reading, config: HubverseConfig) -> dict[str, int]:
    """By how many days these submissions' end dates mostly differ from the standard's rule."""
    written = _written(reading, config)
    if not written:
        return {}
    offsets: dict[str, int] = {}
    for block, targets, runs in _by_declaration(_keys_alone(reading, written, config), Rounds(config)):
        ends = expected_ends(runs, targets)
        if not ends or "target_end_date" not in runs.columns:
            continue
        usual = usual_gaps(runs.with_columns(_expected=pl.coalesce(ends)), ["target_type"])
        gaps = dict(usual.select("target_type", "_gap").rows())
        for target in targets:
            if target.name in gaps and target.step != "month":
                offsets[offset_key(block, target)] = gaps[target.name]
    return offsets


def _written(reading: Reading, config: HubverseConfig) -> list[pl.DataFrame]:
    """The runs, with their keys as they are written."""
    columns = partial(_column_names, config, reading.thorough)
    known = KNOWN | set(config.names)
    shape = Shape(known, columns, numbers=("predicted",), mixed=("output_type_id",), coded=True)
    return joined(gather(reading, rows, reading.thorough) for rows in read_rows(reading, shape))


def _column_names(config: HubverseConfig, thorough: bool, header: Sequence[str]) -> dict[str, str]:
    """From the columns of a submission to what hubeval calls them."""
    names = config.names
    ignored = {*IGNORED, "round_id", *added_columns(header)}
    mapping = standard_names([name for name in header if name not in ignored or name in names], _ALIASES)
    require(["output_type", "output_type_id", "value"], list(mapping.values()))
    unknown = [old for old, new in mapping.items() if old not in names and new not in (*_ALIASES, "value")]
    if unknown and thorough:
        raise BadFileError("columns", f"the hub's config has no column {some(unknown)}. Remove it.", 1)
    # A file must have the columns of at least one model task.
    needs = [[name for name, values in task.values.items() if values] for task in config.tasks]
    require(min(needs, key=lambda needed: len(set(needed) - set(header)), default=[]), header)
    mapping = {old: f"replaced_{new}" if new in (*DATES, "target") else new for old, new in mapping.items()}
    renames = {old: new for old, new in names.items() if old in header}
    if "target_end_date" in header and "target_end_date" not in renames.values():
        renames["target_end_date"] = "target_end_date"
    if thorough:
        renames |= {old: TYPE_AS_WRITTEN for old, new in mapping.items() if new == "output_type"}
    return mapping | renames | {"value": "predicted"}


def _dated_groups(reading: Reading, rounds: Rounds, written: list[pl.DataFrame]) -> list[_Group]:
    """The runs with their keys parsed and their end dates."""
    keys = _keys_alone(reading, written, rounds.config)
    groups = list(_by_declaration(keys, rounds)) or [_Group("", [], keys)]
    groups = [group._replace(runs=with_end_dates(reading, group.runs, group.targets)) for group in groups]
    names = (*LISTS, LINES)
    lists = pl.concat([runs.select(name for name in names if name in runs) for runs in written], how="diagonal")
    return [group._replace(runs=_with_lists(group.runs, lists)) for group in groups]


def _with_lists(keys: pl.DataFrame, lists: pl.DataFrame) -> pl.DataFrame:
    """A filter copies nothing of a batch that it keeps whole, as it mostly does."""
    wanted = pl.int_range(lists.height, dtype=pl.UInt32, eager=True).is_in(keys["_run"].implode())
    return keys.sort("_run").hstack(lists.filter(wanted))


def _keys_alone(reading: Reading, written: list[pl.DataFrame], config: HubverseConfig) -> pl.DataFrame:
    """The runs' parsed keys, numbered by `_run`. With the lists, each step on them would copy all the values too."""
    parsed = []
    first = 0
    for runs in written:
        keys = pl.DataFrame([column.rechunk() for column in runs if not column.dtype.is_nested()])
        parsed.append(_keys(reading, keys.with_row_index("_run", first), config))
        first += runs.height
    return pl.concat(parsed, how="diagonal")


def _assembled(reading: Reading, config: HubverseConfig, group: _Group) -> pl.DataFrame:
    runs = group.runs.rename({"target": "_target"}, strict=False).drop("_round", "_run")
    if config.several_steps:
        steps = {target.name: target.step or "" for target in group.targets}
        runs = runs.with_columns(_step=pl.col("target_type").replace_strict(steps, default="", return_dtype=pl.String))
    unit = config.unit(runs.columns, reading.options.unit)
    return assemble(reading, runs, unit, Description(targets=group.targets).categories)


def _by_declaration(runs: pl.DataFrame, rounds: Rounds) -> Iterator[_Group]:
    """Split the runs by block of rounds. If a block declares a target twice, a run goes to the nearest model task."""
    blocks = rounds.by_block(runs["_round"].unique())
    for block, round_ids in blocks:
        in_block = runs.filter(pl.col("_round").is_in(round_ids)) if len(blocks) > 1 else runs
        tasks: dict[str, list[ModelTask]] = {}
        declarations: dict[str, list[Target]] = {}
        for task, target in block.targets:
            tasks.setdefault(target.name, []).append(task)
            declarations.setdefault(target.name, []).append(as_read(target))
        nearest = pl.lit(0, pl.UInt32)
        for name, versions in declarations.items():
            if any(version != versions[0] for version in versions):
                counts = pl.concat_list(misfits(task, rounds.config.names, in_block.columns) for task in tasks[name])
                nearest = pl.when(pl.col("target_type") == name).then(counts.list.arg_min()).otherwise(nearest)
        numbers = in_block.with_columns(_task=nearest)["_task"]
        for number in numbers.unique(maintain_order=True):
            targets = [versions[number] for versions in declarations.values() if number < len(versions)]
            yield _Group(block.name, targets, in_block.filter(numbers == number))


def tidy_tasks(reading: Reading, rows: pl.DataFrame, config: HubverseConfig) -> pl.DataFrame:
    """The task columns of forecasts or of truth in their types, and `target_type` where they name a target."""
    names = {new: old for old, new in config.about.task_names.items()}
    rows = tidy_text(rows, names=["location"] if "NA" in config.allowed("location") else [])
    if rows.schema.get("output_type") == pl.String:
        rows = rows.with_columns(pl.col("output_type").replace(FORMER_TYPES))
    if config.horizons and "horizon" in rows.columns:
        rows = rows.with_columns(pl.col("horizon").replace(config.horizons))
    rows = parse_horizon(reading, parse_dates(reading, rows, [*DATES, "as_of"]))
    for new, old in names.items():
        if rows.schema.get(new) == pl.String:
            rows = restore_zeros(rows, new, config.allowed(old))
    column = {old: new for new, old in names.items()} | {"target": "target"}
    target_type = pl.col("target") if "target" in rows.columns else pl.lit(None, pl.String)
    if len(config.keyless) == 1:
        target_type = target_type.fill_null(min(config.keyless))
    for target in config.about.targets:
        if target.keys and all(column.get(key) in rows.columns for key in target.keys):
            matches = (pl.col(column[key]).cast(pl.String) == value for key, value in target.keys.items())
            target_type = pl.when(pl.all_horizontal(matches)).then(pl.lit(target.name)).otherwise(target_type)
    return rows.with_columns(target_type=target_type)


def _keys(reading: Reading, runs: pl.DataFrame, config: HubverseConfig) -> pl.DataFrame:
    runs = tidy_tasks(reading, runs, config)
    runs = runs.with_columns(
        model=reading.per_file([file.model for file in reading.files]),
        _round=reading.per_file([file.round for file in reading.files]),
    )
    if len(config.keyless) > 1:
        runs = with_keyless_targets(reading, runs, Rounds(config))
    if config.about.targets or "target" in runs.columns:
        runs = require_keys(reading, runs, ["target_type"])
    else:
        runs = runs.with_columns(target_type=pl.lit(UNNAMED_TARGET))
    return _with_round(reading, runs, config)


def _with_round(reading: Reading, runs: pl.DataFrame, config: HubverseConfig) -> pl.DataFrame:
    """Make sure that a file holds its own round alone, so that no forecast can be in the store twice."""
    names = config.about.task_names
    in_name = pl.col("_round")
    for other in config.date_columns[1:]:
        dated_by = (
            task.round_column == other if task.round_column else task.values.get(other) for task in config.tasks
        )
        if any(dated_by) and names[other] in runs.columns:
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
            is_no_date = pl.col("forecast_date").cast(pl.String).ne_missing(in_name)
            runs = runs.with_columns(round_id=pl.when(named & is_no_date).then(in_name))
    column = min((name for name in columns if name), default="forecast_date")
    cause = "the round is {_given:quoted}, but the file's name says {_round}. Make them agree."
    runs = reading.drop(runs.with_columns(_given=column), pl.repeat(True, pl.len()) & ~agrees, "file name", cause)
    return runs.drop("_given")
