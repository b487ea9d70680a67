"""The steps that `evaluate` runs: its config's, with what the command line adds."""

from dataclasses import replace
from pathlib import Path

from hubeval.account.whole import HEADING
from hubeval.notices import say
from hubeval.options.base import values_of
from hubeval.options.data import FetchOptions, IngestOptions, is_bucket
from hubeval.options.ranking import ChangesOptions, EvaluateOptions, LeaderboardOptions, RankingOptions
from hubeval.options.shared import JobsOptions
from hubeval.sources.fetching.address import parse_address
from hubeval.steps.config import Planned, read_config
from hubeval.steps.config_text import CHANGES
from hubeval.steps.registry import STEPS
from hubeval.wording.findings import outputs as findings


def plan_of(config: Path, options: EvaluateOptions, remote: str | None) -> list[Planned]:
    """The config's steps, with what serves this run alone: credentials in the URL, --replace and --jobs."""
    plan = read_config(config, {"store": options.store and options.store.absolute(), "scheduler": options.scheduler})
    history = any(isinstance(planned.options, IngestOptions) and planned.options.truth_history for planned in plan)
    if remote and is_bucket(remote):
        history = False  # It can only be that of the user's own truth.
    for number, planned in enumerate(plan):
        if remote and (fetch := fetch_of(planned, remote)):
            # Only this step has the credentials, which the history may need.
            fetch = replace(fetch, source=remote, truth_history=fetch.truth_history or history)
            plan[number] = replace(planned, options=fetch)
        elif options.jobs and isinstance(planned.options, JobsOptions):
            plan[number] = replace(planned, options=replace(planned.options, jobs=options.jobs))
    for number, planned in enumerate(plan):
        ingest = planned.options
        if isinstance(ingest, IngestOptions) and options.replace:
            plan[number] = replace(planned, options=replace(ingest, replace=True))
            break
    return _with_changes(plan, config.parent / CHANGES)


def _with_changes(plan: list[Planned], path: Path) -> list[Planned]:
    """A config without the step `changes`, as earlier releases wrote it, gets an account of its leaderboard too."""
    leaderboards = [planned for planned in plan if isinstance(planned.options, LeaderboardOptions)]
    if not leaderboards or any(isinstance(planned.options, ChangesOptions) for planned in plan):
        return plan
    if not may_write_changes(path):
        say(findings.account_not_written(str(path)))
        return plan
    first = leaderboards[0]
    options = ChangesOptions(**values_of(first.options, RankingOptions), output=path)
    position = plan.index(first) + 1
    return [*plan[:position], replace(first, step=STEPS["changes"], options=options), *plan[position:]]


def may_write_changes(changes: Path) -> bool:
    """The folder may be a project's, with a file of that name."""
    return not changes.exists() or (changes.is_file() and changes.read_bytes().startswith(HEADING.encode()))


def fetch_of(planned: Planned, remote: str) -> FetchOptions | None:
    """The step's options, if it fetches from that address."""
    options = planned.options
    if isinstance(options, FetchOptions) and parse_address(options.source).is_at(parse_address(remote).url):
        return options
    return None
