"""What the columns of a table are called in a paper."""

from collections import Counter
from collections.abc import Collection, Sequence

from hubeval.scoring.registry import is_metric
from hubeval.wording import labels

_HEADINGS = {
    "target_type": "Target",
    "eval_set": "Evaluation set",
    "n": "Forecasts",
    "share": "Submitted",
    "n_overlap": "Shared forecasts",
    "mean_scores_ratio": "Ratio of mean scores",
    "compare_against": "Compared with",
    "pval": "p-value",
    "adj_pval": "Adjusted p-value",
    "would_rank": "Would rank",
    "in_confidence_set": "Not clearly beaten",
    "log_offset": "Log offset",
    "log_skill": "Relative skill, log scale",
    "ensemble_skill": "Relative to the ensemble",
    "against_skill": "Relative to the reference",
    "team_abbr": "Team's abbreviation",
}
# The field's short names for the means of some scores.
_MEANS = {"ae_median": "MAE", "ae_point": "MAE", "se_point": "MSE", "se_mean": "MSE", "ape": "MAPE", "rmse": "RMSE"}
_ROLES = {"baseline": "the baseline", "ensemble": "the ensemble", "against": "the reference"}
_STATISTICS = {"median": "median", "sd": "SD", "min": "minimum", "max": "maximum", "mean": "mean"}
_BOUNDS = {"lower": "lower bound", "upper": "upper bound"}


def headings_of(columns: Sequence[str], in_percent: Collection[str] = ()) -> dict[str, str]:
    """Columns that would have the same heading keep their names beside it."""
    headings = {name: f"{_heading(name)} (%)" if name in in_percent else _heading(name) for name in columns}
    uses = Counter(headings.values())
    return {name: text if uses[text] == 1 else f"{text} ({name})" for name, text in headings.items()}


def is_share(column: str) -> bool:
    """Whether it is the share submitted, a coverage, or a statistic of a coverage."""
    return column == "share" or column.startswith(("interval_coverage", "quantile_coverage"))


def relative_name(metric: str) -> str:
    """What hubs call a score's scaled relative skill: Relative WIS."""
    return f"Relative {_MEANS.get(metric) or labels.phrase(metric)}"


def _heading(name: str) -> str:
    if name in _HEADINGS:
        return _HEADINGS[name]
    if is_metric(name):
        return _MEANS.get(name) or labels.label(name)
    if name.endswith("_scaled_relative_skill"):
        return relative_name(name.removesuffix("_scaled_relative_skill"))
    if name.endswith("_relative_skill"):
        return f"{relative_name(name.removesuffix('_relative_skill'))}, unscaled"
    start, _, end = name.rpartition("_")
    if end in _BOUNDS and (start == "rank" or start.endswith("_skill")):
        return f"{_heading(start)}, {_BOUNDS[end]}"
    if name.startswith(("log_rank", "log_verdict_", "log_ensemble_skill")):
        return f"{_heading(name.removeprefix('log_'))}, log scale"
    if end in _ROLES and start in ("verdict", "pval", "adj_pval"):
        return f"{_heading(start)} against {_ROLES[end]}"
    if is_metric(start):
        return f"{labels.label(start)}, {_STATISTICS.get(end, end)}"
    return _MEANS.get(name) or labels.label(name)
