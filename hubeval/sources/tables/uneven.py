"""Files that are given as one table, and differ in the columns that make a forecast."""

from collections.abc import Collection

import polars as pl

from hubeval.errors import UnclearFolderError, some
from hubeval.files.reading import Reading
from hubeval.notices import count

# The kind of problem of a file that holds only a series.
NO_FORECASTS = "no forecasts"
_ONLY_IN_FORECASTS = {"model", "forecast_date", "horizon", "observed"}


def without_series(reading: Reading, batches: list[pl.DataFrame]) -> list[pl.DataFrame]:
    """Beside forecasts with rounds and output types, a file with only a value for each date holds observations."""
    if not any("forecast_date" in runs.columns and "_guessed" not in runs.columns for runs in batches):
        return batches
    cause = (
        "it has a value for each date, and no forecast_date, horizon or level as other files have. If it holds "
        "observations, give it with --truth. If it holds point forecasts, ingest it by itself."
    )
    forecasts = []
    for runs in batches:
        if _is_series(reading, runs):
            reading.report(runs.sort("_line").unique("_file", keep="first"), NO_FORECASTS, cause, "file")
        else:
            forecasts.append(runs)
    return forecasts


def _is_series(reading: Reading, runs: pl.DataFrame) -> bool:
    columns = set(runs.columns)
    if columns & _ONLY_IN_FORECASTS or not {"_guessed", "target_end_date"} <= columns:
        return False
    return runs["_guessed"].all() and not any(reading.files[number].round for number in runs["_file"].unique())


def refuse_uneven_files(reading: Reading, runs: pl.DataFrame, column: str, lacking: Collection[int]) -> None:
    """A few files that lack the column are left out. But a few that have it must not put out all the others."""
    files = set(runs["_file"].unique())
    having = sorted(files.difference(lacking))
    others = files.intersection(lacking)
    if "_guessed" in runs.columns:
        bare = set(runs.filter("_guessed")["_file"].unique())
        if not bare.issuperset(having):  # Beside quantiles, say, bare values are more likely observations.
            others -= bare
    if having and len(others) >= len(having):
        raise UnclearFolderError(
            f"there is a {column} column in {some((reading.files[number].name for number in having), 3)}, and none in "
            f"{count(len(others), 'other file')}, such as {reading.files[min(others)].name}, so they are not one "
            "table. If some are copies, as for a dashboard, name only the folder of the submissions. Otherwise ingest "
            "each kind by itself, or choose the files in a layout file, with --layout FILE."
        )
