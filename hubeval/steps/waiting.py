"""A config with a report still writes it while no forecast has an observation. The steps that need scores wait."""

from collections.abc import Sequence
from pathlib import Path

from hubeval.errors import HubevalError, UnobservedError
from hubeval.options.data import IngestOptions
from hubeval.options.ranking import ReportOptions
from hubeval.options.shared import StoreOptions
from hubeval.steps.config import Planned
from hubeval.steps.config_runs import real_store
from hubeval.store.store import reading


def may_wait(error: HubevalError, planned: Planned, plan: Sequence[Planned]) -> bool:
    """Whether the run goes on without the step that failed.

    It does not if the truth that the user named is at fault.
    """
    options = planned.options
    if not isinstance(error, UnobservedError) or not isinstance(options, StoreOptions):
        return False
    of_store = [
        other.options
        for other in plan
        if isinstance(other.options, StoreOptions) and real_store(other.options) == real_store(options)
    ]
    if isinstance(options, ReportOptions) or not any(isinstance(other, ReportOptions) for other in of_store):
        return False
    names_truth = any(isinstance(other, IngestOptions) and other.truth for other in of_store)
    if names_truth and not error.is_early:
        return False
    with reading(options.store) as store:
        return not any(part.scoreable for part in store.parts)


def earlier_output(planned: Planned) -> Path | None:
    """A hub that has lost its truth must not leave old results beside a new report, as if they were of this run."""
    output: Path | None = getattr(planned.options, "output", None)
    return output if output and output.exists() else None
