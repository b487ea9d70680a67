"""The metrics that are computed only because an option asks for them."""

from collections.abc import Sequence

from hubeval.errors import UsageError, some
from hubeval.notices import note
from hubeval.options.shared import ScoreQuery
from hubeval.scoring.registry import ON_REQUEST, metric_names
from hubeval.scoring.settings import WEIGHTED
from hubeval.store.store import Store


def on_request(store: Store, options: ScoreQuery, named: Sequence[str] = ()) -> tuple[tuple[str, ...], float | None]:
    """Their names, and the threshold of those that take one. `named` are asked for besides the options' own."""
    threshold = store.manifest.scoring.get("threshold") if options.threshold is None else options.threshold
    asked = [name for name in (*named, *options.named_metrics()) if name in ON_REQUEST]
    for name in (name for name in dict.fromkeys(asked) if ON_REQUEST[name].needs_threshold):
        if threshold is None:
            raise UsageError(f"{name} needs a threshold. Add --threshold, or give one to `hubeval score`.")
        if options.threshold is None and name in options.named_metrics():
            note(f"The threshold of {name} is {threshold:g}, as last scored.")
    return tuple(dict.fromkeys([*WEIGHTED * (threshold is not None), *asked])), threshold


def weighted_main(options: ScoreQuery, output_types: Sequence[str]) -> list[str]:
    """`--threshold` without `--metric` asks for the threshold-weighted main scores."""
    if options.threshold is None or options.named_metrics():
        return []
    if not (found := [name for name in metric_names(*output_types, extra=WEIGHTED) if name in WEIGHTED]):
        raise UsageError(
            f"--threshold weights the WIS and the CRPS, which do not score {some(output_types)} forecasts."
        )
    return found


def threshold_note(store: Store, options: ScoreQuery, metrics: Sequence[str]) -> str:
    """For the reader of a picture or a leaderboard of these metrics."""
    weighted = any(ON_REQUEST[name].needs_threshold for name in metrics if name in ON_REQUEST)
    return f"The score's threshold is {on_request(store, options)[1]:g}." if weighted else ""
