"""`score`: compute the scores that are missing or stale, and keep them."""

from collections.abc import Sequence

from hubeval.errors import UsageError, suggest
from hubeval.notices import say
from hubeval.options.data import ExportOptions
from hubeval.options.evaluate import AS_DECLARED, ScoreOptions
from hubeval.options.shared import ScoreQuery
from hubeval.output.result import Pieces, Result
from hubeval.query.score_cache import Task, tasks_for, update_scores, warn_of_gaps
from hubeval.schema.columns import COVERAGES
from hubeval.scoring.settings import NATURAL_ONLY
from hubeval.store.manifest import Part
from hubeval.store.store import Store, reading, writing
from hubeval.wording.findings import scoring as findings


def score(options: ScoreOptions) -> Result:
    with writing(options.store) as store:
        _check_joint_across(store, options)
        _record_settings(store, options)
        parts = _chosen_parts(store, options)
        tasks = tasks_for(store, parts, options.scale)
        if not tasks:
            raise UsageError(NATURAL_ONLY.format("these"))
        computed = update_scores(store, tasks, options.scheduler)
        if options.joint_across:
            _try_joint(store, options)
    warn_of_gaps((settings.scale, part.scores[settings.scale].gaps) for part, settings in tasks)
    _say_scored(options.scale, tasks, computed)
    n_unobserved = sum(part.rows - part.scoreable for part in parts)
    if n_unobserved:
        say(findings.not_scored_yet(n_unobserved))

    def table() -> Pieces:
        from hubeval.steps.export import score_table

        with reading(options.store) as store:
            return score_table(store, ExportOptions(table="scores", **options.selecting()), also=options.metric)

    return Result(load=table)


def _check_joint_across(store: Store, options: ScoreOptions) -> None:
    for name in options.joint_across:
        if name not in store.unit and options.joint_across != (AS_DECLARED,):
            raise UsageError(f"--joint-across {name}: no such column identifies forecasts. {suggest(name, store.unit)}")
    if options.joint_across and not any(part.output_type == "sample" for part in store.parts):
        raise UsageError("--joint-across needs sample forecasts, and the store holds none.")


def _record_settings(store: Store, options: ScoreOptions) -> None:
    """Later ingests keep the scores up to date with these settings."""
    store.manifest.scoring = {
        "scale": list(options.scale),
        "offset": options.offset if "log" in options.scale else store.log_offset,
        "coverage": sorted(set(options.coverage) - set(COVERAGES)),
        "joint_across": list(options.joint_across),
    }
    if options.threshold is not None:
        store.manifest.scoring["threshold"] = options.threshold


def _chosen_parts(store: Store, options: ScoreOptions) -> list[Part]:
    """Scores are kept for whole parts, so `--where` and `--set` only spare the parts that they rule out."""
    needs_selection = options.where or options.set or options.excludes or store.stale
    if not needs_selection and any(part.scoreable for part in store.parts):
        return store.parts
    from hubeval.query.sets import select
    from hubeval.schema.frames import has_truth

    selection = select(store, options)
    if selection.forecasts_in(selection.parts).filter(has_truth()).head(1).collect().is_empty():
        raise selection.nothing_scored()
    return selection.parts


def _try_joint(store: Store, options: ScoreOptions) -> None:
    """Joint scores depend on what is selected, so they are not kept. Computing them here shows any gaps early."""
    from hubeval.query.scores import select_scores

    scored = select_scores(store, ScoreQuery(**options.selecting(), scale=options.scale[:1]))
    say(findings.joint_forecasts_scored(scored.collect([]).height))


def _say_scored(scales: Sequence[str], tasks: list[Task], computed: list[Task]) -> None:
    """Scales with the same counts share a finding."""
    scales_by_counts: dict[tuple[int, int], list[str]] = {}
    for scale in scales:
        n_scored = _n_forecasts(computed, scale)
        n_up_to_date = _n_forecasts(tasks, scale) - n_scored
        scales_by_counts.setdefault((n_scored, n_up_to_date), []).append(scale)
    for (n_scored, n_up_to_date), alike in scales_by_counts.items():
        say(findings.forecasts_scored(n_scored, n_up_to_date, alike))


def _n_forecasts(tasks: list[Task], scale: str) -> int:
    return sum(part.scoreable for part, settings in tasks if settings.scale == scale)
