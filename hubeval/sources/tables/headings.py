"""What the name of a column says of the forecasts in it, in a table that has a column for each level."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from hubeval.sources.tables.cut_levels import in_doubt, uncut

Matches = dict[str, re.Match[str]]
_N = r"(?P<number>\d+(?:[.,]\d+)?|[.,]\d+)"
# R's `read.csv` puts an x before a name that starts with a digit, and a point in place of a space or a per cent sign.
_BOUNDS = (
    rf"(?P<side>lower|upper|low?|hi|high)[-_.]?{_N}[%.]?",
    rf"x?{_N}[%.]?_(?P<side>lower|upper)",
)
_LEVELS = (
    rf"(?:quantile|ql?|p)[-_]?{_N}(?P<percent>%)?",
    rf"x?{_N}_?(?P<percent>[%.])",
    r"x?(?P<number>0?[.,]\d+)",
)
# Nixtla's tools write int(100 * level).
_NIXTLA = r"q-\d\d?"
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
    # Whether its name gives the level only to a whole per cent, and whether that leaves the level in doubt.
    cut: bool = False
    doubtful: bool = False


def split_model(name: str) -> tuple[str, str]:
    """`alpha-lo-80` is the `lo-80` of alpha, and `alpha` is its middle."""
    match = _OF_A_MODEL.fullmatch(name)
    return (match["model"], match["rest"]) if match else (name, "pred")


def levels_of(names: Collection[str]) -> dict[str, float]:
    """The level of each name that gives one. They are read together: q5 is in per cent, and so then is q0.5."""
    bounds: Matches = {}
    numbered: Matches = {}
    percents: dict[str, float] = {}
    for name in names:
        if match := _first(_BOUNDS, name):
            bounds[name] = match
        elif match := _first(_LEVELS, name):
            if match.groupdict().get("percent"):
                percents[name] = _number(match) / 100
            else:
                numbered[name] = match
    levels = _of_bounds(bounds) | percents | _of_numbers(numbered)
    return {name: levels[name] for name in names if name in levels and 0 <= levels[name] <= 1}


def _of_bounds(matches: Matches) -> dict[str, float]:
    """`lower_90` and `upper_90` name their interval's width, and `lower_5` and `upper_95` their own levels."""
    shares = {name: _number(match) / (1 if _number(match) < 1 else 100) for name, match in matches.items()}
    signs = {name: 1 if match["side"][0] in "uh" else -1 for name, match in matches.items()}
    lower = {round(shares[name], 9) for name in matches if signs[name] < 0}
    upper = {round(shares[name], 9) for name in matches if signs[name] > 0}
    restored = uncut([int(match["number"]) for match in matches.values() if match["number"].isdigit()])
    partners = {round(1 - restored.get(round(100 * share), share), 9) for share in lower}
    if lower and max(lower) < 0.5 and partners == {restored.get(round(100 * share), share) for share in upper}:
        return shares
    return {name: 0.5 + signs[name] * shares[name] / 2 for name in matches}


def _of_numbers(matches: Matches) -> dict[str, float]:
    """Beside q025 or q975, digits are those after the point. Numbers that stop short of the median, as in q1 to q4,
    count something else."""
    texts = {name: match["number"] for name, match in matches.items()}
    top = max(map(_number, matches.values()), default=0)
    if any(re.fullmatch(r"(?!100)\d{3}", text) for text in texts.values()):
        return {
            name: float(f"0.{text}") if text.isdigit() else _number(matches[name]) / 100 for name, text in texts.items()
        }
    if matches and all(re.fullmatch(_NIXTLA, name) for name in matches):
        return {name: _number(match) / 100 for name, match in matches.items()}
    if top >= 50 or (top <= 1 and len(matches) > 1) or 0 < top < 1:
        return {name: _number(match) / (100 if top > 1 else 1) for name, match in matches.items()}
    return {}


def read_headings(names: Collection[str], side_by_side: bool, bounded: bool = False) -> dict[str, Heading]:
    """Of columns that all hold forecasts. `bounded` says that further columns hold the bounds of an interval."""
    # For each model, from its columns to their names without the model's.
    by_model: dict[str, dict[str, str]] = {}
    for name in names:
        model, rest = split_model(name) if side_by_side else ("", name)
        by_model.setdefault(model, {})[name] = rest
    headings = {}
    for model, columns in by_model.items():
        levels = levels_of(columns.values())
        percents = _whole_percents(levels)
        restored = uncut(percents.values())
        doubtful = in_doubt(percents.values())
        has_quantiles = bool(levels) or bounded
        if has_quantiles:
            levels |= {rest: 0.5 for rest in columns.values() if CENTRES.get(rest) == "median"}
        for name, rest in columns.items():
            centre = CENTRES.get(rest)
            if percents.get(rest) in restored:
                headings[name] = Heading("quantile", restored[percents[rest]], model, cut=True)
            elif rest in levels:
                is_doubtful = percents.get(rest) in doubtful and bool(re.fullmatch(_NIXTLA, rest))
                headings[name] = Heading("quantile", levels[rest], model, doubtful=is_doubtful)
            elif centre == "centre" and has_quantiles and 0.5 not in levels.values():
                headings[name] = Heading("quantile", 0.5, model, assumed=True)
            elif centre in ("median", "mean"):
                headings[name] = Heading(centre, None, model)
            else:
                headings[name] = Heading("point", None, model)
    return headings


def _whole_percents(levels: dict[str, float]) -> dict[str, int]:
    """Of the names that end in their own level as a whole per cent."""
    numbers = {name: int(match[1]) for name in levels if (match := re.fullmatch(r"\D+(?<![.,])(\d{1,3})", name))}
    return {name: number for name, number in numbers.items() if number / 100 == levels[name]}


def _first(patterns: tuple[str, ...], name: str) -> re.Match[str] | None:
    return next(filter(None, (re.fullmatch(pattern, name) for pattern in patterns)), None)


def _number(match: re.Match[str]) -> float:
    return float(match["number"].replace(",", "."))
