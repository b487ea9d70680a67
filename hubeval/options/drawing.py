"""Options of the steps that draw."""

from datetime import date
from pathlib import Path

from hubeval.errors import UsageError, some
from hubeval.options.base import OptionGroup, describe, option
from hubeval.options.choices import PLOT_KINDS
from hubeval.options.compare import ResamplingOptions, SkillOptions, TestName, check_ci_level, check_ratio_metric
from hubeval.options.shared import ScoreQuery, check_grouping

PLOT_FORMATS = (".png", ".svg", ".pdf", ".html", ".json")


class DrawingOptions(ResamplingOptions, SkillOptions, ScoreQuery):
    """Options of a step that draws relative skill and its intervals."""

    ci: float = option(
        0.9, metavar="LEVEL", group=OptionGroup.TESTS, help="The level of the intervals for relative skill."
    )

    def check(self) -> None:
        super().check()
        check_ci_level(self.ci)


class PlotOptions(DrawingOptions):
    """Draw forecasts, scores, calibration or comparisons, as PNG, SVG, PDF or interactive HTML.

    Each target has its own facet, with the models that forecast regularly. The caption says what was excluded.
    """

    example = (
        "hubeval plot ranking -o ranking.png\n"
        "hubeval plot heatmap --by horizon --relative --where target_type=Deaths -o heatmap.svg\n"
        "hubeval plot forecasts --horizon 2 --where location=DE,FR -o forecasts.html"
    )

    kind: str = option(positional=True, metavar="KIND", choices=PLOT_KINDS, help="What to draw.")
    output: Path | None = option(
        None,
        metavar="FILE",
        short="-o",
        help="A .png, .svg, .pdf or .html file, or .json for the Vega-Lite chart. Default: KIND.png.",
    )
    title: str | None = option(
        None, metavar="TEXT", group=OptionGroup.APPEARANCE, help="The title, or '' for none. Default: what is drawn."
    )
    caption: str | None = option(
        None,
        metavar="TEXT",
        group=OptionGroup.APPEARANCE,
        help="The caption, or '' for none. Default: how to read the plot, and what was excluded.",
    )
    width: int | None = option(
        None,
        metavar="PIXELS",
        minimum=300,
        maximum=5000,
        group=OptionGroup.APPEARANCE,
        help="The width. A PNG has twice as many pixels. Default: 800.",
    )
    height: int | None = option(
        None,
        metavar="PIXELS",
        minimum=200,
        maximum=20_000,
        group=OptionGroup.APPEARANCE,
        help="The height. Default: what the facets need.",
    )
    eval_set: str | None = option(
        None,
        metavar="NAME",
        help="Draw the leaderboard's numbers for this evaluation set. main is each target's main set.",
    )
    eval_config: Path | None = option(
        None,
        metavar="FILE",
        group=OptionGroup.EVAL_SETS,
        help="The file that declares the evaluation sets, as for leaderboard.",
    )
    ensemble: str | None = option(
        None,
        metavar="MODEL",
        group=OptionGroup.MODELS,
        help="The ensemble that is always drawn, or none. Default: the hub's own.",
    )
    facet: tuple[str, ...] = option((), metavar="COLUMN", help="Also draw a facet for each value of these columns.")
    metric: tuple[str, ...] = option(
        (),
        metavar="METRIC",
        help="The score to draw. The kinds scores and correlations take several. Default: the main scores.",
    )
    top: int | None = option(
        None,
        minimum=1,
        group=OptionGroup.MODELS,
        help="The most models to draw in a facet. Default: those that forecast regularly, as many as fit.",
    )
    panels: int | None = option(
        None,
        minimum=1,
        group=OptionGroup.APPEARANCE,
        help="The most facets to draw. Default: 12, or 6 where each has several charts.",
    )
    by: str | None = option(
        None,
        metavar="COLUMN",
        group=OptionGroup.PLOT_KINDS,
        help="heatmap: the column to draw models against (default: location). "
        "boxplot: model or horizon, to have boxes for each (default: model).",
    )
    relative: bool = option(
        False,
        group=OptionGroup.PLOT_KINDS,
        help="heatmap, horizon, time: draw relative skill instead of the mean score.",
    )
    shares: bool = option(
        False, group=OptionGroup.PLOT_KINDS, help="components: draw each component's share of the score."
    )
    dates: tuple[date, ...] = option(
        (),
        group=OptionGroup.PLOT_KINDS,
        help="forecasts: the forecast dates to draw. Default: as many as do not overlap.",
    )
    horizon: int | None = option(
        None, group=OptionGroup.PLOT_KINDS, help="forecasts: draw this horizon of every round, as one band."
    )
    bins: int = option(
        10, minimum=2, maximum=1000, group=OptionGroup.PLOT_KINDS, help="pit, reliability: the number of equal bins."
    )
    pvalues: bool = option(
        False, group=OptionGroup.PLOT_KINDS, help="pairwise: draw adjusted p-values instead of ratios."
    )
    test: TestName = option("wilcoxon", group=OptionGroup.PLOT_KINDS, help="pairwise: the test behind the p-values.")

    @property
    def follows_leaderboard(self) -> bool:
        return bool(self.eval_set or self.eval_config or PLOT_KINDS[self.kind].leaders)

    def needed_baseline(self) -> str | None:
        return self.baseline if self.relative or PLOT_KINDS[self.kind].ratios else None

    @property
    def path(self) -> Path:
        return self.output or Path(f"{self.kind}.png")

    def check(self) -> None:
        super().check()
        check_grouping(self.facet, "--facet")
        check_grouping((self.by,) if self.by else ())
        if self.output and self.output.suffix.lower() not in PLOT_FORMATS:
            raise UsageError(f"--output {self.output}: the name must end in {some(PLOT_FORMATS[:-1])} or .json.")
        kind = PLOT_KINDS[self.kind]
        for spec in describe(PlotOptions):
            takers = [name for name, other in PLOT_KINDS.items() if spec.name in other.takes]
            if takers and self.kind not in takers and getattr(self, spec.name) != spec.default:
                raise UsageError(f"{spec.flag} does nothing in plot {self.kind}. It goes with {some(takers, 20)}.")
        if self.threshold is not None and "metric" not in kind.takes:
            raise UsageError(f"--threshold does nothing in plot {self.kind}, which draws no weighted score.")
        if len(self.metric) > 1 and not kind.several_metrics:
            raise UsageError(f"plot {self.kind} draws one metric. Choose one, or see several with `plot scores`.")
        if self.metric and (self.relative or kind.ratios):
            check_ratio_metric(self.metric[0])
        if self.pvalues and self.test == "none":
            raise UsageError("--pvalues needs a test. Leave out --test none.")
        if self.test != PlotOptions.test and not self.pvalues:
            raise UsageError("--test changes only p-values. Add --pvalues to draw them.")
        if "model" in self.facet and not kind.model_panels:
            raise UsageError(f"--facet model: plot {self.kind} shows models side by side. Choose some with --where.")
