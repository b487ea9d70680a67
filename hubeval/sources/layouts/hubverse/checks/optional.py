"""The optional checks of a submission, which a hub turns on in `validations.yml`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from hubeval.errors import some, suggest
from hubeval.files.inputs import Confined, InputFile, is_inside
from hubeval.files.keys import as_text, restore_zeros
from hubeval.files.problems import Problem, quoted
from hubeval.files.reading import Reading
from hubeval.files.rows import read_rows
from hubeval.files.shape import Shape
from hubeval.options.data import ReadOptions
from hubeval.schema.columns import column_name
from hubeval.sources.columns import require
from hubeval.sources.end_dates import DATES_DISAGREE
from hubeval.sources.layouts.hubverse.config import HubverseConfig
from hubeval.sources.layouts.hubverse.r_values import TimeSpan
from hubeval.sources.layouts.hubverse.tasks import texts
from hubeval.sources.layouts.hubverse.validations import NOT_RUN, POPULATION, TEAM_SIZE, Check, Validations
from hubeval.sources.refusals import check_populations, report_once

_STEPS = {"day": "d", "week": "w", "month": "mo", "year": "y"}


@dataclass
class OptionalChecks:
    """A hub's `Validations`, held against its config and its files. Those that do not fit are not run."""

    validations: Validations
    config: HubverseConfig
    problems: list[Problem] = field(default_factory=list)
    unusable: list[Check] = field(default_factory=list)
    # By the file and its two columns, the population of each location.
    populations: dict[tuple[str, ...], dict[str, float]] = field(default_factory=dict)

    @classmethod
    def of_hub(cls, folder: Confined, validations: Validations, config: HubverseConfig) -> "OptionalChecks":
        checks = cls(validations, config, list(validations.problems))
        for check in validations.checks:
            problems = list(checks._misfits(check))
            if check.function == POPULATION and not problems:
                problems += checks._read_populations(folder, check)
            if problems:
                checks.unusable.append(check)
                checks.problems += problems
        return checks

    def _misfits(self, check: Check) -> Iterator[Problem]:
        columns = self.config.columns
        for name, value in check.arguments.items():
            place = (*check.place, "args", name)
            if not name.endswith(("_colname", "location_col")):
                continue
            if column_name(value) not in columns:
                cause = f"is {quoted(value)}, which is not a task id. {suggest(value, columns)}"
                yield self.validations.fault(place, cause)
            elif name.startswith(("t0", "t1")) and not _are_dates(self.config.allowed(column_name(value))):
                yield self.validations.fault(place, f"is {quoted(value)}, whose values are not dates. Correct it.")
        for keys in check.arguments.get("targets", ()):
            for name, wanted in keys.items():
                if unknown := [value for value in texts(wanted) if value not in self.config.allowed(column_name(name))]:
                    cause = f"has {name} {some(map(quoted, unknown))}, which tasks.json does not list. Correct it."
                    yield self.validations.fault((*check.place, "args", "targets"), cause)

    def _read_populations(self, folder: Confined, check: Check) -> Iterator[Problem]:
        source = name, location, population = _source(check)
        place = (*check.place, "args", "popn_file_path")
        if not is_inside(name):
            yield self.validations.fault(place, f"is {quoted(name)}, which is not inside the hub. Correct it.")
            return
        if location == population:
            yield self.validations.fault((*check.place, "args", "popn_col"), "is the column of locations. Correct it.")
            return
        path = folder.find(name)
        if not path:
            yield self.validations.not_run(check.place, f"the hub has no file {quoted(name)}.")
            return

        def columns(header: Sequence[str]) -> dict[str, str]:
            require([location, population], header)
            return {location: "location", population: "population"}

        reading = Reading([InputFile(path, name)], ReadOptions())
        batches = list(read_rows(reading, Shape(frozenset({location, population}), columns, numbers=("population",))))
        if reading.bad:
            yield from (problem for problem in reading.problems if problem.left_out == "file")
            return
        rows = pl.concat(batch.select(as_text(batch["location"]), "population") for batch in batches).drop_nulls()
        rows = restore_zeros(rows, "location", self.config.allowed(location))
        self.populations[source] = dict(rows.group_by("location").agg(pl.col("population").max()).iter_rows())

    def run(self, reading: Reading, forecasts: pl.DataFrame) -> None:
        """`forecasts` have their task columns as they are written."""
        files: dict[int, list[int]] = {}
        checks: dict[int, Check] = {}
        for index, file in enumerate(reading.files):
            for check in self.validations.of_round(file.round):
                if check.function != TEAM_SIZE and check not in self.unusable:
                    checks[id(check)] = check
                    files.setdefault(id(check), []).append(index)
        for key, check in checks.items():
            in_rounds = forecasts.filter(pl.col("_file").is_in(files[key]))
            if check.function == POPULATION:
                self._below_populations(reading, in_rounds, check)
            else:
                _check_gap(reading, in_rounds, check, self.config.names)

    def _below_populations(self, reading: Reading, forecasts: pl.DataFrame, check: Check) -> None:
        names = self.config.names
        source = name, location, _ = _source(check)
        of_targets = [
            pl.all_horizontal(pl.col(names[column_name(key)]).is_in(texts(value)) for key, value in keys.items())
            for keys in check.arguments["targets"]
        ]
        counts = forecasts.filter(pl.any_horizontal(of_targets)) if of_targets else forecasts
        known = self.populations[source]
        population = pl.col(names[location]).replace_strict(known, default=None, return_dtype=pl.Float64)
        check_populations(reading, counts.with_columns(_location=names[location], _population=population))
        lacking = [code for code in self.config.allowed(location) if code not in known]
        if counts[names[location]].is_in(lacking).any():
            cause = f"it has no population for {some(map(quoted, lacking))}, so counts there are not checked."
            reading.problems.append(Problem(name, None, NOT_RUN, cause, "nothing", severity="note"))


