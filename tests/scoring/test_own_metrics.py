import pickle

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hubeval
from hubeval.scoring import registry
from hubeval.scoring.weighted import tw_crps
from hubeval.wording.findings.query import score_threshold
from tests.builders import classic_hub, score_one, write

FRAME = pl.DataFrame(
    {"model": list("aaabbb"), "quantile": [0.25, 0.5, 0.75] * 2, "value": [1, 2, 3, 4, 6, 8], "observed": 10}
)


@pytest.fixture(autouse=True)
def _forget_metrics():
    before = dict(registry.ON_REQUEST)
    yield
    registry.ON_REQUEST.clear()
    registry.ON_REQUEST.update(before)


def relative_miss(observed, predicted):
    return np.abs(observed - predicted) / observed


@hubeval.metric(best="higher")
def reach(observed, predicted, levels):
    return predicted[:, levels == 0.75][:, 0] / observed


def test_a_function_of_two_arguments_gets_the_median_and_one_of_three_the_quantiles():
    scores = hubeval.score(FRAME, metrics=[relative_miss, reach])
    assert scores.select("relative_miss", "reach").rows() == [(0.8, 0.3), (0.4, 0.8)]
    assert hubeval.summarise(scores, metric="reach")["reach"].to_list() == [0.3, 0.8]
    assert pickle.loads(pickle.dumps(reach)) is reach


@pytest.mark.parametrize("step", ["pairwise", "leaderboard"])
def test_a_metrics_direction_decides_the_ranking(step):
    ranked = {"ranking": True} if step == "pairwise" else {}
    for best, leader in (("higher", "a"), ("lower", "b")):
        table = getattr(hubeval, step)(FRAME, metrics=[hubeval.metric(relative_miss, best=best)], **ranked)
        assert table.filter(rank=1)["model"].to_list() == [leader]


def test_a_changed_function_is_never_served_from_the_store():
    hubeval.ingest(FRAME)
    for factor in (1, 2):
        mine = hubeval.metric(lambda observed, predicted, factor=factor: factor * predicted, name="mine")
        assert hubeval.summarise(metric=mine)["mine"].to_list() == [2 * factor, 6 * factor]


@pytest.mark.parametrize(
    ("function", "name", "cause"),
    [
        (lambda observed, predicted: observed, "", "cannot name a column"),
        (lambda observed, predicted: observed, "wis", "has its own wis"),
        (lambda observed: observed, "mine", "must take"),
        (lambda observed, predicted: observed.mean(), "mine", "one score for each forecast"),
    ],
)
def test_a_function_that_is_no_metric_is_refused(function, name, cause):
    with pytest.raises(hubeval.UsageError, match=cause):
        hubeval.score(FRAME, metrics=[hubeval.metric(function, name=name)])


def test_a_package_gives_the_command_line_a_metric(cli, monkeypatch):
    write("site/extra_scores.py", "def over(observed, predicted, threshold):\n    return predicted + threshold\n")
    write("site/extra-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: extra\nVersion: 1\n")
    write("site/extra-1.dist-info/entry_points.txt", "[hubeval.metrics]\nshifted = extra_scores:over\n")
    monkeypatch.syspath_prepend("site")
    hubeval.ingest(FRAME)
    assert "needs a threshold" in cli("summarise --metric shifted").err
    assert cli("summarise --metric shifted --threshold 10").table["shifted"].to_list() == [12, 16]


def test_values_below_the_threshold_count_as_the_threshold():
    # Quartiles 2.5, 2.5 and 3 against 10: pinball losses 1.875, 3.75 and 5.25.
    assert score_one([1, 2, 3], 10, [0.25, 0.5, 0.75], threshold=2.5)["tw_wis"] == pytest.approx(7.25)
    logged = score_one([0, 1, 7], 2, [0.25, 0.5, 0.75], threshold=3, scale="log")
    assert logged["tw_wis"] == pytest.approx(2 * 0.25 * np.log(2) / 3)


@given(st.lists(st.integers(0, 20), min_size=2, max_size=9), st.integers(0, 20), st.integers(-1, 21))
def test_the_weighted_crps_is_the_integral_of_the_brier_score_above_the_threshold(samples, observed, threshold):
    values = np.sort(samples).astype(float)
    integral = sum(((values <= z).mean() - (observed <= z)) ** 2 for z in range(threshold, 22))
    levels = (np.arange(len(values)) + 0.5) / len(values)
    assert tw_crps(np.array([observed]), values[None], levels, threshold)[0] == pytest.approx(integral)


def test_a_threshold_ranks_by_the_weighted_score_and_score_remembers_one(cli):
    hubeval.ingest(classic_hub(models=("a", "b", "c")))
    right = cli("summarise --threshold 9").table["tw_wis"].to_list()
    assert right != cli("summarise").table["wis"].to_list()
    for command in ("pairwise --ranking", "leaderboard"):
        assert cli(f"{command} --threshold 9").table.sort("model")["tw_wis"].to_list() == pytest.approx(right)
    # It is one of a leaderboard's sentences, and part of a plot's caption.
    for command in ("leaderboard", "plot ranking -o ranking.json"):
        assert score_threshold(9).sentence in cli(f"{command} --threshold 9 -v").err
    assert "tw_wis" in cli("importance --threshold 9").table.columns
    assert cli("pairwise --threshold 9 --metric wis").code == cli("summarise --metric tw_wis").code == 2
    cli("score --threshold 9")
    outcome = cli("summarise --metric tw_wis")
    assert outcome.table["tw_wis"].to_list() == right
    assert "scores_computed_and_stored" not in outcome.findings
    assert "scores_computed_in_memory" not in outcome.findings
    assert cli("summarise --threshold 11").table["tw_wis"].to_list() != right


@pytest.mark.parametrize(
    "function",
    [
        lambda predicted, observed: observed - predicted,
        lambda y, guess, /, **more: y - guess,
        lambda observed, predicted, weight=1, levels=None: weight * (observed - predicted[:, 1]),
        lambda observed, predicted, *, levels: observed - predicted[:, list(levels).index(0.5)],
    ],
)
def test_arrays_go_to_parameters_by_name_or_else_by_place(function):
    assert hubeval.score(FRAME, metrics=[hubeval.metric(function, name="miss")])["miss"].to_list() == [8, 4]


def test_two_functions_may_not_share_a_name():
    with pytest.raises(hubeval.UsageError, match="two functions have one name"):
        hubeval.score(FRAME, metrics=[relative_miss, hubeval.metric(reach, name="relative_miss")])
