import os
from datetime import date, timedelta
from pathlib import Path

import pytest
from pytest import approx  # noqa: PT013

import hubeval
from tests.builders import (
    CLASSIC_HEADER,
    MONDAY,
    classic_hub,
    classic_rows,
    classic_truth,
    saturday,
    snapshot,
    submit,
    write,
)
from tests.sources.problems import left_out, problem_of

SUNDAY = MONDAY - timedelta(1)


@pytest.fixture
def hub():
    classic_truth("hub", {("DE", saturday(0)): 10, ("DE", saturday(1)): 20, ("NA", saturday(0)): 10})
    submit("hub", "good", classic_rows())
    return Path("hub")


def scores(**options):
    hubeval.ingest("hub", **options)
    return hubeval.export("scores")


def problems():
    return hubeval.status(problems=True).select("file", "line", "kind", "left_out").rows()


def test_any_column_order_quoting_and_line_end(hub):
    rows = (line.split(",") for line in [CLASSIC_HEADER, *classic_rows()])
    write(hub / "data-processed/odd/2021-05-03-odd.csv", "\r\n".join('"' + '","'.join(r[::-1]) + '"' for r in rows))
    assert scores()["wis"].to_list() == approx([23 / 3, 23 / 3])


@pytest.mark.parametrize("level", ['"NA"', "", "nan", "NA", "0.5"])
def test_a_point_row_is_a_forecast_of_its_own(hub, level):
    submit(hub, "good", [*classic_rows(), f"{MONDAY},1 wk ahead inc case,{saturday(0)},DE,point,{level},6"])
    assert scores().select("output_type", "wis", "ae_point").rows() == [
        ("point", None, 4),
        ("quantile", approx(23 / 3), None),
    ]


def test_namibia_is_a_location(hub):
    submit(hub, "good", classic_rows(location="NA"))
    assert scores().select("location", "observed").rows() == [("NA", 10)]


def test_dates_move_to_their_monday_and_the_later_file_wins(hub):
    submit(hub, "good", classic_rows(values=(7, 8, 9), day=SUNDAY) + classic_rows(horizon=2, day=SUNDAY))
    submit(hub, "sunday", classic_rows(day=SUNDAY))
    assert scores(strict=True).select("forecast_date", "ae_median").rows() == [(MONDAY, 8), (MONDAY, 8)]
    assert [problem[2] for problem in problems()] == ["superseded"]


def test_the_earlier_file_stands_in_for_a_bad_later_one(hub):
    submit(hub, "good", classic_rows(values=(7, 8, 9), day=SUNDAY))
    submit(hub, "good", classic_rows(values=(1, "x", 3)))
    assert scores()["ae_median"].to_list() == [2]


def test_daily_truth_is_summed_over_whole_weeks_and_sources_fill_in_by_priority(hub):
    classic_truth(hub, {("DE", SUNDAY + timedelta(day)): day for day in range(-1, 13)}, source="JHU")
    submit(hub, "good", classic_rows() + classic_rows(horizon=2))
    assert scores().select("observed", "truth_source").rows() == [(21, "JHU"), (20, "ECDC")]
    assert scores(truth_source="ecdc,jhu")["observed"].to_list() == [10, 20]
    assert scores(truth_source="JHU")["observed"].to_list() == [21]


def test_us_layout_keeps_cumulative_and_daily_targets_apart():
    days = [SUNDAY + timedelta(day) for day in range(7)]
    for name, values in {
        "Incident Deaths": [2] * 7,
        "Cumulative Deaths": range(102, 116, 2),
        "Incident Hospitalizations": range(7),
    }.items():
        rows = (f"{day},01,{value}" for day, value in zip(days, values, strict=True))
        write(f"hub/data-truth/truth-{name}.csv", "\n".join(["date,location,value", *rows]))
    write("hub/data-truth/nytimes/truth_nytimes-Incident Deaths.csv", f"date,location,value\n{days[6]},01,999\n")
    write("hub/data-locations/locations.csv", "abbreviation,location,location_name,population\nAL,01,Alabama,4903185\n")
    targets = [f"1 wk ahead inc death,{days[6]}", f"1 wk ahead cum death,{days[6]}", f"3 day ahead inc hosp,{days[3]}"]
    submit("hub", "m", [f"{SUNDAY},{target},1,point,NA,5" for target in targets])
    assert scores().select("target_type", "location", "location_name", "horizon", "observed").rows() == [
        ("Cumulative Deaths", "01", "Alabama", 1, 114),
        ("Daily Hospitalizations", "01", "Alabama", 2, 3),
        ("Deaths", "01", "Alabama", 1, 14),
    ]


