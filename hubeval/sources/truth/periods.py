"""From daily observations to those of the weeks or months that are forecast."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from hubeval.schema.findings import Finding
from hubeval.schema.frames import centre
from hubeval.schema.targets import Target, is_cumulative, is_level, kind_by_name
from hubeval.sources.truth.frames import key_columns
from hubeval.sources.truth.reader import TruthReader
from hubeval.sources.truth.spacing import series_keys
from hubeval.wording.findings import truth as findings
from hubeval.wording.templates import TEMPLATES

_DAY = pl.col("target_end_date")
_REACH = (_DAY - pl.col("forecast_date")).dt.total_days()
_DAYS = {"week": 7, "month": 30}
_SATURDAY = 6


@dataclass(frozen=True)
class Period:
    step: str
    # The days on which it ends: of the week, from Monday as 1; or of the month, with 31 for the last.
    ends: tuple[int, ...]
    # Where a target has several steps, the rounds and end dates that have this one.
    only: pl.DataFrame | None = None
    # Whether the horizons count days, so that only the spacing of the end dates shows the period.
    horizons_in_days: bool = False

    @property
    def weekday(self) -> int | None:
        """Of weeks that all end on the same day."""
        return self.ends[0] if self.step == "week" and len(self.ends) == 1 else None


@dataclass(frozen=True)
class Aggregates:
    """How days become periods: `sum`, `mean` or `last`."""

    # `--truth-aggregate`, by target, or under "" for all.
    asked: Mapping[str, str]
    # What was chosen for each target and step. It holds for all that is read later, so that versions agree.
    chosen: dict[tuple[str, str], str] = field(default_factory=dict)


def to_periods(marked: pl.DataFrame, reader: TruthReader, aggregates: Aggregates) -> tuple[pl.DataFrame, list[Finding]]:
    """`marked` comes from `mark_days`."""
    pieces = [marked.clear().drop("_daily")]
    by_target = []
    for (name,), rows in marked.group_by("target_type", maintain_order=True):
        for piece, finding in _fitted(rows, reader.about.target(name), reader, aggregates):
            pieces.append(piece)
            if finding:
                by_target.append(finding)
    return pl.concat(pieces, how="diagonal"), _for_all_targets(by_target)


def _for_all_targets(by_target: Sequence[Finding]) -> list[Finding]:
    """One finding in place of those that differ only in their target."""
    targets: dict[tuple[str, tuple[tuple[str, Any], ...]], list[str]] = {}
    for finding in sorted(by_target, key=lambda finding: finding.targets):
        other_values = tuple((name, value) for name, value in finding.values.items() if name != "targets")
        targets.setdefault((finding.code, other_values), []).extend(finding.targets)
    return [TEMPLATES[code](names, **dict(other_values)) for (code, other_values), names in targets.items()]


def is_in_periods(target: Target, reader: TruthReader) -> bool:
    """Whether it is forecast for weeks or months."""
    return target.step in _DAYS or any(period.step in _DAYS for period in _periods(target, reader))


def _fitted(
    rows: pl.DataFrame, target: Target, reader: TruthReader, aggregates: Aggregates
) -> Iterator[tuple[pl.DataFrame, Finding | None]]:
    """One target's observations in pieces, each with what the user should know of it."""
    asked = aggregates.asked.get(target.name) or aggregates.asked.get("")
    days = rows.filter(pl.col("_daily")).drop("_daily")
    others = rows.filter(~pl.col("_daily")).drop("_daily")
    if target.step == "month" and (asked or _how(target)) != "last" and _are_weeks(others):
        others = others.clear()
        yield others, findings.weekly_truth_for_months([target.name])
    if reader.weekly and f"Daily {target.name}" in reader.targets:
        yield days.with_columns(target_type=pl.lit(f"Daily {target.name}")), None
    periods = _periods(target, reader) if days.height else []
    for period in periods:
        if period.step in _DAYS:
            key = target.name, period.step
            how = asked or aggregates.chosen.get(key) or _chosen(target, period, days, reader)
            aggregates.chosen[key] = how
            aggregated = _aggregated(days, period, how, bool(target.members))
            if aggregated.is_empty():
                finding = findings.no_whole_period([target.name], period.step, period.weekday)
            elif asked:
                finding = findings.daily_truth_aggregated_as_asked([target.name], how, period.step, period.weekday)
            else:
                finding = findings.daily_truth_aggregated([target.name], how, period.step, period.weekday)
            yield _for_rounds(aggregated, [period]), finding
        else:
            yield _for_rounds(days, [period]), None
    moved = _months_as_forecast(others, target, reader)
    if moved is not None:
        yield moved, findings.months_dated_as_forecasts([target.name])
    else:
        yield _for_rounds(others, [period for period in periods if period.step in _DAYS]), None


