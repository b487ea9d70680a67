"""`--baseline` where `--where` leaves the baseline out."""

import polars as pl
import pytest
from polars.testing import assert_frame_equal
from pytest import approx  # noqa: PT013

import hubeval
from tests.compare.hubs import column, ingest, noisy, weekly
from tests.reporting.page_data import data_of, frame

SKILL = "ae_point_scaled_relative_skill"
SCORES = {"Hub-baseline": [8, 8, 100], "t-a": [2, 4, None], "t-b": [1, 1, 1], "u-c": [5, 7, 3]}


@pytest.mark.parametrize("words", ["summarise", "pairwise", "pairwise --ranking", "leaderboard"])
@pytest.mark.parametrize("baseline", ["Hub-baseline", "auto"])
def test_one_model_gets_its_ratio_on_the_forecasts_that_both_made(cli, words, baseline):
    ingest(weekly(SCORES))
    result = cli(f"{words} --where model=t-a --baseline {baseline}")
    assert result.table.select("model", SKILL).rows() == [("t-a", approx(6 / 16))]
    assert result.findings.warnings == []


@pytest.mark.parametrize("where", ["model=t-a,t-b", "model!=Hub-baseline", "team=t"])
@pytest.mark.parametrize("step", [hubeval.pairwise, hubeval.leaderboard])
def test_it_moves_no_figure_of_the_chosen_models(step, where):
    ingest(weekly(SCORES))
    ours = step(where=where, baseline="Hub-baseline")
    without = step(where=where, baseline="none")
    figures = [name for name in without.columns if without[name].count()]
    assert_frame_equal(ours.select(figures), without.select(figures))
    assert not ours[SKILL].has_nulls()


def test_the_interval_is_that_of_the_two_models_alone():
    ingest(weekly(noisy({"Hub-baseline": 10, "t-a": 6, "t-b": 2})))
    ours = hubeval.leaderboard(where="model=t-a", baseline="Hub-baseline")
    theirs = hubeval.leaderboard(where="model=t-a,Hub-baseline").filter(model="t-a")
    columns = [SKILL, f"{SKILL}_lower", f"{SKILL}_upper", "verdict_baseline", "log_skill_upper", "rounds_won"]
    assert_frame_equal(ours.select(columns), theirs.select(columns))
    hubeval.report(where="model=t-a", baseline="Hub-baseline")
    assert data_of()["target_outputs"][0]["views"][0]["verdict"][0].startswith("The model t-a beat the baseline")


def test_it_can_be_compared_against():
    ingest(weekly(SCORES))
    table = hubeval.pairwise(where="model=t-a,t-b", baseline="auto", against="baseline")
    assert column(table, "mean_scores_ratio") == approx({"t-a": 6 / 16, "t-b": 3 / 116})


def test_it_brings_no_group_or_target_of_its_own(cli):
    ingest(weekly(SCORES) + weekly({"Hub-baseline": [3]}, location="FR") + weekly({"Hub-baseline": [3]}, target="ICU"))
    result = cli("pairwise --by target_type,location --where model=t-a --baseline auto")
    assert result.table.select("target_type", "location").rows() == [("Cases", "DE")]
    assert result.findings.warnings == []


def test_a_baseline_that_is_not_named_stays_out():
    ingest(weekly(SCORES))
    assert hubeval.leaderboard(where="model=t-a,t-b").select(pl.col(SKILL).count()).item() == 0


@pytest.mark.parametrize(
    "words", ["summarise", "pairwise", "leaderboard", "report", "stability", "plot heatmap --relative -o p.json"]
)
def test_it_is_no_match_for_a_filter_that_the_chosen_models_do_not_meet(cli, words):
    ingest(weekly(SCORES) + weekly({"Hub-baseline": [3, 4], "t-b": [1, 2]}, location="FR"))
    result = cli(f"{words} --where model=t-a --where location=FR --baseline auto")
    assert (result.code, "no forecast matches" in result.err) == (1, True)


def test_the_report_does_not_count_its_forecasts():
    ingest(weekly(SCORES))
    hubeval.report(where="model=t-a", baseline="auto", scale="natural")
    data = data_of()
    assert frame(data["target_outputs"][0]["views"][0]["leaderboard"])["n"].sum() == 2
    assert frame(data["account"]).select("not_chosen", "no_score", "scored").row(0) == (9, 0, 2)
