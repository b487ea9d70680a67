"""Options of the steps that compare models."""

from datetime import date
from functools import partial
from typing import Literal

from hubeval.errors import UsageError
from hubeval.options.base import OptionGroup, Options, option
from hubeval.options.shared import PaperOptions, ScoreQuery, SelectOptions, TableOptions, check_grouping
from hubeval.schema.columns import DATES

TestName = Literal["wilcoxon", "permutation", "block", "scaled-block", "none"]
Adjustment = Literal["holm", "bh", "none"]
_share = partial(option, None, metavar="SHARE", minimum=0, maximum=1)
_weeks = partial(option, metavar="WEEKS", minimum=1, maximum=5000)


def check_ci_level(level: float | None) -> None:
    if level is not None and not 0 < level < 1:
        raise UsageError(f"--ci {level:g}: the level must be between 0 and 1. For 90% intervals, write --ci 0.9.")


def check_ratio_metric(metric: str | None) -> None:
    from hubeval.scoring.registry import best_value, can_rank, is_metric

    if metric and is_metric(metric) and not can_rank(metric):
        raise UsageError(
            f"--metric {metric} is best near {best_value(metric)}, so it cannot rank models. Models are compared by "
            f"ratios of a score that is never negative, such as wis. To see {metric}, use `hubeval summarise`."
        )


class CompleteSetOptions(SelectOptions, TableOptions):
    """Find forecasts that can be compared like for like, and save them as a named set.

    Other commands take the set with --set NAME. Nothing is deleted.
    """

    example = "hubeval complete-set --from 2021-03-15 --to 2021-09-27 --min-locations 19 --where 'horizon<=4'"

    from_: date | None = option(None, help="The first forecast date.")
    to: date | None = option(None, help="The last forecast date.")
    min_locations: int = option(
        1, minimum=1, group=OptionGroup.COMPLETENESS, help="Keep models that forecast at least this many locations."
    )
    per_location: bool = option(
        False, group=OptionGroup.COMPLETENESS, help="Keep each model at the locations where it is complete."
    )
    across_targets: bool = option(
        False,
        group=OptionGroup.COMPLETENESS,
        help="Keep the locations with the most forecasts over all targets at once.",
    )
    min_coverage: float | None = _share(
        group=OptionGroup.COMPLETENESS,
        help="A looser rule: keep models with at least this share of the possible forecasts.",
    )
    largest: bool = option(
        False,
        group=OptionGroup.COMPLETENESS,
        help="Find the complete block of models and locations with the most forecasts.",
    )
    name: str = option("complete", metavar="NAME", help="The name to save the set under.")

    def check(self) -> None:
        super().check()
        if self.from_ and self.to and self.from_ > self.to:
            raise UsageError(f"--from {self.from_} is after --to {self.to}.")
        if self.per_location and (self.min_locations > 1 or self.across_targets):
            raise UsageError("--per-location does not choose locations. Leave out the other location options.")
        if self.min_coverage is not None and (self.min_locations > 1 or self.across_targets):
            raise UsageError("--min-coverage is a separate rule. Leave out --min-locations and --across-targets.")
        if self.largest and (self.per_location or self.across_targets or self.min_coverage is not None):
            raise UsageError(
                "--largest is a separate rule. Leave out --per-location, --across-targets and --min-coverage."
            )
        if self.set == self.name:
            raise UsageError(f"a set cannot be made from itself. Give the new one a --name other than {self.name!r}.")


class MetricQuery(ScoreQuery):
    """Options of a step that compares models by one score."""

    by: tuple[str, ...] = option(("target_type",), metavar="COLUMN", help="Compare within each group of these columns.")
    metric: str | None = option(
        None, metavar="METRIC", help="The score to compare by. Default: the output type's main score, such as wis."
    )

    def check(self) -> None:
        super().check()
        check_grouping(self.by)
        check_ratio_metric(self.metric)


class SkillOptions(Options):
    """Options of a step that ranks models by relative skill."""

    baseline: str | None = option(
        None, metavar="MODEL", help="The model whose scaled relative skill is 1, or none. Default: the hub's baseline."
    )
    min_coverage: float | None = _share(
        group=OptionGroup.MODELS, help="Exclude models that made less than this share of a group's possible forecasts."
    )


class ResamplingOptions(Options):
    """Options of a step that draws random numbers."""

    rounds: int = option(
        1000,
        minimum=100,
        maximum=1_000_000,
        group=OptionGroup.TESTS,
        help="The number of resamples in the bootstrap or permutation test.",
    )
    seed: int = option(
        0, minimum=0, group=OptionGroup.TESTS, help="The random seed of the bootstrap or permutation test."
    )


