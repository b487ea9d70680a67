from datetime import date

import polars as pl
import pytest

from tests.builders import write, write_rows
from tests.sources.checks.hubs import DAY, configure, found, make_hub, model_task, probabilities

ORACLE = "hub/target-data/oracle-output.csv"
SERIES = "hub/target-data/time-series.csv"
UNIT = {"target_end_date": DAY, "target": "flu", "location": "01"}


@pytest.fixture(autouse=True)
def _hub(_own_folder):
    trend = model_task("trend", {"pmf": probabilities(["down", "up"])}, "ordinal")
    make_hub(model_task(), trend, model_task("rate", {"cdf": probabilities([5, 10, 20])}))


def take_on_standard(**more):
    settings = {"observable_unit": list(UNIT), "date_col": "target_end_date"}
    configure("target-data", settings | {"oracle-output": {"has_output_type_ids": True}} | more)


def oracle(items, kind="pmf", target="trend", **keys):
    keys = UNIT | {"target": target} | keys
    return [keys | {"output_type": kind, "output_type_id": id_, "oracle_value": v} for id_, v in items.items()]


def faults():
    return [(row["line"], row["severity"], row["problem"]) for row in found() if row["kind"] == "target data"]


def test_sound_target_data_passes_whatever_its_dates_and_order():
    take_on_standard()
    numbers = oracle({"NA": 7}, "quantile", "flu")
    write_rows(ORACLE, oracle({"up": 1, "down": 0}) + oracle({20: 1, 5: 0, "10.0": 1}, "cdf", "rate") + numbers)
    write_rows(SERIES, [UNIT | {"target_end_date": "2020-01-04", "observation": 7}])
    assert found() == []


@pytest.mark.parametrize(
    ("rows", "line", "cause"),
    [
        (oracle({"down": 0, "up": 0.5}), 3, 'is "0.5", but must be 0 or 1'),
        (oracle({"down": 1, "up": 1}), 2, "add up to 2"),
        (oracle({"down": 0, "up": 0}), 2, "add up to 0"),
        (oracle({20: 1, 10: 0, 5: 1}, "cdf", "rate"), 3, 'falls from 1 to 0 at "10"'),
    ],
)
def test_oracle_values_that_leave_the_truth_unknown_are_problems_in_any_hub(rows, line, cause):
    write_rows(ORACLE, rows)
    ((at, severity, message),) = faults()
    assert (at, severity, cause in message) == (line, "problem", True)


@pytest.mark.parametrize(
    ("path", "rows", "line", "cause"),
    [
        (ORACLE, oracle({"up": 1}), 2, "has 1 of the config's 2 output type ids"),
        (ORACLE, oracle({"down": 1, "up": 0, "flat": 0}), 4, '"flat", which is not in the config'),
        (ORACLE, oracle({0.5: 7}, "quantile", "flu"), 2, "Leave it empty"),
        (ORACLE, oracle({"NA": 7}, "quantile", "trend"), 2, "no model task has target trend"),
        (ORACLE, oracle({"NA": 7}, "quantile", "flu", source="x"), None, 'no column "source"'),
        (SERIES, [UNIT | {"observation": 7}] * 2, 3, "an earlier row has the same"),
        (SERIES, [UNIT | {"observation": 7, "location": "1"}], 2, 'location "1" is not in'),
        (SERIES, [UNIT | {"observation": 7, "target_end_date": "4 Jan 2031"}], 2, "not a date"),
        (SERIES, [UNIT | {"observation": 1, "target": "trend"}], 2, "has no time series"),
        (SERIES, [UNIT | {"count": 7}], None, "there is no column observation"),
        (SERIES + ".gz", [UNIT | {"observation": 7}], None, "no target data in .gz files"),
        ("hub/target-data/time-series/=a/x.csv", [UNIT | {"observation": 7}], None, "not named as column=value"),
    ],
)
def test_other_faults_are_notes_until_the_hub_takes_on_the_standard(path, rows, line, cause):
    write_rows(path, rows)
    assert [(at, severity) for at, severity, message in faults() if cause in message] == [(line, "note")]
    take_on_standard()
    assert [(at, severity) for at, severity, message in faults() if cause in message] == [(line, "problem")]


def test_versions_are_told_apart_by_as_of_which_must_be_declared():
    write_rows(SERIES, [UNIT | {"as_of": day, "observation": 7} for day in ("2031-01-08", "2031-01-15")])
    assert faults() == []
    take_on_standard()
    assert 'no column "as_of"' in faults()[0][2]
    take_on_standard(versioned=True)
    assert faults() == []


def test_a_set_is_one_file_or_one_folder_of_one_format_with_the_hubs_types():
    take_on_standard()
    part = write("hub/target-data/time-series/target=flu/a.parquet", "")
    pl.DataFrame({"target_end_date": [date(2031, 1, 4)], "location": "01", "observation": 7}).write_parquet(part)
    assert faults() == []
    pl.DataFrame({"target_end_date": [DAY], "location": "01", "observation": 7}).write_parquet(part)
    write_rows(part.with_suffix(".csv"), [{"target_end_date": DAY, "location": "02", "observation": 8}])
    write_rows(SERIES, [UNIT | {"observation": 7}])
    messages = " ".join(message for _, _, message in faults())
    assert "target_end_date is character, not Date" in messages
    assert "both .csv and .parquet" in messages
    assert "the hub also has target-data/time-series." in messages


def test_a_threshold_may_be_spelled_as_r_writes_it():
    make_hub(model_task(), model_task("rate", {"cdf": probabilities([0.5, 100000])}))
    take_on_standard()
    write_rows(ORACLE, oracle({"0.50": 0, "1e+05": 1}, "cdf", "rate"))
    assert found() == []


@pytest.mark.parametrize(
    ("kind", "right", "wrong"),
    [("integer", "1e+05", "2.5"), ("double", "-2.5E-3", "1,5"), ("logical", "TRUE", "no"), ("Date", DAY, "4 Jan")],
)
def test_a_further_column_has_its_declared_type_in_a_csv_file_too(kind, right, wrong):
    take_on_standard(**{"time-series": {"non_task_id_schema": {"more": kind}}})
    lines = [f"{DAY},flu,01,7,{right}", f'{DAY},flu,02,7,"{wrong}"', "2031-01-11,flu,01,7,NA"]
    write(SERIES, "\n".join([",".join([*UNIT, "observation", "more"]), *lines]))
    ((line, _, cause),) = faults()
    assert (line, cause.startswith(f'more "{wrong}" is not')) == (3, True)


@pytest.mark.parametrize(("value", "problems"), [(7, 0), (7.5, 0), ("7", 1)])
def test_observations_in_parquet_are_numbers(value, problems):
    take_on_standard()
    write(SERIES, "").unlink()
    row = UNIT | {"target_end_date": date.fromisoformat(DAY), "observation": value}
    pl.DataFrame([row]).write_parquet(SERIES.replace(".csv", ".parquet"))
    assert len(faults()) == problems


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"target_end_date;target;location;observation\n{DAY};flu;01;7\n", "not a header with commas"),
        (f"Our data\ntarget_end_date,target,location,observation\n{DAY},flu,01,7\n", "not a header with commas"),
        (f"target_end_date,target,Location,observation\n{DAY},flu,01,7\n", "must be spelled location"),
    ],
)
def test_a_header_that_only_hubeval_can_read_is_refused(text, cause):
    take_on_standard()
    write(SERIES, text)
    assert [cause in problem for _, _, problem in faults()] == [True]
