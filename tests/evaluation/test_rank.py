"""`rank` on frames: who is eligible under each preset, and the tables of a leaderboard."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from polars.testing import assert_frame_equal
from pytest import approx  # noqa: PT013

from hubeval.errors import DataError
from hubeval.evaluation.groups import findings_of_groups, only_ranked, rank_groups
from hubeval.evaluation.plan import EvalPlan, Preset, Uncertainty
from hubeval.evaluation.ranking import rank
from hubeval.evaluation.split import Split
from hubeval.schema.eval_sets import EvalSet
from tests.findings import Findings, listening

SKILL = "wis_scaled_relative_skill"
HUB = EvalPlan(Preset.HUB, "wis", ["location", "forecast_date"], baseline="baseline", ensemble="ensemble")
AS_SELECTED = HUB.as_selected(offset=1)
TESTED = Uncertainty(0.9, resamples=200, seed=1, test="scaled-block")
LUCKY = {"baseline": [8, 8, 8, 8], "good": [2, 2, 6, 6], "lucky": [1, None, None, None]}
# For each model, in which of eight weeks it made a forecast.
SUBMISSIONS = st.lists(st.lists(st.booleans(), min_size=8, max_size=8).filter(any), min_size=2, max_size=9)


def scores(by_model, location="DE"):
    """Each model's score in consecutive weeks. None is a forecast that was not made."""
    rows = [
        (model, location, date(2024, 1, 1) + timedelta(weeks=week), float(score))
        for model, weekly in by_model.items()
        for week, score in enumerate(weekly)
        if score is not None
    ]
    return pl.DataFrame(rows, ["model", "location", "forecast_date", "wis"], orient="row")


def noisy(means, weeks=30, seed=0):
    random = np.random.default_rng(seed)
    return {model: mean * random.lognormal(0, 0.3, weeks) for model, mean in means.items()}


def submitted(weeks_by_model):
    """The model `m3` has the score 4 in each week in which it made a forecast."""
    return {f"m{i}": [i + 1 if made else None for made in weeks] for i, weeks in enumerate(weeks_by_model)}


def column(table, name):
    return dict(table.select("model", name).rows())


def test_a_hub_measures_a_sparse_model_against_the_regular_ones():
    table = rank(scores(LUCKY), HUB).table
    assert table.select("model", "rank", "status", "would_rank").rows() == [
        ("good", 1, "regular", None),
        ("baseline", 2, "regular", None),
        ("lucky", None, "provisional", 1),
    ]
    assert table[SKILL].to_list() == approx([0.5, 1, 0.25 / 2**0.5])


def test_as_selected_a_sparse_model_is_compared_like_any_other():
    leaderboard = rank(scores(LUCKY), AS_SELECTED)
    # The products of the ratios are 2 * 8 for the baseline, 1/2 * 2 for good, and 1/8 * 1/2 for lucky.
    assert column(leaderboard.ranking, SKILL) == approx(
        {"baseline": 1, "good": 16 ** (-1 / 3), "lucky": 256 ** (-1 / 3)}
    )
    assert column(leaderboard.ranking, "rank") == {"lucky": 1, "good": 2, "baseline": 3}


@pytest.mark.parametrize("plan", [HUB, AS_SELECTED])
def test_a_picture_puts_the_sparse_model_last_under_either_preset(plan):
    order = rank(scores(LUCKY), plan).order()
    assert (order.models, order.by_skill) == (["good", "baseline", "lucky"], ["lucky", "good", "baseline"])
    assert (order.provisional, order.shares["lucky"], order.min_share) == ({"lucky"}, 0.25, 0.5)


def test_as_selected_a_given_share_leaves_models_out():
    leaderboard = rank(scores(LUCKY), replace(AS_SELECTED, min_share=0.5))
    assert leaderboard.left_out == ["lucky"]
    assert column(leaderboard.ranking, SKILL) == approx({"baseline": 1, "good": 0.5})


@pytest.mark.parametrize("plan", [HUB, AS_SELECTED])
def test_a_share_that_no_model_has_gives_no_ranking(plan):
    leaderboard = rank(scores({"a": [1, 1, 1, None], "b": [None, None, 2, 2]}), replace(plan, min_share=0.9))
    assert not leaderboard.is_ranked
    assert leaderboard.order().provisional == {"a", "b"}
    with pytest.raises(DataError, match=r"the largest share is 0\.75"):
        _ = leaderboard.table


