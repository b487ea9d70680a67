"""A made-up layout: files in entries/MODEL/ have the columns place, weeks, level and guess. observed.csv is truth."""

import polars as pl

from hubeval.files.keys import parse_horizon, tidy_text
from hubeval.files.rows import read_rows
from hubeval.files.shape import Shape
from hubeval.schema.columns import UNIT
from hubeval.schema.targets import Description, Target
from hubeval.sources.assemble import assemble
from hubeval.sources.columns import require
from hubeval.sources.end_dates import with_end_dates
from hubeval.sources.gather import gather
from hubeval.sources.layouts.base import Layout

NAMES = {"place": "location", "weeks": "horizon", "level": "output_type_id", "guess": "predicted"}


def columns(found):
    require(NAMES, found)
    return NAMES


SHAPE = Shape(frozenset(NAMES), columns, numbers=("predicted",), mixed=("output_type_id",))


class JournalLayout(Layout):
    name = "journal"
    markers = ("entries",)
    fetched = ("/observed.csv",)

    def __init__(self, folder):
        super().__init__(folder)
        self.about = Description(baseline="middling", targets=[Target("cases", kind="count", step="week", minimum=0)])

    def truth_files(self, sources=()):
        return {"journal": self.first_file(["observed.csv"])}

    def read(self, reading, locations):
        batches = (rows.with_columns(output_type=pl.lit("quantile")) for rows in read_rows(reading, SHAPE))
        if not (runs := [gather(reading, rows) for rows in batches]):
            return None
        runs = parse_horizon(reading, tidy_text(pl.concat(runs))).with_columns(
            model=reading.per_file([file.model for file in reading.files]),
            forecast_date=reading.per_file([file.round for file in reading.files]).str.to_date(),
            target_type=pl.lit("cases"),
        )
        return assemble(reading, with_end_dates(reading, runs, self.about.targets), UNIT, {})
