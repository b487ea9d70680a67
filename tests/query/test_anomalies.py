import shutil
from contextlib import chdir
from datetime import date, timedelta

import polars as pl
import pytest

import hubeval
from hubeval.compare.anomalies import touched
from tests.builders import MONDAY, classic_hub, saturday, write, write_rows
from tests.compare.hubs import forecast

HEADER = "target_end_date,target_variable,location,anomaly\n"
WEDNESDAY = saturday(1) - timedelta(3)
EVERY = {(at, week, h) for at in ("DE", "FR") for week in range(4) for h in (1, 2)}
# Two forecasts are for the week of that Wednesday, and two are made in the week after.
TOUCHED = {("DE", 0, 2), ("DE", 1, 1), ("DE", 2, 1), ("DE", 2, 2)}


@pytest.fixture(scope="module")
def scored_hub(tmp_path_factory):
    folder = tmp_path_factory.mktemp("anomalies")
    rows = [f'{WEDNESDAY},inc case,DE,"Gap, then spike"', f"{saturday(0)},inc case,FR,Replaced data source"]
    rows.append(f"{saturday(0)},inc death,DE,Negative")
    with chdir(folder):
        write(classic_hub(weeks=4) / "data-truth/anomalies/anomalies.csv", HEADER + "\n".join(rows) + "\n")
        hubeval.ingest("hub", store="hubeval-store")
        hubeval.score(store="hubeval-store")
    return folder


@pytest.fixture
def hub(scored_hub):
    shutil.copytree(scored_hub, ".", dirs_exist_ok=True)


