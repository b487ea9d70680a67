"""Forecasts in a single table, which may be split over several files and merged with its truth."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import polars as pl

from hubeval.errors import UsageError
from hubeval.files.keys import parse_dates, parse_horizon, require_keys, tidy_text
from hubeval.files.reading import Reading
from hubeval.files.rows import read_rows
from hubeval.schema.columns import DATES, LISTS, UNIT, UNNAMED_TARGET
from hubeval.schema.frames import conform, has_truth
from hubeval.schema.periods import shared_steps
from hubeval.schema.spreadsheet import restore
from hubeval.schema.targets import Calendar, Description
from hubeval.sources.assemble import assemble
from hubeval.sources.columns import check_declared_unit, forecast_unit
from hubeval.sources.end_dates import with_end_dates
from hubeval.sources.gather import gather
from hubeval.sources.item_order import Categories
from hubeval.sources.key_columns import in_one_spelling, refuse_hours, with_times
from hubeval.sources.layouts.classic import forecasts as classic
from hubeval.sources.tables.classic_rounds import in_rounds
from hubeval.sources.tables.file_names import with_models
from hubeval.sources.tables.guesses import checked_events, settle_binary, warn_of_guesses, whole_forecasts
from hubeval.sources.tables.horizons import calendar_of, with_horizons
from hubeval.sources.tables.key_names import KeyNames, note_plain_dates, restated
from hubeval.sources.tables.roles import ColumnRoles
from hubeval.sources.tables.shapes import NO_LEVEL, standard_rows
from hubeval.sources.tables.surroundings import Surroundings, as_in_hub
from hubeval.sources.tables.twin_columns import warn_of_pooled_model_ids
from hubeval.sources.tables.uneven import refuse_uneven_files, without_series
from hubeval.sources.truth.frames import OBSERVATION_TYPES, first_available, in_order, one_for_each_task
from hubeval.sources.truth.periods import Aggregates, to_periods
from hubeval.sources.truth.reader import TruthReader
from hubeval.sources.truth.spacing import mark_days


@dataclass(frozen=True)
class Table:
    forecasts: pl.DataFrame
    # The rows that hold only an observation.
    truth: pl.DataFrame
    unit: list[str]
    # Whether it has the targets and dates of a classic hub.
    classic: bool
    about: Description
    calendar: Calendar

    @property
    def further(self) -> list[str]:
        """The task columns beyond the usual ones that may tell observations apart."""
        return [name for name in self.unit if name not in UNIT and name != "scenario_id"]

    def observations(self, reading: Reading, hub: Description, asked: Mapping[str, str]) -> pl.DataFrame:
        """Those of the rows that hold only an observation. Days become the periods that are forecast, as in a file of
        truth, unless the target's forecasts came with observations and so show what is meant."""
        rows = conform(self.truth, OBSERVATION_TYPES).with_columns(pl.col("truth_source").fill_null("table"))
        keys = [name for name in ("_file", "_line", *self.further, "forecast_date", "horizon") if name in rows.columns]
        rows = one_for_each_task(reading, rows.select(*OBSERVATION_TYPES, *keys))
        if rows.is_empty():
            return in_order(rows)
        forecasts = conform(self.forecasts)
        about = replace(hub, weekly=self.about.weekly, targets=hub.targets + self.about.targets)
        merged = pl.col("target_type").is_in(forecasts.filter(has_truth())["target_type"].unique().implode())
        merged |= pl.col("target_type").is_null()
        reader = TruthReader(set(forecasts["target_type"]), about=about, forecasts=forecasts.lazy())
        periods, inferred = to_periods(mark_days(rows.filter(~merged), about), reader, Aggregates(asked))
        reading.findings += inferred
        return first_available([rows.filter(merged), periods])


class _Parts(NamedTuple):
    """A table's rows, by what they hold."""

    runs: pl.DataFrame
    # The rows that hold only an observation.
    truth: pl.DataFrame
    # The rows that give a category's rank.
    ranks: list[pl.DataFrame]
    # For the model and the target, the files that have no such column.
    lacking: dict[str, set[int]]


