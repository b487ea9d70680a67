import polars as pl
import pytest

import hubeval
from tests.reference.agreement import assert_agrees, assert_pairs_agree, read_reference

KEYS = ["model", "target_type", "location", "forecast_date", "horizon"]
GROUP = ["model", "target_type"]


@pytest.fixture
def example(shared):
    """Ingest an example table, and return a reader of its reference files."""

    def ingest(name, **options):
        hubeval.ingest(shared / f"reference/examples/{name}.input.csv.gz", **options)
        return lambda what: read_reference(shared / f"reference/examples/{name}.{what}.csv.gz")

    return ingest


@pytest.mark.parametrize("name", ["quantile", "sample_continuous", "point", "binary", "nominal"])
def test_scores(example, name):
    theirs = example(name)("scores")
    assert_agrees(hubeval.export("scores"), theirs, KEYS)


def test_ordinal_scores(example):
    theirs = example("ordinal", categories="low,medium,high")("scores")
    assert_agrees(hubeval.export("scores"), theirs, KEYS)


def test_whole_number_samples_have_no_log_score(example):
    theirs = example("sample_discrete")("scores")
    assert_agrees(hubeval.export("scores"), theirs.with_columns(log_score=pl.lit(None, pl.Float64)), KEYS)


def test_joint_samples(example):
    theirs = example("multivariate_sample")("scores")
    ours = hubeval.score(joint_across="location")
    assert_agrees(ours, theirs, [key for key in KEYS if key != "location"], skip=[".mv_group_id"])
    assert hubeval.summarise()["n"].sum() == theirs.height


def test_quantile_tables(example):
    reference = example("quantile")
    assert_pairs_agree(hubeval.pairwise(), reference("pairwise"))
    assert_agrees(hubeval.calibration("coverage"), reference("coverage"), [*GROUP, "quantile_level"])
    theirs = reference("correlations")
    ours = hubeval.summarise(correlations=True, metric=theirs["metric"].to_list())
    assert_agrees(ours, theirs, ["metric"])


@pytest.mark.parametrize("name", ["quantile", "sample_continuous"])
def test_pit(example, name):
    theirs = example(name)("pit")
    assert_agrees(hubeval.calibration("pit"), theirs, [*GROUP, "bin"])


def test_pit_of_counts_keeps_the_observations_above_every_sample(example):
    """scoringutils loses those, so its last bin is short by just what its densities lack of integrating to 1."""
    theirs = example("sample_discrete")("pit")
    lost = (10 - pl.col("density").sum().over(GROUP)) * (pl.col("mid") > 0.9)
    assert_agrees(hubeval.calibration("pit"), theirs.with_columns(pl.col("density") + lost), [*GROUP, "bin"])


def test_samples_as_quantiles(example):
    theirs = example("sample_continuous")("as_quantiles").drop_nulls("model")
    ours = hubeval.export("forecasts", as_="quantile", levels="0.05,0.25,0.5,0.75,0.95")
    assert_agrees(ours.rename({"output_type_id": "quantile_level"}), theirs, [*KEYS, "quantile_level"])


def test_a_frame_in_memory_scores_as_its_file_does(shared):
    frame = pl.read_csv(shared / "reference/examples/quantile.input.csv.gz", infer_schema_length=None)
    assert_agrees(hubeval.score(frame), read_reference(shared / "reference/examples/quantile.scores.csv.gz"), KEYS)
