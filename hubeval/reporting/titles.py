"""What the page calls the hub's targets, and how it sums up what it holds."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence

import polars as pl

from hubeval.notices import count
from hubeval.plots.captions import capitalised, rounds
from hubeval.reporting.content import TargetOutput
from hubeval.schema.findings import Finding
from hubeval.schema.targets import Description
from hubeval.wording.findings import report


def target_titles(about: Description, targets: Collection[str]) -> dict[str, str]:
    """Their display names. Targets that share one keep their own names as well."""
    titles = {target: capitalised(about.target(target).display_name) or target for target in targets}
    uses = Counter(titles.values())
    return {target: title if uses[title] == 1 else f"{title} ({target})" for target, title in titles.items()}


def summary(counts: pl.DataFrame, target_outputs: Sequence[TargetOutput], derived: Sequence[str]) -> str:
    models = set(counts["model"].unique())
    items = [count(len(models), "model")]
    if n_derived := len(models.intersection(derived)):
        items[0] += f", {n_derived:,} of them derived"
    items.append(count(len({target_output.target for target_output in target_outputs}), "target"))
    if n_locations := counts["location"].drop_nulls().n_unique():
        items.append(count(n_locations, "location"))
    items.append(count(int(counts["n"].sum()), "forecast"))
    items += rounds(counts, single="the round of")
    return " · ".join(items)


def unscored(target_outputs: Sequence[TargetOutput], observed: Collection[tuple[str, str]]) -> list[Finding]:
    """Which targets and output types have no scores, and why. `observed` has those that have an observation."""
    scored_targets = {target_output.target for target_output in target_outputs if target_output.views}
    titles_by_cause: dict[Callable[[Sequence[str]], Finding], list[str]] = {}
    for target_output in target_outputs:
        if target_output.views:
            continue
        if target_output.metric:
            cause = report.in_no_set
        elif (target_output.target, target_output.output_type) in observed:
            cause = report.no_score_applies
        else:
            cause = report.not_observed_yet
        title = target_output.title
        if target_output.target in scored_targets:
            title += f" ({target_output.output_type} forecasts)"
        titles_by_cause.setdefault(cause, []).append(title)
    return [cause(list(dict.fromkeys(titles))) for cause, titles in titles_by_cause.items()]
