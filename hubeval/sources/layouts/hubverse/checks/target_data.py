"""The standard's two sets of target data, time series and oracle output: their files, columns and task values."""

import os
from collections.abc import Iterator, Sequence
from typing import Any

import polars as pl

from hubeval.errors import some
from hubeval.files.inputs import DATA_SUFFIX, Confined, InputFile
from hubeval.files.keys import as_text
from hubeval.files.problems import Problem, quoted
from hubeval.files.reading import Reading
from hubeval.files.rows import read_rows
from hubeval.files.shape import Shape
from hubeval.options.data import ReadOptions
from hubeval.schema.columns import column_name
from hubeval.sources.columns import KNOWN
from hubeval.sources.layouts.hubverse.checks.dataset import Dataset
from hubeval.sources.layouts.hubverse.checks.oracle import check_oracle
from hubeval.sources.layouts.hubverse.checks.scope import EMPTY, with_config_spelling
from hubeval.sources.layouts.hubverse.checks.typed_columns import header_of, mistyped_columns
from hubeval.sources.layouts.hubverse.column_types import TYPES, column_types
from hubeval.sources.layouts.hubverse.config import HubverseConfig
from hubeval.sources.layouts.hubverse.tasks import ModelTask, texts
from hubeval.sources.layouts.hubverse.truth_files import FOLDER, ORACLE, STANDARD

_OUTPUT_COLUMNS = ("output_type", "output_type_id")
_SERIES_TYPES = ("continuous", "discrete", "binary", "compositional")
# By its type, how a value is written in a CSV file, and that in words. The reader of truth checks the observed values.
_FORMS = {
    "Date": (r"\d{4}-\d\d-\d\d", "a date as YYYY-MM-DD"),
    "integer": (r"[+-]?\d+(\.0*)?|\d(\.\d+)?e\+\d+", "a whole number"),
    "double": (r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|nan)", "a number"),
    "logical": ("true|false|0|1", "TRUE or FALSE"),
}


def check_target_data(folder: Confined, config: HubverseConfig) -> list[Problem]:
    """Files under names of the hub's own follow no standard."""
    problems = []
    for name in STANDARD:
        entries = [entry for entry in folder.entries(FOLDER) if DATA_SUFFIX.sub("", entry.name) == name]
        for entry in entries:
            path = f"{FOLDER}/{entry.name}"
            files = list(folder.data_files(path)) if entry.is_dir() else [InputFile(entry.path, path)]
            dataset = Dataset(name, path, files, config)
            if entry is not entries[0]:
                dataset.refuse(f"the hub also has {FOLDER}/{entries[0].name}. Keep one.")
            _check_names(dataset)
            _check_content(dataset)
            problems += dataset.problems
    return problems


def _check_names(dataset: Dataset) -> None:
    endings = sorted({os.path.splitext(file.name)[1] for file in dataset.files})
    if odd := [ending for ending in endings if ending not in (".csv", ".parquet")]:
        dataset.refuse(f"the standard has no target data in {some(odd)} files. Save it as .csv or .parquet.")
    elif len(endings) > 1:
        dataset.refuse("it has both .csv and .parquet files. Use one format.")
    steps = {step for file in dataset.files for step in file.name.split("/")[2:-1] if "=" in step}
    if odd := sorted(quoted(step) for step in steps if step.startswith("=") or step.count("=") > 1):
        dataset.refuse(f"the folder {some(odd)} is not named as column=value. Rename it.")


def _check_content(dataset: Dataset) -> None:
    """As in hubValidations, the rows are looked at once the columns are right."""
    rows = _rows(dataset)
    if rows is None:
        return
    _check_headers(dataset, rows)
    if faults := list(_column_faults(dataset, rows)):
        for cause in faults:
            dataset.refuse(cause)
        if dataset.name != ORACLE or dataset.value_column not in rows.columns:
            return
    _check_types(dataset, rows)
    _check_repeats(dataset, rows)
    if dataset.name == ORACLE:
        _check_task_values(dataset, rows, dataset.config.tasks)
        check_oracle(dataset, rows)
    else:
        _check_task_values(dataset, _of_series_targets(dataset, rows), dataset.config.tasks)


