"""Time-series cross-validation: which forecasts to make, and making each from what was known on its date."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pkgutil import resolve_name
from typing import NamedTuple

import numpy as np
import polars as pl

from hubeval.models.baselines.series import Normal, SeriesModel
from hubeval.models.baselines.transforms import Transform
from hubeval.models.bounds import Bounds
from hubeval.models.history import PUBLISHED, cutoff, days, deadlines, known_observations
from hubeval.options.choices import BASELINES
from hubeval.schema.arrays import Floats, Indices
from hubeval.schema.matrices import as_lists
from hubeval.schema.observations import series_columns

# A series that has been silent for longer than this gets no forecast.
MOST_SILENT_WEEKS = 8
# For a monthly series, this is how long it may be since the month of its last observation.
_MOST_MONTHS_BEHIND = 3


@dataclass(frozen=True)
class Schedule:
    # Bounds on the last observation of each window.
    first: date | None = None
    last: date | None = None
    step: int = 1
    horizons: int | None = None

    def tasks_from(self, truth: pl.DataFrame) -> pl.DataFrame:
        """Where there is no hub to follow: a forecast on the day after each window's last observation."""
        end = pl.col("target_end_date")
        origins = self._every_step(truth.select(*series_columns(truth), "target_end_date", _last=end).unique())
        horizons = pl.DataFrame({"horizon": range(1, (self.horizons or 4) + 1)}, {"horizon": pl.Int32})
        return origins.join(horizons, how="cross").with_columns(
            forecast_date=end + pl.duration(days=1), target_end_date=end + pl.duration(weeks="horizon")
        )

    def due_among(self, hub_tasks: pl.DataFrame) -> pl.DataFrame:
        """Those of the hub's tasks that are due. A round's window ends with the last week before its date."""
        forecast_day = pl.col("forecast_date").cast(pl.Int64)
        end_day = pl.col("target_end_date").cast(pl.Int64)
        last_day = forecast_day - 1 - (forecast_day - 1 - end_day) % 7
        tasks = hub_tasks.with_columns(_last=last_day.cast(pl.Date))
        if self.horizons:
            horizon = (end_day - last_day) // 7
            if "horizon" in tasks.columns:
                horizon = pl.col("horizon").fill_null(horizon)
            tasks = tasks.filter(horizon <= self.horizons)
        return self._every_step(tasks)

    def _every_step(self, rows: pl.DataFrame) -> pl.DataFrame:
        last = pl.col("_last")
        rows = rows.filter(last.is_between(self.first or date.min, self.last or date.max))
        return rows.filter((last - last.min()).dt.total_days() // 7 % self.step == 0).drop("_last")


@dataclass(frozen=True)
class Fitting:
    # For each method, the name that its forecasts get.
    names: Mapping[str, str]
    levels: Sequence[float]
    transform: str
    offset: float
    bounds: Bounds
    window: int | None = None
    # How many trajectories a model gives too, if it has any.
    n_samples: int = 0
    # From one observation to the next: a day, a week or a month.
    step: str = "week"


class _Origin(NamedTuple):
    """One series as it was known on one date, and the tasks to forecast from it."""

    # Transformed, with NaN in its gaps.
    series: Floats
    transform: Transform
    rows: Indices
    steps_ahead: Indices


def series_model(name: str) -> SeriesModel:
    return resolve_name(BASELINES[name])


def weekly_series(truth: pl.DataFrame) -> pl.Expr:
    """Whether an observation is of a series whose dates are all whole weeks apart."""
    return pl.col("target_end_date").dt.weekday().n_unique().over(series_columns(truth) or pl.lit(0)) == 1


def forecast(tasks: pl.DataFrame, truth: pl.DataFrame, fitting: Fitting) -> tuple[pl.DataFrame, Counter[str]]:
    """Each model's quantiles and mean for the tasks; and by the model's name, the number of tasks that it skipped."""
    levels = tuple(fitting.levels)
    models = [series_model(method) for method in fitting.names]
    quantiles = np.full((len(models), tasks.height, len(levels)), np.nan)
    means = np.full((len(models), tasks.height, 1), np.nan)
    samples = np.full((len(models), tasks.height, fitting.n_samples), np.nan)
    # Normal distributions are quicker to summarise all at once: by transform and model, their rows and moments.
    normals: dict[tuple[Transform, int], list[tuple[Indices, Floats, Floats]]] = defaultdict(list)
    for series, transform, rows, steps_ahead in _origins(tasks, truth, fitting):
        steps = steps_ahead - 1
        for i, model in enumerate(models):
            distribution = model.forecast(series, int(steps_ahead.max()), model.least)
            if isinstance(distribution, Normal):
                normals[transform, i].append((rows, distribution.centre[steps], distribution.sd[steps]))
            elif distribution:
                weekly_quantiles, weekly_means = distribution.summary(levels, transform)
                quantiles[i, rows] = weekly_quantiles[steps]
                means[i, rows, 0] = weekly_means[steps]
                if fitting.n_samples:
                    samples[i, rows] = distribution.samples(fitting.n_samples, transform)[steps]
    for (transform, i), fits in normals.items():
        rows, centre, sd = map(np.concatenate, zip(*fits, strict=True))
        quantiles[i, rows], means[i, rows, 0] = Normal(centre, sd).summary(levels, transform)
    if PUBLISHED in tasks.columns:
        rows = np.flatnonzero(tasks[PUBLISHED].is_not_null())
        published = tasks[PUBLISHED].to_numpy()[rows, None]
        for i, model in enumerate(models):
            if model.repeats_known:
                quantiles[i, rows] = means[i, rows] = samples[i, rows] = _within_bounds(published, fitting)

    frames = []
    skipped = Counter[str]()
    for i, name in enumerate(fitting.names.values()):
        has_forecast = ~np.isnan(means[i, :, 0])
        skipped[name] = int((~has_forecast).sum())
        named = tasks.with_columns(model=pl.lit(name))
        values = as_lists("values", np.sort(quantiles[i], axis=1))
        as_quantiles = named.with_columns(values, levels=pl.lit(list(levels)), output_type=pl.lit("quantile"))
        as_means = named.with_columns(as_lists("values", means[i]), output_type=pl.lit("mean"))
        frames += [as_quantiles.filter(has_forecast), as_means.filter(has_forecast)]
        if fitting.n_samples:
            ids = pl.lit([str(number + 1) for number in range(fitting.n_samples)])
            as_samples = named.with_columns(as_lists("values", samples[i]), labels=ids, output_type=pl.lit("sample"))
            frames.append(as_samples.filter(~np.isnan(samples[i, :, 0])))
    return pl.concat(frames, how="diagonal"), skipped


def _within_bounds(published: Floats, fitting: Fitting) -> Floats:
    """A negative count is a correction, and no forecast."""
    values = fitting.bounds.hold(published, published[:, 0])
    return values if fitting.transform == "none" else np.maximum(values, 0)


def _origins(tasks: pl.DataFrame, truth: pl.DataFrame, fitting: Fitting) -> Iterator[_Origin]:
    ends = days(tasks["target_end_date"])
    cutoffs = cutoff(deadlines(tasks), ends)
    for batch, dates_by_fit, observed_by_fit in known_observations(tasks, truth, fitting.window):
        for fit, (dates, observed) in enumerate(zip(dates_by_fit, observed_by_fit, strict=True)):
            rows = batch.rows[batch.fit == fit]
            if fitting.step == "week":
                rows = rows[(ends[rows] - dates[-1]) % 7 == 0]
            ahead = _steps(dates[-1], ends[rows], fitting.step)
            rows, ahead = rows[ahead > 0], ahead[ahead > 0]
            if not len(rows) or _is_silent(dates[-1], cutoffs[rows[0]], fitting.step):
                continue
            lower = float(fitting.bounds.floor(observed.min(keepdims=True))[0])
            transform = Transform(fitting.transform, fitting.offset, lower, fitting.bounds.upper)
            places = _steps(dates[0], dates, fitting.step)
            series = np.full(places[-1] + 1, np.nan)
            series[places] = transform.forward(observed)
            yield _Origin(series, transform, rows, ahead)


def _steps(start: int, ends: Indices, step: str) -> Indices:
    """How many whole steps each day is after the start."""
    if step == "month":
        months = np.append(start, ends).astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
        return months[1:] - months[0]
    return (ends - start) // (7 if step == "week" else 1)


def _is_silent(last_day: int, until: int, step: str) -> bool:
    if step == "month":
        return bool(_steps(last_day, np.array([until]), step)[0] > _MOST_MONTHS_BEHIND)
    return until - last_day > 7 * (MOST_SILENT_WEEKS + 1)
