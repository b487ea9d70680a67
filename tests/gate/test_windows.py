from datetime import UTC, date, datetime, timedelta, timezone
from pathlib import Path
from zoneinfo import ZoneInfo

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hubeval
from hubeval.gate.submissions import all_submissions
from hubeval.gate.windows import check_windows
from hubeval.sources.layouts.registry import open_hub
from tests.builders import classic_hub, classic_rows, submit, write
from tests.gate.hubs import FIRST, SECOND, configure, hub, name, send

FILE = f"hub/{name(FIRST)}"


def of_window(submitted, path=FILE, **options):
    return hubeval.validate(path, submitted=submitted, **options).filter(kind="window")


def verdict(submitted, path=FILE, **options):
    return [message.partition(":")[0] for message in of_window(submitted, path, **options)["problem"]]


@pytest.mark.parametrize(
    ("submitted", "expected"),
    [
        ("2023-01-01", []),
        ("2023-01-04", []),
        ("2023-01-01T00:00", []),
        ("2023-01-04 23:59:59.9", []),
        ("2023-01-05T04:59:59Z", []),
        ("2023-01-05T05:00:00Z", ["is less than a minute late"]),
        ("2023-01-05T00:01", ["is 1 minute late"]),
        ("2023-01-05T09:30+01:00", ["is 3 hours late"]),
        ("2023-01-05", ["is 1 day late"]),
        ("2023-12-05T12:00", ["is 334 days late"]),
        ("2023-01-01T04:15Z", ["is 45 minutes early"]),
        ("2022-12-29", ["is 3 days early"]),
        (date(2023, 1, 6), ["is 2 days late"]),
        (datetime(2023, 1, 5, 4, tzinfo=UTC), []),
    ],
)
def test_a_window_is_of_whole_days_in_the_hubs_zone(submitted, expected):
    hub()
    assert verdict(submitted) == expected


def test_any_spelling_of_a_moment_has_the_same_verdict():
    hub(timezone="Asia/Shanghai")
    layout = open_hub(Path("hub"))
    files = all_submissions(layout)
    closing = datetime(2023, 1, 5, tzinfo=ZoneInfo("Asia/Shanghai"))

    @given(st.integers(-1500, 1500), st.integers(-12, 14))
    def check(minutes, offset):
        sent = (closing + timedelta(minutes=minutes)).astimezone(timezone(timedelta(hours=offset)))
        assert any(check_windows(layout, files, sent.isoformat())) == (minutes >= 0)

    check()


def test_a_late_file_fails_only_when_a_time_is_given(cli):
    hub()
    assert cli("validate", FILE).code == 0
    result = cli("validate --submitted now", FILE)
    assert result.code == 1
    assert "its window is 2023-01-01 to 2023-01-04 (US/Eastern)" in result.out


def test_the_hour_that_summer_time_skips_is_not_counted_as_late():
    hub(due={"start": "2023-01-01", "end": "2023-03-11"})
    assert verdict("2023-03-12T06:00") == ["is 5 hours late"]


def test_a_file_that_is_not_yet_in_the_hub_has_its_rounds_window():
    hub()
    path = send(SECOND).rename(f"{SECOND}-ash-a.csv")
    assert verdict("2023-01-04", path, hub="hub") == ["is 4 days early"]


def test_a_round_without_a_window_is_not_passed_in_silence():
    hub(due=None)
    assert of_window("now")["severity"].to_list() == ["note"]


def test_a_round_that_the_config_lacks_is_not_also_said_to_have_no_window():
    hub()
    assert of_window("now", send("2023-01-21")).is_empty()


@pytest.mark.parametrize("zone", ["", "Eastern"])
def test_without_a_known_zone_the_window_is_in_utc_and_that_is_said(zone, findings):
    hub(timezone=zone)
    assert verdict("2023-01-04T22:00-05:00") == ["is 3 hours late"]
    assert findings.one("window_in_utc") == {"timezone": zone}


def test_of_a_whole_hub_only_the_latest_round_is_timed(findings):
    hub()
    send(SECOND)
    assert of_window("now", "hub")["file"].to_list() == [name(SECOND)]
    assert findings.one("only_latest_rounds") == {"round_ids": [SECOND], "folder": "model-output", "timed": True}


def test_an_old_round_is_screened_only_if_it_is_named_and_that_is_said(findings):
    hub()
    send(FIRST, median=1000)
    send(SECOND)
    assert hubeval.validate("hub").filter(severity="warning").is_empty()
    assert findings.one("only_latest_rounds") == {"round_ids": [SECOND], "folder": "model-output", "timed": False}
    assert hubeval.validate("hub/model-output").filter(severity="warning")["file"].to_list() == [f"hub/{name(FIRST)}"]


def test_a_file_that_came_early_does_not_hide_the_open_round():
    hub()
    send(FIRST, median=1000)
    send(SECOND)
    table = hubeval.validate("hub", submitted="2023-01-03").filter(pl.col("kind").is_in(["odd forecasts", "window"]))
    assert table.select("file", "kind").rows() == [(name(FIRST), "odd forecasts"), (name(SECOND), "window")]


def test_a_classic_file_is_due_within_a_day_of_its_own_date(findings):
    sunday = submit(classic_hub(), "new", classic_rows(day="2021-05-02"))
    assert verdict("2021-05-01", sunday) == []
    assert findings.one("window_around_file_date") == {}
    assert verdict("2021-05-03", sunday) == []
    assert verdict("2021-05-04", sunday) == ["is 1 day late"]


def test_a_layout_file_gives_a_classic_hub_its_zone():
    path = submit(classic_hub(), "new", classic_rows())
    write("hub/hubeval-layout.yaml", "timezone: Europe/Berlin\n")
    assert verdict("2021-05-04T22:30Z", path) == ["is 30 minutes late"]


@pytest.mark.parametrize("text", ["yesterday", "04/01/2023", "2023-13-01", "0001-01-01T00:00Z", ""])
def test_a_time_that_cannot_be_read_is_refused(text, cli):
    configure()
    result = cli("validate hub --submitted", text)
    assert (result.code, "is not a time" in result.err) == (2, True)


def test_a_table_outside_any_hub_has_no_window(cli):
    result = cli("validate --submitted now", submit("elsewhere", "new", classic_rows()).rename("t.csv"))
    assert (result.code, "Add --hub DIR" in result.err) == (2, True)
