"""The model and the round of a table that has them only in the names of its files and folders."""

import re
from collections.abc import Sequence
from pathlib import Path

import polars as pl

from hubeval.errors import UsageError, suggest
from hubeval.files.inputs import InputFile
from hubeval.files.keys import require_keys
from hubeval.files.reading import Reading
from hubeval.sources.key_columns import told_apart
from hubeval.wording.findings import sources as findings

# A date, or a year and a week, or a week.
_WHEN = re.compile(
    r"(?<!\d)(?:19|20)\d\d[-_.]?(?:e?w)?\d\d?(?:[-_.]?\d\d)?(?!\d)|(?<![a-z])(?:week|ew|wk)[-_]?\d\d?", re.I
)


def with_models(reading: Reading, runs: pl.DataFrame, models: tuple[str, ...], keys: list[str]) -> pl.DataFrame:
    """`models` are those of `--model`. `keys` identify a forecast of a model."""
    if "model" not in runs.columns:
        if len(models) > 1:
            raise UsageError("the table has no model column, so --model names its one model. Give one name.")
        names = [models[0]] * len(reading.files) if models else _named_models(reading, runs, keys)
        return _with_rounds(reading, runs.with_columns(model=reading.per_file(names)), keys)
    runs = require_keys(reading, runs, ["model"])
    present = runs["model"].unique().to_list()
    if len(models) == 1 and len(present) == 1:
        return runs.with_columns(model=pl.lit(models[0]))
    for model in models:
        if model not in present:
            raise UsageError(
                f"--model {model}: the table holds several models, but not this one. {suggest(model, present)}"
            )
    return runs.filter(pl.col("model").is_in(models)) if models else runs


def _named_models(reading: Reading, runs: pl.DataFrame, keys: list[str]) -> list[str]:
    """By the files' names; or by their folders, if the files are named for dates or would forecast the same twice."""
    by_file = [file.model or "model" for file in reading.files]
    by_folder = _folders(reading.files)
    if len(set(by_folder)) == 1:
        in_folders = len(set(by_file)) > 1 and all(map(_WHEN.fullmatch, by_file))
    elif all(_WHEN.search(file.model) or not file.model for file in reading.files):
        in_folders = True
    else:
        named = runs.with_columns(model=reading.per_file(by_file), _folder=reading.per_file(by_folder))
        in_folders = told_apart(named, "_folder", ["model", *keys]).height > 0
    if not in_folders:
        return by_file
    reading.tell(findings.models_from_folders(sorted(set(by_folder))))
    return by_folder


def _folders(files: Sequence[InputFile]) -> list[str]:
    """For each file, those of its folders that not all files have; or else the nearest. Dates name no model."""
    paths = [
        [name for name in Path(file.path).parent.parts[1:] if "=" not in name and not _WHEN.fullmatch(name)]
        for file in files
    ]
    common = set.intersection(*map(set, paths))
    models = []
    for path in paths:
        telling = [name for name in path if name not in common] or path[-1:]
        models.append("-".join(telling) or "model")
    return models


def _with_rounds(reading: Reading, runs: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    """Where a model's files would forecast the same twice, the dates in their names tell them apart."""
    if "forecast_date" in runs.columns or "round" in runs.columns:
        return runs
    rounds = [file.round or _round_in_path(file) for file in reading.files]
    dated = runs.with_columns(round=reading.per_file(rounds))
    if not all(rounds) or told_apart(dated, "round", ["model", *keys]).is_empty():
        return runs
    days = dated["round"].str.replace_all("-", "").str.to_date("%Y%m%d", strict=False)
    if days.has_nulls() or any(len(name.replace("-", "")) != 8 for name in rounds):
        reading.tell(findings.round_from_file_names(rounds[0]))
        return dated
    reading.tell(findings.forecast_date_from_file_names(days[0].isoformat()))
    return runs.with_columns(forecast_date=days)


def _round_in_path(file: InputFile) -> str:
    """The numbers of the date or week in the name of a file or its folder, joined by hyphens."""
    for name in (file.model, Path(file.path).parent.name):
        if match := _WHEN.search(name):
            return "-".join(re.findall(r"\d+", match[0]))
    return ""
