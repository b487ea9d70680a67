"""The evaluation sets that a hub would declare, worked out from its forecasts."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import polars as pl

from hubeval.errors import some
from hubeval.notices import count
from hubeval.options.where import listed
from hubeval.query.location_names import display_names
from hubeval.query.places import total_locations
from hubeval.query.seasons import Seasons, seasons
from hubeval.query.selection import Selection
from hubeval.schema.columns import UNIT
from hubeval.schema.eval_sets import EvalSet
from hubeval.store.store import Store

WHOLE = "all rounds"
RECENT = "recent"
# A season with fewer is not yet the main one.
FEWEST_ROUNDS = 4
_DAY = pl.col("forecast_date")
_RANGE = re.compile(r"(\d+)\s*(?:-\s*(\d+)|\+)")


@dataclass(frozen=True)
class HubShape:
    """What holds for all of a store's targets. Each part is worked out when it is first needed."""

    store: Store

    @cached_property
    def seasons(self) -> Seasons:
        return seasons(self.store)

    @cached_property
    def totals(self) -> list[str]:
        return total_locations(self.store)

    @cached_property
    def place_names(self) -> dict[str, str]:
        return display_names(self.store)


def derived_sets(selection: Selection, hub: HubShape, rows: pl.DataFrame, recent: int) -> list[EvalSet]:
    """From the scores of one target. The first is its main set."""
    own = rows.filter(~pl.col("model").is_in(selection.derived_models)) if selection.derived_models else rows
    rows = own if own.height else rows
    common = _joined([*_future_only(selection, rows), *_whole_population(selection, rows)])
    periods, places = _seasons(hub, rows), _places(hub, rows)
    sets = [_joined([period, place, common]) for period, place in product(periods, places)]
    main = _joined([periods[0], places[0], common])
    rounds = _distinct(rows.lazy().filter(selection.satisfying(main.where)), "model", "forecast_date")
    if last := _last_rounds(rounds, recent):
        sets.append(_joined([last, places[0], common]))
    return [each if each.name else EvalSet(WHOLE, each.where, each.reasons) for each in sets]


def _distinct(rows: pl.DataFrame | pl.LazyFrame, *columns: str) -> pl.DataFrame:
    """The combinations of those of the columns that the rows have."""
    return rows.lazy().select(pl.selectors.by_name(columns, require_all=False)).unique().collect(engine="streaming")


def _joined(parts: Sequence[EvalSet]) -> EvalSet:
    return EvalSet(
        " ".join(part.name for part in parts if part.name),
        tuple(condition for part in parts for condition in part.where),
        tuple(reason for part in parts for reason in part.reasons),
    )


def _future_only(selection: Selection, rows: pl.DataFrame) -> Iterator[EvalSet]:
    """Where at least half of a target's horizons are past, nowcasting is its purpose."""
    if "horizon" not in selection.unit or selection.options.named("horizon"):
        return
    ended = (
        (pl.col("target_end_date") < _DAY).all() if {"target_end_date", "forecast_date"} <= set(rows.columns) else False
    )
    horizons = rows.drop_nulls("horizon").group_by("horizon").agg(pl.len(), ended=ended)
    past = horizons.filter((pl.col("horizon") < 0) | ((pl.col("horizon") == 0) & pl.col("ended")))
    if past.height and 2 * past["len"].sum() < horizons["len"].sum():
        values = past["horizon"].sort().to_list()
        reason = (
            f"Left out as already past: {count(int(past['len'].sum()), 'forecast')} of {rows['target_type'][0]} with "
            f"horizon {some(values)}. To keep them, list every horizon that you want: --where horizon=LIST."
        )
        condition = f"horizon!={listed(values)}" if rows["horizon"].has_nulls() else f"horizon>={max(values) + 1}"
        yield EvalSet("", (condition,), (reason,))


