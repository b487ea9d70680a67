"""Which locations are a total of others, judged from observations, populations, codes and names."""

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import polars as pl

from hubeval.schema.arrays import Floats, Mask
from hubeval.schema.columns import TRUTH
from hubeval.schema.targets import words_of
from hubeval.schema.us_states import is_state
from hubeval.store.manifest import LOCATION_NAMES
from hubeval.store.store import Store
from hubeval.store.tables import distinct_rows, source_table
from hubeval.truth.stored import observations

# A total, and the locations that are part of it.
Totals = dict[str, set[str]]

# How far a total may be from the sum of all other locations, if they are many.
NEAR = 0.03
MANY_PARTS = 5
# How far it may be from any other sum, which chance meets more easily.
EXACT = 0.005
# Sums of some locations are looked for only among so many, and on so many dates.
MOST_PARTS = 150
MOST_DATES = 400
_WHOLE = {"total", "all", "overall", "national", "nat", "nation", "nationwide", "countrywide", "statewide", "citywide"}
_WHOLE |= {"all regions", "all locations", "all areas", "whole country", "us national", "world", "global"}
_US = {"us", "usa", "united states", "united states of america"}
_UK = {"uk", "gb", "gbr", "united kingdom", "great britain"}
_ENGLISH = {"london", "midlands", "east of england", "north east", "north west", "south east", "south west"}
_BRITISH = {"england", "scotland", "wales", "northern ireland", *_ENGLISH}
_AMERICAN = re.compile(r"(?i)(hhs|region).+|(north|south|mid)? ?(east|west)?")
# A code that extends another: DE-BY or DE1 of DE, and the county 06001 of the state 06.
_SUBDIVISION = re.compile(r"([A-Z]{2,3})(?:[-_.]\w+|\d+)|(\d\d)\d{3}")


def total_locations(store: Store) -> list[str]:
    """The one that is declared, if any. Else a location is no total if it is forecast, and none of its parts is."""
    if "location" not in store.unit and store.parts:
        return []
    declared = store.about.totals.get("location")
    if declared is not None:
        return [declared] if declared else []
    observed = observations(store)
    places = known_locations(store)
    forecast = set(places.filter("forecast")["location"])
    names = dict.fromkeys(observed["location"].drop_nulls().unique()) | dict(places["location", "location_name"].rows())
    people = dict(places.filter("forecast")["location", "population"].drop_nulls().rows())
    sums = map(by_sums, series_by(observed, "location"))
    evidence = [*sums, by_population(people), by_codes(sorted(forecast)), by_names(names)]
    locations = set()
    for totals in evidence:
        for total, parts in totals.items():
            if parts & forecast or total not in forecast or len(forecast) == 1:
                locations.add(total)
    return sorted(locations)


def known_locations(store: Store) -> pl.DataFrame:
    """One row a location, with its name and population if they are known, and whether it is `forecast`."""
    columns = ["location", "location_name", "population"]
    parts = store.ingested_parts
    frames = [distinct_rows(store, parts, columns).with_columns(forecast=True)]
    listed = source_table(store, "locations")
    if listed is not None:
        frames.append(listed.select(*columns, forecast=False))
    named = source_table(store, LOCATION_NAMES)
    if named is not None:
        frames.append(named.with_columns(forecast=False))
    first = pl.all().drop_nulls().first()
    places = pl.concat(frames, how="diagonal").sort(pl.all()).sort("forecast", descending=True, maintain_order=True)
    places = places.drop_nulls("location").group_by("location").agg(first)
    return places.sort("location")


def series_by(observed: pl.DataFrame, column: str) -> Iterator[dict[str, Floats]]:
    """For each target, the observations of each value of the column, on the same dates. NaN where it has none.

    One that stands alone is left out: a nation may have age groups where its states have none.
    """
    keys = [name for name in observed.columns if name not in (column, *TRUTH)]
    beside_others = observed.drop_nulls([column, "observed"]).filter(pl.len().over(keys) > 1)
    for of_target in beside_others.partition_by("target_type"):
        names = of_target[column].unique().sort()
        date, row = of_target.select(_date=pl.struct(keys).rank("dense") - 1, _row=pl.col(column).rank("dense") - 1)
        values = np.full((len(names), date.n_unique()), np.nan)
        values[row.to_numpy(), date.to_numpy()] = of_target["observed"].to_numpy()
        yield dict(zip(names, values, strict=True))