def test_other_scenarios_are_scored_only_when_asked_for(hub, cli):
    lines = [f"{line}," for line in classic_rows()] + [f"{line},lockdown" for line in classic_rows(values=(7, 8, 9))]
    submit(hub, "two", lines, f"{CLASSIC_HEADER},scenario_id")
    hubeval.ingest(hub)
    result = cli("summarise")
    assert result.table["ae_median"].to_list() == [8, 8]
    assert result.findings.one("default_scenario_used")["others"] == ["lockdown"]
    assert cli("summarise --where scenario_id=lockdown").table["ae_median"].to_list() == [2]


BAD_FILES = {
    "not a number": ("\n".join([CLASSIC_HEADER, *classic_rows(values=(1, "n.a.", 3))]), 3),
    "level": ("\n".join([CLASSIC_HEADER, *classic_rows(levels=(0.25, 0.5, 75))]), 4),
    "target": ("\n".join([CLASSIC_HEADER, *classic_rows()]).replace("wk ahead", "weeks"), 2),
    "date": ("\n".join([CLASSIC_HEADER, *classic_rows()]).replace("05-08", "13-08"), 2),
    "output type": ("\n".join([CLASSIC_HEADER, *classic_rows()]).replace(",quantile,0.5", ",qantile,0.5"), 3),
    "ragged row": ("\n".join([CLASSIC_HEADER, "", *classic_rows()])[:-12], 5),
    "missing key": ("\n".join([CLASSIC_HEADER, *classic_rows(location="")]), 2),
    "columns": (CLASSIC_HEADER.replace("value", "amount") + "\n", 1),
    "empty": (CLASSIC_HEADER + "\n", None),
    "Git LFS pointer": ("version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n", None),
    "unreadable": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", None),
    "line too long": (f"{CLASSIC_HEADER}\n" + "x" * 1_100_000, 2),
}


@pytest.mark.parametrize("kind", BAD_FILES)
def test_a_bad_file_is_named_with_its_line_and_the_others_load(hub, cli, kind):
    content, line = BAD_FILES[kind]
    write(hub / (name := "data-processed/bad/2021-05-03-bad.csv"), content)
    result = cli("ingest hub")
    assert result.code == 0
    problem = problem_of(result, kind)
    assert (problem["file"], problem["line"]) == (name, line)
    assert problems() == [(name, line, kind, "file")]
    assert hubeval.export("scores")["model"].to_list() == ["good"]


def test_an_empty_file_is_named_and_other_files_among_the_models_are_ignored(hub):
    for name in ("README.md", "good/metadata-good.txt", "good/.DS_Store", "good/2021-05-10-good.csv"):
        write(hub / "data-processed" / name, "")
    hubeval.ingest(hub)
    assert problems() == [("data-processed/good/2021-05-10-good.csv", None, "empty", "file")]


def test_strict_fails_and_changes_nothing(hub, cli):
    cli("ingest hub")
    before = snapshot("hubeval-store")
    submit(hub, "new", classic_rows())
    submit(hub, "bad", classic_rows(values=(1, "inf", 3)))
    result = cli("ingest hub --strict")
    assert (result.code, snapshot("hubeval-store")) == (1, before)
    assert 'line 3: value "inf" is not a number' in result.err
    assert cli("ingest hub --strict --store new").code == 1
    assert not Path("new").exists()


@pytest.mark.parametrize(
    ("lines", "kind"),
    [
        (classic_rows(values=(3, 2, 4)), "crossing quantiles"),
        (classic_rows() + classic_rows(values=(1, 2, 4)), "conflicting duplicate"),
        (classic_rows(values=(1, "NA", 3)), "missing value"),
    ],
)
def test_a_bad_forecast_is_reported_by_name_and_the_rest_are_scored(hub, cli, lines, kind):
    submit(hub, "good", classic_rows(horizon=2) + lines)
    message = problem_of(cli("ingest hub"), kind)["message"]
    assert "model good, output_type quantile, target_type Cases, location DE" in message
    assert [problem[1:] for problem in problems()] == [(5, kind, "forecast")]
    assert hubeval.export("scores")["horizon"].to_list() == [2]


def test_crossing_quantiles_are_sorted_on_request(hub):
    submit(hub, "good", classic_rows(values=(3, 1, 2)))
    assert scores(sort_quantiles=True)["wis"].to_list() == approx([23 / 3])


def test_a_repeated_forecast_is_kept_once_and_counted(hub, cli):
    submit(hub, "good", classic_rows() * 2)
    assert cli("ingest hub").findings.one("input_kept_despite_problems")["counts"] == [("repeated", 1)]
    assert hubeval.export("scores").select("n_levels", "wis").rows() == [(3, approx(23 / 3))]


def test_a_file_copied_under_another_weeks_name_is_not_counted_twice(hub):
    os.link(hub / "data-processed/good/2021-05-03-good.csv", hub / "data-processed/good/2021-05-10-good.csv")
    assert scores().height == 1
    assert problems()[0][2:] == ("file name", "forecast")


