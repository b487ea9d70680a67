"""The rule of what was known on a day, and that ingest, the models and the report's viewer all follow it."""

import json
import shutil
import subprocess
from datetime import date, timedelta
from pathlib import Path

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hubeval
from hubeval.models.history import DEADLINE, known_observations
from hubeval.reporting.viewer import version_spans
from hubeval.schema.observations import Observations
from hubeval.store.store import reading
from hubeval.truth.versions import truth_versions
from tests.builders import write_rows
from tests.truth.versioned_hubs import WEEKS, hub

TYPES = {"location": pl.String, "target_end_date": pl.Date, "as_of": pl.Date, "observed": pl.Float64}
# After every period's end.
DAYS = [date(2023, 2, 1) + timedelta(number) for number in range(8)]
TASKS = st.tuples(st.sampled_from(["01", "US"]), st.sampled_from(WEEKS[:2]))
VALUES = st.sampled_from([None, 3.0, 5.0, 8.0])
# From a location, an end date and a day `as_of` to a value.
VERSIONS = st.dictionaries(
    st.builds(lambda task, day: (*task, day), TASKS, st.sampled_from(DAYS[1:-1])), VALUES, min_size=1
)


def frame(versions):
    return pl.DataFrame([(*key, value) for key, value in versions.items()], TYPES, orient="row")


def values(rows):
    assert not rows.select("location", "target_end_date").is_duplicated().any()
    return {(at, end): value for at, end, value in rows.select("location", "target_end_date", "observed").rows()}


def replayed(versions, day):
    """What a reader has who writes down each version as it comes out."""
    known = {}
    for location, end, as_of in sorted(versions, key=lambda key: key[2]):
        if as_of <= day:
            known[location, end] = versions[location, end, as_of]
    return {task: value for task, value in known.items() if value is not None}


def test_a_version_is_known_from_its_own_day_until_the_next_and_may_withdraw_the_observation():
    history = {DAYS[1]: 20.0, DAYS[3]: 24.0, DAYS[4]: None, DAYS[6]: 30.0}
    observations = Observations(frame({("01", WEEKS[0], day): value for day, value in history.items()}))
    known = [observations.as_of(day)["observed"].to_list() for day in DAYS]
    assert known == [[], [20], [20], [24], [], [], [30], [30]]
    assert observations.latest.rows() == [("01", WEEKS[0], 30)]
    assert observations.first_published().rows() == [("01", WEEKS[0], DAYS[1], 20)]
    assert Observations(observations.rows, keep_missing=True).as_of(DAYS[4])["observed"].to_list() == [None]


def test_each_observation_may_be_asked_for_at_its_own_day():
    lags = {2: 10.0, 5: 12.0, 6: 13.0}
    versions = {("01", end, end + timedelta(lag)): value for end in WEEKS[:2] for lag, value in lags.items()}
    at_five_days = Observations(frame(versions)).as_of(pl.col("target_end_date") + timedelta(5))
    assert values(at_five_days) == {("01", WEEKS[0]): 12, ("01", WEEKS[1]): 12}


def test_truth_without_versions_is_known_on_every_day():
    observations = Observations(pl.DataFrame({"target_end_date": WEEKS[:2], "observed": [4.0, None]}))
    assert observations.as_of(date(1900, 1, 1)).rows() == observations.latest.rows() == [(WEEKS[0], 4)]
    assert observations.first_published().rows() == [(WEEKS[0], None, 4)]


def test_a_repeat_is_no_version_and_two_values_on_one_day_are_no_value():
    rows = [("01", WEEKS[0], DAYS[day], value) for day, value in ((1, 5), (2, 5), (3, 6), (3, 7), (4, 7), (4, 7))]
    observations = Observations.from_versions(pl.DataFrame(rows, TYPES, orient="row"))
    assert observations.rows["as_of", "observed"].rows() == [(DAYS[1], 5), (DAYS[3], None), (DAYS[4], 7)]


@given(VERSIONS, st.sampled_from(DAYS))
def test_as_of_replays_the_versions_with_or_without_their_repeats(versions, day):
    assert values(Observations(frame(versions)).as_of(day)) == replayed(versions, day)
    assert values(Observations.from_versions(frame(versions)).as_of(day)) == replayed(versions, day)