def left_out(**options):
    table = hubeval.summarise(by="location,forecast_date,horizon", **options)
    return EVERY - {(at, (day - MONDAY).days // 7, h) for at, day, h, *_ in table.rows()}


def test_the_week_and_the_forecasts_of_the_week_after_are_left_out(hub, cli):
    assert left_out() == set()
    assert left_out(exclude_anomalies=True) == TOUCHED
    findings = cli("summarise --exclude-anomalies").findings
    excluded = findings.one("anomalies_excluded")
    assert (excluded["n_excluded"], excluded["n_forecasts"]) == (8, 32)
    assert excluded["by_kind"] == {"Gap, then spike": 8, "Negative": 0}
    assert findings.one("bookkeeping_anomalies_ignored") == {"kind": "Replaced data source", "n_rows": 1}


def test_kinds_can_be_chosen(hub, cli):
    replaced = {("FR", 0, 1), ("FR", 1, 1), ("FR", 1, 2)}
    assert left_out(anomaly_kind="replaced data source,Negative") == replaced
    assert left_out(anomaly_kind="Gap, then spike") == TOUCHED
    assert left_out(anomaly_kind="all") == TOUCHED | replaced
    outcome = cli("summarise --anomaly-kind negativ")
    assert outcome.code == 2
    assert "Did you mean 'Negative'" in outcome.err


@pytest.mark.parametrize(
    "call",
    ["pairwise --ranking", "summarise", "summarise --as point", "status --availability", "calibration coverage"],
)
def test_every_command_leaves_them_out(hub, cli, call):
    assert set(cli(f"{call} --exclude-anomalies").table["n"]) == {12}


@pytest.mark.parametrize(("table", "rows"), [("scores", 24), ("forecasts", 72), ("observations", 9)])
def test_export_leaves_them_out(hub, table, rows):
    assert hubeval.export(table, exclude_anomalies=True).height == rows


def test_a_users_file_replaces_the_hubs_and_may_name_dates_alone(hub):
    assert left_out(anomalies=write("mine.csv", f"date\n{saturday(4)}\n")) == {("DE", 3, 2), ("FR", 3, 2)}


def test_a_location_that_no_forecast_has_is_named(hub, cli):
    write("mine.csv", f"date,location\n{WEDNESDAY},de\n")
    unmatched = cli("summarise --anomalies mine.csv").findings.one("anomalies_match_no_forecast")
    assert (unmatched["column"], unmatched["unknown"], unmatched["known"]) == ("location", ["de"], ["DE", "FR"])


def test_a_file_without_anomalies_leaves_out_nothing_and_warns(hub, cli):
    findings = cli("summarise --anomalies", write("mine.csv", "date,location\n")).findings
    assert findings.one("anomaly_file_empty") == {"file": "mine.csv"}
    assert findings.one("anomalies_excluded")["n_excluded"] == 0


@pytest.mark.parametrize(("text", "cause"), [("date\n2021-05-08\nsoon\n", "line 3"), ("day\n1\n", "target_end_date")])
def test_a_bad_file_is_an_error(hub, cli, text, cause):
    outcome = cli("summarise --anomalies", write("mine.csv", text))
    assert outcome.code == 1
    assert cause in outcome.err


@pytest.mark.parametrize(("option", "cause"), [("--exclude-anomalies", "lists no"), ("--max-revision 0.1", "versions")])
def test_nothing_to_go_by_is_an_error(cli, option, cause):
    hubeval.ingest(classic_hub())
    outcome = cli(f"summarise {option}")
    assert outcome.code == 1
    assert cause in outcome.err


def test_a_changed_file_makes_a_set_stale(hub):
    hubeval.complete_set(anomalies=write("mine.csv", f"date,location\n{WEDNESDAY},DE\n"))
    assert {at for at, *_ in left_out(set="complete")} == {"DE"}
    write("mine.csv", f"date,location\n{WEDNESDAY},FR\n")
    assert {at for at, *_ in left_out(set="complete")} == {"FR"}


def test_a_changed_file_makes_a_derived_model_stale(hub):
    classic_hub(models=("a-model", "c-model"), weeks=4)
    hubeval.ingest("hub")
    hubeval.ensemble(method="mean", name="ours", anomalies=write("mine.csv", f"date,location\n{WEDNESDAY},DE\n"))
    assert "ours" in hubeval.summarise()["model"]
    write("mine.csv", f"date,location\n{WEDNESDAY},FR\n")
    assert "ours" not in hubeval.summarise()["model"]


@pytest.mark.parametrize(
    ("ends", "expected"),
    [([2, 9, 16], [9]), (range(1, 12), range(2, 9))],
    ids=["weeks that end on Sunday", "days, whose weeks end on Saturday"],
)
def test_weeks_follow_the_targets(ends, expected):
    keys = {"target_type": "Cases", "location": "DE"}
    targets = pl.DataFrame(
        [keys | {"forecast_date": date(2021, 4, 1), "target_end_date": date(2021, 5, d)} for d in ends]
    )
    anomalies = pl.DataFrame([keys | {"target_end_date": date(2021, 5, 4), "anomaly": "spike"}])
    assert sorted(touched(targets, anomalies)["target_end_date"].dt.day()) == list(expected)


def test_revisions_are_measured_from_the_first_version_to_the_last(cli):
    versions = {"A": (100, 100, 120), "B": (100, 110, 121), "C": (100, 300, 100), "D": (100, 90, 79), "E": (0, 0, 1)}
    truth = [
        {"location": at, "date": saturday(0), "as_of": saturday(i + 1), "value": value}
        for at, values in versions.items()
        for i, value in enumerate(values)
    ]
    rows = [{k: v for k, v in forecast("a", 1, location=at).items() if k != "observed"} for at in versions]
    hubeval.ingest(write_rows("forecasts.csv", rows), truth=write_rows("truth.csv", truth), output_type="point")
    outcome = cli("summarise --by location --max-revision 0.2")
    assert outcome.table["location"].to_list() == ["A", "C"]
    excluded = outcome.findings.one("anomalies_excluded")
    assert (excluded["max_revision"], excluded["n_revised"]) == (0.2, 3)
