import polars as pl
import pytest

import hubeval
from tests.reference.agreement import assert_agrees, assert_pairs_agree, read_reference

KEYS = ["model", "target_type"]


def test_us_covid_summary(real_store, shared):
    ours = hubeval.summarise(store=real_store("us-covid"))
    assert_agrees(ours, read_reference(shared / "reference/us-covid/summary.csv"), KEYS)


def test_us_covid_pairwise(real_store, shared):
    ours = hubeval.pairwise(store=real_store("us-covid"), where="target_type=wk inc covid hosp")
    assert_pairs_agree(ours, read_reference(shared / "reference/us-covid/pairwise-hosp.csv"))


def test_us_covid_with_past_truth(real_hub, shared):
    hubeval.ingest(real_hub("us-covid"), as_of="2026-01-14")
    theirs = read_reference(shared / "reference/us-covid/summary-truth-as-of-2026-01-14.csv")
    assert_agrees(hubeval.summarise(), theirs, KEYS)


def test_us_covid_with_its_file_of_admissions_scores_admissions_alone(real_hub):
    hub = real_hub("us-covid")
    hubeval.ingest(hub, truth=hub / "target-data/covid-hospital-admissions.csv")
    assert hubeval.summarise()["target_type"].unique().to_list() == ["wk inc covid hosp"]


@pytest.mark.parametrize("kind", ["quantile", "sample", "mean", "median", "pmf"])
def test_example_hub(real_store, shared, kind):
    ours = hubeval.summarise(store=real_store("example"), where=f"output_type={kind}")
    assert_agrees(ours, read_reference(shared / f"reference/example/summary-{kind}.csv"), KEYS)


def test_example_hub_scores_the_same_after_export_and_ingest(real_store):
    store = real_store("example")
    hubeval.export("forecasts", store=store, where="location=01,US", output="all.csv")
    hubeval.ingest("all.csv")
    before = hubeval.export("scores", store=store, where="location=01,US")
    assert before["output_type"].n_unique() == 6
    assert before.filter(pl.col("output_type") == "cdf")["rps"].is_not_null().all()
    assert hubeval.export("scores").equals(before)


@pytest.mark.parametrize(
    ("name", "found"),
    [
        ("us-covid", ("model-metadata/JHU_CSSE-CSSE_Ensemble.yml", "metadata", "problem")),
        ("example", ("hub-config/validations.yml", "not run", "note")),
    ],
)
def test_hubs_submissions_and_config_are_valid(real_hub, name, found):
    """One model lacks a key that the schema requires. The copy of the other hub has no file of populations."""
    table = hubeval.validate(real_hub(name)).filter(pl.col("severity") != "warning")
    assert table.select("file", "kind", "severity").rows() == [found]