def _rows(dataset: Dataset) -> pl.DataFrame | None:
    """As text, with `EMPTY` for an empty cell. The reader of truth reports the files that cannot be read."""
    reading = Reading(dataset.files, ReadOptions())
    shape = Shape(KNOWN, lambda header: {name: name for name in header}, numbers=(), is_truth=True)
    batches = [
        rows.select("_file", "_line", *(as_text(column) for column in rows.drop("_file", "_line")))
        for rows in read_rows(reading, shape)
    ]
    if not batches or reading.bad:
        return None
    rows = pl.concat(batches, how="diagonal").with_columns(pl.col(pl.String).fill_null(EMPTY).replace("", EMPTY))
    rows = with_config_spelling(rows, dataset.config, {name: name for name in rows.columns})
    return rows.filter(pl.any_horizontal(pl.col(pl.String) != EMPTY))


def _check_headers(dataset: Dataset, rows: pl.DataFrame) -> None:
    """The reader forgives much in a header that a hub does not: other separators, titles, capitals."""
    config = dataset.config
    declared = [*column_types(config), *texts(config.target_data.get("date_col")), dataset.value_column, "as_of"]
    spellings = {column_name(name): name for name in declared}
    causes: dict[str, str] = {}
    for file in dataset.files:
        header = header_of(file.path, file.name.rpartition(".")[2])
        if header is None:
            continue
        respelled = [name for name in header if spellings.get(column_name(name), name) != name]
        if not any(column_name(name) in rows.columns for name in header):
            causes.setdefault("the first line is not a header with commas between its names. Make it one.", file.name)
        elif respelled:
            right = spellings[column_name(respelled[0])]
            causes.setdefault(f"the column {quoted(respelled[0])} must be spelled {right}. Rename it.", file.name)
    for cause, name in causes.items():
        dataset.refuse(cause, name)


def _column_faults(dataset: Dataset, rows: pl.DataFrame) -> Iterator[str]:
    config = dataset.config
    header = [name for name in rows.columns if not name.startswith("_")]
    needed = [dataset.value_column]
    if dataset.unit:
        needed += [*dataset.unit, *_further_columns(dataset)]
        if dataset.setting("versioned"):
            needed.append("as_of")
        if dataset.setting("has_output_type_ids"):
            needed += _OUTPUT_COLUMNS
        extra = [name for name in header if name not in needed]
    elif dataset.name == ORACLE:
        if "output_type" in header and rows["output_type"].is_in(["pmf", "cdf"]).any():
            needed.append("output_type_id")
        extra = [name for name in header if name not in (*needed, *config.columns, *_OUTPUT_COLUMNS, "as_of")]
    else:
        extra = [name for name in header if name in (*_OUTPUT_COLUMNS, "value", "oracle_value")]
    needed += [key for target in config.declarations for key in target.keys]
    source = "target-data.json" if dataset.unit else "the standard"
    if lacking := [name for name in dict.fromkeys(needed) if name not in header]:
        yield f"there is no column {some(lacking)}, which {source} asks for. Add it."
    if extra:
        yield f"{source} has no column {some(map(quoted, extra))} in {dataset.name}. Remove or rename it."


def _further_columns(dataset: Dataset) -> dict[str, str]:
    """With the names of their types."""
    declared = dataset.setting("non_task_id_schema")
    return {column_name(name): str(kind) for name, kind in declared.items()} if isinstance(declared, dict) else {}


