"""An evaluation set: a named choice of forecasts, of which one ranking is made."""

from dataclasses import dataclass


@dataclass(frozen=True)
class EvalSet:
    name: str
    # What its forecasts satisfy, written as for `--where`.
    where: tuple[str, ...] = ()
    # Why it was derived so, in sentences for the user.
    reasons: tuple[str, ...] = ()


# No rule applies to it. It is for a look at all the data, and is ranked only where it is asked for by name.
EVERYTHING = EvalSet("everything", reasons=("This set pools all forecasts, whatever their season, place and horizon.",))
