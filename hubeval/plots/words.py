"""What metrics, scales and columns are called, and how numbers are written."""

import math

from hubeval.schema.columns import coverage_percent

_METRICS = {
    "wis": (
        "WIS",
        "The weighted interval score is the distance between a quantile forecast and the observation, in the units "
        "of the scale, and is lowest for forecasts that are both narrow and right.",
    ),
    "crps": (
        "CRPS",
        "The continuous ranked probability score is the distance between the forecast's distribution and the "
        "observation, in the units of the scale; lower is better.",
    ),
    "overprediction": ("Overprediction", "The part of the score that comes from forecasting too high."),
    "underprediction": ("Underprediction", "The part of the score that comes from forecasting too low."),
    "dispersion": ("Dispersion", "The part of the score that comes from the width of the forecast."),
    "bias": ("Bias", "Runs from -1, always too low, to +1, always too high; 0 is ideal."),
    "ae_median": ("Error of median", "The absolute difference between the forecast's median and the observation."),
    "dss": ("DSS", "The Dawid-Sebastiani score judges the forecast's mean and variance alone; lower is better."),
    "log_score": ("Log score", "Minus the log of the probability or density given to what happened; lower is better."),
    "mad": ("MAD", "The median absolute deviation of the samples measures the forecast's width, right or wrong."),
    "se_mean": ("Squared error of mean", "The squared difference between the forecast's mean and the observation."),
    "ae_point": ("Absolute error", "The absolute difference between a point forecast and the observation."),
    "se_point": ("Squared error", "The squared difference between a point forecast and the observation."),
    "ape": ("Relative error", "The absolute error divided by the observation."),
    "brier_score": ("Brier score", "The squared difference between a probability and the outcome, 0 or 1."),
    "rps": (
        "RPS",
        "The ranked probability score adds up the squared errors of the cumulative probabilities of ordered "
        "categories or thresholds, so a near miss costs less than a far one; lower is better.",
    ),
    "energy_score": ("Energy score", "The CRPS of forecasts that are joint across several targets."),
    "variogram_score": ("Variogram score", "How far joint samples miss the differences between their targets."),
}


def label(name: str) -> str:
    """A metric or a column, as a heading."""
    if (percent := coverage_percent(name)) is not None:
        return f"{percent:g}% coverage"
    return _METRICS[name][0] if name in _METRICS else name.replace("_", " ").capitalize()


def phrase(metric: str) -> str:
    """A metric within a sentence."""
    text = label(metric)
    return text if text.isupper() or metric == "brier_score" else text[0].lower() + text[1:]


def mean_label(metric: str) -> str:
    return label(metric) if nominal(metric) else f"Mean {phrase(metric)}"


def explanation(metric: str) -> str:
    if (percent := coverage_percent(metric)) is not None:
        return f"The share of observations within the forecasts' central {percent:g}% intervals; {percent:g}% is ideal."
    return _METRICS[metric][1]


def nominal(metric: str) -> float | None:
    """The ideal value of a coverage."""
    percent = coverage_percent(metric)
    return None if percent is None else percent / 100


def scale_label(scale: str, offset: float) -> str:
    return {"log": f"log(x + {offset:g})", "sqrt": "square root", "per_100k": "per 100,000"}.get(scale, scale)


def number(value: float | None) -> str:
    """Three digits at most: 0.0123, 45.6, 7.89k."""
    if value is None or math.isnan(value):
        return ""
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    rounded = float(f"{value:.3g}")
    for size, letter in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if size <= abs(rounded) < 1000 * size:
            return f"{rounded / size:g}{letter}"
    return f"{rounded:g}"


def ratio(value: float | None) -> str:
    return f"{value:.2f}" if value is not None and 0.005 <= value < 9.995 else number(value)


def short_ratio(value: float | None) -> str:
    """Four characters at most."""
    return ratio(value) if value is None or 0.005 <= value < 999.5 else "<.01" if value < 1 else ">999"


def percent(value: float | None) -> str:
    """Neither a few nor nearly all may look like none or all."""
    if value is None:
        return ""
    return "<1%" if 0 < value < 0.005 else ">99%" if 0.995 <= value < 1 else f"{value:.0%}"


def written(metric: str, value: float | None) -> str:
    if nominal(metric):
        return percent(value)
    if metric == "bias" and value is not None:
        return f"{value:+z.2f}"
    return ratio(value) if metric.endswith(("_skill", "_ratio")) else number(value)
