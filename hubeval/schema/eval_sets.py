"""An evaluation set: a named choice of forecasts, of which one ranking is made."""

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
