"""Who is ranked, with which figures, and what is said of them."""

from datetime import date

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from polars.testing import assert_frame_equal
from pytest import approx  # noqa: PT013

import hubeval
from hubeval.compare.standardised_rank import mean_standardised_rank, standardised_ranks
from hubeval.options.ranking import LeaderboardOptions
from hubeval.steps.leaderboard import leaderboard
from tests.builders import LEVELS, around, described, hubverse_config, hubverse_task, submit_rows, time_series
from tests.compare.hubs import column, forecast, ingest, noisy, tournament, weekly
from tests.findings import Findings

SKILL = "ae_point_scaled_relative_skill"
MODELS = {"Hub-baseline": 10, "Hub-ensemble": 6, "t-good": 3, "t-same": 10, "t-bad": 30}


def verdict(**options):
    """What stands under the first leaderboard."""
    first = leaderboard(LeaderboardOptions(**options)).verdicts[0]
    return Findings([*first.sentences, *first.further])


def test_a_lucky_model_with_few_forecasts_is_provisional_and_measured_against_the_regulars(cli):
    ingest(weekly({"Hub-baseline": [8, 8, 8, 8], "t-good": [2, 2, 6, 6], "t-lucky": [1, None, None, None]}))
    result = cli("leaderboard")
    assert result.table.columns[:7] == ["eval_set", "target_type", "model", "rank", "share", "n", "ae_point"]
    assert result.table.select("model", "rank", "status", "would_rank", "share").rows() == [
        ("t-good", 1, "regular", None, 1),
        ("Hub-baseline", 2, "regular", None, 1),
        ("t-lucky", None, "provisional", 1, 0.25),
    ]
    # Its ratios are 1/8 and 1/2, and the baseline's skill is the square root of 2.
    assert result.table[SKILL].to_list() == approx([0.5, 1, 0.25 / 2**0.5])
    leader = verdict().one("leader")
    assert (leader["models"], leader["skill"], leader["scaled"]) == (["t-good"], approx(0.5), True)
    assert verdict().one("order_may_be_chance")["n_rounds"] == 4
    assert all(str(finding) in result.err for finding in verdict())


def test_the_regulars_have_the_figures_of_pairwise_on_them_alone():
    ingest(weekly(noisy(MODELS)) + weekly(noisy({"t-lucky": 0.1}, weeks=12)))
    theirs = hubeval.pairwise(ranking=True, ci=0.9, where="model!=t-lucky").sort("rank")
    assert_frame_equal(hubeval.leaderboard().filter(status="regular").select(theirs.columns), theirs)


def test_models_that_could_not_be_judged_are_counted_as_such():
    scores = noisy({"Hub-baseline": 10, "t-a": 2}, weeks=14) | {"t-short": [6] * 7}
    ingest([*weekly(scores), forecast("t-new", 1)])
    (beaten,) = verdict().one("models_that_beat")["beaten"]
    assert (beaten.better, beaten.n_judged, beaten.n_unjudged) == (["t-a"], 1, 1)


def test_a_lower_share_is_said_and_can_be_chosen(cli):
    ingest(weekly({"Hub-baseline": [8] * 10, "t-a": [4] * 4, "t-b": [2]}))
    assert cli("leaderboard").findings.one("regular_share_lowered") == {"target": "Cases", "share": 0.4}
    assert column(hubeval.leaderboard(min_coverage=0.1), "rank") == {"t-b": 1, "t-a": 2, "Hub-baseline": 3}


def test_models_are_compared_with_the_baseline_the_hubs_ensemble_and_any_other(cli):
    ingest(weekly(noisy(MODELS | {"t-ensemble": 6})))
    result = cli("leaderboard --against t-bad")
    models = ["t-good", "t-same", "t-bad", "Hub-ensemble"]
    verdicts = {row[0]: row[1:] for row in result.table.select("model", "^verdict_.*$").rows()}
    assert [verdicts[model] for model in models] == [
        ("better", "better", "better"),
        ("unclear", "worse", "better"),
        ("worse", "worse", None),
        ("better", None, "better"),
    ]
    findings = verdict(against="t-bad")
    beaten = findings.one("models_that_beat")["beaten"]
    assert [(counts.reference, len(counts.better)) for counts in beaten] == [
        ("Hub-baseline", 3),
        ("Hub-ensemble", 1),
        ("t-bad", 5),
    ]
    assert findings.one("leader")["is_clear"]
    theirs = hubeval.pairwise(against="Hub-baseline", test="scaled-block").filter(model="t-good")
    assert result.table["adj_pval_baseline"][0] == approx(theirs["adj_pval"][0])


