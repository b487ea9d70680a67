"""Which column of a truth file is which, where several could be."""

import json

import pytest

import hubeval
from tests.builders import LEVELS, around, hubverse_config, hubverse_task, submit_rows, write
from tests.sources.test_own_truth import hub, hub_file, observed


def wide():
    hub({"flu": {}, "covid": {}})
    write("wide.csv", "location,date,a,b\n01,2023-01-14,4,7\n")
    hubeval.ingest("hub")


def give(column, target):
    return observed([], truth="wide.csv", column=f"observed={column}", truth_target=target)


@pytest.mark.parametrize(
    ("column", "cell"), [("observed", "true"), ("oracle_value", "9"), ("forecast_date", "2023-01-20"), ("horizon", "x")]
)
def test_a_column_that_the_hub_declares_to_be_no_task_is_not_read(column, cell):
    hubverse_config("hub", [hubverse_task({"quantile": LEVELS}, horizon=None)])
    submit_rows("t-a", around(3, horizon=None))
    config = {"date_col": "date", "time-series": {"non_task_id_schema": {column: "character"}}}
    write("hub/hub-config/target-data.json", json.dumps(config))
    hub_file("time-series.csv", f"4,{cell}", columns=f"location,date,observation,{column}")
    hubeval.ingest("hub")
    assert hubeval.export("scores")["observed"].to_list() == [4]


@pytest.mark.parametrize("task_column", ["target_date", "week_end"])
def test_the_hubs_own_date_column_comes_before_any_other(task_column):
    task = hubverse_task({"quantile": LEVELS}, target_end_date=None, **{task_column: ["2023-01-14"]})
    hubverse_config("hub", [task])
    submit_rows("t-a", around(3, target_end_date=None, **{task_column: "2023-01-14"}))
    write("hub/hub-config/target-data.json", json.dumps({"date_col": task_column}))
    hub_file("time-series.csv", "2023-01-17,2023-01-21,4", columns=f"location,{task_column},date,target_end_date,value")
    hubeval.ingest("hub")
    assert hubeval.export("scores")["observed"].to_list() == [4]


def test_each_column_of_one_file_may_be_given_for_its_target_and_is_kept_up_to_date():
    wide()
    give("a", "flu")
    assert give("b", "covid") == {"flu": 4, "covid": 7}
    write("wide.csv", "location,date,a,b\n01,2023-01-14,15,18\n")
    assert observed([]) == {"flu": 15, "covid": 18}
    assert give("a", "flu") == {"flu": 15, "covid": 18}


@pytest.mark.parametrize(("column", "target", "right"), [("a", "covid", {"covid": 4}), ("b", "flu", {"flu": 7})])
def test_to_change_only_the_column_or_the_target_is_to_correct_it(column, target, right):
    wide()
    give("a", "flu")
    assert give(column, target) == right


def test_one_file_for_two_targets_at_once_is_refused(cli):
    wide()
    result = cli("ingest --truth wide.csv --truth wide.csv --column observed=a --truth-target flu --truth-target covid")
    assert (result.code, "given 2 times, for 1 --truth file" in result.err) == (2, True)


def test_two_files_may_each_have_their_own_column_for_one_name():
    hub({"flu": {}, "covid": {}})
    files = [write(f"{name}.csv", f"location,date,{name}\n01,2023-01-14,{n}\n") for name, n in (("a", 4), ("b", 7))]
    given = observed(truth=files, column=["observed=a", "observed=b"], truth_target=["flu", "covid"])
    assert given == {"flu": 4, "covid": 7}


def test_two_columns_of_a_table_of_forecasts_are_not_read_as_one(cli):
    write("f.csv", "model,state,county,date,value\nm,north,ash,2023-01-14,3\n")
    result = cli("ingest f.csv --column location=state --column location=county")
    assert (result.code, "state and county would both be location" in result.err) == (1, True)


def test_two_columns_of_a_hubs_own_truth_are_not_read_as_one(cli):
    hub({"flu": {}})
    hub_file("data.csv", "4,7", columns="location,date,a,b")
    assert "a and b would both be observed" in cli("ingest hub --column observed=a --column observed=b").err


@pytest.mark.parametrize(
    "names",
    [("value", "observed"), ("observation", "true_value"), ("date", "target_end_date"), ("target", "target_type")],
)
def test_two_columns_are_not_given_names_of_one_meaning(cli, names):
    wide()
    result = cli(f"ingest --truth wide.csv --column {names[0]}=a --column {names[1]}=b")
    assert (result.code, "a and b would both be" in result.err) == (1, True)


@pytest.mark.parametrize("chosen", ["observed", "observation", "oracle_value"])
def test_of_two_columns_of_values_that_differ_the_choice_is_warned_of_and_can_be_changed(cli, chosen):
    write("f.csv", "model,location,date,value\nm,north,2023-01-14,3\n")
    write("t.csv", f"location,date,value,{chosen}\nnorth,2023-01-14,4,7\n")
    warning = cli("ingest f.csv --truth t.csv").findings.one("truth_value_columns_differ")
    assert (warning["column"], warning["other_column"]) == (chosen, "value")
    assert hubeval.export("scores")["observed"].to_list() == [7]
    assert cli(f"ingest f.csv --truth t.csv --column unused={chosen}").findings.warnings == []
    assert hubeval.export("scores")["observed"].to_list() == [4]


@pytest.mark.parametrize("name", ["time-series.csv", "flu.csv"])
@pytest.mark.parametrize(("cell", "warned"), [("4", True), ("7.0", False), ("NA", False), ("final", False)])
def test_a_hubs_second_column_of_values_is_warned_of_only_if_it_has_other_numbers(cli, name, cell, warned):
    hub({"flu": {}})
    hub_file(name, f"{cell},7", columns="location,date,value,observation")
    assert ("truth_value_columns_differ" in cli("ingest hub").findings) == warned
    assert observed() == {"flu": 7}


def test_a_column_of_values_that_the_user_chose_is_not_questioned(findings):
    hub({"flu": {}})
    hub_file("time-series.csv", "4,7", columns="location,date,value,final")
    assert observed(column="observed=final") == {"flu": 7}
    assert findings.warnings == []