def _source(check: Check) -> tuple[str, str, str]:
    arguments = check.arguments
    return arguments["popn_file_path"], column_name(arguments["location_col"]), column_name(arguments["popn_col"])


def _are_dates(values: Sequence[str]) -> bool:
    days = pl.Series([value for value in values if value != "NA"], dtype=pl.String)
    return not days.str.to_date("%Y-%m-%d", strict=False).has_nulls()


def _check_gap(reading: Reading, forecasts: pl.DataFrame, check: Check, names: Mapping[str, str]) -> None:
    """The second date must be so long after the first: once, or once for each step of the horizon."""
    first, second = check.arguments["t0_colname"], check.arguments["t1_colname"]
    period: TimeSpan = check.arguments["timediff"]
    forecasts = forecasts.with_columns(_first=names[column_name(first)], _second=names[column_name(second)], _steps=1)
    cause = "{second} is {_second}, but must be {_expected}: {period} after {first}. Correct it."
    if horizon := check.arguments.get("horizon_colname"):
        steps = pl.col(names[column_name(horizon)]).cast(pl.Int64, strict=False)
        forecasts = forecasts.with_columns(_steps=steps).filter((pl.col("_steps") * period.length).abs() < 10_000)
        cause = "{second} is {_second}, but must be {_expected}: {_steps} times {period} after {first}. Correct it."
    start, end = (pl.col(name).str.to_date("%Y-%m-%d", strict=False) for name in ("_first", "_second"))
    gap = (pl.col("_steps") * period.length).cast(pl.String) + _STEPS[period.unit]
    wrong = forecasts.with_columns(_expected=start.dt.offset_by(gap)).filter(end != pl.col("_expected"))
    # Where a file's dates do not fit the hub's usual rule either, that has been said.
    said = {problem.file for problem in reading.problems if problem.kind == DATES_DISAGREE}
    wrong = wrong.filter(reading.per_file([file.name not in said for file in reading.files], pl.Boolean))
    report_once(reading, wrong, DATES_DISAGREE, cause, first=first, second=second, period=str(period))
