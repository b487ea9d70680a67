"""One model's round as a file in a hub's own form."""

import io
from collections.abc import Sequence

import polars as pl

from hubeval.output.long_form import long_form
from hubeval.schema.columns import LISTS
from hubeval.schema.rounds import Round
from hubeval.sources.layouts.forms import SubmissionForm


def submission_bytes(form: SubmissionForm, round_: Round, forecasts: pl.DataFrame, ending: str) -> bytes:
    """`forecasts` are as `Fitter.fit` gives them."""
    unit = _unit(forecasts.columns)
    in_order = forecasts.sort(*unit, "output_type", nulls_last=True)
    rows = long_form(in_order, [*unit, "output_type"], labelled=True, ranked=False)
    table = form.table(round_, rows.with_columns(_as_text(pl.col("predicted"))))
    file = io.BytesIO()
    if ending == "csv":
        table.write_csv(file, null_value="NA")
    elif ending == "parquet":
        form.typed(table).write_parquet(file)
    else:
        form.typed(table).write_ipc(file, compat_level=pl.CompatLevel.oldest())
    return file.getvalue()


def _unit(columns: Sequence[str]) -> list[str]:
    others = ("output_type", *LISTS)
    return [name for name in columns if name not in others and not name.startswith("_")]


def _as_text(values: pl.Expr) -> pl.Expr:
    """With all their digits. A column of integers cannot hold 12.0, so that is 12."""
    return values.cast(pl.String).str.strip_suffix(".0")
