"""A store's evaluation: the plan of each target, as a hub would choose it, and the scores that it ranks."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from pathlib import Path

import polars as pl

from hubeval.errors import UsageError, suggest
from hubeval.evaluation.absent_models import naming_absent_models
from hubeval.evaluation.declared import Declared, read_declared
from hubeval.evaluation.derived_sets import derived_sets
from hubeval.evaluation.hub_shape import HubShape
from hubeval.evaluation.leaderboard import Leaderboard
from hubeval.evaluation.peak_sets import with_peak_sets
from hubeval.evaluation.plan import EvalPlan, Preset, Uncertainty
from hubeval.evaluation.ranking import rank
from hubeval.query.comparable import rankable, require_ratios
from hubeval.query.hub_models import choose_baseline, choose_ensemble, named_baselines
from hubeval.query.offsets import share_offset
from hubeval.query.ranked_scores import RankedScores
from hubeval.query.scores import Scored
from hubeval.query.selection import Selection
from hubeval.schema.eval_sets import EvalSet
from hubeval.schema.findings import Finding
from hubeval.scoring.metric import SHARES
from hubeval.scoring.registry import is_metric, metric_names
from hubeval.scoring.settings import WEIGHTED
from hubeval.store.manifest import models_in
from hubeval.wording.findings import plans


@dataclass(frozen=True)
class Choices:
    """What the user chose. None leaves a choice to hubeval."""

    eval_config: Path | None
    metric: str | None
    baseline: str | None
    ensemble: str | None
    against: str | None
    offset: float | None
    min_share: float | None
    # How many rounds the recent set has.
    recent: int
    uncertainty: Uncertainty


@dataclass(frozen=True)
class ScoredTarget:
    """The plan of one target and output type, with its scores. They are read only when they are ranked."""

    plan: EvalPlan
    # By scale: one row for each forecast that has an observation, and how many of them have each metric.
    scores: dict[str, pl.LazyFrame]
    counts: dict[str, dict[str, int]]

    def load_scores(self, scales: Collection[str]) -> "ScoredTarget":
        """With the scores in memory, to rank on these scales. Of other scales it loads only the score that ranks."""
        unused = [name for name in (*self.plan.metrics, "n_levels") if name != self.plan.metric]
        # A column that is added as one value takes no memory.
        target = pl.lit(self.plan.target).alias("target_type")
        loaded = {}
        for scale, rows in self.scores.items():
            needed = rows if scale in scales else rows.drop(unused, strict=False)
            loaded[scale] = needed.drop("target_type").collect().with_columns(target).lazy()
        return replace(self, scores=loaded)

    def leaderboard(self, eval_set: EvalSet, scale: str) -> Leaderboard | None:
        return rank(self.scores[scale], self.plan, eval_set, scale)

    def leaderboard_beside(self, eval_set: EvalSet, scale: str) -> Leaderboard | None:
        """With only what is shown beside another scale: skills, ranks and verdicts. None if there are none."""
        if scale not in self.scores:
            return None
        uncertainty = self.plan.uncertainty
        if not uncertainty.test_decides:
            uncertainty = replace(uncertainty, test="none")
        plan = replace(self.plan, metrics=[self.plan.metric], uncertainty=uncertainty)
        leaderboard = rank(self.scores[scale], plan, eval_set, scale)
        return leaderboard if leaderboard and leaderboard.is_ranked else None


@dataclass(frozen=True)
class Evaluation:
    """What holds for all the targets. A target's plan and leaderboards are made on request, and not kept."""

    source: RankedScores
    choices: Choices
    declared: Declared
    baseline: str | None
    ensemble: str | None
    # The log scale's offset, for the targets that have one of their own.
    offsets: dict[str, float]
    hub: HubShape
    # What it has chosen or left out so far, for the step to say.
    findings: list[Finding]
    _filters: dict[tuple[str, ...], pl.Expr] = field(default_factory=dict)

    @classmethod
    def of(cls, source: RankedScores, choices: Choices) -> "Evaluation":
        selection = source.selection
        source.check(choices.metric)
        declared = read_declared(choices.eval_config, selection)
        models = sorted(models_in(part for part in selection.parts if part.scoreable) or models_in(selection.parts))
        if choices.against and choices.against not in models:
            raise UsageError(
                f"--against {choices.against}: no such model has scores. {suggest(choices.against, models)}"
            )
        baseline = choose_baseline(selection.store, choices.baseline or declared.first_baseline(models), models)
        ensemble = choose_ensemble(selection.store, choices.ensemble, models)
        offsets, inferred = _offsets(source, choices, declared)
        findings = [*declared.findings, *inferred]
        return cls(source, choices, declared, baseline, ensemble, offsets, HubShape(selection.store), findings)

    @property
    def selection(self) -> Selection:
        return self.source.selection

    @property
    def composed(self) -> list[str]:
        """The targets whose shares are ranked together."""
        return self.source.composed_targets(self.choices.metric)

    def covers(self, target: str) -> bool:
        """False for a target that the file of evaluation sets leaves out."""
        return self.declared.targets is None or target in self.declared.targets

    def scores(self, scales: Sequence[str], output_types: Sequence[str]) -> Scored:
        return self.source.of_forecasts(scales, output_types, self.offsets)

    def composition_scores(self) -> Scored:
        return self.source.of_compositions(self.choices.metric)

    def general_plan(self, target: str, metric: str) -> EvalPlan:
        """What is known of a target's plan before its scores are seen."""
        return EvalPlan(
            Preset.HUB,
            metric,
            unit=[name for name in self.selection.unit if name != "target_type"],
            baseline=self.baseline,
            ensemble=self.ensemble,
            against=self.choices.against,
            derived_models=self.selection.derived_models,
            unlisted=self.selection.unlisted,
            min_share=self.choices.min_share,
            uncertainty=self.choices.uncertainty,
            target=target,
            is_peak=self.hub.is_season_peak(target),
            offset=self.offsets.get(target, self.selection.store.log_offset),
        )

    def scored_target(self, scored: Scored, target: str, output_type: str) -> ScoredTarget | None:
        """None if it has no score to rank by."""
        labels = {"target_type": target}
        if output_type != SHARES:
            labels["output_type"] = output_type
        scores = {scale: scored.only(**labels, scale=scale) for scale in scored.scales}
        columns = scored.rows.collect_schema().names()
        listed = {scale: self.selection.listed(rows) for scale, rows in scores.items()}
        counts, lowest = _counts_and_lowest(listed, [name for name in columns if is_metric(name)])
        in_order = dict.fromkeys([*metric_names(output_type), *lowest.columns])
        metrics = [name for name in in_order if name in lowest.columns and lowest[name].count()]
        metric = self._metric_of(target, metrics, lowest)
        if metric is None:
            return None
        keys = self._key_columns(target, columns)
        fullest_scale = max(counts, key=lambda scale: counts[scale][metric])
        forecasts = scores[fullest_scale].drop_nulls(metric)
        forecasts = forecasts.select(pl.selectors.by_name(*keys, "observed", require_all=False))
        ranked = forecasts.collect()
        sets = naming_absent_models(self._sets_of(target, ranked), self.selection.listed(ranked.lazy()), self.condition)
        plan = replace(
            self.general_plan(target, metric),
            baseline=self._baseline_of(target, ranked["model"].unique().sort().to_list()),
            output_type=output_type,
            metrics=metrics,
            scales=list(counts),
            sets=sets,
            filters={eval_set: self.condition(eval_set) for eval_set in sets},
        )
        return ScoredTarget(plan, {scale: scores[scale].select(*keys, *metrics) for scale in counts}, counts)

    def condition(self, eval_set: EvalSet) -> pl.Expr:
        """Whether a forecast or a score is in the set."""
        if eval_set.where not in self._filters:
            self._filters[eval_set.where] = self.selection.satisfying(eval_set.where)
        return self._filters[eval_set.where]

    def sizes(self, sets: Sequence[EvalSet], rows: pl.LazyFrame) -> list[int]:
        """How many of the rows each set has."""
        if not sets:
            return []
        sums = [self.condition(eval_set).sum() if eval_set.where else pl.len() for eval_set in sets]
        return rows.select(pl.concat_list(sums)).collect().item().to_list()

    def _metric_of(self, target: str, metrics: list[str], lowest: pl.DataFrame) -> str | None:
        """The one that is asked for if the target has it, else the first that ratios can be taken of."""
        weighted = [name for name in WEIGHTED if name in metrics] if self.source.has_threshold else []
        asked = self.choices.metric or next(iter(weighted), None) or self.declared.for_target(target).metric
        if asked in metrics:
            require_ratios(lowest[asked])
        return rankable(lowest, sorted(metrics, key=lambda name: name != asked))

    def _key_columns(self, target: str, columns: list[str]) -> list[str]:
        """Those of the columns that a ranking needs, besides the scores."""
        keys = ["model", "target_type", "forecast_date", *self.selection.unit, "n_levels"]
        for eval_set in self.declared.for_target(target).sets or ():
            keys += self.condition(eval_set).meta.root_names()
        return [name for name in dict.fromkeys(keys) if name in columns and not is_metric(name)]

    def _sets_of(self, target: str, forecasts: pl.DataFrame) -> list[EvalSet]:
        sets = self.declared.for_target(target).sets
        if sets is None:
            sets = derived_sets(self.selection, self.hub, forecasts, self.choices.recent)
            sets = with_peak_sets(self.selection, target, forecasts, sets)
        return list(compress(sets, self.sizes(sets, forecasts.lazy())))

    def _baseline_of(self, target: str, models: list[str]) -> str | None:
        """A hub may have a second baseline for a target that its main one does not forecast."""
        if self.choices.baseline not in (None, "auto"):
            return self.baseline
        declared = self.declared.for_target(target).baseline
        if declared in models:
            return declared
        if self.baseline and self.baseline not in models:
            team_models = [model for model in models if _team(model) == _team(self.baseline)]
            baselines = named_baselines(self.selection.store, team_models)
            if len(baselines) == 1:
                self.findings.append(plans.baseline_of_target(target, baselines[0]))
                return baselines[0]
        return self.baseline


