"""Checking what files hold against the model tasks of their rounds. Only `validate` is this strict."""

from collections.abc import Iterator, Mapping, Sequence

import polars as pl

from hubeval.files.keys import as_text
from hubeval.files.reading import Reading
from hubeval.schema.columns import FORMER_TYPES
from hubeval.schema.targets import Target
from hubeval.sources.gather import TYPE_AS_WRITTEN
from hubeval.sources.item_lines import LINES
from hubeval.sources.layouts.hubverse.checks.ids import check_ids
from hubeval.sources.layouts.hubverse.checks.optional import OptionalChecks
from hubeval.sources.layouts.hubverse.checks.required import check_required
from hubeval.sources.layouts.hubverse.checks.samples import check_sample_ids, check_samples, check_shared_ids
from hubeval.sources.layouts.hubverse.checks.scope import EMPTY, Scope, with_config_spelling
from hubeval.sources.layouts.hubverse.checks.shares import ADDITIVE, check_shares
from hubeval.sources.layouts.hubverse.checks.task_values import counts_for, fits, with_model_tasks
from hubeval.sources.layouts.hubverse.checks.values import check_range, check_sums
from hubeval.sources.layouts.hubverse.tasks import Output


def check_against_config(reading: Reading, written: list[pl.DataFrame], optional: OptionalChecks) -> None:
    """`written` is what `gather` gave: nothing in it is parsed, mended or derived."""
    # The reader only guesses that a column splits a forecast by mistake. The config says that it is a task column.
    reading.problems[:] = [problem for problem in reading.problems if problem.kind != "split"]
    config = optional.config
    names = config.about.task_names
    batches = [_as_text(runs, names) for runs in written if runs.height]
    if not batches:
        return
    runs = with_config_spelling(pl.concat(batches), config, names)
    forecasts = _joined(runs, ["_file", "output_type", *names.values()])
    files: dict[tuple[int, ...], list[int]] = {}
    for index, file in enumerate(reading.files):
        files.setdefault(config.rounds.get(file.round, ()), []).append(index)
    for numbers, indices in files.items():
        in_rounds = forecasts.filter(pl.col("_file").is_in(indices)) if len(files) > 1 else forecasts
        if numbers and in_rounds.height:
            scopes = [Scope(reading, config.tasks[number], names) for number in numbers]
            _check_round(scopes, [config.declared[number] for number in numbers], in_rounds)
    optional.run(reading, forecasts)


def _as_text(runs: pl.DataFrame, names: Mapping[str, str]) -> pl.DataFrame:
    """The runs with every task column, in which an empty cell is `EMPTY`."""
    texts = {
        name: as_text(runs[name]).fill_null(EMPTY).replace("", EMPTY) if name in runs.columns else pl.lit(EMPTY)
        for name in names.values()
    }
    kind = as_text(runs[TYPE_AS_WRITTEN])
    return runs.select("_file", "_line", "_ids", "values", LINES, output_type=kind).with_columns(**texts)


def _joined(runs: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    """One row a forecast."""
    split = runs.select(keys).hash_rows().is_duplicated()
    if not split.any():
        return runs
    joined = runs.filter(split).group_by(keys).agg(pl.col("_line").min(), pl.col("_ids", "values", LINES).explode())
    return pl.concat([runs.filter(~split), joined], how="diagonal")


def _check_round(scopes: Sequence[Scope], targets: Sequence[Sequence[Target]], forecasts: pl.DataFrame) -> None:
    """`targets` are those of each scope."""
    reading = scopes[0].reading
    if any(scope.task.says_categorical for scope in scopes):
        forecasts = forecasts.with_columns(pl.col("output_type").replace(FORMER_TYPES))
    forecasts = with_model_tasks(scopes, forecasts)
    # Where rows are unreadable or misnamed, what seems to be lacking is most likely among them.
    unsound = {*reading.bad, *forecasts["_file"].filter(~forecasts["_fits"]).unique()}
    is_sound = ~pl.col("_file").is_in(unsound)
    sound = forecasts.drop("_ids", "values", LINES).filter(is_sound)
    by_type = forecasts.partition_by("_task", "output_type", as_dict=True)
    samples = []
    for number, scope in enumerate(scopes):
        for kind, output in scope.task.outputs.items():
            typed = by_type.get((number, kind))
            if typed is None:
                continue
            check_range(reading, typed, output)
            if kind == "pmf":
                check_sums(reading, typed)
            if kind in ADDITIVE:
                for target in targets[number]:
                    check_shares(scope, typed.filter(is_sound), output, target)
            if kind == "sample" and not output.ids:
                check_sample_ids(reading, typed, output)
                check_samples(scope, typed.filter(is_sound), output)
                samples.append(typed)
            else:
                for group, further in _by_further_ids(scopes, typed, kind, output):
                    check_ids(reading, group, kind, [output, *further])
        check_required(scope, sound, sound.filter(counts_for(number)))
    if len(samples) > 1:
        check_shared_ids(reading, pl.concat(samples).filter(is_sound))


def _by_further_ids(
    scopes: Sequence[Scope], forecasts: pl.DataFrame, kind: str, output: Output
) -> Iterator[tuple[pl.DataFrame, list[Output]]]:
    """The forecasts, by the other model tasks that list further ids for them.

    From v4 on, a hub can make some levels optional only by giving them a model task of their own.
    """
    further = {
        fits(number): other
        for number, scope in enumerate(scopes)
        if (other := scope.task.outputs.get(kind)) and other.ids and set(other.ids).isdisjoint(output.ids)
    }
    for group in forecasts.partition_by(list(further)) if further else [forecasts]:
        yield group, [other for column, other in further.items() if group[column][0]]
