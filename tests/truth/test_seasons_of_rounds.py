"""A table's peak is scored against its own season's truth, and a season that is only inferred is said."""

from datetime import date, timedelta

import pytest

import hubeval
from tests.builders import write, write_rows

WINTER = ["2030-12-07", "2031-01-04"]
TWO_WINTERS = ["2030-12-07", "2031-03-01", "2031-12-06"]
# Every four weeks. A season runs from May to April.
ALL_YEAR = [date(2030, 5, 4) + timedelta(weeks=4 * number) for number in range(26)]
MAY_TO_APRIL = ["2030/2031"] * 13 + ["2031/2032"] * 13


@pytest.fixture
def ingest(cli):
    def run(rounds, column, truth, seasons=None):
        """Gives each round's observation, and the findings. `seasons` are the forecasts' own."""
        keys = {"model": "m", "target": "peak size", "location": "north", "predicted": 5}
        rows = [keys | {"forecast_date": day} for day in rounds]
        if seasons:
            rows = [row | {"season": season} for row, season in zip(rows, seasons, strict=True)]
        write_rows("f.csv", rows)
        lines = "".join(f"peak size,north,{key},{value}\n" for key, value in truth.items())
        write("t.csv", f"target,location,{column},value\n{lines}")
        outcome = cli("ingest f.csv --truth t.csv")
        assert outcome.code == 0, outcome.err
        forecasts = hubeval.export("forecasts").sort("forecast_date").to_dicts()
        return [row.get("observed") for row in forecasts], outcome.findings

    return run


def test_each_dated_peak_scores_its_season(ingest):
    observed, said = ingest(TWO_WINTERS, "date", {"2030-01-12": 3, "2031-01-11": 7, "2032-01-10": 11})
    assert observed == [7, 7, 11]
    assert len(said.of("dated_truth_placed")) == 2
    assert said.warnings == []


@pytest.mark.parametrize(
    ("day", "peak"), [("2031-12-06", "2031-01-11"), ("2031-10-04", "2031-05-10"), ("2031-05-03", "2031-10-04")]
)
def test_another_seasons_dated_peak_is_not_used(ingest, day, peak):
    observed, said = ingest([day], "date", {peak: 7})
    assert observed == [None]
    assert said.one("dated_truth_of_other_season")["days"] == [peak]


def test_a_dated_value_may_repeat_within_a_season_but_not_differ(ingest):
    observed, said = ingest(TWO_WINTERS, "date", {"2031-01-11": 7, "2031-01-18": 7, "2032-01-03": 9, "2032-01-10": 11})
    assert observed == [7, 7, None]
    assert said.one("several_dated_truths_in_season")["n_cases"] == 1


def test_truth_by_round_needs_no_season(ingest):
    observed, _ = ingest(WINTER, "forecast_date,date", {"2030-12-07,2031-01-11": 7, "2031-01-04,2031-01-11": 11})
    assert observed == [7, 11]


@pytest.mark.parametrize("rounds", [["2030-11-02"], ["2030-11-02", "2030-12-07"], ["2030-11-02", *WINTER]])
def test_years_name_no_winter_from_its_first_round_on(ingest, rounds):
    observed, said = ingest(rounds, "season", {"2030": 7, "2031": 11})
    assert set(observed) == {None}
    assert said.warnings == ["season_is_one_of_two_years"] * 2


@pytest.mark.parametrize("rounds", [WINTER[:1], WINTER, ["2031-01-04", "2031-02-01"]])
@pytest.mark.parametrize("season", ["2030", "2031", "2030/31", "last winter"])
def test_the_only_season_of_the_truth_is_that_of_the_forecasts(ingest, rounds, season):
    observed, said = ingest(rounds, "season", {season: 7})
    assert set(observed) == {7}
    assert "season_may_be_another" in said or "season_of_rounds_inferred" in said


@pytest.mark.parametrize("season", ["2029", "2032", "2029/30", "2031/32"])
def test_the_only_season_of_the_truth_is_not_used_if_it_is_another(ingest, season):
    observed, said = ingest(WINTER, "season", {season: 7})
    assert observed == [None, None]
    assert "peak_has_no_truth" in said


def test_the_forecasts_own_season_is_matched_as_written(ingest):
    observed, said = ingest(WINTER, "season", {"2030": 7, "2031": 11}, seasons=["2031", "2031"])
    assert observed == [11, 11]
    assert said.warnings == []


@pytest.mark.parametrize(
    "rounds_and_truth",
    [
        (["2031-01-04", "2031-02-01"], {"2030": 7, "2031": 11}),
        (["2031-05-03", "2031-06-07"], {"2030/31": 11, "2031/32": 7}),
        (["2031-07-05", "2031-09-06"], {"2030/31": 7, "2031/32": 11}),
    ],
)
def test_rounds_that_two_seasons_of_the_truth_could_name_get_a_warning(ingest, rounds_and_truth):
    rounds, truth = rounds_and_truth
    observed, said = ingest(rounds, "season", truth)
    assert observed == [11, 11]
    assert said.warnings == ["season_may_be_another"]


ALL_YEAR_TRUTH = pytest.mark.parametrize(
    ("column", "truth"), [("season", {"2030/31": 7, "2031/32": 11}), ("date", {"2031-02-01": 7, "2032-02-07": 11})]
)


@ALL_YEAR_TRUTH
def test_the_cut_in_august_is_a_warning_also_beside_the_scores(cli, ingest, column, truth):
    _, said = ingest(ALL_YEAR, column, truth)
    assert said.one("seasons_cut_in_august")["first_rounds"] == [date(2030, 8, 24), date(2031, 8, 23)]
    assert "seasons_cut_in_august" in cli("summarise").findings


@ALL_YEAR_TRUTH
def test_a_season_column_replaces_the_cut_in_august(ingest, column, truth):
    observed, said = ingest(ALL_YEAR, column, truth, seasons=MAY_TO_APRIL)
    assert observed == [7] * 13 + [11] * 13
    assert said.warnings == []


@pytest.mark.parametrize(
    ("column", "key", "code"),
    [("season", "2030/31", "season_may_be_another"), ("note", "final", "undated_truth_of_long_season")],
)
def test_one_value_scores_a_whole_year_of_rounds_with_a_warning(ingest, column, key, code):
    observed, said = ingest(ALL_YEAR[:13], column, {key: 7})
    assert observed == [7] * 13
    assert code in said
