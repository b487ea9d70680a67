"""The account of what the last ingest changed."""

import shutil
from datetime import date
from pathlib import Path

import polars as pl
import pytest

import hubeval
from hubeval.account.difference import Difference
from hubeval.output.printed import markdown_prose
from tests.builders import classic_hub, classic_rows, git, repository, snapshot, submit, write, write_rows
from tests.reporting.page_data import data_of
from tests.weeks import WeeklyHub, day_of, edit

ERRORS = {"ash-a": 1, "elm-b": 4, "Hub-ensemble": 6, "Hub-baseline": 20}


@pytest.fixture
def hub():
    """Five rounds, of which the last is of 2023-02-04. The models rank in the order of `ERRORS`."""
    hub = WeeklyHub(ERRORS, weeks=5, horizons=(1,))
    hubeval.ingest("hub")
    return hub


def after_ingest(change, *columns):
    hubeval.ingest("hub")
    return hubeval.changes().filter(change=change).select(columns).rows()


def topics(cli, words="changes"):
    outcome = cli(words)
    assert outcome.code == 0, outcome.err
    lines = [line.removeprefix("- **").split(":** ", 1) for line in outcome.out.splitlines() if line[:2] == "- "]
    return dict(lines)


def test_a_first_ingest_gives_the_hub_as_it_stands(hub, cli):
    said = topics(cli)
    assert list(said) == ["Data", "Round", "Ensemble"]
    assert said["Round"] == "The latest is 2023-02-04, with 4 models: Hub-baseline, Hub-ensemble, ash-a, elm-b."


def test_a_new_round_says_who_submitted_and_who_usually_does(hub, cli):
    hub.submit("rare-c", 3, 0)
    hub.submit("rare-c", 4, 0)
    hubeval.ingest("hub")
    hub.next_week(absent=["elm-b"])
    assert after_ingest("submitted", "model", "forecast_date", "n_forecasts") == [
        (model, day_of(5), 2) for model in ("Hub-baseline", "Hub-ensemble", "ash-a")
    ]
    said = topics(cli)
    assert said["Data"] == "6 new forecasts, and 10 that can be scored for the first time."
    assert said["Round"].startswith("2023-02-11 is new, with 3 models")
    assert said["Missing"] == "elm-b usually submits, and is not in the round of 2023-02-11."
    assert "Earlier submissions" not in said


def test_a_model_that_joins_the_open_round_is_not_late(hub, cli):
    hub.next_week(absent=["elm-b"])
    hubeval.ingest("hub")
    hub.submit("elm-b", 5, 4)
    assert after_ingest("submitted", "model") == [("elm-b",)]
    said = topics(cli)
    assert said["Round"] == "None is new. The latest, 2023-02-11, has 4 models, now also elm-b."
    assert not {"Missing", "Earlier submissions"} & set(said)


def test_a_team_that_is_early_makes_nobody_else_missing_or_late(hub, cli):
    hub.submit("ash-a", 5, 1)
    hubeval.ingest("hub")
    assert topics(cli)["Missing"] == "The round of 2023-02-11 may still be open: it has 1 of the 4 usual models."
    hub.next_week(absent=["elm-b"])
    hub.submit("ash-a", 6, 1)
    hubeval.ingest("hub")
    said = topics(cli)
    assert said["Round"].endswith("The round of 2023-02-11 now also has Hub-baseline, Hub-ensemble.")
    assert said["Missing"].endswith("elm-b usually submits, and is not in the round of 2023-02-11.")
    assert "Earlier submissions" not in said


def test_more_forecasts_that_are_left_out_of_the_same_file_are_news(hub, cli):
    edit(hub.file_of("elm-b", 1), "0.975,124", "0.975,1")
    hubeval.ingest("hub")
    edit(hub.file_of("elm-b", 1), "0.975,174", "0.975,1")
    hubeval.ingest("hub")
    assert topics(cli)["Left out"] == "1 forecast in 2023-01-14-elm-b.csv."


def test_edited_withdrawn_and_late_submissions_are_told_apart(hub, cli):
    late = hub.file_of("ash-a", 2)
    text = late.read_text()
    late.unlink()
    hubeval.ingest("hub")
    late.write_text(text)
    edit(hub.file_of("elm-b", 1), "0.975,124", "0.975,125")
    hub.file_of("elm-b", 3).unlink()
    # The same forecasts in another order are no edit.
    header, *lines = hub.file_of("ash-a", 0).read_text().splitlines()
    write(hub.file_of("ash-a", 0), "\n".join([header, *reversed(lines)]))
    assert after_ingest("edited", "model", "forecast_date", "n_forecasts") == [("elm-b", day_of(1), 1)]
    assert topics(cli)["Earlier submissions"] == (
        "1 edited: elm-b of 2023-01-14 (1 forecast changed). 1 gone: elm-b of 2023-01-28. "
        "1 added late: ash-a of 2023-01-21."
    )


