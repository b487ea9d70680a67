"""A user's list of the dates on which the truth is anomalous."""

from pathlib import Path

import polars as pl

from hubeval.errors import DataError
from hubeval.files.inputs import users_files
from hubeval.files.reading import Reading
from hubeval.options.data import ReadOptions
from hubeval.sources.locations import ANOMALY_TYPES, read_anomalies


def read_anomaly_file(path: Path) -> pl.DataFrame:
    """It may be empty. Any other problem is an error, since a row that is skipped would be scored."""
    reading = Reading(users_files([path]), ReadOptions())
    anomalies = read_anomalies(reading)
    problems = [str(problem) for problem in reading.problems if problem.kind != "empty"]
    if problems:
        raise DataError("\n".join(problems))
    if anomalies is None or anomalies.is_empty():
        return pl.DataFrame(schema=ANOMALY_TYPES)
    return anomalies
