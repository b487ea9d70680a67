import shutil
import subprocess
import sys
from datetime import date, timedelta
from pathlib import Path

import polars as pl
import pytest

import hubeval
from tests.builders import classic_hub, write, write_rows
from tests.sources.declared.hubs import LAYOUT, RIGHT, declare, forecast_rows, own_hub, submit, sunday, wis_by_model


def test_a_hub_is_read_by_its_own_layout_file_unasked(cli):
    own_hub()
    outcome = cli("ingest hub")
    assert [finding.code for finding in outcome.findings] == ["source_read", "store_filled"]
    assert wis_by_model() == RIGHT
    first = hubeval.export("scores").sort("model", "location", "forecast_date", "horizon").row(0, named=True)
    keys = ("target_type", "location", "age_group", "forecast_date", "target_end_date", "horizon")
    assert [first[key] for key in keys] == ["flu cases", "01", "all", date(2030, 1, 13), date(2030, 1, 20), 1]


def test_a_layout_that_is_named_is_remembered_and_may_be_edited(cli):
    own_hub(path="layout.yaml")
    assert cli("ingest hub --layout layout.yaml").code == 0
    write("layout.yaml", LAYOUT.replace('model: "{team}"', 'model: "team-{team}"'))
    assert cli("ingest").code == 0
    assert wis_by_model() == {f"team-{model}": right for model, right in RIGHT.items()}


def test_evaluate_keeps_the_layout_in_its_config(cli):
    own_hub(path="layout.yaml")
    assert cli("evaluate hub --layout layout.yaml --into out").code == 0
    assert "layout: ../layout.yaml" in Path("out/hubeval.yaml").read_text()
    assert cli("evaluate hub --layout layout.yaml --into out").code == 0
    assert pl.read_csv("out/leaderboard.csv")["model"].to_list() == ["ash", "elm"]


def test_nothing_but_the_files_of_the_patterns_is_read(cli):
    own_hub()
    write("hub/entries/flu/ash/notes.csv", "not,a\nforecast,file\n")
    write("hub/entries/flu/.hidden/2030_02.csv", "not,a\nforecast,file\n")
    write("hub/data/flu/2030-01-20-latest-north.csv", "day,n\n2030-01-20,5\n")
    assert cli("ingest hub --strict").findings.one("source_read")["n_files"] == 6
    assert wis_by_model() == RIGHT


def test_rows_that_where_leaves_out_are_counted_and_need_not_be_valid(cli):
    own_hub()
    submit("ash", 2, [*forecast_rows(2), {"kind": "note", "week": "soon", "cases": "see above"}])
    submit("ash", 5, forecast_rows(5, kind="draft"))
    outcome = cli("ingest hub --strict")
    assert "13 rows (not selected)" in outcome.err
    assert wis_by_model() == RIGHT


@pytest.mark.parametrize(
    ("condition", "n"),
    [
        ("ahead<2", 6),
        ("horizon=02", 6),
        ("area!=1", 6),
        ("forecast_date>=2030-01-20", 8),
        ("level=0.50", 12),
        ("reference_date>=2030-W3", 8),
        ("model_id!=elm", 12),
    ],
)
def test_where_compares_numbers_and_dates_in_the_files_columns_or_the_declared_ones(condition, n):
    own_hub(LAYOUT.replace('"kind=quantile"', f'"{condition}"'))
    hubeval.ingest("hub")
    assert wis_by_model()["ash"][0] == n


def test_where_takes_an_empty_cell_for_what_values_says(cli):
    own_hub(LAYOUT + '  kind: {"": quantile}\n')
    submit("ash", 2, forecast_rows(2, kind=""))
    hubeval.ingest("hub")
    assert wis_by_model() == RIGHT


def test_where_sees_the_default_of_a_column_that_old_files_lack():
    layout = LAYOUT.replace('"{disease} cases"\n', '"{target}"\n').replace("kind=quantile", "target!=flu cases")
    own_hub(layout + '  target: {"": flu cases}\n')
    submit("oak", 2, forecast_rows(2, target="rsv cases") + forecast_rows(2, target=""))
    hubeval.ingest("hub")
    assert hubeval.export("forecasts").select("model", "target_type").unique().rows() == [("oak", "rsv cases")]


def test_seasons_have_an_order():
    own_hub(LAYOUT.replace("kind=quantile", "season>=2029/30"))
    for team, season in (("ash", "2029-2030"), ("elm", "2028-2029")):
        for week in (2, 3, 4):
            submit(team, week, forecast_rows(week, season=season))
    hubeval.ingest("hub")
    assert wis_by_model() == {"ash": RIGHT["ash"]}


