"""Refusing a table whose paths say more than its columns, such as the disease. Its files would be pooled."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import polars as pl

from hubeval.errors import UnclearFolderError, some
from hubeval.files.inputs import InputFile, split_name
from hubeval.files.reading import Reading
from hubeval.schema.columns import UNIT
from hubeval.schema.frames import name_forecast
from hubeval.sources.key_columns import with_items
from hubeval.sources.tables.paths import Branch
from hubeval.sources.tables.scales import differ_in_scale
from hubeval.sources.tables.subjects import KINDS, Subjects, named_in, other_words, stated_in
from hubeval.wording.findings import tables as findings

REMEDY = (
    "Ingest each into a store of its own, add a column that tells them apart, or say what the paths mean in a "
    "layout file, with --layout FILE."
)


def check_subjects(reading: Reading, runs: pl.DataFrame, keys: Sequence[str], models_are_given: bool) -> None:
    """Paths that name two diseases, say, need a column that does too. A part of a model's name may mean anything."""
    if reading.options.same_target:
        return
    models = dict(runs.group_by("_file").agg(pl.col("model").unique()).sort("_file").rows())
    names = dict(zip(models, _own_names([reading.files[number] for number in models]), strict=True))
    columns = [name for name in keys if name == "target_type" or name not in (*UNIT, "output_type")]
    for kind, patterns in KINDS.items():
        named = {number: _subjects("/".join(names[number]), patterns) for number in models}
        example_of = {subject: number for number, subject in reversed(named.items()) if subject}
        if len(example_of) < 2 or (models_are_given and _repeat_the_models(named, models, patterns)):
            continue
        subject_of_row = reading.per_file([named.get(number) or None for number in range(len(reading.files))])
        if follows_from_a_column(runs, subject_of_row, columns):
            continue
        subjects = sorted(example_of)
        is_stated = any(stated_in(name, patterns, models[number]) for number in models for name in names[number])
        suspects = sorted({model for number in models if named[number] for model in models[number]})
        if is_stated or _are_crossed(suspects, patterns) or differ_in_scale(runs, subject_of_row, keys):
            first, second = (reading.files[example_of[subject]].name for subject in subjects[:2])
            raise UnclearFolderError(
                f"only the paths say which {kind} a file is for: {some(subjects)}, as in {first} and {second}. "
                f"They would be scored as one target. {REMEDY} If they are one target, add --same-target."
            )
        reading.tell(findings.models_named_for_subjects(suspects, subjects))


def _own_names(files: Sequence[InputFile]) -> list[list[str]]:
    """For each file, its name and those of its folders, without those that all have."""
    paths = [[*Path(file.path).parent.parts, split_name(Path(file.path).name)[1]] for file in files]
    common = set.intersection(*map(set, paths))
    return [[name for name in path if name not in common] for path in paths]


def _subjects(text: str, patterns: Subjects) -> str:
    return " and ".join(named_in(text, patterns))


def _repeat_the_models(named: Mapping[int, str], models: Mapping[int, list[str]], patterns: Subjects) -> bool:
    """Whether the paths only repeat a column of models, such as `arima-cases` and `arima-hosp`."""
    return all(_subjects(model, patterns) == named[number] for number in models for model in models[number])


def _are_crossed(models: Sequence[str], patterns: Subjects) -> bool:
    """Whether several models come once for each of several subjects: `ash-flu`, `ash-rsv`, `elm-flu`, `elm-rsv`."""
    pairs = {(tuple(other_words(model)), _subjects(model, patterns)) for model in models}
    n_subjects = Counter(stem for stem, _ in pairs)
    return sum(n > 1 for n in n_subjects.values()) > 1


def follows_from_a_column(runs: pl.DataFrame, of_path: pl.Expr, columns: Iterable[str]) -> bool:
    """Whether one of the columns tells apart whatever this value of the path does."""
    for column in columns:
        pairs = runs.select(column, _of_path=of_path).drop_nulls("_of_path").unique()
        if pairs[column].is_unique().all():
            return True
    return False


def branch_numbers(reading: Reading, paths: Sequence[Branch]) -> pl.Expr:
    """For each row, the position of its file's branch among the sorted branches."""
    numbers = {path: number for number, path in enumerate(sorted(set(paths)))}
    return reading.per_file([numbers[path] for path in paths], pl.UInt32)


def refuse_rival_files(reading: Reading, runs: pl.DataFrame, paths: Sequence[Branch], keys: Sequence[str]) -> None:
    """Files that give a model other values for the same tasks are of different things, unless that is a rare slip.

    Leaving out those forecasts would pool the others.
    """
    if len(set(paths)) < 2:
        return
    rows = runs.with_columns(_branch=branch_numbers(reading, paths), _task=pl.struct(keys).hash())
    shared = rows.filter(pl.col("_task").is_duplicated()).filter(pl.col("_branch").n_unique().over("_task") > 1)
    if shared.is_empty():
        return
    # Samples without ids are all different draws.
    items = with_items(shared, "values").filter((pl.col("output_type") != "sample") | pl.col("_item").is_not_null())
    differ = pl.all_horizontal(pl.col("_branch", "values").n_unique().over("_task", "_item") > 1)
    clashes = items.drop_nulls("values").filter(differ).unique(["_task", "_branch"], maintain_order=True)
    sizes = dict(rows.group_by("_branch").agg(pl.col("_task").n_unique()).rows())
    is_usual = any(2 * n > sizes[branch] for branch, n in clashes.group_by("_branch").len().rows())
    n_folders = len({paths[number].folders for number in clashes["_file"].unique()})
    if is_usual or n_folders > 1:
        first = clashes.sort("_file", "_line").row(0, named=True)
        files = clashes.filter(_task=first["_task"])["_file"].sort()
        raise UnclearFolderError(
            f"{' and '.join(reading.files[number].name for number in files[:2])} give different values for the same "
            f"forecasts, such as that for {name_forecast(first, keys)}. Only their paths tell them apart. If one is "
            f"outdated, remove it. Otherwise they may be of two diseases, sources, regions or age groups. {REMEDY}"
        )
