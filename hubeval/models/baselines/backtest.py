"""Time-series cross-validation: which forecasts to make, and making each from what was known on its date."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pkgutil import resolve_name

import numpy as np
import polars as pl

from hubeval.models.baselines.series import Normal, SeriesModel
from hubeval.models.baselines.transforms import Transform
from hubeval.models.bounds import Bounds
from hubeval.models.history import cutoff, days, deadlines, known_observations
from hubeval.models.truth_versions import series_columns
from hubeval.options.choices import BASELINES
from hubeval.schema.arrays import Floats, Indices
from hubeval.schema.matrices import as_lists

# A series that has been silent for longer than this gets no forecast.
MOST_SILENT_WEEKS = 8


@dataclass(frozen=True)
class Schedule:
    # Bounds on the last observation of each window.
    first: date | None = None
    last: date | None = None
    step: int = 1
    horizons: int | None = None

    def own_targets(self, truth: pl.DataFrame) -> pl.DataFrame:
        """Where there is no hub to follow: a forecast on the day after each window's last observation."""
        day = pl.col("target_end_date")
        origins = self._every_step(truth.select(*series_columns(truth), "target_end_date", _last=day).unique())
        ahead = pl.DataFrame({"horizon": range(1, (self.horizons or 4) + 1)}, {"horizon": pl.Int32})
        return origins.join(ahead, how="cross").with_columns(
            forecast_date=day + pl.duration(days=1), target_end_date=day + pl.duration(weeks="horizon")
        )

    def hub_targets(self, asked: pl.DataFrame) -> pl.DataFrame:
        """Those of the hub's targets that are due. A round's window ends with the last week before its date."""
        made, ends = (pl.col(name).cast(pl.Int64) for name in ("forecast_date", "target_end_date"))
        last = made - 1 - (made - 1 - ends) % 7
        asked = asked.with_columns(_last=last.cast(pl.Date))
        if self.horizons:
            weeks = (ends - last) // 7
            horizon = pl.col("horizon").fill_null(weeks) if "horizon" in asked.columns else weeks
            asked = asked.filter(horizon <= self.horizons)
        return self._every_step(asked)

    def _every_step(self, rows: pl.DataFrame) -> pl.DataFrame:
        last = pl.col("_last")
        rows = rows.filter(last.is_between(self.first or date.min, self.last or date.max))
        return rows.filter((last - last.min()).dt.total_days() // 7 % self.step == 0).drop("_last")


@dataclass(frozen=True)
class Fitting:
    # Each model, and the name that its forecasts get.
    names: Mapping[str, str]
    levels: Sequence[float]
    transform: str
    offset: float
    bounds: Bounds
    window: int | None = None


def weekly_series(truth: pl.DataFrame) -> pl.Expr:
    """Whether an observation is of a series whose dates are all whole weeks apart."""
    return pl.col("target_end_date").dt.weekday().n_unique().over(series_columns(truth) or pl.lit(0)) == 1


def forecast(targets: pl.DataFrame, truth: pl.DataFrame, how: Fitting) -> tuple[pl.DataFrame, Counter[str]]:
    """Each model's quantiles and mean for the targets, and by name the number of targets that it could not do."""
    ends, levels = days(targets["target_end_date"]), tuple(how.levels)
    limit = cutoff(deadlines(targets), ends)
    models: list[SeriesModel] = [resolve_name(BASELINES[name]) for name in how.names]
    quantiles = np.full((len(how.names), targets.height, len(levels)), np.nan)
    means = np.full((len(how.names), targets.height, 1), np.nan)
    # Normal distributions are quicker to summarise all at once: by transform and model, their rows and moments.
    normals: dict[tuple[Transform, int], list[tuple[Indices, Floats, Floats]]] = {}
    for batch, dates, observations in known_observations(targets, truth, how.window):
        for fit, (when, observed) in enumerate(zip(dates, observations, strict=True)):
            rows = batch.rows[batch.fit == fit]
            rows = rows[(ends[rows] - when[-1]) % 7 == 0]
            if not len(rows) or limit[rows[0]] - when[-1] > 7 * (MOST_SILENT_WEEKS + 1):
                continue
            lower = float(how.bounds.floor(observed.min(keepdims=True))[0])
            transform = Transform(how.transform, how.offset, lower, how.bounds.upper)
            series = np.full((when[-1] - when[0]) // 7 + 1, np.nan)
            series[(when - when[0]) // 7] = transform.forward(observed)
            ahead = (ends[rows] - when[-1]) // 7
            for i, model in enumerate(models):
                found = model.forecast(series, int(ahead.max()), model.least)
                if isinstance(found, Normal):
                    normals.setdefault((transform, i), []).append((rows, found.centre[ahead - 1], found.sd[ahead - 1]))
                elif found:
                    summary = found.summary(levels, transform)
                    quantiles[i, rows], means[i, rows, 0] = (each[ahead - 1] for each in summary)
    for (transform, i), fits in normals.items():
        rows, centre, sd = map(np.concatenate, zip(*fits, strict=True))
        quantiles[i, rows], means[i, rows, 0] = Normal(centre, sd).summary(levels, transform)
    frames, lacking = [], Counter[str]()
    for name, values, mean in zip(how.names.values(), quantiles, means, strict=True):
        made, own = ~np.isnan(mean[:, 0]), targets.with_columns(model=pl.lit(name))
        lacking[name] = int((~made).sum())
        spread = own.with_columns(as_lists("values", np.sort(values, axis=1)), levels=pl.lit(list(levels)))
        frames.append(spread.with_columns(output_type=pl.lit("quantile")).filter(made))
        frames.append(own.with_columns(as_lists("values", mean), output_type=pl.lit("mean")).filter(made))
    return pl.concat(frames, how="diagonal"), lacking
