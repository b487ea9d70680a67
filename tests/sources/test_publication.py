"""When a value was published: before its period had ended, at a time of day, or at no known date."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import hubeval
from hubeval.schema.dates import seconds_into_day
from hubeval.truth import parts
from tests.builders import git, time_series, write
from tests.sources.test_own_truth import hub
from tests.truth.test_past_seasons import by_date

FIRST = "2023-01-07"
SECOND = "2023-01-14"


def versions(*rows, path="hub/target-data/time-series.csv"):
    """Each row is `as_of,date,value`."""
    return write(path, "target,location,as_of,date,value\n" + "".join(f"flu,01,{row}\n" for row in rows))


def problems():
    return hubeval.status(problems=True)["kind"].to_list()


@pytest.fixture(params=["small", "large"])
def _flu(request, monkeypatch):
    """A large series is read by other code."""
    if request.param == "large":
        monkeypatch.setattr(parts, "LARGE_SERIES", 0)
    hub({"flu": {}})


@pytest.mark.usefixtures("_flu")
def test_part_of_a_week_is_counted_and_is_no_observation_until_the_week_has_ended():
    rows = [f"2023-01-11,{FIRST},9", f"2023-01-11,{SECOND},2"]
    versions(*rows)
    assert by_date() == {FIRST: 9}
    assert problems() == ["unfinished period"]
    versions(*rows, f"{SECOND},{SECOND},7")
    assert by_date() == {FIRST: 9, SECOND: 7}
    assert by_date(as_of="2023-01-13") == {FIRST: 9}


def test_part_of_a_week_in_oracle_output_is_no_observation():
    hub({"flu": {}})
    versions(f"2023-01-11,{FIRST},9", f"2023-01-11,{SECOND},2", path="hub/target-data/oracle-output.csv")
    assert by_date() == {FIRST: 9}


@pytest.mark.parametrize(("target", "observed"), [("cases", [31]), ("cumulative cases", [31, 12])])
def test_a_month_that_is_dated_by_its_first_day_ends_on_its_last(target, observed):
    write("f.csv", f"model,target,date,value\nm,{target},2023-01-01,30\nm,{target},2023-02-01,28\n")
    write("t.csv", f"target,as_of,date,value\n{target},2023-02-12,2023-01-01,31\n{target},2023-02-12,2023-02-01,12\n")
    hubeval.ingest("f.csv", truth="t.csv")
    assert hubeval.export("observations")["observed"].to_list() == observed


def test_part_of_a_week_in_a_commit_is_no_observation_as_of_its_day(monkeypatch):
    hub({"flu": {}})
    git("hub", "init")
    for day, value in (("2023-01-11", 2), ("2023-01-18", 7)):
        time_series({FIRST: 9, SECOND: value})
        monkeypatch.setenv("GIT_COMMITTER_DATE", f"{day}T12:00:00Z")
        git("hub", "add", ".")
        git("hub", "commit", "-m", "data")
    assert by_date(as_of="2023-01-16") == {FIRST: 9}


@pytest.mark.parametrize(("day", "warned"), [("2023-01-11", True), ("2023-01-08", False), (SECOND, False)])
def test_a_file_that_is_named_for_a_day_within_its_last_week_is_warned_of(cli, day, warned):
    hub({"flu": {}})
    time_series({FIRST: 9, SECOND: 2}, f"hub/target-data/flu_{day}.csv")
    assert ("last_week_may_be_unfinished" in cli("ingest hub").findings) == warned


@pytest.mark.usefixtures("_flu")
@pytest.mark.parametrize(
    ("earlier", "later"),
    [(" 9:00", " 17:00"), (" 11:30 AM", " 1:05 PM"), ("T12:00:00Z", "T09:00:00-08:00"), ("T09:00:00.2", "T09:00:00.7")],
)
def test_of_two_versions_of_one_day_the_later_counts(earlier, later):
    versions(f"2023-01-18{later},{SECOND},5", f"2023-01-18{earlier},{SECOND},3", f"2023-01-18{earlier},{FIRST},9")
    assert by_date() == {FIRST: 9, SECOND: 5}
    assert by_date(as_of="2023-01-18") == {FIRST: 9, SECOND: 5}


def test_a_version_without_a_time_is_not_put_before_one_with_a_time():
    hub({"flu": {}})
    versions(f"2023-01-18,{SECOND},5", f"2023-01-18 09:00,{SECOND},3", f"2023-01-18,{FIRST},9")
    assert by_date() == {FIRST: 9}
    assert problems() == ["two observations"]


def test_the_times_in_files_of_different_targets_are_not_compared():
    hub({"cases": {}, "deaths": {}})
    for name, time, value in (("cases", "09:00", 8), ("deaths", "17:00", 2)):
        write(f"{name}.csv", f"location,as_of,date,value\n01,2023-01-18 {time},{SECOND},{value}\n")
    hubeval.ingest("hub", truth=["cases.csv", "deaths.csv"])
    assert hubeval.export("observations")["observed"].to_list() == [8, 2]


@given(st.times(), st.times())
def test_times_keep_their_order(one, other):
    seconds = [seconds_into_day(f"2023-01-18T{time.isoformat()}") for time in (one, other)]
    assert (seconds[0] < seconds[1]) == (one < other)


@pytest.mark.usefixtures("_flu")
@pytest.mark.parametrize("blank", ["", "NA"])
def test_a_value_without_as_of_that_differs_from_the_last_version_leaves_no_observation(blank):
    dated = [f"2023-01-11,{FIRST},8", f"2023-01-18,{FIRST},9", f"2023-01-18,{SECOND},3"]
    versions(*dated, f"{blank},{FIRST},9", f"{blank},{SECOND},5", f"{blank},2022-12-31,6")
    assert by_date() == {"2022-12-31": 6, FIRST: 9}
    assert problems() == ["missing as_of"]


@pytest.mark.usefixtures("_flu")
def test_as_of_a_day_a_value_without_as_of_is_counted():
    versions(f"2023-01-18,{SECOND},3", f",{FIRST},9")
    assert by_date(as_of="2023-01-20") == {SECOND: 3}
    assert problems() == ["missing as_of"]


def test_a_file_without_as_of_does_not_lose_in_silence_to_one_with_it():
    hub({"flu": {}})
    files = [versions(f"2023-01-18,{SECOND},3", path="a.csv"), time_series({FIRST: 9, SECOND: 5}, "b.csv")]
    assert by_date(truth=files) == {FIRST: 9}
    assert problems() == ["missing as_of"]
