"""The scores of a selection, by one of five routes. Each route has a file of its own."""

from collections.abc import Mapping, Sequence

import polars as pl

from hubeval.errors import UsageError
from hubeval.notices import say
from hubeval.options.shared import ScoreQuery
from hubeval.query.composition_scores import asks_for_compositions, composition_scores, compositions
from hubeval.query.conditions import condition_expr
from hubeval.query.converted import converted_scores
from hubeval.query.given_scores import given_scores
from hubeval.query.joint_scores import joint_columns, joint_scores
from hubeval.query.score_request import ScoreRequest
from hubeval.query.scored import Scored
from hubeval.query.selection import Selection
from hubeval.query.sets import select
from hubeval.query.stored_scores import stored_scores
from hubeval.schema.columns import SCALES
from hubeval.schema.findings import Finding
from hubeval.store.store import Store
from hubeval.wording.findings import query as findings

__all__ = ["Scored", "chosen_scales", "select_scores", "warnings_for"]


def select_scores(
    store: Store,
    options: ScoreQuery,
    by: Sequence[str] = (),
    metrics: Sequence[str] = (),
    *,
    every_type: bool = False,
    offsets: Mapping[str, float] | None = None,
    also: Sequence[str] = (),
) -> Scored:
    """The scores that the options choose. `by` and `metrics` are checked against what there is.

    Only the main output type is scored, unless `every_type` is set. `offsets` are those of the log scale, for the
    targets that have their own. `also` names metrics to compute besides the usual ones.
    """
    selection = select(store, options, by=by)
    selection.require_columns(by, "--by", also=["scale"])
    say(*warnings_for(selection))
    scales = chosen_scales(selection, options.scale)

    if store.manifest.scoring.get("given"):
        if not every_type:
            selection = selection.main_type(metrics)
        return given_scores(selection, options, metrics, scales)
    if asks_for_compositions(selection, options, metrics):
        return composition_scores(selection, metrics, scales)

    if not metrics and compositions(selection):
        say(findings.shares_scored_singly())
    joint_across = joint_columns(store, options, metrics)
    if not options.as_ and not every_type:
        selection = selection.main_type(["crps"] if joint_across else metrics)
    request = ScoreRequest.of(selection, options, scales, metrics, also, offsets, joint=bool(joint_across))

    if options.as_:
        return converted_scores(request, options.as_)
    if joint_across and "sample" in request.output_types:
        return joint_scores(request, joint_across)
    return stored_scores(request)


def chosen_scales(selection: Selection, asked: Sequence[str]) -> list[str]:
    """The scales of `--scale`, narrowed or chosen by `--where scale=...`."""
    conditions = [condition for condition in selection.score_conditions if condition.column == "scale"]
    default = SCALES if conditions else SCALES[:1]
    scales = pl.DataFrame({"scale": list(asked or default)})
    for condition in conditions:
        scales = scales.filter(condition_expr(condition, pl.String(), lambda: SCALES))
    if scales.is_empty():
        raise UsageError(f"--where {conditions[0]} leaves no scale. Choose scales with --scale.")
    return scales["scale"].to_list()


def warnings_for(selection: Selection) -> list[Finding]:
    """The warnings of `ingest` about the selected targets. None if nothing can be scored: an error will say why."""
    if not any(part.scoreable for part in selection.parts):
        return []
    targets = {part.target_type for part in selection.parts}
    warnings = [finding for finding in selection.store.manifest.warnings if finding.concerns(targets)]
    return [finding for finding in warnings if not _is_of_excluded_model(finding, selection)]


def _is_of_excluded_model(finding: Finding, selection: Selection) -> bool:
    model = finding.values.get("model")
    if model is None or model in selection.unlisted or not selection.model_conditions:
        return False
    is_chosen = selection.satisfying([str(condition) for condition in selection.model_conditions])
    return pl.DataFrame({"model": [model]}).filter(is_chosen).is_empty()
