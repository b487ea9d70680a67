"""`export submission` of a composition, whose shares must add up."""

import polars as pl
import pytest

from tests.builders import hubverse_rows, submit_rows
from tests.rounds import hubs

CLADES = ["a", "b", "c"]


@pytest.fixture
def exported(cli):
    """`shares` has each location's means, and its first samples too. The second samples are these in reverse."""

    def run(shares, value):
        value = value | {"minimum": 0}
        mean = {"output_type_id": {"required": None}, "is_required": False, "value": value}
        task = hubs.task(quantile=None, mean=mean, sample=hubs.sample_output(2) | {"value": value})
        task["task_ids"]["clade"] = {"required": None, "optional": CLADES}
        task["target_metadata"][0]["target_type"] = "compositional"
        hubs.configure(task)
        rows = []
        for location, numbers in shares.items():
            for clade, first, second in zip(CLADES, numbers, reversed(numbers), strict=False):
                rows += hubverse_rows({"NA": first}, "mean", location=location, clade=clade)
                rows += hubverse_rows(
                    {f"{location}x": first, f"{location}y": second}, "sample", location=location, clade=clade
                )
        submit_rows("elm-b", rows)
        cli("ingest hub")
        outcome = cli("export submission --model elm-b -o out")
        assert outcome.code == 0, outcome.err
        assert "add up" not in cli("validate --hub hub out").out
        table = hubs.written().sort("clade").with_columns(pl.col("value").cast(pl.Float64))
        draws = table.group_by("location", "output_type_id").agg("value")
        return {(location, name.removeprefix(location)): values for location, name, values in draws.rows()}, outcome.err

    return run


def test_shares_are_scaled_to_the_whole_after_the_bounds(exported):
    draws, said = exported({"01": [-0.1, 0.5, 0.75], "US": [0.2, 0.3, 0.5]}, {"type": "double", "maximum": 1})
    assert draws["01", "NA"] == draws["01", "x"] == pytest.approx([0, 0.4, 0.6])
    assert draws["01", "y"] == pytest.approx([0.6, 0.4, 0])
    assert draws["US", "NA"] == [0.2, 0.3, 0.5]
    assert "Scaled the shares of 5 forecasts" in said


def test_whole_percentages_add_up_to_100(exported):
    draws, said = exported({"01": [33.3, 33.3, 33.4], "US": [10.6, 20.7, 68.7]}, {"type": "integer", "maximum": 100})
    assert draws["01", "NA"] == draws["01", "x"] == [33, 33, 34]
    assert draws["US", "NA"] == [10, 21, 69]
    assert "Scaled" not in said


def test_the_shares_of_only_some_members_stay(exported):
    draws, _ = exported({"01": [0.2, 0.3]}, {"type": "double", "maximum": 1})
    assert draws["01", "NA"] == [0.2, 0.3]


def test_counts_of_a_composition_are_not_scaled(exported):
    draws, _ = exported({"01": [20, 300, 7]}, {"type": "double"})
    assert draws["01", "NA"] == [20, 300, 7]
