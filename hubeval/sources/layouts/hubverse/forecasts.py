"""Forecasts in the hubverse layout, read as the hub's own config describes them."""

from collections.abc import Iterator, Mapping, Sequence

import polars as pl

from hubeval.files.keys import parse_dates, parse_horizon, require_keys, restore_zeros, tidy_text
from hubeval.files.reading import Reading
from hubeval.files.rows import read_rows
from hubeval.schema.columns import DATES, LISTS, UNNAMED_TARGET
from hubeval.schema.targets import Description, Target
from hubeval.sources.assemble import assemble
from hubeval.sources.end_dates import expected_ends, usual_gaps, with_end_dates
from hubeval.sources.gather import gather, joined
from hubeval.sources.layouts.hubverse.columns import submission_shape
from hubeval.sources.layouts.hubverse.config import HubverseConfig
from hubeval.sources.layouts.hubverse.rounds import Rounds, as_read, offset_key
from hubeval.sources.layouts.hubverse.rules import check_against_config
from hubeval.sources.layouts.hubverse.tasks import ModelTask


def read_hubverse(reading: Reading, rounds: Rounds) -> pl.DataFrame | None:
    config = rounds.config
    if not (written := _written(reading, config)):
        return None
    groups = _dated_groups(reading, rounds, written)
    if not reading.thorough:
        written.clear()  # It holds a copy of every value.
    forecasts = pl.concat((_assembled(reading, config, *group) for group in groups), how="diagonal")
    if reading.thorough:
        check_against_config(reading, written, config)
    return forecasts.drop("_target", strict=False)


def end_offsets(reading: Reading, config: HubverseConfig) -> dict[str, int]:
    """By how many days these submissions' end dates mostly differ from the standard's rule."""
    offsets: dict[str, int] = {}
    if written := _written(reading, config):
        runs = _keys_alone(reading, written, config)
        for block, targets, own in _by_declaration(runs, Rounds(config)):
            if "target_end_date" in own.columns and (ends := expected_ends(own, targets)):
                usual = usual_gaps(own.with_columns(_expected=pl.coalesce(ends)), ["target_type"])
                gaps = dict(usual.select("target_type", "_gap").rows())
                offsets |= {offset_key(block, t): gaps[t.name] for t in targets if t.name in gaps and t.step != "month"}
    return offsets


def _written(reading: Reading, config: HubverseConfig) -> list[pl.DataFrame]:
    return joined(gather(reading, rows) for rows in read_rows(reading, submission_shape(reading, config)))


def _dated_groups(
    reading: Reading, rounds: Rounds, written: list[pl.DataFrame]
) -> list[tuple[pl.DataFrame, list[Target]]]:
    """The runs with their keys parsed and their end dates, in groups beside the targets that they are of."""
    runs = _keys_alone(reading, written, rounds.config)
    groups = [(own, targets) for _, targets, own in _by_declaration(runs, rounds)] or [(runs, [])]
    groups = [(with_end_dates(reading, own, targets), targets) for own, targets in groups]
    lists = pl.concat([each.select(name for name in LISTS if name in each) for each in written], how="diagonal")
    return [(_with_lists(own, lists), targets) for own, targets in groups]


def _with_lists(keys: pl.DataFrame, lists: pl.DataFrame) -> pl.DataFrame:
    """A filter copies nothing of a batch that it keeps whole, as it mostly does."""
    kept = pl.int_range(lists.height, dtype=pl.UInt32, eager=True).is_in(keys["_run"].implode())
    return keys.sort("_run").hstack(lists.filter(kept))


def _keys_alone(reading: Reading, written: list[pl.DataFrame], config: HubverseConfig) -> pl.DataFrame:
    """The runs' parsed keys, numbered by `_run`. With the lists, each step on them would copy all the values too."""
    parsed, first = [], 0
    for runs in written:
        keys = pl.DataFrame([column.rechunk() for column in runs if not column.dtype.is_nested()])
        parsed.append(_keys(reading, keys.with_row_index("_run", first), config))
        first += runs.height
    return pl.concat(parsed, how="diagonal")