def test_two_observations_for_one_target_are_reported_and_never_averaged(hub, cli):
    submit(hub, "good", classic_rows() + classic_rows(horizon=2))
    with (hub / "data-truth/ECDC/truth_ECDC-Incident Cases.csv").open("a") as file:
        file.write(f"DE,{saturday(0)},12\nDE,{saturday(1)},20\n")
    message = problem_of(cli("ingest hub"), "two observations")["message"]
    assert "location DE, target_end_date 2021-05-08 (10 and 12)" in message
    assert hubeval.export("scores")["observed"].to_list() == [20]


def test_a_bad_truth_file_fails_the_run_rather_than_changing_the_source(hub, cli):
    classic_truth(hub, {("DE", saturday(0)): "12x"}, source="JHU")
    result = cli("ingest hub")
    assert result.code == 1
    assert "truth_JHU-Incident Cases.csv, line 2" in result.err


def test_weeks_that_end_on_other_days_show_a_date_from_each_side(hub, cli):
    classic_truth(hub, {("DE", date(2021, 5, 9)): 10, ("DE", date(2021, 5, 16)): 10})
    cli("ingest hub")
    for command in ("score", "summarise", "pairwise", "export scores", "calibration pit", "complete-set"):
        result = cli(command)
        assert (result.code, result.out) == (1, "")
        assert "Saturday 2021-05-08" in result.err
        assert "Sunday 2021-05-09" in result.err


def test_model_narrows_a_hub(cli):
    classic_hub()
    assert set(scores(model="a-model")["model"]) == {"a-model"}
    assert "Did you mean 'a-model'" in cli("ingest hub --model a-modle").err


def test_a_series_that_moves_from_days_to_weeks_and_a_sparse_one(hub):
    days = {("DE", SUNDAY + timedelta(day)): 10 for day in range(7)} | {("FR", saturday(0)): 3}
    classic_truth(hub, days | {("DE", saturday(week)): 80 for week in (1, 2, 3)})
    submit(hub, "good", classic_rows() + classic_rows(horizon=2) + classic_rows(location="FR"))
    assert scores()["observed"].to_list() == [70, 80]


def test_two_files_of_one_day_are_not_blended_and_misplaced_files_are_named(hub):
    old = "\n".join([CLASSIC_HEADER, *classic_rows(values=(0, 4), levels=(0.1, 0.9))])
    for name in ("good/2021-05-03-good-old.csv", "good/2021/2021-05-10-good.csv", "2021-05-17-good.csv"):
        write(hub / "data-processed" / name, old)
    submit(hub, "other", classic_rows())
    assert scores()["model"].to_list() == ["other"]
    assert sorted(problem[2] for problem in problems()) == ["file name", "file name", "two files"]


def daily_rows(day, horizon=0):
    start = f"{day},{horizon} day ahead inc hosp,{day + timedelta(horizon)},DE"
    return [f"{start},quantile,{level},{value}" for level, value in ((0.25, 1), (0.5, 2), (0.75, 3))]


@pytest.mark.parametrize("as_table", [False, True])
def test_a_round_every_day_keeps_its_date_unless_the_user_says_otherwise(cli, as_table):
    sent = [MONDAY + timedelta(day) for day in range(9)]
    for day in sent:
        submit("hub", "m", daily_rows(day, -1))
    path = "hub/data-processed/m" if as_table else "hub"
    assert "daily_rounds_inferred" in cli("ingest", path).findings
    assert hubeval.export("forecasts").select("forecast_date", "horizon")[::3].rows() == [(day, -1) for day in sent]
    assert hubeval.ingest(path, round_dates="monday")["forecasts"].to_list() == [3]


def test_daily_targets_sent_on_sunday_and_again_on_monday_are_one_round():
    for day in (MONDAY - timedelta(1), MONDAY):
        submit("hub", "m", daily_rows(day, 3))
    assert hubeval.ingest("hub").select("forecasts", "first_date").rows() == [(1, MONDAY)]


def test_a_file_for_each_country_replaces_no_other_and_observed_rows_are_counted(cli):
    sunday, header = MONDAY - timedelta(1), "forecast_date,target,target_end_date,location,type,quantile,value"
    seen = f"{sunday},0 wk ahead inc case,{saturday(-1)},PL,observed,NA,9"
    write(
        f"hub/data-processed/m/{sunday}-Poland-m.csv",
        "\n".join([header, seen, *classic_rows(location="PL", day=sunday)]),
    )
    write(f"hub/data-processed/m/{MONDAY}-Germany-m.csv", "\n".join([header, *classic_rows()]))
    for code, ending, value in (("PL", "Poland", 4), ("DE", "Germany", 5), ("DE", "Germany_2021-05-09", 6)):
        classic_truth("hub", {(code, saturday(0)): value}, what=f"Incident Cases_{ending}")
    result = cli("ingest hub --strict")
    assert left_out(result) == [("row", "observed values", 1)]
    assert result.findings.warnings == []
    assert hubeval.export("scores").select("location", "observed").rows() == [("DE", 5), ("PL", 4)]
    assert cli("validate hub").code == 0
