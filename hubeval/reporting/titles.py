"""What the page calls the hub's targets, and how it sums up what it holds."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence

import polars as pl

from hubeval.notices import count
from hubeval.plots.captions import capitalised, rounds
from hubeval.reporting.content import Board
from hubeval.schema.findings import Finding
from hubeval.schema.targets import Description
from hubeval.wording.findings import report


def target_titles(about: Description, targets: Collection[str]) -> dict[str, str]:
    """Their display names. Targets that share one keep their own names as well."""
    titles = {target: capitalised(about.target(target).display_name) or target for target in targets}
    uses = Counter(titles.values())
    return {target: title if uses[title] == 1 else f"{title} ({target})" for target, title in titles.items()}


def summary(counts: pl.DataFrame, boards: Sequence[Board], derived: Sequence[str]) -> str:
    models = set(counts["model"].unique())
    items = [count(len(models), "model")]
    if n_derived := len(models.intersection(derived)):
        items[0] += f", {n_derived:,} of them derived"
    items.append(count(len({board.target for board in boards}), "target"))
    if n_locations := counts["location"].drop_nulls().n_unique():
        items.append(count(n_locations, "location"))
    items.append(count(int(counts["n"].sum()), "forecast"))
    items += rounds(counts, single="the round of")
    return " · ".join(items)


def unscored(boards: Sequence[Board], observed: Collection[tuple[str, str]]) -> list[Finding]:
    """Which boards have no scores, and why. `observed` has the targets and output types that have an observation."""
    scored_targets = {board.target for board in boards if board.views}
    titles_by_cause: dict[Callable[[Sequence[str]], Finding], list[str]] = {}
    for board in boards:
        if board.views:
            continue
        if board.metric:
            cause = report.in_no_set
        elif (board.target, board.output_type) in observed:
            cause = report.no_score_applies
        else:
            cause = report.not_observed_yet
        title = f"{board.title} ({board.output_type} forecasts)" if board.target in scored_targets else board.title
        titles_by_cause.setdefault(cause, []).append(title)
    return [cause(list(dict.fromkeys(titles))) for cause, titles in titles_by_cause.items()]
