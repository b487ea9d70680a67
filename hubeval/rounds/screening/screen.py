"""Applying the rules to a target's submissions. It reads nothing itself, and says nothing."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import polars as pl

from hubeval.compare.weeks import DAYS_IN_WEEK
from hubeval.rounds.screening import rules
from hubeval.rounds.screening.known import LastKnown, TargetTruth
from hubeval.schema.columns import DATES, DEFAULT_SCENARIO, DISTRIBUTION_TYPES, POINT_TYPES
from hubeval.schema.findings import Finding
from hubeval.schema.frames import KEY_TYPES
from hubeval.schema.peaks import is_peak
from hubeval.schema.targets import Description
from hubeval.scoring.convert import to_points
from hubeval.wording.findings.screening import Oddity, OddSubmission, not_screened

# In order of preference.
SCREENED_TYPES = (*DISTRIBUTION_TYPES, "median", "point", "mean")
# Forecasts that differ only in these are of the same observation.
_NOT_OBSERVED_BY = ("scenario_id", "round_id")
_END = pl.col("target_end_date")
_ROUND = pl.col("forecast_date")
_TYPE = pl.col("output_type")
_PREFERENCE = _TYPE.cast(pl.Enum(SCREENED_TYPES))


@dataclass(frozen=True, order=True)
class Submission:
    """A model's forecasts of one target in one round."""

    day: date
    model: str
    target: str


@dataclass
class Screening:
    odd: list[OddSubmission] = field(default_factory=list)
    # Those that have no recent observation, or no median for a week after it.
    unchecked: list[Submission] = field(default_factory=list)

    @property
    def not_checked(self) -> list[Finding]:
        """One note for all, if any."""
        if not self.unchecked:
            return []
        targets = sorted({submission.target for submission in self.unchecked})
        return [not_screened(targets, sorted({submission.day for submission in self.unchecked}))]

    def add(self, other: "Screening") -> None:
        self.odd = sorted([*self.odd, *other.odd], key=lambda odd: (odd.day, odd.model, odd.target))
        self.unchecked = sorted([*self.unchecked, *other.unchecked])


def is_screened(about: Description, target: str) -> bool:
    """A peak has no last observation. The shares of a composition rest on too few counts a day."""
    declared = about.target(target)
    return not (is_peak(about, target) or declared.members or declared.kind == "category")


def screenable(forecasts: pl.DataFrame, about: Description) -> pl.DataFrame:
    """The forecasts that the rules can be applied to."""
    targets = [name for name in forecasts["target_type"].unique() if is_screened(about, name)]
    is_dated = _END.is_not_null() & _ROUND.is_not_null()
    return forecasts.filter(is_dated, _TYPE.is_in(SCREENED_TYPES), pl.col("target_type").is_in(targets))


def submissions_in(forecasts: pl.DataFrame) -> list[Submission]:
    return sorted(Submission(*row) for row in forecasts.select("forecast_date", "model", "target_type").unique().rows())


def series_of(unit: Sequence[str]) -> list[str]:
    """The columns of a forecast unit that name a series."""
    return list(dict.fromkeys(["target_type", *(name for name in unit if name not in (*DATES, "horizon", "round_id"))]))


def screen(
    forecasts: pl.DataFrame, earlier: pl.DataFrame, truth: TargetTruth, of_round: Callable[[date], pl.DataFrame]
) -> Screening:
    """All frames hold `screenable` forecasts of the truth's target.

    `earlier` has at least the last submission before each of those in `forecasts`. `of_round` gives every model's
    forecasts of a round, and is called only if the rule `level` needs them.
    """
    screening = Screening()
    past = _History(_tidy(earlier, truth.series))
    for (day,), rows in sorted(_tidy(forecasts, truth.series).partition_by("forecast_date", as_dict=True).items()):
        last_known = truth.last_known(day)
        if last_known:
            screening.add(_RoundScreen(day, truth.series, last_known, past, of_round).screen(rows))
        else:
            screening.add(Screening(unchecked=submissions_in(rows)))
    return screening


def _tidy(forecasts: pl.DataFrame, series: Sequence[str]) -> pl.DataFrame:
    """With just what the rules need, whichever columns its files had."""
    absent = [pl.lit(None, pl.String).alias(name) for name in series if name not in forecasts.columns]
    rows = forecasts.with_columns(absent).select(*dict.fromkeys([*KEY_TYPES, *series]), "levels", "values")
    if "scenario_id" in series:
        rows = rows.with_columns(pl.col("scenario_id").fill_null(DEFAULT_SCENARIO))
    return rows.with_columns(_horizon=pl.coalesce("horizon", (_END - _ROUND).dt.total_days()))


