"""Scores in the store: which are up to date, and computing those that are not. Imports polars only to compute."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from hubeval.notices import count, warn
from hubeval.parallel.workers import map_partitions
from hubeval.schema.columns import DISTRIBUTION_TYPES
from hubeval.scoring.settings import GAPS, WEIGHTED, Settings, code_digests
from hubeval.store.folder import Folder, partition
from hubeval.store.manifest import Part, Scores, fingerprint
from hubeval.store.store import Store

if TYPE_CHECKING:
    import polars as pl

Task = tuple[Part, Settings]


def settings_for(store: Store, part: Part, scale: str) -> Settings:
    """The settings that the last `score` asked for."""
    asked = store.manifest.scoring
    threshold = asked.get("threshold") if part.output_type in DISTRIBUTION_TYPES else None
    return Settings(
        scale=scale,
        offset=store.log_offset if scale == "log" else 1.0,
        coverage=tuple(asked.get("coverage", ())) if part.output_type in DISTRIBUTION_TYPES else (),
        whole=part.output_type == "sample" and store.is_whole("sample", part.target_type),
        extra=() if threshold is None else WEIGHTED,
        threshold=threshold,
    )


def tasks_for(store: Store, parts: Iterable[Part], scales: Sequence[str]) -> list[Task]:
    tasks = [(part, settings_for(store, part, scale)) for part in parts if part.scoreable for scale in scales]
    return [(part, settings) for part, settings in tasks if settings.applies_to(part.output_type)]


def is_stored(task: Task) -> bool:
    part, settings = task
    return settings.scale in part.scores and part.scores[settings.scale].key == _key(task)


def due_among(store: Store, tasks: Sequence[Task]) -> list[Task]:
    """The tasks whose scores are missing, stale or damaged."""
    store.forget_damaged_scores([part.scores[s.scale].file for part, s in filter(is_stored, tasks)])
    return [task for task in tasks if not is_stored(task)]


def update_scores(store: Store, tasks: Sequence[Task], scheduler: str | None = None) -> list[Task]:
    """Compute and stage the scores that are missing or stale, and return those tasks. The store must be writable."""
    due = [task for task in tasks if not is_stored(task)]
    outcomes = map_partitions(partial(_stage_scores, store.folder), due, "Scoring", scheduler)
    for (part, settings), scores in zip(due, outcomes, strict=True):
        part.scores[settings.scale] = scores
    return due


def update_declared_scores(store: Store, scheduler: str | None = None) -> None:
    """Keep up to date the scales that the last `score` asked for."""
    update_scores(store, tasks_for(store, store.parts, store.manifest.scoring.get("scale", [])), scheduler)


def compute_scores(folder: Folder, task: Task) -> tuple["pl.DataFrame", Counter[str]]:
    from hubeval.scoring.score import score_forecasts
    from hubeval.store.tables import read_part

    return score_forecasts(read_part(folder, task[0]), task[1])


def _stage_scores(folder: Folder, task: Task) -> Scores:
    from hubeval.store.tables import PARTITION, stage_table

    part, settings = task
    scores, gaps = compute_scores(folder, task)
    place = partition("scores", output_type=part.output_type, target_type=part.target_type, scale=settings.scale)
    return Scores(stage_table(folder, scores.drop(*PARTITION, "scale"), place), _key(task), dict(+gaps))


def _key(task: Task) -> str:
    return fingerprint([code_digests(), vars(task[1])])


def warn_of_gaps(gaps: Iterable[tuple[str, dict[str, int]]]) -> None:
    """`gaps` pairs a scale with the number of forecasts that lack scores on it, by reason."""
    totals: dict[str, Counter[str]] = {}
    for scale, counts in gaps:
        totals.setdefault(scale, Counter()).update(counts)
    # A gap that has nothing to do with the scale is told once.
    for reason, message in GAPS.items():
        found = {scale: counts[reason] for scale, counts in totals.items() if counts[reason]}
        for scale in found if "{scale}" in message else sorted(found, key=found.__getitem__)[-1:]:
            warn(message.format(forecasts=count(found[scale], "forecast"), scale=scale))