def _check_types(dataset: Dataset, rows: pl.DataFrame) -> None:
    """A column that is empty throughout may have any type."""
    config = dataset.config
    further = _further_columns(dataset) | {"as_of": "Date", config.date_column: "Date"}
    types = column_types(config) | {name: TYPES[kind] for name, kind in further.items() if kind in TYPES}
    types[dataset.value_column] = pl.Float64()
    filled = [name for name in rows.select(pl.col(pl.String)).columns if (rows[name] != EMPTY).any()]
    types = {name: dtype for name, dtype in types.items() if column_name(name) in filled}
    said = set()
    for file in dataset.files:
        if (cause := mistyped_columns(file.path, types, dataset.value_column)) and cause not in said:
            said.add(cause)
            dataset.refuse(cause, file.name)
    # The values of the other task ids are held against those of the config.
    kinds = further | {column_name(name): "Date" for name, dtype in types.items() if dtype == pl.Date}
    for name, kind in kinds.items():
        if name in filled and kind in _FORMS:
            pattern, wanted = _FORMS[kind]
            written = rows[name].unique()
            odd = written.filter(~written.str.contains(f"^((?i:{pattern})|{EMPTY})$"))
            wrong = rows.filter(pl.col(name).is_in(odd.implode())).with_columns(_value=name)
            dataset.report(wrong, "{name} {_value:quoted} is not {wanted}. Correct it.", name=name, wanted=wanted)


def _check_repeats(dataset: Dataset, rows: pl.DataFrame) -> None:
    """Oracle output has one version of each value."""
    keys = dataset.keys(rows)
    extra = _OUTPUT_COLUMNS if dataset.name == ORACLE else ("as_of",)
    keys += [name for name in extra if name in rows.columns]
    if keys:
        repeats = rows.filter(~pl.struct(keys).is_first_distinct())
        dataset.report(repeats, "an earlier row has the same {keys}. Keep one.", keys=some(keys, 10))


def _of_series_targets(dataset: Dataset, rows: pl.DataFrame) -> pl.DataFrame:
    """Report the rows of targets that cannot have a time series, and return the others."""
    config = dataset.config
    by_name: dict[str, list[bool]] = {}
    for task, targets in zip(config.tasks, config.declared, strict=True):
        for entry, target in zip(task.metadata, targets, strict=True):
            by_name.setdefault(target.name, []).append(_has_series(entry))
    cause = "{name} is not a step-ahead target of numbers, so it has no time series. Move it to oracle output."
    for target in config.about.targets:
        if not any(by_name[target.name]) and (target.keys or len(by_name) == 1):
            of_target = pl.all_horizontal(True, *(pl.col(key) == value for key, value in target.keys.items()))
            dataset.report(rows.filter(of_target), cause, name=target.name)
            rows = rows.filter(~of_target)
    return rows


def _has_series(metadata: dict[str, Any]) -> bool:
    return bool(metadata.get("is_step_ahead")) and metadata.get("target_type") in _SERIES_TYPES


def _check_task_values(dataset: Dataset, rows: pl.DataFrame, tasks: Sequence[ModelTask]) -> None:
    """Dates are not judged: truth starts before the first round, and outlasts a season's config."""
    config = dataset.config
    dates = [column_name(name) for name, dtype in column_types(config).items() if dtype == pl.Date]
    columns = [name for name in (*config.columns, "output_type") if name in rows.columns and name not in dates]
    if not columns:
        return
    allowed = [{name: _allowed(task, name) for name in columns} for task in tasks]
    cause = "{name} {_value:quoted} is not in the hub's config. Correct it, or remove the row."
    for name in columns:
        is_known = pl.col(name).is_in(sorted({value for values in allowed for value in values[name]}))
        dataset.report(rows.filter(~is_known).with_columns(_value=name), cause, name=name)
        rows = rows.filter(is_known)
    unfit = rows.select(columns).unique()
    for values in allowed:
        unfit = unfit.filter(~pl.all_horizontal(pl.col(name).is_in(values[name]) for name in columns))
    wrong = rows.join(unfit, on=columns, how="semi").with_columns(_keys=pl.lit(columns))
    dataset.report(wrong, "no model task has {_named} together. Correct the row, or remove it.")


def _allowed(task: ModelTask, column: str) -> list[str]:
    return list(task.outputs) if column == "output_type" else task.values.get(column) or [EMPTY]