def _assembled(reading: Reading, config: HubverseConfig, runs: pl.DataFrame, targets: list[Target]) -> pl.DataFrame:
    runs = runs.rename({"target": "_target"}, strict=False).drop("_round", "_run")
    if config.several_steps:
        steps = {target.name: target.step or "" for target in targets}
        runs = runs.with_columns(_step=pl.col("target_type").replace_strict(steps, default="", return_dtype=pl.String))
    unit = config.unit(runs.columns, reading.options.unit)
    return assemble(reading, runs, unit, Description(targets=targets).categories)


def _by_declaration(runs: pl.DataFrame, rounds: Rounds) -> Iterator[tuple[str, list[Target], pl.DataFrame]]:
    """The runs in groups, in each of which a target means one thing, beside the name of their block of rounds."""
    blocks = {name: rounds.block(name) for name in sorted(runs["_round"].unique())}
    for block in {id(block): block for block in blocks.values()}.values():
        names = [name for name, other in blocks.items() if other is block]
        own = runs.filter(pl.col("_round").is_in(names)) if len(names) < len(blocks) else runs
        versions: dict[str, list[tuple[ModelTask, Target]]] = {}
        for task, target in block.targets:
            versions.setdefault(target.name, []).append((task, as_read(target)))
        nearest = pl.lit(0, pl.UInt32)
        for name, tasks in versions.items():
            if any(target != tasks[0][1] for _, target in tasks):
                misfits = pl.concat_list(_misfits(task, rounds.config.names, own.columns) for task, _ in tasks)
                nearest = pl.when(pl.col("target_type") == name).then(misfits.list.arg_min()).otherwise(nearest)
        numbers = own.with_columns(_task=nearest)["_task"]
        for number in numbers.unique(maintain_order=True):
            targets = [tasks[number][1] for tasks in versions.values() if number < len(tasks)]
            yield block.name, targets, own.filter(numbers == number)


def _misfits(task: ModelTask, names: Mapping[str, str], columns: Sequence[str]) -> pl.Expr:
    """How many of a row's values the model task does not allow. Another output type outweighs them all."""
    wrong = [(~pl.col("output_type").is_in(list(task.outputs))).cast(pl.Int32) * (len(names) + 1)]
    for old, new in names.items():
        if new in columns:
            allowed = task.values.get(old, [])
            wrong.append(~pl.col(new).cast(pl.String).is_in(allowed).fill_null(not allowed or "NA" in allowed))
    return pl.sum_horizontal(wrong)


def tidy_tasks(reading: Reading, rows: pl.DataFrame, config: HubverseConfig) -> pl.DataFrame:
    """The task columns of forecasts or of truth in their types, and `target_type` where they name a target."""
    names = {new: old for old, new in config.about.task_names.items()}
    rows = tidy_text(rows, names=[name for name in ("location",) if "NA" in config.allowed(name)])
    if config.horizons and "horizon" in rows.columns:
        rows = rows.with_columns(pl.col("horizon").replace(config.horizons))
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
    return _with_round(reading, runs, config)


def _with_round(reading: Reading, runs: pl.DataFrame, config: HubverseConfig) -> pl.DataFrame:
    """Make sure that a file holds its own round alone, so that no forecast can be in the store twice."""
    names, in_name = config.about.task_names, pl.col("_round")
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
            runs = runs.with_columns(
                round_id=pl.when(named & pl.col("forecast_date").cast(pl.String).ne_missing(in_name)).then(in_name)
            )
    column = min((name for name in columns if name), default="forecast_date")
    cause = "the round is {_given:quoted}, but the file's name says {_round}. Make them agree."
    runs = reading.drop(runs.with_columns(_given=column), pl.repeat(True, pl.len()) & ~agrees, "file name", cause)
    return runs.drop("_given")
