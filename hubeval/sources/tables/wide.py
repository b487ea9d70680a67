"""From a column for each level, bound or model to a row for each value."""

import polars as pl

from hubeval.files.numbers import is_missing
from hubeval.files.reading import Reading
from hubeval.sources.assemble import count_blank_levels
from hubeval.sources.tables.headings import Heading, read_headings
from hubeval.sources.tables.roles import OF_MODEL, PERHAPS_MODEL, WIDE
from hubeval.wording.findings import sources as findings
from hubeval.wording.findings import tables as table_findings

INTERVAL = ("interval_range", "boundary", "lower", "upper")


def with_models_found(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """Of the columns that may be a model's, those with numbers are. The others are keys."""
    candidates = [name for name in rows.columns if name.startswith(PERHAPS_MODEL)]
    for column in candidates:
        name = column.removeprefix(PERHAPS_MODEL)
        numbers = rows[f"_{column}"]
        text = rows.select("_file", "_line", text=pl.col(column).cast(pl.String)).filter(numbers.is_null())
        text = text.filter(~is_missing(pl.col("text")))
        if text.height > numbers.count():
            rows = rows.drop(numbers.name).rename({column: name})
        else:
            cause = "{name} {text:quoted} is not a number. Correct it, or if it is no model, list the keys with --unit."
            reading.report(text, "not a number", cause, "file", name=name)
            rows = rows.drop(column).rename({numbers.name: OF_MODEL + name})
    return rows


def is_wide(rows: pl.DataFrame) -> bool:
    return any(name.startswith((WIDE, OF_MODEL)) for name in rows.columns)


def wide_columns(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """One row for each filled cell of the columns that each hold one level, or a median, mean or point."""
    prefix = OF_MODEL if any(name.startswith(OF_MODEL) for name in rows.columns) else WIDE
    names = [name.removeprefix(prefix) for name in rows.columns if name.startswith(prefix)]
    by_name = read_headings(names, prefix == OF_MODEL, "interval_range" in rows.columns)
    _tell(reading, by_name)
    _report_doubtful_levels(reading, rows, by_name)
    headings = {prefix + name: heading for name, heading in by_name.items()}
    _count_blanks(reading, rows, headings)
    if "predicted" in rows.columns:
        headings["predicted"] = Heading("point")
    rest = rows.drop(*headings, *INTERVAL, "output_type", strict=False)
    pieces = []
    for name, heading in headings.items():
        piece = rest.with_columns(
            predicted=rows[name],
            output_type=pl.lit(heading.output_type),
            quantile_level=pl.lit(heading.level, pl.Float64),
        )
        if heading.model:
            piece = piece.with_columns(model=pl.lit(_as_written(reading, heading.model)))
        pieces.append(piece.drop_nulls("predicted"))
    if "interval_range" in rows.columns:
        bounds = interval_bounds(reading, rows.drop(*headings)).drop(INTERVAL, strict=False).drop("_quantile_level")
        pieces.append(bounds.with_columns(output_type=pl.lit("quantile")))
    else:  # A row with no forecast in it may hold an observation.
        pieces.append(rest.filter(rows.select(pl.all_horizontal(pl.col(*headings).is_null())).to_series()))
    return _once(pl.concat(pieces, how="diagonal")).with_columns(_quantile_level="quantile_level")


def _count_blanks(reading: Reading, rows: pl.DataFrame, headings: dict[str, Heading]) -> None:
    for model in dict.fromkeys(heading.model for heading in headings.values()):
        levels = [name for name, heading in headings.items() if heading.model == model and heading.level is not None]
        if any(rows[name].has_nulls() for name in levels):
            given = rows.filter(pl.any_horizontal(pl.col(levels).is_not_null()))
            count_blank_levels(reading, given, pl.sum_horizontal(pl.col(levels).is_null()))


def _as_written(reading: Reading, model: str) -> str:
    """A model may have no column of its own, and only such as `Alpha-median`."""
    longer = (text[: len(model)] for name, text in reading.headings.items() if name.startswith(model))
    return reading.headings.get(model) or next(longer, model)


def _tell(reading: Reading, headings: dict[str, Heading]) -> None:
    models = sorted({_as_written(reading, heading.model) for heading in headings.values() if heading.model})
    if models:
        reading.tell(findings.models_from_columns(models))
    assumed = [name for name, heading in headings.items() if heading.assumed]
    if assumed:
        written = [reading.headings.get(name, name) for name in assumed]
        reading.tell(findings.median_assumed(written, assumed[0], headings[assumed[0]].model or None))
    cut = {name: heading.level for name, heading in headings.items() if heading.cut and heading.level}
    if cut:
        written = [reading.headings.get(name, name) for name in cut]
        reading.tell(table_findings.cut_levels_restored(written, list(cut.values()), next(iter(cut))))


def _report_doubtful_levels(reading: Reading, rows: pl.DataFrame, headings: dict[str, Heading]) -> None:
    cause = (
        "the column {written} gives its level cut to a whole per cent, and no other column shows what was cut. "
        "Give the level in full, as in --column {name}.5={name} or --column {name}.0={name}."
    )
    for name, heading in headings.items():
        if heading.doubtful:
            first_rows = rows.unique("_file", keep="first")
            reading.report(first_rows, "level", cause, "file", written=reading.headings.get(name, name), name=name)


def interval_bounds(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """Central intervals, long or wide, as quantiles."""
    width = pl.col("interval_range")
    widths = rows["interval_range"].drop_nulls()
    if len(widths) and (widths < 1).all() and (widths > 0).any():
        rows = rows.with_columns(width * 100)  # Shares, as 0.9 for the 90% interval.
    if "boundary" not in rows.columns and "lower" in rows.columns:
        rest = rows.drop("lower", "upper", "predicted", strict=False)
        sides = [rest.with_columns(boundary=pl.lit(side), predicted=rows[side]) for side in ("lower", "upper")]
        if "predicted" in rows.columns:  # A point forecast beside the interval.
            rest = rest.with_columns(interval_range=pl.lit(None, pl.Float64), predicted=rows["predicted"])
            sides.append(_once(rest.drop_nulls("predicted")))
        rows = pl.concat(sides, how="diagonal")
    elif "boundary" not in rows.columns:
        rows = rows.with_columns(boundary=pl.lit(None, pl.String))
    side = pl.col("boundary").cast(pl.String).str.strip_chars().str.to_lowercase()
    sign = side.replace_strict({"lower": -1.0, "upper": 1.0}, default=None, return_dtype=pl.Float64)
    level = pl.when(width == 0).then(0.5).otherwise(0.5 + sign * width / 200)
    rows = rows.with_columns(quantile_level=level, _quantile_level=level)
    cause = "boundary {boundary:quoted} is neither lower nor upper. Correct it."
    reading.report(rows.filter(width.is_not_null(), pl.col("quantile_level").is_null()), "level", cause, "file")
    # The interval of width 0 is the median, given twice or once.
    median = (width == 0).fill_null(False)
    medians = _once(rows.filter(median).drop_nulls("predicted").drop("boundary"))
    return pl.concat([rows.filter(~median), medians], how="diagonal")


def _once(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.unique([name for name in rows.columns if name != "_line"], keep="first", maintain_order=True)
