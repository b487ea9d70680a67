"""`evaluate`: write a config for a hub or a table, if there is none yet, and run it."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from hubeval.errors import DataError, UsageError, some
from hubeval.files.atomic import write_atomically
from hubeval.files.inputs import DATA_SUFFIX
from hubeval.notices import each_notice_once, note
from hubeval.options.base import plain
from hubeval.options.data import FetchOptions, IngestOptions, is_url
from hubeval.options.ranking import EvaluateOptions
from hubeval.options.shared import JobsOptions
from hubeval.output.result import Result
from hubeval.sources.git.remote import Remote, folder_name, hide_credentials
from hubeval.sources.layouts.registry import is_hub
from hubeval.steps.bundled import KNOWN_HUBS, shipped_config
from hubeval.steps.config import Planned, read_config
from hubeval.steps.config_text import CHECKOUT, Draft, with_options
from hubeval.steps.leaderboard import Leaderboards
from hubeval.steps.run import run_planned
from hubeval.store.store import reading

CONFIG = "hubeval.yaml"


def evaluate(options: EvaluateOptions) -> Result:
    remote = _remote(options.source)
    name = options.source if remote and options.source in KNOWN_HUBS else _name(options.source, remote)
    folder = options.into or Path(f"hubeval-{name}")
    config = folder / CONFIG
    with each_notice_once():
        result = (_later_run if config.exists() else _first_run)(config, options, remote)
    boards = [each for each in result.children if isinstance(each, Leaderboards)]
    planned = read_config(config, {})
    written = [str(path) for each in planned if (path := getattr(each.options, "output", None))]
    if not result.exit_code:
        note(f"Done. The results are {some(written)}." if written else "Done.")
        note(f"{config} says what was chosen. Edit it as you like, and run this again or `hubeval run {config}`.")
    others = [each for each in result.children if not isinstance(each, Leaderboards)]
    children = [*others, *(replace(each, show=True) for each in boards)]
    table = boards[0].table if boards else result.table
    return replace(result, table=table, children=children)


def _remote(source: str) -> str | None:
    """The repository to fetch; None for a hub's folder or a table, which is read where it is."""
    path = Path(source).expanduser()
    if source in KNOWN_HUBS and not path.is_file() and not is_hub(path):
        fetches = (each.options for each in read_config(shipped_config(source), {}))
        return next(each.source for each in fetches if isinstance(each, FetchOptions))
    if path.exists():
        is_bare = (path / "HEAD").is_file() and (path / "objects").is_dir()
        return str(path.resolve()) if is_bare else None
    if not is_url(source):
        known = some(name for name in KNOWN_HUBS if not name[-1].isdigit())
        raise DataError(f"{hide_credentials(source)} is no file, folder or URL. The known hubs are {known}.")
    return source


def _name(source: str, remote: str | None) -> str:
    return folder_name(remote) if remote else DATA_SUFFIX.sub("", Path(source).expanduser().resolve().name)


def _first_run(config: Path, options: EvaluateOptions, remote: str | None) -> Result:
    """A config that has never worked is not kept, so that the next try may have other options."""
    folder = config.parent
    made = [name for name in ("leaderboard.csv", "report.html") if (folder / name).exists()]
    if made:
        raise UsageError(f"{folder} holds {some(made)}, but no {CONFIG}. Move that away, or choose another --into.")
    folder.mkdir(parents=True, exist_ok=True)
    given = _given(options, folder)
    source = CHECKOUT if remote else _relative(Path(options.source).expanduser(), folder)
    url = remote and (Remote.parse(remote).url if is_url(remote) else remote)
    draft = Draft(url, given.pop("store", "store"), given.pop("scheduler", None), {"paths": [source], **given})
    write_atomically(config, draft.text())
    try:
        reading_steps = [each for each in _planned(config, options, remote) if each.step.name in ("fetch", "ingest")]
        run_planned(reading_steps, config, 0, len(read_config(config, {})))
        with reading(folder / draft.store) as store:
            draft = draft.knowing(store)
        write_atomically(config, draft.text())
        rest = _planned(config, options, remote)
        result = run_planned(rest[len(reading_steps) :], config, len(reading_steps), len(rest))
    except BaseException:
        for name in (CONFIG, "leaderboard.csv"):
            (folder / name).unlink(missing_ok=True)
        raise
    board = next(each for each in result.children if isinstance(each, Leaderboards))
    write_atomically(config, draft.text(board))
    return result


