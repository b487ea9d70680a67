"""An evaluation set: a named choice of forecasts, of which one ranking is made."""

from collections.abc import Sequence
from dataclasses import dataclass

from hubeval.schema.findings import Finding


@dataclass(frozen=True)
class EvalSet:
    name: str
    # What its forecasts satisfy, written as for `--where`.
    where: tuple[str, ...] = ()
    # Why it was derived so.
    reasons: tuple[Finding, ...] = ()


# No rule applies to it. A hub's plan ranks it only where it is asked for by name.
EVERYTHING = EvalSet("everything")


def joined(parts: Sequence[EvalSet]) -> EvalSet:
    """The forecasts that are in all of them."""
    return EvalSet(
        " ".join(part.name for part in parts if part.name),
        tuple(condition for part in parts for condition in part.where),
        tuple(reason for part in parts for reason in part.reasons),
    )
