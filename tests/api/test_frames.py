"""Frames through every step, with and without a store."""

import shutil
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from polars.testing import assert_frame_equal

import hubeval
from tests.builders import classic_hub, saturday


def cross_validation(rounds=12, step="W-SAT"):
    """As `StatsForecast.cross_validation(h=2, level=[50, 80])` gives it: its columns, their order and their types."""
    random, dates, rows = np.random.default_rng(1), pd.date_range("2024-01-01", periods=rounds + 2, freq=step), []
    for series in (0, 1):
        y = random.normal(50, 5, len(dates))
        for cutoff, ahead in ((cutoff, ahead) for cutoff in range(rounds) for ahead in (1, 2)):
            row = {"unique_id": series, "ds": dates[cutoff + ahead], "cutoff": dates[cutoff], "y": y[cutoff + ahead]}
            for model, middle in (("Naive", y[cutoff]), ("HistoricAverage", y[: cutoff + 1].mean())):
                bounds = {"lo-50": -3, "lo-80": -6, "hi-50": 3, "hi-80": 6}
                row |= {model: middle} | {f"{model}-{name}": middle + off for name, off in bounds.items()}
            rows.append(row)
    return pd.DataFrame(rows).astype({"unique_id": "category"})


@pytest.mark.parametrize("step", ["D", "W-SAT", "ME", "MS"])
def test_statsforecasts_frame_is_scored_by_the_pinball_loss(step):
    frame = cross_validation(step=step)
    columns = {0.1: "Naive-lo-80", 0.25: "Naive-lo-50", 0.5: "Naive", 0.75: "Naive-hi-50", 0.9: "Naive-hi-80"}
    losses = [((frame.y < frame[name]) - level) * (frame[name] - frame.y) for level, name in columns.items()]
    scores = hubeval.score(frame).filter(model="Naive")
    assert scores["wis"].to_numpy() == pytest.approx(2 * np.mean(losses, axis=0))
    assert scores["horizon"].to_list() == [1, 2] * 24


@pytest.mark.parametrize(
    "convert",
    [
        lambda frame: frame.set_index("model"),
        lambda frame: frame.set_index(["model", "quantile"]),
        lambda frame: frame.set_index("model", drop=False),
        lambda frame: frame.set_axis([7, 3, 9, 1]),
        lambda frame: frame.astype({"quantile": object}).replace({0.25: "0.25"}),
        lambda frame: pl.from_pandas(frame).lazy(),
        lambda frame: frame.to_dict("list"),
        lambda frame: frame.to_dict("records"),
        pa.Table.from_pandas,
    ],
)
def test_every_kind_of_frame_keeps_its_models_apart(convert):
    frame = pd.DataFrame({"model": list("aabb"), "quantile": [0.25, 0.75] * 2, "value": [1, 3, 5, 7], "observed": 10})
    assert hubeval.score(convert(frame)).select("model", "wis").rows() == [("a", 7.5), ("b", 3.5)]


def test_a_frame_indexed_by_periods_takes_a_series_as_truth():
    months = pd.period_range("2024-01", periods=2, freq="M")
    frame = pd.DataFrame({0.25: [1, 1], 0.75: [3, 3]}, index=months)
    truth = pd.Series([10, 6], index=pd.Index(months.to_timestamp(), name="date"), name="observed")
    assert hubeval.score(frame, truth=truth)["wis"].to_list() == [7.5, 3.5]


def test_a_weekly_period_is_dated_by_its_last_day():
    frame = pd.DataFrame({"value": 2, "observed": 10}, index=pd.period_range("2024-01-08", periods=1, freq="W-SAT"))
    assert hubeval.score(frame)["target_end_date"].to_list() == [date(2024, 1, 13)]


STEPS = [
    ("summarise", {"by": "model,horizon", "metric": "wis,bias"}),
    ("pairwise", {"baseline": "Naive"}),
    ("pairwise", {"ranking": True, "ci": 0.9, "scale": "log"}),
    ("leaderboard", {"baseline": "Naive"}),
    ("plot", {"kind": "ranking", "output": "ranking.json"}),
]


@pytest.mark.parametrize(("step", "options"), STEPS)
def test_forecasts_and_their_scores_give_what_the_command_gives(step, options):
    frame, function = cross_validation(), getattr(hubeval, step)
    frame.to_csv("f.csv", index=False)
    hubeval.ingest("f.csv", store="files")
    right, scores = function(store="files", **options), hubeval.score(frame, scale={"natural", "log"})
    for given in (frame, scores, scores.to_pandas()):
        assert_frame_equal(function(given, **options), right)
    assert not Path("hubeval-store").exists()


def test_made_forecasts_come_back_as_a_frame_that_pairs_with_the_original():
    frame = cross_validation()
    ensemble, recalibrated = hubeval.ensemble(frame, method="mean", output="e.parquet"), hubeval.postprocess(frame)
    assert_frame_equal(pl.read_parquet("e.parquet"), ensemble)
    medians = ensemble.filter(output_type_id=0.5)["predicted"].to_numpy()
    assert medians == pytest.approx((frame.Naive + frame.HistoricAverage) / 2)
    together = [frame, ensemble, recalibrated]
    for given in (together, hubeval.score(together)):
        assert hubeval.pairwise(given, ranking=True)["share"].to_list() == [1] * 5