def _months_as_forecast(rows: pl.DataFrame, target: Target, reader: TruthReader) -> pl.DataFrame | None:
    """A month may go by its first day on one side, and by its last on the other."""
    if not reader.unit or rows.is_empty():
        return None
    first = _DAY.dt.month_start()
    last = _DAY.dt.month_end()
    for in_truth, in_forecasts, ends in ((first, last, (31,)), (last, first, (1,))):
        monthly = rows.select((in_truth == _DAY).fill_null(False).all()).item()
        if monthly and [(period.step, period.ends) for period in _periods(target, reader)] == [("month", ends)]:
            return rows.with_columns(target_end_date=in_forecasts)
    return None


def _are_weeks(rows: pl.DataFrame) -> bool:
    return rows.select(_DAY.diff().over(series_keys(rows)).dt.total_days().median()).item() == 7


def _dates(forecasts: pl.LazyFrame, name: str) -> pl.DataFrame:
    steps = pl.col("_step") if "_step" in forecasts.collect_schema() else pl.lit(None, pl.String)
    dated = forecasts.filter(pl.col("target_type") == name, _DAY.is_not_null())
    return dated.select("forecast_date", _DAY, "horizon", _step=steps).unique().collect()


def _for_rounds(rows: pl.DataFrame, periods: Sequence[Period]) -> pl.DataFrame:
    """Where a target has several steps, an observation belongs to the rounds that forecast its period."""
    keys = ["forecast_date", "target_end_date"]
    dates = [period.only.select(keys) for period in periods if period.only is not None]
    if not dates:
        return rows
    return rows.join(pl.concat(dates).unique(), on=[name for name in keys if name in rows.columns])


def _periods(target: Target, reader: TruthReader) -> list[Period]:
    """Those that the target is forecast for. Until a hub's forecasts are read, its weeks and months are not known."""
    if reader.weekly:
        return [Period(target.step or "week", (_SATURDAY,))]
    if reader.forecasts is None:
        return [] if target.step in _DAYS else [Period("day", ())]
    dates = _dates(reader.forecasts, target.name)
    if dates.is_empty():
        return [Period("day", ())]
    by_step = dates.with_columns(pl.col("_step").fill_null(target.step or _step_of(dates))).partition_by("_step")
    day_of_month = pl.when(_DAY.dt.month_end() == _DAY).then(31).otherwise(_DAY.dt.day())
    counts_days = (pl.col("horizon") == _REACH).all() & (pl.col("horizon") != 0).any()
    periods = []
    for step_dates in by_step:
        step = step_dates["_step"][0]
        ends = step_dates.select(day_of_month if step == "month" else _DAY.dt.weekday()).to_series().unique().sort()
        horizons_in_days = step_dates.select(counts_days).item() and step == "week" and not target.step
        periods.append(Period(step, tuple(ends), step_dates if len(by_step) > 1 else None, horizons_in_days))
    return periods


