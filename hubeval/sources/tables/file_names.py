"""The model and the round of a table that has them only in the names of its files and folders."""

from collections.abc import Collection, Sequence
from itertools import zip_longest

import polars as pl

from hubeval.errors import UsageError, suggest
from hubeval.files.inputs import InputFile
from hubeval.files.keys import require_keys
from hubeval.files.reading import Reading
from hubeval.schema.columns import DATES
from hubeval.sources.key_columns import told_apart
from hubeval.sources.tables.paths import WHEN, Branch, branches, folders_of, rest_of_name, round_in_path, without_name
from hubeval.sources.tables.pooling import (
    follows_from_a_column,
    refuse_crossed_paths,
    refuse_rival_files,
    refuse_several_subjects,
)
from hubeval.sources.tables.uneven import refuse_uneven_files
from hubeval.wording.findings import sources as findings


def with_models(
    reading: Reading, runs: pl.DataFrame, models: tuple[str, ...], keys: list[str], unnamed: Collection[int]
) -> pl.DataFrame:
    """`models` are those of `--model`. `keys` identify a forecast of a model. The `unnamed` files have no column of
    models."""
    paths = branches(reading.files, runs["_file"].unique().to_list())
    if "model" in runs.columns and unnamed and _repeats_the_paths(reading, runs, paths, keys):
        runs = runs.drop("model")
    if "model" in runs.columns:
        refuse_uneven_files(reading, runs, "model", unnamed)
        runs = require_keys(reading, runs, ["model"])
        if runs.height:
            refuse_several_subjects(reading, runs, keys)
        runs = _chosen_models(runs, models)
    else:
        refuse_several_subjects(reading, runs, keys)
        names = _given_or_named_models(reading, runs, models, paths, keys)
        runs = _with_rounds(reading, runs.with_columns(model=reading.per_file(names)), keys)
    rounds = [name for name in ("forecast_date", "round") if name in runs.columns and name not in keys]
    refuse_rival_files(reading, runs, paths, ["model", *keys, *rounds])
    return runs


def _chosen_models(runs: pl.DataFrame, models: tuple[str, ...]) -> pl.DataFrame:
    present = runs["model"].unique().to_list()
    if len(models) == 1 and len(present) == 1:
        return runs.with_columns(model=pl.lit(models[0]))
    for model in models:
        if model not in present:
            raise UsageError(
                f"--model {model}: the table holds several models, but not this one. {suggest(model, present)}"
            )
    return runs.filter(pl.col("model").is_in(models)) if models else runs


def _repeats_the_paths(reading: Reading, runs: pl.DataFrame, paths: Sequence[Branch], keys: list[str]) -> bool:
    """Whether the files that have a column of models hold only the model that their path names."""
    names, _ = _named_models(reading, runs, paths, keys)
    return runs.select((pl.col("model") == reading.per_file(names)).all()).item()


def _given_or_named_models(
    reading: Reading, runs: pl.DataFrame, models: tuple[str, ...], paths: Sequence[Branch], keys: list[str]
) -> list[str]:
    if len(models) > 1:
        raise UsageError("the table has no model column, so --model names its one model. Give one name.")
    if models:
        return [models[0]] * len(reading.files)
    refuse_crossed_paths(reading, runs, paths, keys)
    names, in_folders = _named_models(reading, runs, paths, keys)
    if in_folders:
        reading.tell(findings.models_from_folders(sorted({names[number] for number in runs["_file"].unique()})))
    return names


def _named_models(
    reading: Reading, runs: pl.DataFrame, paths: Sequence[Branch], keys: list[str]
) -> tuple[list[str], bool]:
    """Each file's model, and whether the folders name them.

    They do if the files are named for dates, only repeat their folders, or would forecast the same twice.
    """
    files = [reading.files[number] for number in runs["_file"].unique()]
    by_file = [file.model or "model" for file in reading.files]
    by_folder = _folders(reading, runs, paths, keys)
    spelled_out = all(map(_spells_out_its_path, files))
    if len(set(by_folder)) == 1:
        in_folders = spelled_out or (len(set(by_file)) > 1 and all(map(WHEN.fullmatch, by_file)))
    elif all(WHEN.search(file.model) or not file.model for file in files):
        in_folders = True
    elif _repeat_their_folders(files):
        in_folders = spelled_out or not _names_tasks(runs, reading.per_file(by_folder), keys)
    else:
        named = runs.with_columns(model=reading.per_file(by_file), _folder=reading.per_file(by_folder))
        in_folders = told_apart(named, "_folder", ["model", *keys]).height > 0
    return (by_folder if in_folders else by_file), in_folders


def _names_its_folder(file: InputFile) -> bool:
    return any(without_name(file.model, folder) != file.model for folder in folders_of(file)[-1:])


def _repeat_their_folders(files: Sequence[InputFile]) -> bool:
    """Whether each name is its folder's, with something before or after it that tells no files apart."""
    has_more = any(file.model not in folders_of(file)[-1:] for file in files)
    return has_more and all(map(_names_its_folder, files)) and len(set(map(rest_of_name, files))) == 1


def _spells_out_its_path(file: InputFile) -> bool:
    """As `sari/ash/2030-01-05-sari-ash.csv` does."""
    is_longer = file.model not in folders_of(file)[-1:]
    return bool(file.round) and is_longer and _names_its_folder(file) and not rest_of_name(file)


def _names_tasks(runs: pl.DataFrame, folder: pl.Expr, keys: list[str]) -> bool:
    """Whether each folder holds targets, locations or the like of its own."""
    return follows_from_a_column(runs, folder, [name for name in keys if name not in DATES])


def _folders(reading: Reading, runs: pl.DataFrame, paths: Sequence[Branch], keys: list[str]) -> list[str]:
    """For each file, those of its folders that not all files have; or else the nearest.

    Where a folder for each model is crossed with one for each location, say, the latter is no part of the name.
    """
    levels = list(zip_longest(*(path.folders for path in paths), fillvalue=""))
    n_names = len({path.folders for path in paths})
    of_models = [level for level in levels if len(levels) < 2 or not _names_tasks(runs, reading.per_file(level), keys)]
    if 0 < len(set(zip(*of_models, strict=True))) < n_names:
        levels = of_models
    models = []
    for number, file in enumerate(reading.files):
        telling = [level[number] for level in levels if level[number]] or folders_of(file)[-1:]
        models.append("-".join(telling) or "model")
    return models


def _with_rounds(reading: Reading, runs: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    """Where a model's files would forecast the same twice, the dates in their names tell them apart."""
    if "forecast_date" in runs.columns or "round" in runs.columns:
        return runs
    rounds = [round_in_path(file) for file in reading.files]
    dated = runs.with_columns(round=reading.per_file(rounds))
    if not all(rounds) or told_apart(dated, "round", ["model", *keys]).is_empty():
        return runs
    days = dated["round"].str.replace_all("-", "").str.to_date("%Y%m%d", strict=False)
    if days.has_nulls() or any(len(name.replace("-", "")) != 8 for name in rounds):
        reading.tell(findings.round_from_file_names(rounds[0]))
        return dated
    reading.tell(findings.forecast_date_from_file_names(days[0].isoformat()))
    return runs.with_columns(forecast_date=days)