def read_table(reading: Reading, around: Surroundings) -> Table | None:
    """The table in the reading's files."""
    roles = ColumnRoles(reading.options)
    key_names = KeyNames(roles)
    runs, truth, ranks, lacking = _read_runs(reading, around, key_names)
    if runs.is_empty():
        return None
    warn_of_pooled_model_ids(reading, runs)
    refuse_uneven_files(reading, runs, "target", lacking["target_type"])
    task = ["output_type", *_unit(reading, runs, key_names)]
    runs = with_models(reading, runs, around.models, task, lacking["model"])
    keys = ["model", "output_type", *_unit(reading, runs, key_names)]
    runs, times = refuse_hours(reading, runs, keys)
    runs = reading.without_bad_files(runs)
    if runs.is_empty():
        return None
    runs = in_one_spelling(reading, runs, keys, [*around.targets, *around.other_targets], around.codes)
    runs = _with_observations(reading, runs)
    runs = _natural_scale_only(reading, runs)
    runs, weekly, is_classic = in_rounds(reading, runs, around)
    runs = key_names.with_ends_from_rounds(reading, _with_targets(reading, runs, around))
    declared = key_names.targets(runs["target_type"].unique().sort().to_list(), around.targets)
    calendar = calendar_of(runs, {target.name: target.step for target in declared if target.step})
    if calendar.derived and (not around.unit or "horizon" in around.unit):
        in_hub = {name: around.hub.target(name).step or "day" for name in around.targets}
        runs = with_horizons(runs, shared_steps(calendar, around.calendars) | in_hub)

    check_declared_unit(reading.options.unit, runs.columns)
    unit = forecast_unit(runs.columns, reading.options.unit, [*_restating(runs), *restated(runs), *key_names.copied])
    forecasts = assemble(reading, runs, unit, _categories(reading, runs, ranks, around), whole_files=False)
    forecasts = settle_binary(checked_events(reading, forecasts))
    forecasts = whole_forecasts(reading, forecasts, unit)
    warn_of_guesses(reading, forecasts, unit, [*around.unit, "season"], roles.unread)
    note_plain_dates(reading, unit)
    about = Description(weekly=weekly, targets=declared, task_names=key_names.copied)
    if "location" in forecasts.columns:
        about.locations = sorted(forecasts["location"].unique().drop_nulls())

    truth, _ = refuse_hours(reading, truth, _unit(reading, truth, key_names))
    truth = _observed_rows(reading.without_bad_files(truth))
    truth_keys = [name for name in unit if name in truth.columns]
    truth = in_one_spelling(reading, truth, truth_keys, forecasts["target_type"].unique(), about.locations)
    return Table(forecasts.drop(NO_LEVEL, strict=False), truth, unit, is_classic, about, replace(calendar, times=times))


def _read_runs(reading: Reading, around: Surroundings, key_names: KeyNames) -> _Parts:
    pieces = []
    truths = []
    ranks = []
    for rows in read_rows(reading, key_names.roles.shape):
        rows = standard_rows(reading, key_names.without_unread(rows))
        rows = classic.without_observed(reading, rows)
        if "category_rank" in rows.columns:
            ranks.append(rows.drop_nulls("category_rank").unique([name for name in _RANKED if name in rows.columns]))
            rows = rows.drop("category_rank")
        if rows["predicted"].has_nulls():
            bare = rows.select(_holds_no_forecast(rows)).to_series()
            truths.append(_keys(reading, rows.filter(bare).drop(_ITEM_COLUMNS), around, key_names))
            rows = rows.filter(~bare)
        pieces.append(_keys(reading, gather(reading, rows, reading.thorough), around, key_names))
    pieces = without_series(reading, pieces)
    runs = reading.without_bad_files(pl.concat(pieces, how="diagonal")) if pieces else pl.DataFrame()
    truth = pl.concat(truths, how="diagonal") if truths else runs.clear().drop(LISTS, strict=False)
    lacking = {
        name: {file for piece in pieces if name not in piece.columns for file in piece["_file"].unique()}
        for name in ("model", "target_type")
    }
    return _Parts(runs, truth, ranks, lacking)


_RANKED = ("output_type", "target_type", "output_type_id", "category_rank")
_ITEM_COLUMNS = ("predicted", "output_type", "output_type_id", "_output_type_id")


def _holds_no_forecast(rows: pl.DataFrame) -> pl.Expr:
    if "model" in rows.columns:
        unnamed = pl.col("model").cast(pl.String).str.strip_chars().is_in(["", "NA"]).fill_null(True)
    else:
        unnamed = pl.col("output_type_id").is_null()
    return pl.col("predicted").is_null() & unnamed


