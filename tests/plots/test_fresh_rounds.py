"""Forecasts that still wait for their observations are drawn for the models that did best before."""

from datetime import timedelta

import polars as pl
import pytest

from tests.builders import MONDAY
from tests.plots import stores

# The best are last in the alphabet, and the hub's ensemble is among the worst.
ERRORS = {"a-wild": 1.2, "b-poor": 0.9, "hub-baseline": 1, "hub-ensemble": 0.6, "y-good": 0.15, "z-best": 0.03}
LEADERS = ["z-best", "y-good", "hub-ensemble"]
FRESH = MONDAY + timedelta(7 * 7)
OF_HUB = pl.col("model").str.starts_with("hub-")
IS_FRESH = pl.col("forecast_date") == FRESH
RANKED_ON_OTHERS = "models_ranked_on_other_forecasts"


def hub(unobserved=IS_FRESH, targets=("Cases",)):
    """Eight rounds. In the last, `a-wild` happens to be nearly exact."""
    rows = stores.forecasts(ERRORS, targets, sizes={"DE": 900, "FR": 300, "IT": 200}, weeks=8)
    nearly_exact = pl.col("observed") + pl.col("quantile_level")
    rows = rows.with_columns(predicted=pl.when(IS_FRESH, model="a-wild").then(nearly_exact).otherwise("predicted"))
    # The last round's observations are its own, as no other round shares its end dates.
    later = pl.when(IS_FRESH).then(pl.col("target_end_date") + timedelta(7)).otherwise("target_end_date")
    rows = rows.with_columns(target_end_date=later, horizon=pl.col("horizon") + IS_FRESH.cast(int))
    return rows.with_columns(observed=pl.when(~unobserved).then("observed"))


def names(drawn):
    """Of the models of the first series, as they are drawn."""
    return [title["text"] for title in drawn.find("title") if isinstance(title, dict) and title.get("frame")][:3]


@pytest.mark.parametrize(
    "options", [{"where": f"forecast_date={FRESH}"}, {"where": "forecast_date=last:1"}, {"dates": FRESH}]
)
def test_a_round_with_no_truth_shows_the_leaders_of_the_earlier_rounds(draw, tmp_path, options):
    drawn = draw("forecasts", store=stores.ingest(tmp_path, hub()), **options)
    assert names(drawn) == LEADERS
    assert set(drawn.table["forecast_date"]) == {FRESH}
    assert drawn.headings[0][1] == "3 of 6 models; ranked on 7 rounds, 3 May 2021 to 14 Jun 2021."
    assert RANKED_ON_OTHERS in drawn.captioned
    assert "ensemble_always_drawn" in drawn.captioned


@pytest.mark.parametrize("early", [pl.col("horizon") == 2, pl.col("location") == "IT"])
def test_no_team_is_provisional_for_skipping_what_is_observed_first(draw, tmp_path, early):
    rows = hub(IS_FRESH & ~early).filter(OF_HUB | ~(IS_FRESH & early))
    drawn = draw("forecasts", store=stores.ingest(tmp_path, rows), where=f"forecast_date={FRESH}")
    assert names(drawn) == LEADERS
    assert "provisional_models_starred" not in drawn.findings


def test_the_first_observations_of_a_round_do_not_choose_the_models(draw, tmp_path):
    store = stores.ingest(tmp_path, hub(IS_FRESH & (pl.col("horizon") == 3)))
    assert names(draw("forecasts", store=store, where=f"forecast_date={FRESH}")) == LEADERS


def test_a_round_with_all_its_truth_is_ranked_by_itself(draw, tmp_path):
    drawn = draw("forecasts", store=stores.ingest(tmp_path, hub(pl.lit(False))), where=f"forecast_date={FRESH}")
    assert names(drawn)[0] == "a-wild"
    assert RANKED_ON_OTHERS not in drawn.findings


def test_later_rounds_do_not_rank_an_earlier_one(draw, tmp_path):
    day = MONDAY + timedelta(7 * 4)
    store = stores.ingest(tmp_path, hub(pl.col("target_end_date").is_between(day, day + timedelta(14))))
    drawn = draw("forecasts", store=store, where=f"forecast_date={day}")
    assert drawn.headings[0][1] == "3 of 5 models; ranked on 4 rounds, 3 May 2021 to 24 May 2021."