def test_a_renamed_baseline_is_one_model_gone_one_new_and_another_baseline(hub, cli):
    hub.rename("Hub-baseline", "Hub-baseline_flat")
    assert after_ingest("new model", "model", "forecast_date", "n_forecasts") == [("Hub-baseline_flat", day_of(0), 10)]
    said = topics(cli)
    assert said["Models"] == "New: Hub-baseline_flat (with 5 rounds). Gone: Hub-baseline."
    assert said["Ranking"].startswith("The baseline is now Hub-baseline_flat. It was Hub-baseline.")
    assert "Earlier submissions" not in said


def test_a_file_that_is_left_out_is_a_change_by_itself_and_is_named_once(hub, cli):
    write(hub.file_of("oak-c", 4), "not,a\nforecast,file\n")
    assert after_ingest("left out", "file") == [("model-output/oak-c/2023-02-04-oak-c.csv",)]
    assert topics(cli)["Left out"] == "1 file: 2023-02-04-oak-c.csv (columns)."
    hub.next_week()
    assert after_ingest("still left out", "file") == [("model-output/oak-c/2023-02-04-oak-c.csv",)]
    assert topics(cli)["Left out"] == "Still left out from before: 1 file."


def test_revisions_are_listed_from_and_to_and_only_large_ones_are_named(hub, cli):
    hub.revise(0, "01", 500)  # No forecast is of that week.
    hub.revise(2, "01", 111)
    hub.revise(3, "02", 200)
    hub.revise(4, "01", None)
    assert after_ingest("revised", "location", "target_end_date", "before", "after", "n_forecasts") == [
        ("02", day_of(3), 165, 200, 4),
        ("01", day_of(2), 110, 111, 4),
        ("01", day_of(4), 120, None, 4),
    ]
    assert topics(cli)["Truth"] == (
        "Revised 2 scored observations, 1 by 5% or more. The largest: Alaska on 2023-01-28 from 165 to 200. "
        "Removed 1 scored observation."
    )


def moves():
    return sorted(after_ingest("moved", "model", "before", "after", "detail"))


def test_a_move_by_a_revision_is_not_put_down_to_the_new_data_that_came_with_it(hub):
    for week, location in list(hub.truth):
        hub.revise(week, location, hub.truth[week, location] + 3.4)
    hub.next_week()
    assert moves() == [("ash-a", 1, 2, "revised truth"), ("elm-b", 2, 1, "revised truth")]


def test_a_move_by_new_data_is_not_put_down_to_the_revision_that_came_with_it(hub):
    hub.submit("ash-a", 4, 30)
    hubeval.ingest("hub")
    hub.revise(2, "01", 111)
    hub.next_week()
    assert moves() == [("Hub-ensemble", 3, 2, "new data"), ("ash-a", 1, 3, "new data"), ("elm-b", 2, 1, "new data")]


def test_a_move_by_an_edit_says_so(hub):
    for week in range(4):
        hub.submit("elm-b", week, 0)
    hub.revise(2, "01", 109)
    assert moves() == [("ash-a", 1, 2, "edited submissions"), ("elm-b", 2, 1, "edited submissions")]


@pytest.mark.parametrize("option", [{"where": "forecast_date=last:5"}, {"exclude_unscored": True}])
def test_a_move_by_forecasts_that_are_no_longer_selected_is_no_revision(hub, option):
    hub.submit("ash-a", 0, 60)
    hubeval.ingest("hub")
    hub.next_week()
    if "exclude_unscored" in option:
        listed = [{"location": location, "target_date": day_of(1)} for location in ("01", "02")]
        write_rows(f"hub/auxiliary-data/unscored-location-dates/{day_of(0)}.csv", listed)
    hubeval.ingest("hub")
    moved = hubeval.changes(**option).filter(change="moved", model="ash-a")
    assert moved.select("before", "after", "detail").rows() == [(3, 1, "forecasts no longer selected")]


def test_a_derived_model_as_the_ensemble_is_no_news(hub, cli):
    hub.next_week()
    hubeval.ingest("hub")
    hubeval.ensemble(name="mine")
    assert topics(cli, "changes --ensemble mine")["Ranking"] == "No model moved."