@given(VERSIONS, st.sampled_from(DAYS), TASKS, st.integers(1, 3), VALUES)
def test_a_later_version_never_changes_what_was_known(versions, day, task, days_later, value):
    revised = versions | {(*task, day + timedelta(days_later)): value}
    assert Observations(frame(revised)).as_of(day).equals(Observations(frame(versions)).as_of(day))


@given(VERSIONS)
def test_as_of_the_last_day_is_the_latest(versions):
    observations = Observations(frame(versions))
    assert observations.as_of(observations.rows["as_of"].max()).equals(observations.latest)


@given(VERSIONS)
def test_the_first_published_value_is_the_first_that_as_of_gives(versions):
    observations = Observations(frame(versions))
    first = {}
    for day in DAYS:
        for task, value in values(observations.as_of(day)).items():
            first.setdefault(task, (*task, day, value))
    assert sorted(observations.first_published().rows()) == sorted(first.values())


@given(VERSIONS, st.sampled_from(DAYS))
def test_a_model_sees_the_truth_as_of_its_deadline(versions, deadline):
    forecasts = pl.DataFrame({"location": ["01", "US"], "target_end_date": WEEKS[-1], DEADLINE: deadline})
    seen = {}
    for batch, ends, observed in known_observations(forecasts, frame(versions), window=None):
        for row, fit in zip(batch.rows, batch.fit, strict=True):
            for end, value in zip(pl.Series(ends[fit]).cast(pl.Date), observed[fit], strict=True):
                seen[forecasts["location"][int(row)], end] = value
    assert seen == values(Observations(frame(versions)).as_of(deadline))


def test_ingest_as_of_a_day_exports_what_the_stores_versions_give_for_that_day():
    hub()
    history = {"01": {1: 20, 3: 24, 4: "NA"}, "US": {1: 100, 2: 100, 4: 110}}
    rows = [
        {"target": "flu", "location": location, "date": WEEKS[1], "as_of": DAYS[day], "value": value}
        for location, by_day in history.items()
        for day, value in by_day.items()
    ]
    write_rows("hub/target-data/time-series.csv", rows)
    hubeval.ingest("hub")
    with reading(None) as store:
        observations = truth_versions(store, "flu")
    assert values(hubeval.export("observations")) == values(observations.latest) == {("US", WEEKS[1]): 110}
    for day in DAYS[1:5]:
        hubeval.ingest("hub", as_of=day)
        assert values(hubeval.export("observations")) == values(observations.as_of(day))


def in_the_page(cases):
    """What the page's script gives for each pair of rows and a round that was due on its own day."""
    script = Path(hubeval.__file__).with_name("reporting") / "scripts/forecast_time.js"
    program = f"""const document = {{ addEventListener() {{}} }};
        {script.read_text()}
        console.log(JSON.stringify({json.dumps(cases, default=str)}.map(([rows, day]) => knownOn(day, day, rows))));"""
    return json.loads(subprocess.run(["node"], input=program, capture_output=True, text=True, check=True).stdout)


needs_node = pytest.mark.skipif(not shutil.which("node"), reason="needs Node.js on PATH, to run the page's script")


@needs_node
@settings(max_examples=3)
@given(st.lists(VERSIONS, min_size=8, max_size=8))
def test_the_viewer_shows_what_python_says_was_known(histories):
    cases = []
    expected = []
    for versions in histories:
        observations = Observations(frame(versions))
        for location in ("01", "US"):
            spans = version_spans(observations).filter(location=location).to_dicts()
            for day in DAYS:
                cases.append((spans, day))
                known = observations.as_of(day).filter(location=location)
                expected.append([(str(end), value) for end, value in known["target_end_date", "observed"].rows()])
    shown = [[(row["target_end_date"], row["observed"]) for row in rows] for rows in in_the_page(cases)]
    assert shown == expected


@needs_node
def test_the_viewer_shows_each_round_its_own_observation():
    rows = pl.DataFrame(
        {"forecast_date": DAYS[2:4], "target_end_date": WEEKS[0], "as_of": DAYS[1], "observed": [4.0, 9.0]}
    )
    spans = version_spans(Observations(rows)).to_dicts()
    shown = in_the_page([(spans, day) for day in DAYS[1:4]])
    assert [[row["observed"] for row in known] for known in shown] == [[], [4], [9]]
