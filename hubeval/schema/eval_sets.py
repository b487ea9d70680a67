"""An evaluation set: a named choice of forecasts, of which one ranking is made."""

from dataclasses import dataclass


@dataclass(frozen=True)
class EvalSet:
    name: str
    # What its forecasts satisfy, written as for `--where`.
    where: tuple[str, ...] = ()
    # Why it was derived so, in sentences for the user.
    reasons: tuple[str, ...] = ()
