"""Versions that are too many for the store give the same results, or an error."""

import shutil
from datetime import date
from pathlib import Path

import pytest

import hubeval
from hubeval.store.store import reading
from hubeval.truth import parts
from tests.builders import described, hubverse_config, hubverse_rows, hubverse_task, submit_rows, write, write_rows
from tests.truth.versioned_hubs import TRUTH, WEEKS, hub, observed, versions, weekly

# Of the second week, in two locations. The first is revised by a half, and the second by a tenth.
VALUES = {"2023-01-18": (20, 100), "2023-01-25": (24, 300), "2023-02-01": (30, 110)}
KNOWN = {day: values[0] for day, values in VALUES.items()}


@pytest.fixture(autouse=True)
def _little_room(monkeypatch):
    monkeypatch.setattr(parts, "LARGE_SERIES", 1)
    monkeypatch.setattr(parts, "ROWS_AT_ONCE", 1)


def rows(day):
    return [
        {"target": "flu", "location": at, "date": WEEKS[1], "value": n}
        for at, n in zip(("01", "US"), VALUES[day], strict=True)
    ]


@pytest.fixture(params=["series", "series and oracle", "snapshots"])
def first_file(request):
    hub()
    series = "series" in request.param
    path = "hub/target-data/" + ("time-series/as_of={}/part.csv" if series else "archive/flu-admissions_{}.csv")
    files = [write_rows(path.format(day), rows(day)) for day in VALUES]
    if request.param != "series":
        write_rows("hub/target-data/oracle-output.csv" if series else TRUTH, rows("2023-02-01"))
    return files[0]


def test_they_serve_every_use(first_file, cli):
    code = "series_left_in_hub" if "time-series" in first_file.parts else "snapshots_left_in_hub"
    assert code in cli("ingest hub").findings
    assert not list(Path("hubeval-store/versions").glob("*.parquet"))
    assert (observed(), versions()) == ([30, 110], KNOWN)
    assert hubeval.summarise(by="location", max_revision=0.2)["location"].to_list() == ["US"]
    assert cli("summarise --settled 7").findings.one("age_measured_from")["versions"] == {date(2023, 2, 1): ["flu"]}


def test_as_of_holds_for_them(first_file, cli):
    assert observed(as_of="2023-01-31") == [24, 300]
    assert versions() == {"2023-01-18": 20, "2023-01-25": 24}
    assert "start on 2023-01-18" in cli("ingest hub --as-of 2023-01-17").err


@pytest.mark.parametrize("change", ["edited", "removed", "added"])
def test_a_changed_hub_is_an_error_until_it_is_ingested(first_file, cli, change):
    hubeval.ingest("hub")
    text = first_file.read_text().replace(",20\n", ",29\n")
    if change == "removed":
        first_file.unlink()
    else:
        write(str(first_file).replace("01-18", "01-17") if change == "added" else first_file, text)
    result = cli("summarise --max-revision 0.2")
    assert (result.code, "is not as the last ingest found it" in result.err, "2023-01-1" in result.err) == (
        1,
        True,
        True,
    )
    hubeval.ingest()
    assert next(iter(versions().values())) == (24 if change == "removed" else 29)


def test_a_changed_config_is_an_error(first_file, cli):
    hubeval.ingest("hub")
    write("hub/hub-config/target-data.json", '{"date_col": "date"}')
    assert "its config is not as the last ingest found it" in cli("summarise --max-revision 0.2").err


def test_without_the_hub_all_else_works_and_a_moved_hub_serves_again(first_file, cli):
    hubeval.ingest("hub")
    Path("hub").rename("moved")
    assert "which is gone" in cli("summarise --max-revision 0.2").err
    assert cli("summarise").code == 0
    report = cli("report -o page.html")
    assert report.code == 0
    # A large time series is never read for the report.
    assert ("versions_not_shown" in report.findings) == ("time-series" not in first_file.parts)
    hubeval.ingest("moved")
    assert versions() == KNOWN


def test_few_versions_need_no_hub(first_file, monkeypatch):
    monkeypatch.setattr(parts, "LARGE_SERIES", 99)
    monkeypatch.setattr(parts, "ROWS_AT_ONCE", 99)
    hubeval.ingest("hub")
    shutil.rmtree("hub")
    assert versions() == KNOWN


def test_what_decides_them_is_among_the_inputs_of_derived_models():
    hub()
    weekly(TRUTH, 10, 30, 40)
    digests = set()
    for value, lag in ((20, None), (21, None), (21, 3)):
        weekly("hub/target-data/flu-admissions_2023-01-26.csv", 10, value, 40, 50, 60)
        hubeval.ingest("hub", copy_lag=lag)
        with reading(None) as store:
            digests.add(store.inputs())
    assert len(digests) == 3


def test_a_composition_is_never_parted_between_its_members():
    hubverse_config("hub", [described(hubverse_task({"mean": None}, kind="compositional", clade=["a", "b"]))])
    submit_rows("t-a", [row for clade in "ab" for row in hubverse_rows({"NA": 0.5}, "mean", clade=clade)])
    for day, counts in (("2023-01-18", (1, 3)), ("2023-01-25", (6, 2))):
        for clade, n in zip("ab", counts, strict=True):
            row = {"target": "flu", "location": "01", "date": WEEKS[1], "value": n}
            write_rows(f"hub/target-data/time-series/clade={clade}/as_of={day}/part.csv", [row])
    assert observed() == [0.75, 0.25]
    # The share of a tripled, and that of b fell by two thirds.
    assert hubeval.summarise(by="clade", max_revision=1)["clade"].to_list() == ["b"]


def test_versions_of_days_are_not_those_of_a_week_that_oracle_output_observes(monkeypatch):
    monkeypatch.setattr(parts, "LARGE_SERIES", 1)
    hub()
    write_rows("hub/target-data/oracle-output.csv", rows("2023-02-01"))
    daily = [rows(day)[0] | {"as_of": day, "date": f"2023-01-{n:02}"} for day in VALUES for n in range(8, 15)]
    write_rows("hub/target-data/time-series.csv", daily)
    assert (observed(), versions()) == ([30, 110], None)
