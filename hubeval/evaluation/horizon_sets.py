"""Which horizons are ranked together: past ones are left out, kept, or ranked apart as nowcasts."""

from dataclasses import dataclass

import polars as pl

from hubeval.query.selection import Selection
from hubeval.schema.conditions import listed
from hubeval.schema.eval_sets import EvalSet
from hubeval.wording.findings import plans

# A model that only forecasts has under this share of past horizons. Nowcasting is a task of its own if the models
# that mostly nowcast made this share of all forecasts.
_FEW = 0.1


@dataclass(frozen=True)
class Horizons:
    eval_set: EvalSet
    # The scores from which its seasons and its totals are worked out.
    rows: pl.DataFrame
    # Where nowcasts are ranked apart, the models that mainly work at these horizons.
    specialists: frozenset[str] = frozenset()


def horizon_sets(selection: Selection, rows: pl.DataFrame) -> list[Horizons]:
    """From the scores of one target. The first is the main one.

    Past horizons stay where they are at least half of the forecasts, since nowcasting is then the target's purpose.
    """
    everything = [Horizons(EvalSet(""), rows)]
    if "horizon" not in selection.unit or selection.options.named("horizon"):
        return everything
    past = _past_horizons(rows)
    if not past:
        return everything
    is_past = pl.col("horizon").is_in(past).fill_null(False)
    ahead = f"horizon!={listed(past)}" if rows["horizon"].has_nulls() else f"horizon>={past[-1] + 1}"
    target = rows["target_type"][0]

    by_model = rows.group_by("model").agg(n_past=is_past.sum(), share=is_past.mean())
    nowcasters = by_model.filter(pl.col("share") > 0.5)
    forecasters = by_model.filter(pl.col("share") < _FEW)
    if forecasters.height and nowcasters["n_past"].sum() >= _FEW * rows.height:
        reasons = (plans.nowcasts_ranked_apart(past[-1]),)
        forecasts = Horizons(EvalSet("forecasts", (ahead,), reasons), rows.filter(~is_past), _models(forecasters))
        behind = f"horizon<={past[-1]}"
        nowcasts = Horizons(EvalSet("nowcasts", (behind,), reasons), rows.filter(is_past), _models(nowcasters))
        return [nowcasts, forecasts] if nowcasters.height > forecasters.height else [forecasts, nowcasts]

    n_hindcasts = int(by_model["n_past"].sum())
    if 2 * n_hindcasts >= rows["horizon"].count():
        return everything
    return [Horizons(EvalSet("", (ahead,), (plans.hindcasts_excluded(target, n_hindcasts, past),)), rows)]


def _past_horizons(rows: pl.DataFrame) -> list[int]:
    """The negative ones, and 0 if its period has always ended by the day of the forecast."""
    ended: pl.Expr | bool = False
    if {"target_end_date", "forecast_date"} <= set(rows.columns):
        ended = (pl.col("target_end_date") < pl.col("forecast_date")).all()
    horizons = rows.drop_nulls("horizon").group_by("horizon").agg(ended=ended)
    past = horizons.filter((pl.col("horizon") < 0) | ((pl.col("horizon") == 0) & pl.col("ended")))
    return past["horizon"].sort().to_list()


def _models(by_model: pl.DataFrame) -> frozenset[str]:
    return frozenset(by_model["model"])