def _later_run(config: Path, options: EvaluateOptions, remote: str | None) -> Result:
    """Options that the config lacked stay in it only if the run succeeds."""
    before = config.read_bytes()
    added = _add_options(config, options, remote)
    note(f"Running {config}, with any edits.")
    try:
        result = run_planned(_planned(config, options, remote), config)
    except BaseException:
        if added:
            # On a full disk the options stay, and the error that stopped the run is the one to show.
            with suppress(OSError):
                write_atomically(config, before)
        raise
    if added:
        note(f"Added {some(added)} to the step ingest in {config}.")
    return result


def _planned(config: Path, options: EvaluateOptions, remote: str | None) -> list[Planned]:
    """With what serves this run alone, and is in no file: credentials in the URL, --replace and --jobs."""
    planned = read_config(config, {"store": options.store and options.store.absolute(), "scheduler": options.scheduler})
    history = any(isinstance(each.options, IngestOptions) and each.options.truth_history for each in planned)
    for number, each in enumerate(planned):
        if remote and (fetch := _fetch_of(each, remote)):
            # Only this step has the credentials, which the history may need.
            planned[number] = replace(
                each, options=replace(fetch, source=remote, truth_history=fetch.truth_history or history)
            )
        elif options.jobs and isinstance(each.options, JobsOptions):
            planned[number] = replace(each, options=replace(each.options, jobs=options.jobs))
    for number, each in enumerate(planned):
        if isinstance(first := each.options, IngestOptions):
            # A baseline that was taken out of the config must not live on in the store.
            first = replace(first, baseline=first.baseline or "auto", replace=first.replace or options.replace)
            planned[number] = replace(each, options=first)
            break
    return planned


def _fetch_of(planned: Planned, remote: str) -> FetchOptions | None:
    """The step's options, if it fetches that repository."""
    options = planned.options
    if isinstance(options, FetchOptions) and Remote.parse(options.source).is_at(Remote.parse(remote).url):
        return options
    return None


def _given(options: EvaluateOptions, folder: Path) -> dict[str, Any]:
    """The options of ingest, as the config writes them."""
    given = plain(options, ("source", "into", "replace", "jobs"))
    given |= {"truth": [_relative(path, folder) for path in options.truth]} if options.truth else {}
    return given | ({"store": _relative(options.store, folder)} if options.store else {})


def _relative(path: Path, folder: Path) -> str:
    """A relative path stays so, which lets a project move with its evaluation."""
    return str(path) if path.is_absolute() else os.path.relpath(path.resolve(), folder.resolve())


def _add_options(config: Path, options: EvaluateOptions, remote: str | None) -> list[str]:
    """Add the options that the config lacks. One that contradicts it stops the run: either may be stale."""
    ingest = _ingest_of(read_config(config, {}), config, options.source, remote)
    wanted, have = plain(options, ("source", "into", "replace", "jobs", "store", "scheduler")), plain(ingest.options)
    for key in wanted.keys() & have.keys():
        same = [[*map(os.path.realpath, each[key])] if key == "truth" else each[key] for each in (wanted, have)]
        if same[0] != same[1]:
            raise UsageError(
                f"--{key} differs from what the step ingest says in {config}, line {ingest.line}. Change it there, and "
                "leave the option out."
            )
    given = _given(options, config.parent)
    if new := {key: given[key] for key in wanted if key not in have}:
        if (text := with_options(config.read_bytes().decode(errors="surrogateescape"), ingest.line, new)) is None:
            raise UsageError(f"--{min(new)}: add it to the step ingest in {config}, line {ingest.line}.")
        write_atomically(config, text)
    return list(new)


def _ingest_of(planned: Sequence[Planned], config: Path, source: str, remote: str | None) -> Planned:
    """The step that reads the source."""
    if remote:
        places = [own.into for each in planned if (own := _fetch_of(each, remote))]
    else:
        places = [Path(source).expanduser()]
    wanted = {place.resolve() for place in places if place}
    for each in planned:
        if isinstance(each.options, IngestOptions) and wanted & {path.resolve() for path in each.options.paths}:
            return each
    raise UsageError(
        f"{config} does not read {hide_credentials(source)}. Choose another folder with --into, or run that config "
        f"as it is with `hubeval run {config}`."
    )
