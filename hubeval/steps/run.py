"""`run`: the steps of a YAML config, in order, until one fails."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

from hubeval.errors import HubevalError, UsageError, suggest
from hubeval.files.atomic import write_atomically
from hubeval.ingestion.configs import ConfigRun
from hubeval.notices import say
from hubeval.options.base import OptionError, plain
from hubeval.options.data import FetchOptions, IngestOptions, RunOptions
from hubeval.options.ranking import ChangesOptions, LeaderboardOptions, ReportOptions
from hubeval.options.shared import SelectOptions, StoreOptions
from hubeval.output.guard import protecting
from hubeval.output.result import Result
from hubeval.parallel.machine import release_memory
from hubeval.sources.git.remote import hide_credentials
from hubeval.steps.bundled import KNOWN_HUBS, shipped_config
from hubeval.steps.config import Planned, read_config
from hubeval.steps.config_runs import real_store, runs_by_store, without_later_models
from hubeval.steps.registry import ALIASES
from hubeval.steps.waiting import earlier_output, may_wait
from hubeval.store.store import reading
from hubeval.wording.findings import outputs as findings
from hubeval.wording.findings.waiting import steps_wait_for_truth

# The options that name a model which hubeval can also find by itself.
_INFERRED_MODELS = ("baseline", "ensemble")


def run(options: RunOptions) -> Result:
    overrides = {"store": options.store and options.store.absolute(), "scheduler": options.scheduler}
    config = _config_path(options.config)
    plan = read_config(config, overrides)
    names = [planned.step.name for planned in plan]
    only = [ALIASES[name].name if name in ALIASES else name.replace("_", "-") for name in options.only]
    for name in only:
        if name not in names:
            raise UsageError(f"--only {name}: {config} has no such step. {suggest(name, names)}")
    chosen = [planned for planned in plan if not only or planned.step.name in only]
    if options.dry_run:
        return Result(text="\n".join(f"{number}. {_described(planned)}" for number, planned in enumerate(chosen, 1)))
    return run_planned(chosen, config, plan)


def _config_path(config: Path) -> Path:
    """A known hub's config is copied here, because its paths are relative to it and the user may want to edit it."""
    if config.is_file() or str(config) not in KNOWN_HUBS:
        return config
    copy = Path(f"{config}.yaml")
    if not copy.exists():
        write_atomically(copy, shipped_config(str(config)).read_text().replace("../work/", "work/"))
        say(findings.shipped_config_copied(str(copy), str(config)))
    return copy


def run_planned(plan: Sequence[Planned], config: Path, whole: Sequence[Planned] = ()) -> Result:
    """Run a config's steps. `whole` has all of them, where `plan` has only some."""
    config_runs = runs_by_store(whole or plan, config)
    results = []
    waiting = []
    for number, planned in enumerate(plan, 1):
        name = planned.step.name
        say(findings.step_started(name, number, len(plan)))
        try:
            with _protecting_run(planned, plan, config), without_later_models(plan, number):
                result = _execute(planned, config, config_runs, whole or plan)
        except HubevalError as error:
            place = _where_it_failed(error, planned, config)
            if may_wait(error, planned, plan):
                output = earlier_output(planned)
                if not output:
                    waiting.append(name)
                    continue
                place += f" {output} is from a run that had truth. To go on without truth, remove that file."
            error.args = (f"{error}\n{place}",)
            raise
        results.append(replace(result, load=None))
        release_memory()
        if result.exit_code:
            say(findings.run_stopped(name, str(config), planned.line))
            break
    if waiting:
        say(steps_wait_for_truth(list(dict.fromkeys(waiting))))
    last = next((result for result in reversed(results) if result.rows is not None), Result())
    code = results[-1].exit_code
    return Result(last.table, pieces=last.pieces, show=False, account=True, children=results, exit_code=code)


def _execute(planned: Planned, config: Path, config_runs: Mapping[Path, ConfigRun], whole: Sequence[Planned]) -> Result:
    options = planned.options
    if isinstance(options, IngestOptions):
        return planned.step.execute(options, None, config_runs[real_store(options)])
    if isinstance(options, FetchOptions) and not options.layout:
        options = replace(options, layout=_layout_read_by(options, whole))
    if planned.excludes_any_unscored and isinstance(options, SelectOptions):
        with reading(options.store) as store:
            options = replace(options, exclude_unscored=store.lists_unscored)
    if isinstance(options, LeaderboardOptions | ReportOptions | ChangesOptions):
        from hubeval.steps.reused import reused_or_run

        namesakes = [other for other in whole if other.step is planned.step]
        return reused_or_run(planned.step, options, config, namesakes.index(planned) + 1)
    return planned.step.execute(options)


def _layout_read_by(fetch: FetchOptions, plan: Sequence[Planned]) -> Path | None:
    """That of the ingest which reads what is fetched, so that a config names it once."""
    folder = (fetch.into or Path()).resolve()
    ingests = (planned.options for planned in plan if isinstance(planned.options, IngestOptions))
    return next((ingest.layout for ingest in ingests if folder in map(Path.resolve, ingest.paths)), None)


def _where_it_failed(error: HubevalError, planned: Planned, config: Path) -> str:
    place = f"That was the step {planned.step.name} at {config}, line {planned.line}."
    if isinstance(error, OptionError) and error.key in _INFERRED_MODELS and error.key in planned.lines:
        place += (
            f" If that model has been renamed or has left the hub, write `{error.key}: auto` on line "
            f"{planned.lines[error.key]}. Each run then finds the hub's own {error.key}."
        )
    return place


def _protecting_run(current: Planned, plan: Sequence[Planned], config: Path) -> AbstractContextManager[None]:
    """What a step must not replace, beside its own inputs and those of its store.

    A step with a store may write what a later step ingests into another. A step without one has no such reason.
    """
    files = [config]
    for other in plan:
        named = (getattr(other.options, name, None) for name in ("eval_config", "anomalies", "members"))
        files += [path for path in named if isinstance(path, Path)]
    ingests = [other.options for other in plan if isinstance(other.options, IngestOptions)]
    if isinstance(current.options, StoreOptions):
        earlier = [other.options for other in takewhile(lambda other: other is not current, plan)]
        ingests = [ingest for ingest in ingests if ingest in earlier and ingest.store != current.options.store]
    return protecting(files=files, ingests=ingests)


def _described(planned: Planned) -> str:
    words = [planned.step.name]
    for key, value in plain(planned.options).items():
        text = ",".join(map(str, value)) if isinstance(value, list) else value
        words.append(hide_credentials(f"{key}={text}"))
    return " ".join(words)