class PairwiseOptions(ResamplingOptions, SkillOptions, MetricQuery, PaperOptions):
    """Compare each pair of models on their shared forecasts, and rank by relative skill."""

    example = (
        "hubeval pairwise --ranking --ci 0.9 --where target_type=Deaths\n"
        "hubeval pairwise --against baseline --test scaled-block"
    )

    ranking: bool = option(False, help="Write one row per model, instead of one per pair.")
    ci: float | None = option(
        None,
        metavar="LEVEL",
        group=OptionGroup.TESTS,
        help="With --ranking: add intervals for skill and rank at this level, such as 0.9, "
        "and mark the models that no other clearly beats.",
    )
    test: TestName = option(
        "wilcoxon",
        group=OptionGroup.TESTS,
        help="The test behind the p-values. Only block and scaled-block allow for errors that are correlated over "
        "time. block asks which model is better in the mean. scaled-block asks which is better in a typical week, "
        "relative to the size of that week's scores.",
    )
    against: str | None = option(
        None,
        metavar="MODEL",
        group=OptionGroup.MODELS,
        help="Compare each model with this one only. Write baseline for the baseline.",
    )
    adjust: Adjustment = option(
        "holm",
        group=OptionGroup.TESTS,
        help="How adj_pval is adjusted for multiple tests. holm limits the chance of any false difference. bh "
        "(Benjamini-Hochberg) limits the false discovery rate.",
    )
    average_over: tuple[str, ...] = option(
        (),
        metavar="COLUMN",
        group=OptionGroup.TESTS,
        help="Average each pair's scores over these columns before testing, such as horizon,location.",
    )
    missing: Literal["drop", "worst", "mean", "baseline"] = option(
        "drop",
        group=OptionGroup.MODELS,
        help="For a forecast that a model did not make: drop it, or impute the worst, mean or baseline score.",
    )
    compare: str = option(
        "model",
        metavar="COLUMN",
        group=OptionGroup.MODELS,
        help="Compare the groups of this column, instead of models.",
    )

    def needed_baseline(self) -> str | None:
        return self.baseline if self.compare == "model" else None

    def check(self) -> None:
        super().check()
        check_grouping((self.compare,), "--compare")
        if self.compare in ("scale", "output_type"):
            raise UsageError(f"--compare {self.compare}: such scores are not comparable. Use --by {self.compare}.")
        check_ci_level(self.ci)
        if self.ci is not None and not self.ranking:
            raise UsageError("--ci gives intervals for the ranking. Add --ranking, or for pairs use --test block.")
        if self.average_over and (self.ranking or self.test == "none"):
            raise UsageError("--average-over changes only p-values, which --ranking and --test none leave out.")
        if self.adjust != PairwiseOptions.adjust and (self.ranking or self.test == "none"):
            raise UsageError("--adjust changes only p-values, which --ranking and --test none leave out.")
        if self.against is not None and self.ranking:
            raise UsageError("--against chooses pairs. Leave out --ranking, or scale the ranking with --baseline.")
        for name in self.average_over:
            if name in (*self.by, self.compare):
                raise UsageError(f"--average-over {name}: it is also in --by or --compare. Leave out one of the two.")
        if self.missing == "baseline" and self.baseline == "none":
            raise UsageError("--missing baseline needs a baseline. Name one with --baseline MODEL.")


class StabilityOptions(SkillOptions, MetricQuery, TableOptions):
    """Show how a ranking changes over time, and how well it predicts later ones.

    rolling gives relative skill in a moving window. persistence compares past and future rankings.
    """

    example = "hubeval stability --window 8 --where target_type=Deaths\nhubeval stability persistence --window 2,4,8,16"

    kind: Literal["rolling", "persistence"] = option(
        "rolling", positional=True, metavar="KIND", help="The table to make."
    )
    window: tuple[int, ...] = _weeks(
        (),
        help="The number of weeks in each ranking. Default: 8 for rolling, and 1,2,4,8,16 for persistence, "
        "or less if there are too few weeks.",
    )
    ahead: int | None = _weeks(None, help="For persistence: the number of weeks ahead to predict. Default: 4.")

    def needed_baseline(self) -> str | None:
        return self.baseline

    def check(self) -> None:
        super().check()
        if self.ahead and self.kind != "persistence":
            raise UsageError("--ahead goes with `stability persistence`.")
        if self.baseline and self.kind == "persistence":
            raise UsageError("--baseline goes with `stability rolling`: ranks do not depend on it.")
        for name in self.by:
            if name in ("model", *DATES):
                raise UsageError(f"--by {name}: stability follows models over the dates, so leave it out of --by.")


class ImportanceOptions(MetricQuery, TableOptions):
    """Show how much an ensemble's score worsens without each of its members.

    The ensemble is made here, from the members that `hubeval ensemble` would take, and is not stored.
    """

    example = "hubeval importance --where target_type=Deaths --scale log"

    method: Literal["median", "mean", "linear-pool"] | None = option(
        None, help="How members are combined. Default: median, but linear-pool for samples and probabilities."
    )
    include: tuple[str, ...] = option(
        (),
        metavar="MODEL",
        help="More members: a model's name, derived for all derived models, or hub for the hub's ensembles and "
        "baseline.",
    )
