"""From a horizon to an end date, by the hub's own rule."""

import json
from datetime import date, timedelta
from pathlib import Path

import pytest

import hubeval
from tests.builders import LEVELS, around, described, hubverse_config, hubverse_task, submit_rows, time_series, write
from tests.sources.problems import n_unchanged, problem_of

SUNDAY, WEDNESDAY = "2023-01-08", "2023-01-11"
SATURDAYS = {"2023-01-07": 40, "2023-01-14": 50, "2023-01-21": 60}


def hub(day, step="week", **task_ids):
    task = hubverse_task({"quantile": LEVELS}, **{"reference_date": [day], "target_end_date": None} | task_ids)
    return hubverse_config("hub", [described(task, time_unit=step)])


def ends():
    return [str(day) for day in hubeval.export("forecasts", where="output_type=quantile")["target_end_date"][::3]]


@pytest.mark.parametrize("offset", [-17, -10, -3, 0, 6, 7])
def test_any_offset_that_the_submissions_share_is_the_hubs_rule(cli, offset):
    end = str(date(2023, 1, 18) + timedelta(offset))
    hub(WEDNESDAY, target_end_date=[end, "NA"])
    submit_rows("t-dated", around(5, reference_date=WEDNESDAY, target_end_date=end))
    submit_rows("t-undated", around(5, reference_date=WEDNESDAY, target_end_date="NA"))
    time_series({end: 5})
    assert cli("ingest hub").findings.warnings == []
    assert (ends(), cli("validate hub").code) == ([end, end], 0)


def test_a_submission_that_is_a_week_off_is_reported_also_when_it_comes_alone(cli):
    hub("2023-01-07", target_end_date=["2023-01-14", "2023-01-21"])
    for model in ("t-a", "t-b"):
        submit_rows(model, around(5))
    hubeval.ingest("hub")
    late = submit_rows("t-late", around(5, target_end_date="2023-01-21"))
    problem = problem_of(cli("ingest hub"), "dates disagree")
    assert (problem["file"], problem["line"]) == ("model-output/t-late/2023-01-07-t-late.csv", 2)
    assert "target_end_date 2023-01-21 does not fit horizon 1" in problem["message"]
    assert cli("validate", late).code == 1


def test_a_hub_that_changed_its_rule_gets_no_warning(cli):
    hub("2023-01-07", reference_date=["2023-01-07", "2023-01-14"])
    for model in ("t-a", "t-b"):
        submit_rows(model, around(5, target_end_date="2023-01-07"))
        submit_rows(model, around(5, reference_date="2023-01-14", target_end_date="2023-01-21"))
    assert "input_problem" not in cli("ingest hub").findings


@pytest.mark.parametrize("how", ["own", "given", "later"])
def test_rounds_are_aligned_with_the_weeks_of_any_truth(cli, how):
    hub(SUNDAY)
    submit_rows("t-a", around(50, reference_date=SUNDAY, target_end_date=None))
    time_series(SATURDAYS, "hub/target-data/time-series.csv" if how == "own" else "truth.csv")
    result = cli("ingest hub --truth truth.csv" if how == "given" else "ingest hub")
    if how == "later":
        result = cli("ingest --truth truth.csv")
    assert result.findings.one("end_dates_on_weekday") == {"targets": ["flu"], "weekday": "Saturday"}
    assert hubeval.export("scores").select("target_end_date", "observed").rows() == [(date(2023, 1, 14), 50)]
    assert n_unchanged(cli("ingest")) == [1]


def test_an_offset_that_is_given_wins(cli):
    hub(SUNDAY)
    submit_rows("t-a", around(50, reference_date=SUNDAY, target_end_date=None))
    time_series(SATURDAYS)
    assert "end_dates_on_weekday" not in cli("ingest hub --end-offset 6").findings
    assert hubeval.export("scores")["observed"].to_list() == [60]


@pytest.mark.parametrize(
    ("day", "truth", "end", "moved_to"),
    [
        ("2023-02-28", [], "2023-03-31", []),
        ("2023-01-15", [], "2023-02-15", []),
        ("2023-01-15", ["2023-01-31", "2023-02-28"], "2023-02-28", ["last"]),
        ("2023-01-15", ["2023-01-01", "2023-02-01"], "2023-02-01", ["first"]),
    ],
)
def test_months_end_as_the_round_or_the_truth_does(findings, day, truth, end, moved_to):
    hub(day, "month")
    submit_rows("t-a", around(50, reference_date=day, target_end_date=None))
    if truth:
        time_series(dict.fromkeys(truth, 50))
    hubeval.ingest("hub")
    assert ends() == [end]
    assert [values["day"] for values in findings.of("end_dates_on_day_of_month")] == moved_to


def test_each_round_has_its_own_time_unit_and_its_own_truth(cli):
    def block(day, step):
        task = hubverse_task({"quantile": LEVELS}, reference_date=[day], target_end_date=None)
        tasks = [described(task, time_unit=step, target_units="count")]
        return {"round_id_from_variable": True, "round_id": "reference_date", "model_tasks": tasks}

    blocks = [block("2023-01-07", "week"), block("2023-01-13", "day")]
    write("hub/hub-config/tasks.json", json.dumps({"rounds": blocks}))
    for day in ("2023-01-07", "2023-01-13"):
        submit_rows("t-a", around(30, reference_date=day, target_end_date=None))
    time_series({f"2023-01-{day:02}": day for day in range(1, 20)})
    hubeval.ingest("hub")
    assert hubeval.export("scores").select("target_end_date", "observed").rows() == [
        (date(2023, 1, 14), sum(range(8, 15))),
        (date(2023, 1, 14), 14),
    ]
    Path("hub/hub-config/tasks.json").write_text(json.dumps({"rounds": [*blocks, block("2023-01-21", "week")]}))
    assert n_unchanged(cli("ingest hub")) == [2]


@pytest.mark.parametrize(
    ("written", "column"), [("2 wk ahead", "horizon"), ("h2", "horizon"), ("far", "input_horizon")]
)
def test_a_horizon_may_be_text(written, column):
    hub("2023-01-07", horizon=[written], target_end_date=["2023-01-21"])
    submit_rows("t-a", around(60, horizon=written, target_end_date="2023-01-21"))
    time_series(SATURDAYS)
    hubeval.ingest("hub")
    assert hubeval.export("scores").select(column, "observed").row(0) == (2 if column == "horizon" else "far", 60)


def test_a_model_task_without_end_dates_takes_the_offset_of_the_submissions_that_give_them(cli):
    hub("2023-01-07")
    submit_rows("t-dated", around(5, target_end_date="2023-01-20"))
    submit_rows("t-undated", around(5, target_end_date=None))
    assert cli("ingest hub").findings.one("end_dates_shifted") == {"targets": ["flu"], "days": 6}
    assert ends() == ["2023-01-20"] * 2
