from datetime import timedelta
from pkgutil import resolve_name

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013
from scipy.stats import norm

import hubeval
from hubeval.models.baselines.series import WEEKS_A_YEAR
from hubeval.models.baselines.transforms import Transform
from hubeval.options.choices import BASELINES
from hubeval.scoring.convert import HUB_LEVELS
from tests.builders import classic_hub
from tests.models.simulated import forecasts_of, stored, week


def fit(name, series, steps):
    model = resolve_name(BASELINES[name])
    return model.forecast(series, steps, model.least)


def truth_of(values, **keys):
    frame = pl.DataFrame({"target_end_date": [week(n) for n in range(len(values))], "observed": values}, strict=False)
    return frame.with_columns(**{name: pl.lit(value) for name, value in keys.items()}).drop_nulls()


def test_random_walk_from_truth_alone():
    store = stored(truth=truth_of([50, 53, 49, 53, 50, 90]))
    hubeval.backtest(store=store, model="rw", from_=week(4), to=week(4), horizons=2)
    made = forecasts_of(store, "rw")
    assert made.select("forecast_date", "target_end_date", "horizon").rows() == [
        (week(4) + timedelta(1), week(5), 1),
        (week(4) + timedelta(1), week(6), 2),
    ]
    assert made["predicted"][1].to_list() == approx(norm.ppf(HUB_LEVELS, 50, (2 * 12.5) ** 0.5))
    assert hubeval.summarise(store=store, where="output_type=mean").select("n", "ae_point").row(0) == (1, approx(40))


def test_step_window_and_short_series(cli):
    store = stored(truth=truth_of([900, 1, 50, 53, 50, 53, 50, 53, 50]))
    done = cli(f"backtest --model rw,ar2 --from {week(2)} --step 3 --window 4 --horizons 1 --store", store)
    assert done.table.rows() == [("ar2", 0, 3), ("rw", 2, 1)]
    skipped = done.findings.one("backtest_short_history")
    assert (skipped["n_forecasts"], skipped["methods"], skipped["weeks_needed"]) == (4, ["rw", "ar2"], [4, 10])
    assert forecasts_of(store, "rw")["predicted"][0].to_list() == approx(norm.ppf(HUB_LEVELS, 53, 3))
    assert "are needed" in cli("backtest --model fourier --store", store).err


def test_flat_is_the_last_value_with_symmetrised_changes():
    quantiles, _ = fit("flat", np.array([20.0, 21, 18, 23]), 2).summary((0.1, 0.5, 0.8), Transform("none"))
    assert quantiles[0] == approx([23 - 4, 23, 23 + 3])  # Of -5, -3, -1, 1, 3 and 5: uniform.
    assert quantiles[1] == approx([23 - 10 + 20**0.5, 23, 23 + 10 - 40**0.5], abs=0.15)  # Triangular.


def test_fourier_continues_three_harmonics():
    angle = 2 * np.pi * np.arange(108) / WEEKS_A_YEAR
    series = 9 + 2 * np.sin(angle + 1) + np.cos(3 * angle)
    assert fit("fourier", series[:100], 8).centre == approx(series[100:])


@pytest.mark.parametrize("model", ["ar2", "fourier_ar2"])
def test_autoregression_recovers_its_process_despite_gaps(model):
    series = np.random.default_rng(1).normal(0, 2, 8000)
    for n in range(2, len(series)):
        series[n] += 4 + 1.2 * series[n - 1] - 0.4 * series[n - 2]
    series[[100, 2000]] = np.nan
    fitted = fit(model, series, 3)
    assert fitted.centre[0] == approx(4 + 1.2 * series[-1] - 0.4 * series[-2], abs=0.2)
    assert fitted.sd == approx(2 * np.sqrt(np.cumsum(np.square([1, 1.2, 1.2**2 - 0.4]))), rel=0.03)


