"""A leaderboard in parts, against `rank` on each part's scores alone."""

from dataclasses import replace
from datetime import date, timedelta
from itertools import product

import numpy as np
import polars as pl
from hypothesis import given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

from hubeval.evaluation.plan import EvalPlan, Preset, Uncertainty
from hubeval.evaluation.ranking import rank
from hubeval.evaluation.split import Split
from hubeval.evaluation.summary import LeaderboardSummary
from hubeval.evaluation.verdict import Verdict

UNIT = ["location", "horizon", "forecast_date"]
PLAN = EvalPlan(Preset.HUB, "wis", UNIT, "base", "ens", derived_models=["mine"], metrics=["wis"])
INTERVALS = Uncertainty(0.9, 200, 1)
TESTS = replace(INTERVALS, test="scaled-block", test_decides=True)


@st.composite
def leaderboards(draw):
    """Models miss some forecasts or a whole location, and one may have an infinite score."""
    random = np.random.default_rng(draw(st.integers(0, 10_000)))
    rows = []
    for model, location in product(["base", "ens", "a", "b", "c", "mine"], "XYZ"):
        share = random.choice([0, 0.3, 0.9, 1, 1]) if model != "a" else 1
        size = random.lognormal(sigma=0.5)
        for horizon, week in product((1, 2), range(10)):
            if random.random() < share:
                score = np.inf if model == "c" and random.random() < 0.02 else size * random.gamma(5)
                rows.append((model, location, horizon, date(2024, 1, 6) + timedelta(weeks=week), score))
    scores = pl.DataFrame(rows, ["model", *UNIT, "wis"], orient="row")
    return rank(scores, replace(PLAN, uncertainty=draw(st.sampled_from([INTERVALS, TESTS]))))


def parts_of(whole, column):
    split = Split.of(whole, [column], ["wis"], judged=True)
    for part in split.summaries:
        yield split, part, rank(whole.rows.filter(**part.labels), whole.plan)


def assert_same(ours, theirs, keys):
    columns = [name for name in ours.columns if name in theirs.columns]
    assert_frame_equal(
        ours.select(columns).sort(keys), theirs.select(columns).sort(keys), check_dtypes=False, rel_tol=1e-9
    )


@settings(max_examples=15)
@given(leaderboards(), st.sampled_from(["location", "horizon"]))
def test_a_part_has_the_figures_and_the_verdict_that_its_scores_alone_would_get(whole, column):
    for _, part, alone in parts_of(whole, column):
        table = (
            part.summary.table.drop("locations_won", "locations_compared")
            if column == "location"
            else part.summary.table
        )
        assert_same(table.filter(status="regular"), alone.regular, "model")
        assert_same(table.select("model", "status", "would_rank", alone.skill_column), alone.table, "model")
        ours, theirs = (Verdict.of(summary, None).sentences for summary in (part.summary, LeaderboardSummary.of(alone)))
        assert [finding.sentence for finding in ours] == [finding.sentence for finding in theirs]


@settings(max_examples=15)
@given(leaderboards())
def test_a_part_has_the_pairs_and_the_rounds_that_its_scores_alone_would_get(whole):
    for split, part, alone in parts_of(whole, "location"):
        regular = alone.regular["model"].to_list()
        pairs = alone.pair_verdicts().filter(pl.col("model").is_in(regular), pl.col("compare_against").is_in(regular))
        assert_same(split.pairs().filter(**part.labels), pairs, ["model", "compare_against"])
        assert_same(
            split.by_round(["wis"]).filter(**part.labels),
            alone.by("forecast_date", ["wis"]),
            ["model", "forecast_date"],
        )