def _keys(reading: Reading, runs: pl.DataFrame, around: Surroundings, key_names: KeyNames) -> pl.DataFrame:
    runs = as_in_hub(tidy_text(runs, unprotect=True), around)
    dated = bool(around.targets) and {"forecast_date", "horizon"} <= set(runs.columns)
    runs = key_names.standard(reading, runs, dated)
    runs = parse_horizon(reading, parse_dates(reading, with_times(runs), DATES))
    if "labels" in runs.columns:
        runs = runs.with_columns(pl.col("labels").list.eval(restore(pl.element())))
    if "location" not in runs.columns and "location_name" in runs.columns:
        runs = runs.with_columns(location=pl.col("location_name").replace(around.codes_by_name))
    return runs


def _unit(reading: Reading, rows: pl.DataFrame, key_names: KeyNames) -> list[str]:
    return forecast_unit(rows.columns, reading.options.unit, key_names.copied)


def _with_observations(reading: Reading, runs: pl.DataFrame) -> pl.DataFrame:
    if "_observed_text" not in runs.columns:
        return runs
    labelled = pl.col("output_type").is_in(["pmf", "cdf"])
    text = pl.col("_observed_text")
    wrong = runs.filter(~labelled, text.is_not_null(), ~pl.col("observed").is_finite().fill_null(False))
    reading.report(
        wrong, "not a number", "the observation {_observed_text:quoted} is not a number. Correct it.", "file"
    )
    is_label = (pl.col("output_type") == "pmf") | pl.col("observed").is_null()
    given_labels = [pl.col("observed_label")] if "observed_label" in runs.columns else []
    return runs.with_columns(
        observed_label=pl.coalesce(*given_labels, pl.when(labelled & is_label).then(restore(text))),
        observed=pl.when(pl.col("output_type") != "pmf").then("observed"),
    ).drop("_observed_text")


def _observed_rows(truth: pl.DataFrame) -> pl.DataFrame:
    if "_observed_text" in truth.columns:
        truth = truth.with_columns(observed_label=pl.when(pl.col("observed").is_null()).then("_observed_text"))
    if "target_type" not in truth.columns:
        truth = truth.with_columns(target_type=pl.lit(UNNAMED_TARGET))
    return truth


def _natural_scale_only(reading: Reading, runs: pl.DataFrame) -> pl.DataFrame:
    """scoringutils appends transformed copies of forecasts, which must not be averaged with the forecasts."""
    if "input_scale" not in runs.columns or not (runs["input_scale"] == "natural").any():
        return runs
    cause = "the forecast is a copy on a transformed scale. Get such scores with --scale."
    copies = pl.col("input_scale") != "natural"
    return reading.drop(runs, copies, "other scale", cause).drop("input_scale")


def _with_targets(reading: Reading, runs: pl.DataFrame, around: Surroundings) -> pl.DataFrame:
    """The runs with a target type, and with an end date where the hub shows it."""
    if "target_type" not in runs.columns:
        runs = runs.with_columns(target_type=pl.lit(UNNAMED_TARGET))
    targets = [*around.hub.targets, *map(around.hub.target, around.targets)]
    return with_end_dates(reading, require_keys(reading, runs, ["target_type"]), targets)


def _restating(runs: pl.DataFrame) -> list[str]:
    """`target`, where it only spells out the target type and the horizon again."""
    if not {"target", "horizon"} <= set(runs.columns):
        return []
    spelled = runs.select("target_type", "horizon", "target").unique()
    return [] if spelled.drop("target").is_duplicated().any() else ["target"]


def _categories(reading: Reading, runs: pl.DataFrame, ranks: list[pl.DataFrame], around: Surroundings) -> Categories:
    categories = around.hub.categories
    if ranks:
        ranked = pl.concat(ranks, how="diagonal_relaxed").sort("category_rank")
        target = restore(pl.col("target_type")) if "target_type" in ranked.columns else pl.lit(UNNAMED_TARGET)
        labels = restore(pl.col("output_type_id")).unique(maintain_order=True)
        orders = ranked.group_by("output_type", target_type=target).agg(labels)
        categories |= {(kind, name): order for kind, name, order in orders.rows()}
    if reading.options.categories:
        given = list(reading.options.categories)
        named = pl.col("labels").list.set_intersection(given).list.len() > 0 if "labels" in runs.columns else False
        targets = runs.filter(named)["target_type"].unique().to_list()
        if not targets:
            raise UsageError(f"--categories {','.join(given)}: no forecast has any of these. Check their spelling.")
        categories |= {(kind, target): given for kind in ("pmf", "cdf") for target in targets}
    return categories
