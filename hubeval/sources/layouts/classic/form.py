"""The columns of a classic hub's submissions."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import polars as pl

from hubeval.errors import DataError, some
from hubeval.files.inputs import InputFile
from hubeval.files.reading import Reading
from hubeval.files.rows import read_rows
from hubeval.options.data import ReadOptions
from hubeval.schema.columns import DEFAULT_SCENARIO
from hubeval.schema.rounds import Round
from hubeval.sources.layouts.classic.forecasts import SHAPE, parsed_targets
from hubeval.sources.layouts.forms import SubmissionForm


@dataclass(frozen=True)
class ClassicForm(SubmissionForm):
    # Lists the hub's submissions, oldest first.
    files: Callable[[], Sequence[InputFile]]
    options: ReadOptions

    def table(self, round_: Round, rows: pl.DataFrame) -> pl.DataFrame:
        spellings = self._spellings(set(rows["target_type"].unique()))
        target = pl.col("horizon").cast(pl.String) + " " + pl.col("target_type").replace_strict(spellings)
        has_scenarios = "scenario_id" in rows.columns and (rows["scenario_id"] != DEFAULT_SCENARIO).any()
        return rows.select(
            *(["scenario_id"] if has_scenarios else []),
            "forecast_date",
            target.alias("target"),
            "target_end_date",
            "location",
            type="output_type",
            quantile="output_type_id",
            value="predicted",
        )

    def _spellings(self, targets: Collection[str]) -> dict[str, str]:
        """What follows the horizon in each target, such as `wk ahead inc flu hosp`, as the latest files write it."""
        spellings: dict[str, str] = {}
        for file in reversed(self.files()):
            for rows in read_rows(Reading([file], self.options), SHAPE):
                texts = rows["target"].cast(pl.String).drop_nulls().str.strip_chars().unique().sort()
                for text, target in parsed_targets(texts).select("target", "target_type").iter_rows():
                    spellings.setdefault(target, " ".join(text.split()[1:]))
            if spellings.keys() >= set(targets):
                return spellings
        lacking = sorted(set(targets) - spellings.keys())
        raise DataError(
            f"none of the hub's files shows how it writes the target {some(lacking)}. Ingest the hub again."
        )
