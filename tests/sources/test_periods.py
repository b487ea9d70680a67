"""Daily truth for forecasts of weeks and months."""

from datetime import date, timedelta

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hubeval
from hubeval.ingestion.load import Loader
from tests.builders import (
    LEVELS,
    around,
    days,
    described,
    hubverse_config,
    hubverse_task,
    submit_rows,
    time_series,
    write_rows,
)

# From Sunday 8 January to Saturday the 14th, these are 11 to 17: their sum is 98, and their mean 14.
JANUARY = days("2023-01-01", range(4, 35))


def hub(target="flu", median=50, **metadata):
    hubverse_config("hub", [described(hubverse_task({"quantile": LEVELS}, target), **metadata)])
    submit_rows("t-a", around(median, target=target))
    time_series(JANUARY, target=target)


def observed(*paths, **options):
    hubeval.ingest(*paths, **options)
    return hubeval.export("scores")["observed"].to_list()


@pytest.mark.parametrize(
    ("target", "units", "value", "how"),
    [
        ("inc hosp", "count", 98, "sum"),
        ("ILI incidence", "cases per 100,000", 98, "sum"),
        ("cum hosp", "count", 17, "last"),
        ("ICU occupancy", "count", 17, "last"),
        ("positives", "percent", 14, "mean"),
        ("prevalence", "percent", 17, "last"),
        ("flu", "deaths", 98, "sum"),
        ("beds in use", "patients", 17, "last"),
    ],
)
def test_the_kind_of_target_decides_how_days_become_a_week(cli, target, units, value, how):
    hub(target, median=40, target_units=units)
    aggregated = cli("ingest hub").findings.one("daily_truth_aggregated")
    assert aggregated == {"targets": [target], "how": how, "step": "week", "weekday": 6}
    assert observed() == [value]
    assert "--truth-aggregate" in cli("status").out


@pytest.mark.parametrize(("how", "value"), [("sum", 98), ("mean", 14), ("last", 17), ("flu=mean", 14)])
def test_the_user_can_choose(cli, how, value):
    hub(target_units="count")
    assert observed("hub") == [98]
    findings = cli(f"ingest hub --truth-aggregate {how}").findings
    assert "daily_truth_aggregated" not in findings
    assert "daily_truth_aggregated_as_asked" in findings
    assert observed() == [value]


@pytest.mark.parametrize("wrong", ["total", "flew=sum", "sum --truth-aggregate last"])
def test_a_wrong_choice_is_refused(cli, wrong):
    hub()
    result = cli(f"ingest hub --truth-aggregate {wrong}")
    assert (result.code, "--truth-aggregate" in result.err) == (2, True)


@pytest.mark.parametrize("gap", [None, "NA"])
def test_a_week_that_lacks_a_day_is_not_observed(gap):
    hub(target_units="count")
    values = JANUARY | {date(2023, 1, 10): gap}
    time_series({day: value for day, value in values.items() if value})
    assert hubeval.ingest("hub")["with_truth"].to_list() == [0]


def test_oracle_output_is_the_target_itself():
    hub(target_units="count")
    rows = [{"target": "flu", "location": "01", "target_end_date": d, "oracle_value": v} for d, v in JANUARY.items()]
    write_rows("hub/target-data/oracle-output.csv", rows)
    assert observed("hub") == [17]


def test_weeks_with_a_slip_in_a_date_are_no_days(cli):
    hub(target_units="count")
    time_series({date(2022, 11, 5) + timedelta(weeks=week): 50 for week in range(12)} | {"2023-01-15": 3})
    findings = cli("ingest hub").findings
    assert "daily_truth_aggregated" not in findings
    assert "no_whole_period" not in findings
    assert observed() == [50]


def test_a_round_on_another_weekday_gets_its_own_weeks_on_a_refresh():
    hub(target_units="count")
    hubeval.ingest("hub")
    submit_rows("t-a", around(50, reference_date="2023-01-09", target_end_date="2023-01-16"))
    assert observed("hub") == [98, 98 + 14]


def table(ends, median, target="flu", **more):
    rows = [
        {"target": target, "forecast_date": "2022-12-31", "target_end_date": end, "quantile": level, "value": median}
        | {name: values[i] for name, values in more.items()}
        for i, end in enumerate(ends)
        for level in LEVELS
    ]
    return write_rows("f.csv", rows)


