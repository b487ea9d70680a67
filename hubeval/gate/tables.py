"""Checking tables of forecasts that belong to no hub."""

import polars as pl

from hubeval.files.inputs import InputFile
from hubeval.files.problems import Problem
from hubeval.files.reading import Reading
from hubeval.ingestion.unreadable import each_cause_once, layout_advice, with_layout_advice
from hubeval.notices import say
from hubeval.options.data import ValidateOptions
from hubeval.sources.layouts.classic.forecasts import monday
from hubeval.sources.tables.reader import Table, read_table
from hubeval.sources.tables.sheets import two_sheets
from hubeval.sources.tables.surroundings import Surroundings


def check_tables(files: list[InputFile], options: ValidateOptions) -> list[Problem]:
    reading = Reading([_forecast_sheet(file, options) for file in files], options, thorough=True)
    with with_layout_advice(options.paths, options):
        table = read_table(reading, Surroundings())
    if table is not None and "forecast_date" in table.forecasts.columns:
        _report_misdated(reading, table)
    return reading.problems


def once_if_unreadable(problems: list[Problem], files: list[InputFile], options: ValidateOptions) -> list[Problem]:
    """If no file of a folder has the columns needed, that is one problem: hubeval does not know the folder's layout."""
    lacking = {problem.file for problem in problems if (problem.kind, problem.left_out) == ("columns", "file")}
    is_one_folder = len(options.paths) == 1 and options.paths[0].is_dir()
    if not is_one_folder or len(files) < 2 or any(file.name not in lacking for file in files):
        return problems
    if not options.layout and (advice := layout_advice(options.paths[0], options)):
        say(advice)
    return each_cause_once(problems)


def _forecast_sheet(file: InputFile, options: ValidateOptions) -> InputFile:
    """The file itself, unless it is a workbook that also has a sheet of truth."""
    sheets = two_sheets(file, options)
    if not sheets:
        return file
    forecasts, _ = sheets
    return forecasts


def _report_misdated(reading: Reading, table: Table) -> None:
    named = reading.per_file([file.round or None for file in reading.files]).str.to_date("%Y-%m-%d", strict=False)
    expected = monday(named) if table.classic else named
    day = pl.col("forecast_date")
    # A submission is one model's, and mostly of the day that it is named for. Other tables may be named anything.
    submission = (pl.col("model").n_unique() == 1) & ((day.n_unique() == 1) | ((day == expected).mean() > 0.4))
    wrong = table.forecasts.with_columns(_day=named).filter(day != expected, submission.over("_file"))
    cause = "the forecast date is {forecast_date}, but the file's name says {_day}."
    reading.report(wrong, "file name", cause, "nothing")