@given(
    st.sampled_from(["none", "fourth-root", "log"]),
    st.floats(-2, 3),
    st.floats(0.01, 1),
    st.sampled_from([-np.inf, 0, 0.5]),
    st.sampled_from([np.inf, 1, 9]),
)
def test_mean_is_that_of_the_bounded_distribution(name, centre, sd, lower, upper):
    transform, z = Transform(name, 1, lower, upper), np.linspace(-10, 10, 40001)
    expected = np.trapezoid(transform.back(centre + sd * z) * norm.pdf(z), z)
    assert transform.mean(np.array([centre]), np.array([sd]))[0] == approx(expected, rel=1e-5, abs=1e-6)


@given(
    st.lists(st.sampled_from([0, 0, 0, 1, 7.5, 1e9, -3, np.nan]), min_size=1, max_size=4).flatmap(
        lambda values: st.lists(st.sampled_from(values), min_size=55, max_size=70)
    ),
    st.sampled_from(["none", "fourth-root", "log"]),
)
@pytest.mark.filterwarnings("error")
def test_forecasts_are_monotone_finite_and_within_bounds(values, name):
    transform = Transform(name, 1, 0)
    for model in BASELINES:
        if fitted := fit(model, transform.forward(np.array([*values, 2])), 30):
            quantiles, means = fitted.summary(HUB_LEVELS, transform)
            assert np.isfinite(quantiles).all()
            assert np.isfinite(means).all()
            assert (np.diff(quantiles) >= 0).all()
            assert min(quantiles.min(), means.min()) >= 0


def test_beside_a_hub_forecasts_pair_up_with_its_models():
    hubeval.ingest(classic_hub(weeks=8, models=("a-model", "rw")))
    hubeval.backtest(model="rw,flat", step=2)
    made, hub = forecasts_of(None, "rw+backtest"), forecasts_of(None, "a-model")
    keys = ["location", "forecast_date", "target_end_date", "horizon", "output_type_id"]
    assert made.select(keys).equals(hub.filter(pl.col("forecast_date").rank("dense").is_in([5, 7])).select(keys))
    assert made["predicted"][0][1] == 13  # The last of the four weeks before the fifth round.
    assert hubeval.pairwise(baseline="none").filter(model="flat", compare_against="a-model")["n_overlap"].item() == 8


def test_each_series_is_forecast_by_itself_and_can_be_chosen():
    series = [(50, "DE", "old"), (90, "DE", "young"), (70, "FR", "old")]
    truth = [truth_of([v, v + 1, v, v + 1, v], location=at, age_group=age) for v, at, age in series]
    store = stored(truth=pl.concat(truth), unit="location,target_end_date,age_group")
    hubeval.backtest(store=store, model="rw,flat", from_=week(3), to=week(3), horizons=1, where="location=DE")
    scores = hubeval.summarise(store=store, by="age_group", where=["model=rw", "output_type=mean"])
    assert scores.select("age_group", "n", "ae_point").rows() == [("old", 1, approx(1)), ("young", 1, approx(1))]
    assert hubeval.pairwise(store=store)["n_overlap"].to_list() == [2] * 4


def test_dates_outside_the_data_and_daily_series_are_explained(cli):
    store = stored(truth=truth_of([1, 2, 3, 4, 5]))
    assert f"run from {week(0)} to {week(4)}" in cli("backtest --from 2030-01-01 --store", store).err
    daily = pl.DataFrame({"target_end_date": [week(n / 7) for n in range(30)], "observed": range(30)})
    assert "not whole weeks apart" in cli("backtest --store", stored(truth=daily)).err


def test_backtests_can_be_combined_and_corrected_on_request(cli):
    store = stored(truth=truth_of(np.random.default_rng(1).uniform(50, 60, 20)))
    hubeval.backtest(store=store, model="rw,flat", horizons=1)
    assert "add --include derived" in cli("ensemble --store", store).err
    assert hubeval.postprocess(store=store, include="derived")["forecasts"].to_list() == [17, 17]
    made = hubeval.ensemble(store=store, include="derived", method="qra")
    assert made.row(0) == ("quantile", "target", 17, 4, 4, "qra")
