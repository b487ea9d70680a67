"""The text of the config that `evaluate` writes."""

import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import yaml

from hubeval.evaluation.summary import LeaderboardSummary
from hubeval.notices import one_line
from hubeval.options.ranking import RankingOptions
from hubeval.query.hub_models import likeliest_baselines, likeliest_ensembles
from hubeval.schema.conditions import listed
from hubeval.store.manifest import models_in
from hubeval.store.store import Store
from hubeval.wording import labels

CHECKOUT = "hub"
WIDTH = 110


@dataclass(frozen=True)
class Draft:
    """What the config will say. `evaluate` writes it before ingest, and again whenever it knows more."""

    url: str | None
    store: str
    scheduler: str | None
    ingest: dict[str, Any]
    # What the store shows, once the source has been read.
    inferred: list[str] = field(default_factory=list)
    ensemble: str | None = None
    exclude_unscored: bool = False

    def knowing(self, store: Store) -> "Draft":
        models = sorted(models_in(part for part in store.parts if part.scoreable))
        baselines = likeliest_baselines(store, models)
        ensembles = likeliest_ensembles(store, models)
        ingest = dict(self.ingest)
        if len(baselines) == 1:
            ingest["baseline"] = baselines[0]
        return replace(
            self,
            ingest=ingest,
            inferred=[str(finding) for source in store.ingested for finding in source.inferred],
            ensemble=ensembles[0] if len(ensembles) == 1 else None,
            exclude_unscored=any("unscored" in source.tables for source in store.ingested),
        )

    def text(self, leaderboards: Sequence[LeaderboardSummary] = ()) -> str:
        lines = [
            "# Written by `hubeval evaluate`. Edit it as you like: it is never written anew. Paths are relative to it.",
            "# To refresh the results, from cron too: hubeval run -q hubeval.yaml",
            "# Each key is an option of its step, as `hubeval STEP --help` lists them.",
            _entry("store", self.store),
        ]
        if self.scheduler:
            lines.append(_entry("scheduler", self.scheduler))
        lines += ["", *self._steps(), "", *self._ranking()]
        for leaderboard in leaderboards:
            lines += _comment(_how_ranked(leaderboard), "  ")
        if leaderboards:
            lines += ["", *_sets(leaderboards)]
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

    def _ranking(self) -> Iterator[str]:
        yield from ("# For both the leaderboard and the report.", "ranking:")
        ensemble = _entry("ensemble", self.ensemble) if self.ensemble else "# ensemble: MODEL"
        yield f"  {ensemble}  # Models are compared with it, and with the baseline."
        yield f"  ci: {RankingOptions.ci}  # The level of the intervals, which decide the verdicts."
        yield f"  recent: {RankingOptions.recent}  # The rounds in the recent set."
        if self.exclude_unscored:
            yield "  exclude-unscored: true  # Leave out the dates that the hub lists as partly known."
        yield "  # settled: 28  # Leave out observations younger than this many days."
        yield "  # min-coverage: 0.5  # The share of the forecasts that makes a model regular."
        yield "  # scale: log  # Rank on the log scale, whose order changes less from one season to the next."


def _how_ranked(leaderboard: LeaderboardSummary) -> str:
    plan = leaderboard.plan
    text = f"{plan.target}: ranked by {plan.metric}; regular from a share of {leaderboard.min_share:.2g}."
    if "log" in plan.scales:
        text += f" Its log scale is {labels.scale_label('log', plan.offset)}."
    return text


def _sets(leaderboards: Sequence[LeaderboardSummary]) -> Iterator[str]:
    """They are comments, so that each run derives them anew and they follow the hub into its next season."""
    reasons = dict.fromkeys(reason.sentence for leaderboard in leaderboards for reason in leaderboard.eval_set.reasons)
    yield from _comment(" ".join(["The evaluation sets are derived in each run.", *reasons]))
    yield "# To fix them as they are, or to have your own, remove the marks below. A target's first is its main one."
    yield "# eval-sets:"
    plans = [leaderboard.plan for leaderboard in leaderboards]
    sets_by_target = [[(eval_set.name, eval_set.where) for eval_set in plan.sets] for plan in plans]
    if all(sets == sets_by_target[0] for sets in sets_by_target):
        for name, where in sets_by_target[0]:
            yield f"#   {_entry(name, list(where))}"
        return
    for plan in plans:
        of_target = f"target_type={listed([plan.target])}"
        for eval_set in plan.sets:
            yield f"#   {_entry(f'{plan.target}, {eval_set.name}', [of_target, *eval_set.where])}"


def _entry(key: str, value: Any) -> str:
    """On one line, quoted wherever YAML needs it."""
    return f"{_flow(key)}: {_flow(value)}"


def _flow(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_flow, value))}]"
    needs_quotes = isinstance(value, str) and not re.fullmatch(r"[\w./][\w./ +=@-]*(?<! )", value)
    style = '"' if needs_quotes else None
    return yaml.safe_dump([value], default_flow_style=True, default_style=style, width=10**9, allow_unicode=True)[1:-2]


def _comment(text: str, indent: str = "") -> list[str]:
    lines = textwrap.wrap(one_line(text), WIDTH - len(indent), break_on_hyphens=False)
    return [f"{indent}# {line}" for line in lines]


def with_options(text: str, line: int, options: Mapping[str, Any]) -> str | None:
    """The config with more options for the step on that line. None unless the step has one option a line."""
    lines = text.splitlines(keepends=True)
    below = next((later for later in lines[line:] if later.strip() and not later.lstrip().startswith("#")), "")
    indent = re.match(r"( +)[\w-]+:", below)
    if not indent or line > len(lines) or not re.fullmatch(r"\s*- +[\w-]+:\s*(#.*)?\s*", lines[line - 1]):
        return None
    added = (f"{indent[1]}{_entry(key, value)}\n" for key, value in options.items())
    return "".join([*lines[:line], *added, *lines[line:]])