def test_only_the_forecasts_of_the_set_are_ranked():
    rows = pl.concat([scores({"a": [1], "b": [2]}), scores({"a": [9], "b": [3]}, "FR")])
    france, spain = EvalSet("France", ("location=FR",)), EvalSet("Spain", ("location=ES",))
    plan = replace(HUB, filters={france: pl.col("location") == "FR", spain: pl.col("location") == "ES"})
    assert rank(rows, plan, france).table.select("model", "wis").rows() == [("b", 3), ("a", 9)]
    assert rank(rows, plan, spain) is None


def test_forecasts_with_no_score_are_counted():
    rows = scores({"a": [1, 2, 3], "b": [4, 5, 6]}).with_columns(pl.col("wis").replace(2, None))
    assert rank(rows, HUB).unscored == 1


def test_provisional_models_move_no_figure_of_the_regular_ones():
    plan = replace(HUB, uncertainty=TESTED)
    regular = scores(noisy({"baseline": 10, "ensemble": 6, "good": 3, "same": 10, "bad": 30}))
    sparse = [scores(noisy({"lucky": 0.1, "wild": 900}, weeks=12)), scores({"far": [1] * 5}, "FR")]
    together = rank(pl.concat([regular, *sparse]), plan)
    assert_frame_equal(together.regular, rank(regular, plan).table, check_exact=True)


@pytest.mark.parametrize(
    ("weeks", "share"),
    [([10, 5], 0.5), ([10, 1], 0.5), ([4, 3], 0.4), ([10, 3, *[1] * 10], 0.3)],
)
def test_less_than_half_is_asked_only_where_half_leaves_too_few(weeks, share):
    by_model = {f"t-{i}": [1] * n for i, n in enumerate(weeks)} | {"baseline": [1] * 10, "ensemble": [1] * 10}
    assert rank(scores(by_model), HUB).eligibility.min_share == share


def test_two_models_that_go_on_alone_do_not_make_the_others_provisional():
    table = rank(scores({f"t-{i}": [2] * 10 for i in range(7)} | {"t-x": [3] * 25, "t-y": [4] * 25}), HUB).table
    assert (set(table["status"]), set(table["share"]), table["n"].max()) == ({"regular"}, {1}, 25)


def test_a_provisional_model_has_no_easier_test_than_a_regular_one():
    by_model = noisy({"baseline": 10, "a": 10, "b": 10}) | noisy({"new": 5}, 12, seed=1)
    row = rank(scores(by_model), replace(HUB, uncertainty=TESTED)).table.row(-1, named=True)
    assert (row["model"], row["adj_pval_baseline"]) == ("new", approx(3 * row["pval_baseline"]))


@given(SUBMISSIONS)
def test_the_regular_models_have_the_same_figures_without_the_others(weeks):
    rows = scores(submitted(weeks))
    regular = rank(rows, HUB).regular
    alone = rank(rows.filter(pl.col("model").is_in(regular["model"].to_list())), HUB).table
    columns = ["model", "status", "rank", "share"]
    assert_frame_equal(alone.select(columns), regular.select(columns))


@given(SUBMISSIONS)
def test_the_presets_agree_on_the_skills_of_the_regular_models_alone(weeks):
    rows = scores(submitted(weeks))
    regular = rank(rows, HUB).regular.sort("model")
    as_selected = rank(rows.filter(pl.col("model").is_in(regular["model"].to_list())), AS_SELECTED).skills
    if regular.height > 1:
        assert_frame_equal(as_selected, regular.select(as_selected.columns))


@given(SUBMISSIONS, st.sampled_from([HUB, AS_SELECTED]), st.integers(0, 99))
def test_a_ranking_says_nothing_and_ignores_the_order_of_rows(weeks, plan, seed):
    rows = scores(submitted(weeks))
    with listening() as heard:
        shuffled = rank(rows.sample(fraction=1, shuffle=True, seed=seed), plan).table
    assert_frame_equal(shuffled, rank(rows, plan).table, check_exact=True)
    assert heard == []


