"""The observations that the selecting options choose."""

from dataclasses import replace

import polars as pl

from hubeval.errors import DataError, UsageError, suggest
from hubeval.notices import say
from hubeval.options.shared import SelectOptions
from hubeval.query.conditions import condition_expr, inferred_expr
from hubeval.query.inferred import infer
from hubeval.query.location_names import with_codes
from hubeval.query.sets import select
from hubeval.query.settled import is_young, measured_from, truth_dates
from hubeval.schema.conditions import Condition
from hubeval.store.store import Store
from hubeval.truth.stored import observations
from hubeval.wording.findings import unreliable_truth as findings


def chosen_observations(store: Store, options: SelectOptions) -> pl.DataFrame:
    """Never empty. A condition on forecasts, such as a season, chooses the observations that those are for."""
    table = observations(store)
    if table.is_empty():
        raise DataError("the store holds no observations. Give them with `hubeval ingest --truth FILE`.")
    table = table.drop(column.name for column in table if not column.count())
    chosen = table
    known = observation_columns(store, table.columns)
    others = [condition for condition in options.conditions() if condition.column not in known]
    if others and not store.parts:
        raise UsageError(f"--where {others[0].column}: there is no such column. {suggest(others[0].column, known)}")
    of_forecasts = replace(options, where=tuple(map(str, others)), settled=None)
    if others or options.set or of_forecasts.excludes:
        keys = [name for name in ("target_type", "location", "target_end_date") if name in table.columns]
        wanted = select(store, of_forecasts).forecasts().select(keys).unique().collect()
        chosen = table.join(wanted, on=keys, how="semi", nulls_equal=True, maintain_order="left")
    of_observations = [condition for condition in options.conditions() if condition.column in known]
    chosen = chosen.filter(True, *(observation_filter(store, table, condition) for condition in of_observations))
    if options.settled is not None:
        chosen = _settled(store, chosen, options.settled)
    if chosen.is_empty():
        raise DataError("no observation matches. `hubeval status` shows what the store holds.")
    return chosen


def observation_columns(store: Store, columns: list[str]) -> list[str]:
    """Those that `observation_filter` takes: these, and the kind of location unless forecasts have such a column."""
    names = list(columns)
    if "location" in columns and not any("location_kind" in part.columns for part in store.parts):
        names.append("location_kind")
    return list(dict.fromkeys(names))


def observation_filter(store: Store, table: pl.DataFrame, condition: Condition) -> pl.Expr:
    if condition.column not in table.columns:
        inferred = infer(store, condition.column)
        say(*inferred.findings)
        return inferred_expr(condition, inferred.among, inferred.values)
    column = table[condition.column]
    real = column.drop_nulls().unique().sort().to_list()
    if column.name == "location":
        condition, _ = with_codes(store, condition, real)
    return condition_expr(condition, column.dtype, lambda: real)


def _settled(store: Store, table: pl.DataFrame, days: int) -> pl.DataFrame:
    if "target_end_date" not in table.columns:
        raise DataError("--settled needs the dates of observations, and these have none. Leave it out.")
    dates = truth_dates(store)
    settled = table.filter(~is_young(dates, days).fill_null(False))
    say(findings.unsettled_observations_excluded(table.height - settled.height, table.height, days))
    say(measured_from(dates, set(table["target_type"])))
    return settled
