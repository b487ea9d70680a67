import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

import hubeval
from hubeval.models.ensembles.methods import Members, middle_half, weighted_median
from tests.builders import around, hubverse_config, hubverse_rows, hubverse_task, submit_rows, write
from tests.models.simulated import forecasts_of, simulate, stored, table, week


def members(values, weights):
    return Members("quantile", np.array(values, float)[None, :, None], np.array([weights], float), None)


def test_weighted_median_has_half_the_weight_on_either_side():
    assert weighted_median(members([9, 2, 4], [5, 1, 2])).item() == 9
    assert weighted_median(members([9, 2, 4], [3, 1, 2])).item() == 6.5


@given(st.lists(st.tuples(st.floats(-99, 99), st.integers(1, 4)), min_size=1, max_size=9))
def test_whole_weights_are_like_so_many_copies(pairs):
    values, weights = zip(*pairs, strict=True)
    assert weighted_median(members(values, weights)).item() == approx(np.median(np.repeat(values, weights)))


def test_middle_half_is_a_mean_of_fourth_roots_that_ignores_the_outer_quarters():
    assert middle_half(members([0, 2**4, 4**4, 1e30], [1, 1, 1, 1])).item() == approx(3**4)


def test_a_teams_models_count_as_one_in_a_hub_and_a_tables_names_say_nothing_of_teams():
    medians = {f"big-{n}": {0.5: 2**4} for n in "abc"} | {"small-a": {0.5: 4**4}}
    hubverse_config("hub", [hubverse_task({"quantile": [0.5]})])
    for model, values in medians.items():
        submit_rows(model, hubverse_rows(values))
    hubeval.ingest("hub")
    for store, right in (("hubeval-store", 3**4), (stored(table(medians)), 2**4)):
        hubeval.ensemble(store=store, method="auto")
        assert forecasts_of(store, "ensemble-auto")["predicted"].item().to_list() == approx([right])


def test_auto_beats_the_median_of_flawed_members_and_where_does_not_change_it():
    store = stored(*simulate(weeks=25))
    for method in ("auto", "median"):
        hubeval.ensemble(store=store, method=method)
    wis = dict(hubeval.summarise(store=store).select("model", "wis").rows())
    assert wis["ensemble-auto"] < 0.9 * wis["ensemble-median"]
    hubeval.ensemble(store=store, method="auto", name="last", where=["forecast_date=last:1", "location=IS"])
    whole = forecasts_of(store, "ensemble-auto").filter(forecast_date=week(24), location="IS")
    assert forecasts_of(store, "last")["predicted"].equals(whole["predicted"])


def test_a_model_that_where_leaves_out_is_no_member_in_the_past_either():
    forecasts, truth = simulate()
    both = stored(forecasts, truth), stored(forecasts.filter(pl.col("model") != "high"), truth)
    hubeval.ensemble(store=both[0], method="auto", where=["model!=high", "forecast_date=last:1"])
    hubeval.ensemble(store=both[1], method="auto", where="forecast_date=last:1")
    assert forecasts_of(both[0], "ensemble-auto").equals(forecasts_of(both[1], "ensemble-auto"))


def test_a_model_made_of_the_hubs_models_is_no_member_unless_asked_for(cli):
    hubverse_config("hub", [hubverse_task({"quantile": [0.25, 0.5, 0.75]})])
    for model, median in (("a-x", 10), ("b-x", 20), ("c-x", 90)):
        submit_rows(model, around(median))
    write("hub/model-metadata/c-x.yml", "ensemble_of_hub_models: true\n")
    hubeval.ingest("hub")
    assert cli("ensemble").findings.one("hub_models_not_members")["models"] == ["c-x"]
    assert forecasts_of("hubeval-store", "ensemble-median")["predicted"].item().to_list() == [14, 15, 16]
    hubeval.ensemble(include="c-x")
    assert forecasts_of("hubeval-store", "ensemble-median")["predicted"].item().to_list() == [19, 20, 21]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--method auto,qra", "add --compare"),
        ("--method auto --scale log", "scale of its own"),
        ("--no-trend", "goes with --method auto"),
        ("--lag 3", "learns nothing"),
        ("--ensemble good", "Add --compare"),
    ],
)
def test_wrong_calls_say_what_to_do(cli, words, message):
    done = cli(f"ensemble {words}")
    assert done.code == 2
    assert message in " ".join(done.err.split())
