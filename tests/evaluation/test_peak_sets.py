"""Forecasts of a peak are ranked, and split, by how long before it they were made."""

import pytest

import hubeval
from tests.builders import write
from tests.reporting.page_data import data_of, table_in
from tests.truth.peak_hubs import SIZE, WEEK, declare, make_hub, observe, submit, week, weekly

OF_SIZE = f"target_type={SIZE}"


@pytest.fixture(autouse=True)
def _hub(_own_folder):
    """01 peaks in week 2, and 02 in weeks 1 and 3. `early` is right before that, and `late` only afterwards."""
    make_hub()
    declare()
    observe(weekly([3, 8, 21, 13, 5]), weekly([4, 21, 7, 21, 2], location="02"))
    for number in range(-1, 5):
        submit(week(number), model="a-early", median=22 if number < 2 else 60)
        submit(week(number), model="b-late", median=30 if number < 2 else 21, chances=(0.5, 0.25, 0, 0.25, 0))
    hubeval.ingest("hub")


def test_weeks_count_to_the_first_week_of_the_locations_own_peak():
    table = hubeval.summarise(by=["location", "forecast_date", "weeks_before_peak"], where=[OF_SIZE])
    assert table["weeks_before_peak"].to_list() == [3, 2, 1, 0, -1, -2, 2, 1, 0, -1, -2, -3]


def test_grouping_by_it_leaves_out_other_targets_and_says_so(cli):
    outcome = cli("summarise --by weeks_before_peak")
    assert outcome.table["weeks_before_peak"].to_list() == [-3, -2, -1, 0, 1, 2, 3]
    assert outcome.findings.one("targets_without_peak_week")["targets"] == ["weekly flu"]
    assert "weeks_before_peak_in_hindsight" in outcome.findings


@pytest.mark.parametrize(("condition", "n"), [(">=2", 6), ("=0,-3", 6), ("<-2", 2), ("!=NA", 24), ("=NA", 20)])
def test_conditions_on_it(condition, n):
    assert hubeval.summarise(by=["model"], where=[f"weeks_before_peak{condition}"])["n"].sum() == n


def test_it_is_an_error_without_a_peak(cli):
    assert "season's peak" in cli("summarise --by weeks_before_peak --where", "target_type=weekly flu").err


def test_no_model_is_made_by_it(cli):
    assert "hindsight" in cli("ensemble --where weeks_before_peak>=1").err


def test_the_forecasts_before_the_peak_are_ranked_by_default_after_the_weekly_target(cli):
    outcome = cli("leaderboard")
    leaders = outcome.table.filter(rank=1).select("target_type", "eval_set", "model", "n").rows()
    assert leaders[0][0] == "weekly flu"
    assert leaders[1:] == [(SIZE, "before the peak", "a-early", 5), (WEEK, "before the peak", "a-early", 5)]
    assert "ranked_before_peak" in outcome.findings


def test_the_later_forecasts_are_a_set_of_their_own():
    table = hubeval.leaderboard(where=[OF_SIZE], eval_set=["from the peak on"])
    assert table.filter(rank=1).select("model", "n").row(0) == ("b-late", 7)


def test_a_condition_of_ones_own_replaces_those_sets():
    table = hubeval.leaderboard(where=[OF_SIZE, "weeks_before_peak>=0"])
    assert table.select("eval_set", "n").unique().rows() == [("all rounds", 7)]


def test_a_model_that_ruled_out_the_peak_week_is_still_ranked():
    table = hubeval.leaderboard(where=[f"target_type={WEEK}"])
    assert table.select("model", "rank").rows() == [("a-early", 1), ("b-late", 2)]
    assert table["rps"].is_finite().all()
    assert hubeval.summarise(by=["model"], where=[f"target_type={WEEK}"])["log_score"].is_finite().to_list() == [
        True,
        False,
    ]


def test_plot_horizon_draws_a_peak_by_the_weeks_before_it():
    table = hubeval.plot("horizon", relative=True, eval_set="main", output="plot.svg")
    assert table["target_type"][0] == "weekly flu"
    assert table.filter(target_type=SIZE, model="a-early")["weeks_before_peak"].to_list() == [1, 2, 3]


def test_the_report_has_the_scores_by_weeks_before_the_peak():
    hubeval.report(output="report.html")
    outputs = data_of()["target_outputs"]
    assert [output["target"] for output in outputs] == ["weekly flu", SIZE, WEEK]
    view = outputs[1]["views"][0]
    assert view["eval_set"] == "before the peak"
    by = ["model", "weeks_before_peak"]
    expected = hubeval.summarise(by=by, where=[OF_SIZE, "weeks_before_peak>=1"])
    drawn = table_in(view["pieces"], "peak_weeks").sort(by)
    assert drawn.select(*by, "n").rows() == expected.select(*by, "n").rows()
    assert drawn["wis"].to_list() == pytest.approx(expected["wis"].to_list(), rel=1e-2)
    assert table_in(outputs[0]["views"][0]["pieces"], "peak_weeks") is None


@pytest.mark.parametrize(("target", "eval_set"), [("weekly flu", "weeks"), (SIZE, "ahead")])
def test_a_set_of_ones_own_may_choose_by_it_whatever_is_selected(cli, target, eval_set):
    write("sets.yaml", 'eval-sets:\n  ahead: ["weeks_before_peak>=2"]\n  weeks: ["horizon=1"]\n')
    table = cli("leaderboard --eval-config sets.yaml --where", f"target_type={target}").table
    assert table["eval_set"].unique().to_list() == [eval_set]
