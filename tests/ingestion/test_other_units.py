"""A model whose forecasts are in another unit than the truth."""

from pathlib import Path

import pytest

import hubeval
from tests.builders import write_rows
from tests.compare.hubs import forecast, ingest

TRUTH = [8000 + 500 * week for week in range(12)]


def scaled(model, factors, **keys):
    """`factors` is one for all weeks, or one for each."""
    factors = factors if isinstance(factors, list) else [factors] * len(TRUTH)
    weeks = enumerate(zip(factors, TRUTH, strict=False))
    return [forecast(model, factor * truth, week, observed=truth, **keys) for week, (factor, truth) in weeks]


def named(findings):
    names = ("model", "target", "times", "larger", "n_rounds_off")
    return [tuple(values[name] for name in names) for values in findings.of("model_in_other_unit")]


@pytest.mark.parametrize(
    ("factors", "found"),
    [
        (1 / 800, (800, False, 12)),
        (800, (800, True, 12)),
        (1 / 7, (7, False, 12)),
        ([1 / 800] * 4 + [1] * 8, (800, False, 4)),
        ([1 / 800] * 2, (800, False, 2)),
    ],
    ids=["rates", "counts", "a day for a week", "until it was corrected", "a newcomer"],
)
def test_it_is_named_for_that_target_alone(findings, factors, found):
    deaths = scaled("ash", 1.1, target="Deaths") + scaled("elm", 0.9, target="Deaths")
    ingest(scaled("ash", 1.1) + scaled("elm", factors) + deaths)
    assert named(findings) == [("elm", "Cases", *found)]


@pytest.mark.parametrize(
    "factors",
    [4, [800] + [1] * 11, [1 / 10] * 4 + [1] * 8, [10, 1 / 10] * 6, [10] * 3, 0],
    ids=["poor", "one slip", "a bad month", "erratic", "too few to tell", "zeros"],
)
def test_bad_forecasts_are_no_other_unit(findings, factors):
    ingest(scaled("ash", 1.1) + scaled("elm", factors))
    assert named(findings) == []


def test_a_surge_that_all_missed_is_no_other_unit(findings):
    missed = [1] * 8 + [1 / 40] * 4
    ingest(scaled("ash", missed) + scaled("elm", missed))
    assert named(findings) == []


def test_where_all_are_off_the_truth_is_doubted_instead(findings):
    ingest(scaled("ash", 1 / 800) + scaled("elm", 1 / 700))
    assert findings.warnings == ["truth_far_from_forecasts"]


def test_most_models_are_named_if_one_agrees_with_the_truth(findings):
    ingest(scaled("ash", 1.1) + scaled("elm", 1 / 800) + scaled("oak", 1 / 800))
    assert [model for model, *_ in named(findings)] == ["elm", "oak"]


def test_a_median_near_zero_is_right_for_a_rare_event(findings):
    quantiles = {"ash": (0, 0.9, 2), "elm": (0, 0.01, 2)}
    rows = [
        forecast(model, value, week, observed=week % 2, quantile_level=level)
        for model, values in quantiles.items()
        for week in range(24)
        for level, value in zip((0.05, 0.5, 0.95), values, strict=True)
    ]
    hubeval.ingest(write_rows("f.csv", rows))
    assert findings.warnings == []


def test_samples_are_judged_too(findings):
    rows = [
        row | {"sample_id": draw, "predicted": row["predicted"] * spread}
        for row in scaled("ash", 1) + scaled("elm", 1 / 800)
        for draw, spread in enumerate((1.1, 0.9, 1))
    ]
    hubeval.ingest(write_rows("f.csv", rows))
    assert named(findings) == [("elm", "Cases", 800, False, 12)]


def test_rankings_repeat_it_until_the_model_is_left_out(cli):
    ingest(scaled("ash", 1.1) + scaled("oak", 1.2) + scaled("elm", 1 / 800))
    assert cli("leaderboard").findings.warnings == ["model_in_other_unit"]
    assert cli("leaderboard --where model!=oak").findings.warnings == ["model_in_other_unit"]
    assert cli("leaderboard --where model!=elm").findings.warnings == []
    hubeval.report(output="r.html")
    assert "elm may forecast Cases in another unit" in Path("r.html").read_text()
