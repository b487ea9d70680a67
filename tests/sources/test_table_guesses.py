"""Columns of a table that could be read in two ways: the right one is taken, or the reading stops."""

import math
from datetime import date

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

import hubeval
from hubeval.sources.tables.headings import read_headings
from tests.builders import write

WEEKS = "year,isoweek,observed\n2030,51,3\n2030,52,5\n2031,1,9\n2031,2,20\n"
DAYS = "date,observed\n2030-12-29,5\n2031-01-05,9\n2031-01-12,20\n"


def scores(forecasts, truth=None, **options):
    hubeval.ingest(write("f.csv", forecasts), truth=[write("t.csv", truth)] if truth else [], **options)
    return hubeval.export("scores")


def levels(*names):
    return [heading.level for heading in read_headings(names, side_by_side=False).values()]


@settings(derandomize=True)
@given(st.sets(st.sampled_from([0.01, 0.025, 0.05, 0.075, 0.1, 0.125, 0.25, 0.29, 0.43]), min_size=1))
def test_central_intervals_survive_the_cut_to_whole_per_cents(lower):
    meant = sorted([*lower, 0.5, *(round(1 - level, 3) for level in lower)])
    assert levels(*(f"q-{int(100 * level)}" for level in meant)) == approx(meant)


@pytest.mark.parametrize(
    ("names", "meant"),
    [
        (("p2", "p50", "p97"), [0.025, 0.5, 0.975]),
        (("q3", "q50", "q98"), [0.025, 0.5, 0.975]),
        (("lower_2", "upper_97"), [0.025, 0.975]),
        (("q-2", "q-98"), [0.02, 0.98]),
        (("q-2.0", "q-97.0"), [0.02, 0.97]),
        (("q-10", "q-25"), [0.1, 0.25]),
        (("lower_2", "upper_2", "lower_97", "upper_97"), [0.49, 0.51, 0.015, 0.985]),
    ],
)
def test_levels_in_whole_per_cents(names, meant):
    assert levels(*names) == approx(meant)


def test_the_restored_levels_are_said_and_can_be_overridden(findings):
    table = "unique_id,ds,y,Net-q-2,Net-q-97\na,2031-01-11,10,1,3\n"
    scores(table)
    assert findings.one("cut_levels_restored")["levels"] == [0.025, 0.975]
    scores(table, column={"net-q-2.0": "net-q-2", "net-q-97.0": "net-q-97"})
    assert hubeval.export("forecasts").select("model", pl.col("output_type_id").cast(float)).rows() == [
        ("Net", 0.02),
        ("Net", 0.97),
    ]


@pytest.mark.parametrize("names", ["Net-q-0,Net-q-99", "Net-q-2,Net-q-50", "Net-q-50,Net-q-97"])
def test_a_cut_level_that_no_partner_explains_is_refused(names):
    with pytest.raises(hubeval.DataError, match="cut to a whole per cent"):
        scores(f"unique_id,ds,y,{names}\na,2031-01-11,10,1,3\n")


@pytest.mark.parametrize(
    ("forecasts", "truth"),
    [
        ("year,isoweek,horizon,value\n2030,52,1,2\n2030,52,2,2\n", WEEKS),
        ("year,isoweek,horizon,value,observed\n2030,52,2,2,20\n", WEEKS),
        ("year,isoweek,ahead,value\n2030,52,2,2\n", WEEKS),
        ("year,week,horizon,value\n2030,52,2,2\n", WEEKS.replace("isoweek", "week")),
        ("forecast_date,year,isoweek,horizon,value\n2030-12-29,2030,52,2,2\n", WEEKS),
        ("month,horizon,value\n2030-12,1,2\n", "month,observed\n2030-12,5\n2031-01,9\n"),
        ("forecast_date,horizon,value\n2030-12-29,2,2\n", "forecast_date,observed\n2030-12-29,5\n"),
        ("forecast_date,year,isoweek,horizon,value\n2030-12-23,2030,52,1,2\n", WEEKS),
        ("forecast_date,year,week,horizon,value\n2030-12-25,2030,52,2,2\n", WEEKS.replace("isoweek", "week")),
        ("date,horizon,value\n2030-12-29,1,2\n2030-12-29,2,2\n", DAYS),
        ("date,step,value\n2030-12-29,1,2\n2030-12-29,2,2\n2031-01-05,1,2\n2031-01-05,2,2\n", DAYS),
        ("forecast_date,date,horizon,value\n2030-12-29,2030-12-29,1,2\n2030-12-29,2030-12-29,2,2\n", DAYS),
        ("woche,horizon,value\n7,1,2\n7,2,2\n", "woche,observed\n7,5\n8,9\n9,20\n"),
    ],
)
def test_a_forecast_is_never_scored_against_its_rounds_own_observation(forecasts, truth):
    with pytest.raises(hubeval.DataError, match="against its round's own observation"):
        scores(forecasts, truth)


