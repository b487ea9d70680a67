import random
import sys

import numpy as np
import polars as pl
import pytest
from scipy import stats

import hubeval
from hubeval.compare.block_test import block_test
from hubeval.compare.pairs import pvalues, wilcoxon_test
from hubeval.compare.pairwise import pair_table, ranking_table
from hubeval.wording.findings import rankings
from tests.builders import classic_hub, classic_rows, classic_truth, saturday, submit
from tests.compare.hubs import column, forecast, ingest, noisy, pair, tournament, tournament_of, weekly

SKILL, SCALED = "ae_point_relative_skill", "ae_point_scaled_relative_skill"
GAPPY = {"a": [1, 2, None, None], "b": [2, 4, 9, 5], "the-baseline": [4, 6, 3, None]}


def wilcoxon_pairs(scores):
    group = tournament(scores)
    return pair_table(group, "ae_point", None, pvalues(group, wilcoxon_test))


def test_two_against_a_baseline_of_eight(cli):
    ingest(weekly({"A": [2], "the-baseline": [8]}))
    table = cli("pairwise").table
    names = ["target_type", "model", "compare_against", "n_overlap", "mean_scores_ratio", "pval", "adj_pval"]
    assert table.columns == [*names, SKILL, SCALED]
    assert table["mean_scores_ratio"].to_list() == [1, 0.25, 4, 1]
    assert table.select(SKILL, SCALED).rows() == [(0.5, 0.25), (0.5, 0.25), (2, 1), (2, 1)]


def test_a_group_with_one_model_or_no_baseline_harms_no_other(cli):
    rows = weekly({"A": [2], "the-baseline": [8]}) + weekly({"A": [3]}, target="Deaths")
    ingest(rows + weekly({"A": [1], "B": [9]}, target="Flu"))
    outcome = cli("pairwise --ranking")
    assert outcome.table[SKILL].to_list() == pytest.approx([0.5, 2, None, 1 / 3, 3])
    assert outcome.table[SCALED].to_list() == [0.25, 1, None, None, None]
    assert outcome.findings.one("single_model")["groups"] == ["target_type Deaths"]
    assert outcome.findings.one("skill_not_scaled") == {"model": "the-baseline", "groups": ["target_type Flu"]}


def test_summarise_has_the_same_skills_and_warnings(cli):
    ingest(weekly({"A": [2], "the-baseline": [8]}) + weekly({"A": [3]}, target="Deaths"))
    outcome = cli("summarise --baseline auto")
    assert outcome.table.select("model", SKILL, SCALED).rows() == [
        ("A", 0.5, 0.25),
        ("A", None, None),
        ("the-baseline", 2, 1),
    ]
    assert outcome.findings.one("single_model")["groups"] == ["target_type Deaths"]


def test_a_pair_without_overlap_has_no_ratio_and_is_left_out_of_skill():
    row = pair(wilcoxon_pairs({"a": [2, None], "b": [None, 3], "c": [8, 27]}), "a", "b")
    assert [row[name] for name in ("n_overlap", "mean_scores_ratio", "pval", SKILL)] == [0, None, None, 0.5]


def test_models_that_never_meet_are_not_silently_ranked_together(cli):
    ingest(weekly({"a": [1, None], "b": [2, None], "c": [None, 3], "d": [None, 4]}))
    assert "groups_not_comparable" in cli("pairwise --ranking").findings


def test_holm_counts_each_pair_once():
    ingest(weekly({"a": [1] * 6, "b": [2, 3, 4, 5, 6, 7], "c": [3, 5, 7, 9, 11, 13]}))
    row = pair(hubeval.pairwise(), "b", "a")
    assert (row["pval"], row["adj_pval"]) == (2 / 64, 6 / 64)


def test_different_level_sets_are_warned_of_and_can_be_chosen(cli):
    submit("hub", "a", classic_rows())
    submit("hub", "b", classic_rows(values=(0, 1, 2, 3, 4), levels=(0.1, 0.25, 0.5, 0.75, 0.9)))
    classic_truth("hub", {("DE", saturday(0)): 10})
    hubeval.ingest("hub")
    outcome = cli("pairwise --ranking")
    assert outcome.table["wis"].to_list() == pytest.approx([23 / 3, 7.16])
    assert outcome.findings.one("level_counts_differ")["n_levels"] == [3, 5]
    assert cli("pairwise --ranking --where n_levels=5").table["model"].to_list() == ["b"]


