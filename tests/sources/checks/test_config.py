import contextlib
import copy
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hubeval.errors import DataError
from hubeval.files.documents import json_document
from hubeval.sources.layouts.registry import open_hub
from tests.builders import write
from tests.sources.checks.hubs import (
    admin_json,
    configure,
    found,
    line_of,
    make_hub,
    model_task,
    only,
    output,
    probabilities,
    tasks_json,
    version,
)

ROUND = ("rounds", 0)
TASK = (*ROUND, "model_tasks", 0)
TARGET = (*TASK, "target_metadata", 0)
QUANTILE = (*TASK, "output_type", "quantile")
DRAWS = (*TASK, "output_type", "sample", "output_type_id_params")
GONE = object()
TRUTH = {
    "schema_version": version("target-data"),
    "observable_unit": ["target_end_date", "target", "location"],
    "date_col": "target_end_date",
}


def whole_config():
    draws = {"type": "integer", "min_samples_per_task": 2, "max_samples_per_task": 4}
    sample = {"output_type_id_params": draws, "is_required": False, "value": {"type": "integer"}}
    first = model_task(outputs={"quantile": output([0.1, 0.5, 0.9]), "sample": sample})
    return tasks_json(first, model_task("trend", {"pmf": probabilities(["down", "up"])}, "ordinal"))


def changed(content, place, value):
    content = copy.deepcopy(content)
    parent = reduce(getitem, place[:-1], content)
    if value is GONE:
        del parent[place[-1]]
    else:
        parent[place[-1]] = value
    return content


def problems_of(name, content):
    make_hub()
    configure(name, content)
    return open_hub(Path("hub"), None).check_config()


@pytest.mark.parametrize(
    ("place", "value", "cause", "at"),
    [
        (("round",), [], "may not have the key \"round\". Did you mean 'rounds'?", '"round"'),
        (("output_type_id_datatype",), "text", "Use one of auto, character", "datatype"),
        (("schema_version",), "latest", "names no version", "schema_version"),
        ((*ROUND, "submissions_due"), GONE, "rounds[0] lacks the key submissions_due", "{"),
        ((*ROUND, "submissions_due"), {"start": "2031-01-01", "end": "2031-02-30"}, "must be a date", '"end"'),
        ((*ROUND, "submissions_due", "start"), 0, "ends before it starts", "submissions_due"),
        ((*ROUND, "submissions_due", "relative_to"), "origin_date", "which is not a task id", "relative_to"),
        ((*ROUND, "round_id"), "origin_date", "not a task id of each", '"round_id"'),
        ((*ROUND, "derived_task_ids"), ["end_date"], "Did you mean 'target_end_date'?", "derived_task_ids"),
        ((*TASK, "task_ids", "location", "optional"), [1, 2], "must be text. Put it in quotes. The same goes", "1"),
        ((*TASK, "task_ids", "horizon", "required"), [1], 'lists "1" twice', "horizon"),
        ((*TASK, "task_ids", "value"), {"required": None, "optional": [1]}, "name of a standard column", "value"),
        ((*TASK, "task_ids", "age"), {"required": None, "optional": None}, "no value for the task id age", "rounds"),
        ((*TASK, "task_ids", "target", "optional"), ["flu", "rsv"], '"rsv", which has no target_metadata', "target"),
        ((*TASK, "task_ids", "reference_date", "optional"), ["2031-01-04"], "same round ids", "reference_date"),
        ((*QUANTILE, "output_type_id", "required"), [0.5, 90], "is 90, but must be at most 1", "90"),
        ((*QUANTILE, "is_required"), GONE, "lacks the key is_required", "quantile"),
        ((*QUANTILE, "value"), {"type": "double", "minimum": 2, "maximum": 1}, "minimum above", "value"),
        ((*DRAWS, "min_samples_per_task"), 5, "above max_samples_per_task", "params"),
        ((*DRAWS, "type"), "character", "lacks the key max_length", "params"),
        ((*DRAWS, "compound_taskid_set"), ["place"], '"place", which is not a task id', "compound"),
        ((*TARGET, "time_unit"), GONE, "lacks the key time_unit", "{"),
        ((*TARGET, "target_id"), "influenza", 'but target_id is "influenza"', "target_keys"),
        ((*TARGET, "target_keys"), {"outcome": "flu"}, '"outcome", which is not a task id', "target_keys"),
    ],
)
def test_a_fault_of_tasks_json_is_named_at_its_line(place, value, cause, at):
    (problem,) = problems_of("tasks", changed(whole_config(), place, value))
    assert problem.severity == "problem"
    assert cause in problem.message
    assert at in line_of(vars(problem))


