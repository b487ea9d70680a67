"""FluSight's files of 2015 to 2020: a probability for each bin, and the round and the model in the file's name."""

import re
from contextlib import suppress
from datetime import date, timedelta

import polars as pl

from hubeval.files.inputs import InputFile, data_stem
from hubeval.files.keys import as_text
from hubeval.files.reading import Reading
from hubeval.schema.bins import is_bin
from hubeval.schema.columns import LEVEL_DECIMALS
from hubeval.schema.periods import mmwr_week_end
from hubeval.wording.findings import sources as findings

WEEKS_AHEAD = r"(?i)^\s*(\d+) wk ahead\s*$"
# The week is the last one with data. The year is its own, or follows from the day on which the file was sent.
_NAME = re.compile(
    r"EW(?P<week>\d\d?)[-_](?:(?P<year>\d{4})[-_](?P<model_last>.+)|(?P<model_first>.+)[-_](?P<sent>\d{4}-\d\d-\d\d))",
    re.IGNORECASE,
)
# Forecasts were due on the second Monday after that week.
_DUE = timedelta(9)
# A season's weeks run on from summer to summer.
_SEASON_STARTS = 31


def is_weeks_ahead(target: str) -> bool:
    return bool(re.match(WEEKS_AHEAD, target))


def bins_as_categories(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """Rows of the type `Bin` become categories such as `[1.1,1.2)`, with a number that orders them."""
    of_weeks = (_lowercase(rows, "_bin_unit") == "week").fill_null(False)
    rows = rows.with_columns(output_type=_lowercase(rows, "type").replace("bin", "pmf").fill_null("pmf"))
    start = pl.col("__bin_start").round(LEVEL_DECIMALS)
    end = pl.col("__bin_end").round(LEVEL_DECIMALS)
    interval = pl.format("[{},{})", *(edge.cast(pl.String).str.strip_suffix(".0") for edge in (start, end)))
    named = pl.when(start.is_null()).then(_lowercase(rows, "_bin_start"))
    after_new_year = of_weeks & (start < _SEASON_STARTS)
    order = pl.when(after_new_year).then(start + 100).otherwise(start).fill_null(float("inf"))
    binned = pl.col("output_type") == "pmf"
    rows = rows.with_columns(
        output_type_id=pl.when(binned).then(pl.coalesce(interval, named)),
        _output_type_id=pl.when(binned).then(order),
        _week_point=of_weeks & ~binned,
    )
    cause = "a point forecast of a week is not scored, because week 52 and week 1 are neighbours."
    reading.count_rows(rows.filter("_week_point"), "point forecast of a week", cause)
    reading.tell(findings.bins_read_as_categories())
    rows = rows.filter(~pl.col("_week_point")).drop("type", pl.selectors.matches("^_+(bin_|week_point)"), strict=False)
    return _with_rounds(reading, rows)


def _lowercase(rows: pl.DataFrame, column: str) -> pl.Expr:
    """A column as trimmed text in lower case; null if there is no such column."""
    if column not in rows.columns:
        return pl.lit(None, pl.String)
    return pl.lit(as_text(rows[column]).str.strip_chars().str.to_lowercase())


def with_own_order(rows: pl.DataFrame) -> pl.DataFrame:
    """Exported bins keep the order that each forecast has, because another forecast may have other bins."""
    binned = is_bin(pl.col("output_type_id")).any().over("target_type" if "target_type" in rows.columns else pl.lit(0))
    binned &= pl.col("output_type") == "pmf"
    return rows.with_columns(
        _output_type_id=pl.when(binned).then("category_rank").otherwise("_output_type_id"),
        category_rank=pl.when(~binned).then("category_rank"),
    )


def _with_rounds(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    models, weeks = zip(*map(_model_and_week, reading.files), strict=True)
    if not any(weeks):
        return rows
    week = reading.per_file(weeks, pl.Date)
    year = (week - pl.duration(weeks=_SEASON_STARTS - 1, days=3)).dt.year()
    added = {"model": reading.per_file(models), "forecast_date": week + _DUE}
    if "target_type" in rows.columns and not {"forecast_date", "horizon"} & set(rows.columns):
        horizon = pl.col("target_type").str.extract(WEEKS_AHEAD).cast(pl.Int32)
        added |= {"horizon": horizon, "target_end_date": week + pl.duration(weeks=horizon)}
        added |= {"season": pl.format("{}/{}", year, year + 1)}
    return rows.with_columns(**{name: value for name, value in added.items() if name not in rows.columns})


def _model_and_week(file: InputFile) -> tuple[str, date | None]:
    """The model, and the end of the last week with data."""
    if match := _NAME.fullmatch(data_stem(file.name.rpartition("/")[2])):
        week = int(match["week"])
        with suppress(ValueError):
            if match["year"]:
                return match["model_last"], mmwr_week_end(int(match["year"]), week)
            sent = date.fromisoformat(match["sent"])
            # A week that lies ahead of the day of sending is last year's.
            year = sent.year - 1 if week > sent.timetuple().tm_yday // 7 + 2 else sent.year
            return match["model_first"], mmwr_week_end(year, week)
    return file.model or "model", None
