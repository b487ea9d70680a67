"""Writing forecasts as a hubverse `model-output` folder."""

from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

import polars as pl

from hubeval.errors import DataError, some
from hubeval.notices import count, note, warn
from hubeval.output.long_form import long_form
from hubeval.output.writing import atomic_file
from hubeval.schema.columns import DEFAULT_SCENARIO
from hubeval.schema.spreadsheet import protect

_NAMES = {"forecast_date": "reference_date", "target_type": "target", "predicted": "value"}


def write_model_output(forecasts: pl.DataFrame, unit: Sequence[str], folder: Path) -> None:
    """One CSV file for each model and round. Other files in the folder stay."""
    if forecasts["forecast_date"].has_nulls():
        raise DataError("hubverse files are named by forecast date, and some forecasts have none. Export a table.")
    if "scenario_id" in unit and (forecasts["scenario_id"] == DEFAULT_SCENARIO).all():
        unit = [name for name in unit if name != "scenario_id"]
    _warn_of_foreign_types(forecasts)
    if forecasts.select((pl.col("levels").is_not_null() & pl.col("labels").is_not_null()).any()).item():
        warn("the order of categories belongs in a hub's tasks.json. Without it, ingest the folder with --categories.")
    rounds = forecasts.partition_by("model", "forecast_date", as_dict=True)
    for (model, day), own in rounds.items():
        name = quote(model, safe="+ ").replace(".", "%2E", model.startswith("."))
        table = long_form(own, [*unit, "output_type"]).drop("category_rank", strict=False).rename(_NAMES)
        with atomic_file(folder / name / f"{day}-{name}.csv") as file:
            protect(table).write_csv(file, null_value="NA")
    note(f"Wrote {count(len(rounds), 'file')} to {folder}.")


def _warn_of_foreign_types(forecasts: pl.DataFrame) -> None:
    foreign = forecasts.filter(pl.col("output_type").is_in(["point", "binary"]))["output_type"]
    if len(foreign):
        warn(
            f"{count(len(foreign), 'forecast is', 'forecasts are')} of type {some(foreign.unique().sort())}, which "
            "hubeval can read but the hubverse does not have. --where 'output_type!=point' leaves points out."
        )
