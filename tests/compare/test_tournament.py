import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hubeval.compare import tournament as module
from hubeval.compare.bootstrap import intervals
from hubeval.compare.pairs import pvalues, wilcoxon_test
from hubeval.compare.pairwise import ranking_table
from hubeval.compare.tournament import number_rows
from tests.compare.hubs import noisy, tournament

SERIES = st.lists(st.none() | st.integers(1, 99).map(float), min_size=6, max_size=6).filter(any)


@given(st.dictionaries(st.sampled_from("abcde"), SERIES, min_size=2))
def test_skill_is_the_geometric_mean_of_ratios_on_shared_forecasts(scores):
    expected = []
    for model in sorted(scores):
        shared = ([(a, b) for a, b in zip(scores[model], other, strict=True) if a and b] for other in scores.values())
        ratios = [np.divide(*np.sum(pairs, axis=0)) for pairs in shared if pairs]
        expected.append(np.prod(ratios) ** (1 / len(ratios)) if len(ratios) > 1 else np.nan)
    assert tournament(scores).skill == pytest.approx(expected, nan_ok=True)


def test_sums_run_across_blocks_of_tasks(monkeypatch):
    monkeypatch.setattr(module, "BLOCK", 2)
    group = tournament({"a": [1, 2, 3, None, 5], "b": [None, 4, 9, 7, 2], "c": [6, None, None, None, None]})
    assert group.overlap.tolist() == [[4, 3, 1], [3, 4, 0], [1, 0, 1]]
    assert group.ratios[0] == pytest.approx([1, 10 / 15, 1 / 6])


def test_an_infinite_score_counts_only_where_it_is_shared():
    ratios = tournament({"a": [np.inf, 2], "b": [None, 4], "c": [1, 1]}).ratios
    assert (ratios[0, 1], ratios[0, 2], ratios[2, 0]) == (0.5, np.inf, 0)


def test_equal_models_share_a_rank():
    assert tournament({"a": [0.1, 0.7], "b": [0.1, 0.7], "c": [0.3, 0.9]}).rank.tolist() == [1, 1, 3]


@given(
    st.lists(st.tuples(st.none() | st.text("ab", max_size=2), st.none() | st.dates(), st.integers(-3, 300)), min_size=1)
)
def test_rows_are_numbered_in_sorted_order(rows):
    frame = pl.DataFrame(rows, schema={"text": pl.String, "day": pl.Date, "n": pl.Int32}, orient="row")
    numbers, examples = number_rows(frame, frame.columns)
    assert frame[examples].equals(frame.unique().sort(frame.columns))
    assert frame[examples[numbers]].equals(frame)


def test_a_derived_model_changes_no_digit_of_the_others():
    scores = noisy({"a": 1, "b": 1.1, "c": 1.3, "d": 2})
    scores = {model: [None] * (3 + i) + series[3 + i :] for i, (model, series) in enumerate(scores.items())}
    alone, beside = tournament(scores), tournament(scores | noisy({"b+": 0.5}, 45, seed=1), derived=["b+"])
    before, after = (ranking_table(group, "wis", "c", intervals(group, "c", 0.9, 200, 0)) for group in (alone, beside))
    assert after.filter(pl.col("model") != "b+").equals(before)
    assert after.filter(model="b+").select("rank", "rank_upper", "n", "share").row(0) == (1, 1, 45, 1)
    for expected, table in zip(pvalues(alone, wilcoxon_test), pvalues(beside, wilcoxon_test), strict=True):
        assert (table[np.ix_(beside.compared, beside.compared)] == expected).all()