def test_the_standardised_rank_is_the_share_of_the_other_regulars_that_a_model_beats():
    scores = {"a": [1, 5], "b": [2, 5], "c": [900, None], "new": [1.5, 1]}
    assert mean_standardised_rank(tournament(scores, derived=["new"])) == approx([0.75, 0.5, 0, (2 / 3 + 1) / 2])


@given(st.lists(st.lists(st.integers(0, 5), min_size=4, max_size=4), min_size=2, max_size=6))
def test_standardised_ranks_average_a_half_and_ignore_the_size_of_a_miss(scores):
    plain, stretched = (
        tournament({f"m{i}": [f(x) for x in own] for i, own in enumerate(scores)}) for f in (abs, np.exp)
    )
    assert standardised_ranks(plain).mean(axis=0) == approx(0.5)
    assert standardised_ranks(stretched) == approx(standardised_ranks(plain))


def test_it_says_when_one_location_decides_and_the_log_scale_disagrees():
    small = [row for at in ("AT", "BE") for row in weekly({"a": [4] * 3, "b": [1] * 3}, location=at)]
    ingest(small + weekly({"a": [100] * 3, "b": [140] * 3}))
    findings = verdict()
    decides = findings.one("location_decides")
    assert (decides["location"], decides["weight"], decides["model"]) == ("DE", approx(240 / 250), "b")
    other = findings.one("scales_disagree_on_leader")
    assert (other["scale"], other["other_leader"], other["model"], other["rank"]) == ("log", "b", "a", 2)
    assert verdict(scale=("log",)).one("scales_disagree_on_leader")["scale"] == "natural"


def test_it_says_when_a_few_rounds_decide():
    ingest(weekly({"a": [3, 5, 3, 3], "b": [2, 50, 2, 2]}))
    findings = verdict()
    assert findings.one("rounds_decide")["rounds"] == [date(2021, 5, 10)]


def test_a_lead_that_holds_has_no_caveat():
    ingest(weekly({"a": [1, 1, 1, 1], "b": [2, 2, 2, 2]}))
    assert [finding.code for finding in verdict()] == ["no_baseline_or_ensemble", "leader", "order_may_be_chance"]


def test_a_lead_that_is_not_clear_needs_no_caveat_that_a_light_location_decides_it():
    scores = noisy({"a": 1, "b": 1}, weeks=20, seed=3)
    mirrored = {"a": scores["b"], "b": [1.001 * score for score in scores["a"]]}
    ties = [row for place in ("AT", "BE") for row in weekly({"a": [1] * 20, "b": [1] * 20}, location=place)]
    ingest(weekly(scores) + weekly(mirrored, location="FR") + ties + weekly(noisy({"a": 1, "b": 1}, 20), location="IT"))
    findings = verdict()
    assert findings.one("leader")["is_clear"] is False
    assert "location_decides" not in findings


def test_a_model_whose_few_wild_forecasts_shift_the_others_is_named():
    ingest(weekly({"a": [1] * 9, "b": [2] * 9, "wild": [1] * 8 + [1e6]}))
    assert verdict().one("huge_scores_decide")["models"] == ["wild"]


def test_an_infinite_score_does_not_tie_all_the_others(cli):
    chances = {"sure": 0, "good": 0.8, "fair": 0.5}
    rows = [(m, "rain", label, q) for m, p in chances.items() for label, q in (("rain", p), ("sun", 1 - p))]
    frame = pl.DataFrame(rows, schema=["model", "observed", "predicted_label", "predicted"], orient="row")
    frame.write_csv("f.csv")
    hubeval.ingest("f.csv")
    result = cli("leaderboard")
    assert column(result.table, "rank") == {"good": 1, "fair": 2, "sure": None}
    assert verdict().one("provisional_for_infinite_score")["models"] == ["sure"]


