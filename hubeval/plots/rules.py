"""How `leaderboard` would rank a store, which pictures follow. The step works it out and hands it over."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from hubeval.query.scores import Scored
from hubeval.schema.eval_sets import EvalSet


@dataclass(frozen=True)
class TargetTerms:
    # Its evaluation sets that have scores. The first is the main one.
    sets: Sequence[EvalSet]
    baseline: str | None


@dataclass(frozen=True)
class PlotRules:
    baseline: str | None
    ensemble: str | None
    # The log scale's offset for each target that has its own, and the targets whose shares are ranked together.
    offsets: Mapping[str, float] = field(default_factory=dict)
    composed: Sequence[str] = ()
    # From some scores, a target and its output type. None if they cannot be ranked.
    terms: Callable[[Scored, str, str], TargetTerms | None] = lambda *_: None
