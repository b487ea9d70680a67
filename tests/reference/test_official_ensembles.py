"""The hubs' own ensembles, made again."""

import shutil

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import hubeval

TASK = ["output_type", "target_type", "forecast_date", "location", "target_end_date", "horizon", "output_type_id"]
LISTS = "auxiliary-data/weekly-model-submissions"


@pytest.fixture
def copy_of(real_store):
    return lambda name: shutil.copytree(real_store(name), "hubeval-store")


def assert_same(official, *where):
    """No forecast more or less, and every value within 1e-9. Returns the number of rounds."""
    ours, theirs = (
        hubeval.export("forecasts", where=[f"model={model}", *where]).select(*TASK, "predicted").sort(TASK)
        for model in ("ensemble-median", official)
    )
    assert_frame_equal(ours, theirs, rel_tol=1e-9, abs_tol=0)
    return theirs["forecast_date"].n_unique()


def test_all_of_the_rsv_hubs_ensembles_come_from_its_lists(copy_of, real_hub):
    copy_of("rsv")
    hubeval.ensemble(members=real_hub("rsv") / LISTS, members_output="members.csv")
    assert assert_same("RSVHub-ensemble") == 29
    hubeval.ensemble(members=pl.read_csv("members.csv"))
    assert assert_same("RSVHub-ensemble") == 29


@pytest.mark.parametrize("day", ["2025-09-27", "2026-05-30"])
def test_one_of_its_lists_gives_its_round(copy_of, real_hub, day):
    copy_of("rsv")
    table = hubeval.ensemble(members=real_hub("rsv") / LISTS / f"{day}-models-submitted-to-hub.csv")
    assert assert_same("RSVHub-ensemble", f"forecast_date={day}") == 1
    made = hubeval.export("forecasts", where=["model=RSVHub-ensemble", f"forecast_date={day}"])
    assert table["forecasts"].sum() == made.filter(output_type_id=0.5).height


def test_its_last_five_come_from_todays_metadata(copy_of):
    copy_of("rsv")
    hubeval.ensemble(members="designated")
    assert assert_same("RSVHub-ensemble", "forecast_date=last:5") == 5


def test_the_us_covid_hubs_admissions_come_from_todays_metadata(copy_of):
    copy_of("us-covid")
    hubeval.ensemble(members="designated")
    assert assert_same("CovidHub-ensemble", "target_type=wk inc covid hosp") == 11


def test_flusights_recipe_gives_its_peaks_where_the_designations_have_not_changed(copy_of):
    copy_of("flusight")
    last = "forecast_date=2025-05-24"
    hubeval.ensemble(members="designated", method="median,pmf=mean", rounding="outward", where=["horizon!=-1", last])
    assert assert_same("FluSight-ensemble", last, "target_type=peak inc flu hosp") == 1
