"""Truth without a date, for targets whose forecasts have no end date, such as a season's peak."""

from collections.abc import Collection

import polars as pl

from hubeval.files.reading import Reading
from hubeval.schema.peaks import is_peak
from hubeval.schema.targets import Description

# Marks the rows of a file that was let off its column of dates.
LACKS_DATES = "_lacks_dates"


def undated_targets(forecasts: pl.LazyFrame | None) -> dict[str, bool]:
    """Whether none of a target's forecasts has an end date, by target."""
    if forecasts is None:
        return {}
    return dict(forecasts.group_by("target_type").agg(pl.col("target_end_date").count() == 0).collect().iter_rows())


def may_lack_dates(names: Collection[str], given_targets: Collection[str], forecasts: pl.LazyFrame | None) -> bool:
    """Whether a file with these columns may be of such targets alone. `report_lacking_dates` checks that it is."""
    undated = undated_targets(forecasts)
    if {"target", "target_type"} & set(names):
        return any(undated.values())
    return any(undated.get(target) for target in given_targets)


def report_lacking_dates(reading: Reading, rows: pl.DataFrame, forecasts: pl.LazyFrame | None) -> pl.DataFrame:
    """An observation without a date would score every date."""
    if LACKS_DATES not in rows.columns:
        return rows
    dated = [target for target, is_undated in undated_targets(forecasts).items() if not is_undated]
    wrong = rows.filter(LACKS_DATES, pl.col("target_type").is_in(dated))
    cause = (
        "there is no column target_end_date, which {target_type} needs. Add it, or name the column that holds it "
        "with --column target_end_date=NAME."
    )
    reading.report(wrong, "columns", cause, "file")
    return rows.drop(LACKS_DATES)


def season_only_if_undated(rows: pl.DataFrame) -> pl.DataFrame:
    """Beside a date, a `season` that is no task column only describes."""
    if "season" not in rows.columns:
        return rows
    is_dated = pl.any_horizontal(
        pl.selectors.by_name("target_end_date", "forecast_date", require_all=False).is_not_null()
    )
    rows = rows.with_columns(pl.when(~is_dated).then(pl.col("season").cast(pl.String)))
    return rows if rows["season"].count() else rows.drop("season")


def is_peak_row(rows: pl.DataFrame, about: Description) -> pl.Expr:
    """Whether a row's target, in the column of either name, is a peak."""
    column = next((name for name in ("target_type", "target") if rows.schema.get(name) == pl.String), None)
    if column is None:
        return pl.lit(False)
    peaks = [name for name in rows[column].drop_nulls().unique() if is_peak(about, name)]
    return pl.col(column).is_in(peaks).fill_null(False)
