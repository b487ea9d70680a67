"""Options of the steps that compare models."""

from datetime import date
from typing import Literal

from hubeval.errors import UsageError
from hubeval.options.base import option
from hubeval.options.shared import ScoreQuery, SelectOptions, TableOptions, check_grouping
from hubeval.schema.columns import coverage_percent


def check_ratio_metric(metric: str | None) -> None:
    """Refuse to take ratios of a metric for which lower is not better."""
    if metric == "bias" or (metric and coverage_percent(metric) is not None):
        raise UsageError(
            f"--metric {metric}: models are compared by ratios of mean scores, which need a score that is never "
            f"negative and better when lower. Use one such as wis, and see {metric} with `hubeval summarise`."
        )


class CompleteSetOptions(SelectOptions, TableOptions):
    """Find forecasts that can be compared like for like, and save them as a named set.

    Other commands take the set with --set NAME. Nothing is deleted.
    """

    example = "hubeval complete-set --from 2021-03-15 --to 2021-09-27 --min-locations 19 --where 'horizon<=4'"

    from_: date | None = option(None, help="The first forecast date.")
    to: date | None = option(None, help="The last forecast date.")
    min_locations: int = option(1, minimum=1, help="Keep models that forecast at least this many locations.")
    per_location: bool = option(False, help="Keep each model at the locations where it is complete.")
    across_targets: bool = option(False, help="Keep the locations with the most forecasts over all targets at once.")
    min_coverage: float | None = option(
        None,
        metavar="SHARE",
        minimum=0,
        maximum=1,
        help="The looser rule: keep models with at least this share of the possible forecasts.",
    )
    name: str = option("complete", metavar="NAME", help="The name to save the set under.")

    def check(self) -> None:
        super().check()
        if self.from_ and self.to and self.from_ > self.to:
            raise UsageError(f"--from {self.from_} is after --to {self.to}.")
        if self.per_location and (self.min_locations > 1 or self.across_targets):
            raise UsageError("--per-location stops before locations are chosen. Leave out the other location options.")
        if self.min_coverage is not None and (self.min_locations > 1 or self.across_targets):
            raise UsageError("--min-coverage is a rule of its own. Leave out --min-locations and --across-targets.")
        if self.set == self.name:
            raise UsageError(f"a set cannot be made from itself. Give the new one another --name than {self.name!r}.")


class PairwiseOptions(ScoreQuery, TableOptions):
    """Compare every two models on the forecasts that both made, and rank them by relative skill."""

    example = "hubeval pairwise --ranking --where target_type=Deaths"

    by: tuple[str, ...] = option(("target_type",), metavar="COLUMN", help="Compare within each group of these columns.")
    metric: str | None = option(None, metavar="METRIC", help="The score. Default: the output type's main one.")
    baseline: str | None = option(
        None, metavar="MODEL", help="The model whose scaled skill is 1, or none. Default: the hub's baseline."
    )
    test: Literal["wilcoxon", "none"] = option("wilcoxon", help="The test behind the p-values.")
    ranking: bool = option(False, help="Write one row a model, instead of one a pair.")

    def check(self) -> None:
        super().check()
        check_grouping(self.by)
        check_ratio_metric(self.metric)
