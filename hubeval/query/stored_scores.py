"""The usual route to scores: read from the store where they are up to date, else computed."""

from collections.abc import Sequence
from functools import partial

import polars as pl

from hubeval.notices import say
from hubeval.parallel.workers import map_partitions
from hubeval.query import score_cache
from hubeval.query.score_cache import Task, compute_scores, is_stored, settings_for, tasks_for
from hubeval.query.score_request import PartScores, ScoreRequest
from hubeval.query.scored import Scored
from hubeval.store.manifest import Part
from hubeval.store.store import Store
from hubeval.store.tables import partition_columns, scan
from hubeval.wording.findings import query as findings


def stored_scores(request: ScoreRequest) -> Scored:
    return request.result(of_parts=part_scores(request, request.output_types))


def part_scores(request: ScoreRequest, output_types: Sequence[str]) -> list[PartScores]:
    """The scores of the selected parts of these output types, on each scale."""
    store = request.selection.store
    as_stored = tasks_for(store, request.selection.parts_of(output_types), request.scales)
    tasks = [(part, request.adjusted(settings, part.target_type)) for part, settings in as_stored]
    due = score_cache.due_among(store, tasks)
    if due:
        _store_where_possible(store, due)
    in_memory = [task for task in due if not is_stored(task)]
    outcomes = map_partitions(partial(compute_scores, store.folder), in_memory, "Scoring")
    computed = [(task, scores.lazy()) for task, (scores, _) in zip(in_memory, outcomes, strict=True)]
    read = [((part, settings), scan_scores(store, part, settings.scale)) for part, settings in filter(is_stored, tasks)]
    return computed + read


def scan_scores(store: Store, part: Part, scale: str) -> pl.LazyFrame:
    return scan(store, part.scores[scale].file).with_columns(**partition_columns(part), scale=pl.lit(scale))


def _store_where_possible(store: Store, due: Sequence[Task]) -> None:
    """Only scores with the store's own settings are stored, and only if it can be written to."""
    storable = [(part, settings) for part, settings in due if settings == settings_for(store, part, settings.scale)]
    scales = list(dict.fromkeys(settings.scale for _, settings in due))
    n_forecasts = sum({part.file: part.scoreable for part, _ in due}.values())
    if not storable:
        say(findings.scores_computed_in_memory(scales, n_forecasts))
    elif _try_to_store(store, storable):
        say(findings.scores_computed_and_stored(scales, n_forecasts))
    else:
        say(findings.scores_could_not_be_stored(scales, n_forecasts))


def _try_to_store(store: Store, tasks: Sequence[Task]) -> bool:
    before = [dict(part.scores) for part, _ in tasks]
    try:
        with store.try_writing() as writable:
            if writable:
                score_cache.update_scores(store, tasks)
    except OSError:  # A full disk is no reason to give no answer.
        for (part, _), scores in zip(tasks, before, strict=True):
            part.scores = scores
        return False
    return writable
