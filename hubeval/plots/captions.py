"""What a picture says of its data, in words that need no knowledge of the command."""

from collections.abc import Iterable, Iterator, Mapping

import polars as pl

from hubeval.errors import some
from hubeval.notices import count
from hubeval.options.shared import SelectOptions
from hubeval.options.where import Condition
from hubeval.schema.targets import Description, words_of
from hubeval.wording import labels

BY_SKILL = "Models are in order of relative skill."
_SIGNS = {"=": "", "!=": "not ", "<=": "≤ ", ">=": "≥ ", "<": "< ", ">": "> "}


def target_name(about: Description, name: str) -> str:
    """Targets that share a display name keep their own as well."""
    shown = about.target(name).display_name
    if sum(each.display_name == shown for each in about.targets) > 1 and shown:
        shown = f"{shown}, {name}"
    return capitalised(shown) or name


def capitalised(name: str) -> str:
    """A first word such as "wILI" stays as it is."""
    return name[:1].upper() + name[1:] if name.partition(" ")[0].islower() else name


def units(about: Description, name: str) -> str:
    """Of its observations: "count per week". Categories have none."""
    target = about.target(name)
    per = f" per {target.step}" if target.step and (target.kind, target.units) == ("count", "count") else ""
    return "" if target.kind == "category" else target.units + per


def target_title(about: Description, name: str) -> str:
    """With its units, unless the name says them."""
    shown, unit = target_name(about, name), units(about, name)
    said = {word.rstrip("s") for word in words_of(unit)} <= {word.rstrip("s") for word in words_of(shown)}
    return shown if said else f"{shown} ({unit})"


def in_words(conditions: Iterable[Condition], locations: Mapping[str, str]) -> list[str]:
    """Such as "horizon ≤ 4", or "without Germany, France"."""

    def text(each: Condition) -> str:
        if each.column == "location" and each.operator in ("=", "!="):
            return "without " * (each.operator == "!=") + some((locations.get(code, code) for code in each.items), 4)
        name = "number of quantiles" if each.column == "n_levels" else labels.phrase(each.column)
        return f"{name} {_SIGNS[each.operator]}{some(each.items, 4).replace('last:', 'the last ')}"

    return [text(each) for each in conditions]


def choices(options: SelectOptions, locations: Mapping[str, str]) -> Iterator[str]:
    """What the selecting options chose, unless the panels show it."""
    shown = [each for each in options.conditions() if each.column in ("target_type", "output_type", "scale")]
    shown += [each for each in options.conditions() if (each.column, each.operator) == ("model", "=")]
    yield from in_words((each for each in options.conditions() if each not in shown), locations)
    if options.set:
        yield f"the set {options.set}"
    if options.lists_anomalies:
        yield "without reporting anomalies"
    if options.exclude_unscored:
        yield "without the dates that the hub does not score"
    if options.max_revision is not None:
        yield f"without observations revised by more than {100 * options.max_revision:g}%"
    if options.settled is not None:
        yield f"without observations younger than {count(options.settled, 'day')}"


def source(output_types: Iterable[str], hub: str | None = None) -> str:
    kinds = " and ".join({"pmf": "categorical", "cdf": "threshold"}.get(kind, kind) for kind in output_types)
    return f"{kinds} forecasts" + f", {hub}" * bool(hub)


def rounds(rows: pl.DataFrame, single: str = "1 round,") -> list[str]:
    """Such as "28 rounds, 23 Nov 2024 to 31 May 2025", if the rows have dates. `single` stands before an only date."""
    days = rows["forecast_date"].drop_nulls().unique().sort().to_list() if "forecast_date" in rows.columns else []
    span = " to ".join(f"{day.day} {day:%b %Y}" for day in dict.fromkeys(days[:1] + days[-1:]))
    start = single if len(days) == 1 else f"{count(len(days), 'round')},"
    return [f"{start} {span}"] if days else []


def sentence(phrases: Iterable[str]) -> str:
    text = "; ".join(phrases)
    return text and f"{text[0].upper()}{text[1:]}."
