"""What a config's steps ask of each store that it ingests into."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hubeval.ingestion.configs import ConfigRun
from hubeval.options.base import plain
from hubeval.options.data import IngestOptions
from hubeval.options.shared import NOT_RECORDED, StoreOptions
from hubeval.steps.config import Planned
from hubeval.store.manifest import ConfigRecord
from hubeval.store.store import store_path

_DERIVING_STEPS = ("ensemble", "postprocess", "backtest")


def real_store(options: StoreOptions) -> Path:
    return store_path(options.store).resolve()


def runs_by_store(plan: Sequence[Planned], config: Path) -> dict[Path, ConfigRun]:
    stores = {real_store(planned.options) for planned in plan if isinstance(planned.options, IngestOptions)}
    return {store: ConfigRun(config, _asks(plan, store), _final_outputs(plan)) for store in stores}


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


def _final_outputs(plan: Sequence[Planned]) -> list[Path]:
    """Those after the last ingest. An earlier one may be meant for it."""
    outputs: list[Path] = []
    for planned in plan:
        if isinstance(planned.options, IngestOptions):
            outputs = []
        elif output := getattr(planned.options, "output", None):
            outputs.append(output)
    return outputs
