"""The metrics that are computed only because an option asks for them."""

from collections.abc import Sequence

from hubeval.errors import UsageError, some
from hubeval.notices import say
from hubeval.options.shared import ScoreQuery
from hubeval.schema.findings import Finding
from hubeval.scoring.registry import ON_REQUEST, metric_names
from hubeval.scoring.settings import WEIGHTED
from hubeval.store.store import Store
from hubeval.wording.findings import query as findings


def on_request(store: Store, options: ScoreQuery, named: Sequence[str] = ()) -> tuple[tuple[str, ...], float | None]:
    """Their names, and the threshold of those that take one. `named` are asked for besides the options' own."""
    threshold = store.manifest.scoring.get("threshold") if options.threshold is None else options.threshold
    asked = [name for name in (*named, *options.named_metrics()) if name in ON_REQUEST]
    for name in dict.fromkeys(asked):
        if not ON_REQUEST[name].needs_threshold:
            continue
        if threshold is None:
            raise UsageError(f"{name} needs a threshold. Add --threshold, or give one to `hubeval score`.")
        if options.threshold is None and name in options.named_metrics():
            say(findings.stored_threshold_used(name, threshold))
    if threshold is not None:
        asked = [*WEIGHTED, *asked]
    return tuple(dict.fromkeys(asked)), threshold


def weighted_main(options: ScoreQuery, output_types: Sequence[str]) -> list[str]:
    """`--threshold` without `--metric` asks for the threshold-weighted main scores."""
    if options.threshold is None or options.named_metrics():
        return []
    weighted = [name for name in metric_names(*output_types, extra=WEIGHTED) if name in WEIGHTED]
    if not weighted:
        raise UsageError(
            f"--threshold weights the WIS and the CRPS, which do not score {some(output_types)} forecasts."
        )
    return weighted


def threshold_finding(store: Store, options: ScoreQuery, metrics: Sequence[str]) -> Finding | None:
    """For the reader of a plot or a leaderboard of these metrics. None if no metric takes a threshold."""
    if not any(ON_REQUEST[name].needs_threshold for name in metrics if name in ON_REQUEST):
        return None
    _, threshold = on_request(store, options)
    return None if threshold is None else findings.score_threshold(threshold)
