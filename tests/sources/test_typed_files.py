"""Parquet and Arrow submissions give what the same rows give as text, in whatever order the rows stand."""

import shutil
from pathlib import Path

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hubeval
from hubeval.files import binary
from tests.builders import LEVELS, hubverse_config, hubverse_rows, hubverse_task, submit_rows

CHANGES = ["down", "same", "up"]
TASKS = [hubverse_task({"quantile": list(LEVELS), "sample": None}), hubverse_task({"pmf": CHANGES}, "trend", "ordinal")]
COUNTS = st.lists(st.integers(0, 9), min_size=3, max_size=3)


@st.composite
def submissions(draw):
    rows = []
    for location in ("01", "US"):
        rows += hubverse_rows(dict(zip(map(str, LEVELS), draw(COUNTS), strict=True)), location=location)
        ids = draw(st.permutations(["10", "9", "b", " a"]))
        rows += hubverse_rows(dict(zip(ids, draw(COUNTS), strict=False)), "sample", location=location)
        labels = draw(st.permutations([*CHANGES, "other"]))
        rows += hubverse_rows(dict(zip(labels, (1, 0), strict=False)), "pmf", target="trend", location=location)
    rows += [row | {"value": draw(st.sampled_from([row["value"], 5, None]))} for row in rows[: draw(st.integers(0, 5))]]
    return draw(st.just(rows) | st.permutations(rows))


def outcome(rows, ending):
    """The forecasts and the problems. Lines are counted from the first row."""
    for folder in ("hub", "hubeval-store"):
        shutil.rmtree(folder, ignore_errors=True)
    hubverse_config("hub", TASKS)
    submit_rows("b-sound", hubverse_rows(dict(zip(LEVELS, (1, 2, 3), strict=True))))
    path = submit_rows("a-tried", rows)
    if ending != "csv":
        path.unlink()
        typed = pl.DataFrame(rows).with_columns(pl.col("reference_date", "target_end_date").str.to_date())
        typed = typed.cast({"horizon": pl.Int8, "target": pl.Categorical})
        if ending == "parquet":
            typed.write_parquet(path.with_suffix(".parquet"), row_group_size=5)
        else:
            typed.cast({"output_type_id": pl.Categorical}).write_ipc(path.with_suffix(".arrow"))
    hubeval.ingest("hub")
    found = (hubeval.status(problems=True), hubeval.validate("hub").filter(pl.col("kind") != "column types"))
    problems = [each.select("kind", "problem", pl.col("line") - (ending == "csv")).rows() for each in found]
    return hubeval.export("forecasts").rows(), problems


@settings(max_examples=8)
@given(submissions(), st.sampled_from(["parquet", "arrow"]), st.sampled_from([2, 1000]))
def test_typed_files_and_text_agree(rows, ending, batch):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(binary, "BATCH_ROWS", batch)
        assert outcome(rows, ending) == outcome(rows, "csv")


@pytest.mark.parametrize(
    "change",
    [
        {"output_type_id": "0,25"},
        {"output_type_id": " 0.25"},
        {"output_type_id": "low"},
        {"output_type_id": None},
        {"output_type": " Quantile"},
        {"output_type": "range"},
        {"location": "1"},
        {"location": None},
    ],
    ids=str,
)
def test_odd_text_in_a_parquet_file_is_treated_as_in_a_text_file(change):
    first, *others = hubverse_rows({"0.25": 1, "0.5": 2, "0.75": 3})
    assert outcome([first | change, *others], "parquet") == outcome([first | change, *others], "csv")


def test_each_value_stays_with_its_id_where_forecasts_list_the_same_ids():
    rows = [
        *hubverse_rows({"b": 1, "10": 2, "9": 3}, "sample"),
        *hubverse_rows({"up": 0.25, "down": 0.75}, "pmf", target="trend"),
        *hubverse_rows({"b": 4, "10": 5, "9": 6}, "sample", location="US"),
        *hubverse_rows({"up": 0.625, "down": 0.375}, "pmf", target="trend", location="US"),
    ]
    outcome(rows[::2] + rows[1::2], "parquet")
    table = hubeval.export("forecasts", where="model=a-tried").sort("output_type", "location", maintain_order=True)
    assert table["output_type_id"].to_list() == CHANGES * 2 + ["9", "10", "b"] * 2
    assert table["predicted"].to_list() == [0.75, 0, 0.25, 0.375, 0, 0.625, 3, 2, 1, 6, 5, 4]


def test_of_forecasts_that_repeat_the_same_id_only_those_with_two_values_are_left_out():
    rows = [
        row
        for location, again in (("01", 2), ("US", 3))
        for items in ({"a": 1, "b": 2}, {"b": again})
        for row in hubverse_rows(items, "sample", location=location)
    ]
    problems = outcome(rows, "parquet")[1][0]
    assert [(kind, line) for kind, _, line in problems] == [("repeated", 1), ("conflicting duplicate", 4)]
    assert hubeval.export("forecasts", where="model=a-tried")["predicted"].to_list() == [1, 2]


def test_among_hundreds_of_columns_the_one_that_splits_a_forecast_is_named():
    notes = {f"note_{number}": f"text {number}" for number in range(300)}
    rows = {"model": "m", "quantile": LEVELS, "predicted": [1, 2, 3], "piece": ["x", "y", "z"]}
    pl.DataFrame(rows | notes).write_csv(Path("wide.csv"))
    (problem,) = hubeval.validate("wide.csv")["problem"]
    assert problem.startswith("the column piece splits the forecast")