def test_a_further_key_may_be_called_as_a_column_of_the_account(cli):
    keys = ["content", "before", "after", "detail", "n_forecasts", "change"]
    for observed in (10, 20):
        rows = [
            {"model": model, "target_end_date": day_of(1), "predicted": 3, "observed": observed if value == "x" else 5}
            | dict.fromkeys(keys, value)
            for model in "ab"
            for value in "xy"
        ]
        hubeval.ingest(write_rows("t.csv", rows), output_type="point", unit=[*keys, "target_end_date"])
    assert hubeval.changes().filter(change="revised").select("before", "after", "n_forecasts").rows() == [(10, 20, 2)]


def test_a_report_is_written_and_warns_when_the_account_fails_or_meets_damage(hub, cli, monkeypatch):
    hubeval.score(scale=["natural", "log"])
    hub.next_week()
    hubeval.ingest("hub")
    for path in Path("hubeval-store/scores").rglob("*.parquet"):
        path.write_text("damaged")
    assert cli("report").findings.warnings == ["scores_damaged"]
    monkeypatch.setattr(Difference, "of", lambda *_: pl.DataFrame().select("absent"))
    outcome = cli("report -o second.html")
    assert (outcome.findings.warnings, Path("second.html").exists()) == (["account_failed"], True)


def test_the_ranks_are_those_of_the_leaderboard_with_the_same_options(hub):
    options = {"where": "location=02", "scale": "log"}
    before = dict(hubeval.leaderboard(**options).select("model", "rank").rows())
    for week in range(5):
        hub.revise(week, "02", hub.truth[week, "02"] + 20)
    hubeval.ingest("hub")
    after = dict(hubeval.leaderboard(**options).select("model", "rank").rows())
    moved = hubeval.changes(**options).filter(change="moved").select("model", "before", "after").rows()
    assert sorted(moved) == sorted((model, before[model], after[model]) for model in ERRORS)


def test_a_new_season_is_not_compared_with_the_last(hub, cli):
    hub.next_week(skip=45)
    for _ in range(5):
        hub.next_week()
    assert moves() == []
    assert topics(cli)["Ranking"] == "The leaderboard is now of 2023/24, by WIS, so ranks are not compared."


def test_the_ensembles_misses_are_of_its_last_forecast_for_the_newest_week(cli):
    hub = WeeklyHub(ERRORS, weeks=5)
    hub.revise(3, "02", 999)
    hub.revise(4, "01", 140)
    assert after_ingest("missed", "location", "forecast_date", "target_end_date", "after", "detail") == [
        ("01", day_of(3), day_of(4), 140, "Alabama: 95% interval from 116 to 136")
    ]
    assert topics(cli)["Ensemble"] == (
        "The 95% interval of Hub-ensemble for 2023-02-04, from the round of 2023-01-28, missed 1 of 2 observations "
        "(1 above it): Alabama (140, above 136)."
    )


def test_an_ingest_with_no_change_leaves_the_account_standing_also_from_a_fresh_clone(hub, cli):
    hub.next_week(absent=["elm-b"])
    hubeval.ingest("hub")
    account = cli("changes").out
    shutil.copytree("hub", "clone")
    shutil.rmtree("hub")
    shutil.move("clone", "hub")
    for words in ("ingest hub", "score --scale log", "ensemble"):
        assert cli(words).code == 0
    assert cli("changes").out == account


def test_a_config_with_two_ingests_gives_one_account(cli):
    hub = WeeklyHub(ERRORS, weeks=5)
    mine = hub.submit("my-model", 0, 0).rename("mine.csv")
    write("c.yaml", "steps:\n- ingest: {paths: [hub]}\n- ingest: {paths: [mine.csv], model: my-model}\n- changes")
    assert "No earlier state" in cli("run c.yaml").out
    hub.next_week()
    edit(mine, "0.975,115", "0.975,116")
    account = cli("run c.yaml").out
    assert "2023-02-11 is new" in account
    assert "1 edited: my-model of 2023-01-07" in account


def test_the_earlier_state_is_hidden_from_other_readers_and_only_the_last_is_kept(hub):
    for _ in range(3):
        hub.submit("ash-a", 0, hub.rounds[-1])
        hub.next_week()
        hubeval.ingest("hub")
    files = sorted(Path("hubeval-store").glob("forecasts/**/*.parquet"))
    assert sum(pl.read_parquet(file).height for file in files) == 4 * 8 * 2
    retired = [path.read_bytes() for path in Path("hubeval-store/previous").iterdir()]
    assert sum(content.startswith(b"{") for content in retired) == 1  # One index.


