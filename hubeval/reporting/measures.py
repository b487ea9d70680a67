"""Which scores the page shows of a target, and which columns of a leaderboard."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from hubeval.compare.pairwise import skill_names
from hubeval.evaluation.calibration import width_of
from hubeval.evaluation.comparisons import with_bounds
from hubeval.evaluation.evaluation import ScoredTarget
from hubeval.reporting.bands import is_usual
from hubeval.reporting.packing import Packable
from hubeval.reporting.precision import RATIO, SCORE, Precision
from hubeval.schema.columns import DISTRIBUTION_TYPES, PARTS, coverage_name, coverage_percent


@dataclass(frozen=True)
class Measures:
    # The score that ranks, those that get a column beside it, and those that add up to it.
    metric: str
    headline: list[str]
    components: list[str]

    @classmethod
    def of(cls, target: ScoredTarget) -> "Measures":
        plan = target.plan
        components = [name for name in PARTS if name in plan.metrics and name != plan.metric]
        if plan.output_type not in DISTRIBUTION_TYPES:
            return cls(plan.metric, [name for name in plan.metrics if name not in (plan.metric, "ape")], [])
        counts = target.counts[plan.scales[0]]
        widest = 95 if is_usual(counts.get(coverage_name(95), 0), counts.get(coverage_name(90), 0)) else 90
        wanted = ("ae_median", coverage_name(50), coverage_name(widest), "bias")
        return cls(plan.metric, [name for name in wanted if name in plan.metrics and name != plan.metric], components)

    @property
    def means(self) -> list[str]:
        return [self.metric, *self.headline]

    @property
    def with_components(self) -> list[str]:
        return [*self.means, *self.components]

    def packable(self, table: pl.DataFrame, ratio: Precision = RATIO, score: Precision = SCORE) -> Packable:
        scores = [name for name in self.means if name != "bias" and not coverage_percent(name)]
        return Packable(table, ratio, dict.fromkeys(scores, score))

    def shown(self, leaderboard: pl.DataFrame, labels: Sequence[str] = ()) -> pl.DataFrame:
        """The columns that the page reads. `width` judges the prediction intervals, and the components are shares."""
        skills = (*skill_names(self.metric), "beside_skill", "ensemble_skill", "against_skill")
        names = [*labels, "model", "status", "rank", "would_rank", "rank_lower", "rank_upper", "n", "share"]
        names += [name for skill in skills for name in with_bounds(skill)]
        names += ["verdict_baseline", "verdict_ensemble", "verdict_against", "beside_verdict"]
        names += ["rounds_won", "rounds_compared", "standardised_rank", *self.means]
        table = leaderboard.select(name for name in names if name in leaderboard.columns)
        components = leaderboard.select(name for name in self.components if name in leaderboard.columns)
        if components.width:
            table = table.hstack(components.select(pl.all() / pl.sum_horizontal(pl.all())))
        return table.with_columns(self._widths(leaderboard))

    def _widths(self, leaderboard: pl.DataFrame) -> pl.Series:
        percents = [round(percent) for name in self.means if (percent := coverage_percent(name))]
        widths = []
        for n, *shares in leaderboard.select("n", *map(coverage_name, percents)).rows():
            held = {percent: share for percent, share in zip(percents, shares, strict=True) if share is not None}
            width = width_of(held, n) if held else None
            widths.append(width.value if width else None)
        return pl.Series("width", widths, pl.String)
