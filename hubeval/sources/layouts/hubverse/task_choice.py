"""Which of a round's model tasks a forecast belongs to, where that decides how it is read."""

from collections.abc import Mapping, Sequence

import polars as pl

from hubeval.files.reading import Reading
from hubeval.schema.targets import Target
from hubeval.sources.layouts.hubverse.rounds import Rounds
from hubeval.sources.layouts.hubverse.tasks import ModelTask


def misfits(task: ModelTask, names: Mapping[str, str], columns: Sequence[str]) -> pl.Expr:
    """How many of a row's values the model task does not allow. Another output type outweighs them all."""
    wrong = [(~pl.col("output_type").is_in(list(task.outputs))).cast(pl.Int32) * (len(names) + 1)]
    for old, new in names.items():
        if new in columns:
            allowed = task.values.get(old, [])
            wrong.append(~pl.col(new).cast(pl.String).is_in(allowed).fill_null(not allowed or "NA" in allowed))
    return pl.sum_horizontal(wrong)


def with_keyless_targets(reading: Reading, runs: pl.DataFrame, rounds: Rounds) -> pl.DataFrame:
    """No column names a target that has no `target_keys`. It is that of the round's model task that fits best."""
    names = rounds.config.names
    every_column = runs.with_columns(pl.lit(None, pl.String).alias(new) for new in names.values() if new not in runs)
    candidates = pl.lit(None, pl.List(pl.String))
    for block, round_ids in rounds.by_block(runs["_round"].unique()):
        if block.keyless:
            nearest = _nearest_targets(block.keyless, names)
            candidates = pl.when(pl.col("_round").is_in(round_ids)).then(nearest).otherwise(candidates)
    runs = runs.with_columns(every_column.with_columns(_targets=candidates)["_targets"])
    in_doubt = pl.col("target_type").is_null() & (pl.col("_targets").list.len() > 1)
    cause = (
        "the forecast fits the targets {_targets:list} equally well, and no column tells them apart. "
        "Give them target_keys in hub-config/tasks.json."
    )
    runs = reading.drop(runs, in_doubt, "target", cause)
    return runs.with_columns(pl.col("target_type").fill_null(pl.col("_targets").list.first())).drop("_targets")


def _nearest_targets(declared: Sequence[tuple[ModelTask, Target]], names: Mapping[str, str]) -> pl.Expr:
    """For each row, a list of the targets whose model tasks have the fewest misfits."""
    counts = [misfits(task, names, list(names.values())) for task, _ in declared]
    fewest = pl.min_horizontal(counts)
    fitting = [pl.when(n == fewest).then(pl.lit(target.name)) for n, (_, target) in zip(counts, declared, strict=True)]
    return pl.concat_list(fitting).list.drop_nulls().list.unique()
