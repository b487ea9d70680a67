"""`pairwise --against` and `--adjust`."""

import pytest

import hubeval
from tests.compare.hubs import column, ingest, noisy, pair, weekly

# Against the baseline, Wilcoxon's p-values are 2, 4 and 6 in 64. Its rank sums for the rarer sign are 0, 1 and 2.
SCORES = {
    "a": [9, 8, 7, 6, 5, 4],
    "b": [9, 12, 13, 14, 15, 16],
    "c": [11, 8, 23, 24, 25, 26],
    "the-baseline": [10] * 6,
}


@pytest.mark.parametrize(("adjust", "expected"), [("holm", [6, 8, 8]), ("bh", [6, 6, 6]), ("none", [2, 4, 6])])
def test_the_family_is_the_pairs_with_the_reference(cli, adjust, expected):
    ingest(weekly(SCORES))
    table = cli(f"pairwise --against baseline --adjust {adjust}").table
    assert table["model"].to_list() == list(SCORES)
    assert (64 * table["pval"]).to_list() == [2, 4, 6, 64]
    assert (64 * table["adj_pval"]).to_list() == pytest.approx([*expected, 64])


@pytest.mark.parametrize("test", ["wilcoxon", "permutation", "block", "scaled-block", "none"])
def test_the_rows_are_those_of_the_whole_table_but_for_the_adjustment(test):
    ingest(weekly(noisy({"a": 1, "b": 1.1, "c": 1.2, "the-baseline": 2}, 12) | {"z": [None] * 12 + [1]}))
    whole, against = hubeval.pairwise(test=test), hubeval.pairwise(test=test, against="b")
    assert against.columns == whole.columns
    assert against.drop("adj_pval").equals(whole.filter(compare_against="b").drop("adj_pval"))


def test_all_pairs_can_be_left_unadjusted():
    ingest(weekly(SCORES))
    table = hubeval.pairwise(adjust="none")
    assert table["adj_pval"].equals(table["pval"])


def test_a_derived_model_moves_no_other_row():
    ingest(weekly(noisy({"a": 1, "b": 1.1, "c": 1.3, "the-baseline": 2}, 12)))
    options = {"against": "baseline", "test": "scaled-block"}
    before = hubeval.pairwise(**options)
    hubeval.ensemble(name="ours")
    after = hubeval.pairwise(**options)
    assert after.remove(model="ours").equals(before)
    ours = pair(after, "ours", "the-baseline")
    assert ours["adj_pval"] == ours["pval"]


def test_a_model_that_is_called_baseline_is_the_one_meant():
    ingest(weekly({"a": [1], "b": [2], "baseline": [4]}))
    assert column(hubeval.pairwise(against="baseline", baseline="b"), "mean_scores_ratio")["a"] == 0.25


def test_groups_of_a_column_are_compared_against_one():
    ingest(weekly({"a": [2]}) + weekly({"a": [8]}, horizon=2))
    assert column(hubeval.pairwise(compare="horizon", against="1"), "mean_scores_ratio", "horizon") == {"1": 1, "2": 4}


def test_a_group_without_the_reference_is_named(cli):
    ingest(weekly({"a": [1], "b": [2]}) + weekly({"a": [1], "c": [2]}, target="Deaths"))
    outcome = cli("pairwise --against b")
    assert outcome.table["target_type"].to_list() == ["Cases", "Cases"]
    assert outcome.findings.one("reference_absent") == {"model": "b", "groups": ["target_type Deaths"]}


def test_untested_pairs_are_counted_on_both_sides_of_the_reference(cli):
    ingest(weekly(noisy({"a": 1, "b": 2, "c": 3}, weeks=5)))
    outcome = cli("pairwise --against b --test scaled-block")
    assert outcome.findings.one("too_few_rounds_to_test") == {"n_untested": 2, "n_pairs": 2}


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--against alpah", "Did you mean 'alpha'"),
        ("--against baseline", "needs a baseline"),
        ("--against beta --where model=alpha", "no such model has scores here"),
        ("--against beta --min-coverage 0.9", "--min-coverage leaves out beta"),
        ("--against beta --ranking", "Leave out --ranking"),
        ("--adjust bh --ranking", "only p-values"),
        ("--adjust bh --test none", "only p-values"),
        ("--test scaled-block --average-over forecast_date", "leaves no dates for --test scaled-block"),
    ],
)
def test_wrong_calls_say_why(cli, words, cause):
    ingest(weekly({"alpha": [1, 1], "beta": [2]}))
    outcome = cli(f"pairwise {words}")
    assert outcome.code
    assert cause in outcome.err
