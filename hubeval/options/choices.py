"""The kinds of plot, and the methods that make models. To add one, write its file and list it here.

Each is given as MODULE:NAME and imported when it is used, so that `--help` can list them without loading polars.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class PlotKind:
    # A function from `PlotData` to a `Drawing`.
    function: str
    # The options that it takes, of those that only some kinds do.
    takes: tuple[str, ...] = ()
    several_metrics: bool = False
    # Whether it draws ratios of its metric, and whether it can give each model a panel.
    ratios: bool = False
    model_panels: bool = False


_RANKED = ("metric", "min_coverage")
PLOT_KINDS = {
    "availability": PlotKind("hubeval.plots.kinds.availability:plot_availability"),
    "forecasts": PlotKind("hubeval.plots.kinds.forecasts:plot_forecasts", ("dates", "horizon"), model_panels=True),
    "scores": PlotKind("hubeval.plots.kinds.scores:plot_scores", ("metric",), several_metrics=True),
    "heatmap": PlotKind("hubeval.plots.kinds.breakdowns:plot_heatmap", ("metric", "by", "relative")),
    "components": PlotKind("hubeval.plots.kinds.scores:plot_components", ("shares",)),
    "horizon": PlotKind("hubeval.plots.kinds.breakdowns:plot_horizon", ("metric", "relative")),
    "time": PlotKind("hubeval.plots.kinds.breakdowns:plot_time", ("metric", "relative")),
    "interval-coverage": PlotKind("hubeval.plots.kinds.calibration:plot_coverage"),
    "quantile-coverage": PlotKind("hubeval.plots.kinds.calibration:plot_coverage"),
    "pit": PlotKind("hubeval.plots.kinds.calibration:plot_pit", ("bins",), model_panels=True),
    "correlations": PlotKind(
        "hubeval.plots.kinds.scores:plot_correlations", ("metric",), several_metrics=True, model_panels=True
    ),
    "pairwise": PlotKind("hubeval.plots.kinds.ranks:plot_pairwise", (*_RANKED, "pvalues", "test"), ratios=True),
    "ranking": PlotKind("hubeval.plots.kinds.ranks:plot_ranking", (*_RANKED, "ci"), ratios=True),
    "postprocess": PlotKind("hubeval.plots.kinds.postprocess:plot_postprocess", ("metric",), ratios=True),
}
# Each is a `models.recalibration.past.Method`.
RECALIBRATIONS = {
    "cqr": "hubeval.models.recalibration.conformal:cqr",
    "cqr-asymmetric": "hubeval.models.recalibration.conformal:cqr_asymmetric",
    "qra": "hubeval.models.recalibration.regression:qra",
    "spread": "hubeval.models.recalibration.spread:spread",
    "spread-intervals": "hubeval.models.recalibration.spread:spread_intervals",
    "quantile-mapping": "hubeval.models.recalibration.mapping:quantile_mapping",
    "levels": "hubeval.models.recalibration.mapping:relabel",
}
# Each is an `EnsembleMethod`.
ENSEMBLES = {
    "mean": "hubeval.models.ensembles.methods:MEAN",
    "median": "hubeval.models.ensembles.methods:MEDIAN",
    "weighted": "hubeval.models.ensembles.methods:WEIGHTED",
    "qra": "hubeval.models.ensembles.methods:QRA",
    "linear-pool": "hubeval.models.ensembles.methods:LINEAR_POOL",
}
# Each is a `SeriesModel`.
BASELINES = {
    "rw": "hubeval.models.baselines.series:RANDOM_WALK",
    "ar2": "hubeval.models.baselines.series:AR2",
    "fourier": "hubeval.models.baselines.series:FOURIER",
    "fourier_ar2": "hubeval.models.baselines.series:FOURIER_AR2",
    "flat": "hubeval.models.baselines.series:FLAT",
}