def test_scales_are_never_mixed():
    ingest(weekly({"a": [4], "b": [64]}))
    table = hubeval.pairwise(ranking=True, scale="natural,sqrt").filter(model="a")
    assert column(table, SKILL, "scale") == pytest.approx({"natural": 0.25, "sqrt": 0.5})


def test_several_possible_baselines_are_listed(cli):
    ingest(weekly({"a-baseline": [1], "b-baseline": [2]}))
    outcome = cli("pairwise")
    assert outcome.code == 0
    assert outcome.findings.one("baseline_ambiguous")["models"] == ["a-baseline", "b-baseline"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--metric bias", "never negative"),
        ("--by wis", "is a score"),
        ("--by model", "leave model out"),
        ("--ci 0.9", "Add --ranking"),
        ("--ranking --ci 90", "--ci 0.9"),
        ("--average-over locaton", "Did you mean 'location'"),
        ("--average-over horizon --by horizon", "also in --by"),
        ("--average-over forecast_date --test block", "leaves no dates"),
        ("--average-over horizon --ranking", "only p-values"),
        ("--missing baseline", "needs a baseline"),
        ("--compare expert", "no such column"),
    ],
)
def test_wrong_calls_say_why(cli, words, cause):
    ingest(weekly({"a": [1], "b": [2]}))
    outcome = cli(f"pairwise {words}")
    assert outcome.code == 2
    assert cause in outcome.err


def test_share_is_of_the_tasks_that_any_model_forecast():
    assert ranking_table(tournament(GAPPY), "ae_point", None).select("n", "share").rows() == [
        (2, 0.5),
        (4, 1),
        (3, 0.75),
    ]


def test_min_coverage_takes_models_out_of_everyones_skill(cli):
    ingest(weekly(GAPPY))
    outcome = cli("pairwise --ranking --min-coverage 0.75")
    assert column(outcome.table, SKILL) == pytest.approx({"b": (15 / 13) ** 0.5, "the-baseline": (13 / 15) ** 0.5})
    assert outcome.findings.one("left_out_by_min_share")["n_forecasts"] == 2


@pytest.mark.parametrize(
    ("rule", "ratio", "n_filled", "n_gaps"),
    [
        ("drop", 3 / 6, [], []),
        ("worst", (3 + 9 + 5) / 20, [3], []),
        ("mean", (3 + 6 + 5) / 20, [3], []),
        ("baseline", (3 + 3) / 15, [1], [2]),
    ],
)
def test_missing_forecasts(cli, rule, ratio, n_filled, n_gaps):
    ingest(weekly(GAPPY))
    outcome = cli(f"pairwise --missing {rule}")
    assert pair(outcome.table, "a", "b")["mean_scores_ratio"] == pytest.approx(ratio)
    assert [values["n_scores"] for values in outcome.findings.of("scores_filled_in")] == n_filled
    assert [values["n_gaps"] for values in outcome.findings.of("gaps_not_filled")] == n_gaps
    assert cli(f"pairwise --ranking --missing {rule}").table["share"].to_list() == [0.5, 1, 0.75]


def test_averaging_is_over_what_both_models_forecast():
    scores = np.random.default_rng(0).integers(1, 999, (2, 7, 3, 2))
    rows = [
        forecast("ab"[m], int(score), week, h + 1, ("DE", "FR")[at])
        for (m, week, h, at), score in np.ndenumerate(scores)
    ]
    ingest([*rows, forecast("a", 50_000, 2, 4)])
    row = pair(hubeval.pairwise(average_over="horizon,location"), "a", "b")
    assert row["pval"] == pytest.approx(stats.wilcoxon(*scores.mean(axis=(2, 3))).pvalue)
    assert (row["n_overlap"], row["mean_scores_ratio"]) == pytest.approx((42, scores[0].sum() / scores[1].sum()))


def test_copies_of_a_location_do_not_move_the_block_test():
    scores = noisy({"a": 1, "b": 1.1})
    copies = tournament_of([row for at in ("DE", "FR", "IT") for row in weekly(scores, location=at)])
    assert pvalues(copies, block_test).raw[0, 1] == pytest.approx(pvalues(tournament(scores), block_test).raw[0, 1])


def test_too_few_dates_give_no_pvalue_or_interval_and_say_so(cli):
    ingest(weekly(noisy({"a": 1, "b": 2}, weeks=5)))
    tested, ranked = cli("pairwise --test block"), cli("pairwise --ranking --ci 0.9")
    assert pair(tested.table, "a", "b")["pval"] is None
    assert tested.findings.one("too_few_rounds_to_test") == {"n_untested": 1, "n_pairs": 1}
    assert ranked.table.select("rank", "rank_lower", "in_confidence_set").rows() == [(1, None, None), (2, None, None)]
    assert ranked.findings.one("no_intervals") == {"n_lacking": 2, "n_skills": 2}