def test_calibration_needs_forecasts_and_says_so_of_scores():
    frame = cross_validation()
    table = hubeval.calibration("coverage", frame).filter(model="Naive", quantile_level=0.9)
    assert table["quantile_coverage"].to_list() == pytest.approx([(frame.y <= frame["Naive-hi-80"]).mean()])
    scores = hubeval.score(frame)
    for call in (
        lambda: hubeval.calibration("coverage", scores),
        lambda: hubeval.summarise(scores, by="quantile_level"),
        lambda: hubeval.summarise(scores, scale="log"),
        lambda: hubeval.pairwise(scores, threshold=50),
        lambda: hubeval.plot("forecasts", scores),
        lambda: hubeval.ingest(scores),
    ):
        with pytest.raises(hubeval.UsageError, match="forecasts"):
            call()
    assert hubeval.leaderboard(scores)["rank"].to_list() == [1, 2]


def test_scores_that_lost_their_keys_are_not_compared():
    with pytest.raises(hubeval.DataError, match="repeat a forecast"):
        hubeval.pairwise(hubeval.score(cross_validation()).select("model", "wis"))


def test_a_plot_shows_in_a_notebook_and_its_numbers_as_a_table():
    plotted = hubeval.plot("ranking", cross_validation(), output="ranking.svg")
    assert plotted._repr_mimebundle_(include=None, exclude=None)["image/svg+xml"].startswith("<svg")
    assert plotted._repr_html_() is None
    assert "<table" in plotted.head(1)._repr_html_()


def test_what_was_inferred_is_a_warning_because_python_shows_no_notes(caplog):
    with caplog.at_level("WARNING", "hubeval"):
        hubeval.score(cross_validation())
    assert [record.finding.code for record in caplog.records] == ["models_from_columns", "median_assumed"]


def test_a_call_logs_each_finding_once_and_the_next_call_logs_it_again(caplog):
    frame = cross_validation().assign(y=-1.0)
    with caplog.at_level("INFO", "hubeval"):
        for _ in range(2):
            caplog.clear()
            hubeval.score(frame, scale="log")
            codes = [record.finding.code for record in caplog.records]
            assert codes.count("no_score_for_negative") == 1
            assert len(set(caplog.messages)) == len(caplog.messages)


def mine(value, week=0):
    keys = {"target": "Cases", "location": "DE", "forecast_date": date(2021, 5, 3) + timedelta(7 * week)}
    return pl.DataFrame(keys | {"date": saturday(week), "q0.25": value - 1, "q0.5": value, "q0.75": value + 1})


def test_a_frame_joins_a_hub_is_replaced_by_its_like_and_moves_with_the_store():
    hubeval.ingest(classic_hub())
    for frame in (mine(7), mine(2), mine(3, week=1)):
        hubeval.ingest(frame, model="mine")
    shutil.move("hubeval-store", "moved")
    classic_hub(locations=("DE", "FR", "IT"))
    hubeval.ingest(store="moved")
    assert hubeval.export("scores", where="model=mine", store="moved")["wis"].to_list() == pytest.approx([23 / 3] * 2)
    hubeval.remove(source=["frame", "frame-2"], store="moved")
    assert not list(Path("moved").glob("frames/*"))


def test_a_tools_cutoff_beside_the_rounds_date_does_not_keep_a_frame_from_a_hubs_models():
    frame = mine(2).rename({"location": "unique_id"}).with_columns(cutoff=date(2021, 5, 1))
    hubeval.ingest(classic_hub(), frame)
    assert hubeval.pairwise(against="model")["n_overlap"].to_list() == [1, 1, 1]


def test_a_frame_that_only_overlaps_another_replaces_nothing():
    hubeval.ingest(pl.concat([mine(2), mine(3, week=1)]), model="mine")
    with pytest.raises(hubeval.DataError, match="in the store twice"):
        hubeval.ingest(mine(5), model="mine")


def test_truth_in_a_frame_replaces_a_hubs_own():
    truth = pl.DataFrame({"target": "Cases", "location": "DE", "date": [saturday(0)], "value": 99})
    hubeval.ingest(classic_hub(), truth=truth)
    hubeval.ingest()
    assert hubeval.export("scores")["observed"].unique().to_list() == [99]


@pytest.mark.parametrize("column", ["age", "horizon"])
def test_frames_of_one_model_for_other_keys_add_up(column):
    for value in (1, 2):
        hubeval.ingest(mine(2).with_columns(pl.lit(value).alias(column)))
    assert hubeval.status()["forecasts"].to_list() == [2]


def test_an_unnamed_index_of_dates_is_the_end_date_only_where_no_column_is():
    days = pd.date_range("2024-01-01", periods=4)
    frame, truth = pd.DataFrame({"value": 2.0}, index=days[:2]), pd.Series([10, 9, 8, 7], index=days, name="observed")
    assert hubeval.score(frame, truth=truth)["observed"].to_list() == [10, 9]
    assert hubeval.score(frame.assign(ds=days[2:]), truth=truth)["observed"].to_list() == [8, 7]


def test_scores_need_only_their_keys_and_a_column_that_keeps_models_apart_is_told(findings):
    scores = hubeval.score(cross_validation())
    fewer = scores.select("model", "location", "forecast_date", "horizon", "wis")
    assert_frame_equal(hubeval.pairwise(fewer, ranking=True), hubeval.pairwise(scores, ranking=True))
    hubeval.pairwise(scores.with_columns(good=pl.col("wis") < 3))
    assert findings.one("column_keeps_models_apart")["column"] == "good"
    with pytest.raises(hubeval.UsageError, match="as a summary has"):
        hubeval.pairwise(hubeval.summarise(scores))
