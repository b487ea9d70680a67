"""From a store to the scores that leaderboards are made of: a contest for each target and output type."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np
import polars as pl

from hubeval.errors import UsageError, some, suggest
from hubeval.evaluation.declared import Declared, read_declared
from hubeval.evaluation.derived_sets import HubShape, derived_sets
from hubeval.notices import note
from hubeval.options.ranking import RankingOptions
from hubeval.plots.standings import rankable
from hubeval.query.baseline import choose_baseline, choose_ensemble, named_baselines
from hubeval.query.group_scores import compositions
from hubeval.query.scores import Scored, select_scores
from hubeval.query.selection import Selection
from hubeval.query.sets import select
from hubeval.query.tournaments import require_ratios
from hubeval.schema.eval_sets import EvalSet
from hubeval.schema.targets import kind_by_name
from hubeval.scoring.metric import SHARES
from hubeval.scoring.registry import is_metric, metric_names
from hubeval.scoring.settings import WEIGHTED
from hubeval.store.store import Store
from hubeval.store.tables import scan_forecasts


@dataclass(frozen=True)
class Contest:
    target: str
    # SHARES, where the members of a composition are scored together.
    output_type: str
    # The score that ranks, and all that there are.
    metric: str
    metrics: list[str]
    # By scale: one row a forecast that has an observation, and how many of them have each metric.
    scores: dict[str, pl.LazyFrame]
    counts: dict[str, dict[str, int]]
    offset: float
    baseline: str | None
    # Those that have scores. The first is the main one.
    sets: list[EvalSet]

    def held(self, scales: Collection[str]) -> "Contest":
        """With the scores in memory, to rank on these scales. Of the others it keeps the one score that ranks."""
        unused = [name for name in (*self.metrics, "n_levels") if name != self.metric]
        scores = {s: rows if s in scales else rows.drop(unused, strict=False) for s, rows in self.scores.items()}
        # A column that is added as one value takes no memory.
        label = pl.lit(self.target).alias("target_type")
        found = {scale: rows.drop("target_type").collect().with_columns(label) for scale, rows in scores.items()}
        return replace(self, scores={scale: rows.lazy() for scale, rows in found.items()})


@dataclass(frozen=True)
class Judging:
    """What all the contests of a leaderboard or a report share."""

    selection: Selection
    options: RankingOptions
    declared: Declared
    baseline: str | None
    ensemble: str | None
    # The log scale's offset, for the targets that have one of their own.
    offsets: dict[str, float]
    hub: HubShape
    _filters: dict[EvalSet, pl.Expr] = field(default_factory=dict)

    @classmethod
    def of(cls, store: Store, options: RankingOptions) -> "Judging":
        selection = select(store, options)
        _check(selection, options)
        declared = read_declared(options.eval_config, selection)
        models = sorted({model for part in selection.parts if part.scoreable for model in part.models})
        if options.against and options.against not in models:
            raise UsageError(
                f"--against {options.against}: no such model has scores. {suggest(options.against, models)}"
            )
        named = (each.baseline for each in (declared.targets or {}).values() if each.baseline in models)
        baseline = choose_baseline(store, options.baseline or next(named, None), models)
        ensemble = choose_ensemble(store, options.ensemble, models)
        return cls(
            selection,
            options,
            declared,
            baseline,
            ensemble,
            dict(_offsets(selection, options, declared)),
            HubShape(store),
        )

    def within(self, eval_set: EvalSet, rows: pl.LazyFrame) -> pl.LazyFrame:
        return rows.filter(self.holds(eval_set)) if eval_set.where else rows

    def sizes(self, sets: Sequence[EvalSet], rows: pl.LazyFrame) -> list[int]:
        sums = [self.holds(each).sum() if each.where else pl.len() for each in sets]
        return rows.select(pl.concat_list(sums)).collect().item().to_list() if sums else []

    def holds(self, eval_set: EvalSet) -> pl.Expr:
        """Whether a forecast or a score is in the set."""
        if eval_set not in self._filters:
            self._filters[eval_set] = self.selection.satisfying(eval_set.where)
        return self._filters[eval_set]

    def covers(self, target: str) -> bool:
        return self.declared.targets is None or target in self.declared.targets

    @property
    def composed(self) -> list[str]:
        """The targets whose shares are ranked together, as they are unless the options ask for single shares."""
        options = self.options
        single = options.as_ or options.metric not in (None, *metric_names(SHARES)) or options.named("output_type")
        if single or self.selection.score_conditions or (options.scale and "natural" not in options.scale):
            return []
        return sorted({part.target_type for part in compositions(self.selection) if part.scoreable})

    def scores(self, scales: Sequence[str], output_types: Sequence[str]) -> Scored:
        """Of single forecasts, with every metric. Naming one keeps samples from being scored jointly."""
        narrow = [] if self.options.as_ else [f"output_type={','.join(output_types)}"]
        options = replace(self.options, scale=tuple(scales), where=(*self.options.where, *narrow))  # type: ignore[arg-type]
        metrics = metric_names(self.options.as_ or output_types[0])[:1]
        return select_scores(self.selection.store, options, metrics=metrics, every_type=True, offsets=self.offsets)

    def composition_scores(self) -> Scored:
        options = replace(self.options, scale=("natural",), offset=None)
        return select_scores(self.selection.store, options, metrics=[options.metric or metric_names(SHARES)[0]])

    def contest(self, scored: Scored, target: str, output_type: str) -> Contest | None:
        """None if there is no score to rank by."""
        have, choices = scored.rows.collect_schema(), self.declared.for_target(target)
        keys = ["model", "target_type", "forecast_date", *self.selection.unit, "n_levels"]
        keys += [name for each in choices.sets or () for name in self.holds(each).meta.root_names()]
        stored = list(filter(is_metric, have))
        keys = [name for name in dict.fromkeys(keys) if name in have and name not in stored]
        own = {"target_type": target} | ({} if output_type == SHARES else {"output_type": output_type})
        scores = {scale: scored.only(**own, scale=scale) for scale in scored.scales}
        # The least score tells whether there is any, and whether any is negative.
        figures = pl.len(), pl.struct(pl.col(stored).count()).alias("counts"), pl.col(stored).min()
        least = pl.concat(rows.select(figures).collect() for rows in scores.values())
        counts = {scale: row["counts"] for scale, row in zip(scores, least.to_dicts(), strict=True) if row["len"]}
        names = dict.fromkeys([*metric_names(output_type), *stored])
        metrics = [name for name in names if name in stored and least[name].count()]
        weighted = (name for name in WEIGHTED if name in metrics and self.options.threshold is not None)
        if (asked := self.options.metric or next(weighted, None) or choices.metric) in metrics:
            require_ratios(least[asked])
        if not (metric := rankable(least, sorted(metrics, key=lambda name: name != asked))):
            return None
        fullest = scores[max(counts, key=lambda scale: counts[scale][metric])].drop_nulls(metric)
        ranked = fullest.select(pl.selectors.by_name(*keys, "observed", require_all=False)).collect()
        sets = self._sets_with(ranked, choices.sets)
        offset = self.offsets.get(target, self.selection.store.log_offset)
        baseline = self._baseline_of(target, ranked["model"].unique().sort().to_list())
        scores = {scale: scores[scale].select(*keys, *metrics) for scale in counts}
        return Contest(target, output_type, metric, metrics, scores, counts, offset, baseline, sets)

    def _sets_with(self, scores: pl.DataFrame, declared: list[EvalSet] | None) -> list[EvalSet]:
        sets = derived_sets(self.selection, self.hub, scores, self.options.recent) if declared is None else declared
        return list(compress(sets, self.sizes(sets, scores.lazy())))

    def _baseline_of(self, target: str, models: list[str]) -> str | None:
        """A hub may have a second baseline for a target that its main one does not forecast."""
        if self.options.baseline not in (None, "auto"):
            return self.baseline
        if (declared := self.declared.for_target(target).baseline) in models:
            return declared
        if self.baseline and self.baseline not in models:
            team = self.baseline.rpartition("-")[0]
            found = named_baselines(self.selection.store, [m for m in models if m.rpartition("-")[0] == team])
            if len(found) == 1:
                note(f"The baseline of {target} is {found[0]}. To choose another: --baseline MODEL.")
                return found[0]
        return self.baseline


def _check(selection: Selection, options: RankingOptions) -> None:
    if wrong := [each for each in selection.score_conditions if each.column != "scale"]:
        raise UsageError(f"--where {wrong[0]}: a leaderboard cannot choose forecasts by their scores. Leave it out.")
    kinds = [options.as_] if options.as_ else selection.output_types
    offered = metric_names(
        *kinds, *[SHARES] * bool(compositions(selection) and not options.as_), extra=[options.metric]
    )
    if options.metric and options.metric not in offered:
        raise UsageError(
            f"--metric {options.metric} is not a score for {some(kinds, 8)} forecasts. Use {some(offered)}."
        )


def _offsets(selection: Selection, options: RankingOptions, declared: Declared) -> Iterator[tuple[str, float]]:
    """log(x + 1) of a proportion is nearly x itself. What 1 is to a count of 100 is taken for a share instead."""
    store = selection.store
    for target in sorted({part.target_type for part in selection.parts}):
        if (given := declared.for_target(target).offset if options.offset is None else options.offset) is not None:
            yield target, given
        elif store.log_offset == 1 and (median := _typical_share(store, target)):
            offset = 10.0 ** round(math.log10(median / 100))
            if options.may_use_log() and target not in store.about.compositions:
                note(f"{target} is a share, so its log scale is log(x + {offset:g}). To choose: --offset.")
            yield target, offset


def _typical_share(store: Store, target: str) -> float | None:
    """The median of its positive observations, whatever is selected; None if it is no share."""
    parts = [part for source in store.ingested for part in source.parts if part.target_type == target]
    parts = [part for part in parts if part.scoreable and part.output_type not in ("pmf", "cdf", "binary")]
    kind = store.about.target(target).kind
    if not parts or kind not in (None, "share"):
        return None
    observed = scan_forecasts(store, parts).select("location", "target_end_date", "observed").unique().collect()
    values = observed.filter(pl.col("observed") > 0)["observed"].to_numpy()
    is_share = (kind or kind_by_name(target)) == "share" or (values.max(initial=0) <= 1 and (values < 1).any())
    return float(np.median(values)) if is_share and len(values) else None
