from datetime import date, timedelta

import polars as pl
import pytest

import hubeval
from hubeval.store.store import reading
from tests.builders import around, git, hubverse_config, hubverse_task, repository, submit_rows, write, write_rows
from tests.sources.declared.hubs import (
    AREAS,
    LAYOUT,
    RIGHT,
    declare,
    forecast_rows,
    own_hub,
    submit,
    sunday,
    wis_by_model,
)

FORECASTS = LAYOUT[: LAYOUT.index("truth:")]
VALUES = LAYOUT[LAYOUT.index("values:") :]
VERSIONS = """\
versions:
  - files: old/{year}_{week}.csv
    columns: {target: flu cases, location: north, target_end_date: "{day}", as_of: "{year}-W{week}", observed: "{n}"}
"""


def observations():
    return hubeval.export("observations").sort("target_type", "location", "target_end_date")


def entry(column, target="flu cases", files="wide.csv"):
    columns = f'target: {target}, location: "{{area}}", target_end_date: "{{day}}", observed: "{{{column}}}"'
    return f"  - files: {files}\n    columns: {{{columns}}}\n"


def test_wide_truth_is_an_entry_a_column_and_the_first_that_has_a_value_wins():
    own_hub(FORECASTS + "truth:\n" + entry("final") + entry("early") + entry("rsv", "rsv cases") + VALUES)
    rows = [(3, 5, 4, 9), (4, "", 6, 8), (5, "NA", "", "")]
    write_rows(
        "hub/wide.csv",
        [{"area": "north", "day": sunday(week), "final": a, "early": b, "rsv": c} for week, a, b, c in rows],
    )
    hubeval.ingest("hub")
    assert observations().select("target_type", "age_group", "observed").rows() == [
        ("flu cases", "all", 5),
        ("flu cases", "all", 6),
        ("rsv cases", "all", 9),
        ("rsv cases", "all", 8),
    ]


def test_an_old_wide_file_may_lack_a_column_but_not_every_file(cli):
    own_hub(FORECASTS + "truth:\n" + entry("flu", files="s*.csv") + entry("rsv", "rsv cases", "s*.csv") + VALUES)
    write_rows("hub/s1.csv", [{"area": "north", "day": sunday(3), "flu": 5}])
    assert "line 17: this entry gives no row of any file" in cli("ingest hub").err
    write_rows("hub/s2.csv", [{"area": "north", "day": sunday(4), "flu": 6, "rsv": 7}])
    assert cli("ingest hub").code == 0
    assert observations()["observed"].to_list() == [5, 6, 7]


@pytest.mark.parametrize(("aggregate", "last"), [("sum", 7 * 20), ("mean", 20)])
def test_daily_truth_fills_the_gaps_of_weekly_truth_once_its_days_are_aggregated(aggregate, last):
    entries = entry("n", files="weeks.csv") + entry("n", files="days.csv")
    own_hub(f"{FORECASTS}truth:\n{entries}{VALUES}aggregate: {aggregate}\n")
    write_rows("hub/weeks.csv", [{"area": "north", "day": sunday(week), "n": 100 + week} for week in (3, 4)])
    write_rows("hub/days.csv", [{"area": "north", "day": sunday(2) + timedelta(n), "n": 20} for n in range(1, 22)])
    hubeval.ingest("hub")
    assert observations()["observed"].to_list() == [103, 104, last]


@pytest.mark.parametrize(("field", "code"), [("age_grop", 1), ("cohort", 0)])
def test_the_truth_may_lack_a_column_with_a_default_unless_it_has_one_like_it(cli, field, code):
    own_hub(LAYOUT.replace('observed: "{n}"', f'observed: "{{n}}", age_group: "{{{field}}}"'))
    write_rows("hub/data/flu/latest-north.csv", [{"day": sunday(3), "age_group": "80+", "n": 1}])
    outcome = cli("ingest hub")
    assert (outcome.code, "Did you mean 'age_group'?" in outcome.err) == (code, bool(code))