def test_a_chosen_location_is_ranked_by_its_own_past(draw, tmp_path):
    at_home = pl.when(model="a-wild", location="FR").then(pl.col("observed") + pl.col("quantile_level"))
    store = stores.ingest(tmp_path, hub().with_columns(predicted=pl.coalesce(at_home, "predicted")))
    drawn = draw("forecasts", store=store, where=[f"forecast_date={FRESH}", "location=FR"])
    assert names(drawn) == ["a-wild", "z-best", "hub-ensemble"]


def test_a_location_with_no_truth_is_ranked_by_the_others(draw, tmp_path):
    drawn = draw("forecasts", store=stores.ingest(tmp_path, hub(pl.col("location") == "IT")), where="location=IT")
    assert (names(drawn), set(drawn.table["location"])) == (LEADERS, {"IT"})
    assert RANKED_ON_OTHERS in drawn.captioned


def test_the_facet_of_a_fresh_round_is_ranked_by_the_other_facets(draw, tmp_path):
    rows = hub().filter(pl.col("forecast_date") > MONDAY + timedelta(14))
    drawn = draw("forecasts", store=stores.ingest(tmp_path, rows), facet="forecast_date")
    assert set(drawn.table.filter(IS_FRESH)["model"]) == set(LEADERS)
    assert ["ranked on" in subtitle for _, subtitle in drawn.headings] == [False, False, False, False, True]


@pytest.mark.parametrize("eval_set", [None, "2021"])
def test_the_first_round_of_a_season_is_ranked_by_the_season_before(draw, tmp_path, eval_set):
    dates = pl.col("forecast_date", "target_end_date")
    rows = hub().with_columns(pl.when(IS_FRESH).then(dates + timedelta(315)).otherwise(dates))
    drawn = draw("forecasts", store=stores.ingest(tmp_path, rows), where="forecast_date=last:1", eval_set=eval_set)
    assert (names(drawn), set(drawn.table["forecast_date"])) == (LEADERS, {FRESH + timedelta(315)})


def test_new_teams_are_drawn_if_no_regular_team_forecast_the_round(draw, tmp_path):
    renamed = pl.when(IS_FRESH & ~OF_HUB).then("new-" + pl.col("model")).otherwise("model")
    drawn = draw("forecasts", store=stores.ingest(tmp_path, hub().with_columns(model=renamed)), dates=FRESH)
    assert names(drawn) == ["hub-ensemble", "hub-baseline", "new-a-wild*"]


def test_a_hub_with_no_truth_claims_no_order_of_skill(draw, tmp_path):
    drawn = draw("forecasts", store=stores.ingest(tmp_path, hub().drop("observed")))
    # `b-poor` has fewer forecasts than the others.
    assert names(drawn) == ["a-wild", "hub-baseline", "hub-ensemble"]
    assert drawn.captioned.one("models_not_ranked") == {"facets": []}
    assert "skill" not in drawn.caption


def test_a_target_with_no_truth_is_named_as_not_ranked(draw, tmp_path):
    rows = hub(IS_FRESH | (pl.col("target_type") == "Deaths"), targets=("Cases", "Deaths"))
    drawn = draw("forecasts", store=stores.ingest(tmp_path, rows), where=f"forecast_date={FRESH}")
    assert names(drawn) == LEADERS
    assert drawn.captioned.one("models_not_ranked") == {"facets": ["Deaths"]}


@pytest.mark.parametrize("unobserved", [IS_FRESH, IS_FRESH & (pl.col("horizon") == 3), pl.lit(True)])
def test_availability_shows_every_model_of_a_fresh_round(draw, tmp_path, unobserved):
    rows = hub(unobserved).filter(OF_HUB | ~IS_FRESH | (pl.col("horizon") == 3))
    drawn = draw("availability", store=stores.ingest(tmp_path, rows), where=f"forecast_date={FRESH}")
    assert sorted(drawn.encodings("y")[0]["scale"]["domain"]) == list(ERRORS)
