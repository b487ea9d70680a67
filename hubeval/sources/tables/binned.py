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
_NAME = re.compile(r"EW(\d\d?)[-_](?:(\d{4})[-_](.+)|(.+)[-_](\d{4}-\d\d-\d\d))", re.IGNORECASE)
# Forecasts were due on the second Monday after that week. A season's weeks run on from summer to summer.
_DUE, _SEASON_STARTS = timedelta(9), 31


def is_weeks_ahead(target: str) -> bool:
    return bool(re.match(WEEKS_AHEAD, target))


def bins_as_categories(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """Rows of the type `Bin` become categories such as `[1.1,1.2)`, with a number that orders them."""
    kind = as_text(rows["type"]).str.strip_chars().str.to_lowercase() if "type" in rows.columns else None
    unit = as_text(rows["_bin_unit"]).str.strip_chars().str.to_lowercase() if "_bin_unit" in rows.columns else None
    rows = rows.with_columns(output_type=pl.lit(kind, pl.String).replace("bin", "pmf").fill_null("pmf"))
    weeks = (pl.lit(unit, pl.String) == "week").fill_null(False)
    start, end = (pl.col(name).round(LEVEL_DECIMALS) for name in ("__bin_start", "__bin_end"))
    label = pl.format("[{},{})", *(edge.cast(pl.String).str.strip_suffix(".0") for edge in (start, end)))
    named = pl.when(start.is_null()).then(pl.lit(as_text(rows["_bin_start"])).str.strip_chars().str.to_lowercase())
    order = (start + 100 * (weeks & (start < _SEASON_STARTS))).fill_null(float("inf"))
    binned = pl.col("output_type") == "pmf"
    rows = rows.with_columns(
        output_type_id=pl.when(binned).then(pl.coalesce(label, named)), _output_type_id=pl.when(binned).then(order)
    )
    cause = "a point forecast of a week is not scored, because week 52 and week 1 are neighbours."
    rows, points = rows.with_columns(_week_point=weeks & ~binned), pl.col("_week_point")
    reading.count_rows(rows.filter(points), "point forecast of a week", cause)
    reading.tell(findings.bins_read_as_categories())
    rows = rows.filter(~points).drop("type", pl.selectors.matches("^_+(bin_|week_point)"), strict=False)
    return _with_rounds(reading, rows)


def with_own_order(rows: pl.DataFrame) -> pl.DataFrame:
    """Exported bins keep the order that each forecast has, because another forecast may have other bins."""
    binned = is_bin(pl.col("output_type_id")).any().over("target_type" if "target_type" in rows.columns else pl.lit(0))
    binned &= pl.col("output_type") == "pmf"
    return rows.with_columns(
        _output_type_id=pl.when(binned).then("category_rank").otherwise("_output_type_id"),
        category_rank=pl.when(~binned).then("category_rank"),
    )


def _with_rounds(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    models, weeks = zip(*map(_named, reading.files), strict=True)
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


def _named(file: InputFile) -> tuple[str, date | None]:
    """The model, and the end of the last week with data."""
    if match := _NAME.fullmatch(data_stem(file.name.rpartition("/")[2])):
        week = int(match[1])
        with suppress(ValueError):
            if match[2]:
                return match[3], mmwr_week_end(int(match[2]), week)
            sent = date.fromisoformat(match[5])
            return match[4], mmwr_week_end(sent.year - (week > sent.timetuple().tm_yday // 7 + 2), week)
    return file.model or "model", None
