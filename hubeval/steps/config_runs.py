"""What a config's steps ask of the stores that they use."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from hubeval.ingestion.configs import ConfigRun
from hubeval.notices import setting
from hubeval.options.base import build, plain
from hubeval.options.data import IngestOptions
from hubeval.options.shared import NOT_RECORDED, SelectOptions, StoreOptions
from hubeval.query.aliases import with_standard_names
from hubeval.steps.config import Planned
from hubeval.steps.registry import STEPS
from hubeval.store.manifest import ConfigRecord, Source
from hubeval.store.store import Store, store_path, withholding

_DERIVING_STEPS = ("ensemble", "postprocess", "backtest")


def real_store(options: StoreOptions) -> Path:
    return store_path(options.store).resolve()


def runs_by_store(plan: Sequence[Planned], config: Path) -> dict[Path, ConfigRun]:
    """For each store that the config ingests into."""
    ingests: dict[Path, list[IngestOptions]] = {}
    for planned in plan:
        if isinstance(planned.options, IngestOptions):
            ingests.setdefault(real_store(planned.options), []).append(planned.options)
    outputs = _final_outputs(plan)
    return {store: ConfigRun(config, ingests[store], _asks(plan, store), outputs, _made_by) for store in ingests}


def without_later_models(plan: Sequence[Planned], n_steps_begun: int) -> AbstractContextManager[object]:
    """A step does not see the derived models that later steps made in the last run, as it did not in the first."""

    def withheld(store: Store) -> list[str]:
        root = store.root.resolve()
        so_far = _made_by(store, _asks(plan[:n_steps_begun], root).derived)
        later = _made_by(store, _asks(plan[n_steps_begun:], root).derived)
        return [source.name for source in later if source not in so_far]

    return setting(withholding, withheld)


def _asks(plan: Sequence[Planned], store: Path) -> ConfigRecord:
    asks = ConfigRecord()
    for planned in plan:
        options = planned.options
        if not isinstance(options, StoreOptions) or real_store(options) != store:
            continue
        call: list[Any] = [planned.step.name, plain(options, NOT_RECORDED)]
        if isinstance(options, IngestOptions):
            asks.baseline = options.baseline or asks.baseline
        elif planned.step.name == "score":
            asks.scoring.append(call)
        elif planned.step.name in _DERIVING_STEPS:
            asks.derived.append(call)
    return asks


def _made_by(store: Store, calls: Sequence[list[Any]]) -> list[Source]:
    """A derived source records its step's options with hubeval's names for columns, which the calls may not use."""
    if not store.derived:
        return []
    standard_calls = []
    for step, given in calls:
        options = build(STEPS[step].options, given)
        if isinstance(options, SelectOptions):
            options = with_standard_names(store, options)
        standard_calls.append((step, options))
    return [source for source in store.derived if any(source.is_made_by(*call) for call in standard_calls)]


def _final_outputs(plan: Sequence[Planned]) -> list[Path]:
    """Those after the last ingest. An earlier one may be meant for it."""
    outputs: list[Path] = []
    for planned in plan:
        if isinstance(planned.options, IngestOptions):
            outputs = []
        else:
            outputs += filter(None, (getattr(planned.options, name, None) for name in ("output", "members_output")))
    return outputs