def test_a_lost_leading_zero_is_restored_once_another_file_shows_it(cli):
    own_hub(LAYOUT.replace('  location: {north: "01", south: "02"}\n', ""))
    shutil.rmtree("hub/entries")
    submit("elm", 2, [row | {"area": int(row["area"])} for row in forecast_rows(2)])
    cli("ingest hub")
    submit("ash", 3, forecast_rows(3))
    assert cli("ingest hub").findings.one("input_problem")["file"] == "entries/flu/elm/2030_02.csv"
    assert set(hubeval.export("forecasts")["location"]) == {"01", "02"}


def test_a_week_that_teams_date_differently_is_one_round_by_round_day(cli):
    days = {"ash": [sunday(1), sunday(2)], "elm": [sunday(1) + timedelta(1), sunday(2) + timedelta(1)]}
    rows = [{"m": model, "day": day, "v": 1} for model in days for day in days[model]]
    write_rows("hub/all.csv", rows)
    layout = 'forecasts:\n  - files: all.csv\n    columns: {model: "{m}", forecast_date: "{day}", value: "{v}"}\n'
    declare(layout)
    assert cli("ingest hub").findings.one("rounds_may_be_split")["weekday"] == "monday"

    declare(layout + "    round_day: Monday\n")
    write_rows("hub/all.csv", [*rows, {"m": "ash", "day": date(2030, 1, 7), "v": 2}])
    assert "1 forecast (superseded)" in cli("ingest hub --strict").err
    stored = hubeval.export("forecasts").filter(model="ash").sort("forecast_date")
    assert stored.select("forecast_date", "predicted").rows() == [(date(2030, 1, 7), 2), (date(2030, 1, 14), 1)]


def test_a_condition_on_the_path_chooses_files(cli):
    own_hub(LAYOUT.replace("kind=quantile", "team!=elm"))
    assert cli("ingest hub").findings.one("source_read")["n_files"] == 3


def test_a_cell_that_cannot_be_compared_is_not_left_out_in_silence(cli):
    own_hub(LAYOUT.replace("kind=quantile", "ahead<=2"))
    submit("oak", 2, [*forecast_rows(2), forecast_rows(2)[0] | {"ahead": "two"}])
    problem = cli("ingest hub").findings.one("input_problem")
    assert (problem["kind"], problem["line"], problem["left_out"]) == ("where", 14, "file")


def test_a_file_may_lack_a_column_only_if_values_says_what_that_means(cli):
    own_hub()
    submit("ash", 2, [{key: value for key, value in row.items() if key != "age"} for row in forecast_rows(2)])
    submit("oak", 2, [{key: value for key, value in row.items() if key != "area"} for row in forecast_rows(2)])
    problem = cli("ingest hub").findings.one("input_problem")
    assert problem["file"] == "entries/flu/oak/2030_02.csv"
    assert "no column area" in problem["message"]
    assert "hubeval-layout.yaml, line 7" in problem["message"]
    assert wis_by_model() == RIGHT


def test_a_week_that_its_year_lacks_is_refused(cli):
    own_hub()
    submit("oak", 53, forecast_rows(53))
    problem = cli("ingest hub").findings.one("input_problem")
    assert '"2030-W53" is no date, week or month' in problem["message"]


@pytest.mark.parametrize(
    ("template", "more", "day"),
    [
        ("{year}-W{week}", "", date(2030, 1, 13)),
        ("{year}-EW{week}", "", date(2030, 1, 12)),
        ("{year}-W{week}", "calendar: mmwr", date(2030, 1, 12)),
        ("{year}_{week}", "calendar: iso", date(2030, 1, 13)),
        ("{year}-M{week}", "", date(2030, 2, 28)),
        ("{year}-{week}-15", "", date(2030, 2, 15)),
    ],
)
def test_a_round_may_be_a_week_a_month_or_made_of_parts(template, more, day):
    own_hub(LAYOUT.replace("{year}-W{week}", template).replace('where: ["kind=quantile"]', more))
    hubeval.ingest("hub")
    assert hubeval.export("forecasts")["forecast_date"].min() == day


def test_a_year_and_a_number_are_not_guessed_to_be_a_week_or_a_month(cli):
    own_hub(LAYOUT.replace("-W{week}", "-{week}"))
    outcome = cli("ingest hub")
    assert outcome.code == 1
    assert outcome.err.count("is no date, week or month") == 1


def one_table(rows, columns, more=""):
    write_rows("hub/all.csv", rows)
    declare(f'forecasts:\n  - files: all.csv\n    columns: {{model: ash, value: "{{v}}", {columns}}}\n    {more}\n')


def ahead(rounds, horizons=(1, 2)):
    return [{"day": day, "h": horizon, "v": 1} for day in rounds for horizon in horizons]


