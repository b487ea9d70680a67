"""Truth without a date scores the rounds of its own season, and no others."""

from datetime import date

import pytest

import hubeval
from hubeval.truth.season_windows import season_named, windows_of_rounds
from tests.builders import write, write_rows
from tests.truth.peak_hubs import (
    FIRST,
    SECOND,
    SIZE,
    WEEK,
    declare,
    make_hub,
    observe,
    observed,
    sizes_by_round,
    submit,
    week,
    weekly,
)

BY_SEASON = (
    f"target,location,season,value\n{SIZE},01,2022/23,31\n{SIZE},01,2023-2024,47\n{WEEK},01,2022/23,2022-12-31\n"
)
UNDATED_SIZE = f"target,location,value\n{SIZE},01,31\n"


@pytest.fixture(autouse=True)
def _hub(_own_folder):
    make_hub()
    submit(week(0))
    submit(week(3))
    observe(weekly([3, 8, 21, 13, 5]), weekly([3, 8, 21, 13, 5], location="02"))


def ingest_with(cli, text, how):
    if how == "alone":
        cli("ingest hub")
        outcome = cli("ingest --truth", write("peaks.csv", text))
    elif how == "option":
        outcome = cli("ingest hub --truth", write("peaks.csv", text))
    else:
        write(f"hub/target-data/{how}", text)
        outcome = cli("ingest hub")
    assert outcome.code == 0, outcome.err
    return outcome.findings


WAYS = pytest.mark.parametrize("how", ["alone", "option", "oracle-output.csv", "peaks.csv"])


@WAYS
def test_truth_by_season_scores_each_season(cli, how):
    submit(week(-2, SECOND), SECOND)
    ingest_with(cli, BY_SEASON, how)
    assert sizes_by_round() == {week(0): 31, week(3): 31, week(-2, SECOND): 47}
    weeks = observed(WEEK, ("location", "forecast_date"))
    assert (weeks["01", str(FIRST)], weeks["01", str(week(-2, SECOND))]) == ("2022-12-31", None)


@WAYS
def test_undated_truth_scores_the_only_season(cli, how):
    assert ingest_with(cli, UNDATED_SIZE, how).one("undated_truth_placed")["seasons"] == ["2022/23"]
    assert sizes_by_round() == {week(0): 31, week(3): 31}


@WAYS
def test_undated_truth_scores_neither_of_two_seasons(cli, how):
    submit(SECOND, SECOND)
    assert "undated_truth_of_unknown_season" in ingest_with(cli, UNDATED_SIZE, how)
    assert set(sizes_by_round().values()) == {None}


@WAYS
def test_the_week_of_an_undated_peak_shows_its_season(cli, how):
    submit(SECOND, SECOND)
    ingest_with(cli, f"{UNDATED_SIZE}{WEEK},01,2024-01-06\n", how)
    assert sizes_by_round() == {week(0): None, week(3): None, SECOND: 31}


def test_last_seasons_peak_does_not_score_this_seasons_forecasts(cli):
    said = ingest_with(cli, f"{UNDATED_SIZE}{WEEK},01,2022-01-08\n", "alone")
    assert said.one("undated_truth_of_other_season")["targets"] == [SIZE, WEEK]
    assert set(sizes_by_round().values()) == {None}


def test_the_peak_weeks_of_two_seasons_are_no_tie(cli):
    submit(SECOND, SECOND)
    rows = "".join(f"{WEEK},01,pmf,{day},1\n" for day in ("2022-12-31", "2023-01-07", "2024-01-06"))
    ingest_with(cli, f"target,location,output_type,output_type_id,oracle_value\n{rows}", "oracle-output.csv")
    weeks = observed(WEEK, ("location", "forecast_date"))
    assert (weeks["01", str(FIRST)], weeks["01", str(SECOND)]) == ("2022-12-31 | 2023-01-07", "2024-01-06")


def test_a_season_that_is_given_wins_and_the_other_is_derived(cli):
    declare(FIRST, SECOND)
    submit(SECOND, SECOND)
    ingest_with(cli, f"target,location,season,value\n{SIZE},01,23/24,47\n", "alone")
    assert sizes_by_round() == {week(0): 21, week(3): 21, SECOND: 47}


@pytest.mark.parametrize(
    ("season", "code"), [("2023", "season_is_one_of_two_years"), ("last", "season_not_understood")]
)
def test_a_season_that_could_be_either_winter_is_not_used(cli, season, code):
    text = f"target,location,season,value\n{SIZE},01,{season},31\n{SIZE},01,2019/20,47\n"
    assert code in ingest_with(cli, text, "alone")
    assert set(sizes_by_round().values()) == {None}


