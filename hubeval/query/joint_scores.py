"""The route to the scores of joint samples. They depend on what is selected, so they are never stored."""

from collections.abc import Sequence

import polars as pl

from hubeval.errors import DataError, UsageError, some
from hubeval.notices import say
from hubeval.options.evaluate import AS_DECLARED
from hubeval.options.shared import ScoreQuery
from hubeval.query.score_cache import warn_of_gaps
from hubeval.query.score_request import ScoreRequest
from hubeval.query.scored import Scored
from hubeval.query.selection import Selection
from hubeval.query.stored_scores import part_scores
from hubeval.schema.columns import COURSE_COLUMNS
from hubeval.scoring.metric import JOINT
from hubeval.scoring.registry import metric_names
from hubeval.scoring.score_joint import score_joint
from hubeval.scoring.settings import Settings
from hubeval.store.manifest import Part
from hubeval.store.store import Store
from hubeval.wording.findings import query as findings


def joint_columns(store: Store, options: ScoreQuery, metrics: Sequence[str]) -> list[str]:
    """The columns of the last `score --joint-across`. Empty if the options ask for the scores of single forecasts."""
    across: list[str] = [] if options.as_ else store.manifest.scoring.get("joint_across", [])
    joint_metrics = set(metric_names(JOINT))
    if set(metrics) & joint_metrics and not across:
        raise UsageError(
            f"--metric {metrics[0]} scores joint samples. First run `hubeval score --joint-across location`."
        )
    if set(metrics) <= joint_metrics and options.threshold is None:
        return across
    return []


def joint_scores(request: ScoreRequest, across: Sequence[str]) -> Scored:
    """Samples are scored jointly. Any other output type of the request is scored as usual."""
    other_types = [output_type for output_type in request.output_types if output_type != "sample"]
    return request.result(of_parts=part_scores(request, other_types), of_selection=_sample_scores(request, across))


def _sample_scores(request: ScoreRequest, across: Sequence[str]) -> list[pl.LazyFrame]:
    selection = request.selection
    for name in COURSE_COLUMNS:
        if name in selection.by and selection.infers(name):
            raise UsageError(
                f"--by {name}: samples are scored jointly across tasks, whose {name}s may differ. Use --metric crps."
            )
    frames = []
    gaps = []
    for columns, parts in _parts_by_joint_columns(selection, across).items():
        if "location" in columns and "location_kind" in selection.by and selection.infers("location_kind"):
            raise UsageError(
                "--by location_kind: samples are scored jointly across locations of both kinds. "
                "Use --where location_kind=region, or --metric crps."
            )
        say(findings.samples_scored_jointly(list(columns)))
        forecasts = selection.forecasts_in(parts).collect()
        for scale in request.scales:
            settings = request.adjusted(Settings(scale, selection.store.log_offset))
            scores, n_unscored = score_joint(forecasts, selection.unit, columns, settings)
            frames.append(scores)
            gaps.append((scale, n_unscored))
    warn_of_gaps(gaps)
    if any(n_unscored["incomplete"] for _, n_unscored in gaps) and all(scores.is_empty() for scores in frames):
        raise DataError(
            f"no samples are joint across {some(across)}: that needs the same sample ids, and an observation, in every "
            "member of a group. Try other columns, or run `hubeval score` without --joint-across."
        )
    return [scores.lazy().with_columns(selection.grouping_columns(selection.by)) for scores in frames]


def _parts_by_joint_columns(selection: Selection, across: Sequence[str]) -> dict[tuple[str, ...], list[Part]]:
    groups: dict[tuple[str, ...], list[Part]] = {}
    for part in selection.parts_of(["sample"]):
        columns = across
        if list(across) == [AS_DECLARED]:
            declared = selection.store.about.target(part.target_type).joint_across
            columns = [name for name in declared if name in selection.unit]
        if not columns:
            raise UsageError(
                f"--joint-across {AS_DECLARED}: no compound_taskid_set makes the samples of {part.target_type} joint. "
                "Name the columns, or leave that target out with --where."
            )
        groups.setdefault(tuple(columns), []).append(part)
    return groups
