"""What a picture says of its data, in words that need no knowledge of the command."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date

import polars as pl

from hubeval.notices import count
from hubeval.options.shared import SelectOptions
from hubeval.schema.conditions import Condition
from hubeval.schema.targets import Description, words_of
from hubeval.wording.findings.plots import PlainCondition, condition_in_words, forecasts_of_type

BY_SKILL = "Models are in order of relative skill."


def target_name(about: Description, name: str) -> str:
    """Targets that share a display name keep their own as well."""
    shown = about.target(name).display_name
    if sum(target.display_name == shown for target in about.targets) > 1 and shown:
        shown = f"{shown}, {name}"
    return capitalised(shown) or name


def capitalised(name: str) -> str:
    """A first word such as "wILI" stays as it is."""
    return name[:1].upper() + name[1:] if name.partition(" ")[0].islower() else name


def units(about: Description, name: str) -> str:
    """Of its observations: "count per week". Categories have none."""
    target = about.target(name)
    if target.kind == "category":
        return ""
    if target.step and target.kind == "count" and target.units == "count":
        return f"count per {target.step}"
    return target.units


def target_title(about: Description, name: str) -> str:
    """With its units, unless the name says them."""
    shown = target_name(about, name)
    unit = units(about, name)
    name_has_units = {word.rstrip("s") for word in words_of(unit)} <= {word.rstrip("s") for word in words_of(shown)}
    return shown if name_has_units else f"{shown} ({unit})"


def in_words(conditions: Iterable[Condition], locations: Mapping[str, str]) -> list[str]:
    """Such as "horizon ≤ 4", or "without Germany, France"."""
    return [condition_in_words(*plain_condition(condition, locations)) for condition in conditions]


def plain_condition(condition: Condition, locations: Mapping[str, str]) -> PlainCondition:
    """With the names of locations for their codes."""
    names = locations if condition.column == "location" else {}
    return condition.column, condition.operator, [names.get(item, item) for item in condition.items]


def _is_plain_to_see(condition: Condition) -> bool:
    names_models = condition.column == "model" and condition.operator == "="
    return names_models or condition.column in ("target_type", "output_type", "scale")


def choices(options: SelectOptions, locations: Mapping[str, str]) -> Iterator[str]:
    """What the selecting options chose, unless the picture shows it anyway."""
    yield from in_words((condition for condition in options.conditions() if not _is_plain_to_see(condition)), locations)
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


def source(output_types: Sequence[str], hub: str | None) -> str:
    forecasts = forecasts_of_type(output_types)
    return f"{forecasts}, {hub}" if hub else forecasts


def rounds(rows: pl.DataFrame, single: str = "1 round,") -> list[str]:
    """Such as "28 rounds, 23 Nov 2024 to 31 May 2025", if the rows have dates. `single` stands before an only date."""
    if "forecast_date" not in rows.columns:
        return []
    days = rows["forecast_date"].drop_nulls().unique().sort().to_list()
    if not days:
        return []
    if len(days) == 1:
        return [f"{single} {_day_in_words(days[0])}"]
    return [f"{count(len(days), 'round')}, {_day_in_words(days[0])} to {_day_in_words(days[-1])}"]


def _day_in_words(day: date) -> str:
    return f"{day.day} {day:%b %Y}"


def sentence(phrases: Iterable[str]) -> str:
    text = "; ".join(phrases)
    return f"{text[0].upper()}{text[1:]}." if text else ""