@pytest.mark.parametrize(
    ("rounds", "step", "last_end"),
    [
        ([sunday(1), sunday(2)], "week", sunday(4)),
        ([sunday(1) + timedelta(days) for days in range(5)], "day", date(2030, 1, 12)),
        ([sunday(1), sunday(1) + timedelta(1), sunday(2), sunday(2) + timedelta(1)], "week", date(2030, 1, 28)),
        ([date(2030, 1, 31), date(2030, 2, 28)], "month", date(2030, 4, 30)),
    ],
)
def test_horizons_count_as_the_rounds_do_and_that_is_said(cli, rounds, step, last_end):
    one_table(ahead(rounds), 'forecast_date: "{day}", horizon: "{h}"')
    assert cli("ingest hub").findings.one("end_dates_from_horizons")["step"] == step
    assert hubeval.export("forecasts")["target_end_date"].max() == last_end


def test_a_declared_step_and_offset_are_not_inferred(cli):
    one_table(ahead([sunday(1), sunday(2)]), 'forecast_date: "{day}", horizon: "{h}"', "step: day\n    end_offset: -1")
    assert not cli("ingest hub").findings.of("end_dates_from_horizons")
    assert hubeval.export("forecasts")["target_end_date"].max() == date(2030, 1, 14)


def test_horizons_that_may_be_days_need_a_step(cli):
    one_table(ahead([sunday(1), sunday(2)], (7, 14)), 'forecast_date: "{day}", horizon: "{h}"')
    assert "line 2: the horizons are 7, 14, which may be days" in cli("ingest hub").err


def test_weeks_against_daily_truth_are_a_warning(cli):
    one_table(ahead([sunday(1), sunday(2)]), 'forecast_date: "{day}", horizon: "{h}"')
    write_rows("truth.csv", [{"date": sunday(1) + timedelta(days), "observed": 1} for days in range(40)])
    assert cli("ingest hub --truth truth.csv").findings.one("step_assumed_despite_daily_truth")["step"] == "week"


def test_horizons_follow_from_end_dates(cli):
    rows = [{"day": sunday(1) + timedelta(1), "end": sunday(week), "v": 1} for week in (2, 3)]
    one_table(rows, 'forecast_date: "{day}", target_end_date: "{end}"')
    assert cli("ingest hub").findings.one("horizons_from_end_dates")["step"] == "week"
    assert sorted(hubeval.export("forecasts")["horizon"]) == [1, 2]


@pytest.mark.parametrize(
    ("more", "output_type"), [("", "point"), (', quantile: "{q}"', "quantile"), (', sample_id: "{q}"', "sample")]
)
def test_without_an_output_type_the_name_of_the_id_shows_it(more, output_type):
    one_table([{"q": 0.5, "v": 1}], f"forecast_date: 2030-01-06{more}")
    hubeval.ingest("hub")
    assert hubeval.export("forecasts")["output_type"].to_list() == [output_type]


def test_a_column_with_the_name_of_a_score_is_kept_apart_and_names_are_kept():
    one_table([{"v": 1}], "forecast_date: 2030-01-06, bias: low, location: X, location_name: Xland, population: 500")
    hubeval.ingest("hub")
    row = hubeval.export("forecasts").row(0, named=True)
    assert (row["input_bias"], row["location_name"], row["population"]) == ("low", "Xland", 500)


def test_a_name_is_split_where_its_date_is_a_date():
    write_rows("hub/2030-01-06-lab-one.csv", [{"v": 1}])
    declare('forecasts: {files: "{day}-{team}.csv", columns: {model: {team}, forecast_date: {day}, value: {v}}}')
    hubeval.ingest("hub")
    assert hubeval.export("forecasts").select("model", "forecast_date").row(0) == ("lab-one", date(2030, 1, 6))


def test_a_name_that_can_be_split_in_two_ways_is_an_error(cli):
    write_rows("hub/flu-a-lab.csv", [{"v": 1}])
    declare(
        'forecasts: {files: "{t}-{m}.csv", columns: {model: {m}, target: {t}, forecast_date: 2030-01-06, value: {v}}}'
    )
    assert "line 1: in flu-a-lab.csv, {t} may be 'flu' or 'flu-a'" in cli("ingest hub").err


def test_only_new_files_and_those_that_they_may_overlap_are_read(cli):
    own_hub()
    cli("ingest hub")
    submit("ash", 5, forecast_rows(5))
    assert cli("ingest hub").findings.one("source_read")["n_unchanged"] == 6
    submit("ash", 5, forecast_rows(5, age="old"), name="2030_05_old.csv")
    assert cli("ingest hub").findings.one("source_read")["n_unchanged"] == 6


