import shutil

import numpy as np
import polars as pl
import pytest
from scipy import stats

import hubeval
from tests.compare.hubs import pair

STUDY = {"from_": "2021-03-15", "to": "2021-09-27", "where": ["target_type=Deaths", "horizon<=4"]}
BASELINE = "EuroCOVIDhub-baseline"


@pytest.mark.parametrize(("options", "shape"), [({"min_locations": 19}, (7, 18)), ({"largest": True}, (6, 26))])
def test_complete_blocks_of_the_2021_study(real_store, options, shape):
    steps = hubeval.complete_set(store=shutil.copytree(real_store("europe"), "copy"), **STUDY, **options)
    assert steps.select("models", "locations").row(-1) == shape


@pytest.mark.parametrize("model", ["fjordhest-ensemble", "USC-SIkJalpha"])
def test_where_pvalues_differ_most_from_rs_they_are_those_of_exact_arithmetic(real_store, model):
    """These forecasts are whole numbers, so their WIS is one too, but for a constant factor."""
    chosen = {"store": real_store("europe")}
    chosen["where"] = [f"model={model},{BASELINE}", "target_type=Deaths", "output_type=quantile", "n_levels=23"]
    rows = hubeval.export("forecasts", **chosen).drop_nulls("observed")
    error = pl.col("observed") - pl.col("predicted")
    assert rows.select((error == error.round()).all()).item()
    level = (1000 * pl.col("output_type_id").cast(pl.Float64)).round()
    keys = ["location", "forecast_date", "horizon"]
    losses = rows.group_by("model", *keys).agg(loss=(error * (level - 1000 * (error < 0))).sum())
    both = losses.pivot("model", index=keys, values="loss").drop_nulls()
    exact = stats.wilcoxon(both[model], both[BASELINE], correction=True).pvalue
    assert pair(hubeval.pairwise(**chosen), model, BASELINE)["pval"] == pytest.approx(exact, rel=1e-9, abs=0)


def test_the_ensemble_is_surely_better_than_the_baseline(real_store):
    table = hubeval.pairwise(store=real_store("europe"), ranking=True, ci=0.9, where="target_type=Deaths")
    ensemble, baseline = (table.filter(model=name).row(0, named=True) for name in ("EuroCOVIDhub-ensemble", BASELINE))
    assert ensemble["wis_scaled_relative_skill_upper"] < 1
    assert (ensemble["in_confidence_set"], baseline["in_confidence_set"]) == (True, False)
    for name in ("wis_relative_skill", "wis_scaled_relative_skill", "rank"):
        bounds = table.select(f"{name}_lower", name, f"{name}_upper").drop_nulls().to_numpy().astype(float)
        assert (np.diff(bounds) >= 0).all()


def test_anomalies_against_a_plain_reading_of_the_hubs_file(real_store, real_hub):
    listed = pl.read_csv(real_hub("europe") / "data-truth/anomalies/anomalies.csv", try_parse_dates=True)
    listed = listed.filter(pl.col("anomaly") != "Replaced data source", target_variable="inc hosp")
    days = {(at, day.toordinal()) for at, day in listed.select("location", "target_end_date").rows()}
    chosen = {"store": real_store("europe"), "where": "target_type=Hospitalizations"}
    by = ["location", "forecast_date", "target_end_date"]
    expected = [
        (at, made, end)
        for at, made, end in hubeval.summarise(by=by, metric="wis", **chosen).select(by).rows()
        if not any((at, last - back) in days for last in (end.toordinal(), made.toordinal() - 2) for back in range(7))
    ]
    assert hubeval.summarise(by=by, metric="wis", exclude_anomalies=True, **chosen).select(by).rows() == expected