def test_an_earlier_state_that_is_lost_stops_nothing(hub, cli):
    hub.next_week()
    hubeval.ingest("hub")
    shutil.rmtree("hubeval-store/previous")
    assert topics(cli)["Data"].startswith("No earlier state")
    assert [cli(words).code for words in ("status", "report", "ingest hub")] == [0, 0, 0]


def test_it_changes_nothing_in_a_store_that_has_its_scores(hub):
    hubeval.score(scale=["natural", "log"])
    hub.revise(2, "01", 200)
    hubeval.ingest("hub")
    before = snapshot("hubeval-store")
    assert hubeval.changes().filter(change="revised").height == 1
    assert snapshot("hubeval-store") == before


def test_a_hub_without_any_observation_yet_and_a_table_without_dates_get_an_account(cli):
    hub = WeeklyHub(ERRORS, weeks=1)
    hubeval.ingest("hub")
    hub.next_week()
    hubeval.ingest("hub")
    assert topics(cli)["Ranking"] == "Models are ranked for the first time."
    rows = [{"model": model, "id": id_, "predicted": 3, "observed": 5} for model in "ab" for id_ in (1, 2)]
    for predicted in (2, 4):
        write_rows("t.csv", [rows[0] | {"predicted": predicted}, *rows[1:]])
        hubeval.ingest("t.csv", store="s", output_type="point")
    assert topics(cli, "changes --store s")["Earlier submissions"] == "1 edited: a (1 forecast changed)."


def test_options_that_leave_nothing_to_rank_stop_neither_the_account_nor_the_report(hub, cli):
    last_round = f"--where forecast_date={day_of(4)}"
    hub.revise(2, "01", 111)
    hubeval.ingest("hub")
    assert topics(cli, f"changes {last_round}")["Ranking"].startswith("Nothing can be ranked")
    assert cli(f"report {last_round}").code == 0
    hub.next_week()
    hubeval.ingest("hub")
    assert topics(cli, f"changes {last_round}")["Ranking"].startswith("The earlier data cannot be ranked")


def test_a_classic_hub_names_its_commits(cli):
    repository(classic_hub())
    hubeval.ingest("hub")
    submit("hub", "a-model", classic_rows(3, day=date(2021, 5, 23)))
    repository("hub")
    hubeval.ingest("hub")
    said = topics(cli)
    assert said["Round"] == "2021-05-24 is new, with 1 model: a-model."
    assert said["Data"].endswith(f"to {git('hub', 'rev-parse', 'HEAD')[:7]}.")


def test_a_busy_week_fits_on_one_screen(cli):
    hub = WeeklyHub({f"team{number}-model": number for number in range(30)} | ERRORS, weeks=5, noise=9)
    hubeval.ingest("hub")
    hub.errors |= {f"new{number}-model": number for number in range(20)}
    hub.next_week(absent=[f"team{number}-model" for number in range(15)])
    for number in range(15, 30):
        hub.submit(f"team{number}-model", 1, 40)
        write(hub.file_of(f"team{number}-model", 2), "broken")
    for week, location in list(hub.truth):
        hub.revise(week, location, 2 * hub.truth[week, location])
    hubeval.ingest("hub")
    lines = cli("changes").out.splitlines()
    assert len(lines) == 2 + 9
    assert sum(1 + len(line) // 100 for line in lines) <= 24


def test_the_files_and_the_report_hold_the_same_account(hub, cli):
    assert cli("report").code == 0
    assert data_of("report.html")["changes"] == []
    hub.next_week(absent=["elm-b"])
    hubeval.ingest("hub")
    assert [cli(words).out for words in ("changes -o c.md", "changes -o c.csv", "report")] == ["", "", ""]
    assert Path("c.md").read_text() == cli("changes").out
    assert pl.read_csv("c.csv")["change"].to_list() == hubeval.changes()["change"].to_list()
    assert dict(data_of("report.html")["changes"]) == topics(cli)


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("ash-a_b: 1,200 (5%).", "ash-a_b: 1,200 (5%)."),
        ("[a](b) <i> *x* _y_ `z`\n# $1", r"\[a\](b) \<i\> \*x\* \_y\_ \`z\` \# \$1"),
        ("@all https://x www.x", "@\u2060all https\u2060://x www\u2060.x"),
    ],
)
def test_a_hubs_text_stays_text_in_the_account(text, written):
    assert markdown_prose(text) == written
