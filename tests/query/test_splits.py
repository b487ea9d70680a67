"""No digit of a result depends on how the store is split into files, or on the order of their rows."""

import math
import tempfile
from fractions import Fraction
from pathlib import Path

import polars as pl
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

import hubeval
from hubeval.compare.summary import summary_table
from hubeval.store import tables
from tests.builders import saturday

# Of such different sizes that a plain sum depends on their order.
SIZES = st.builds(lambda digits, power: digits * 10.0**power, st.floats(0.1, 1), st.integers(-6, 16))
KEYS = [(model, place, week) for model in "abc" for place in "XY" for week in range(5)]
TABLES = [
    (hubeval.summarise, {"stat": ["mean", "sd", "median"]}),
    (hubeval.summarise, {"by": ["location"], "scale": ["natural", "log"]}),
    (hubeval.summarise, {"by": ["model", "quantile_level"]}),
    (hubeval.pairwise, {}),
    (hubeval.pairwise, {"compare": "location"}),
    (hubeval.leaderboard, {"rounds": 100}),
    (hubeval.importance, {}),
    (hubeval.calibration, {"kind": "pit"}),
]


def results(rows, most_values):
    with tempfile.TemporaryDirectory() as store, pytest.MonkeyPatch.context() as patch:
        patch.setattr(tables, "MOST_VALUES", most_values)
        hubeval.ingest(pl.DataFrame(rows), store=store)
        files = len(list(Path(store).glob("forecasts/**/*.parquet")))
        return files, [step(store=store, **options) for step, options in TABLES]


@settings(max_examples=5, phases=[Phase.generate])  # Shrinking would take minutes.
@given(st.lists(SIZES, min_size=len(KEYS), max_size=len(KEYS)), st.integers(6, 45), st.randoms())
def test_tables_are_the_same_however_the_store_is_split(sizes, most_values, random):
    rows = [
        {"model": model, "location": place, "forecast_date": saturday(week, 0), "target_end_date": saturday(week)}
        | {"quantile_level": level, "predicted": size * (1 + level) + ord(model), "observed": 100.1 + week}
        for (model, place, week), size in zip(KEYS, sizes, strict=True)
        for level in (0.25, 0.5, 0.75)
    ]
    one, whole = results(rows, 1000)
    several, split = results(random.sample(rows, len(rows)), most_values)
    assert one == 1 < several
    for ours, theirs in zip(whole, split, strict=True):
        assert_frame_equal(ours, theirs, check_exact=True)


def means(*pieces):
    """By the frame, and by a stream of its pieces."""
    frames = [pl.DataFrame({"model": "a", "wis": pl.Series(piece, dtype=pl.Float64)}) for piece in pieces]
    both = pl.concat(frames), pl.concat(frame.lazy() for frame in frames)
    return [summary_table(rows, ["model"], ["wis"], ["mean"])["wis"].item() for rows in both]


@given(st.lists(st.floats(0, 1e300) | SIZES, min_size=2, max_size=60), st.randoms())
def test_a_mean_is_the_true_one_in_any_order(scores, random):
    shuffled, cut = random.sample(scores, len(scores)), random.randrange(1, len(scores))
    distinct = {*means(scores), *means(shuffled[:cut], shuffled[cut:])}
    assert len(distinct) == 1
    assert distinct.pop() == pytest.approx(float(sum(map(Fraction, scores)) / len(scores)), rel=1e-15, abs=1e-300)


@pytest.mark.parametrize(
    ("scores", "expected"),
    [
        ([1e16, 3, -1e16], 1),
        ([2, None, 5], 3.5),
        ([0, 0], 0),
        ([1e308, 1e308], 1e308),
        ([None, None], None),
        ([2, math.inf, None, 5], math.inf),
        ([2, -math.inf, 5], -math.inf),
    ],
)
def test_means_of_odd_scores(scores, expected):
    assert means(scores[:1], scores[1:]) == [expected, expected]


@pytest.mark.parametrize("scores", [[2, math.nan, 5], [math.inf, 2, -math.inf]])
def test_a_mean_that_is_no_number_is_not_hidden(scores):
    assert list(map(math.isnan, means(scores))) == [True, True]


def test_a_huge_score_takes_no_digits_from_another_group():
    rows = pl.LazyFrame({"model": ["a", None, None], "wis": [1e88, 1e-9, 3e-9]})
    assert summary_table(rows, ["model"], ["wis"], ["mean"])["wis"].to_list() == [1e88, pytest.approx(2e-9, abs=1e-24)]
