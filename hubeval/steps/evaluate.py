"""`evaluate`: write a config for a hub or a table, if there is none yet, and run it."""

import logging
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from hubeval.changes.account import HEADING
from hubeval.errors import DataError, UsageError, some
from hubeval.files.atomic import write_atomically
from hubeval.files.inputs import DATA_SUFFIX, EVALUATION_CONFIG, EVALUATION_TABLE
from hubeval.notices import logger, say
from hubeval.options.base import plain, values_of
from hubeval.options.data import FetchOptions, IngestOptions, is_url
from hubeval.options.ranking import ChangesOptions, EvaluateOptions, LeaderboardOptions, RankingOptions
from hubeval.options.shared import JobsOptions
from hubeval.output.result import Result
from hubeval.schema.findings import Severity
from hubeval.sources.git.remote import Remote, folder_name, hide_credentials
from hubeval.sources.layouts.registry import is_hub
from hubeval.steps.bundled import KNOWN_HUBS, shipped_config
from hubeval.steps.config import Planned, read_config
from hubeval.steps.config_text import CHANGES, CHECKOUT, Draft, with_options
from hubeval.steps.leaderboard import Leaderboards
from hubeval.steps.registry import STEPS
from hubeval.steps.run import run_planned
from hubeval.store.locks import lock_for_writing, patience_asked
from hubeval.store.store import reading
from hubeval.wording.findings import outputs as findings

CONFIG = EVALUATION_CONFIG
_RESULTS = (EVALUATION_TABLE, "report.html")
_LOCK = f".{CONFIG}.lock"
# These repeat what another line of `evaluate` says: its first counts the forecasts, and its last names the outputs.
_REPEATS = ("forecasts_scored", "not_scored_yet", "table_written", "report_written", "account_written", "step_reused")


def evaluate(options: EvaluateOptions) -> Result:
    remote = _remote(options.source)
    folder = options.into or Path(f"hubeval-{_name(options.source, remote)}")
    config = folder / CONFIG
    with _repeats_as_details():
        is_established = config.exists() and not (folder / _LOCK).exists()
        with nullcontext() if is_established else _alone_in(folder):
            is_new = not config.exists()
            if is_new:
                result = _first_run(config, options, remote)
        if not is_new:
            result = _later_run(config, options, remote)
    if not result.exit_code:
        outputs = [getattr(planned.options, "output", None) for planned in _plan(config, options, remote)]
        if written := [str(path) for path in outputs if path]:
            say(findings.evaluation_written(written))
        say(findings.evaluation_config(str(config), is_new))
    leaderboards = [replace(child, show=True) for child in result.children if isinstance(child, Leaderboards)]
    others = [child for child in result.children if not isinstance(child, Leaderboards)]
    table = leaderboards[0].table if leaderboards else result.table
    return replace(result, table=table, children=[*others, *leaderboards])


@contextmanager
def _repeats_as_details() -> Iterator[None]:
    def demote(record: logging.LogRecord) -> bool:
        finding = getattr(record, "finding", None)
        if finding and finding.code in _REPEATS:
            record.finding = replace(finding, severity=Severity.DETAIL)
        return True

    logger.addFilter(demote)
    try:
        yield
    finally:
        logger.removeFilter(demote)


def _remote(source: str) -> str | None:
    """The repository to fetch; None for a hub's folder or a table, which is read where it is."""
    path = Path(source).expanduser()
    if source in KNOWN_HUBS and not path.is_file() and not is_hub(path):
        plan = read_config(shipped_config(source), {})
        return next(planned.options.source for planned in plan if isinstance(planned.options, FetchOptions))
    if path.exists():
        is_bare = (path / "HEAD").is_file() and (path / "objects").is_dir()
        return str(path.resolve()) if is_bare else None
    if not is_url(source):
        known = some(name for name in KNOWN_HUBS if not name[-1].isdigit())
        raise DataError(f"{hide_credentials(source)} is no file, folder or URL. The known hubs are {known}.")
    return source


def _name(source: str, remote: str | None) -> str:
    if not remote:
        return DATA_SUFFIX.sub("", Path(source).expanduser().resolve().name)
    return source if source in KNOWN_HUBS else folder_name(remote)


@contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    """While a first run lasts, no other run may start from its config, which it may yet take back."""
    folder.mkdir(parents=True, exist_ok=True)
    lock = lock_for_writing(folder, patience_asked(), _LOCK)
    try:
        yield
    finally:
        (folder / _LOCK).unlink(missing_ok=True)
        os.close(lock)


def _first_run(config: Path, options: EvaluateOptions, remote: str | None) -> Result:
    """A config that has never worked is not kept, so that the next try may have other options."""
    folder = config.parent
    taken = [name for name in _RESULTS if (folder / name).exists()]
    if taken:
        raise UsageError(f"{folder} holds {some(taken)}, but no {CONFIG}. Move that away, or choose another --into.")
    draft = _draft(options, folder, remote)
    write_atomically(config, draft.text())
    written = config.read_bytes()
    try:
        result = run_planned(_plan(config, options, remote), config)
    except BaseException:
        for name in (*_RESULTS, CHANGES, CONFIG) if draft.writes_changes else (*_RESULTS, CONFIG):
            (folder / name).unlink(missing_ok=True)
        raise
    verdicts = next(child.verdicts for child in result.children if isinstance(child, Leaderboards))
    with reading(folder / draft.store) as store:
        inferred = [finding for source in store.ingested for finding in source.inferred]
    if config.read_bytes() == written:
        write_atomically(config, draft.text([verdict.ranked for verdict in verdicts], inferred))
    return result