def _team(model: str) -> str:
    return model.rpartition("-")[0]


def _counts_and_lowest(
    scores: dict[str, pl.LazyFrame], metrics: list[str]
) -> tuple[dict[str, dict[str, int]], pl.DataFrame]:
    """For each scale that has rows, how many have each metric. And each metric's lowest score on each scale, which
    tells whether it has any, and whether any is negative."""
    figures = pl.len(), pl.struct(pl.col(metrics).count()).alias("counts"), pl.col(metrics).min()
    by_scale = pl.concat(rows.select(figures).collect() for rows in scores.values())
    counts = {scale: row["counts"] for scale, row in zip(scores, by_scale.to_dicts(), strict=True) if row["len"]}
    return counts, by_scale.select(metrics)


def _offsets(source: RankedScores, choices: Choices, declared: Declared) -> tuple[dict[str, float], list[Finding]]:
    """The offset that is given, else the one that is declared, else a small one for a share."""
    store = source.selection.store
    offsets = {}
    findings = []
    for target in sorted({part.target_type for part in source.selection.parts}):
        given = declared.for_target(target).offset if choices.offset is None else choices.offset
        if given is not None:
            offsets[target] = given
        elif inferred := share_offset(store, target):
            offsets[target] = inferred
            if source.may_use_log and target not in store.about.compositions:
                findings.append(plans.offset_of_share(target, inferred))
    return offsets, findings
