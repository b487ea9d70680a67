"""The model and the round of a table that has them only in the names of its files and folders."""

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import zip_longest

import polars as pl

from hubeval.errors import UsageError, suggest
from hubeval.files.inputs import InputFile
from hubeval.files.keys import require_keys
from hubeval.files.reading import Reading
from hubeval.schema.columns import DATES
from hubeval.sources.key_columns import told_apart
from hubeval.sources.tables.crossing import checked_crossing
from hubeval.sources.tables.paths import WHEN, Branch, branches, folders_of, rest_of_name, round_in_path, without_name
from hubeval.sources.tables.pooling import check_subjects, follows_from_a_column, refuse_rival_files
from hubeval.sources.tables.subjects import KINDS, named_in
from hubeval.sources.tables.uneven import refuse_uneven_files
from hubeval.wording.findings import sources as findings
from hubeval.wording.findings import tables as table_findings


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
            check_subjects(reading, runs, keys, models_are_given=True)
        runs = _chosen_models(runs, models)
    else:
        runs = _with_given_or_named_models(reading, runs, models, paths, keys)
        runs = _with_rounds(reading, runs, keys)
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


def _with_given_or_named_models(
    reading: Reading, runs: pl.DataFrame, models: tuple[str, ...], paths: Sequence[Branch], keys: list[str]
) -> pl.DataFrame:
    if len(models) > 1:
        raise UsageError("the table has no model column, so --model names its one model. Give one name.")
    if models:
        runs = runs.with_columns(model=pl.lit(models[0]))
        check_subjects(reading, runs, keys, models_are_given=True)
        return runs
    names, in_folders = _named_models(reading, runs, paths, keys)
    runs = runs.with_columns(model=reading.per_file(names))
    check_subjects(reading, runs, keys, models_are_given=False)
    crossing = checked_crossing(reading, runs, paths, keys)
    if crossing and in_folders and _folders_hold_several_models(reading, runs, paths, keys):
        names = [f"{name}-{path.rest}" if path.rest else name for name, path in zip(names, paths, strict=True)]
        runs = runs.with_columns(model=reading.per_file(names))
        in_folders = False
    made = runs["model"].unique().sort().to_list()
    if crossing and not reading.options.same_target:
        reading.tell(table_findings.models_from_crossed_paths(made, crossing.outer, crossing.inner))
    elif in_folders:
        reading.tell(findings.models_from_folders(made))
    return runs


def _folders_hold_several_models(
    reading: Reading, runs: pl.DataFrame, paths: Sequence[Branch], keys: list[str]
) -> bool:
    """Whether a folder's files forecast the same under several names."""
    rests = reading.per_file([path.rest for path in paths])
    rounds = reading.per_file([round_in_path(file) for file in reading.files])
    return told_apart(runs.with_columns(_rest=rests, _round=rounds), "_rest", ["model", "_round", *keys]).height > 0


def _named_models(
    reading: Reading, runs: pl.DataFrame, paths: Sequence[Branch], keys: list[str]
) -> tuple[list[str], bool]:
    """Each file's model, and whether the folders name them.

    They do if the files are named for dates, or would forecast the same twice. They also do if the files only repeat
    their folders, and a column repeats some of those.
    """
    read = runs["_file"].unique().to_list()
    files = [reading.files[number] for number in read]
    by_file = [file.model or "model" for file in reading.files]
    by_folder = _folders(reading, runs, paths, keys)
    are_dated = all(WHEN.search(file.model) or not file.model for file in files)
    has_folders_of_tasks = len({by_folder[number] for number in read}) < len({paths[number].folders for number in read})
    if len(set(by_folder)) == 1:
        in_folders = len(set(by_file)) > 1 and all(map(WHEN.fullmatch, by_file))
    elif are_dated or (has_folders_of_tasks and all(map(_spells_out_its_path, files))):
        in_folders = True
    else:
        named = runs.with_columns(model=reading.per_file(by_file), _folder=reading.per_file(by_folder))
        in_folders = told_apart(named, "_folder", ["model", *keys]).height > 0
    if in_folders:
        return by_folder, True
    shortened = _without_prefixes(files, _names_tasks(runs, reading.per_file(by_folder), keys))
    return [shortened.get(name, name) for name in by_file], bool(shortened)


def _without_prefixes(files: Sequence[InputFile], folders_name_tasks: bool) -> dict[str, str]:
    """From names such as `clinics-sari-ash`, in the folder `ash`, to the folder's, where the prefix is no model's own.

    That is so if it names the disease of a folder above, or if several models have it and none has another.
    """
    prefixed = [file for file in files if _prefix(file)]
    is_shared = len(set(map(_prefix, prefixed))) == 1 and len({file.model for file in prefixed}) > 1
    if folders_name_tasks or not is_shared:
        prefixed = list(filter(_prefix_repeats_a_disease, prefixed))
    shortened = {file.model: folders_of(file)[-1] for file in prefixed}
    n_meanings = Counter(shortened.get(name, name) for name in {file.model for file in files})
    return {name: short for name, short in shortened.items() if n_meanings[short] == 1}


def _prefix(file: InputFile) -> str:
    """What stands before its folder's name, if its own ends in that."""
    folders = folders_of(file)
    prefix = file.model.removesuffix(folders[-1]) if folders else file.model
    return prefix if prefix != file.model and prefix.endswith(tuple("-_. ")) else ""


def _prefix_repeats_a_disease(file: InputFile) -> bool:
    above = named_in("/".join(folders_of(file)[:-1]), KINDS["disease"])
    return any(disease in above for disease in named_in(_prefix(file), KINDS["disease"]))


def _spells_out_its_path(file: InputFile) -> bool:
    """As `ash/north/2030-01-05-ash-north.csv` does."""
    names_its_folder = any(without_name(file.model, folder) not in ("", file.model) for folder in folders_of(file)[-1:])
    return bool(file.round) and names_its_folder and not rest_of_name(file)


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
