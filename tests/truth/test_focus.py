from datetime import date, timedelta

import polars as pl
from hypothesis import given
from hypothesis import strategies as st

from hubeval.schema.observations import UNDATED, Observations
from hubeval.sources.truth.focus import Focus

SCHEMA = {"location": pl.String, "target_end_date": pl.Date, "as_of": pl.Date, "observed": pl.Float64}


def day(number):
    return date(2023, 1, 1) + timedelta(number)


def focused(versions, first, last):
    rows = versions.with_columns(_file=0)
    return Focus(["flu"], day(first), day(last)).versions_among(rows).drop("_file")


def test_of_whole_versions_only_those_of_the_days_and_the_last_are_kept():
    versions = pl.DataFrame([("01", day(0), day(number), 5) for number in range(1, 20, 2)], SCHEMA, orient="row")
    assert focused(versions, 6, 10)["as_of"].to_list() == [day(5), day(7), day(9), day(19)]


@given(
    st.dictionaries(
        st.tuples(st.sampled_from(["01", "02"]), st.integers(0, 2).map(day), st.integers(3, 15).map(day)),
        st.none() | st.integers(1, 4),
    ),
    st.integers(0, 16),
)
def test_what_was_known_on_the_days_and_today_stays_the_same(values, first):
    versions = pl.DataFrame([(*key, value) for key, value in values.items()], SCHEMA, orient="row")
    whole = Observations(versions)
    part = Observations(focused(versions, first, first + 2))
    for asked in (day(first), day(first + 1), day(first + 2), UNDATED):
        assert part.as_of(asked).equals(whole.as_of(asked))
