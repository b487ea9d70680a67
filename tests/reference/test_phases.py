"""`phases.csv` has the hub's ensemble by trend and phase, on the forecasts that the baseline made too.

Its columns are hub, target_type, by, group, n, coverage_95, wis_ratio and bias.
"""

import polars as pl
import pytest

import hubeval

HUBS = {
    "flusight": ("FluSight", ["horizon>=0", "horizon<=3", "location!=US"]),
    "europe": ("EuroCOVIDhub", ["horizon>=1", "horizon<=4"]),
}
TASK = ["target_type", "location", "forecast_date", "horizon"]


@pytest.mark.parametrize("column", ["trend", "phase"])
@pytest.mark.parametrize("hub", HUBS)
def test_the_ensemble_by_trend_and_phase(shared, real_store, hub, column):
    team, where = HUBS[hub]
    ensemble, baseline = (
        hubeval.summarise(
            store=real_store(hub), by=[*TASK, column], where=[*where, "output_type=quantile", f"model={team}-{name}"]
        ).drop_nulls("wis")
        for name in ("ensemble", "baseline")
    )
    both = ensemble.join(baseline.select(*TASK, baseline="wis"), on=TASK)
    ours = both.group_by("target_type", group=pl.col(column).cast(pl.String)).agg(
        n=pl.len(),
        coverage_95=pl.col("interval_coverage_95").mean(),
        wis_ratio=pl.col("wis").sum() / pl.col("baseline").sum(),
        bias=pl.col("bias").mean(),
    )
    ours = ours.sort("target_type", "group")
    theirs = pl.read_csv(shared / "reference/phases.csv").filter(hub=hub, by=column).sort("target_type", "group")
    assert ours.select("target_type", "group").rows() == theirs.select("target_type", "group").rows()
    for name in ("n", "coverage_95", "wis_ratio", "bias"):
        # The file has four decimals.
        assert ours[name].to_list() == pytest.approx(theirs[name].to_list(), rel=0.02, abs=0.0001)
