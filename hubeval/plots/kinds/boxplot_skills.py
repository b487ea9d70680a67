"""The skills behind the boxes of `plot boxplot`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import polars as pl

from hubeval.compare.timeline import date_column
from hubeval.errors import DataError, UsageError
from hubeval.plots.box_statistics import with_box_statistics
from hubeval.plots.curves import series_columns
from hubeval.plots.facet_models import with_models
from hubeval.plots.facets import MOST_FACETS, Facet, cut_into_facets
from hubeval.plots.kinds.ranks import comparable_rows, compared, say_limits_of_ratios
from hubeval.plots.plot_data import PlotData
from hubeval.wording.findings import plots as findings

# The boxes of a horizon.
MODELS = "models"
ENSEMBLE = "ensemble"


@dataclass(frozen=True)
class Spread:
    """A facet's skills: one for each model and value of the column `over`, and for each horizon if boxes have one."""

    facet: Facet
    over: str
    # Each skill with its `n`, and with the statistics of its box.
    points: pl.DataFrame

    @property
    def skill(self) -> str:
        return self.facet.ranked.skill_column


def spreads_by_model(plot: PlotData) -> list[Spread]:
    _, facets = compared(plot)
    return _spreads(plot, facets, by_horizon=False)


def spreads_by_horizon(plot: PlotData) -> list[Spread]:
    """Provisional models count too: one that forecasts a single location has a fair skill there."""
    if "horizon" not in plot.selection.unit:
        raise UsageError("--by horizon: these forecasts have no horizon. Leave it out for a box for each model.")
    metric, rows = comparable_rows(plot)
    facets = [_without_derived(plot, facet) for facet in cut_into_facets(plot, rows, plot.facet_columns, MOST_FACETS)]
    facets = with_models(plot, facets, most=None, draws_skill=True)
    say_limits_of_ratios(plot, facets, metric)
    return _spreads(plot, facets, by_horizon=True)


def _without_derived(plot: PlotData, facet: Facet) -> Facet:
    """They would count their members twice. They stay if the options name them, or if there are no others."""
    named = [facet.plan.ensemble, facet.plan.baseline, *plot.options.named("model")]
    unwanted = set(plot.selection.derived_models).difference(named)
    return replace(facet, models=[model for model in facet.models if model not in unwanted] or facet.models)


def _spreads(plot: PlotData, facets: Sequence[Facet], by_horizon: bool) -> list[Spread]:
    columns = [_column_to_spread_over(facet) for facet in facets]
    if not any(columns):
        raise DataError(
            "plot boxplot spreads skill over locations or rounds, and no facet has more than one. See `plot ranking`."
        )
    spreads = []
    n_blank = 0
    for facet, over in zip(facets, columns, strict=True):
        if over is None:
            plot.say(findings.facet_has_no_spread(facet.title))
            continue
        skills = _horizon_skills(plot, facet, over) if by_horizon else _skills(facet, [over])
        skill = facet.ranked.skill_column
        # One model's run of exact zeros gives a skill of 0 or infinity to every model that met it.
        points = skills.filter(pl.col(skill).is_finite(), pl.col(skill) > 0)
        n_blank += skills.height - points.height
        if points.is_empty():
            plot.say(findings.facet_has_no_spread(facet.title))
            continue
        boxes = ["horizon", "box"] if by_horizon else ["model"]
        spreads.append(Spread(facet, over, with_box_statistics(points, skill, boxes)))
    if not spreads:
        raise DataError("plot boxplot: no model has a finite skill above 0 to put in a box. See `plot scores`.")
    if n_blank:
        plot.leave_out(findings.skills_not_in_boxes(n_blank))
    return spreads


def _column_to_spread_over(facet: Facet) -> str | None:
    """The first that varies of the location, the round, and any further column of the unit, such as an age group."""
    unit = facet.plan.unit
    candidates = ["location", date_column(unit), *series_columns(unit)]
    return next((name for name in candidates if name and name in unit and facet.shown[name].n_unique() > 1), None)


def _skills(facet: Facet, columns: Sequence[str]) -> pl.DataFrame:
    """The figures of `pairwise --by COLUMNS`, for the models that are drawn, in their order."""
    keys = ["model", *columns]
    skills, _ = facet.ranked.skills_by(columns)
    counts = facet.shown.group_by(keys).len("n")
    return counts.join(skills, on=keys, nulls_equal=True).sort(pl.col("model").cast(pl.Enum(facet.models)), *columns)


def _horizon_skills(plot: PlotData, facet: Facet, over: str) -> pl.DataFrame:
    """With the `box` of each. The baseline that scales them is in none, as it is always at 1."""
    skills = _skills(facet, ["horizon", over])
    if facet.ranked.scaled:
        skills = skills.filter(pl.col("model") != facet.plan.baseline)
    if n_unplaced := skills.filter(pl.col("horizon").is_null())["n"].sum():
        plot.leave_out(findings.forecasts_without_horizon_not_drawn(facet.title, int(n_unplaced)))
    is_ensemble = pl.col("model").eq_missing(facet.plan.ensemble)
    return skills.drop_nulls("horizon").with_columns(
        box=pl.when(is_ensemble).then(pl.lit(ENSEMBLE)).otherwise(pl.lit(MODELS))
    )