def test_a_proportion_has_its_own_log_offset_beside_a_count(cli):
    tasks = [hubverse_task({"quantile": LEVELS}, name) for name in ("cases", "visits")]
    hubverse_config("hub", [tasks[0], described(tasks[1], target_units="proportion")])
    visits = [row | {"value": 0.03} for row in around(0, target="visits")]
    submit_rows("t-a", [*(row | {"value": 30} for row in around(0, target="cases")), *visits])
    time_series({"2023-01-14": 10}, "hub/target-data/time-series/a.csv", target="cases")
    time_series({"2023-01-14": 0.01}, "hub/target-data/time-series/b.csv", target="visits")
    hubeval.ingest("hub")
    result = cli("leaderboard --scale log")
    assert result.table["wis"].to_list() == approx([np.log(31 / 11), np.log(0.0301 / 0.0101)])
    assert result.findings.one("offset_of_share") == {"target": "visits", "offset": approx(0.0001)}
    assert hubeval.leaderboard(scale="log", offset=0)["wis"].to_list() == approx([np.log(3)] * 2)
    assert hubeval.report(scale="log")["wis"].to_list() == approx(result.table["wis"].to_list())


def test_a_target_that_the_baseline_lacks_takes_the_hubs_other_baseline():
    cases = weekly({"Hub-baseline": [4], "t-a": [2]})
    ingest(cases + weekly({"Hub-baseline_cat": [8], "t-a": [2], "t-baseline2": [16]}, target="Deaths"))
    assert column(hubeval.leaderboard().filter(model="t-a"), SKILL, "target_type") == approx(
        {"Cases": 0.5, "Deaths": 0.25}
    )


def test_at_80_columns_the_main_figures_fit_beside_long_names(cli, monkeypatch):
    long = "a_university_with_a_long_name-and_its_model_" + "x" * 30
    ingest(weekly(noisy(MODELS | {f"{long}1": 1, f"{long}2": 900})) + weekly({"t-new": [1]}))
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("NO_COLOR", "1")
    monkeypatch.setattr("hubeval.cli.terminal.sys.stdout.isatty", lambda: True, raising=False)
    monkeypatch.setenv("TTY_COMPATIBLE", "0")
    result = cli("leaderboard")
    lines, best = result.out.splitlines(), hubeval.leaderboard().row(0, named=True)
    assert max(map(len, lines)) <= 80
    rank, name, *figures = next(line for line in lines if line.startswith("   1")).split()
    assert (rank, name[-2:]) == ("1", "x1")
    expected = []
    for skill in (SKILL, "log_skill"):
        interval = f"{best[skill + '_lower']:.2f}\N{EN DASH}{best[skill + '_upper']:.2f}"
        expected += [f"{best[skill]:.2f}", interval, "+"]
    assert figures == [*expected, "100%"]
    assert "Provisional, with less than 50% of the forecasts:" in lines
    lead = " ".join(str(verdict()[0]).split()[1:6])
    assert lead in " ".join(result.out.split())
    assert lead not in result.err


@pytest.mark.parametrize(("width", "has_mean"), [(80, False), (81, True)])
def test_the_mean_score_is_drawn_only_beyond_80_columns(cli, monkeypatch, width, has_mean):
    ingest(weekly({"a": [123, 123], "b": [246, 246]}))
    monkeypatch.setenv("COLUMNS", str(width))
    monkeypatch.setattr("hubeval.cli.terminal.sys.stdout.isatty", lambda: True, raising=False)
    monkeypatch.setenv("TTY_COMPATIBLE", "0")
    assert ("123" in cli("leaderboard").out) == has_mean


def test_the_report_has_the_same_figures():
    ingest(weekly(noisy(MODELS)) + weekly(noisy({"t-lucky": 0.1}, weeks=12)))
    ours = (
        hubeval.leaderboard(eval_set="all", scale=["natural", "log"])
        .sort("eval_set", "scale", "model")
        .drop("log_offset")
    )
    assert_frame_equal(hubeval.report().sort("eval_set", "scale", "model").select(ours.columns), ours)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--eval-set recnt", "Did you mean 'recent'"),
        ("--against t-god", "Did you mean 't-good'"),
        ("--ensemble nobody", "no such model"),
        ("--metric wis", "not a score for point"),
        ("--where ae_point<5", "by their scores"),
    ],
)
def test_a_wrong_call_is_refused(cli, words, cause):
    ingest(weekly(noisy(MODELS)))
    result = cli(f"leaderboard {words}")
    assert (result.code, cause in result.err) == (2, True)


def test_summarize_is_summarise(cli):
    ingest(weekly({"a": [1, 2]}))
    assert cli("summarize").table["ae_point"].to_list() == hubeval.summarize()["ae_point"].to_list() == [1.5]
