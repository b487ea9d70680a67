"""Writing forecasts as a hubverse `model-output` folder."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from urllib.parse import quote

import polars as pl

from hubeval.errors import DataError
from hubeval.notices import say
from hubeval.output.guard import output_file, refuse_inputs
from hubeval.output.long_form import LABELLED, RANKED, long_form
from hubeval.schema.columns import DEFAULT_SCENARIO
from hubeval.schema.rounds import Round
from hubeval.schema.spreadsheet import protect
from hubeval.sources.layouts.forms import SubmissionForm
from hubeval.wording.findings import outputs as findings

_NAMES = {"forecast_date": "reference_date", "target_type": "target", "predicted": "value"}


def hubverse_columns(forecasts: pl.LazyFrame, unit: Sequence[str]) -> list[str]:
    """The columns that identify these forecasts in a file. This also says what the hubverse cannot hold."""
    foreign = pl.col("output_type").is_in(["point", "binary"])
    default_scenario = (pl.col("scenario_id") == DEFAULT_SCENARIO).all() if "scenario_id" in unit else False
    facts = forecasts.select(
        n_undated=pl.col("_round").null_count(),
        default_scenario=default_scenario,
        n_foreign=foreign.sum(),
        ranked=RANKED,
    ).collect()
    if facts["n_undated"].item():
        raise DataError("hubverse files are named by forecast date, and some forecasts have none. Export a table.")
    if n_foreign := facts["n_foreign"].item():
        output_types = forecasts.filter(foreign).select(pl.col("output_type").unique().sort()).collect().to_series()
        say(findings.output_types_not_in_hubverse(output_types.to_list(), n_foreign))
    if facts["ranked"].item():
        say(findings.category_order_not_exported())
    columns = [*unit, "output_type"]
    if facts["default_scenario"].item():
        columns.remove("scenario_id")
    return columns


def write_model_output(
    pieces: Iterable[pl.DataFrame],
    submissions: pl.DataFrame,
    columns: Sequence[str],
    folder: Path,
    form: SubmissionForm | None,
) -> None:
    """One CSV file for each of the `submissions`: a model and a round `_round`, whose forecasts are all in one piece.

    Other files in the folder stay.
    """
    refuse_inputs(_submission_path(folder, model, round_id) for model, round_id in submissions.iter_rows())
    for piece in pieces:
        for (model, round_id), forecasts in piece.partition_by("model", "_round", as_dict=True).items():
            labelled = forecasts.select(LABELLED).item()
            rows = long_form(forecasts, columns, labelled=labelled, ranked=False)
            with output_file(_submission_path(folder, model, round_id)) as file:
                protect(_in_hubs_columns(rows, Round(round_id), form)).write_csv(file, null_value="NA")
    say(findings.submissions_written(str(folder), submissions.height))


def _in_hubs_columns(rows: pl.DataFrame, round_: Round, form: SubmissionForm | None) -> pl.DataFrame:
    """Without a hub whose columns can hold the rows, in those that are usual in the hubverse."""
    usual = rows.rename(_NAMES)
    if not form or not form.holds_as_hubverse(round_, rows):
        return usual
    table = form.table(round_, rows)
    own = [name for name in table.columns if name not in usual.columns]
    return table.select(*own, *(name for name in usual.columns if name in table.columns))


def _submission_path(folder: Path, model: str, round_id: str) -> Path:
    return folder / _file_name(model) / f"{_file_name(round_id)}-{_file_name(model)}.csv"


def _file_name(text: str) -> str:
    name = quote(text, safe="+ ")
    return f"%2E{name[1:]}" if name.startswith(".") else name
