"""Standardised ranks and reliability, on numbers that can be checked on paper."""

import numpy as np
import polars as pl
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

import hubeval
from hubeval.compare.standardised_rank import QUARTERS, quarter_shares
from hubeval.schema.columns import TIE
from hubeval.schema.frames import conform
from hubeval.scoring.reliability import events, reliability_table
from tests.plots import stores
from tests.plots.agreement import assert_agrees

BINNED = ["mid", "n", "probability", "frequency"]


def test_a_rank_on_a_line_counts_half_on_each_side(draw, tmp_path):
    # The errors make `a` first, first, first, second and last: ranks of 1, 1, 1, 0.5 and 0.
    errors = {"a": [1, 1, 1, 2, 3], "b": [2, 2, 2, 1, 2], "c": [3, 3, 3, 3, 1]}
    rows = [(model, f"place {i}", 10 + error, 10) for model in errors for i, error in enumerate(errors[model])]
    store = stores.ingest(tmp_path, pl.DataFrame(rows, ["model", "location", "predicted", "observed"], orient="row"))
    table = draw("standardised-rank", store=store).table.filter(model="a")
    assert table.select("n", "standardised_rank", *QUARTERS).row(0) == approx((5, 0.7, 0.6, 0.1, 0.1, 0.2))


def test_the_mean_rank_is_the_leaderboards(draw, crowded):
    ours, theirs = (
        draw("standardised-rank", store=crowded, top=13).table,
        hubeval.leaderboard(store=crowded, test="none"),
    )
    assert_agrees(ours, theirs, ["target_type", "model"], ["n", "standardised_rank"])


@given(st.lists(st.integers(0, 16), min_size=1))
def test_quarters_add_up_to_one_and_mirror_with_the_ranks(sixteenths):
    ranks = np.array([[*sixteenths, np.nan]]) / 16
    assert quarter_shares(ranks).sum() == approx(1)
    assert quarter_shares(1 - ranks)[0] == approx(quarter_shares(ranks)[0, ::-1])


def test_binary_forecasts_are_binned_by_their_probability(draw, tmp_path):
    given = {"predicted": [0.1, 0.2, 0.3, 0.5, 0.7, 0.8, 1.0], "observed": [0, 1, 0, 1, 0, 1, 1]}
    store = stores.ingest(tmp_path, pl.DataFrame({"model": "m", "location": list("ABCDEFG"), **given}))
    drawn = draw("reliability", store=store, bins=2)
    assert drawn.table.select(BINNED).to_numpy() == approx(np.array([[0.25, 3, 0.2, 1 / 3], [0.75, 4, 0.75, 0.75]]))
    assert [(row["share"], row["few"]) for row in drawn.rows] == [(approx(3 / 7), True), (approx(4 / 7), True)]


def test_each_category_is_an_event(draw, tmp_path):
    rows = pl.DataFrame(
        {
            "model": "m",
            "location": list("AAABBB"),
            "predicted_label": ["down", "flat", "up"] * 2,
            "predicted": [0.1, 0.2, 0.7, 0.6, 0.3, 0.1],
            "observed": ["up"] * 3 + ["flat"] * 3,
        }
    )
    table = draw("reliability", store=stores.ingest(tmp_path, rows), bins=2).table
    assert table.select(BINNED).to_numpy() == approx(np.array([[0.25, 4, 0.175, 0.25], [0.75, 2, 0.65, 0.5]]))


def test_staying_within_a_threshold_is_an_event():
    forecast = {"output_type": ["cdf"], "levels": [[5.0, 10, 20]], "values": [[0.2, 0.6, 0.9]], "observed": [10.0]}
    probabilities, outcomes = events(conform(pl.DataFrame(forecast)))
    assert (probabilities.tolist(), outcomes.tolist()) == ([0.2, 0.6, 0.9], [0, 1, 1])


def test_categories_that_tie_share_the_outcome():
    forecast = {"labels": [["a", "b", "c"]], "values": [[0.2, 0.3, 0.5]], "observed_label": [f"a{TIE}c"]}
    assert events(conform(pl.DataFrame({"output_type": ["pmf"], **forecast})))[1].tolist() == [0.5, 0, 0.5]


def test_a_probability_on_a_break_is_in_the_bin_above():
    table = reliability_table(np.array([0.29, 0.57, 1]), np.array([1.0, 0, 1]), 100)
    assert table["mid"].to_list() == [0.295, 0.575, 0.995]


@given(st.lists(st.tuples(st.floats(0, 1), st.booleans()), min_size=1), st.integers(2, 20))
def test_bins_keep_every_probability_and_outcome(pairs, bins):
    probabilities, outcomes = np.array(pairs, float).T
    table = reliability_table(probabilities, outcomes, bins)
    totals = table.select(pl.sum("n"), (pl.col("probability", "frequency") * pl.col("n")).sum()).row(0)
    assert totals == approx((len(pairs), probabilities.sum(), outcomes.sum()))
    assert ((table["probability"] - table["mid"]).abs() <= 0.5 / bins + 1e-8).all()
