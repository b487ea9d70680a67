"""Refusing a table whose paths say more than its columns, such as the disease. Its files would be pooled."""

from collections.abc import Collection, Iterable, Sequence
from itertools import combinations
from pathlib import Path

import polars as pl

from hubeval.errors import UnclearFolderError, some
from hubeval.files.inputs import InputFile
from hubeval.files.reading import Reading
from hubeval.schema.columns import UNIT
from hubeval.schema.frames import name_forecast
from hubeval.sources.key_columns import with_items
from hubeval.sources.tables.paths import Branch, round_in_path
from hubeval.sources.tables.subjects import KINDS, Subjects, named_in

_REMEDY = (
    "Ingest each into a store of its own, add a column that tells them apart, or say what the paths mean in a "
    "layout file, with --layout FILE."
)


def refuse_several_subjects(reading: Reading, runs: pl.DataFrame, keys: Sequence[str]) -> None:
    """Paths that name two diseases, say, need a column that does too."""
    numbers = runs["_file"].unique().sort().to_list()
    texts = _own_parts([reading.files[number] for number in numbers])
    columns = [name for name in keys if name == "target_type" or name not in (*UNIT, "output_type")]
    for kind, patterns in KINDS.items():
        named = {number: _subjects(text, patterns) for number, text in zip(numbers, texts, strict=True)}
        example_of = {subject: number for number, subject in reversed(named.items()) if subject}
        if len(example_of) < 2 or _are_named_models(runs, named, patterns):
            continue
        subject_of_row = reading.per_file([named.get(number) or None for number in range(len(reading.files))])
        if not follows_from_a_column(runs, subject_of_row, columns):
            subjects = sorted(example_of)
            first, second = (reading.files[example_of[subject]].name for subject in subjects[:2])
            raise UnclearFolderError(
                f"only the paths say which {kind} a file is for: {some(subjects)}, as in {first} and {second}. "
                f"They would be scored as one target. {_REMEDY}"
            )


def _own_parts(files: Sequence[InputFile]) -> list[str]:
    """Each file's path without the folders that all are in."""
    paths = [Path(file.path).parts for file in files]
    common = set.intersection(*map(set, paths))
    return ["/".join(part for part in path if part not in common) for path in paths]


def _subjects(text: str, patterns: Subjects) -> str:
    return " and ".join(named_in(text, patterns))


def _are_named_models(runs: pl.DataFrame, named: dict[int, str], patterns: Subjects) -> bool:
    """Whether the paths only repeat a column of models, such as `arima-cases` and `arima-hosp`."""
    if "model" not in runs.columns:
        return False
    models = runs.select("_file", "model").unique().drop_nulls().rows()
    return bool(models) and all(_subjects(model, patterns) == named[number] for number, model in models)


def follows_from_a_column(runs: pl.DataFrame, of_path: pl.Expr, columns: Iterable[str]) -> bool:
    """Whether one of the columns tells apart whatever this value of the path does."""
    for column in columns:
        pairs = runs.select(column, _of_path=of_path).drop_nulls("_of_path").unique()
        if pairs[column].is_unique().all():
            return True
    return False


def refuse_crossed_paths(reading: Reading, runs: pl.DataFrame, paths: Sequence[Branch], keys: Sequence[str]) -> None:
    """With no column of models, one part of the path may tell forecasts of a task apart. A second is something else."""
    distinct = sorted(set(paths))
    if max(len(path.parts) for path in distinct) < 2:
        return
    if "forecast_date" not in keys:
        runs = runs.with_columns(_round=reading.per_file([round_in_path(file) for file in reading.files]))
        keys = [*keys, "_round"]
    items = with_items(runs.select("_file", pl.col("^(labels|levels)$"), _task=pl.struct(keys).hash()))
    meetings = items.group_by("_task", "_item").agg(_branch=_numbered(reading, paths).unique().sort())["_branch"]
    pairs = {pair for numbers in meetings.unique().to_list() for pair in combinations(numbers, 2)}
    rivals = [(distinct[first], distinct[second]) for first, second in sorted(pairs)]
    crossing = _crossing([(a.parts, b.parts) for a, b in rivals])
    crossing = crossing or _crossing([(a.folders, b.folders) for a, b in rivals])
    if crossing:
        outer, inner = crossing
        raise UnclearFolderError(
            f"the paths tell forecasts of one task apart in two ways: by {some(outer)}, and by {some(inner)}. With no "
            "model column, one may be the model, and the other a disease, a source, a region or an age group. "
            + _REMEDY
        )


def _numbered(reading: Reading, paths: Sequence[Branch]) -> pl.Expr:
    """For each row, the position of its file's branch among the sorted branches."""
    numbers = {path: number for number, path in enumerate(sorted(set(paths)))}
    return reading.per_file([numbers[path] for path in paths], pl.UInt32)


def _crossing(rivals: Collection[tuple[tuple[str, ...], tuple[str, ...]]]) -> tuple[list[str], list[str]] | None:
    """Of pairs of paths with the same task: the starts and the ends, if some differ only in each of these."""
    deepest = max((len(path) for pair in rivals for path in pair), default=0)
    for depth in range(1, deepest):
        starts: set[str] = set()
        ends: set[str] = set()
        for first, second in rivals:
            its_starts = {"/".join(path[:-depth]) or "." for path in (first, second)}
            its_ends = {"/".join(path[-depth:]) or "." for path in (first, second)}
            if len(its_starts) == 2 and len(its_ends) == 1:
                starts |= its_starts
            elif len(its_starts) == 1 and len(its_ends) == 2:
                ends |= its_ends
        if starts and ends:
            return sorted(starts), sorted(ends)
    return None


def refuse_rival_files(reading: Reading, runs: pl.DataFrame, paths: Sequence[Branch], keys: Sequence[str]) -> None:
    """Files that give a model other values for the same tasks are of different things, unless that is a rare slip.

    Leaving out those forecasts would pool the others.
    """
    if len(set(paths)) < 2:
        return
    rows = runs.with_columns(_branch=_numbered(reading, paths), _task=pl.struct(keys).hash())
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
            f"outdated, remove it. Otherwise they may be of two diseases, sources, regions or age groups. {_REMEDY}"
        )