@pytest.mark.parametrize("text", ["31/12/2022", "44926", "2023-01-01"])
def test_a_peak_week_that_is_none_of_the_categories_is_named(cli, text):
    said = ingest_with(cli, f"target,location,season,value\n{WEEK},01,2022/23,{text}\n", "alone")
    assert said.one("peak_week_is_no_category")["weeks"] == [text]


@WAYS
def test_a_dated_peak_scores_its_own_season_beside_weekly_targets(cli, how):
    submit(SECOND, SECOND)
    ingest_with(cli, f"target,location,target_end_date,value\n{SIZE},01,2024-01-06,47\n", how)
    assert sizes_by_round() == {week(0): None, week(3): None, SECOND: 47}


@pytest.mark.parametrize(("column", "keys"), [("season", ("2022/23", "2023/24")), ("date", (week(2), week(2, SECOND)))])
def test_windows_replace_the_cut_in_august(cli, column, keys):
    may = week(19)
    write(
        "hub/hubeval-layout.yaml",
        f"peaks:\n- of: weekly flu\n  size: {SIZE}\n  windows: [[{week(-33)}, {week(18)}], [{may}, {week(70)}]]\n",
    )
    for number in range(7, 56, 4):
        submit(week(number), chances=())
    text = f"target,location,{column},value\n{SIZE},01,{keys[0]},31\n{SIZE},01,{keys[1]},47\n"
    assert "seasons_cut_in_august" not in ingest_with(cli, text, "alone")
    assert {(day >= may, size) for day, size in sizes_by_round().items()} == {(False, 31), (True, 47)}


def test_a_southern_season_is_named_by_its_year(cli):
    rows = [
        {"model": "m", "target": "peak", "forecast_date": day, "predicted": 5}
        for day in ("2023-06-03", "2023-08-12", "2024-06-01")
    ]
    write_rows("forecasts.csv", rows)
    write("truth.csv", "season,value\n2023,7\n2024,11\n")
    assert cli("ingest forecasts.csv --truth truth.csv").code == 0
    assert hubeval.export("forecasts").sort("forecast_date")["observed"].to_list() == [7, 7, 11]


def test_an_option_can_name_the_target_of_undated_truth(cli):
    write("mine.csv", "location,value\n01,31\n")
    assert cli("ingest hub --truth mine.csv --truth-target", SIZE).code == 0
    assert observed(SIZE) == {"01": 31, "02": None}


def test_weekly_truth_still_needs_its_dates(cli):
    write("mine.csv", f"target,location,when,value\n{SIZE},01,,31\nweekly flu,01,2022-12-31,8\n")
    cli("ingest hub")
    outcome = cli("ingest --truth mine.csv")
    assert outcome.code == 1
    assert "no column target_end_date, which weekly flu needs" in outcome.err


def test_a_season_beside_a_date_only_describes(cli):
    observe(weekly([3, 8], season="2022/23"))
    cli("ingest hub")
    assert "season" not in hubeval.export("observations").columns


def test_one_outcome_may_be_forecast_for_years_with_a_warning(cli):
    days = ("2023-04-01", "2023-04-08", "2023-11-04")
    write_rows(
        "forecasts.csv", [{"model": "m", "target": "toll", "forecast_date": day, "predicted": 5} for day in days]
    )
    write("truth.csv", "target,value\ntoll,7\n")
    assert "one_observation_for_all_rounds" in cli("ingest forecasts.csv --truth truth.csv").findings
    assert hubeval.export("forecasts")["observed"].to_list() == [7, 7, 7]


@pytest.mark.parametrize(
    "text", ["2024/25", "2024-25", "2024/2025", "2024_2025", "24/25", "Season 2024\u201325", "2024 - 2025"]
)
def test_the_usual_spellings_of_a_winter(text):
    assert season_named(text).name == "2024/25"


@pytest.mark.parametrize("text", ["2024/26", "2024-11-23", "winter", "24", "2425"])
def test_other_text_names_no_season(text):
    assert season_named(text) is None


def test_rounds_that_go_on_all_year_change_season_in_august():
    windows = windows_of_rounds([week(number) for number in range(60)])
    assert sorted({window.first for window in windows.values()}) == [FIRST, date(2023, 8, 5)]
