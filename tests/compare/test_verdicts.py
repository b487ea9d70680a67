"""Verdicts against one reference."""

from dataclasses import replace

import polars as pl
import pytest

from hubeval.compare.pairs import wilcoxon_test
from hubeval.compare.significance import significance_test
from hubeval.compare.verdicts import verdicts
from tests.compare.hubs import column, noisy, tournament

SCALED_BLOCK = significance_test("scaled-block", 1000, 0)
# Six differences of one sign and of different sizes give Wilcoxon's test a p-value of 2 / 64.
STEPS = {"a": [9, 8, 7, 6, 5, 4], "b": [11, 12, 13, 14, 15, 16], "c": [21, 22, 23, 24, 25, 26], "ref": [10] * 6}


@pytest.mark.parametrize("name", ["block", "scaled-block", "permutation", "wilcoxon"])
@pytest.mark.parametrize("higher_is_better", [False, True])
def test_models_on_either_side_of_the_reference(name, higher_is_better):
    group = tournament(noisy({"a": 1, "b": 4, "ref": 2, "same": 2, "y": 1, "z": 4}))
    group = replace(group, higher_is_better=higher_is_better)
    low, high = ("worse", "better") if higher_is_better else ("better", "worse")
    table = verdicts(group, "ref", significance_test(name, 1000, 0), "holm", 0.05)
    assert table["verdict"].to_list() == [low, high, None, "unclear", low, high]


def test_no_verdict_without_a_test():
    scores = {"apart": [None] * 12 + [1], "brief": [1] * 7, "copy": [2] * 12, "ref": [2] * 12}
    for reference in ("ref", "absent"):
        table = verdicts(tournament(scores), reference, SCALED_BLOCK, "holm", 0.05)
        assert table.schema == {"model": pl.String, "verdict": pl.String, "pval": pl.Float64, "adj_pval": pl.Float64}
        assert table.rows() == [(model, None, None, None) for model in scores]


@pytest.mark.parametrize(
    ("outside", "families"), [([], [3, 3, 3]), (["c"], [2, 2, 1]), (["ref"], [3, 3, 3]), (["a", "ref"], [1, 2, 2])]
)
def test_the_models_compared_are_one_family_and_the_others_another(outside, families):
    table = verdicts(tournament(STEPS, outside), "ref", wilcoxon_test, "holm", 0.05)
    assert table["adj_pval"].to_list() == [*(size * 2 / 64 for size in families), None]


def test_a_pvalue_equal_to_alpha_decides():
    tables = [verdicts(tournament(STEPS), "ref", wilcoxon_test, "holm", alpha) for alpha in (6 / 64, 5 / 64)]
    assert [column(table, "verdict")["a"] for table in tables] == ["better", "unclear"]


@pytest.mark.parametrize("test", [SCALED_BLOCK, wilcoxon_test])
def test_better_in_most_weeks_and_worse_in_the_mean_is_unclear(test):
    scores = noisy({"a": 1, "ref": 2})
    scores["a"][20], scores["ref"][20] = 2000, 1000
    row = verdicts(tournament(scores), "ref", test, "none", 0.05).row(0, named=True)
    assert row["adj_pval"] < 0.01
    assert row["verdict"] == "unclear"
