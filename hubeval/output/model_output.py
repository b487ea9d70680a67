"""Writing forecasts as a hubverse `model-output` folder."""

from collections.abc import Iterable, Sequence
from datetime import date
from pathlib import Path
from urllib.parse import quote

import polars as pl

from hubeval.errors import DataError, some
from hubeval.notices import count, note, warn
from hubeval.output.guard import output_file, refuse_inputs
from hubeval.output.long_form import LABELLED, RANKED, long_form
from hubeval.schema.columns import DEFAULT_SCENARIO
from hubeval.schema.spreadsheet import protect

_NAMES = {"forecast_date": "reference_date", "target_type": "target", "predicted": "value"}


def hubverse_columns(forecasts: pl.LazyFrame, unit: Sequence[str]) -> list[str]:
    """The columns that identify these forecasts in a file. This also says what the hubverse cannot hold."""
    foreign = pl.col("output_type").is_in(["point", "binary"])
    usual = (pl.col("scenario_id") == DEFAULT_SCENARIO).all() if "scenario_id" in unit else False
    found = forecasts.select(
        undated=pl.col("forecast_date").null_count(), usual=usual, foreign=foreign.sum(), ranked=RANKED
    )
    undated, one_scenario, foreigners, ranked = found.collect().row(0)
    if undated:
        raise DataError("hubverse files are named by forecast date, and some forecasts have none. Export a table.")
    if foreigners:
        kinds = forecasts.filter(foreign).select(pl.col("output_type").unique().sort()).collect().to_series()
        warn(
            f"{count(foreigners, 'forecast is', 'forecasts are')} of type {some(kinds)}, which "
            "hubeval can read but the hubverse does not have. --where 'output_type!=point' leaves points out."
        )
    if ranked:
        warn("the order of categories belongs in a hub's tasks.json. Without it, ingest the folder with --categories.")
    return [*(name for name in unit if not (one_scenario and name == "scenario_id")), "output_type"]


def write_model_output(
    pieces: Iterable[pl.DataFrame], submissions: pl.DataFrame, columns: Sequence[str], folder: Path
) -> None:
    """One CSV file for each of the `submissions`: a model and a forecast date, whose forecasts are all in one piece.

    Other files in the folder stay.
    """
    refuse_inputs(_submission_path(folder, model, day) for model, day in submissions.iter_rows())
    for piece in pieces:
        for (model, day), forecasts in piece.partition_by("model", "forecast_date", as_dict=True).items():
            labelled = forecasts.select(LABELLED).item()
            table = long_form(forecasts, columns, labelled=labelled, ranked=False).rename(_NAMES)
            with output_file(_submission_path(folder, model, day)) as file:
                protect(table).write_csv(file, null_value="NA")
    note(f"Wrote {count(submissions.height, 'file')} to {folder}.")


def _submission_path(folder: Path, model: str, day: date) -> Path:
    name = quote(model, safe="+ ")
    if name.startswith("."):
        name = f"%2E{name[1:]}"
    return folder / name / f"{day}-{name}.csv"
