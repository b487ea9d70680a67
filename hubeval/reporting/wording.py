"""Words for the reader of the page, who has no terminal and does not know the hub's codes."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

import polars as pl

from hubeval.notices import count
from hubeval.plots.captions import capitalised, rounds
from hubeval.reporting.content import Board
from hubeval.schema.targets import Description

# A last sentence that says what to type.
_HINT = re.compile(r"(?<=\.) (To (choose|keep them|leave them out)\b[^.]*: --.*|[^.`]*`hubeval [^`]*`[^.`]*\.)$")
_PLAINER = {"check --scale log": "check the log scale", "the column standardised_rank": "the standardised rank"}


def for_readers(texts: Iterable[str]) -> list[str]:
    """The terminal's sentences, without their flags and commands."""
    found = [_HINT.sub("", text) for text in texts]
    for typed, plain in _PLAINER.items():
        found = [text.replace(typed, plain) for text in found]
    return found


def target_titles(about: Description, targets: Collection[str]) -> dict[str, str]:
    """Their display names. Targets that share one keep their own names as well."""
    names = {target: about.target(target).display_name for target in targets}
    titles = {target: capitalised(name) or target for target, name in names.items()}
    taken = Counter(titles.values())
    return {target: title if taken[title] == 1 else f"{title} ({target})" for target, title in titles.items()}


def summary(counts: pl.DataFrame, boards: Sequence[Board], derived: Sequence[str]) -> str:
    models = set(counts["model"].unique())
    made = len(models.intersection(derived))
    items = [count(len(models), "model") + f", {made:,} of them derived" * bool(made)]
    items.append(count(len({each.target for each in boards}), "target"))
    if locations := counts["location"].drop_nulls().n_unique():
        items.append(count(locations, "location"))
    items.append(count(int(counts["n"].sum()), "forecast"))
    items += rounds(counts, single="the round of")
    return " · ".join(items)


def unscored(boards: Sequence[Board], observed: Collection[tuple[str, str]]) -> list[str]:
    """Which boards have no scores, and why. `observed` has the targets and output types that have an observation."""
    scored = {each.target for each in boards if each.views}
    reasons: dict[str, list[str]] = {}
    for each in (each for each in boards if not each.views):
        reason = "no forecast has an observation yet"
        if (each.target, each.output_type) in observed or each.metric:
            reason = "no forecast is in an evaluation set" if each.metric else "no score applies on these scales"
        name = f"{each.title} ({each.output_type} forecasts)" if each.target in scored else each.title
        reasons.setdefault(reason, []).append(name)
    return [f"Not scored, because {reason}: {'; '.join(dict.fromkeys(names))}." for reason, names in reasons.items()]