def test_a_forecast_in_two_files_is_left_out_until_one_goes(cli):
    own_hub()
    cli("ingest hub")
    second = submit("ash", 2, forecast_rows(2, too_low=9), name="2030_99.csv")
    assert cli("ingest hub").findings.one("input_problem")["kind"] == "conflicting duplicate"
    assert wis_by_model()["ash"] == (8, RIGHT["ash"][1])
    second.unlink()
    assert not cli("ingest hub").findings.of("input_problem")
    assert wis_by_model() == RIGHT


def test_a_run_with_no_change_does_not_load_polars():
    own_hub()
    hubeval.ingest("hub")
    code = "import sys; from hubeval.cli import app; app.run(['ingest', 'hub']); sys.exit('polars' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=False).returncode == 0


@pytest.mark.parametrize("in_path", [True, False])
def test_model_chooses_among_the_models_of_paths_or_of_rows(cli, in_path):
    own_hub(LAYOUT if in_path else LAYOUT.replace('model: "{team}"', 'model: "{team}{tag}"') + '  tag: {"": ""}\n')
    assert cli("ingest hub --model elm").code == 0
    assert wis_by_model() == {"elm": RIGHT["elm"]}
    assert "Did you mean 'elm'?" in cli("ingest hub --model elms").err


def test_a_moved_hub_is_the_same_source(cli):
    own_hub()
    cli("ingest hub")
    shutil.move("hub", "moved")
    assert cli("ingest moved").findings.one("source_read")["n_unchanged"] == 6


def test_a_folder_that_was_read_in_another_way_is_not_in_the_store_twice(cli):
    classic_hub()
    cli("ingest hub")
    columns = 'model: "{m}", location: "{location}", forecast_date: "{forecast_date}", quantile: "{quantile}"'
    declare(f"""
        forecasts:
          - files: data-processed/{{m}}/*.csv
            columns: {{{columns}, target: Cases, target_end_date: "{{target_end_date}}", value: "{{value}}"}}
    """)
    before = wis_by_model()
    assert cli("ingest hub").findings.one("source_read_in_another_layout")["new"] == "declared"
    # The truth is left out of the layout, and so is found as it was.
    assert wis_by_model() == before


def test_a_table_may_stand_beside_a_hub_with_a_layout(cli):
    own_hub(path="layout.yaml")
    task = {"target": "flu cases", "location": "01", "age_group": "all", "forecast_date": sunday(2), "horizon": 1}
    write_rows("mine.csv", [task | {"model": "mine", "quantile_level": 0.5, "predicted": 127}])
    assert cli("ingest hub mine.csv --layout layout.yaml").code == 0
    assert wis_by_model()["mine"] == (1, 3)


def test_a_file_above_a_hubs_limit_is_left_out(cli, monkeypatch):
    own_hub()
    submit("oak", 2, forecast_rows(2) * 3)
    monkeypatch.setattr("hubeval.files.limits.HUB_FILE_ROWS", 20)
    assert cli("ingest hub").findings.one("input_problem")["kind"] == "too large"


def test_no_output_replaces_the_layout_file_or_a_file_that_it_names(cli):
    own_hub(path="layout.json")
    cli("ingest hub --layout layout.json")
    for path in ("layout.json", "hub/data/flu/latest-north.csv", "hub/entries/flu/ash/2030_02.csv"):
        assert "was read from it" in cli("summarise -o", path).err
        assert "this command reads it" in cli("validate hub --layout layout.json -o", path).err


@pytest.mark.parametrize("layout", ["hub/hubeval-layout.yaml", "layout.yaml"])
@pytest.mark.parametrize("path", ["hub", "hub/entries/flu/oak", "hub/entries/flu/oak/2030_02.csv"])
def test_validate_checks_a_hub_a_folder_or_a_file(cli, layout, path):
    own_hub(path=layout)
    rows = forecast_rows(2)
    rows[4]["cases"] = "many"
    submit("oak", 2, rows)
    outcome = cli("validate", path, *(["--layout", layout] if layout == "layout.yaml" else []))
    assert outcome.code == 1
    assert pl.read_csv(outcome.out.encode()).select("line", "kind").rows() == [(6, "not a number")]


def test_validate_checks_a_file_that_is_not_yet_in_the_hub(cli):
    own_hub()
    write_rows("mine/flu/oak/2030_02.csv", forecast_rows(2))
    write_rows("mine/flu/oak/week2.csv", forecast_rows(2))
    assert cli("validate mine/flu/oak/2030_02.csv --hub hub").code == 0
    assert "its path does not fit" in cli("validate mine/flu/oak/week2.csv --hub hub").out
