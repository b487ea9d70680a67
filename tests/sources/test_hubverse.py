import json
from datetime import date
from pathlib import Path

import polars as pl
import pytest
from pytest import approx  # noqa: PT013

import hubeval
from tests.builders import hubverse_config, hubverse_rows, hubverse_task, write, write_rows

Q = {0.25: 1, 0.5: 2, 0.75: 3}
QUANTILES = hubverse_task({"quantile": list(Q)})
FILE = "hub/model-output/m/2023-01-07-m"
TRUTH = {"location": "01", "target": "flu", "target_end_date": "2023-01-14"}


@pytest.fixture
def hub():
    write_rows("hub/target-data/time-series.csv", [TRUTH | {"observation": 10}])
    return hubverse_config("hub", [QUANTILES])


def scores(**options):
    hubeval.ingest("hub", **options)
    return hubeval.export("scores")


@pytest.mark.parametrize("suffix", [".parquet", ".gz.parquet", ".arrow"])
def test_typed_files_whose_location_lost_its_zero(hub, suffix):
    types = {"location": pl.Int32, "output_type_id": pl.Float32, "horizon": pl.Float64}
    rows = pl.DataFrame(hubverse_rows({0.025: 1, 0.975: 12}, reference_date=date(2023, 1, 7))).cast(types)
    (rows.write_ipc if suffix == ".arrow" else rows.write_parquet)(write(FILE + suffix, ""))
    assert scores().select("location", "horizon", "interval_coverage_95").rows() == [("01", 1, 1)]


def test_one_round_in_two_formats_is_scored_once(hub):
    write_rows(f"{FILE}.csv", hubverse_rows(Q))
    pl.DataFrame(hubverse_rows(Q)).write_parquet(f"{FILE}.parquet")
    assert scores()["wis"].to_list() == approx([23 / 3])


def test_oracle_output_with_a_row_for_each_output_type_version_and_horizon(hub):
    write_rows(f"{FILE}.csv", hubverse_rows(Q))
    rows = [
        TRUTH | {"as_of": day, "horizon": horizon, "output_type": kind, "output_type_id": "NA", "oracle_value": value}
        for day, value in (("2023-02-01", 12), ("2023-01-20", 7))
        for kind in ("quantile", "mean")
        for horizon in (0, 2)
    ]
    write_rows("hub/target-data/oracle-output.csv", rows)
    assert scores().select("observed", "truth_source").rows() == [(12, "oracle-output")]


def test_categories_whose_truth_depends_on_the_horizon_and_targets_without_dates():
    change = hubverse_task({"pmf": ["down", "flat", "up"]}, "change", "ordinal")
    peak = hubverse_task({"quantile": list(Q)}, "peak", horizon=[], target_end_date=[])
    peak["target_metadata"][0]["is_step_ahead"] = False
    hubverse_config("hub", [change, peak])
    probabilities = {"up": 0.5, "down": 0.2, "flat": 0.3}
    no_dates = {"target": "peak", "horizon": "NA", "target_end_date": "NA"}
    first = hubverse_rows(probabilities, "pmf", target="change") + hubverse_rows(Q, **no_dates)
    write_rows("hub/model-output/team-m/2023-01-07-team-m.csv", first)
    later = hubverse_rows(probabilities, "pmf", target="change", horizon=0, reference_date="2023-01-14")
    write_rows("hub/model-output/team-m/2023-01-14-team-m.csv", later)
    oracle = [
        TRUTH
        | {
            "target": "change",
            "horizon": horizon,
            "output_type": "pmf",
            "output_type_id": label,
            "oracle_value": int(label == seen),
        }
        for horizon, seen in ((0, "flat"), (1, "up"))
        for label in probabilities
    ]
    oracle.append(TRUTH | no_dates | {"output_type": "quantile", "output_type_id": "NA", "oracle_value": 10})
    write_rows("hub/target-data/oracle-output.csv", oracle)
    assert scores().select("observed_label", "rps", "wis").rows() == [
        ("up", approx(0.04 + 0.25), None),
        ("flat", approx(0.04 + 0.25), None),
        (None, None, approx(23 / 3)),
    ]
    assert hubeval.validate("hub").is_empty()


