"""Options of the steps that score forecasts and summarise the scores."""

import re
from typing import Literal

from hubeval.errors import UsageError, suggest
from hubeval.options.base import option
from hubeval.options.shared import ClusterOptions, PaperOptions, ScoreQuery, SelectOptions, TableOptions, check_grouping
from hubeval.schema.columns import Scale

# As `--joint-across`: the columns that follow from the hub's `compound_taskid_set`.
AS_DECLARED = "auto"


class ScoreOptions(SelectOptions, TableOptions, ClusterOptions):
    """Score every forecast that has an observation, and store the scores.

    Scores that are up to date are not computed again, and later ingests keep them up to date.
    """

    example = "hubeval score --scale natural,log --coverage 80"

    scale: tuple[Scale, ...] = option(("natural",), help="The scales to score on.")
    offset: float = option(1.0, minimum=0, help="The log scale is log(x + offset). Proportions need a small one.")
    coverage: tuple[float, ...] = option(
        (), metavar="PERCENT", minimum=1, maximum=99.99, help="Intervals to give coverage for, besides 50, 90 and 95."
    )
    threshold: float | None = option(
        None, help="Also give the threshold-weighted WIS or CRPS, which score only values above this."
    )
    metric: tuple[str, ...] = option(
        (), metavar="METRIC", help="Further scores for the table of --output, such as those of another package."
    )
    joint_across: tuple[str, ...] = option(
        (),
        metavar="COLUMN",
        help="Treat samples as joint across these columns, for energy and variogram scores. "
        "auto follows the hub's compound_taskid_set.",
    )

    def check(self) -> None:
        super().check()
        for name in self.metric:
            from hubeval.scoring.registry import ON_REQUEST, is_metric, metric_names

            if not is_metric(name):
                known = [*metric_names(), *ON_REQUEST]
                raise UsageError(f"--metric {name}: there is no such score. {suggest(name, known)}")
        if self.offset != 1 and "log" not in self.scale:
            raise UsageError("--offset belongs to the log scale. Add --scale log.")


class SummariseOptions(ScoreQuery, PaperOptions):
    """Summarise scores by any columns. On a terminal, the best models come first."""

    example = "hubeval summarise --by model,horizon --where target_type=Deaths --stat mean,median"

    by: tuple[str, ...] = option(
        (),
        metavar="COLUMN",
        help="The columns to group by; quantile_level and interval_range split each forecast by level. "
        "Default: model,target_type.",
    )
    metric: tuple[str, ...] = option((), metavar="METRIC", help="The scores to summarise. Default: all.")
    stat: tuple[str, ...] = option(
        ("mean",),
        metavar="STAT",
        help="The summary statistics: mean, median, sd, min, max, or a percentile such as q05 or q97.5.",
    )
    baseline: str | None = option(
        None, metavar="MODEL", help="Add relative skill, scaled so that this model has 1; auto uses the hub's baseline."
    )
    correlations: bool = option(False, help="Give the correlations between the metrics' means over the --by groups.")

    def needed_baseline(self) -> str | None:
        return self.baseline

    def check(self) -> None:
        super().check()
        check_grouping(self.by)
        named = ("mean", "median", "sd", "min", "max")
        for stat in self.stat:
            if stat not in named and not re.fullmatch(r"q\d\d(\.\d+)?", stat):
                raise UsageError(f"--stat {stat}: no such statistic. Use {', '.join(named)}, or a quantile as in q05.")
        if self.baseline and self.by and "model" not in self.by:
            raise UsageError("--baseline compares models, so --by must include model.")
        if self.correlations and (self.baseline or self.stat != ("mean",)):
            raise UsageError("--correlations makes a separate table. Leave out --baseline and --stat.")


class CalibrationOptions(SelectOptions, TableOptions):
    """Check calibration: coverage at each level, or a PIT histogram."""

    example = "hubeval calibration coverage --by model\nhubeval calibration pit --bins 10"

    kind: Literal["coverage", "pit"] = option(positional=True, metavar="KIND", help="The table to make.")
    by: tuple[str, ...] = option(("model", "target_type"), metavar="COLUMN", help="The columns to group by.")
    bins: int | None = option(
        None,
        minimum=2,
        maximum=1000,
        help="The number of equal PIT bins. Default: 10 for samples; for quantiles, one between neighbouring levels.",
    )
    randomise: bool = option(False, help="Draw a random PIT value for whole-number samples.")
    seed: int = option(1, minimum=0, help="The seed of --randomise.")

    def check(self) -> None:
        super().check()
        check_grouping(self.by)
        if self.kind == "coverage" and (self.bins or self.randomise):
            raise UsageError("--bins and --randomise go with `calibration pit`.")