def by_sums(series: Mapping[str, Floats]) -> Totals:
    """From the smallest location up, so that a total of totals is found as the sum of their parts."""
    size = {name: np.nanmean(values) for name, values in series.items() if np.nansum(values) > 0}
    names = np.array(sorted(size, key=lambda name: (size[name], name)))
    values = np.nan_to_num([series[name] for name in names])
    is_region = np.ones(len(names), bool)
    totals = {}
    largest = len(names) - 1
    first_tried = 2 if len(names) <= MOST_PARTS else largest
    for at in range(first_tried, len(names)):
        dates = np.flatnonzero(values[at] > 0)
        dates = dates[:: len(dates) // MOST_DATES + 1]
        smaller = np.flatnonzero(is_region[:at] & values[:at, dates].any(axis=1))
        total = values[at, dates]
        parts = values[np.ix_(smaller, dates)].T
        tolerance = NEAR if len(smaller) >= MANY_PARTS else EXACT
        if at < largest or not _adds_up(total, parts, tolerance):
            smaller = smaller[_exact_parts(total, parts)]
        if len(smaller):
            is_region[at] = False
            totals[str(names[at])] = set(names[smaller].tolist())
    return totals


def _exact_parts(total: Floats, parts: Floats) -> Mask:
    """Those whose weight in a regression is about 1, if they add up and no other weights would fit as well."""
    n = parts.shape[1]
    if not 2 <= n <= min(MOST_PARTS, len(total) - 5):
        return np.zeros(n, bool)
    weighted = parts.T / total
    products = weighted @ parts
    weights = np.linalg.solve(products + 1e-10 * np.diag(products.diagonal()), weighted @ total)
    chosen = np.abs(weights - 1) < 0.5
    if _adds_up(total, parts[:, chosen], EXACT) and np.linalg.matrix_rank(parts) > n / 2:
        return chosen
    return np.zeros(n, bool)


def _adds_up(total: Floats, parts: Floats, tolerance: float) -> bool:
    """On three dates in four, of those with any part. A location that only repeats one other is no total."""
    has_parts = parts.any(axis=1)
    total = total[has_parts]
    parts = parts[has_parts]
    n_parts = parts.shape[1]
    fewest_dates = 1 if n_parts >= 10 else 3
    if n_parts < 2 or len(total) < fewest_dates:
        return False
    matches = np.abs(parts.sum(axis=1) - total) <= tolerance * total
    return bool(matches.mean() >= 0.75 and (parts.max(axis=1) < total)[matches].mean() >= 0.5)


def by_population(people: Mapping[str, float]) -> Totals:
    """One number can agree by chance, so this needs many other locations."""
    largest = max(people, key=lambda name: people[name], default="")
    others = set(people) - {largest}
    if len(others) < MANY_PARTS:
        return {}
    gap = abs(sum(people[name] for name in others) - people[largest])
    return {largest: others} if gap < people[largest] * NEAR / 2 else {}


def by_codes(codes: Sequence[str]) -> Totals:
    """A code that others extend, or the one country code among numbered regions."""
    totals: Totals = {}
    for code in codes:
        match = _SUBDIVISION.fullmatch(code)
        if not match:
            continue
        whole = match[1] or match[2]
        if whole in codes:
            totals.setdefault(whole, set()).add(code)
    lettered = [code for code in codes if not code.isdigit()]
    if (
        len(lettered) == 1
        and len(codes) > 2
        and re.fullmatch("[A-Z]{2}", lettered[0])
        and not all(map(is_state, codes))
    ):
        totals[lettered[0]] = set(codes) - set(lettered)
    return totals


def by_names(names: Mapping[str, str | None]) -> Totals:
    """Words such as `national`, and a country beside its own states or nations. Beside other countries it is none."""
    words = {code: {" ".join(words_of(text)) for text in (code, name) if text} for code, name in names.items()}
    totals: Totals = {}
    for code, spellings in words.items():
        if not spellings & {*_WHOLE, *_US, *_UK, "england"}:
            continue
        others = set(names) - {code}
        if spellings & _WHOLE:
            parts = others
        elif spellings & _US:
            parts = _parts_of_the_us(others)
        else:
            regions = _BRITISH if spellings & _UK else _ENGLISH
            parts = {other for other in others if words[other] & regions}
        if parts:
            totals[code] = parts
    return totals


def _parts_of_the_us(codes: set[str]) -> set[str]:
    """DE is Delaware or Germany, and Georgia is either: these count only where nearly all could be states."""
    states = {code for code in codes if is_state(code) or _AMERICAN.fullmatch(code)}
    if len(states) >= 0.9 * len(codes):
        return states
    return {code for code in states if code.isdigit()}