def test_cdf_over_named_thresholds():
    hubverse_config("hub", [hubverse_task({"cdf": ["EW51", "EW52", "EW01"]})])
    write_rows(f"{FILE}.csv", hubverse_rows({"EW01": 0.9, "EW51": 0.1, "EW52": 0.6}, "cdf"))
    reached = {"EW51": 0, "EW52": 1, "EW01": 1}
    oracle = [TRUTH | {"output_type": "cdf", "output_type_id": week, "oracle_value": v} for week, v in reached.items()]
    write_rows("hub/target-data/oracle-output.csv", oracle)
    assert scores()["rps"].to_list() == approx([0.01 + 0.16 + 0.01])


def test_as_of_takes_each_values_latest_version_from_a_partitioned_folder(cli):
    hubverse_config("hub", [QUANTILES])
    write_rows(f"{FILE}.csv", hubverse_rows(Q) + hubverse_rows(Q, location="US"))
    for day, rows in {"2023-01-20": {"01": 5, "US": 50}, "2023-01-27": {"01": 6}, "2023-02-03": {"01": 7}}.items():
        frame = pl.DataFrame({"location": list(rows), "date": date(2023, 1, 14), "observation": list(rows.values())})
        frame.write_parquet(write(f"hub/target-data/time-series/target=flu/as_of={day}/part-0.parquet", ""))
    assert scores(as_of="2023-01-30")["observed"].to_list() == [6, 50]
    assert scores()["observed"].to_list() == [7, 50]
    assert "start on" in cli("ingest hub --as-of 2022-01-01").err


def test_an_old_schema_with_its_own_folder_further_tasks_and_no_end_dates():
    own = {"origin_date": ["2023-01-07"], "age_group": ["0-17", "18+"], "reference_date": None, "target_end_date": None}
    task = hubverse_task({"quantile": list(Q)}, target=None, **own)
    del task["task_ids"]["target"]
    task["target_metadata"][0] |= {"target_id": "ili", "target_keys": None}
    task["output_types"] = {"quantile": {"type_id": {"required": list(Q)}, "value": {}}}
    del task["output_type"]
    hubverse_config("hub", [task], "origin_date")
    write("hub/hub-config/admin.json", json.dumps({"model_output_dir": "forecasts"}))
    keys = {"origin_date": "2023-01-07", "horizon": 1, "location": "01", "type": "quantile"}
    rows = [
        keys | {"age_group": age, "type_id": level, "value": v} for age in own["age_group"] for level, v in Q.items()
    ]
    write_rows("hub/forecasts/m/2023-01-07-m.csv", rows)
    truth = [
        {"date": "2023-01-14", "location": "01", "age_group": a, "observation": v} for a, v in (("0-17", 4), ("18+", 9))
    ]
    write_rows("hub/target-data/time-series.csv", truth)
    assert scores().select("target_type", "forecast_date", "target_end_date", "age_group", "observed").rows() == [
        ("ili", date(2023, 1, 7), date(2023, 1, 14), "0-17", 4),
        ("ili", date(2023, 1, 7), date(2023, 1, 14), "18+", 9),
    ]


def test_named_rounds_and_targets_of_two_columns():
    task = hubverse_task({"mean": None}, outcome=["death"], measure=["inc"], reference_date=None)
    del task["task_ids"]["target"]
    task["target_metadata"][0] |= {"target_id": "inc death", "target_keys": {"outcome": "death", "measure": "inc"}}
    rounds = [{"round_id_from_variable": False, "round_id": name, "model_tasks": [task]} for name in ("r-1", "r-2")]
    write("hub/hub-config/tasks.json", json.dumps({"rounds": rounds}))
    for name, value in (("r-1", 4), ("r-2", 7)):
        rows = hubverse_rows({"NA": value}, "mean", target=None, reference_date=None, outcome="death", measure="inc")
        write_rows(f"hub/model-output/m/{name}-m.csv", rows)
    truth = {"date": "2023-01-14", "location": "01", "outcome": "death", "measure": "inc", "observation": 10}
    write_rows("hub/target-data/time-series.csv", [truth])
    assert scores().select("target_type", "round_id", "ae_point").rows() == [
        ("inc death", "r-1", 6),
        ("inc death", "r-2", 3),
    ]


