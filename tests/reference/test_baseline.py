"""`flat` beside the baseline that the RSV hub published, and a real hub's week without its submissions."""

import shutil

import polars as pl

import hubeval

TASK = ["target_type", "location", "forecast_date", "target_end_date", "horizon"]
LEVEL = "output_type_id"
OFFICIAL = "RSVHub-baseline"


def quantiles(store, model):
    return hubeval.export("forecasts", store=store, where=[f"model={model}", "output_type=quantile"])


def beside_official(official, ours):
    """With whether our value is `exact`, and its `error` as a share of the width of the official 95% interval."""
    value = pl.col("predicted")
    width = value.filter(pl.col(LEVEL) == 0.975).first() - value.filter(pl.col(LEVEL) == 0.025).first()
    both = official.with_columns(width=width.over(TASK))
    both = both.join(ours.select(*TASK, LEVEL, ours="predicted"), on=[*TASK, LEVEL], how="left")
    difference = (pl.col("ours") - value).abs()
    exact = (difference <= 1e-9 * value.abs() + 1e-12).fill_null(False)
    return both.with_columns(exact=exact, error=difference / pl.when(pl.col("width") > 0).then("width"))


def test_flat_is_the_official_baseline_but_for_its_random_draws(real_store):
    shutil.copytree(real_store("rsv"), "store")
    hubeval.backtest(store="store", model="flat", as_known=True)
    both = beside_official(quantiles("store", OFFICIAL), quantiles("store", "flat"))
    assert not both["ours"].has_nulls()
    for horizon in (-1, 0):
        assert both.filter(horizon=horizon)["exact"].mean() >= 0.94
    assert both.filter(pl.col("horizon") > 0)["error"].mean() <= 0.01


def test_the_baseline_of_a_round_without_submissions_is_the_one_that_the_hub_made(real_hub, real_store):
    shutil.copytree(real_hub("rsv"), "hub", ignore=shutil.ignore_patterns("2026-0[2-9]-*"))
    hubeval.ingest("hub", store="store")
    hubeval.backtest(store="store", model="flat", round="next")
    hubeval.export("submission", store="store", model="flat", name=OFFICIAL, output="hub/model-output")
    assert (
        hubeval.validate(f"hub/model-output/{OFFICIAL}/2026-02-07-{OFFICIAL}.csv").filter(severity="problem").is_empty()
    )

    hubeval.ingest("hub", store="store")
    official = quantiles(real_store("rsv"), OFFICIAL).filter(pl.col("forecast_date").cast(pl.String) == "2026-02-07")
    both = beside_official(official, quantiles("store", OFFICIAL))
    assert both.height > 10_000
    assert both.filter(pl.col("horizon") <= 0)["exact"].all()
