"""Who is ranked, with which figures, and what is said of them."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from polars.testing import assert_frame_equal
from pytest import approx  # noqa: PT013

import hubeval
from hubeval.compare.regulars import find_regulars
from hubeval.compare.standardised_rank import mean_standardised_rank, standardised_ranks
from tests.builders import LEVELS, around, described, hubverse_config, hubverse_task, submit_rows, time_series
from tests.compare.hubs import column, forecast, ingest, noisy, tournament, weekly

SKILL = "ae_point_scaled_relative_skill"
FIELD = {"Hub-baseline": 10, "Hub-ensemble": 6, "t-good": 3, "t-same": 10, "t-bad": 30}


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
    assert "t-good leads, with a scaled skill of 0.50" in result.err
    assert "With 4 rounds, this order may be chance" in result.err


def test_provisional_models_move_no_figure_of_the_regulars():
    ingest(rows := weekly(noisy(FIELD)))
    alone = hubeval.leaderboard()
    sparse = weekly(noisy({"t-lucky": 0.1, "t-wild": 900}, weeks=12)) + weekly({"t-far": [1] * 5}, location="FR")
    ingest(rows + sparse)
    together = hubeval.leaderboard().filter(status="regular")
    assert_frame_equal(together, alone, check_exact=True)


def test_the_regulars_have_the_figures_of_pairwise_on_them_alone():
    ingest(weekly(noisy(FIELD)) + weekly(noisy({"t-lucky": 0.1}, weeks=12)))
    theirs = hubeval.pairwise(ranking=True, ci=0.9, where="model!=t-lucky").sort("rank")
    assert_frame_equal(hubeval.leaderboard().filter(status="regular").select(theirs.columns), theirs)


@pytest.mark.parametrize(
    ("weeks", "share"),
    [([10, 5], 0.5), ([10, 1], 0.5), ([4, 3], 0.4), ([10, 3, *[1] * 10], 0.3)],
)
def test_less_than_half_is_asked_only_where_half_leaves_no_field(weeks, share):
    scores = {f"t-{i}": [1] * n for i, n in enumerate(weeks)} | {"baseline": [1] * 10, "ensemble": [1] * 10}
    assert find_regulars(tournament(scores), ["baseline", "ensemble"]).least == share


def test_two_models_that_go_on_alone_do_not_make_the_others_provisional():
    ingest(weekly({f"t-{i}": [2] * 10 for i in range(7)} | {"t-x": [3] * 25, "t-y": [4] * 25}))
    table = hubeval.leaderboard()
    assert (set(table["status"]), set(table["share"]), table["n"].max()) == ({"regular"}, {1}, 25)


@given(st.lists(st.lists(st.booleans(), min_size=8, max_size=8).filter(any), min_size=2, max_size=9))
def test_the_regulars_and_their_shares_are_the_same_without_the_others(sent):
    everyone = tournament({f"m{i}": [1 if made else None for made in own] for i, own in enumerate(sent)})
    found = find_regulars(everyone, [])
    alone = find_regulars(everyone.only(found.chosen), [])
    assert alone.chosen.all()
    assert alone.shares == approx(found.shares[found.chosen])


def test_a_provisional_model_has_no_easier_test_than_a_regular_one():
    ingest(weekly(noisy({"Hub-baseline": 10, "t-a": 10, "t-b": 10})) + weekly(noisy({"t-new": 5}, 12, seed=1)))
    row = hubeval.leaderboard().row(-1, named=True)
    assert (row["model"], row["adj_pval_baseline"]) == ("t-new", approx(3 * row["pval_baseline"]))


def test_models_that_could_not_be_tested_are_counted_as_such(cli):
    scores = noisy({"Hub-baseline": 10, "t-a": 2}, weeks=14) | {"t-short": [6] * 7}
    ingest([*weekly(scores), forecast("t-new", 1)])
    assert "beyond doubt: t-a. 1 could not be tested." in cli("leaderboard").err


def test_a_lower_share_is_said_and_can_be_chosen(cli):
    ingest(weekly({"Hub-baseline": [8] * 10, "t-a": [4] * 4, "t-b": [2]}))
    assert "at least 40% of the set's forecasts, because half would leave too few" in cli("leaderboard").err
    assert column(hubeval.leaderboard(min_coverage=0.1), "rank") == {"t-b": 1, "t-a": 2, "Hub-baseline": 3}


def test_models_are_tested_against_the_baseline_the_hubs_ensemble_and_any_other(cli):
    ingest(weekly(noisy(FIELD | {"t-ensemble": 6})))
    result = cli("leaderboard --against t-bad")
    models = ["t-good", "t-same", "t-bad", "Hub-ensemble"]
    found = {row[0]: row[1:] for row in result.table.select("model", "^verdict_.*$").rows()}
    assert [found[model] for model in models] == [
        ("better", "better", "better"),
        ("unclear", "worse", "better"),
        ("worse", "worse", None),
        ("better", None, "better"),
    ]
    assert (
        "With every round weighed alike, 3 of 5 regular models beat the baseline (Hub-baseline) beyond doubt"
        in result.err
    )
    assert "1 of 5 regular models beats the hub's ensemble (Hub-ensemble) beyond doubt: t-good." in result.err
    assert "no other regular model may be the best" in result.err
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


def test_it_says_when_one_location_decides_and_the_log_scale_disagrees(cli):
    small = [row for at in ("AT", "BE") for row in weekly({"a": [4] * 3, "b": [1] * 3}, location=at)]
    ingest(small + weekly({"a": [100] * 3, "b": [140] * 3}))
    said = cli("leaderboard").err
    assert "without DE (96% of the total absolute error), b would lead" in said
    assert "The log scale disagrees: b leads there, and a has rank 2" in said
    assert "The natural scale disagrees" in cli("leaderboard --scale log").err


@pytest.mark.parametrize(("peak", "said"), [(50, "Without the heaviest round (2021-05-10"), (2, "The lead holds")])
def test_it_says_whether_a_few_rounds_decide(cli, peak, said):
    ingest(weekly({"a": [3, 5, 3, 3] if peak > 2 else [1, 1, 1, 1], "b": [2, peak, 2, 2]}))
    assert said in cli("leaderboard").err


def test_a_model_whose_few_wild_forecasts_shift_the_others_is_named(cli):
    ingest(weekly({"a": [1] * 9, "b": [2] * 9, "wild": [1] * 8 + [1e6]}))
    assert "A few huge scores decide the skill of wild" in cli("leaderboard").err


def test_an_infinite_score_does_not_tie_all_the_others(cli):
    chances = {"sure": 0, "good": 0.8, "fair": 0.5}
    rows = [(m, "rain", label, q) for m, p in chances.items() for label, q in (("rain", p), ("sun", 1 - p))]
    frame = pl.DataFrame(rows, schema=["model", "observed", "predicted_label", "predicted"], orient="row")
    frame.write_csv("f.csv")
    hubeval.ingest("f.csv")
    result = cli("leaderboard")
    assert column(result.table, "rank") == {"good": 1, "fair": 2, "sure": None}
    assert "A model with an infinite score is provisional: sure" in result.err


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
    assert "visits is a share, so its log scale is log(x + 0.0001)" in result.err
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
    ingest(weekly(noisy(FIELD | {f"{long}1": 1, f"{long}2": 900})) + weekly({"t-new": [1]}))
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("NO_COLOR", "1")
    monkeypatch.setattr("hubeval.cli.terminal.sys.stdout.isatty", lambda: True, raising=False)
    monkeypatch.setenv("TTY_COMPATIBLE", "0")
    result = cli("leaderboard")
    lines, best = result.out.splitlines(), hubeval.leaderboard().row(0, named=True)
    assert max(map(len, lines)) <= 80
    rank, name, *figures = next(line for line in lines if line.startswith("   1")).split()
    assert (rank, name[-2:]) == ("1", "x1")
    assert figures == [*(f"{best[SKILL + end]:.2f}" for end in ("", "_lower", "_upper")), "100%"]
    assert "Provisional, with less than 50% of the forecasts:" in lines
    assert "leads" in result.out
    assert "leads" not in result.err


def test_the_report_has_the_same_figures_and_sentences(cli):
    ingest(weekly(noisy(FIELD)) + weekly(noisy({"t-lucky": 0.1}, weeks=12)))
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
    ingest(weekly(noisy(FIELD)))
    result = cli(f"leaderboard {words}")
    assert (result.code, cause in result.err) == (2, True)


def test_summarize_is_summarise(cli):
    ingest(weekly({"a": [1, 2]}))
    assert cli("summarize").table["ae_point"].to_list() == hubeval.summarize()["ae_point"].to_list() == [1.5]
