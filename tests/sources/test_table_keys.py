"""Weeks, months, times of day, spellings and workbooks in a user's tables."""

from datetime import date, datetime, timedelta

import polars as pl
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

import hubeval
from hubeval.schema.periods import ISO, MMWR, period_end, step_of_ends, telling_dates
from tests.builders import days, write, write_rows
from tests.sources.problems import n_unchanged


def point(**keys):
    return pl.DataFrame({"model": "m", "value": 2.0, **keys})


@pytest.mark.parametrize(
    ("keys", "end"),
    [
        ({"epiweek": 202053}, date(2021, 1, 2)),
        ({"epiweek": "202,403"}, date(2024, 1, 20)),
        ({"epiweek": "202403.0"}, date(2024, 1, 20)),
        ({"epiweek": "2015-W01"}, date(2015, 1, 10)),
        ({"year": 2024, "epiweek": 3}, date(2024, 1, 20)),
        ({"year": "2024.0", "epiweek": "3.0"}, date(2024, 1, 20)),
        ({"date": "EW03-2024"}, date(2024, 1, 20)),
        ({"date": "2024-W03"}, date(2024, 1, 21)),
        ({"week": "2020 W53"}, date(2021, 1, 3)),
        ({"iso_week": 202403}, date(2024, 1, 21)),
        ({"date": "2024-02"}, date(2024, 2, 29)),
        ({"month": "2023 Dec"}, date(2023, 12, 31)),
        ({"target_end_date": "February 2023"}, date(2023, 2, 28)),
    ],
)
def test_a_week_or_month_is_dated_by_its_last_day_in_forecasts_and_truth(keys, end):
    for truth in ({"date": end}, keys):
        scores = hubeval.score(point(**keys), truth=pl.DataFrame({**truth, "value": 10}))
        assert scores.select("target_end_date", "ae_point").rows() == [(end, 8)]


@given(st.dates(date(1990, 1, 1), date(2060, 1, 1)))
def test_a_day_lies_in_its_week(day):
    year, week, _ = day.isocalendar()
    assert 0 <= (period_end(f"{year}{week:02}", ISO)[0] - day).days < 7
    wednesday = day + timedelta(3 - (day.weekday() + 1) % 7)
    number = (wednesday.timetuple().tm_yday - 1) // 7 + 1
    assert period_end(f"{wednesday.year}{number:02}", MMWR)[0] == wednesday + timedelta(3)


@given(st.sets(st.dates(date(2020, 1, 1), date(2022, 1, 1))), st.sampled_from(["day", "week", "month"]))
def test_a_few_dates_show_the_step_as_all_do(some, step):
    moved = {"day": some, "week": {d - timedelta(d.weekday()) for d in some}, "month": {d.replace(day=1) for d in some}}
    assert step_of_ends(telling_dates(moved[step])) == step_of_ends(list(map(str, moved[step])))


def test_a_calendar_is_a_choice_only_where_the_columns_name_does_not_give_it(findings):
    hubeval.score(point(epiweek=202403, observed=10))
    assert findings.one("periods_read_as_dates") == {"column": "epiweek", "calendar": MMWR, "into": "target_end_date"}
    assert "period_calendar_inferred" not in findings
    hubeval.score(point(week="2024-W03", observed=10))
    assert findings.one("period_calendar_inferred") == {"column": "week", "calendar": ISO}


def test_a_week_that_its_year_lacks_is_refused():
    with pytest.raises(hubeval.DataError, match='line 2: epiweek "202353" is none of the MMWR weeks'):
        hubeval.score(point(epiweek=[202352, 202353], observed=1))


def test_six_digits_in_a_column_of_unknown_weeks_are_not_guessed(findings):
    assert "target_end_date" not in hubeval.score(point(week=202403, observed=10)).columns
    assert findings.one("numbers_read_as_keys") == {"columns": ["week"], "likely_role": "epiweek"}
    named = hubeval.score(point(week=202403, observed=10), column={"isoweek": "week"})
    assert named["target_end_date"].to_list() == [date(2024, 1, 21)]


