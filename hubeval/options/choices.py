"""The kinds of plot, and the methods that make models. To add one, write its file and list it here.

Each is given as MODULE:NAME and imported when it is used, so that `--help` can list them without loading polars.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class PlotKind:
    # A function from `PlotData` to a `Drawing`.
    function: str
    # Which it takes of the options that are for some kinds only.
    takes: tuple[str, ...] = ()
    several_metrics: bool = False
    # Whether it draws ratios of its metric.
    ratios: bool = False
    # Whether it can give each model a facet.
    model_panels: bool = False
    # Whether it follows the leaderboard without `--eval-set`. Other kinds take the forecasts just as selected.
    leaders: bool = False
    # Whether it draws the best models' forecasts even before they are observed. Other forecasts may then rank them.
    before_truth: bool = False


_KINDS = "hubeval.plots.kinds"
_REGULAR = ("min_coverage",)
_SCORED = ("metric", *_REGULAR)
PLOT_KINDS = {
    "availability": PlotKind(f"{_KINDS}.availability:plot_availability"),
    "forecasts": PlotKind(
        f"{_KINDS}.forecasts:plot_forecasts",
        (*_REGULAR, "dates", "horizon"),
        model_panels=True,
        leaders=True,
        before_truth=True,
    ),
    "scores": PlotKind(f"{_KINDS}.scores:plot_scores", _SCORED, several_metrics=True),
    "heatmap": PlotKind(f"{_KINDS}.breakdowns:plot_heatmap", (*_SCORED, "by", "relative")),
    "components": PlotKind(f"{_KINDS}.scores:plot_components", (*_REGULAR, "shares")),
    "horizon": PlotKind(f"{_KINDS}.trends:plot_horizon", (*_SCORED, "relative")),
    "time": PlotKind(f"{_KINDS}.trends:plot_time", (*_SCORED, "relative")),
    "interval-coverage": PlotKind(f"{_KINDS}.calibration:plot_coverage", _REGULAR),
    "quantile-coverage": PlotKind(f"{_KINDS}.calibration:plot_coverage", _REGULAR),
    "pit": PlotKind(f"{_KINDS}.calibration:plot_pit", (*_REGULAR, "bins"), model_panels=True),
    "reliability": PlotKind(
        f"{_KINDS}.reliability:plot_reliability", (*_REGULAR, "bins"), model_panels=True, leaders=True
    ),
    "correlations": PlotKind(
        f"{_KINDS}.correlations:plot_correlations", ("metric",), several_metrics=True, model_panels=True
    ),
    "pairwise": PlotKind(f"{_KINDS}.pairwise:plot_pairwise", (*_SCORED, "pvalues", "test"), ratios=True),
    "ranking": PlotKind(f"{_KINDS}.ranks:plot_ranking", (*_SCORED, "ci"), ratios=True),
    "standardised-rank": PlotKind(f"{_KINDS}.ranks:plot_standardised_rank", _SCORED, ratios=True, leaders=True),
    "boxplot": PlotKind(f"{_KINDS}.boxplot:plot_boxplot", (*_SCORED, "by"), ratios=True),
    "postprocess": PlotKind(f"{_KINDS}.postprocess:plot_postprocess", _SCORED, ratios=True),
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
    "auto": "hubeval.models.ensembles.methods:AUTO",
    "mean": "hubeval.models.ensembles.methods:MEAN",
    "median": "hubeval.models.ensembles.methods:MEDIAN",
    "weighted": "hubeval.models.ensembles.methods:WEIGHTED",
    "weighted-median": "hubeval.models.ensembles.methods:WEIGHTED_MEDIAN",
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
