"""`evaluate`: write a config for a hub or a table, if there is none yet, and run it."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace
from pathlib import Path

from hubeval.errors import DataError, UsageError, some
from hubeval.files.atomic import write_atomically
from hubeval.files.inputs import DATA_SUFFIX, EVALUATION_CONFIG, EVALUATION_TABLE
from hubeval.notices import logger, say
from hubeval.options.data import FetchOptions, is_url
from hubeval.options.ranking import EvaluateOptions
from hubeval.output.result import Result
from hubeval.schema.findings import Severity
from hubeval.sources.git.remote import Remote, folder_name, hide_credentials
from hubeval.sources.layouts.declared.shipped import shipped_layout
from hubeval.sources.layouts.registry import is_hub
from hubeval.steps.bundled import KNOWN_HUBS, shipped_config
from hubeval.steps.config import read_config
from hubeval.steps.config_text import CHANGES, CHECKOUT, Draft
from hubeval.steps.evaluate_options import add_options, ingest_keys, relative
from hubeval.steps.evaluate_plan import may_write_changes, plan_of
from hubeval.steps.leaderboard import Leaderboards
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
    remote = _remote(options)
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
        outputs = [getattr(planned.options, "output", None) for planned in plan_of(config, options, remote)]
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


def _remote(options: EvaluateOptions) -> str | None:
    """The repository to fetch; None for a hub's folder or a table, which is read where it is."""
    source = options.source
    path = Path(source).expanduser()
    if source in KNOWN_HUBS and not path.is_file() and not is_hub(path, options.layout):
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
        result = run_planned(plan_of(config, options, remote), config)
    except BaseException:
        results = [*_RESULTS, CHANGES] if draft.writes_changes else _RESULTS
        for name in (*results, CONFIG):
            (folder / name).unlink(missing_ok=True)
        raise
    verdicts = next(child.verdicts for child in result.children if isinstance(child, Leaderboards))
    with reading(folder / draft.store) as store:
        inferred = [finding for source in store.ingested for finding in source.inferred]
    if config.read_bytes() == written:
        write_atomically(config, draft.text([verdict.ranked for verdict in verdicts], inferred))
    return result


def _draft(options: EvaluateOptions, folder: Path, remote: str | None) -> Draft:
    given = ingest_keys(options, folder)
    if not options.layout and shipped_layout(options.source):
        given["layout"] = options.source
    source = CHECKOUT if remote else relative(Path(options.source).expanduser(), folder)
    url = Remote.parse(remote).url if remote and is_url(remote) else remote
    store_path = given.pop("store", "store")
    scheduler = given.pop("scheduler", None)
    return Draft(url, store_path, scheduler, {"paths": [source], **given}, may_write_changes(folder / CHANGES))


def _later_run(config: Path, options: EvaluateOptions, remote: str | None) -> Result:
    """Options that the config lacked stay in it only if the run succeeds."""
    before = config.read_bytes()
    added = add_options(config, options, remote)
    try:
        result = run_planned(plan_of(config, options, remote), config)
    except BaseException:
        if added:
            # On a full disk the options stay, and the error that stopped the run is the one to show.
            with suppress(OSError):
                write_atomically(config, before)
        raise
    if added:
        say(findings.options_added_to_config(str(config), added))
    return result