def test_months_have_monthly_horizons_and_take_truth_that_is_dated_by_their_first_day():
    truth = pl.DataFrame({"date": ["2024-02-01", "2024-03-01"], "value": [10, 20]})
    scores = hubeval.score(point(forecast_date="2024-01-15", month=["2024-02", "2024-03"]), truth=truth)
    assert scores.select("horizon", "observed").rows() == [(1, 10), (2, 20)]


def test_daily_truth_is_summed_to_a_single_named_week():
    daily = days("2024-01-07", range(1, 22))
    truth = pl.DataFrame({"date": list(daily), "value": list(daily.values())})
    assert hubeval.score(point(epiweek=202403), truth=truth)["observed"].to_list() == [sum(range(8, 15))]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("ends", "more", "horizon"),
    [
        (("2024-01-13", "2024-01-20"), {}, 1),
        (("2024-01-13", "2024-01-14"), {}, 7),
        (("2024-01-13",), {"horizon": 1}, 1),
    ],
)
def test_tables_of_one_target_count_horizons_alike_in_any_order(cli, order, ends, more, horizon):
    row = {"forecast_date": "2024-01-06", "value": 2, "observed": 10}
    a = write_rows("a.csv", [row | more | {"date": end} for end in ends])
    b = write_rows("b.csv", [row | {"date": "2024-01-13"}])
    for path in (a, b)[::order]:
        hubeval.ingest(path.absolute())
    assert hubeval.export("scores", where="target_end_date=2024-01-13")["horizon"].to_list() == [horizon] * 2
    assert n_unchanged(cli("ingest")) == [1, 1]


@pytest.mark.parametrize("order", [1, -1])
def test_spellings_agree_across_sources(order):
    a = write("a.csv", "target,location,value\nCases,01,2\nCases,NY,2\n")
    b = write("b.csv", "target,location,value\ncases,1,4\ncases,ny,4\n")
    for path in (a, b)[::order]:
        hubeval.ingest(path)
    hubeval.ingest(truth=write("t.csv", "target,location,value\nCASES,1,10\nCASES,Ny,10\n"))
    table = hubeval.summarise(by=["target_type", "location"], metric="ae_point")
    names = ("Cases", "NY") if order == 1 else ("cases", "ny")
    assert table.rows() == [(names[0], "01", 2, 7), (*names, 2, 7)]


def test_one_row_in_another_case_stays_in_its_forecast(findings):
    frame = pl.DataFrame(
        {"location": ["ZÜRICH", "Zürich", "Zürich"], "quantile": [0.25, 0.5, 0.75], "value": [1, 2, 3]}
    )
    assert hubeval.score(frame.with_columns(observed=10))["n_levels"].to_list() == [3]
    respelled = findings.one("keys_respelled")
    assert (respelled["column"], {*respelled["written"], *respelled["read_as"]}) == ("location", {"ZÜRICH", "Zürich"})


def test_names_that_stand_side_by_side_stay_two():
    truth = pl.DataFrame({"target": ["R", "r"], "value": [10, 5]})
    assert hubeval.score(point(target=["R", "r"]), truth=truth)["ae_point"].to_list() == [8, 3]
    assert hubeval.score(point(target="R"), truth=truth)["ae_point"].to_list() == [8]


HOURS = [datetime(2024, 1, 2, 0), datetime(2024, 1, 2, 13)]


@pytest.mark.parametrize(
    ("forecasts", "truth"),
    [
        (point(date=HOURS, observed=1), None),
        (point(forecast_date=HOURS, date="2024-01-09", observed=1), None),
        (point(date="2024-01-02"), pl.DataFrame({"date": HOURS, "value": [1, 5]})),
        (point(date="2024-01-02 1:00 am"), pl.DataFrame({"date": HOURS[1:], "value": 5})),
    ],
)
def test_times_of_day_that_matter_are_refused(forecasts, truth):
    with pytest.raises(hubeval.DataError, match="no times of day"):
        hubeval.score(forecasts, truth=truth)


