from itertools import combinations, product

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hubeval
from hubeval.compare.complete import complete_forecasts, largest_forecasts
from hubeval.compare.largest_block import largest_block
from tests.builders import classic_hub, classic_rows, submit
from tests.compare.hubs import column, forecast, ingest, weekly

UNIT = ["target_type", "location", "forecast_date", "horizon"]
CELLS = list(product("abc", ["Cases"], "XYZ", (1, 2), (1, 2)))


def at(places, **keys):
    """`places` maps each model to its locations, one letter each."""
    return [forecast(model, 1, location=place, **keys) for model, letters in places.items() for place in letters]


def kept(**options):
    hubeval.complete_set(**options)
    scores = (
        hubeval.export("scores", set="complete").group_by("model").agg(pl.col("location").unique().sort().str.join())
    )
    return column(scores, "location")


def test_each_step_drops_its_own_and_counts_them(cli):
    models = ["few-levels", "few-horizons", "few-dates", "few-locations", "full", "lacks-one"]
    classic_hub(models=["full"], weeks=2, locations="XYZ")
    for model, week in product(models, (0, 1)):
        places = {"few-locations": "X", "lacks-one": "XY"}.get(model, "XYZ")
        shape = {"values": (1, 3), "levels": (0.25, 0.75)} if model == "few-levels" else {}
        cells = product(places, (1,) if model == "few-horizons" else (1, 2))
        if (model, week) != ("few-dates", 1):
            submit("hub", model, [x for p, h in cells for x in classic_rows(week, horizon=h, location=p, **shape)])
    hubeval.ingest("hub")
    outcome = cli("complete-set --min-locations 2")
    assert outcome.findings.one("set_saved") == {"name": "complete", "output_type": "quantile", "n_forecasts": 16}
    steps = outcome.table
    assert steps["forecasts"].to_list() == [48, 36, 30, 24, 20, 16]
    assert steps["models_dropped"].to_list() == [0, 1, 1, 1, 1, 0]
    assert steps["locations_dropped"].to_list() == [0, 0, 0, 0, 0, 1]
    assert kept(per_location=True) == {"few-locations": "X", "full": "XYZ", "lacks-one": "XY"}
    assert hubeval.summarise()["n"].sum() == 48


def test_locations_that_tie_with_different_models_still_give_a_rectangle():
    ingest(at({"a": "XYZ", "b": "X", "c": "YZ"}))
    assert kept() == {"a": "YZ", "c": "YZ"}


def test_models_with_equally_many_but_other_dates_are_not_mixed():
    ingest(weekly({"a": [1, 1, None], "b": [None, 1, 1], "c": [None, 1, 1]}))
    assert set(kept()) == {"b", "c"}


def test_a_target_that_is_lost_is_named(cli):
    ingest(at({"a": "X"}) + at({"a": "X", "b": "X"}, target="Deaths"))
    assert "set_lacks_targets" not in cli("complete-set").findings
    assert cli("complete-set --across-targets").findings.one("set_lacks_targets")["targets"] == ["Cases"]


def test_a_saved_set_reports_its_size(cli):
    ingest([row for week in range(4) for row in at({"a": "XYZ", "b": "XYZ"}, week=week)])
    sizes = {"n_models": 2, "n_locations": 3, "n_dates": 4, "n_horizons": 1}
    assert cli("complete-set").findings.one("set_size") == {"target": "Cases", **sizes}


def test_an_empty_set_names_the_step(cli):
    ingest(at({"a": "XY"}))
    outcome = cli("complete-set --min-locations 3")
    assert outcome.code == 1
    assert "4 enough locations" in outcome.err


def test_min_coverage_keeps_a_model_that_is_just_on_the_line():
    ingest(weekly({"a": [1] * 10, "b": [1] * 3, "c": [1] * 2}) + weekly({"c": [1] * 3}, target="Deaths"))
    hubeval.complete_set(min_coverage=0.3)
    rows = hubeval.summarise(set="complete").select("model", "target_type").rows()
    assert rows == [("a", "Cases"), ("b", "Cases"), ("c", "Deaths")]


def test_the_largest_block_beats_the_recipe():
    ingest(at({"a": "VWXYZ", "b": "VWXY", "c": "VW"}))
    assert kept() == {"a": "VW", "b": "VW", "c": "VW"}
    assert kept(largest=True) == {"a": "VWXY", "b": "VWXY"}
    assert kept(largest=True, min_locations=5) == {"a": "VWXYZ"}


def test_a_set_is_chosen_again_when_the_data_changes(cli):
    ingest(at({"a": "X", "b": "X"}))
    hubeval.complete_set(largest=True)
    ingest(at({"a": "XYZ", "b": "X"}))
    outcome = cli("summarise --set complete")
    assert column(outcome.table, "n") == {"a": 3}
    assert outcome.findings.one("set_chosen_again") == {"name": "complete", "n_forecasts": 3, "n_before": 2}


@pytest.mark.parametrize(
    "choose", [lambda f: complete_forecasts(f, UNIT, 1, False, False), lambda f: largest_forecasts(f, UNIT, 1)]
)
@given(st.sets(st.sampled_from(CELLS), max_size=20), st.randoms())
def test_the_result_is_a_rectangle_whatever_the_order_of_rows(choose, gaps, random):
    cells = [cell for cell in CELLS if cell not in gaps]
    frames = (pl.DataFrame(rows, ["model", *UNIT], orient="row") for rows in (cells, random.sample(cells, len(cells))))
    first, second = (
        set(choose(f.with_columns(n_levels=3, _levels=0)).forecasts.select("model", *UNIT).rows()) for f in frames
    )
    assert first == second == set(product(*map(set, zip(*first, strict=True))))
    assert first


@given(st.lists(st.sets(st.integers(0, 7), max_size=5), min_size=1, max_size=9), st.booleans(), st.integers(1, 3))
def test_the_largest_block_is_that_of_trying_every_set_of_models(sets, dense, least):
    places = {f"m{i}": set(range(8)) - drawn if dense else drawn for i, drawn in enumerate(sets)}
    location = {place: place // 2 for place in range(8)}
    sizes = [(0, 0)]
    for chosen in (c for k in range(1, len(places) + 1) for c in combinations(places.values(), k)):
        if len({location[place] for place in set.intersection(*chosen)}) >= least:
            sizes.append((len(chosen) * len(set.intersection(*chosen)), len(chosen)))
    models, shared = largest_block(places, location, least)
    assert (len(models) * len(shared), len(models)) == max(sizes)
    assert all(set(shared) <= places[model] for model in models)


def test_fifty_models_that_each_lack_another_location():
    places = {f"m{i}": set(range(57)) - {i} for i in range(50)}
    assert tuple(map(len, largest_block(places, {i: i for i in range(57)}, 1))) == (29, 28)


def test_availability_counts_every_combination_with_zeros():
    ingest([*at({"a": "XY", "b": "X"}), forecast("a", 1, week=1, location="X", observed=None)])
    table = hubeval.status(availability=True, by="model,location")
    assert table.rows() == [("a", "X", 2, 1), ("a", "Y", 1, 1), ("b", "X", 1, 1), ("b", "Y", 0, 0)]
