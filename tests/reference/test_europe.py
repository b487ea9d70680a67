import polars as pl
import pytest

import hubeval
from tests.reference.agreement import assert_agrees, assert_pairs_agree, read_reference

PAIRED = "n_levels!=19,20,22"
STUDY = {"from_": "2021-03-15", "to": "2021-09-27", "where": ["target_type=Cases,Deaths", "horizon<=4"]}
MODEL_TARGET = ["model", "target_type"]


@pytest.fixture(scope="module")
def store(real_store):
    store = real_store("europe")
    hubeval.complete_set(store=store, min_locations=19, **STUDY)
    return store


@pytest.fixture
def reference(shared):
    return lambda name: read_reference(shared / "reference/europe" / name)


def test_every_file_loads(store):
    quantiles = hubeval.status(store=store, where="output_type=quantile")
    assert (quantiles["forecasts"].sum(), quantiles["with_truth"].sum()) == (384_635, 344_116)
    assert hubeval.status(store=store, problems=True).is_empty()


def test_single_scores(store, reference):
    ours = hubeval.export("scores", store=store, where="output_type=quantile", scale="natural")
    theirs = reference("scores-sample.csv.gz")
    keys = ["model", "target_type", "location", "forecast_date", "horizon"]
    assert_agrees(ours, theirs, keys, skip=["wis"], same_rows=False)
    assert_agrees(ours, theirs.drop_nulls("wis").select(*keys, "wis"), keys, same_rows=False)
    assert ours["wis"].null_count() == 0
    assert ours["dispersion"].null_count() == 263


@pytest.mark.parametrize(
    ("name", "by"), [("summary", MODEL_TARGET), ("summary-by-horizon", ["target_type", "horizon"])]
)
def test_summaries(store, reference, name, by):
    assert_agrees(hubeval.summarise(store=store, where=PAIRED, by=by), reference(f"{name}.csv"), by)


def test_pairwise(store, reference):
    assert_pairs_agree(hubeval.pairwise(store=store, where=PAIRED), reference("pairwise.csv.gz"))


def test_complete_set_steps(store, reference):
    steps = hubeval.complete_set(store=store, min_locations=19, **STUDY)
    assert_agrees(steps, reference("complete-set-steps.csv"), ["step"])


@pytest.mark.parametrize(("name", "scale"), [("complete-summary", "natural"), ("complete-summary-log", "log")])
def test_complete_set_summary(store, reference, name, scale):
    assert_agrees(hubeval.summarise(store=store, set="complete", scale=scale), reference(f"{name}.csv"), MODEL_TARGET)


def test_complete_set_per_location(store, reference):
    hubeval.complete_set(store=store, per_location=True, name="each", **STUDY)
    theirs = reference("complete-per-location-summary.csv")
    assert_agrees(hubeval.summarise(store=store, set="each"), theirs, MODEL_TARGET)


def test_one_maximum_across_targets_drops_every_case_forecast(store):
    hubeval.complete_set(store=store, min_locations=19, across_targets=True, name="recipe", **STUDY)
    assert hubeval.summarise(store=store, set="recipe")["target_type"].unique().to_list() == ["Deaths"]


def test_complete_set_pairwise(store, reference):
    assert_pairs_agree(hubeval.pairwise(store=store, set="complete"), reference("complete-pairwise.csv"))


def test_coverage(store, reference):
    ours = hubeval.calibration("coverage", store=store, set="complete")
    assert_agrees(ours, reference("complete-coverage.csv"), [*MODEL_TARGET, "quantile_level"])


def test_pit(store, reference):
    ours = hubeval.calibration("pit", store=store, set="complete")
    assert_agrees(ours, reference("complete-pit.csv"), [*MODEL_TARGET, "bin"])


def test_names_and_populations_are_attached(store):
    scores = hubeval.export("scores", store=store, where=["location=BE", "forecast_date=2021-05-03"])
    assert scores.select("location_name", pl.col("population")).unique().rows() == [("Belgium", 11_372_068)]
