"""Who is a member of a round's ensemble: the `Roster` that goes in, and the list that is kept with the result."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import polars as pl

from hubeval.digests import content_digest
from hubeval.schema.findings import Finding
from hubeval.store.manifest import Source
from hubeval.store.store import Store
from hubeval.store.tables import read_stored, scan_forecasts, stage_table, with_defaults

# Among the tables of an ensemble's source.
MEMBERS = "members"


@dataclass(frozen=True)
class Roster:
    """Which forecasts are members', whatever `--where` then chooses among them."""

    # Each has a `model`, a `weight` above 0, and the `keys`. A null is a value like any other.
    rows: pl.DataFrame
    # The round and the target, and any further columns that membership goes by.
    keys: Sequence[str]
    # Where it comes from, and what could not be used.
    findings: Sequence[Finding] = ()
    min_members: int = 1

    @property
    def models(self) -> set[str]:
        return set(self.rows["model"])

    @property
    def is_weighted(self) -> bool:
        return self.rows["weight"].n_unique() > 1

    @property
    def digest(self) -> str:
        rows = self.rows.sort("model", *self.keys).write_csv()
        return content_digest(ascii([rows, self.min_members, *map(str, self.findings)]).encode())

    def mark(self, forecasts: pl.DataFrame) -> pl.DataFrame:
        """Say which forecasts are `_listed`, with any `_given_weight`. Only those stay `_wanted`."""
        rows = self.rows.rename({"weight": "_given_weight"})
        marked = forecasts.join(rows, on=["model", *self.keys], how="left", nulls_equal=True, maintain_order="left")
        listed = pl.col("_given_weight").is_not_null()
        marked = marked.with_columns(_listed=listed, _wanted=pl.col("_wanted") & listed)
        return marked if self.is_weighted else marked.drop("_given_weight")


def round_keys(store: Store) -> list[str]:
    """The columns by which every list of members goes. A table may have no dates."""
    return ["forecast_date", "target_type"] if "forecast_date" in store.unit else ["target_type"]


def submitted(store: Store, keys: Sequence[str], derived: Sequence[str] = ()) -> pl.DataFrame:
    """Each `model` with each combination of the keys that it has forecast. `derived` are the derived ones to take."""
    parts = [*store.ingested_parts, *(part for part in store.parts if set(part.models) & set(derived))]
    others = sorted(set(store.derived_models) - set(derived))
    forecasts = with_defaults(store, scan_forecasts(store, parts)).filter(~pl.col("model").is_in(others))
    return forecasts.select("model", *keys).unique().collect()


def members_of(ensemble: pl.DataFrame, keys: Sequence[str]) -> pl.DataFrame:
    """From an ensemble's forecasts as they are combined: each `model` that went in, with its `weight`, by the keys."""
    members = ensemble.select(*keys, model="_models", weight="_weights").explode("model", "weight")
    return members.with_columns(pl.col("weight").fill_nan(1.0)).unique()


def shortest_list(members: pl.DataFrame, keys: Sequence[str]) -> pl.DataFrame:
    """By the keys, and by only as many of its other columns as tell a model's weights apart."""
    for column in reversed([name for name in members.columns if name not in (*keys, "model", "weight")]):
        shorter = members.drop(column).unique()
        if not shorter.drop("weight").is_duplicated().any():
            members = shorter
    members = members.unique()
    return members.sort(members.columns)


def keep_members(store: Store, ensemble: Source, members: pl.DataFrame) -> None:
    ensemble.tables[MEMBERS] = stage_table(store.folder, members, MEMBERS)


def all_members(store: Store, ensemble: Source) -> pl.DataFrame:
    """Of every round, in a form that `--members` reads."""
    return read_stored(store.folder, ensemble.tables[MEMBERS])


def latest_round(members: pl.DataFrame) -> tuple[date | None, pl.DataFrame]:
    """Its day, and its rows. Without dates, all rows are of one round."""
    day = members.select(pl.max("forecast_date")).item() if "forecast_date" in members.columns else None
    return day, members.filter(forecast_date=day) if day else members
