"""What FluSight's dashboard published for one season, which R's hubPredEvalsData made."""

import json

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import hubeval


@pytest.fixture(scope="module")
def folders(shared, real_hub, tmp_path_factory):
    theirs, scratch = shared / "reference/flusight", tmp_path_factory.mktemp("dashboard")
    store, truth = scratch / "store", theirs / "dashboard-truth.csv.gz"
    hubeval.ingest(real_hub("flusight"), store=store, truth=truth, truth_target="wk inc flu hosp")
    hubeval.export("dashboard", store=store, eval_config=theirs / "predevals-config.yml", output=scratch / "evals")
    return scratch / "evals", theirs / "dashboard"


def test_every_table_has_the_same_columns_rows_and_numbers(folders):
    ours, theirs = folders
    names = [path.relative_to(theirs) for path in theirs.rglob("scores.csv")]
    assert len(names) == 10
    for name in names:
        frames = (pl.read_csv(folder / name, infer_schema_length=None, null_values="NA") for folder in folders)
        assert_frame_equal(*frames, rel_tol=1e-9, abs_tol=0)
        assert (ours / name).read_text().partition("\n")[0] == (theirs / name).read_text().partition("\n")[0]


def test_the_options_are_the_same(folders):
    ours, theirs = (json.loads((folder / "predevals-options.json").read_text()) for folder in folders)
    assert ours == theirs
