"""What the name of a column says of the forecasts in it, in a table that has a column for each level."""

import re
from collections.abc import Collection
from dataclasses import dataclass

_N = r"(?P<number>\d+(?:[.,]\d+)?|[.,]\d+)"
# R's `read.csv` puts an x before a name that starts with a digit, and a point in place of a space or a per cent sign.
_BOUNDS = (
    rf"(?P<side>lower|upper|low?|hi|high)[-_.]?{_N}[%.]?",
    rf"x?{_N}[%.]?_(?P<side>lower|upper)",
)
_LEVELS = (
    rf"(?P<prefix>quantile|ql?|p)[-_]?{_N}(?P<percent>%)?",
    rf"x?{_N}_?(?P<percent>[%.])",
    r"x?(?P<number>0?[.,]\d+)",
)
# A forecast's middle. Where the name does not say which, it is a point forecast, or the median that levels lack.
CENTRES = {"median": "median", ".median": "median", "mean": "mean", ".mean": "mean"}
CENTRES |= dict.fromkeys(("pred", "preds", ".pred", "yhat", "point_forecast", "point.forecast"), "centre")
_OF_A_MODEL = re.compile(
    r"(?P<model>.+?)(?:[-_.](?=(?:lo|hi|q)[-_.][\d.]+$|ql[\d.]+$)|[-.](?=median$|mean$))(?P<rest>.+)"
)


@dataclass(frozen=True)
class Heading:
    output_type: str
    level: float | None = None
    # Where several models stand side by side.
    model: str = ""
    # Whether it is taken for the median, without saying so.
    assumed: bool = False


def split_model(name: str) -> tuple[str, str]:
    """`alpha-lo-80` is the `lo-80` of alpha, and `alpha` is its middle."""
    match = _OF_A_MODEL.fullmatch(name)
    return (match["model"], match["rest"]) if match else (name, "pred")


def levels_of(names: Collection[str]) -> dict[str, float]:
    """Of those names that give one. They are read together: q5 is in per cent, and so then is q0.5."""
    levels, numbered = {}, {}
    for name in names:
        if match := _first(_BOUNDS, name):
            width = _number(match) / (1 if _number(match) < 1 else 100)
            levels[name] = 0.5 + (width if match["side"][0] in "uh" else -width) / 2
        elif (match := _first(_LEVELS, name)) and match.groupdict().get("percent"):
            levels[name] = _number(match) / 100
        elif match:
            numbered[name] = match
    top = max(map(_number, numbered.values()), default=0)
    for name, match in numbered.items():
        per_mille = top > 100 and len(match["number"]) == 3 and match["number"].isdigit()
        # Numbers that stop short of the median, as in q1 to q4, count something else.
        if top >= 50 or (top <= 1 and len(numbered) > 1) or (0 < _number(match) < 1 and top < 1):
            levels[name] = _number(match) / (1000 if per_mille else 100 if top > 1 else 1)
    return {name: level for name, level in levels.items() if 0 <= level <= 1}


def read_headings(names: Collection[str], side_by_side: bool, bounded: bool = False) -> dict[str, Heading]:
    """Of columns that all hold forecasts. `bounded` says that further columns hold the bounds of an interval."""
    parts = {name: split_model(name) if side_by_side else ("", name) for name in names}
    found = {}
    for model in dict.fromkeys(model for model, _ in parts.values()):
        own = {name: rest for name, (of, rest) in parts.items() if of == model}
        levels = levels_of(own.values())
        levels |= {rest: 0.5 for rest in own.values() if CENTRES.get(rest) == "median" and (levels or bounded)}
        for name, rest in own.items():
            if rest in levels:
                found[name] = Heading("quantile", levels[rest], model)
            elif CENTRES.get(rest) == "centre" and (levels or bounded) and 0.5 not in levels.values():
                found[name] = Heading("quantile", 0.5, model, assumed=True)
            else:
                found[name] = Heading(CENTRES.get(rest, "centre").replace("centre", "point"), None, model)
    return found


def _first(patterns: tuple[str, ...], name: str) -> re.Match[str] | None:
    return next(filter(None, (re.fullmatch(pattern, name) for pattern in patterns)), None)


def _number(match: re.Match[str]) -> float:
    return float(match["number"].replace(",", "."))
