"""The text of the config that `evaluate` writes."""

import re
import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import yaml

from hubeval.notices import printable
from hubeval.options.ranking import RankingOptions
from hubeval.options.where import listed
from hubeval.query.baseline import likeliest_baselines, likeliest_ensembles
from hubeval.steps.leaderboard import Leaderboards
from hubeval.store.store import Store
from hubeval.wording import labels

CHECKOUT = "hub"
WIDTH = 110


@dataclass(frozen=True)
class Draft:
    url: str | None
    store: str
    scheduler: str | None
    ingest: dict[str, Any]
    # What the store shows, once the source has been read.
    inferred: list[str] = field(default_factory=list)
    ranking: dict[str, Any] = field(default_factory=dict)

    def knowing(self, store: Store) -> "Draft":
        models = sorted({model for part in store.parts if part.scoreable for model in part.models})
        baselines, ensembles = likeliest_baselines(store, models), likeliest_ensembles(store, models)
        ingest = self.ingest | ({"baseline": baselines[0]} if len(baselines) == 1 else {})
        ranking: dict[str, Any] = {"ensemble": ensembles[0]} if len(ensembles) == 1 else {}
        ranking |= {"exclude-unscored": True} if any("unscored" in each.tables for each in store.ingested) else {}
        inferred = [str(remark) for source in store.ingested for remark in source.inferred]
        return replace(self, ingest=ingest, inferred=inferred, ranking=ranking)

    def text(self, made: Leaderboards | None = None) -> str:
        lines = [
            "# Written by `hubeval evaluate`. Edit it as you like: it is never written anew. Paths are relative to it.",
            "# To refresh the results, from cron too: hubeval run -q hubeval.yaml",
            "# Each key is an option of its step, as `hubeval STEP --help` lists them.",
            _entry("store", self.store),
            *([_entry("scheduler", self.scheduler)] if self.scheduler else []),
            "",
            *self._steps(),
            "",
            *self._ranking(made),
            *(_sets(made) if made else ()),
        ]
        return "\n".join(lines) + "\n"

    def _steps(self) -> Iterator[str]:
        yield "steps:"
        if self.url:
            yield from ("  - fetch:", f"      {_entry('source', self.url)}", f"      into: {CHECKOUT}")
        yield "  - ingest:"
        yield from (f"      {_entry(key, value)}" for key, value in self.ingest.items())
        if "baseline" not in self.ingest:
            yield "      # baseline: MODEL  # No one model is plainly the baseline, so skill is not scaled."
        for text in self.inferred:
            yield from _comment(text, "      ")
        yield "  - score: {scale: [natural, log]}"
        yield "  - leaderboard: {output: leaderboard.csv}  # Each target's main set. For every set, add eval-set: all."
        yield "  - report: {output: report.html}"

    def _ranking(self, made: Leaderboards | None) -> Iterator[str]:
        yield from ("# For both the leaderboard and the report.", "ranking:")
        ensemble = _entry("ensemble", self.ranking["ensemble"]) if "ensemble" in self.ranking else "# ensemble: MODEL"
        yield f"  {ensemble}  # Models are tested against it, and against the baseline."
        yield f"  test: {RankingOptions.test}"
        yield f"  adjust: {RankingOptions.adjust}"
        yield f"  ci: {RankingOptions.ci}  # The level of the intervals."
        yield f"  recent: {RankingOptions.recent}  # The rounds in the recent set."
        if "exclude-unscored" in self.ranking:
            yield "  exclude-unscored: true  # Leave out the dates that the hub lists as partly known."
        yield "  # settled: 28  # Leave out observations younger than this many days."
        yield "  # min-coverage: 0.5  # The share of the forecasts that makes a model regular."
        yield "  # scale: log"
        for each in made.standings if made else ():
            contest = each.contest
            log = f" Its log scale is {labels.scale_label('log', contest.offset)}." * ("log" in contest.scores)
            text = f"{contest.target}: ranked by {contest.metric}; regular from a share of {each.least_share:.2g}.{log}"
            yield from _comment(text, "  ")


def _sets(made: Leaderboards) -> Iterator[str]:
    """As comments: derived anew, they follow the hub into its next season."""
    contests = [each.contest for each in made.standings]
    reasons = (reason.partition(" To ")[0] for each in made.standings for reason in each.eval_set.reasons)
    yield ""
    yield from _comment(" ".join(["The evaluation sets are derived in each run.", *dict.fromkeys(reasons)]))
    yield "# To fix them as they are, or to have your own, remove the marks below. A target's first is its main one."
    yield "# eval-sets:"
    if len({tuple((each.name, each.where) for each in contest.sets) for contest in contests}) == 1:
        yield from (f"#   {_entry(each.name, list(each.where))}" for each in contests[0].sets)
        return
    for contest in contests:
        own = f"target_type={listed([contest.target])}"
        yield from (f"#   {_entry(f'{contest.target}, {each.name}', [own, *each.where])}" for each in contest.sets)


def _entry(key: str, value: Any) -> str:
    """On one line, quoted wherever YAML needs it."""
    return f"{_flow(key)}: {_flow(value)}"


def _flow(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_flow, value))}]"
    style = '"' if isinstance(value, str) and not re.fullmatch(r"[\w./][\w./ +=@-]*(?<! )", value) else None
    return yaml.safe_dump([value], default_flow_style=True, default_style=style, width=10**9, allow_unicode=True)[1:-2]


def _comment(text: str, indent: str = "") -> list[str]:
    lines = textwrap.wrap(printable(" ".join(text.split())), WIDTH - len(indent), break_on_hyphens=False)
    return [f"{indent}# {line}" for line in lines]


def with_options(text: str, line: int, options: Mapping[str, Any]) -> str | None:
    """The config with more options for the step on that line. None unless the step has one option a line."""
    lines = text.splitlines(keepends=True)
    below = next((each for each in lines[line:] if each.strip() and not each.lstrip().startswith("#")), "")
    indent = re.match(r"( +)[\w-]+:", below)
    if not indent or line > len(lines) or not re.fullmatch(r"\s*- +[\w-]+:\s*(#.*)?\s*", lines[line - 1]):
        return None
    added = (f"{indent[1]}{_entry(key, value)}\n" for key, value in options.items())
    return "".join([*lines[:line], *added, *lines[line:]])
