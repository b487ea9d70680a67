"""`--compare` gives what storing the models and summarising them would."""

import shutil

import polars as pl
import pytest
from pytest import approx  # noqa: PT013

import hubeval
from hubeval.derive import partitions, recipes
from hubeval.options.choices import ENSEMBLES
from hubeval.parallel.processes import Processes
from tests.builders import snapshot
from tests.models.simulated import simulate, stored, week

NAMES = {"good": "a-good", "high": "b-high", "noisy": "c-noisy"}


@pytest.fixture(scope="module")
def ingested(tmp_path_factory):
    forecasts, truth = simulate(weeks=20)
    of_hub = forecasts.filter(model="good").with_columns(pl.col("predicted") * 1.1, model=pl.lit("hub-ensemble"))
    of_teams = forecasts.with_columns(pl.col("model").replace(NAMES))
    return stored(pl.concat([of_teams, of_hub]), truth, inside=tmp_path_factory.mktemp("ingested"))


@pytest.fixture
def store(ingested):
    return shutil.copytree(ingested, "hubeval-store")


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
    table = hubeval.ensemble(compare=True, method=methods, ensemble=given)
    assert snapshot(store) == before
    first_rows = [] if given == "none" else ["hub's ensemble"]
    assert table["method"].to_list() == [*first_rows, *methods, "median model", "worst model"]
    for method in methods:
        hubeval.ensemble(method=method)
    wis, on_log = means(), means("log")
    for row in table.to_dicts():
        model = row["model"] or f"ensemble-{row['method']}"
        assert (row["wis_ratio"], row["wis_log_ratio"]) == approx(
            (wis[model] / wis[reference], on_log[model] / on_log[reference])
        )
    assert table["model"][-2:].to_list() == sorted(NAMES.values(), key=wis.get)[1:]


def test_by_default_every_method_is_compared():
    store = stored(*simulate(weeks=8, horizons=(1,)))
    assert set(ENSEMBLES) <= set(hubeval.ensemble(store=store, compare=True)["method"])


@pytest.mark.parametrize("windows", [(6, 12, 0), (0, 6)])
def test_windows_that_share_their_fits_give_what_each_gives_alone(windows):
    forecasts, truth = simulate(weeks=16, horizons=(0, 2))
    # With weeks missing, a window cuts the past of some forecasts and not of others that have as many examples.
    is_missing = (pl.col("location") == "IS") & pl.col("forecast_date").is_in([week(2), week(3), week(9)])
    options = {"store": stored(forecasts.filter(~is_missing), truth), "compare": True, "method": "blend,cqr,spread"}
    together = hubeval.postprocess(window=windows, **options)
    for window in windows:
        alone = hubeval.postprocess(window=window, **options).filter(pl.col("method") != "raw")
        assert together.filter(window=str(window or "all")).equals(alone)


def test_worker_processes_give_the_same_table(store, monkeypatch):
    options = {"compare": True, "method": "auto,cqr", "window": "8,0"}
    in_threads = hubeval.postprocess(**options)
    started = []
    monkeypatch.setattr(partitions, "PARTITION_VALUES", 1)
    monkeypatch.setattr(partitions, "MOST_READINGS", 0)
    monkeypatch.setattr(recipes, "MANY_CORRECTIONS", 1)
    monkeypatch.setattr(Processes, "start_for", lambda self, n_jobs: (started.append(n_jobs), self.start(1)))
    assert hubeval.postprocess(**options).equals(in_threads)
    assert started == [4]
