"""`run`: the steps of a YAML config, in order, until one fails."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hubeval.errors import HubevalError, UsageError, suggest
from hubeval.files.atomic import write_atomically
from hubeval.notices import note
from hubeval.options.base import plain
from hubeval.options.data import IngestOptions, RemoveOptions, RunOptions
from hubeval.options.shared import StoreOptions
from hubeval.output.guard import protecting
from hubeval.output.result import Result
from hubeval.sources.git.remote import hide_credentials
from hubeval.steps.bundled import KNOWN_HUBS, shipped_config
from hubeval.steps.config import Planned, read_config
from hubeval.steps.config_sources import unnamed_sources
from hubeval.steps.registry import ALIASES, STEPS


def run(options: RunOptions) -> Result:
    overrides = {"store": options.store and options.store.absolute(), "scheduler": options.scheduler}
    config = _found(options.config)
    planned = read_config(config, overrides)
    names = [each.step.name for each in planned]
    only = [ALIASES[name].name if name in ALIASES else name.replace("_", "-") for name in options.only]
    for name in only:
        if name not in names:
            raise UsageError(f"--only {name}: {config} has no such step. {suggest(name, names)}")
    planned = [each for each in planned if not only or each.step.name in only]
    if options.dry_run:
        return Result(text="\n".join(f"{number}. {_described(each)}" for number, each in enumerate(planned, 1)))
    return run_planned(planned, config)


def _found(config: Path) -> Path:
    """A known hub's config is copied here, because its paths are relative to it and the user may want to edit it."""
    if config.is_file() or str(config) not in KNOWN_HUBS:
        return config
    if not (copy := Path(f"{config}.yaml")).exists():
        write_atomically(copy, shipped_config(str(config)).read_text().replace("../work/", "work/"))
        note(f"Wrote {copy}, the config of {config} that comes with hubeval.")
    return copy


def run_planned(planned: Sequence[Planned], config: Path, done: int = 0, total: int = 0) -> Result:
    """These may be only some of a config's `total` steps, after so many that are `done`."""
    results = []
    ingests = [each.options for each in planned if isinstance(each.options, IngestOptions)]
    for number, each in enumerate(planned, 1):
        note(f"[{done + number}/{total or len(planned)}] {each.step.name}")
        try:
            with protecting(files=_inputs_of_run(each, planned, config)):
                result = each.step.execute(each.options)
            if isinstance(each.options, IngestOptions):
                into_store = [other for other in ingests if other.store == each.options.store]
                if each.options is into_store[-1] and (names := unnamed_sources(config, into_store)):
                    note(f"{config} no longer names some of the store's sources.")
                    STEPS["remove"].execute(RemoveOptions(store=each.options.store, source=tuple(names)))
        except HubevalError as error:
            error.args = (f"{error}\nThat was the step {each.step.name} at {config}, line {each.line}.",)
            raise
        results.append(replace(result, load=None))
        if result.exit_code:
            note(f"Stopped after {each.step.name}.")
            break
    last = next((result for result in reversed(results) if result.rows is not None), Result())
    code = results[-1].exit_code
    return Result(last.table, pieces=last.pieces, show=False, account=True, children=results, exit_code=code)


def _inputs_of_run(current: Planned, planned: Sequence[Planned], config: Path) -> list[Path]:
    """What a step must not replace, beside its own inputs and those of its store.

    A step with a store may write what a later step ingests into another. A step without one has no such reason.
    """
    files = [config]
    for other in planned:
        files += [path for name in ("eval_config", "anomalies") if (path := getattr(other.options, name, None))]
        if isinstance(other.options, IngestOptions) and not isinstance(current.options, StoreOptions):
            files += [*other.options.paths, *other.options.truth]
    return files


def _described(planned: Planned) -> str:
    values = (
        f"{key}={','.join(map(str, value)) if isinstance(value, list) else value}"
        for key, value in plain(planned.options).items()
    )
    return " ".join([planned.step.name, *map(hide_credentials, values)])