def _with_medians(forecasts: pl.DataFrame) -> pl.DataFrame:
    """Without the forecasts that have no `_median`."""
    pieces = [forecasts.clear().with_columns(_median=pl.lit(None, pl.Float64))]
    for (output_type,), rows in forecasts.partition_by("output_type", as_dict=True).items():
        points = rows if output_type in POINT_TYPES else to_points(rows)
        pieces.append(rows.with_columns(_median=points["values"].list.first()))
    return pl.concat(pieces).filter(pl.col("_median").is_finite())


class _History:
    def __init__(self, forecasts: pl.DataFrame) -> None:
        self._nothing = forecasts.clear()
        self._by_model = forecasts.partition_by("model", as_dict=True)

    def last_file(self, model: str, day: date) -> pl.DataFrame:
        before = self._by_model.get((model,), self._nothing).filter(day > _ROUND)
        return before.filter(_ROUND.max() == _ROUND)


@dataclass(frozen=True)
class _RoundScreen:
    day: date
    series: Sequence[str]
    last_known: LastKnown
    history: _History
    of_round: Callable[[date], pl.DataFrame]

    def screen(self, forecasts: pl.DataFrame) -> Screening:
        ahead = self._ahead(forecasts)
        # A model's points are screened only if it gives no distribution.
        is_screened_type = _TYPE.is_in(DISTRIBUTION_TYPES) | _is_preferred_type()
        ahead = ahead.filter(is_screened_type).sort(_PREFERENCE)
        weeks = self._weeks(ahead).partition_by("model", "output_type", as_dict=True)
        odd: dict[str, OddSubmission] = {}
        for (model, output_type), rows in ahead.partition_by("model", "output_type", as_dict=True).items():
            if model in odd:
                continue
            if oddities := tuple(filter(None, self._oddities(model, output_type, rows, weeks[model, output_type]))):
                odd[model] = OddSubmission(model, self.day, rows["target_type"][0], output_type, oddities)
        unchecked = forecasts.join(ahead, on="model", how="anti")
        return Screening(list(odd.values()), submissions_in(unchecked))

    def _oddities(
        self, model: str, output_type: str, ahead: pl.DataFrame, weeks: pl.DataFrame
    ) -> Iterator[Oddity | None]:
        offset = self.last_known.offset
        yield rules.level(weeks, self.series, offset, lambda: self._weeks_of_all.filter(pl.col("model") != model))
        yield rules.order(weeks, self.series, self.last_known.keys)
        yield rules.summed(weeks, self.series, offset)
        positive = ahead.filter(pl.col("_median") > 0)
        last_file = self.history.last_file(model, self.day).filter(output_type=output_type)
        yield rules.repeat(positive, last_file, self.series)
        yield rules.no_width(positive)

    @cached_property
    def _weeks_of_all(self) -> pl.DataFrame:
        ahead = self._ahead(_tidy(self.of_round(self.day), self.series))
        return self._weeks(ahead.filter(_is_preferred_type()))

    def _beside_last(self, forecasts: pl.DataFrame) -> pl.DataFrame:
        """With their series' last observation. Forecasts that are split more finely than the truth have none."""
        keys = self.last_known.keys
        for name in self.series:
            if name not in (*keys, *_NOT_OBSERVED_BY):
                forecasts = forecasts.filter(pl.col(name).n_unique().over("model") == 1)
        return forecasts.join(self.last_known.rows, on=keys, nulls_equal=True)

    def _ahead(self, forecasts: pl.DataFrame) -> pl.DataFrame:
        return _with_medians(self._beside_last(forecasts).filter(pl.col("_last_end") < _END))

    def _weeks(self, ahead: pl.DataFrame) -> pl.DataFrame:
        """As the rules take them, for each model and output type. A week of daily forecasts has their mean."""
        keys = ["model", "output_type", *self.series]
        weeks_on = (_END - _END.min().over(keys)).dt.total_days() // DAYS_IN_WEEK
        rows = ahead.sort("target_end_date").with_columns(_week=weeks_on)
        rows = rows.with_columns(pl.col("_week").rank("dense").over(keys))
        median = pl.col("_median")
        return rows.group_by(keys).agg(
            pl.col("_last", "_last_end").first(),
            _first=median.filter(pl.col("_week") == 1).mean(),
            _second=median.filter(pl.col("_week") == 2).mean(),
        )


def _is_preferred_type() -> pl.Expr:
    place = _PREFERENCE.to_physical()
    return place == place.min().over("model")
