"""What the US and European hubs refuse in a submission that can be read. Only `validate` is this strict."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import polars as pl

from hubeval.errors import some
from hubeval.files.keys import as_text, restore_zeros
from hubeval.files.reading import Reading
from hubeval.schema.columns import DATES
from hubeval.sources.item_lines import LINES
from hubeval.sources.layouts.classic.names import TARGET
from hubeval.sources.layouts.classic.project import Project
from hubeval.sources.refusals import NOT_ALLOWED, as_notes, check_populations, report_once, with_wrong_item

_KEYS = ("output_type", "target", "location", *DATES)
_KIND = pl.col("output_type")
_TARGET = pl.col("target")
_LOCATION = pl.col("location")
_ITEM = pl.element()


@dataclass(frozen=True)
class Rules:
    project: Project
    # By location.
    populations: dict[str, float]


def check_rules(reading: Reading, written: Sequence[pl.DataFrame], rules: Rules, locations: Collection[str]) -> None:
    """`written` is what `gather` gave. An empty or unreadable cell is the reader's to report."""
    runs = pl.concat(
        batch.select("_file", "_line", "levels", "values", LINES, *(as_text(batch[name]) for name in _KEYS))
        for batch in written
    )
    _check_dates(reading, runs)
    _check_types(reading, runs, rules.project)
    _check_locations(reading, runs, locations)
    runs = restore_zeros(runs, "location", locations)
    _check_targets(reading, runs.filter(_TARGET.str.contains(f"(?i)^{TARGET.pattern}$")), rules.project)
    negative = with_wrong_item(runs, "values", _ITEM < 0)
    report_once(reading, negative, NOT_ALLOWED, "the forecast's value {_item:g} is negative. Correct it.")
    if rules.project.is_european:
        broken = with_wrong_item(runs, "values", _ITEM.is_finite() & (_ITEM.floor() != _ITEM))
        cause = "the forecast's value {_item} is not a whole number, but the hub requires one. Round it."
        report_once(reading, broken, NOT_ALLOWED, cause)
    population = _LOCATION.replace_strict(rules.populations, default=None, return_dtype=pl.Float64)
    runs = runs.with_columns(_location=_LOCATION, _population=population)
    check_populations(reading, runs, may_equal=rules.project.is_european)


def _check_dates(reading: Reading, runs: pl.DataFrame) -> None:
    """The reader takes dates in other forms too."""
    readable = runs.filter(~pl.col("_file").is_in(reading.bad))
    for name in DATES:
        wrong = readable.filter(~pl.col(name).str.contains(r"^\d{4}-\d\d-\d\d$")).with_columns(_value=name)
        report_once(reading, wrong, NOT_ALLOWED, "{name} {_value:quoted} is not YYYY-MM-DD. Write it so.", name=name)


def _check_types(reading: Reading, runs: pl.DataFrame, project: Project) -> None:
    types = list(dict.fromkeys(["point", "quantile", *project.types]))
    cause = "type {output_type:quoted} is not allowed. Use one of {types}."
    report_once(reading, runs.filter(~_KIND.is_in(types)), NOT_ALLOWED, cause, ["output_type"], types=some(types))
    # The European hub lets a point be called the median.
    has_level = _ITEM != 0.5 if project.is_european else _ITEM.is_not_null()
    points = with_wrong_item(runs.filter(_KIND == "point"), "levels", has_level)
    report_once(reading, points, NOT_ALLOWED, "a point has the quantile {_item:g}. Leave it empty, or write NA.")


def _check_locations(reading: Reading, runs: pl.DataFrame, locations: Collection[str]) -> None:
    if locations:
        cause = "location {location:quoted} is not in the hub's list of locations. Correct it."
        report_once(reading, runs.filter(~_LOCATION.is_in(list(locations))), NOT_ALLOWED, cause, ["location"])


def _check_targets(reading: Reading, runs: pl.DataFrame, project: Project) -> None:
    unlisted = "target {target:quoted} is not in project-config.json. Correct or remove it."
    if project.groups:
        targets = [target for group in project.groups for target in group.targets]
        report_once(reading, runs.filter(~_TARGET.is_in(targets)), NOT_ALLOWED, unlisted)
    for group in project.groups:
        in_group = runs.filter(_TARGET.is_in(group.targets))
        _check_levels(reading, in_group, group.levels)
        if group.locations:
            cause = "project-config.json allows no {target:quoted} for location {location:quoted}. Remove it."
            report_once(reading, in_group.filter(~_LOCATION.is_in(group.locations)), NOT_ALLOWED, cause)
    if project.variables:
        variable = _TARGET.str.extract(r"^\S+ wk ahead (.+)$").fill_null("")
        report_once(reading, runs.filter(~variable.is_in(project.variables)), NOT_ALLOWED, unlisted)
    if project.horizons:
        horizon = _TARGET.str.extract(r"^(\S+)").cast(pl.Int64, strict=False)
        cause = "the horizon of {target:quoted} is not in project-config.json, which lists {listed}."
        with as_notes(reading):  # The European hub takes such forecasts, and makes no use of them.
            report_once(
                reading,
                runs.filter(~horizon.is_in(project.horizons)),
                "horizon",
                cause,
                listed=some(project.horizons, 10),
            )
    _check_levels(reading, runs, project.levels)


def _check_levels(reading: Reading, runs: pl.DataFrame, levels: list[float]) -> None:
    """A forecast need not have them all."""
    if levels:
        wrong = with_wrong_item(
            runs.filter(_KIND == "quantile"), "levels", _ITEM.is_between(0, 1) & ~_ITEM.is_in(levels)
        )
        cause = "project-config.json has no quantile {_item:g} for {target:quoted}. Correct or remove it."
        report_once(reading, wrong, NOT_ALLOWED, cause)
