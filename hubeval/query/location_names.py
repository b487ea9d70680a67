"""`--where location=California`: from the name of a location to its code."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import polars as pl

from hubeval.errors import UsageError, some, suggest
from hubeval.options.where import Condition
from hubeval.query.places import known_locations
from hubeval.schema.us_states import STATES, is_state
from hubeval.store.store import Store


def with_codes(store: Store, condition: Condition, real: Sequence[str]) -> tuple[Condition, dict[str, str]]:
    """The condition with `real` codes in place of names, and the code of each name. A code wins over a name."""
    if condition.operator not in ("=", "!=") or condition.text in real or set(condition.items) <= set(real):
        return condition, {}
    names = _names(store, real)
    folded = names.with_columns(pl.col("name").str.to_lowercase())
    items = [condition.text] if condition.text.lower() in folded["name"] else condition.items
    found = {}
    for item in (each for each in items if each not in real):
        codes = folded.filter(name=item.lower())["location"].unique().sort().to_list()
        if len(codes) > 1:
            raise UsageError(f"--where {condition}: several locations are called {item!r}: {some(codes)}. Give a code.")
        if codes:
            found[item] = codes[0]
        elif len(item) > 3 and (hint := suggest(item, names["name"])).startswith("Did you mean"):
            raise UsageError(f"--where {condition}: there is no location {item!r}. {hint}")
    text = ",".join(f'"{code}"' if "," in code else code for code in map(found.get, items, items))
    return replace(condition, text=text) if found else condition, found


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


def _names(store: Store, real: Sequence[str]) -> pl.DataFrame:
    """Rows of a `location` and a `name` for it. Its code is one, so that the letter case does not matter."""
    named = known_locations(store).filter(pl.col("location").is_in(real)).drop_nulls("location_name")
    rows = [*named.select("location", "location_name").rows(), *((code, code) for code in real)]
    # Many US hubs give FIPS codes and no names. The hub's own names come first.
    if _all_american(real):
        taken = {name.lower() for _, name in rows}
        spellings = [*STATES, ("US", "USA", "United States")]
        more = ((code, name) for each in spellings for code in each if code in real for name in each)
        rows += [(code, name) for code, name in more if name.lower() not in taken]
    return pl.DataFrame(rows, {"location": pl.String, "name": pl.String}, orient="row")