def test_ranking_with_intervals():
    ingest(weekly(noisy({"a": 1, "b": 1, "the-baseline": 3})))
    table = hubeval.pairwise(ranking=True, ci=0.9)
    bounds = [f"{name}_{side}" for name in (SKILL, SCALED, "rank") for side in ("lower", "upper")]
    figures = ["model", "rank", "n", "share", "ae_point", SKILL, SCALED]
    assert table.columns == ["target_type", *figures, *bounds, "in_confidence_set"]
    assert table["in_confidence_set"].to_list() == [True, True, False]
    assert not table.equals(hubeval.pairwise(ranking=True, ci=0.9, seed=1))


def test_a_table_without_dates_or_locations_is_ranked(cli):
    ingest([{"model": "a", "predicted": 2, "observed": 0}, {"model": "b", "predicted": 8, "observed": 0}])
    for words in ("--ranking --ci 0.9", "--test block", "--test permutation --missing worst"):
        assert column(cli(f"pairwise {words}").table, SKILL) == {"a": 0.5, "b": 2}


def test_results_do_not_depend_on_the_order_of_rows(cli):
    rows = [row for h in (1, 2) for row in weekly(noisy({"a": 1, "b": 1.1, "c": 1.2}, 15, seed=h), horizon=h)]
    calls = ["pairwise", "pairwise --test permutation", "pairwise --test block", "pairwise --ranking --ci 0.8"]
    calls += ["stability", "stability persistence", "importance"]
    outputs = []
    for store in ("first", "second"):
        ingest(rows, store=store)
        outputs.append([cli(call, "--store", store).out for call in calls])
        random.Random(0).shuffle(rows)
    assert all(outputs[0])
    assert outputs[0] == outputs[1]


def test_groups_are_compared_by_their_members_mean_for_each_task(cli):
    experts = weekly({"a": [1, 2], "b": [3, None]}, expert="yes")
    ingest(experts + weekly({"c": [7, 9]}, expert="no") + weekly({"d": [5]}, expert=None))
    outcome = cli("pairwise --compare expert --ranking --baseline no")
    assert column(outcome.table, SCALED, "expert") == pytest.approx({"yes": (2 + 2) / (7 + 9), "no": 1})
    assert outcome.findings.one("no_value_to_compare") == {"column": "expert", "n_forecasts": 1}


def test_comparing_a_task_column_pairs_each_model_with_itself():
    ingest(weekly({"a": [1], "b": [2], "c": [50]}) + weekly({"a": [4], "b": [8]}, horizon=2))
    table = hubeval.pairwise(compare="horizon").filter(horizon="1", compare_against="2")
    assert table.select("n_overlap", "mean_scores_ratio").row(0) == (2, 0.25)
    by_model = hubeval.pairwise(compare="horizon", by="model", ranking=True).filter(horizon="1")
    assert column(by_model, SKILL) == {"a": 0.5, "b": 0.5, "c": None}


@pytest.mark.parametrize(("test", "cautioned"), [("wilcoxon", True), ("block", False)])
def test_wilcoxons_table_carries_a_caution_on_a_terminal(cli, monkeypatch, test, cautioned):
    hubeval.ingest(classic_hub())
    caution = rankings.pvalues_too_small().sentence
    assert caution not in cli(f"pairwise --test {test}").out
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    unwrapped = " ".join(cli(f"pairwise --test {test}").out.split())
    assert (caution in unwrapped) == cautioned


def test_a_stored_ensemble_is_ranked_and_changes_no_other_row():
    ingest(weekly(noisy({"a": 1, "b": 1.1, "c": 1.3, "the-baseline": 2}, 12) | {"d": [1.5] * 9}))
    calls = [{}, {"test": "block"}, {"test": "permutation"}, {"ranking": True, "ci": 0.9, "missing": "mean"}]
    before = [hubeval.pairwise(**options) for options in calls]
    hubeval.ensemble(name="ours")
    for options, expected in zip(calls, before, strict=True):
        table = hubeval.pairwise(**options)
        assert "ours" in table["model"]
        assert table.filter(pl.all_horizontal(pl.col(pl.String) != "ours")).equals(expected)
