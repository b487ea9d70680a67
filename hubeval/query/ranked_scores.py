"""The scores that an evaluation ranks. It asks for them by scale and output type, and needs no options."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from hubeval.errors import UsageError, some
from hubeval.options.ranking import RankingOptions
from hubeval.query.composition_scores import compositions
from hubeval.query.on_request import threshold_finding
from hubeval.query.scores import Scored, select_scores
from hubeval.query.selection import Selection
from hubeval.schema.findings import Finding
from hubeval.scoring.metric import SHARES
from hubeval.scoring.registry import metric_names


@dataclass(frozen=True)
class RankedScores:
    selection: Selection
    options: RankingOptions

    @property
    def converted_to(self) -> str | None:
        """The output type that all forecasts are turned into, if any."""
        return self.options.as_

    @property
    def chooses_output_type(self) -> bool:
        return bool(self.options.as_ or self.options.named("output_type"))

    @property
    def has_threshold(self) -> bool:
        return self.options.threshold is not None

    @property
    def may_use_log(self) -> bool:
        return self.options.may_use_log()

    def check(self, metric: str | None) -> None:
        """Refuse a selection that cannot be ranked, or not by this metric."""
        by_score = [condition for condition in self.selection.score_conditions if condition.column != "scale"]
        if by_score:
            raise UsageError(
                f"--where {by_score[0]}: a leaderboard cannot choose forecasts by their scores. Leave it out."
            )
        output_types = [self.converted_to] if self.converted_to else self.selection.output_types
        shares = [SHARES] if compositions(self.selection) and not self.converted_to else []
        offered = metric_names(*output_types, *shares, extra=[metric])
        if metric and metric not in offered:
            raise UsageError(
                f"--metric {metric} is not a score for {some(output_types, 8)} forecasts. Use {some(offered)}."
            )

    def composed_targets(self, metric: str | None) -> list[str]:
        """Those whose shares are ranked together, as they are unless the options ask for single shares."""
        if self.chooses_output_type or self.selection.score_conditions:
            return []
        if metric is not None and metric not in metric_names(SHARES):
            return []
        if self.options.scale and "natural" not in self.options.scale:
            return []
        return sorted({part.target_type for part in compositions(self.selection) if part.scoreable})

    def of_forecasts(self, scales: Sequence[str], output_types: Sequence[str], offsets: Mapping[str, float]) -> Scored:
        """Every score of each single forecast."""
        where = self.options.where
        if not self.converted_to:
            where = (*where, f"output_type={','.join(output_types)}")
        options = replace(self.options, scale=tuple(scales), where=where)  # type: ignore[arg-type]
        # Naming a metric keeps samples from being scored jointly.
        main_metric = metric_names(self.converted_to or output_types[0])[0]
        return select_scores(self.selection.store, options, metrics=[main_metric], every_type=True, offsets=offsets)

    def of_compositions(self, metric: str | None) -> Scored:
        options = replace(self.options, scale=("natural",), offset=None)
        return select_scores(self.selection.store, options, metrics=[metric or metric_names(SHARES)[0]])

    def about_threshold(self, metric: str) -> list[Finding]:
        finding = threshold_finding(self.selection.store, self.options, [metric])
        return [finding] if finding else []
