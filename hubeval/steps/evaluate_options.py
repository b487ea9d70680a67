"""The options of `evaluate` as keys of its config."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hubeval.errors import UsageError
from hubeval.files.atomic import write_atomically
from hubeval.options.base import plain
from hubeval.options.data import IngestOptions
from hubeval.options.ranking import EvaluateOptions
from hubeval.sources.git.remote import hide_credentials
from hubeval.sources.layouts.declared.shipped import shipped_layout
from hubeval.steps.config import Planned, read_config
from hubeval.steps.config_text import with_options
from hubeval.steps.evaluate_plan import fetch_of


def ingest_keys(options: EvaluateOptions, folder: Path) -> dict[str, Any]:
    """The options of ingest, as the config writes them."""
    given = plain(options, ("source", "into", "replace", "jobs"))
    if options.truth:
        given["truth"] = [relative(path, folder) for path in options.truth]
    if options.layout:
        is_short_name = shipped_layout(options.layout.name) and not options.layout.is_file()
        given["layout"] = options.layout.name if is_short_name else relative(options.layout, folder)
    if options.store:
        given["store"] = relative(options.store, folder)
    return given


def relative(path: Path, folder: Path) -> str:
    """A relative path stays so, which lets a project move with its evaluation."""
    return str(path) if path.is_absolute() else os.path.relpath(path.resolve(), folder.resolve())


def add_options(config: Path, options: EvaluateOptions, remote: str | None) -> list[str]:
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
    given = ingest_keys(options, config.parent)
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
    if key == "layout" and not os.path.isfile(wanted):
        return os.path.basename(wanted) == os.path.basename(configured)
    if key == "layout":
        return os.path.realpath(wanted) == os.path.realpath(configured)
    return bool(wanted == configured)


def _ingest_of(plan: Sequence[Planned], config: Path, source: str, remote: str | None) -> Planned:
    """The step that reads the source."""
    if remote:
        fetches = [fetch_of(planned, remote) for planned in plan]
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
