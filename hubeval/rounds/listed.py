"""`--members FILE`: which forecasts the rows of a list stand for."""

from collections.abc import Sequence

import polars as pl

from hubeval.errors import DataError, is_misspelt, suggest
from hubeval.files.keys import restore_zeros
from hubeval.rounds.members import Roster, round_keys, submitted
from hubeval.schema.findings import Finding
from hubeval.sources.layouts.classic.names import variable_names
from hubeval.sources.member_lists import MemberList
from hubeval.store.store import Store
from hubeval.wording.findings import members as findings


def listed_roster(store: Store, listed: MemberList, chosen: pl.DataFrame, derived: Sequence[str]) -> Roster:
    """`chosen` has the round of each chosen forecast. `derived` are the derived models that the list names."""
    keys = list(dict.fromkeys([*round_keys(store), *listed.keys]))
    forecasts = submitted(store, keys, derived)
    rows = _as_stored(listed.rows, forecasts).with_row_index("_row")
    matches = _matches(rows, forecasts, listed.keys)
    said = [*listed.findings, *_repeats(matches, keys)]
    idle = rows.join(matches, on="_row", how="anti").filter(pl.col("weight") > 0).sort("_row")
    said += _without_forecasts(store, listed.name, idle, forecasts, chosen)
    members = matches.filter(pl.col("weight") > 0).select("model", *keys, "weight").unique()
    return Roster(members, keys, said, listed.min_members)


def _as_stored(rows: pl.DataFrame, forecasts: pl.DataFrame) -> pl.DataFrame:
    """With the store's names for a classic hub's targets, and for locations that a spreadsheet took for numbers."""
    if "target_type" in rows.columns:
        unknown = set(rows["target_type"]) - set(forecasts["target_type"])
        rows = rows.with_columns(pl.col("target_type").replace(variable_names(unknown)))
    if "location" in rows.columns:
        rows = restore_zeros(rows, "location", set(forecasts["location"].drop_nulls()))
    return rows


def _matches(rows: pl.DataFrame, forecasts: pl.DataFrame, keys: Sequence[str]) -> pl.DataFrame:
    """Each of the forecasts beside each row that stands for it. An empty cell stands for any value."""
    pattern = pl.struct(pl.col("model", *keys).is_null())
    matches = []
    for alike in rows.with_columns(_pattern=pattern).partition_by("_pattern"):
        filled = [name for name in ("model", *keys) if not alike[name].has_nulls()]
        matches.append(forecasts.join(alike.select(*filled, "weight", "_row", "_place"), on=filled))
    return pl.concat(matches).sort("_row", *forecasts.columns)


def _repeats(matches: pl.DataFrame, keys: Sequence[str]) -> list[Finding]:
    """Two rows for one forecast count once if they agree, and are an error if they do not."""
    first = matches.with_columns(
        _first_weight=pl.first("weight").over("model", *keys), _first_place=pl.first("_place").over("model", *keys)
    )
    clashes = first.filter(pl.col("weight") != pl.col("_first_weight"))
    if clashes.height:
        clash = clashes.row(0, named=True)
        raise DataError(
            f"{clash['_place']}: {clash['model']} is also listed for the same forecasts in {clash['_first_place']}, "
            "with another weight or designation. Keep one row, or add the column that tells them apart."
        )
    repeats = first.filter(pl.col("_place") != pl.col("_first_place"))["_place"].unique(maintain_order=True)
    return [findings.member_rows_repeated(len(repeats), repeats[0])] if len(repeats) else []


def _without_forecasts(
    store: Store, name: str, idle: pl.DataFrame, forecasts: pl.DataFrame, chosen: pl.DataFrame
) -> list[Finding]:
    """Of the `idle` rows, which stand for no forecast. Those of rounds that --where leaves out are of no concern."""
    said = []
    if "forecast_date" in idle.columns:
        day = pl.col("forecast_date")
        if days := sorted(set(idle["forecast_date"].drop_nulls()) - set(forecasts["forecast_date"])):
            said.append(findings.listed_rounds_unknown(name, days))
        idle = idle.filter(day.is_null() | day.is_in(chosen["forecast_date"].unique().implode()))
    known = {*forecasts["model"], *store.cards}
    known |= {model for source in store.ingested for model in source.origin.submitters}
    if unknown := sorted(set(idle["model"]) - known):
        advice = suggest(unknown[0], known) if is_misspelt(unknown[0], known) else ""
        said.append(findings.listed_models_unknown(name, unknown, advice))
    absent = idle.filter(~pl.col("model").is_in(unknown))
    if absent.height:
        models = sorted(set(absent["model"]))
        said.append(findings.listed_members_absent(models, absent.height, absent["_place"][0]))
    return said
