"""Each evaluation set's tables of availability and calibration, which are the same on every scale."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from hubeval.digests import content_digest
from hubeval.parallel.workers import map_partitions
from hubeval.plots.tallies import Calibration
from hubeval.reporting.availability import availability_pieces
from hubeval.reporting.content import Piece
from hubeval.reporting.packing import Packable
from hubeval.reporting.pieces import CHOOSABLE, Extent
from hubeval.reporting.precision import RATIO, ROUGH_RATIO, SCORE
from hubeval.reuse.cache import Cache
from hubeval.reuse.codec import Codec
from hubeval.reuse.keys import program_digest
from hubeval.store.manifest import fingerprint

PIT_BINS = 10
# Of all of a forecast's columns.
HASH = "_hash"
_CODEC = Codec(Piece)


@dataclass(frozen=True)
class FlaggedPart:
    """Some forecasts of one target and output type, with a flag for each evaluation set that says if they are in it."""

    forecasts: pl.LazyFrame
    # Without their values. With a `HASH`, where there is a cache.
    condensed: pl.DataFrame


@dataclass(frozen=True)
class CalibrationRules:
    # Whether the observations are whole numbers.
    whole: bool
    # The columns that calibration is split by, one at a time. Both at once would be nearly as large as the forecasts.
    columns: Sequence[str]


def set_pieces(
    parts: Sequence[FlaggedPart], flags: Sequence[str], rules: CalibrationRules, cache: Cache | None
) -> dict[str, list[Piece]]:
    """By flag. Those of a set whose forecasts are as in the last run come from the `cache`."""
    forecasts = pl.concat(part.condensed for part in parts)
    if cache is None:
        return _worked_out(parts, forecasts, flags, rules)
    keys = {flag: _key(forecasts[HASH].filter(forecasts[flag]), rules) for flag in flags}
    pieces = {flag: _CODEC.decode(content) for flag, key in keys.items() if (content := cache.read(key))}
    due = [flag for flag in flags if flag not in pieces]
    pieces |= _worked_out(parts, forecasts, due, rules)
    for flag in due:
        cache.write(keys[flag], _CODEC.encode(pieces[flag]))
    cache.keep_only(keys.values())
    return pieces


def _key(hashes: pl.Series, rules: CalibrationRules) -> str:
    return fingerprint([program_digest(), content_digest(hashes.sort().to_numpy().tobytes()), rules])


def _worked_out(
    parts: Sequence[FlaggedPart], forecasts: pl.DataFrame, flags: Sequence[str], rules: CalibrationRules
) -> dict[str, list[Piece]]:
    calibrations = _calibrations(parts, flags, rules)
    pieces = {}
    for flag in flags:
        in_set = forecasts.select("model", *CHOOSABLE, "forecast_date", flag).filter(flag)
        extent = Extent.of(in_set)
        pieces[flag] = [*availability_pieces(in_set, extent), *_calibration_pieces(calibrations, flag, extent)]
    return pieces


def _calibrations(
    parts: Sequence[FlaggedPart], flags: Sequence[str], rules: CalibrationRules
) -> dict[str, Calibration]:
    """By column. The values are read a part at a time. They are only counted, so the order does not matter."""
    calibrations = {column: Calibration(rules.whole, [*flags, column]) for column in rules.columns}

    def add(part: FlaggedPart) -> None:
        batch = part.forecasts.filter(pl.any_horizontal(flags)).collect()
        for calibration in calibrations.values():
            calibration.add(batch)

    if calibrations:
        map_partitions(add, [part for part in parts if any(part.condensed[flag].any() for flag in flags)], "Reporting")
    return calibrations


def _calibration_pieces(calibrations: Mapping[str, Calibration], flag: str, extent: Extent) -> Iterator[Piece]:
    for column, calibration in calibrations.items():
        in_set = calibration.only(pl.col(flag))
        if column == "horizon":
            yield extent.piece([], _calibration_tables(in_set, []))
        if column in extent.varying:
            yield extent.piece([column], _calibration_tables(in_set, [column]))


def _calibration_tables(calibration: Calibration, by: list[str]) -> dict[str, Packable]:
    """A level above the median has the same central interval as its partner below."""
    coverage = calibration.coverage(by).drop(pl.selectors.ends_with("_deviation"))
    coverage = coverage.with_columns(pl.when(pl.col("quantile_level") < 0.5).then("interval_coverage"))
    levels = dict.fromkeys(["quantile_level", "interval_range"], SCORE)
    precision = ROUGH_RATIO if by == ["location"] else RATIO
    return {
        "coverage": Packable(
            coverage, precision, levels, smooth=dict.fromkeys(["interval_coverage", "quantile_coverage"])
        ),
        "pit": Packable(calibration.pit(PIT_BINS, by), precision),
    }
