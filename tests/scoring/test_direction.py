"""Every command that compares models respects a metric for which higher is better."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

import hubeval
from hubeval.compare.bootstrap import intervals
from hubeval.errors import UsageError
from hubeval.options.evaluate import SummariseOptions
from hubeval.scoring import registry
from hubeval.scoring.metric import Metric
from hubeval.scoring.point import absolute_error
from hubeval.steps.summarise import summarise
from tests.compare.hubs import column, ingest, noisy, tournament, weekly


@pytest.fixture
def _reward(monkeypatch):
    """The absolute error under another name, as if more of it were better."""
    reward = Metric("reward", ("point",), absolute_error, "Reward", best="higher")
    monkeypatch.setattr(registry, "METRICS", [*registry.METRICS, reward])
    ingest(weekly({"low": [1, 1, 1], "middle": [2, 2, 2], "high": [8, 8, None]}))


pytestmark = pytest.mark.usefixtures("_reward")


def test_the_highest_score_ranks_first_and_has_a_skill_below_1():
    table = hubeval.pairwise(metric="reward", ranking=True, baseline="middle")
    assert column(table, "rank") == {"high": 1, "middle": 2, "low": 3}
    assert column(table, "reward_scaled_relative_skill") == approx({"high": 1 / 4, "middle": 1, "low": 2})


def test_the_worst_score_that_fills_a_gap_is_the_lowest():
    table = hubeval.pairwise(metric="reward", ranking=True, missing="worst")
    assert column(table, "reward")["high"] == approx((8 + 8 + 1) / 3)


def test_a_member_that_raises_the_ensembles_score_is_important():
    table = hubeval.importance(metric="reward", method="mean")
    assert column(table, "importance")["high"] == approx(11 / 3 - 3 / 2)


@pytest.mark.parametrize(("metric", "descending"), [("reward", ["reward_median"]), ("ae_point", [])])
def test_a_terminal_shows_the_best_first(metric, descending):
    display = summarise(SummariseOptions(metric=(metric,), stat=("median",))).display
    assert (display.order, display.descending) == ([f"{metric}_median"], descending)


def test_plots_and_the_report_put_the_highest_first():
    assert hubeval.plot("ranking", metric="reward", output="chart.json")["model"].to_list() == ["high", "middle", "low"]
    assert hubeval.report(metric="reward", scale="natural")["model"].to_list() == ["high", "middle", "low"]


@given(st.integers(0, 1000))
def test_turning_the_direction_round_inverts_skills_and_their_intervals(seed):
    lower = tournament(noisy({"a": 1, "b": 1.2, "c": 3}, weeks=20, seed=seed))
    higher = replace(lower, higher_is_better=True)
    down, up = (intervals(ranking, "b", 0.9, 100, 0) for ranking in (lower, higher))
    assert higher.skill == approx(1 / lower.skill)
    assert np.allclose([up.skill, up.scaled_skill], [1 / down.skill[::-1], 1 / down.scaled_skill[::-1]])
    assert np.array_equal(up.rank, 4 - down.rank[::-1])


@pytest.mark.parametrize("metric", ["bias", "interval_coverage_80"])
def test_a_metric_that_is_best_near_a_value_cannot_rank(metric):
    with pytest.raises(UsageError, match="cannot rank"):
        hubeval.pairwise(metric=metric)


def test_metrics_that_share_a_name_agree_in_all_but_their_function_and_types():
    for metric in registry.METRICS:
        first = registry.find_metric(metric.name)
        assert replace(metric, function=first.function, output_types=first.output_types) == first
        assert metric.sentence.endswith(".")


def test_every_stored_metric_is_in_the_package_whose_digest_the_store_keeps():
    functions = (getattr(metric.function, "func", metric.function) for metric in registry.METRICS)
    assert {function.__module__.split(".")[1] for function in functions} == {"scoring"}
