import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hubeval
from hubeval.query.places import by_codes, by_names, by_population, by_sums, total_locations
from hubeval.store.store import reading
from tests.builders import saturday, write_rows


def sums(**series):
    return by_sums({name: np.array(values, float) for name, values in series.items()})


def test_a_location_that_is_the_sum_of_the_others_is_their_total():
    assert sums(a=[1, 5, 2, 7], b=[4, 3, 9, 2], z=[5, 8, 11, np.nan]) == {"z": {"a", "b"}}


def test_a_location_that_is_only_large_or_a_copy_is_no_total():
    assert sums(a=[1, 5, 2], b=[4, 3, 9], z=[8, 5, 11]) == {}
    assert sums(a=[0, 0, 0], b=[4, 3, 9], z=[4, 3, 9]) == {}


def regions(seed, n):
    """Counts that follow one wave, in regions of different sizes."""
    random = np.random.default_rng(seed)
    wave = 200 + 150 * np.sin(np.arange(40) / 5)
    return {f"r{i}": random.poisson(wave * random.lognormal() * random.lognormal(0, 0.1, 40)) * 1.0 for i in range(n)}


@given(st.integers(0, 1000), st.integers(5, 20))
def test_totals_are_found_at_every_level_and_regions_never_are(seed, n):
    series = regions(seed, n)
    assert by_sums(series) == {}
    totals = by_sums(series | {"some": series["r0"] + series["r1"] + series["r2"], "every": sum(series.values())})
    assert set(totals) == {"some", "every"}
    assert totals["some"] == {"r0", "r1", "r2"}


def test_a_population_that_is_the_sum_of_many_others_is_a_total():
    people = {"a": 10, "b": 20, "c": 30, "d": 15, "e": 25}
    assert by_population(people | {"z": 101}) == {"z": set(people)}
    assert by_population(people | {"z": 90}) == by_population({"a": 10, "b": 20, "z": 30}) == {}


@pytest.mark.parametrize(
    ("codes", "totals"),
    [
        ("DE DE-BY DE-BE PL", ["DE"]),
        ("GM GM01 GM02 PL PL72", ["GM", "PL"]),
        ("06 06001 06003 08", ["06"]),
        ("IT 01 02 03", ["IT"]),
        ("1 10 11 12", []),
        ("DE DK FR", []),
    ],
)
def test_totals_by_their_codes(codes, totals):
    assert sorted(by_codes(codes.split())) == totals


@pytest.mark.parametrize(
    ("names", "totals"),
    [
        ("US,01,06", ["US"]),
        ("US,CA,TX", ["US"]),
        ("US National,HHS Region 1", ["US National"]),
        ("United States,Midwest,South", ["United States"]),
        ("National,North,South", ["National"]),
        ("United Kingdom,England,London,Wales", ["England", "United Kingdom"]),
        ("England,Scotland,Wales", []),
        ("US,CA,DE,FR,GB", []),
        ("US", []),
    ],
)
def test_totals_by_their_names(names, totals):
    assert sorted(by_names(dict.fromkeys(names.split(",")))) == totals


@pytest.mark.parametrize(("forecast", "totals"), [("a b z", ["z"]), ("z other", []), ("z", ["z"])])
def test_a_total_is_not_set_apart_from_locations_that_are_no_part_of_it(forecast, totals):
    series = {"a": [1, 5, 2], "b": [4, 3, 9], "z": [5, 8, 11]}
    truth = [{"location": at, "date": saturday(w), "value": v} for at in series for w, v in enumerate(series[at])]
    rows = [{"model": "m", "location": at, "target_end_date": saturday(0), "predicted": 3} for at in forecast.split()]
    hubeval.ingest(write_rows("table.csv", rows), truth=write_rows("truth.csv", truth))
    with reading(None) as store:
        assert total_locations(store) == totals


@pytest.mark.parametrize(("name", "totals"), [("example", ["US"]), ("us-covid", ["US"]), ("europe", [])])
def test_real_hubs(real_store, name, totals):
    with reading(real_store(name)) as store:
        assert total_locations(store) == totals