@pytest.mark.parametrize(
    ("forecasts", "truth", "observed"),
    [
        ("forecast_date,year,isoweek,horizon,value\n2030-12-29,2031,2,2,2\n", WEEKS, [20]),
        ("forecast_date,year,isoweek,horizon,value\n2030-12-30,2031,2,2,2\n", DAYS, [20]),
        ("forecast_date,year,isoweek,horizon,value\n2030-12-29,2030,51,-1,2\n", WEEKS, [3]),
        ("forecast_date,year,week,horizon,value\n2030-12-25,2031,2,2,2\n", WEEKS.replace("isoweek", "week"), [20]),
        ("forecast_date,month,horizon,value\n2030-12-15,2031-01,1,2\n", "month,observed\n2030-12,5\n2031-01,9\n", [9]),
        ("date,horizon,value\n2031-01-05,1,2\n2031-01-12,2,2\n", DAYS, [9, 20]),
        ("date,horizon,value\n2031-01-05,1,2\n2031-01-12,1,2\n2031-01-12,2,2\n2031-01-19,2,2\n", DAYS, [9, 20, 20]),
        ("forecast_date,date,horizon,value\n2031-01-05,2031-01-12,1,2\n2030-12-29,2031-01-12,2,2\n", DAYS, [20, 20]),
        ("target_date,horizon,value\n2031-01-12,1,2\n2031-01-12,2,2\n", DAYS, [20, 20]),
    ],
)
def test_times_that_cannot_be_the_round_are_what_is_forecast(forecasts, truth, observed, findings):
    assert sorted(scores(forecasts, truth)["observed"].drop_nulls()) == observed
    assert "truth_may_be_matched_by_round" not in findings


def test_a_date_that_is_the_same_for_all_horizons_may_be_declared_the_end():
    forecasts = "date,horizon,value\n2031-01-12,1,2\n2031-01-12,2,2\n"
    with pytest.raises(hubeval.DataError, match="--column target_end_date=date"):
        scores(forecasts, DAYS)
    assert scores(forecasts, DAYS, column={"target_end_date": "date"})["observed"].to_list() == [20, 20]


@pytest.mark.parametrize(
    ("forecasts", "truth", "columns"),
    [
        ("anno,sett,horizon,value\n2030,52,2,2\n", WEEKS.replace("year,isoweek", "anno,sett"), ["anno", "sett"]),
        ("date,horizon,value\n2030-12-29,2,2\n", DAYS, ["date"]),
        ("date,horizon,value\n2030-12-29,1,2\n2031-01-05,1,2\n2031-01-05,2,2\n", DAYS, ["date"]),
    ],
)
def test_truth_that_may_be_matched_by_the_round_is_warned_of(forecasts, truth, columns, findings):
    assert scores(forecasts, truth)["observed"].min() == 5
    assert findings.one("truth_may_be_matched_by_round")["columns"] == columns


def test_truth_that_comes_later_is_checked_too():
    hubeval.ingest(write("f.csv", "year,isoweek,horizon,value\n2030,52,2,2\n"))
    with pytest.raises(hubeval.DataError, match="--column forecast_date=isoweek"):
        hubeval.ingest(truth=write("t.csv", WEEKS))


@pytest.mark.parametrize(
    ("forecasts", "truth", "options", "observed"),
    [
        ("2030,52,1,2\n2031,1,2,2\n", WEEKS, {}, [5, 9]),
        ("2030,52,0,2\n", WEEKS, {}, [5]),
        ("2030,52,2,2\n", "year,isoweek,horizon,observed\n2030,52,1,9\n2030,52,2,20\n", {}, [20]),
        ("2030,52,2,2\n", WEEKS, {"column": {"target_end_date": "isoweek"}}, [5]),
        ("2030,52,-1,2\n2030,52,2,2\n", WEEKS, {"column": {"forecast_date": "isoweek"}}, [3, 20]),
        (
            "2030,52,2,2\n",
            "year,isoweek,date,value\n2030,52,2030-12-29,5\n2031,2,2031-01-12,20\n",
            {"column": {"forecast_date": "isoweek"}},
            [20],
        ),
    ],
)
def test_weeks_beside_a_horizon_are_scored_where_their_meaning_is_known(forecasts, truth, options, observed):
    table = scores(f"year,isoweek,horizon,value\n{forecasts}", truth, **options)
    assert table.sort("horizon")["observed"].to_list() == observed