def test_truth_with_no_age_is_only_that_of_the_age_that_values_gives_it():
    own_hub()
    submit("ash", 2, forecast_rows(2) + forecast_rows(2, too_low=50, age="old"))
    hubeval.ingest("hub")
    assert wis_by_model() == RIGHT


def test_a_users_truth_replaces_the_declared_one():
    own_hub()
    write_rows("truth.csv", [{"location": 1, "date": sunday(3), "observed": 128}])
    hubeval.ingest("hub", truth="truth.csv")
    assert wis_by_model()["ash"] == (1, 0.33333)


def test_forecasts_and_truth_may_share_a_file_whose_edits_reach_both(cli):
    declare("""
        forecasts:
          - files: all.csv
            where: type=point
            columns: {model: ash, forecast_date: 2030-01-06, target_end_date: "{day}", value: "{v}"}
        truth:
          - files: all.csv
            where: type=observed
            columns: {target_end_date: "{day}", observed: "{v}"}
    """)
    for point, seen in ((3, 5), (4, 9)):
        write("hub/all.csv", f"type,day,v\npoint,2030-01-13,{point}\nobserved,2030-01-13,{seen}\n")
        assert cli("ingest hub").code == 0
        assert hubeval.export("scores")["ae_point"].to_list() == [seen - point]


def write_versions():
    write_rows("hub/old/2030_3.csv", [{"day": sunday(2), "n": 100}, {"day": sunday(3), "n": 90}])
    write_rows("hub/old/2030_4.csv", [{"day": sunday(3), "n": 125}, {"day": sunday(4), "n": 110}])


def test_versions_do_not_replace_the_truth():
    own_hub(LAYOUT + VERSIONS)
    write_versions()
    hubeval.ingest("hub")
    assert wis_by_model() == RIGHT
    with reading(None) as store:
        assert "versions" in store.ingested[0].tables


@pytest.mark.parametrize(
    ("lag", "day", "known"), [(0, sunday(3), [100, 90]), (0, sunday(4), [100, 125, 110]), (5, sunday(4), [100, 90])]
)
def test_as_of_gives_the_versions_published_by_then(lag, day, known):
    own_hub(f"{LAYOUT}{VERSIONS}    lag: {lag}\n")
    write_versions()
    hubeval.ingest("hub", as_of=day)
    assert observations()["observed"].to_list() == known


def test_without_truth_the_latest_versions_are_the_truth():
    own_hub(FORECASTS + VALUES + VERSIONS)
    write_versions()
    hubeval.ingest("hub")
    assert observations()["observed"].to_list() == [100, 125, 110]


def test_the_git_history_of_declared_truth_gives_versions(monkeypatch):
    own_hub()
    monkeypatch.setenv("GIT_COMMITTER_DATE", "2030-03-01T12:00:00Z")
    repository("hub")
    for area in AREAS:
        write_rows(f"hub/data/flu/latest-{area}.csv", [{"day": sunday(week), "n": 150} for week in range(1, 8)])
    monkeypatch.setenv("GIT_COMMITTER_DATE", "2030-03-08T12:00:00Z")
    git("hub", "commit", "-am", "revise")
    hubeval.ingest("hub", as_of=date(2030, 3, 2), truth_history=True)
    assert wis_by_model() == RIGHT


def test_a_hubverse_hub_may_declare_its_truth_alone(cli):
    hubverse_config("hub", [hubverse_task({"quantile": [0.25, 0.5, 0.75]})])
    submit_rows("team-a", around(10))
    hubeval.ingest("hub")
    task = hubeval.export("forecasts").row(0, named=True)
    write_rows("hub/odd/counts.csv", [{"where": "here", "when": task["target_end_date"], "n": 10}])
    declare(f"""
        truth:
          - files: odd/*.csv
            columns: {{target: flu, location: "{{where}}", target_end_date: "{{when}}", observed: "{{n}}"}}
        values:
          location: {{here: "{task["location"]}"}}
        baseline: team-a
    """)
    assert cli("ingest hub").findings.one("source_read")["n_unchanged"] == 1
    assert hubeval.export("scores").select(pl.col("observed")).item() == 10
    with reading(None) as store:
        assert (store.ingested[0].kind, store.about.baseline) == ("hubverse", "team-a")
