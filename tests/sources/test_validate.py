import json
import os
import re

import polars as pl
import pytest

import hubeval
from tests.builders import (
    classic_hub,
    classic_rows,
    hubverse_config,
    hubverse_rows,
    hubverse_task,
    submit,
    write,
    write_rows,
)

Q = {0.25: 1, 0.5: 2, 0.75: 3}
INTERNAL_NAME = re.compile(r"\b_[a-z]")


def problems(*paths, **options):
    return hubeval.validate(*paths, **options).select("line", "kind").rows()


def test_a_good_hub_passes_and_no_store_is_made(cli):
    result = cli("validate", classic_hub())
    assert (result.code, result.out, os.listdir()) == (0, "", ["hub"])
    assert cli("validate hub --json").out == "[]\n"


def test_every_problem_of_a_classic_submission_is_listed(cli):
    lines = classic_rows(values=("a", 2, "b")) + classic_rows(values=(3, 2, 1), location="FR")
    lines += classic_rows(horizon=2) * 2 + [line.replace("05-22", "05-29") for line in classic_rows(horizon=3)]
    lines += classic_rows(week=1, horizon=4)
    path = submit(classic_hub(), "new", lines)
    expected = [(2, "not a number"), (4, "not a number"), (6, "crossing quantiles"), (11, "repeated")]
    expected += [(14, "dates disagree"), (17, "file name")]
    assert problems("hub") == problems(path) == expected
    # Away from a hub it is a table.
    assert problems(path.rename(path.name)) == expected
    result = cli("validate --json", path.name)
    assert (result.code, [problem["line"] for problem in json.loads(result.out)]) == (1, [2, 4, 6, 11, 14, 17])


def test_a_hubverse_submission_is_held_against_the_config():
    categories = hubverse_task({"pmf": ["low", "high"]}, "level", "ordinal")
    hubverse_config("hub", [hubverse_task({"quantile": list(Q)}), categories])
    rows = hubverse_rows(Q) + hubverse_rows(Q, location="XX") + hubverse_rows({0.25: -1, 0.5: 2, 0.7: 3}, location="US")
    rows += hubverse_rows({"low": 0.5, "high": 0.7}, "pmf", target="level") + hubverse_rows({"NA": 4}, "mean")
    rows += hubverse_rows(Q, horizon=0)
    path = write_rows("2023-01-07-team-m.csv", rows)
    assert problems(path, hub="hub") == [
        (5, "not allowed"),
        (8, "not allowed"),
        (8, "required id"),
        (10, "not allowed"),
        (11, "probability"),
        (13, "not allowed"),
        (14, "dates disagree"),
    ]


def test_a_file_named_for_another_model_is_a_problem():
    path = submit(classic_hub(), "new", classic_rows())
    path.rename(path.with_name("2021-05-03-other.csv"))
    assert problems("hub") == [(None, "file name")]


def test_required_values_and_unknown_columns():
    task = hubverse_task({"quantile": list(Q)})
    task["task_ids"]["location"] = {"required": ["01", "US"], "optional": None}
    hubverse_config("hub", [task])
    assert problems(write_rows("2023-01-07-team-m.csv", hubverse_rows(Q)), hub="hub") == [(2, "required value")]
    assert problems(write_rows("2023-01-07-team-m.csv", hubverse_rows(Q, age="5")), hub="hub") == [(1, "columns")]


def test_a_classic_forecast_is_named_by_its_own_columns_alone():
    submit(classic_hub(), "new", classic_rows(values=(3, 2, 1)))
    (message,) = hubeval.validate("hub")["problem"]
    assert "scenario_id forecast has values that fall" in message
    assert not INTERNAL_NAME.search(message)


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("output_type,output_type_id,value,oracle_value\nmean,NA,2,many\n", 'oracle_value "many"'),
        ("lower,value,oracle_value\n1,2,3\n", "no column upper"),
        ("p25,p75,observed\nmany,3,10\n", 'p25 "many"'),
    ],
)
def test_a_problem_of_a_table_shows_no_internal_name(text, named):
    (message,) = hubeval.validate(write("t.csv", text))["problem"]
    assert named in message
    assert not INTERNAL_NAME.search(message)


def test_a_column_of_lists_without_a_name_gets_no_internal_one():
    pl.DataFrame({"value": [2], "Unnamed: 0": [[1, 2]]}).write_parquet("t.parquet")
    (message,) = hubeval.validate("t.parquet")["problem"]
    assert message.startswith("a column without a name holds lists")
