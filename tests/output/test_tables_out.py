"""`summarise`, `calibration`, `export` and `status` on small stores."""

import math
from datetime import date
from pathlib import Path

import polars as pl
import pytest
from pytest import approx  # noqa: PT013

import hubeval
from tests.builders import (
    CLASSIC_HEADER,
    MONDAY,
    classic_hub,
    classic_rows,
    classic_truth,
    hubverse_config,
    hubverse_task,
    saturday,
    submit,
    write,
    write_rows,
)


@pytest.fixture
def hub():
    hubeval.ingest(classic_hub())
    return Path("hub")


def test_statistics(hub):
    table = hubeval.summarise(by="model", metric="ae_median", stat="mean,median,sd,q05,max")
    assert table.row(0) == ("a-model", 12, 8.5, 8.5, approx(math.sqrt(3 / 11)), 8, 9)
    assert table.columns[2:] == ["ae_median", "ae_median_median", "ae_median_sd", "ae_median_q05", "ae_median_max"]


def test_scales_and_output_types_are_never_averaged(hub):
    submit(hub, "p", [f"{MONDAY},1 wk ahead inc case,{saturday(0)},DE,point,NA,6"])
    hubeval.ingest(hub)
    table = hubeval.summarise(by="target_type", scale="natural,log", where="output_type=point,quantile")
    assert table.select("output_type", "scale", "n").rows() == [
        (kind, scale, n) for kind, n in (("point", 1), ("quantile", 24)) for scale in ("log", "natural")
    ]
    assert hubeval.summarise(metric="rmse")["rmse"].to_list() == [4]


def test_point_only_models_are_ranked_against_the_medians_of_the_others(hub):
    submit(hub, "p", [f"{MONDAY},1 wk ahead inc case,{saturday(0)},DE,point,NA,8"])
    hubeval.ingest(hub)
    pairs = hubeval.pairwise(as_="point").filter(model="p")
    assert pairs["mean_scores_ratio"].to_list() == [2 / 8, 2 / 4, 1]


def test_baseline_adds_relative_skill(hub):
    table = hubeval.summarise(metric="ae_median", baseline="b-baseline")
    assert table["ae_median_scaled_relative_skill"].to_list() == approx([8.5 / 4.5, 1])


def test_a_thinned_mean_is_noted(hub, cli):
    submit(hub, "a-model", classic_rows(values=(1, 3), levels=(0.25, 0.75)))
    cli("ingest hub")
    assert cli("summarise").findings.one("means_skip_undefined_scores")["n_skipped"]["ae_median"] == 1


def test_missing_scores_are_computed_and_said_so_once(hub, cli):
    assert ["scores_computed_and_stored" in cli("summarise").findings for _ in range(2)] == [True, False]
    assert "natural: up to date" in cli("status").out
    cli("score --scale log --offset 3 --coverage 60")
    assert "natural: missing or stale for 24" in cli("status").out
    assert cli("summarise --scale log --where horizon=1 --where forecast_date=2021-05-03").table["ae_median"][
        0
    ] == approx(math.log(13 / 5))
    assert "interval_coverage_60" in cli("summarise").table.columns


@pytest.mark.parametrize(
    ("where", "n"),
    [
        ("horizon<=1", 12),
        ("location != DE", 12),
        ("forecast_date>=2021-05-10", 16),
        ("forecast_date=last:1", 8),
        ("forecast_date>latest-2w", 16),
        ("target_end_date<today-30d", 24),
        ("model==a-model", 12),
        ("ae_median>8", 6),
    ],
)
def test_where(hub, where, n):
    assert hubeval.summarise(by="target_type", where=where)["n"].item() == n


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ("summarise --where modl=x", 2, "Did you mean 'model'"),
        ("summarise --where target_type=cases", 2, "Did you mean 'Cases'"),
        ("summarise --where horizon=one", 2, "is a number"),
        ("summarise --where forecast_date>3/5/21", 2, "not a date"),
        ("summarise --where horizon>9", 1, "no forecast matches"),
        ("summarise --by wis", 2, "is a score"),
        ("summarise --by horizn", 2, "Did you mean 'horizon'"),
        ("summarise --metric crps", 2, "not a score for quantile"),
        ("summarise --stat q5", 2, "q05"),
        ("summarise --set nope", 2, "no such set"),
        ("summarise --store nowhere", 1, "no store"),
        ("score --joint-across location", 2, "needs sample"),
        ("export scores -o hub/project.txt", 2, ".parquet"),
        ("remove --model a-model", 2, "no such derived model"),
        ("ingest nothing.csv", 1, "does not exist"),
    ],
)
def test_wrong_calls_say_why(hub, cli, arguments, code, message):
    result = cli(arguments)
    assert (result.code, message in result.err, result.out) == (code, True, "")