def two_places():
    """`local` forecasts only for France, which is a quarter of the tasks."""
    germany = scores({"baseline": [8] * 6, "good": [2] * 6})
    return pl.concat([germany, scores({"baseline": [4, 4], "good": [8, 8], "local": [1, 1]}, "FR")])


def test_by_measures_each_part_against_the_regular_models_of_the_whole():
    table = rank(two_places(), HUB).by("location", ["wis"])
    assert table.filter(location="DE").select("model", "n", "wis").rows() == [("baseline", 6, 8), ("good", 6, 2)]
    assert column(table.filter(location="DE"), SKILL) == approx({"baseline": 1, "good": 0.25})
    assert column(table.filter(location="FR"), SKILL) == approx({"baseline": 1, "good": 2, "local": 0.25})


def test_by_takes_a_column_that_is_worked_out_from_the_unit():
    is_big = (pl.col("location") == "DE").alias("is_big")
    table = rank(two_places().with_columns(is_big), HUB).by("is_big", [], [is_big])
    assert column(table.filter("is_big"), SKILL) == approx({"baseline": 1, "good": 0.25})


def test_a_model_that_is_provisional_in_the_whole_may_lead_a_part():
    leaderboard = rank(two_places(), HUB)
    assert column(leaderboard.table, "status")["local"] == "provisional"
    in_france = Split.of(leaderboard, ["location"], ["wis"]).table.filter(location="FR")
    assert in_france.select("model", "rank").rows() == [("local", 1), ("baseline", 2), ("good", 3)]


def test_skills_by_no_column_are_those_of_the_whole():
    leaderboard = rank(two_places(), AS_SELECTED)
    table, findings = leaderboard.skills_by([])
    assert_frame_equal(table, leaderboard.skills)
    assert findings == []


def test_pairs_have_the_ratio_on_shared_forecasts():
    pairs = rank(scores(LUCKY), AS_SELECTED).pairs(against="good").table
    assert column(pairs, "mean_scores_ratio") == approx({"baseline": 2, "good": 1, "lucky": 0.5})
    assert column(pairs, "n_overlap") == {"baseline": 4, "good": 4, "lucky": 1}


@pytest.mark.parametrize(
    ("by_model", "code"),
    [
        ({"baseline": [1]}, "single_model"),
        ({"a": [1], "b": [2]}, "skill_not_scaled"),
        ({"baseline": [1, None], "a": [2, None], "b": [None, 3]}, "no_shared_forecast"),
        ({"baseline": [1, None], "a": [2, None], "b": [None, 3], "c": [None, 4]}, "groups_not_comparable"),
        ({"baseline": [1, 1], "a": [2, None], "b": [None, 3], "c": [np.inf, 4]}, "infinite_scores"),
        ({"baseline": [1], "a": [0]}, "zero_mean_score"),
    ],
)
def test_what_makes_a_skill_doubtful_is_found(by_model, code):
    assert code in Findings(rank(scores(by_model), AS_SELECTED).findings)
    assert rank(scores(LUCKY), AS_SELECTED).findings == []


@pytest.mark.parametrize(("score", "code"), [(0, "zero_mean_score"), (np.inf, "infinite_scores")])
def test_as_selected_the_extreme_skill_of_a_derived_model_is_pointed_out(score, code):
    rows = scores({"baseline": [1], "a": [2], "mean": [score]})
    assert code in Findings(rank(rows, replace(AS_SELECTED, derived_models=["mean"])).findings)


def test_groups_share_one_finding_and_count_what_a_minimum_share_leaves_out():
    rows = pl.concat([scores(LUCKY), scores({"a": [1]}, "AT"), scores({"b": [1]}, "FR")])
    groups, findings = only_ranked(rank_groups(rows, ["location"], replace(AS_SELECTED, min_share=0.5)))
    left_out = Findings(findings).one("left_out_by_min_share")
    assert (left_out["n_forecasts"], left_out["cases"]) == (1, [("lucky", "location DE")])
    assert Findings(findings_of_groups(groups)).one("single_model")["groups"] == ["location AT", "location FR"]