def test_a_time_that_tells_nothing_apart_is_harmless():
    forecasts = point(forecast_date="2024-01-01 09:41:07", date="2024-01-02 1:00 pm")
    assert hubeval.score(forecasts, truth=pl.DataFrame({"date": HOURS[1:], "value": 5}))["ae_point"].to_list() == [3]


@pytest.mark.parametrize("options", [[], ["--truth", "book.xlsx"]])
@pytest.mark.parametrize("names", [("Sheet1", "Sheet2"), ("Observed", "Forecasts")])
def test_a_workbook_holds_truth_and_forecasts_with_merged_cells(cli, options, names):
    with xlsxwriter.Workbook("book.xlsx") as book:
        truth, forecasts = map(book.add_worksheet, names)
        book.add_worksheet("Notes").write(0, 0, "made by hand")
        truth.write_row(0, 0, ["location", "date", "value"])
        truth.write_row(1, 0, ["north", "2024-01-13", 10])
        forecasts.merge_range(0, 0, 0, 3, "Our forecasts")
        forecasts.write_row(1, 0, ["location", "date", "quantile", "value"])
        forecasts.merge_range(2, 0, 4, 0, "north")
        forecasts.merge_range(2, 1, 4, 1, "2024-01-13")
        forecasts.write_column(2, 2, [0.25, 0.5, 0.75])
        forecasts.write_column(2, 3, [1, 2, 3])
    assert cli("validate book.xlsx").code == cli("ingest book.xlsx", *options).code == 0
    assert cli("summarise --metric wis").table["wis"].to_list() == pytest.approx([23 / 3])
    assert n_unchanged(cli("ingest book.xlsx", *options)) == [1]


def workbook(**sheets):
    with xlsxwriter.Workbook("book.xlsx") as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return "book.xlsx"


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ([["date", "predicted"], ["2024-01-13", 2]], [["date", "value"], ["2024-01-13", 6]]),
        ([["model", "predicted"], ["m", 2]], [["parameter", "value"], ["R0", 20]]),
    ],
)
def test_a_sheet_is_not_taken_for_truth_on_a_guess(first, second):
    with pytest.raises(hubeval.DataError, match="2 of its sheets"):
        hubeval.ingest(workbook(targets=first, other=second))


def test_a_header_may_be_merged_over_two_rows():
    with xlsxwriter.Workbook("book.xlsx") as book:
        sheet = book.add_worksheet()
        for column, name in enumerate(["value", "observed"]):
            sheet.merge_range(0, column, 1, column, name)
        sheet.write_row(2, 0, [2, 10])
    hubeval.ingest("book.xlsx")
    assert hubeval.summarise()["ae_point"].to_list() == [8]


@pytest.mark.parametrize(
    "keys",
    [
        {"epiweek": 202403, "horizon": [1, 2]},
        {"epiweek": 202403, "horizon": [1, 2], "forecast_date": "2024-01-22"},
        {"year": 2024, "month": 1, "day": [1, 2]},
    ],
)
def test_a_week_or_month_that_may_not_be_the_targets_gives_no_end_date(keys):
    assert "target_end_date" not in hubeval.score(point(**keys, observed=10)).columns


def test_a_week_is_not_scored_against_the_month_that_ends_with_it():
    with pytest.raises(hubeval.DataError, match="are of months, and the forecasts are of weeks"):
        hubeval.score(point(isoweek=202413), truth=pl.DataFrame({"month": "2024-03", "value": 10}))


@pytest.mark.parametrize(("column", "names"), [("target", ["R", "r"]), ("location", ["001", "01"])])
def test_symbols_and_padded_codes_stay_apart_across_models(column, names):
    truth = pl.DataFrame({column: names, "value": [10, 5]})
    assert hubeval.score(point(model=["a", "b"], **{column: names}), truth=truth)["ae_point"].to_list() == [8, 3]