def _whole_population(selection: Selection, rows: pl.DataFrame) -> Iterator[EvalSet]:
    """Truth that is not split by a column, such as age, is that of the group which holds all the others."""
    for name in (name for name in selection.unit if name not in (*UNIT, "scenario_id", "round_id")):
        if "observed" not in rows.columns or len(groups := rows[name].drop_nulls().unique().sort()) < 2:
            continue
        rest = [other for other in selection.unit if other != name]
        alike = rows.group_by(rest).agg(pl.col("observed", name).n_unique()).filter(pl.col(name) > 1)
        if alike.height and alike["observed"].max() == 1 and (whole := _widest(groups.to_list())):
            reason = f"The truth is not split by {name}, so only {whole} is ranked. To choose: --where {name}=VALUE."
            yield EvalSet("", (f"{name}={listed([whole])}",), (reason,))


def _widest(groups: list[str]) -> str | None:
    if named := [group for group in groups if re.match(r"(all|total|overall)\b", group, re.IGNORECASE)]:
        return named[0] if len(named) == 1 else None
    matches = {group: _RANGE.fullmatch(group) for group in groups}
    spans = {group: (int(m[1]), float(m[2] or "inf")) for group, m in matches.items() if m}
    if len(spans) < len(groups):
        return None
    low, high = min(span[0] for span in spans.values()), max(span[1] for span in spans.values())
    return next((group for group, span in spans.items() if span[0] == low and span[1] >= min(high, 100)), None)


def _seasons(hub: HubShape, rows: pl.DataFrame) -> list[EvalSet]:
    """The latest first, but a season that has only just begun waits behind the one before."""
    if "season" not in rows.columns and ("forecast_date" not in rows.columns or not hub.seasons.apart):
        return [EvalSet("")]
    rows = _distinct(rows, "model", "forecast_date", "season")
    if "season" not in rows.columns:
        rows = rows.with_columns(season=_DAY.replace_strict(hub.seasons.labels, default=None, return_dtype=pl.String))
    if rows["season"].has_nulls():
        return [EvalSet("")]
    rounds = rows.group_by("season", _DAY).agg(shared=pl.col("model").n_unique() >= min(2, rows["model"].n_unique()))
    found = rounds.group_by("season").agg(_DAY.max(), begun=pl.col("shared").sum() >= FEWEST_ROUNDS)
    names, begun = found.sort(_DAY, "season", descending=True).select("season", "begun")
    main, reason = names[begun.arg_max() or 0], "The hub runs in seasons, so each is ranked apart."
    if main != names[0]:
        reason += f" {names[0]} becomes the main one when several models have scores in {FEWEST_ROUNDS} rounds."
    order = sorted(names, key=lambda name: name != main)
    return [EvalSet(name, (f"season={listed([name])}",), (reason,)) for name in order]


def _places(hub: HubShape, rows: pl.DataFrame) -> list[EvalSet]:
    places = set(rows["location"].unique()) if "location" in rows.columns else set()
    totals = sorted(places.intersection(hub.totals)) if len(places) > 1 else []
    if not 0 < len(totals) < len(places):
        return [EvalSet("")]
    verb = "is a total" if len(totals) == 1 else "are totals"
    reason = f"{some(totals)} {verb} of other locations, which are ranked apart as regions."
    return [
        EvalSet("regions", (f"location!={listed(totals)}",), (reason,)),
        EvalSet("total", (f"location={listed(totals)}",), (reason,)),
    ]


def _last_rounds(rows: pl.DataFrame, many: int) -> EvalSet | None:
    """Up to the last that has half as many models as the typical round, so that no few stragglers make the set."""
    if "forecast_date" not in rows.columns:
        return None
    rounds = rows.drop_nulls("forecast_date").group_by(_DAY).agg(n=pl.col("model").n_unique()).sort(_DAY)
    if rounds.height <= many:
        return None
    days = rounds.filter(2 * pl.col("n") >= pl.col("n").median())["forecast_date"].tail(many)
    reason = f"The recent set is the last {count(len(days), 'round')} with at least half the usual number of models."
    return EvalSet(RECENT, (f"forecast_date>={days[0]}", f"forecast_date<={days[-1]}"), (reason,))