def test_no_round_id_or_row_may_belong_to_two():
    content = whole_config()
    assert problems_of("tasks", content) == []
    (problem,) = problems_of("tasks", content | {"rounds": content["rounds"] * 3})
    assert problem.message.endswith("as an earlier round does. Keep one. The same goes for 1 more in this file.")
    (problem,) = problems_of("tasks", tasks_json(model_task(), model_task(location=["02", "03"])))
    assert "allows rows that model_tasks[0] allows too" in problem.message
    assert problems_of("tasks", tasks_json(model_task(), model_task(location=["03"]))) == []


@pytest.mark.parametrize(
    ("number", "key"), [("1.0.0", "type_id"), ("2.0.1", "output_type_id"), ("3.0.1", "output_type_id")]
)
def test_each_version_has_its_own_form_of_output_types(number, key):
    def tasks_problems(content):
        return [problem.message for problem in problems_of("tasks", content) if "tasks" in problem.file]

    old = {"quantile": {key: {"required": [0.5], "optional": None}, "value": {"type": "double"}}}
    content = tasks_json(model_task(outputs=old))
    assert any("lacks the key is_required" in message for message in tasks_problems(content))
    named = {"schema_version": version("tasks", number)}
    assert tasks_problems(content | named) == []
    assert tasks_problems(tasks_json() | named) != []


def test_a_misspelt_output_type_is_refused_from_v3_on():
    entry = {"output_type_id": {"required": None, "optional": ["NA"]}, "value": {"type": "double"}}
    content = tasks_json(model_task(outputs={"medain": entry})) | {"schema_version": version("tasks", "3.0.1")}
    assert "Did you mean 'median'?" in problems_of("tasks", content)[0].message


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("tasks", tasks_json(model_task(age=["old", None]))),
        ("target-data", TRUTH | {"oracle-output": {"observable_unit": ["reference_date", "horizon", "location"]}}),
        ("target-data", TRUTH | {"observable_unit": ["date", "location"], "date_col": "date"}),
    ],
)
def test_unusual_configs_that_the_standard_allows(name, content):
    assert problems_of(name, content) == []


def test_a_later_version_is_said_not_to_be_checked():
    problems = problems_of("tasks", tasks_json() | {"schema_version": version("tasks", "7.0.0"), "new": 1})
    assert [problem.severity for problem in problems] == ["note", "note"]


def test_in_a_hub_that_only_borrows_the_format_a_lacking_key_is_a_note():
    make_hub()
    configure("tasks", changed(tasks_json(), (*ROUND, "submissions_due"), GONE))
    Path("hub/hub-config/admin.json").unlink()
    assert [problem["severity"] for problem in found()] == ["note", "note"]


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("admin", {"timezone": "US/Estern"}, "Did you mean 'US/Eastern'?"),
        ("admin", {"file_format": ["csv", "xlsx"]}, 'file_format[1] is "xlsx"'),
        ("admin", {"cloud": {"enabled": True}}, "cloud lacks the key host"),
        ("target-data", {"observable_unit": ["target_end_date", "place"]}, '"place", which is not a task id'),
        ("target-data", {"oracle-output": {"has_output_type_id": True}}, "Did you mean 'has_output_type_ids'?"),
        ("target-data", {"time-series": {"non_task_id_schema": {"observation": "double"}}}, "a standard column"),
        ("target-data", {"date_col": "location"}, "are not dates"),
        ("target-data", {"versioned": "yes"}, "must be true or false"),
        ("target-data", {"time-series": {"non_task_id_schema": {"horizon": "integer"}}}, "is a task id"),
    ],
)
def test_faults_of_the_other_files(name, change, cause):
    content = admin_json() if name == "admin" else TRUTH
    assert problems_of(name, content) == []
    (problem,) = problems_of(name, content | change)
    assert cause in problem.message


def test_a_key_that_is_given_twice_is_named_where_it_comes_again():
    make_hub()
    write("hub/hub-config/admin.json", '{"name": "a, \\"b\\": [", // "name"\n "contact": {},\n "name": "b"}')
    assert (only()["line"], only()["problem"]) == (3, "name is given twice. Keep one.")


def test_a_config_that_cannot_be_opened_is_refused_with_its_place():
    with pytest.raises(DataError, match=r"tasks.json, line \d+: rounds\[0\].model_tasks\[0\] lacks the key task_ids"):
        problems_of("tasks", changed(tasks_json(), (*TASK, "task_ids"), GONE))


@settings(max_examples=60)
@given(st.data(), st.sampled_from([GONE, None, True, -1, 2.5, "x", [], ["x"], [[1]], {}, {"x": 1}]), st.booleans())
def test_no_change_to_a_config_ends_in_a_crash(data, value, names_version):
    content = whole_config()
    if not names_version:
        del content["schema_version"]
    places = list(json_document(str(configure("tasks", content)), "tasks.json").lines)
    make_hub()
    configure("tasks", changed(content, data.draw(st.sampled_from(places)), value))
    with contextlib.suppress(DataError):
        assert all(problem["problem"].endswith((".", "?")) for problem in found())