def test_scores_by_level_and_by_interval():
    classic_truth("hub", {("DE", saturday(0)): 10})
    submit("hub", "m", classic_rows())
    hubeval.ingest("hub")
    assert hubeval.summarise(by="quantile_level")["pinball_loss"].to_list() == [2.25, 4, 5.25]
    assert hubeval.summarise(by="interval_range").select("interval_range", "n", "interval_score").rows() == [
        (0, 1, 8),
        (50, 1, 7.5),
    ]


def test_pit_of_counts_spreads_ties_and_randomises_by_seed():
    write_rows(
        "t.csv",
        [
            {"location": at, "sample": i, "predicted": v, "observed": 1}
            for at in range(200)
            for i, v in enumerate([0, 1, 1, 2])
        ],
    )
    hubeval.ingest("t.csv")
    assert hubeval.calibration("pit", bins=4)["density"].to_list() == [0, 2, 2, 0]
    drawn = [hubeval.calibration("pit", bins=4, randomise=True, seed=seed)["density"].to_list() for seed in (1, 1, 2)]
    assert drawn[0] == drawn[1] != drawn[2]
    assert drawn[0] == approx([0, 2, 2, 0], abs=0.4)


def test_coverage_of_mixed_level_sets(hub):
    submit(hub, "a-model", classic_rows(values=(1, 12, 15), levels=(0.1, 0.25, 0.75)))
    hubeval.ingest(hub)
    table = hubeval.calibration("coverage", where="model=a-model")
    assert table.select("quantile_level", "n", "interval_coverage", "quantile_coverage").rows()[:2] == [
        (0.1, 1, None, 0),
        (0.25, 9, 0, approx(1 / 9)),
    ]
    pit = hubeval.calibration("pit", where="model=a-model", bins=5)
    assert (pit["density"].min() >= 0, pit["density"].mean()) == (True, approx(1))


EVERY_TYPE = {
    "quantile": {0.25: 1, 0.5: 2.5, 0.75: 3},
    "sample": {"s1": 1.5, "s2": 7, "s10": 3},
    "point": {"": 4},
    "mean": {"": 4.1},
    "median": {"": 1 / 3},
    "binary": {"": 0.7},
    "pmf": {"up": 0.5, "down": 0.2, "=flat": 0.3},
    "cdf": {0.5: 0.1, 2: 0.7},
}


@pytest.fixture
def every_type():
    keys = {"model": "m", "location": "01", "forecast_date": "2021-05-03", "target_end_date": "2021-05-08", "age": "-5"}
    rows = [
        keys
        | {
            "target": kind,
            "output_type": kind,
            "output_type_id": item,
            "value": value,
            "observed": "up" if kind == "pmf" else 1,
        }
        for kind, items in EVERY_TYPE.items()
        for item, value in items.items()
    ]
    hubeval.ingest(write_rows("t.csv", rows), categories="down,=flat,up", strict=True)


@pytest.mark.parametrize("name", ["out.csv", "out.parquet"])
def test_export_then_ingest_gives_the_same_scores_for_each_output_type(every_type, name):
    hubeval.export("forecasts", output=name)
    hubeval.ingest(name, store="back", strict=True)
    scores = hubeval.export("scores")
    assert (scores.height, scores["rps"].count()) == (len(EVERY_TYPE), 2)
    assert hubeval.export("scores", store="back").equals(scores)