def test_truth_of_its_own_shape(cli):
    hubverse_config("hub", [QUANTILES])
    write_rows(f"{FILE}.csv", hubverse_rows(Q))
    write("hub/target-data/admissions.csv", "week,fips,count\n2023-01-14,1,10\n")
    assert cli("ingest hub").findings.one("hub_has_no_truth")["likely_files"] == ["target-data/admissions.csv"]
    columns = ["observed=count", "target_end_date=week", "location=fips"]
    assert scores(truth="hub/target-data/admissions.csv", column=columns)["observed"].to_list() == [10]


def test_truth_that_names_no_target_is_not_spread_over_several(cli):
    hubverse_config("hub", [QUANTILES, hubverse_task({"quantile": list(Q)}, "rsv")])
    write_rows(f"{FILE}.csv", hubverse_rows(Q) + hubverse_rows(Q, target="rsv"))
    write("truth.csv", "date,location,value\n2023-01-14,01,10\n")
    result = cli("ingest hub --truth truth.csv")
    assert (result.code, "--truth-target" in result.err) == (2, True)
    assert scores(truth="truth.csv", truth_target="rsv")["target_type"].to_list() == ["rsv"]


@pytest.mark.parametrize("text", ["{", "[]", '{"rounds": [{"model_tasks": [{}]}]}', "[" * 100_000])
def test_a_broken_config_is_named(hub, cli, text):
    Path("hub/hub-config/tasks.json").write_text(text)
    result = cli("ingest hub")
    assert (result.code, "hub-config/tasks.json" in result.err, "--debug" in result.err) == (1, True, False)


def test_a_cdf_threshold_is_no_observation_for_other_forecasts():
    hubverse_config("hub", [hubverse_task({"quantile": list(Q), "cdf": [2, 10, 30]})])
    write_rows(f"{FILE}.csv", hubverse_rows(Q) + hubverse_rows({2: 0.1, 10: 0.6, 30: 0.9}, "cdf"))
    for reached, rps in (((0, 1, 1), 0.18), ((0, 0, 0), 1.18)):
        oracle = [
            TRUTH | {"output_type": "cdf", "output_type_id": t, "oracle_value": v}
            for t, v in zip((2, 10, 30), reached, strict=True)
        ]
        write_rows("hub/target-data/oracle-output.csv", oracle)
        assert scores().select("output_type", "rps").rows() == [("cdf", approx(rps))]


def test_a_category_is_truth_for_its_own_horizon_alone_also_without_an_output_type_column():
    hubverse_config(
        "hub", [hubverse_task({"pmf": ["down", "up"]}, kind="ordinal"), hubverse_task({"mean": None}, "ed")]
    )
    write_rows(
        f"{FILE}.csv", hubverse_rows({"down": 0.2, "up": 0.8}, "pmf") + hubverse_rows({"NA": 4}, "mean", target="ed")
    )
    later = hubverse_rows({"down": 0.4, "up": 0.6}, "pmf", horizon=0, reference_date="2023-01-14")
    write_rows("hub/model-output/m/2023-01-14-m.csv", later)
    oracle = [
        TRUTH | {"horizon": 0, "output_type_id": label, "oracle_value": v} for label, v in (("down", 0), ("up", 1))
    ]
    write_rows("hub/target-data/oracle-output.csv", oracle)
    write_rows(
        "hub/target-data/time-series.csv", [TRUTH | {"target": target, "observation": 7} for target in ("ed", "flu")]
    )
    assert scores().select("horizon", "truth_source", "rps").rows() == [
        (1, "time-series", None),
        (0, "oracle-output", approx(0.16)),
    ]
