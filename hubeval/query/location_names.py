"""`--where location=California`: from the name of a location to its code."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import polars as pl

from hubeval.errors import UsageError, is_misspelt, some, suggest
from hubeval.query.places import known_locations
from hubeval.schema.conditions import Condition
from hubeval.schema.us_states import STATES, is_state
from hubeval.store.store import Store


def with_codes(store: Store, condition: Condition, codes: Sequence[str]) -> tuple[Condition, dict[str, str]]:
    """The condition with some of the `codes` in place of names, and the code of each name. A code wins over a name."""
    if condition.operator not in ("=", "!=") or condition.text in codes or set(condition.items) <= set(codes):
        return condition, {}
    names = _names(store, codes)
    folded = names.with_columns(pl.col("name").str.to_lowercase())
    # A name may have a comma in it.
    items = [condition.text] if condition.text.lower() in folded["name"] else condition.items
    code_of_name = {}
    for item in items:
        if item in codes:
            continue
        matches = folded.filter(name=item.lower())["location"].unique().sort().to_list()
        if len(matches) > 1:
            raise UsageError(
                f"--where {condition}: several locations are called {item!r}: {some(matches)}. Give a code."
            )
        if matches:
            code_of_name[item] = matches[0]
        elif len(item) > 3 and is_misspelt(item, names["name"]):
            raise UsageError(f"--where {condition}: there is no location {item!r}. {suggest(item, names['name'])}")
    if not code_of_name:
        return condition, {}
    chosen = [code_of_name.get(item, item) for item in items]
    text = ",".join(f'"{code}"' if "," in code else code for code in chosen)
    return replace(condition, text=text), code_of_name


def display_names(store: Store) -> dict[str, str]:
    """By code. A name that two locations share is left out."""
    places = known_locations(store).filter("forecast")
    states = {code: name for code, _, name in STATES} if _all_american(places["location"]) else {}
    name = pl.col("location_name").fill_null(
        pl.col("location").replace_strict(states, default=None, return_dtype=pl.String)
    )
    named = places.with_columns(name).drop_nulls("location_name").filter(pl.col("location_name").is_unique())
    return dict(named.select("location", "location_name").rows())


def _all_american(codes: Iterable[str]) -> bool:
    return all(is_state(code) or code == "US" for code in codes)


def _names(store: Store, codes: Sequence[str]) -> pl.DataFrame:
    """Rows of a `location` and a `name` for it. A code counts as a name, so that its letter case does not matter."""
    named = known_locations(store).filter(pl.col("location").is_in(codes)).drop_nulls("location_name")
    rows = [*named.select("location", "location_name").rows(), *((code, code) for code in codes)]
    # Many US hubs give FIPS codes and no names. The hub's own names come first.
    if _all_american(codes):
        taken = {name.lower() for _, name in rows}
        for spellings in [*STATES, ("US", "USA", "United States")]:
            free = [name for name in spellings if name.lower() not in taken]
            rows += [(code, name) for code in spellings if code in codes for name in free]
    return pl.DataFrame(rows, {"location": pl.String, "name": pl.String}, orient="row")