def test_conversions(every_type):
    quantiles = hubeval.export("forecasts", as_="quantile", levels=[0.25, 0.5], where="output_type=sample")
    assert quantiles.select("output_type", "output_type_id", "predicted").rows() == [
        ("quantile", 0.25, 2.25),
        ("quantile", 0.5, 3),
    ]
    assert hubeval.export("forecasts", as_="point")["predicted"].to_list() == [4.1, 1 / 3, 4, 2.5, 3]
    intervals = hubeval.export("forecasts", as_="interval", where="output_type=quantile", output="i.csv")
    assert intervals.select("interval_range", "lower", "upper").rows() == [(0, 2.5, 2.5), (50, 1, 3)]
    hubeval.ingest("i.csv", store="back")
    assert hubeval.summarise(store="back").equals(hubeval.summarise())


def test_a_hub_exported_as_hubverse_reads_back(hub):
    hubeval.export("forecasts", as_="hubverse", output="new/model-output")
    hubeval.export("observations", output="new/target-data/time-series.csv")
    hubverse_config("new", [hubverse_task({"quantile": [0.25, 0.5, 0.75]}, "Cases")])
    hubeval.ingest("new", store="back", strict=True)
    assert hubeval.summarise(store="back").equals(hubeval.summarise())


def test_observations_follow_conditions_on_forecasts(hub):
    chosen = hubeval.export("observations", where=["location=DE", "horizon=2"])
    assert chosen["observed"].to_list() == [11, 12, 13]


def test_availability_includes_zeros(hub):
    submit(hub, "c", classic_rows())
    hubeval.ingest(hub)
    table = hubeval.status(availability=True, by="model,location", where="model=c,a-model")
    assert table["n"].to_list() == [6, 6, 1, 0]
    assert hubeval.status(by="model", where="location=FR")["n"].to_list() == [6, 6, 0]
    assert hubeval.status(by="forecast_date,target_end_date").height == 6


def test_any_parquet_reader_opens_the_store(hub):
    import pyarrow.parquet as pq

    table = pq.read_table("hubeval-store/forecasts", filters=[("target_type", "=", "Cases")])
    assert (table.num_rows, table["observed"].null_count) == (24, 0)
    assert pl.read_parquet("hubeval-store/forecasts")["forecast_date"].min() == date(2021, 5, 3)


def test_the_store_comes_from_the_flag_then_the_environment(cli, monkeypatch):
    monkeypatch.setenv("HUBEVAL_STORE", "from-env")
    write("t.csv", "predicted,observed\n4,6\n")
    cli("ingest t.csv")
    cli("ingest t.csv --store from-flag")
    assert sorted(path.parent.name for path in Path().glob("*/manifest.json")) == ["from-env", "from-flag"]


def test_further_columns_are_compared_as_what_they_hold(cli):
    rows = "5,2021-04-03,a,4,6\n10,2021-04-13,b,4,6\n20,2021-05-01,c,4,6"
    hubeval.ingest(write("t.csv", f"age,sent,team,predicted,observed\n{rows}"))
    assert [hubeval.summarise(where=where)["n"].item() for where in ("age>=10", "age<10", "sent>2021-04-13")] == [
        2,
        1,
        1,
    ]
    assert "has no order" in cli("summarise --where team>a").err


def test_leaving_out_a_model_that_is_gone_only_warns_unless_it_looks_misspelt(hub, cli):
    gone = cli("summarise --where model!=zzz")
    assert (gone.code, gone.findings.one("excluded_value_absent")["value"]) == (0, "zzz")
    assert cli("summarise --where model!=a-modle").code == 2


def test_other_scenarios_stay_apart_after_export_and_ingest(hub):
    lines = [f"{line},lockdown" for line in classic_rows(values=(70, 80, 90))]
    submit(hub, "c", lines, f"{CLASSIC_HEADER},scenario_id")
    hubeval.ingest(hub)
    hubeval.export("forecasts", output="all.csv")
    hubeval.ingest("all.csv", store="back")
    assert hubeval.summarise(store="back").equals(hubeval.summarise())
