"""FluSight's peaks of 2024/25, against values that were computed directly from the hub's files."""

import shutil

import polars as pl
import pytest

import hubeval

SIZE = "peak inc flu hosp"
WEEK = "peak week inc flu hosp"
LAYOUT = f"""\
peaks:
  - of: wk inc flu hosp
    size: {SIZE}
    week: {WEEK}
    windows: [[2024-11-23, 2025-05-31], [2025-11-22, 2026-05-23]]
"""


@pytest.fixture(scope="module")
def peak_store(real_hub, real_store, tmp_path_factory):
    folder = tmp_path_factory.mktemp("peaks")
    shutil.copytree(real_store("flusight"), folder / "store")
    (folder / "layout.yaml").write_text(LAYOUT)
    hubeval.ingest(real_hub("flusight"), layout=folder / "layout.yaml", store=folder / "store")
    return folder / "store"


def test_each_locations_peak(peak_store, shared):
    expected = pl.read_csv(shared / "reference/flusight/peak-truth.csv", schema_overrides={"location": pl.String})
    peaks = hubeval.export("observations", store=peak_store, where=[f"target_type={SIZE},{WEEK}"])
    sizes = peaks.filter(target_type=SIZE).select("location", "observed")
    weeks = peaks.filter(target_type=WEEK).select("location", "observed_label")
    assert dict(sizes.rows()) == dict(expected.select("location", "peak_size").rows())
    assert dict(weeks.rows()) == dict(expected.select("location", "peak_week").rows())


def test_each_models_mean_wis_for_the_size(peak_store, shared):
    expected = pl.read_csv(shared / "reference/flusight/peak-summary.csv")
    ours = hubeval.summarise(store=peak_store, by=["model"], where=[f"target_type={SIZE}"])
    both = expected.join(ours, on="model", how="left", suffix="_ours")
    assert both["n_ours"].to_list() == both["n"].to_list()
    assert both["wis_ours"].to_list() == pytest.approx(both["wis"].to_list(), rel=1e-9)


def test_the_weekly_target_comes_first_and_peaks_are_ranked_before_they_came(peak_store):
    leaders = hubeval.leaderboard(store=peak_store).filter(rank=1).select("target_type", "eval_set", "model").rows()
    assert leaders[0][:2] == ("wk inc flu hosp", "regions")
    assert leaders[-2:] == [
        (SIZE, "regions before the peak", "FluSight-base_seasonal"),
        (WEEK, "regions before the peak", "PSI-PROF_beta"),
    ]
