"""Packed tables, and the digits that they keep."""

from datetime import date

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

from hubeval.reporting.packing import Packable, packed
from hubeval.reporting.precision import OBSERVED, RATIO, ROUGH_COUNT, ROUGH_SCORE, SCORE
from tests.reporting.page_data import unpacked


def kept(values, precision, **options):
    table = Packable(pl.DataFrame({"x": values}, {"x": pl.Float64}), precision, **options)
    return unpacked(packed({"table": table}))["table"]["x"].to_list()


def test_texts_dates_whole_numbers_and_gaps_come_back_as_they_were():
    columns = {
        "name": ["b", None, "a\n</script>", "b"],
        "day": [date(2024, 2, 29), date(2023, 1, 1), None, date(2023, 1, 1)],
        "n": [0, -70_000, None, 3],
        "nothing": [None] * 4,
    }
    tables = unpacked(
        packed({"empty": Packable(pl.DataFrame(columns).clear()), "full": Packable(pl.DataFrame(columns))})
    )
    assert tables["full"].to_dict(as_series=False) == columns | {
        "day": ["2024-02-29", "2023-01-01", None, "2023-01-01"]
    }
    assert tables["empty"].shape == (0, 4)


@pytest.mark.parametrize(
    ("precision", "expected"),
    [
        (SCORE, [1234.568, -0.01234568, 999.6, 0]),
        (RATIO, [1234.6, -0.0123, 999.6, 0]),
        (ROUGH_SCORE, [1230, -0.0123, 1000, 0]),
        (ROUGH_COUNT, [1230, 0, 1000, 0]),
    ],
)
def test_a_number_keeps_its_digits_but_no_more_than_its_decimals(precision, expected):
    assert kept([1234.5678, -0.012345678, 999.6, 0], precision) == expected


def test_infinity_stays_and_what_is_not_a_number_is_missing():
    assert kept([np.inf, -np.inf, np.nan, None], SCORE) == [np.inf, -np.inf, None, None]


@given(
    st.lists(st.floats(-1e30, 1e30), max_size=20),
    st.sampled_from([SCORE, OBSERVED, ROUGH_SCORE]),
    st.booleans(),
)
def test_every_number_is_within_its_last_digit(values, precision, is_smooth):
    back = kept(values, precision, smooth={"x": None} if is_smooth else {})
    assert back == approx(values, rel=10.0 ** (1 - precision.digits), abs=1.1e-20)


@given(st.integers(0, 999), st.sampled_from([0, 0.005]), st.sampled_from([-4e-5, -1e-8, 1e-8, 4e-5]))
def test_a_ratio_is_shown_as_if_it_had_been_rounded_only_once(hundredths, tie, nudge):
    value = abs(hundredths / 100 + tie + nudge)
    [back] = kept([value], RATIO)
    assert f"{back:.2f}" == f"{value:.2f}"
    assert np.sign(back - 1) == np.sign(value - 1)
    assert back > 0