@pytest.mark.parametrize(
    ("keys", "options", "end"),
    [
        ({"forecast_date": "2026-W52"}, {}, date(2027, 1, 10)),
        ({"forecast_date": "2026-W52"}, {"end_offset": -7}, date(2027, 1, 3)),
        ({"epiweek": 202052}, {"column": {"forecast_date": "epiweek"}}, date(2021, 1, 9)),
        ({"forecast_date": "2023-12"}, {}, date(2024, 2, 29)),
        ({"forecast_date": "2023-02"}, {}, date(2023, 4, 30)),
    ],
)
def test_a_horizon_counts_the_periods_in_which_its_round_is_written(keys, options, end):
    forecast = pl.DataFrame({**keys, "horizon": 2, "value": 2, "observed": 10})
    assert hubeval.score(forecast, **options)["target_end_date"].to_list() == [end]


def test_a_week_takes_the_year_of_its_own_calendar():
    table = scores("epiyear,isoyear,isoweek,value,observed\n2021,2020,53,2,10\n")
    assert table["target_end_date"].to_list() == [date(2021, 1, 3)]


def pmf(labels, observed, apart):
    """Probabilities of 0.5, 0.3 and 0.2, with the observation in the table or `apart`."""
    rows = [f"2030-01-12,{label},{value}" for label, value in zip(labels.split(), (0.5, 0.3, 0.2), strict=True)]
    if apart:
        return scores("\n".join(["date,predicted_label,predicted", *rows]), f"date,value\n2030-01-12,{observed}\n")
    return scores("\n".join(["date,predicted_label,predicted,observed", *(f"{row},{observed}" for row in rows)]))


@pytest.mark.parametrize("apart", [False, True])
class TestObservedCategory:
    @pytest.mark.parametrize(("labels", "observed"), [("1 1.1 1.2", 1.14), ("0 10 20", 25), ("0 1 2+", 5)])
    def test_a_number_that_may_belong_in_a_category_is_refused(self, labels, observed, apart):
        with pytest.raises(hubeval.DataError, match=f"the observation {observed} of target is none of its categories"):
            pmf(labels, observed, apart)

    @pytest.mark.parametrize(("labels", "observed"), [("0.25 0.50 0.75", 0.5), ("0.2 0.30000000000000004 0.4", 0.3)])
    def test_a_number_is_its_category_in_any_spelling(self, labels, observed, apart):
        assert pmf(labels, observed, apart)["log_score"].to_list() == approx([-math.log(0.3)])

    @pytest.mark.parametrize(("labels", "observed"), [("0 1 2", "5"), ("low mid high", "Mid")])
    def test_one_that_was_left_out_has_no_probability_and_is_named(self, labels, observed, apart, findings):
        assert pmf(labels, observed, apart)["log_score"].to_list() == [math.inf]
        assert {finding["example"] for finding in findings.of("observations_in_no_category")} == {observed}


def test_a_level_that_is_given_twice_is_read_once():
    table = scores("quantile,quantile_level,value,observed\n.25,0.25,1,10\n.5,0.50,2,10\n.75,0.75,3,10\n")
    assert table["wis"].to_list() == approx([23 / 3])


@pytest.mark.parametrize("names", ["quantile_level,quantile", "output_type_id,quantile", "quantile,sample"])
def test_two_columns_that_disagree_on_what_a_row_holds_are_refused(names):
    first, second = names.split(",")
    table = f"{names},output_type,value,observed\n0.25,1,quantile,1,10\n0.5,2,quantile,2,10\n0.75,3,quantile,3,10\n"
    with pytest.raises(hubeval.DataError, match=f"line 2: {first} is 0.25 and {second} is 1"):
        scores(table)
    assert scores(table, column={"note": second})["wis"].to_list() == approx([23 / 3])


def test_a_model_with_several_ids_is_a_warning(findings):
    table = "model,model_id,value,observed\narima,ash-arima,2,10\narima,elm-arima,3,10\n"
    scores(table)
    assert findings.one("model_has_several_ids")["ids"] == ["ash-arima", "elm-arima"]
    named = scores(table, column={"model": "model_id"})
    assert named.select("model", "ae_point").rows() == [("ash-arima", 8), ("elm-arima", 7)]


def test_y_beside_another_observation_is_no_model():
    assert scores("unique_id,ds,y,observed,Net\na,2031-01-11,9,10,2\n")["model"].to_list() == ["Net"]
