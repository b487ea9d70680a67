"""Scores in the store: which are up to date, and computing those that are not. Imports polars only to compute."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from hubeval.notices import say
from hubeval.parallel.workers import map_partitions
from hubeval.schema.columns import DISTRIBUTION_TYPES
from hubeval.scoring.code_version import code_digest, text_digest
from hubeval.scoring.settings import WEIGHTED, Settings
from hubeval.store.folder import Folder, partition
from hubeval.store.manifest import Part, Scores, fingerprint
from hubeval.store.store import Store
from hubeval.wording.findings import scoring as findings

if TYPE_CHECKING:
    import polars as pl

# A file of forecasts, and the settings to score it with.
Task = tuple[Part, Settings]

# The finding for each reason why forecasts lack scores. The store counts them under these keys.
_GAPS_OF_A_SCALE = {
    "negative": findings.no_score_for_negative,
    "zero": findings.no_score_for_zero,
    "population": findings.no_score_without_population,
}
_GAPS_OF_ALL_SCALES = {
    "unpaired": findings.wis_not_decomposed,
    "unlisted": findings.observed_category_unlisted,
    "infinite": findings.infinite_log_score,
    "incomplete": findings.no_joint_score,
    "partial": findings.no_score_for_partial_composition,
}


def settings_for(store: Store, part: Part, scale: str) -> Settings:
    """The settings that the last `score` asked for."""
    declared = store.manifest.scoring
    is_distribution = part.output_type in DISTRIBUTION_TYPES
    threshold = declared.get("threshold") if is_distribution else None
    return Settings(
        scale=scale,
        offset=store.log_offset if scale == "log" else 1.0,
        coverage=tuple(declared.get("coverage", ())) if is_distribution else (),
        whole=part.output_type == "sample" and store.is_whole("sample", part.target_type),
        extra=() if threshold is None else WEIGHTED,
        threshold=threshold,
    )


def tasks_for(store: Store, parts: Iterable[Part], scales: Sequence[str]) -> list[Task]:
    tasks = [(part, settings_for(store, part, scale)) for part in parts if part.scoreable for scale in scales]
    return [(part, settings) for part, settings in tasks if settings.applies_to(part.output_type)]


def is_stored(task: Task) -> bool:
    part, settings = task
    if settings.scale not in part.scores:
        return False
    text_key, _, code_key = part.scores[settings.scale].key.partition("/")
    return text_key == _text_key(settings) or code_key == _code_key(settings)


def due_among(store: Store, tasks: Sequence[Task]) -> list[Task]:
    """The tasks whose scores are missing, stale or damaged."""
    stored_files = [part.scores[settings.scale].file for part, settings in filter(is_stored, tasks)]
    store.forget_damaged_scores(stored_files)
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
    scales = store.manifest.scoring.get("scale", [])
    update_scores(store, tasks_for(store, store.parts, scales), scheduler)


def compute_scores(folder: Folder, task: Task) -> tuple["pl.DataFrame", Counter[str]]:
    from hubeval.scoring.score import score_forecasts
    from hubeval.store.tables import read_part

    part, settings = task
    return score_forecasts(read_part(folder, part), settings)


def _stage_scores(folder: Folder, task: Task) -> Scores:
    from hubeval.store.tables import PARTITION, stage_table

    part, settings = task
    scores, gaps = compute_scores(folder, task)
    place = partition("scores", output_type=part.output_type, target_type=part.target_type, scale=settings.scale)
    file = stage_table(folder, scores.drop(*PARTITION, "scale"), place)
    key = f"{_text_key(settings)}/{_code_key(settings)}"
    return Scores(file, key, {reason: n for reason, n in gaps.items() if n > 0})


def _text_key(settings: Settings) -> str:
    """Only spares a run the time that `_code_key` takes, while the source of the metrics is unedited."""
    return fingerprint([text_digest(), vars(settings)])


def _code_key(settings: Settings) -> str:
    return fingerprint([code_digest(), vars(settings)])


def warn_of_gaps(gaps: Iterable[tuple[str, dict[str, int]]]) -> None:
    """`gaps` pairs a scale with the number of forecasts that lack scores on it, by reason."""
    by_scale: dict[str, Counter[str]] = defaultdict(Counter)
    for scale, counts in gaps:
        by_scale[scale].update(counts)
    for reason, finding_of_scale in _GAPS_OF_A_SCALE.items():
        for scale, totals in by_scale.items():
            if totals[reason]:
                say(finding_of_scale(totals[reason], scale))
    for reason, finding in _GAPS_OF_ALL_SCALES.items():
        n_forecasts = max((totals[reason] for totals in by_scale.values()), default=0)
        if n_forecasts:
            say(finding(n_forecasts))
