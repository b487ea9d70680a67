"""The block test on differences relative to each date's size."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.simulation import EQUAL, ONE_WORSE, World, rejections
from hubeval.compare.block_test import block_test
from hubeval.compare.pairs import pvalues
from hubeval.compare.scaled_block import scaled_block_test
from hubeval.compare.tournament import Tournament
from tests.compare.hubs import ingest, noisy, tournament, weekly

INF = float("inf")
# In each of seven weeks, a less b over the median of all models is -2 / 4 or -1 / 4. A test adds the eighth week.
USUAL = {"a": [2, 3] * 3 + [2], "b": [4] * 7, "c": [4] * 7, "d": [4] * 7}


def with_last_week(places, derived=()):
    """`places` maps each location to the scores of a, b, c and d there."""
    rows = weekly(USUAL)
    for place, scores in places.items():
        rows += weekly(
            {model: [None] * 7 + [score] for model, score in zip(USUAL, scores, strict=True)}, location=place
        )
    unit = ["location", "forecast_date", "target_end_date", "horizon"]
    return Tournament.of(pl.DataFrame(rows, schema_overrides={"predicted": pl.Float64}), unit, "predicted", derived)


def block_pvalue(series):
    return pvalues(tournament({"a": [20.0 + gap for gap in series], "b": [20.0] * 8}), block_test).raw[0, 1]


@pytest.mark.parametrize(
    ("places", "derived", "relative"),
    [
        pytest.param({"DE": [10, 30, 50, 900]}, "", -20 / 40, id="the median of all models"),
        pytest.param({"DE": [1, 3, 5, 9], "FR": [20, 10, 7, 40]}, "", 8 / 19, id="summed over the targets"),
        pytest.param({"DE": [1, 3, 5, 9], "FR": [None, 10, 7, 40]}, "", -2 / 4, id="of the shared targets only"),
        pytest.param({"DE": [1, 3, None, None]}, "", -2 / 2, id="two models"),
        pytest.param({"DE": [1, 3, INF, INF]}, "", -2 / 2, id="others' infinite scores do not count"),
        pytest.param({"DE": [1, 3, 5, 9], "FR": [INF] * 4}, "", -2 / 4, id="a target where all are infinite"),
        pytest.param({"DE": [6, 0, 0, 0]}, "", 6 / 3, id="medians of 0 give way to the pair's mean"),
        pytest.param({"DE": [6, 0, 0, 0], "FR": [1, 3, 5, 9]}, "", 4 / 4, id="one median of 0 among others"),
        pytest.param({"DE": [0, 0, 0, 0]}, "", 0, id="all perfect"),
        pytest.param({"DE": [1, 3, 5, 900]}, "d", -2 / 3, id="a derived third model does not count"),
        pytest.param({"DE": [1, 3, 5, 9]}, "a", -2 / 7, id="the first is outside, so the second is left out too"),
        pytest.param({"DE": [5, 3, 5, 9]}, "b", 2 / 7, id="the second is outside, and the first ties"),
        pytest.param({"DE": [1, 3, 5, 9]}, "ab", -2 / 7, id="both are outside"),
        pytest.param({"DE": [1, 4, None, None]}, "a", -3 / 2.5, id="no other model has the target"),
    ],
)
def test_a_dates_difference_is_divided_by_its_size(places, derived, relative):
    pvalue = pvalues(with_last_week(places, list(derived)), scaled_block_test).raw[0, 1]
    assert pvalue == pytest.approx(block_pvalue([-0.5, -0.25] * 3 + [-0.5, relative]))


def test_sizes_are_averaged_as_the_scores_are():
    # In the last week DE has two horizons, with differences -2 and -6 and medians 4 and 12. FR has 10 and 15.
    group = with_last_week({"DE": [1, 3, 5, 9], "XX": [5, 11, 13, 20], "FR": [20, 10, 7, 40]})
    further = pl.col("location") == "XX"
    targets = group.tasks.with_columns(pl.col("location").replace("XX", "DE"), horizon=pl.col("horizon") + further)
    averaged = pvalues(replace(group, tasks=targets), scaled_block_test, ["horizon"]).raw[0, 1]
    assert averaged == pytest.approx(block_pvalue([-0.5, -0.25] * 3 + [-0.5, (-4 + 10) / (8 + 15)]))


def test_an_infinite_difference_has_no_pvalue():
    assert np.isnan(pvalues(with_last_week({"DE": [INF, 3, 5, 9]}), scaled_block_test).raw[0, 1])


@given(st.lists(st.floats(1e-3, 1e6), min_size=12, max_size=12), st.integers(0, 100), st.sets(st.sampled_from("abc")))
def test_the_size_of_each_date_changes_nothing(sizes, seed, derived):
    group = tournament(noisy({"a": 1, "b": 1.1, "c": 1.3}, 12, seed), derived)
    resized = replace(group, scores=group.scores * sizes)
    assert pvalues(resized, scaled_block_test).raw == pytest.approx(pvalues(group, scaled_block_test).raw)


@given(st.lists(st.none() | st.floats(0, 1e6), min_size=14, max_size=14).filter(any), st.integers(0, 100))
def test_a_derived_model_moves_no_pvalue_of_the_models_compared(outside, seed):
    scores = noisy({"a": 1, "b": 1.1, "c": 1.3}, 12, seed)
    alone = pvalues(tournament(scores), scaled_block_test)
    beside = pvalues(tournament(scores | {"z": outside}, ["z"]), scaled_block_test)
    assert [table[:3, :3].tolist() for table in beside] == [table.tolist() for table in alone]


def test_a_pvalue_that_goes_against_the_ratio_is_pointed_out(cli, monkeypatch):
    scores = noisy({"a": 1, "b": 2, "c": 400})
    scores["a"][20], scores["b"][20], scores["c"][20] = 2000, 1000, 4000
    ingest(weekly(scores))
    for words in ("", "--against a", "--against b"):
        contrary = cli(f"pairwise --test scaled-block {words}").findings.one("pvalues_against_ratio")["pairs"]
        assert [sorted(pair) for pair in contrary] == [["a", "b"]]
    assert "pvalues_against_ratio" not in cli("pairwise --test scaled-block --against c").findings
    monkeypatch.setattr("hubeval.steps.plot.render", lambda figure, suffix: b"")
    plotted = cli("plot pairwise --pvalues --test scaled-block -o pairs.svg")
    assert plotted.code == 0, plotted.err
    assert plotted.findings.one("pvalues_against_ratio")["pairs"] == [("a", "b")]


def test_a_wave_swamps_the_block_test_and_not_the_scaled_one():
    world = World(100, wave=10, skipped=0.25)
    power = rejections(world, ONE_WORSE, 200, ["block", "scaled block"])
    assert power["block"] < 0.3 < 0.4 < power["scaled block"]
    assert rejections(world, EQUAL, 300, ["scaled block"])["scaled block"] <= 0.08
