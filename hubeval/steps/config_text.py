"""The text of the config that `evaluate` writes."""

import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import yaml

from hubeval.evaluation.absent_models import merged_over_targets
from hubeval.evaluation.plan import EvalPlan
from hubeval.evaluation.summary import LeaderboardSummary
from hubeval.notices import one_line
from hubeval.options.ranking import RankingOptions
from hubeval.schema.conditions import listed
from hubeval.schema.findings import Finding
from hubeval.wording import labels

CHECKOUT = "hub"
CHANGES = "changes.md"
WIDTH = 110


@dataclass(frozen=True)
class Draft:
    """What the config will say. Its keys are the user's choices, and never what hubeval inferred from the data."""

    url: str | None
    store: str
    scheduler: str | None
    ingest: dict[str, Any]
    writes_changes: bool

    def text(self, leaderboards: Sequence[LeaderboardSummary] = (), inferred: Sequence[Finding] = ()) -> str:
        """What the first run found adds only comments, so the config means the same without it."""
        lines = [
            "# Written by `hubeval evaluate`. Edit it as you like: it is never written anew. Paths are relative to it.",
            "# To refresh the results, from cron too: hubeval run -q hubeval.yaml",
            "# Each key is an option of its step, as `hubeval STEP --help` lists them.",
            "# Each run infers afresh what no key sets. The comments show what the first run found.",
            _entry("store", self.store),
        ]
        if self.scheduler:
            lines.append(_entry("scheduler", self.scheduler))
        plan = leaderboards[0].plan if leaderboards else None
        lines += ["", *self._steps(plan, inferred), "", *self._ranking(plan)]
        for leaderboard in leaderboards:
            lines += _comment(_how_ranked(leaderboard), "  ")
        if leaderboards:
            lines += ["", *_sets(leaderboards)]
        return "\n".join(lines) + "\n"

    def _steps(self, plan: EvalPlan | None, inferred: Sequence[Finding]) -> Iterator[str]:
        yield "steps:"
        if self.url:
            yield from ("  - fetch:", f"      {_entry('source', self.url)}", f"      into: {CHECKOUT}")
        yield "  - ingest:"
        yield from (f"      {_entry(key, value)}" for key, value in self.ingest.items())
        if "baseline" not in self.ingest:
            baseline = _entry("baseline", (plan and plan.baseline) or "MODEL")
            yield f"      # {baseline}  # Skill is scaled by this model's."
        for finding in inferred:
            yield from _comment(str(finding), "      ")
        yield "  - score: {scale: [natural, log]}"
        yield "  - leaderboard: {output: leaderboard.csv}  # Each target's main set. For every set, add eval-set: all."
        if self.writes_changes:
            yield f"  - changes: {{output: {CHANGES}}}  # For the whole list, name a .csv file."
        yield "  - report: {output: report.html}"

    def _ranking(self, plan: EvalPlan | None) -> Iterator[str]:
        yield from ("# For every step that ranks.", "ranking:")
        yield f"  ci: {RankingOptions.ci}  # The level of the intervals, which decide the verdicts."
        yield f"  recent: {RankingOptions.recent}  # The rounds in the recent set."
        yield "  exclude-unscored: auto  # Leave out any dates that the hub lists as partly known."
        ensemble = _entry("ensemble", (plan and plan.ensemble) or "MODEL")
        yield f"  # {ensemble}  # Models are compared with it, and with the baseline."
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
    findings = merged_over_targets(reason for leaderboard in leaderboards for reason in leaderboard.eval_set.reasons)
    reasons = dict.fromkeys(finding.sentence for finding in findings)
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
