"""Derived models on the real hubs, and against published accuracy."""

import shutil

import polars as pl
import pytest
from pytest import approx  # noqa: PT013

import hubeval

FIRST_YEAR = ["target_type=Cases,Deaths", "horizon=1,2,3,4", "n_levels=23", "forecast_date<=2022-03-07"]
# MAE and RMSE.
PUBLISHED = {"fourier_ar2": (0.595, 1.00), "ar2": (0.929, 1.38), "fourier": (0.939, 1.63), "rw": (1.30, 1.85)}


@pytest.fixture
def copy_of(real_store):
    return lambda name: shutil.copytree(real_store(name), "hubeval-store")


def test_backtests_of_ili_match_the_published_errors(shared):
    hubeval.ingest(
        truth=shared / "reference/ili/us-ili.csv",
        column=["location=region", "target_end_date=epiweek", "observed=wili"],
    )
    hubeval.backtest(from_="2017-08-27", to="2018-06-01", step=4, horizons=8, transform="fourth-root")
    scores = hubeval.summarise(where="output_type=mean")
    for model, errors in PUBLISHED.items():
        assert scores.filter(model=model).select("n", "ae_point", "rmse").row(0) == approx((80, *errors), rel=0.02)


def test_default_postprocessing_improves_the_european_hubs_first_year_on_both_scales(copy_of):
    copy_of("europe")
    hubeval.postprocess(where=FIRST_YEAR)
    for scale in ("natural", "log"):
        means = hubeval.summarise(where=FIRST_YEAR, by="model", scale=scale)
        totals = pl.sum("n"), *(pl.col(name).dot("n") / pl.sum("n") for name in ("wis", "interval_coverage_90"))
        raw, post = means.group_by(pl.col("model").str.ends_with("+post")).agg(totals).sort("model").to_dicts()
        assert post["n"] == raw["n"]
        assert post["wis"] <= 0.85 * raw["wis"]
        assert raw["interval_coverage_90"] < 0.7
        assert 0.86 <= post["interval_coverage_90"] <= 0.93


def test_auto_spares_a_young_hubs_ensemble_and_the_auto_ensemble_matches_it(copy_of):
    copy_of("us-covid")
    ours = hubeval.postprocess(compare=True, method="auto", window=0, by="target_type").filter(method="auto")
    assert ours.height == 2
    assert ours.select("wis_ratio", "wis_log_ratio").to_numpy().max() < 1
    assert ours.select("ensemble_wis_ratio", "ensemble_wis_log_ratio").to_numpy().max() < 1.01
    made = hubeval.ensemble(compare=True, method="auto").filter(method="auto")
    assert made.select("wis_ratio", "wis_log_ratio").to_numpy().max() < 1


def test_us_states_add_up_and_shares_keep_to_a_given_maximum(copy_of):
    copy_of("us-covid")
    hubeval.postprocess(method="coherent", where="model=CovidHub-ensemble", suffix="+sum")
    rows = hubeval.export("forecasts", where=["model=CovidHub-ensemble+sum", "target_type=wk inc covid hosp"])
    value, national = pl.col("predicted"), pl.col("location") == "US"
    sums = rows.group_by("forecast_date", "horizon", "output_type_id").agg(
        states=value.filter(~national).sum(), total=value.filter(national).sum()
    )
    assert sums["states"].to_numpy() == approx(sums["total"].to_numpy())
    # The hub declares no maximum for this share, and this method takes a few forecasts beyond 1.
    target = "target_type=wk inc covid prop ed visits"
    options = {"method": "qra", "scale": "log", "offset": 1e-6, "as_known": True, "cap": float("inf")}
    hubeval.postprocess(**options, maximum=1, where=[target, "model=CMU-TimeSeries"])
    shares = hubeval.export("forecasts", where=[target, "model=CMU-TimeSeries+post"])["predicted"]
    assert (shares.min() >= 0, shares.max()) == (True, 1)


def test_median_ensemble_is_the_median_of_the_teams_quantiles(copy_of):
    copy_of("us-covid")
    hubeval.ensemble(name="ours", min_members=1)
    rows = hubeval.export("forecasts", where="location=06,US")
    keys = ["target_type", "location", "forecast_date", "horizon", "output_type_id"]
    made_of_others = "NEU_ISI-AdaptiveEnsemble"
    teams = rows.filter(~pl.col("model").is_in(["ours", "CovidHub-ensemble", "CovidHub-baseline", made_of_others]))
    expected = teams.group_by(keys).agg(pl.median("predicted")).sort(keys)
    assert rows.filter(model="ours").sort(keys)["predicted"].to_numpy() == approx(expected["predicted"].to_numpy())


@pytest.mark.parametrize("method", ["weighted", "linear-pool"])
def test_every_output_type_of_the_example_hub_is_combined_and_scored(copy_of, method):
    copy_of("example")
    made = hubeval.ensemble(method=method, name="e")
    assert {"quantile", "sample", "mean", "pmf", "cdf"} <= set(made["output_type"])
    for kind, n in made.select("output_type", "forecasts").iter_rows():
        assert hubeval.summarise(where=["model=e", f"output_type={kind}"])["n"].item() == n
