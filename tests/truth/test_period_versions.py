"""Daily truth with a column `as_of` gives versions of the weeks that it is summed to."""

import pytest

import hubeval
from hubeval.truth import parts
from tests.builders import LEVELS, around, days, described, hubverse_config, hubverse_task, submit_rows, write_rows
from tests.truth.versioned_hubs import WEEKS, observed, versions

# The second week runs from 8 to 14 January.
WHOLE = {
    "2023-01-14": days("2023-01-08", [1] * 6),
    "2023-01-16": days("2023-01-08", [1] * 6 + [4, 9]),
    "2023-01-19": days("2023-01-08", [8] + [1] * 5 + [4, 9]),
}
CHANGES = {"2023-01-14": WHOLE["2023-01-14"], "2023-01-16": days("2023-01-14", [4, 9])}
CHANGES["2023-01-19"] = days("2023-01-08", [8])


def series(by_version):
    hubverse_config("hub", [described(hubverse_task({"quantile": LEVELS}, "flu"), target_units="count")])
    submit_rows("t-a", around(15, target="flu"))
    rows = [
        {"as_of": as_of, "target": "flu", "location": "01", "date": day, "value": value}
        for as_of, values in by_version.items()
        for day, value in values.items()
    ]
    write_rows("hub/target-data/time-series.csv", rows)


@pytest.mark.parametrize("rows_at_once", [1, 99])
@pytest.mark.parametrize("by_version", [WHOLE, CHANGES])
def test_a_week_is_known_from_the_first_version_that_has_all_its_days(cli, monkeypatch, by_version, rows_at_once):
    monkeypatch.setattr(parts, "ROWS_AT_ONCE", rows_at_once)
    series(by_version)
    account = cli("ingest hub").findings.one("versions_from_days")
    assert account == {"target": "flu", "n_versions": 2, "step": "week", "how": "sum"}
    assert (observed(), versions()) == ([17], {"2023-01-16": 10, "2023-01-19": 17})


def test_versions_follow_the_users_choice():
    series(WHOLE)
    hubeval.ingest("hub", truth_aggregate="mean")
    assert versions() == pytest.approx({"2023-01-16": 10 / 7, "2023-01-19": 17 / 7})


def test_a_first_version_of_one_saturday_is_no_week(monkeypatch):
    monkeypatch.setattr(parts, "ROWS_AT_ONCE", 0)
    series(WHOLE | {"2023-01-14": days("2023-01-14", [4]), "2023-01-15": days("2023-01-08", [1] * 6)})
    hubeval.ingest("hub")
    assert versions() == {"2023-01-15": 10, "2023-01-19": 17}


def test_days_give_versions_to_the_weeks_of_oracle_output():
    series(WHOLE)
    oracle = {"target": "flu", "location": "01", "target_end_date": WEEKS[1], "oracle_value": 18}
    write_rows("hub/target-data/oracle-output.csv", [oracle])
    assert (observed(), versions()) == ([18], {"2023-01-16": 10, "2023-01-19": 17})


def test_a_series_too_large_to_sum_each_version_says_so(cli, monkeypatch):
    monkeypatch.setattr(parts, "LARGE_SERIES", 1)
    series(WHOLE)
    assert cli("ingest hub").findings.one("series_too_large_to_sum") == {"targets": ["flu"]}
    assert (observed(), versions()) == ([17], None)


def test_daily_snapshots_give_versions_to_the_weeks_of_oracle_output():
    series(WHOLE)
    oracle = {"target": "flu", "location": "01", "target_end_date": WEEKS[1], "oracle_value": 18}
    write_rows("hub/target-data/oracle-output.csv", [oracle])
    for as_of, values in (WHOLE | {"": WHOLE["2023-01-19"]}).items():
        rows = [{"target": "flu", "location": "01", "date": day, "value": value} for day, value in values.items()]
        write_rows(f"hub/target-data/time-series{as_of}.csv", rows)
    assert (observed(), versions()) == ([18], {"2023-01-16": 10, "2023-01-19": 17})


def test_sums_that_are_not_what_oracle_output_observes_are_no_versions(cli):
    series({"2023-04-03": days("2023-01-01", [3] * 84), "2023-04-10": days("2023-01-01", [4] * 91)})
    oracle = [{"target": "flu", "location": "01", "target_end_date": day, "oracle_value": 4} for day in WEEKS]
    write_rows("hub/target-data/oracle-output.csv", oracle)
    assert cli("ingest hub").findings.one("versions_from_days_differ") == {"target": "flu", "how": "sum", "ratio": 7}
    assert versions() is None
    hubeval.ingest("hub", truth_aggregate="last")
    assert versions() == {"2023-04-03": 3, "2023-04-10": 4}


def test_versions_without_a_whole_week_give_none(cli):
    series({"2023-01-13": days("2023-01-08", [1] * 5), "2023-01-14": days("2023-01-08", [1] * 6)})
    result = cli("ingest hub")
    assert result.findings.one("no_whole_period")["step"] == "week"
    assert (result.code, hubeval.export("forecasts")["observed"].count()) == (0, 0)
