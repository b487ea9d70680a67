"""The models that have scores for a target, but none in one of its sets, and so no row in that leaderboard."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import polars as pl

from hubeval.schema.eval_sets import EvalSet
from hubeval.schema.findings import Finding
from hubeval.wording.findings import plans


def naming_absent_models(
    sets: Sequence[EvalSet], scores: pl.LazyFrame, condition: Callable[[EvalSet], pl.Expr]
) -> list[EvalSet]:
    """Each set with one more reason, if it has any. `scores` are of one target."""
    flags = {eval_set: f"_set {number}" for number, eval_set in enumerate(sets) if eval_set.where}
    if not flags:
        return list(sets)
    in_sets = [condition(eval_set).alias(flag) for eval_set, flag in flags.items()]
    last_round = pl.selectors.by_name("forecast_date", require_all=False)
    flagged = scores.select("model", "target_type", last_round, *in_sets)
    models = flagged.group_by("model", "target_type").agg(pl.all().max()).collect().sort("model")
    # A sentence has room for only some, and those of long ago are missed least.
    if "forecast_date" in models.columns:
        models = models.sort("forecast_date", descending=True, nulls_last=True, maintain_order=True)
    named = []
    for eval_set in sets:
        absent = models.filter(~pl.col(flags[eval_set]).fill_null(False)) if eval_set in flags else models.clear()
        if absent.height:
            reason = plans.models_without_row([absent["target_type"][0]], eval_set.name, absent["model"].to_list())
            named.append(replace(eval_set, reasons=(*eval_set.reasons, reason)))
        else:
            named.append(eval_set)
    return named


def merged_over_targets(reasons: Iterable[Finding]) -> list[Finding]:
    """Targets whose sets lack the same models share a sentence."""
    others = []
    alike: dict[tuple[str, frozenset[str]], list[Finding]] = {}
    for reason in reasons:
        if reason.code == "models_without_row":
            alike.setdefault((reason.values["eval_set"], frozenset(reason.models)), []).append(reason)
        else:
            others.append(reason)
    merged = []
    for (set_name, _), findings in alike.items():
        targets = dict.fromkeys(target for finding in findings for target in finding.targets)
        merged.append(plans.models_without_row(list(targets), set_name, findings[0].models))
    return [*others, *merged]