@pytest.mark.parametrize(
    ("ends", "median", "more", "values"),
    [
        (["2023-01-07", "2023-01-14"], 70, {}, [49, 98]),
        (["2023-01-07", "2023-01-14"], 12, {}, [10, 17]),
        (["2023-01-07", "2023-01-14"], 70, {"target": "cum flu"}, [10, 17]),
        (["2023-01-14"], 70, {"horizon": [2]}, [98]),
        (["2023-01-07", "2023-01-14"], 35, {"horizon": [7, 14]}, [10, 17]),
        (["2023-01-07", "2023-01-14"], 70, {"horizon": [7, 14]}, [49, 98]),
        (["2023-01-13", "2023-01-14"], 70, {}, [16, 17]),
        (["2023-01-31"], 500, {"horizon": [1]}, [589]),
        (["2022-12-01", "2023-01-01"], 500, {}, [589]),
    ],
)
def test_a_tables_periods_show_in_its_dates_and_a_days_values_in_their_size(ends, median, more, values):
    truth = time_series(JANUARY, "t.csv", target=None, location=None)
    assert observed(table(ends, median, **more), truth=truth) == values


def test_weeks_are_not_taken_for_months(cli):
    hub(target_units="count", time_unit="month")
    time_series({"2023-01-07": 1, "2023-01-14": 2, "2023-01-21": 3, "2023-01-28": 4})
    result = cli("ingest hub")
    assert result.findings.one("weekly_truth_for_months") == {"targets": ["flu"]}
    assert result.findings.one("source_read")["n_without_truth"] == 1


@settings(max_examples=12)
@given(st.lists(st.integers(0, 99), min_size=120, max_size=120), st.integers(1, 28), st.sampled_from(["week", "month"]))
def test_the_periods_of_a_series_add_up_to_its_days(tmp_path_factory, values, day, step):
    folder, series = tmp_path_factory.mktemp("periods"), days("2022-12-01", values)
    ends = [date(2023, 1, day), date(2023, 2, day) if step == "month" else date(2023, 1, day) + timedelta(7)]
    start = date(2022, 12, day) if step == "month" else ends[0] - timedelta(7)
    if (step, day) == ("month", 1):
        start, last = date(2022, 12, 31), date(2023, 2, 28)
    else:
        last = ends[1]
    truth = time_series(series, folder / "t.csv", target=None, location=None)
    hubeval.ingest(table(ends, 1), truth=truth, truth_aggregate="sum", store=folder / "store")
    periods = hubeval.export("scores", store=folder / "store")["observed"]
    assert (len(periods), periods.sum()) == (2, sum(value for end, value in series.items() if start < end <= last))


def test_one_wild_model_does_not_decide_the_size():
    hub(median=16)
    submit_rows("t-b", around(18))
    submit_rows("t-wild", around(900))
    assert observed("hub") == [17, 17, 17]


@pytest.mark.parametrize("alone", [False, True])
def test_a_refresh_chooses_as_a_fresh_store_would(alone):
    hub(median=16)
    hubeval.ingest("hub")
    if alone:
        hubeval.ingest(truth=time_series(JANUARY, "t.csv"))
    assert observed() == [17]
    submit_rows("t-a", around(100))
    assert observed() == [98]


def test_truth_without_a_whole_week_is_not_said_to_be_absent(cli):
    hub(target_units="count")
    time_series({day: value for day, value in JANUARY.items() if day.weekday() < 5})
    findings = cli("ingest hub").findings
    assert findings.one("no_whole_period") == {"targets": ["flu"], "step": "week", "weekday": 6}
    assert "hub_has_no_truth" not in findings


@pytest.mark.parametrize(("how", "values"), [((), [49, 98]), ("last", [10, 17])])
def test_a_tables_own_rows_of_days_become_weeks_too(how, values):
    forecasts = pl.read_csv(table(["2023-01-07", "2023-01-14"], 70)).with_columns(model=pl.lit("a"))
    truth = pl.DataFrame({"target": "flu", "target_end_date": map(str, JANUARY), "observed": JANUARY.values()})
    both = pl.concat([forecasts, truth], how="diagonal")
    both.write_csv("both.csv")
    hubeval.ingest("both.csv", truth_aggregate="mean")
    assert observed("both.csv", truth_aggregate=how or "sum") == values
    assert hubeval.score(both, truth_aggregate=how)["observed"].to_list() == values


def test_the_truth_of_daily_targets_is_read_once_whatever_is_forecast(monkeypatch):
    readings, read = [], Loader.truth
    monkeypatch.setattr(Loader, "truth", lambda *arguments: readings.append(read(*arguments)))
    hub(time_unit="day")
    assert observed("hub") == [17]
    submit_rows("t-b", around(40, horizon=2, target_end_date="2023-01-09"))
    assert (observed("hub"), len(readings)) == ([17, 12], 1)


def test_a_target_that_was_once_weekly_still_gets_its_weeks():
    weekly = described(hubverse_task({"quantile": LEVELS}, reference_date=["2023-01-07"]), target_units="count")
    daily = hubverse_task({"quantile": LEVELS}, reference_date=["2023-01-14"])
    hubverse_config("hub", [weekly, described(daily, target_units="count", time_unit="day")])
    submit_rows("t-a", around(90))
    submit_rows("t-a", around(20, reference_date="2023-01-14", target_end_date="2023-01-15"))
    time_series(JANUARY)
    assert observed("hub") == [98, 18]
