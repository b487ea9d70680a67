"""Totals of ages and other groups, and nowcasts, are ranked apart."""

from itertools import product

import pytest

import hubeval
from hubeval.ingestion.plausibility import lasting_warnings
from hubeval.query.group_totals import widest_group
from hubeval.store.store import reading
from tests.compare.hubs import forecast, ingest
from tests.evaluation.declaring import declare

# Each value's share of the whole.
AGES = {"young": 1, "old": 3, "everyone": 4}
PLACES = {"north": 2, "south": 5, "land": 7}
SEXES = {"f": 6, "m": 7, "fm": 13}


def cells(combinations, models=("a", "b")):
    """Each combination maps columns to a value and its share. Every forecast is 1 too high."""
    rows = []
    for combination, model, week in product(combinations, models, range(4)):
        observed = 10 + week
        for _, share in combination.values():
            observed *= share
        keys = {column: value for column, (value, _) in combination.items()}
        rows.append(forecast(model, observed + 1, week, observed=observed, **keys))
    return rows


def crossed(**columns):
    return [dict(zip(columns, cell, strict=True)) for cell in product(*(shares.items() for shares in columns.values()))]


def sets(**options):
    """With each one's number of tasks in a round."""
    table = hubeval.leaderboard(eval_set="all", **options).filter(model="a")
    return [(name, n // 4) for name, n in table.select("eval_set", "n").rows()]


@pytest.mark.parametrize(
    ("groups", "widest"),
    [
        (["00+", "00-04", "05-14", "60+"], "00+"),
        (["A00+", "A00-A04", "A80+"], "A00+"),
        (["0-130", "65-130"], "0-130"),
        (["0-99", "0-17", "18+"], "0-99"),
        (["18+", "18 to 64 years", "65 plus"], "18+"),
        (["0+", "<5", "unknown"], "0+"),
        (["all_ages", "young"], "all_ages"),
        (["Both sexes", "female", "male"], "Both sexes"),
        (["0-17", "18+"], None),
        (["0-4", "<1"], None),
        (["allergic", "viral"], None),
        (["all men", "all women"], None),
    ],
)
def test_the_widest_group_by_its_name(groups, widest):
    assert widest_group(groups) == widest


def test_a_total_is_found_by_its_sum(cli):
    ingest(cells(crossed(age=AGES)))
    assert sets() == [("by age", 2), ("total", 1)]
    assert cli("leaderboard").findings.one("group_totals_ranked_apart") == {"column": "age", "groups": ["everyone"]}
    assert sets(where="age=young,old") == [("all rounds", 2)]


def test_a_total_of_rates_is_found_by_its_name():
    ingest(cells(crossed(age={"0-17": 2, "18+": 5, "0+": 4})))
    assert sets() == [("by age", 2), ("total", 1)]


def test_a_blank_is_the_total_if_the_groups_add_up_to_it():
    ingest(cells(crossed(age={"young": 1, "old": 3, None: 4})))
    assert sets() == [("by age", 2), ("total", 1)]


@pytest.mark.parametrize("values", [("2023-2024", "2024-2025"), ("10+", "50+")])
def test_ranges_that_are_not_of_ages_are_no_totals(values):
    ingest(cells(crossed(window=dict(zip(values, (3, 2), strict=True)))))
    assert sets() == [("all rounds", 2)]


def test_groups_without_a_total_stay_together():
    ingest(cells(crossed(age={"young": 1, "middle": 3, "old": 5})))
    assert sets() == [("all rounds", 3)]


def test_several_columns_have_totals_at_once():
    ingest(cells(crossed(location=PLACES, age=AGES, sex=SEXES)))
    assert sets() == [
        ("regions by age and sex", 8),
        ("regions by age", 4),
        ("regions by sex", 4),
        ("by age and sex", 4),
        ("regions", 2),
        ("by age", 2),
        ("by sex", 2),
        ("total", 1),
    ]


def test_ages_may_be_given_for_the_nation_alone():
    places = {f"place{number}": 1 for number in range(6)}
    ingest(cells(crossed(location=places, age={"everyone": 4}) + crossed(location={"land": 6}, age=AGES)))
    assert sets() == [("regions", 6), ("by age", 2), ("total", 1)]


def test_parts_that_few_models_forecast_are_not_the_main_set(cli):
    ingest(cells(crossed(age=AGES), "a") + cells(crossed(age={"everyone": 4}), "bc"))
    assert sets() == [("total", 1), ("by age", 2)]
    result = cli("leaderboard --eval-set", "by age")
    assert result.findings.one("models_without_row")["models"] == ["b", "c"]


@pytest.mark.parametrize(
    ("totals", "main"),
    [({"age": "old"}, "age!=old"), ({"location": "north"}, "location!=north")],
)
def test_a_declared_total_replaces_the_inferred_one(totals, main):
    ingest(cells(crossed(location=PLACES, age=AGES)))
    declare(totals=totals)
    (column,) = totals
    other = "location!=land" if column == "age" else "age!=everyone"
    declared = hubeval.leaderboard(scale="log")
    spelled_out = hubeval.leaderboard(scale="log", eval_set="everything", where=[main, other])
    assert declared.drop("eval_set").equals(spelled_out.drop("eval_set"))


def test_a_declared_total_that_no_forecast_has_is_warned_of():
    ingest(cells(crossed(age=AGES)))
    declare(totals={"age": "evryone", "sex": "both"})
    assert sets() == [("all rounds", 3)]
    with reading(None) as store:
        assert [warning.values for warning in lasting_warnings(store)] == [
            {"column": "age", "total": "evryone", "values": ["everyone", "old", "young"]},
            {"column": "sex", "total": "both", "values": []},
        ]


def test_a_saved_set_of_regions_follows_the_declared_total():
    ingest(cells(crossed(location=PLACES)))
    hubeval.complete_set(name="parts", where="location_kind=region")
    declare(totals={"location": "north"})
    assert set(hubeval.summarise(set="parts", by="location")["location"]) == {"south", "land"}


def at_horizons(horizons_by_model):
    ingest([forecast(model, 1, horizon=h) for model, horizons in horizons_by_model.items() for h in horizons])
    return hubeval.leaderboard(eval_set="all").select("eval_set", "model", "n").rows()


def test_nowcasts_and_forecasts_of_different_models_are_ranked_apart():
    rows = at_horizons({"a": [1, 2], "b": [1, 2], "now": [-2, -1, 0]})
    assert rows == [("forecasts", "a", 2), ("forecasts", "b", 2), ("nowcasts", "now", 3)]


def test_nowcasts_come_first_where_more_models_make_them():
    rows = at_horizons({"a": [1, 2], "now": [-1, 0], "too": [-1, 0]})
    assert rows == [("nowcasts", "now", 2), ("nowcasts", "too", 2), ("forecasts", "a", 2)]


def test_a_lone_hindcast_makes_no_set_but_its_model_is_named(findings):
    assert at_horizons({"a": range(1, 12), "now": [-1]}) == [("all rounds", "a", 11)]
    assert findings.one("models_without_row")["models"] == ["now"]