def _step_of(dates: pl.DataFrame) -> str:
    """Of a target that declares none: by how far its horizons reach, or else by how far apart its end dates are."""
    horizon = pl.col("horizon")
    ends = _DAY.unique().sort()
    gap = ends.diff().dt.total_days().min()
    not_days = (_REACH - horizon).abs().max() > 1
    clues = dates.select(
        monthly_ends=(gap >= 28) & ((ends.dt.day().n_unique() == 1) | (ends.dt.month_end() == ends).all()),
        weekly_ends=(gap > 0) & (ends.dt.weekday().n_unique() == 1),
        weekly_horizons=not_days & ((_REACH - 7 * horizon).abs() < 7).all(),
        monthly_horizons=not_days & ((_REACH - 30.4 * horizon).abs() < 16).all(),
    ).row(0, named=True)
    if clues["monthly_ends"]:
        return "month"
    if clues["weekly_horizons"] or clues["weekly_ends"]:
        return "week"
    return "month" if clues["monthly_horizons"] else "day"


def _how(target: Target) -> str:
    kind = target.kind or kind_by_name(target.name)
    if target.members or kind == "count":
        return "sum"
    return "mean" if kind == "share" and not is_level(f"{target.name} {target.display_name}") else "last"


def _chosen(target: Target, period: Period, days: pl.DataFrame, reader: TruthReader) -> str:
    """By the target's kind. Where that is a guess, it is overruled if more models forecast the other size."""
    how = "last" if period.horizons_in_days and not target.members else _how(target)
    share = (target.kind or kind_by_name(target.name)) == "share"
    sure = (target.units == "count" and how == "sum") or share or is_cumulative(target.name)
    if sure or reader.forecasts is None:
        return how
    columns = reader.forecasts.collect_schema()
    keys = [name for name in key_columns(days) if name in columns and days[name].count()]
    both = reader.forecasts.select("model", *keys, _centre=centre()).join(days.lazy(), on=keys).drop_nulls("_centre")
    ratios = both.group_by("model").agg(ratio=pl.col("_centre").sum() / pl.col("observed").sum()).collect()["ratio"]
    sizes = {"last": 1, "sum": _DAYS[period.step]}
    votes = {name: ratios.is_between(size / 2, size * 2).sum() for name, size in sizes.items()}
    return max(votes, key=lambda name: (votes[name], name == how))


def _aggregated(days: pl.DataFrame, period: Period, how: str, sparse: bool) -> pl.DataFrame:
    """In `sparse` counts a day without a row is 0, so a period is whole if the data begins and ends around it."""
    series = series_keys(days)
    dates = days["target_end_date"]
    last = pl.col("_last").first()
    length = pl.col("_days").first()
    observed = pl.col("observed")
    spanned = (last <= dates.max()) & (last - pl.duration(days=length - 1) >= dates.min())
    pieces = []
    for end in period.ends:
        spans = _spans(dates, period.step, end)
        if how == "last":
            pieces.append(days.filter(_DAY.is_in(spans["_label"].implode())))
            continue
        value = pl.when(observed.is_not_null().all()).then(observed.sum() if how == "sum" else observed.mean())
        within = days.sort(_DAY).join_asof(spans, left_on="target_end_date", right_on="_last", strategy="forward")
        whole = within.group_by(*series, target_end_date="_label").agg(
            value, pl.col("truth_source").first(), _whole=spanned if sparse else pl.len() == length
        )
        pieces.append(whole.filter("_whole").drop("_whole"))
    return pl.concat(pieces, how="diagonal").unique(key_columns(days), keep="first")


def _spans(days: pl.Series, step: str, end: int) -> pl.DataFrame:
    """Periods that cover these days: the `_last` day of each, its number of `_days`, and the `_label` that dates it."""
    every = pl.date_range(_DAY.min() - pl.duration(days=70), _DAY.max() + pl.duration(days=35))
    day = pl.col("_last")
    if step == "week":
        ends = day.dt.weekday() == end
    else:  # A month that is dated by its first day is the month that starts then.
        ends = day.dt.day() == pl.min_horizontal(31 if end == 1 else end, day.dt.month_end().dt.day())
    label = day.dt.month_start() if (step, end) == ("month", 1) else day
    spans = days.to_frame().select(_last=every).filter(ends)
    return spans.with_columns(_days=day.diff().dt.total_days(), _label=label)