def _draft(options: EvaluateOptions, folder: Path, remote: str | None) -> Draft:
    given = _given(options, folder)
    source = CHECKOUT if remote else _relative(Path(options.source).expanduser(), folder)
    url = Remote.parse(remote).url if remote and is_url(remote) else remote
    store_path = given.pop("store", "store")
    scheduler = given.pop("scheduler", None)
    return Draft(url, store_path, scheduler, {"paths": [source], **given}, _may_replace(folder / CHANGES))


def _later_run(config: Path, options: EvaluateOptions, remote: str | None) -> Result:
    """Options that the config lacked stay in it only if the run succeeds."""
    before = config.read_bytes()
    added = _add_options(config, options, remote)
    try:
        result = run_planned(_plan(config, options, remote), config)
    except BaseException:
        if added:
            # On a full disk the options stay, and the error that stopped the run is the one to show.
            with suppress(OSError):
                write_atomically(config, before)
        raise
    if added:
        say(findings.options_added_to_config(str(config), added))
    return result


def _plan(config: Path, options: EvaluateOptions, remote: str | None) -> list[Planned]:
    """The config's steps, with what serves this run alone: credentials in the URL, --replace and --jobs."""
    plan = read_config(config, {"store": options.store and options.store.absolute(), "scheduler": options.scheduler})
    history = any(isinstance(planned.options, IngestOptions) and planned.options.truth_history for planned in plan)
    for number, planned in enumerate(plan):
        if remote and (fetch := _fetch_of(planned, remote)):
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
    if not _may_replace(path):
        say(findings.account_not_written(str(path)))
        return plan
    first = leaderboards[0]
    options = ChangesOptions(**values_of(first.options, RankingOptions), output=path)
    position = plan.index(first) + 1
    return [*plan[:position], replace(first, step=STEPS["changes"], options=options), *plan[position:]]


def _may_replace(changes: Path) -> bool:
    """The folder may be a project's, with a file of that name."""
    return not changes.exists() or (changes.is_file() and changes.read_bytes().startswith(HEADING.encode()))


def _fetch_of(planned: Planned, remote: str) -> FetchOptions | None:
    """The step's options, if it fetches that repository."""
    options = planned.options
    if isinstance(options, FetchOptions) and Remote.parse(options.source).is_at(Remote.parse(remote).url):
        return options
    return None


def _given(options: EvaluateOptions, folder: Path) -> dict[str, Any]:
    """The options of ingest, as the config writes them."""
    given = plain(options, ("source", "into", "replace", "jobs"))
    if options.truth:
        given["truth"] = [_relative(path, folder) for path in options.truth]
    if options.store:
        given["store"] = _relative(options.store, folder)
    return given


def _relative(path: Path, folder: Path) -> str:
    """A relative path stays so, which lets a project move with its evaluation."""
    return str(path) if path.is_absolute() else os.path.relpath(path.resolve(), folder.resolve())


def _add_options(config: Path, options: EvaluateOptions, remote: str | None) -> list[str]:
    """Add the options that the config lacks. One that contradicts it stops the run: either may be stale."""
    ingest = _ingest_of(read_config(config, {}), config, options.source, remote)
    wanted = plain(options, ("source", "into", "replace", "jobs", "store", "scheduler"))
    configured = plain(ingest.options)
    for key in wanted:
        if key in configured and not _is_same(key, wanted[key], configured[key]):
            raise UsageError(
                f"--{key} differs from what the step ingest says in {config}, line {ingest.line}. Change it there, and "
                "leave the option out."
            )
    given = _given(options, config.parent)
    new = {key: given[key] for key in wanted if key not in configured}
    if new:
        text = with_options(config.read_bytes().decode(errors="surrogateescape"), ingest.line, new)
        if text is None:
            raise UsageError(f"--{min(new)}: add it to the step ingest in {config}, line {ingest.line}.")
        write_atomically(config, text)
    return list(new)


def _is_same(key: str, wanted: Any, configured: Any) -> bool:
    if key == "truth":
        return list(map(os.path.realpath, wanted)) == list(map(os.path.realpath, configured))
    return bool(wanted == configured)


def _ingest_of(plan: Sequence[Planned], config: Path, source: str, remote: str | None) -> Planned:
    """The step that reads the source."""
    if remote:
        fetches = [_fetch_of(planned, remote) for planned in plan]
        places = {fetch.into.resolve() for fetch in fetches if fetch and fetch.into}
    else:
        places = {Path(source).expanduser().resolve()}
    for planned in plan:
        if isinstance(planned.options, IngestOptions) and places & {path.resolve() for path in planned.options.paths}:
            return planned
    raise UsageError(
        f"{config} does not read {hide_credentials(source)}. Choose another folder with --into, or run that config "
        f"as it is with `hubeval run {config}`."
    )
