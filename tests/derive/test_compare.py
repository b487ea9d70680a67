"""`--compare` gives what storing the models and summarising them would."""

import polars as pl
import pytest
from pytest import approx  # noqa: PT013

import hubeval
from tests.builders import snapshot
from tests.models.simulated import simulate, stored

NAMES = {"good": "a-good", "high": "b-high", "noisy": "c-noisy"}


@pytest.fixture
def store():
    forecasts, truth = simulate(weeks=20)
    own = forecasts.filter(model="good").with_columns(pl.col("predicted") * 1.1, model=pl.lit("hub-ensemble"))
    return stored(
        pl.concat([forecasts.with_columns(pl.col("model").replace(NAMES)), own]), truth, store="hubeval-store"
    )


def means(scale="natural"):
    return dict(hubeval.summarise(scale=scale).select("model", "wis").rows())


def test_postprocess_shows_the_median_the_worst_and_the_hubs_ensemble(store):
    raw, row = hubeval.postprocess(compare=True, method="auto", window=0, ensemble="hub-ensemble").to_dicts()
    hubeval.postprocess()
    for scale, name in (("natural", "wis_ratio"), ("log", "wis_log_ratio")):
        wis = means(scale)
        ratios = {model: wis[f"{model}+post"] / wis[model] for model in (*NAMES.values(), "hub-ensemble")}
        _, second, third, worst = sorted(ratios.values())
        assert row[f"median_model_{name}"] == approx((second + third) / 2)
        assert row[f"worst_model_{name}"] == approx(worst)
        assert row[f"ensemble_{name}"] == approx(ratios["hub-ensemble"])
        assert row[f"{name}_lower"] < row[name] < row[f"{name}_upper"]
        assert scale == "log" or ratios[row["worst_model"]] == worst
    assert (raw["wis_ratio"], raw["worst_model_wis_ratio"], raw["worst_model"]) == (1, 1, None)


def test_the_interval_is_that_of_pairwise_and_needs_enough_rounds(store):
    row = hubeval.postprocess(compare=True, method="auto", window=0, where="model=b-high").row(1, named=True)
    hubeval.postprocess(where="model=b-high", suffix="+p")
    scores = hubeval.export("forecasts", where="model=b-high,b-high+p")
    pair = hubeval.pairwise(store=stored(scores), ranking=True, ci=0.9, baseline="b-high").filter(model="b-high+p")
    bounds = pair.select("wis_scaled_relative_skill_lower", "wis_scaled_relative_skill_upper").row(0)
    assert (row["wis_ratio_lower"], row["wis_ratio_upper"]) == approx(bounds)
    few = hubeval.postprocess(compare=True, method="auto", window=0, where="forecast_date=last:3")
    assert few["wis_ratio_lower"].null_count() == 2


@pytest.mark.parametrize(("given", "reference"), [("hub-ensemble", "hub-ensemble"), ("none", "ensemble-median")])
def test_ensembles_are_set_against_the_hubs_own_or_else_the_median(store, given, reference):
    before, methods = snapshot(store), ["auto", "weighted-median", "median"]
    found = hubeval.ensemble(compare=True, method=methods, ensemble=given)
    assert snapshot(store) == before
    assert found["method"].to_list() == ["hub's ensemble"] * (given != "none") + [
        *methods,
        "median model",
        "worst model",
    ]
    for method in methods:
        hubeval.ensemble(method=method)
    wis, on_log = means(), means("log")
    for row in found.to_dicts():
        model = row["model"] or f"ensemble-{row['method']}"
        assert (row["wis_ratio"], row["wis_log_ratio"]) == approx(
            (wis[model] / wis[reference], on_log[model] / on_log[reference])
        )
    assert found["model"][-2:].to_list() == sorted(NAMES.values(), key=wis.get)[1:]


def test_by_default_every_method_is_compared(store):
    assert {"auto", "mean", "qra", "linear-pool"} <= set(hubeval.ensemble(compare=True)["method"])
