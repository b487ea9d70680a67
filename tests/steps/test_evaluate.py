"""From a source to a leaderboard and a report, and the config that is left behind."""

import re
import shutil
from pathlib import Path

import polars as pl
import pytest

import hubeval
from hubeval.options.ranking import EvaluateOptions
from hubeval.steps import bundled, evaluate
from hubeval.wording.findings.verdicts import no_hub_ensemble
from tests.builders import (
    classic_hub,
    classic_rows,
    classic_truth,
    repository,
    saturday,
    submit,
    time_series,
    write,
    write_rows,
)
from tests.compare.hubs import forecast, weekly

CONFIG = Path("out/hubeval.yaml")


def edit(old, new):
    assert old in CONFIG.read_text()
    CONFIG.write_text(CONFIG.read_text().replace(old, new))


def test_it_fetches_ranks_and_reports_and_a_second_run_refreshes_and_keeps_edits(cli):
    url = repository(classic_hub("origin"))
    first = cli("evaluate", url, "--into", "out")
    assert first.table.select("model", "rank", "n").rows() == [("b-baseline", 1, 12), ("a-model", 2, 12)]
    assert Path("out/leaderboard.csv").read_text() == first.out
    assert "b-baseline" in Path("out/report.html").read_text()
    assert no_hub_ensemble(None, "b-baseline").sentence in first.err

    edit("# baseline: b-baseline", "baseline: a-model  # mine")
    edit("ranking:\n", "ranking:\n  where: [location=DE]\n")
    edited = CONFIG.read_text()
    submit("origin", "a-model", classic_rows(3))
    repository("origin")
    second = cli("evaluate", url, "--into", "out").table
    assert CONFIG.read_text() == edited
    assert second.filter(model="a-model").select("n", "wis_scaled_relative_skill").row(0) == (7, 1)


def test_it_ends_by_saying_once_what_it_wrote(cli):
    classic_hub()
    for is_new in (True, False):
        said = cli("evaluate hub --into out").findings
        shown = [finding.code for finding in said if finding.severity != "detail"]
        assert [code for code in shown if code.endswith(("_written", "_started"))] == ["evaluation_written"]
        assert "forecasts_scored" in said
        assert "forecasts_scored" not in shown
        assert said.one("evaluation_written")["paths"] == ["out/leaderboard.csv", "out/changes.md", "out/report.html"]
        assert said.one("evaluation_config") == {"config": str(CONFIG), "is_new": is_new}


def test_the_config_gives_the_same_results_from_anywhere_also_with_its_sets_fixed(cli):
    rows = [forecast("a", week + 1, week, h) for week in range(12) for h in (-1, 1, 2)]
    rows += [forecast("a", week + 1, week, h, target="Nowcast") for week in range(12) for h in (-1, 1)]
    write_rows("project/f.csv", [*rows, forecast("a", 1, 12) | {"observed": None}])
    first = hubeval.evaluate("project/f.csv", into="project/out", output_type="point")
    assert first["n"].to_list() == [24, 24]
    recent = hubeval.leaderboard(store="project/out/store", eval_set="recent")
    shutil.move("project", "moved")
    write_rows("moved/f.csv", rows)
    config = Path("moved/out/hubeval.yaml")
    config.write_text(re.sub(r"(?m)^# (eval-sets:|  \S.*: \[)", r"\1", config.read_text()))
    assert "\neval-sets:" in config.read_text()
    assert cli("run -q", config).code == 0
    assert pl.read_csv("moved/out/leaderboard.csv")["ae_point"].to_list() == first["ae_point"].to_list()
    fixed = hubeval.leaderboard(store="moved/out/store", eval_config=config, eval_set="Cases, recent")
    assert fixed.select("n", "ae_point").row(0) == recent.select("n", "ae_point").row(0) == (20, 7.5)


def test_a_table_with_awkward_names_and_the_options_of_ingest(cli):
    name = 'no: #1 "baseline", [x]'
    rows = weekly({name: [14], "yes": [12]})
    table = write_rows("my: #table.csv", [{k: v for k, v in row.items() if k != "observed"} for row in rows])
    truth = time_series({saturday(0): 10}, "t.csv", target=None, location="DE")
    for _ in range(2):
        found = cli("evaluate", table, "--truth", truth, "--output-type", "point").table
        assert found.select("model", "ae_point_scaled_relative_skill").rows() == [
            ("yes", pytest.approx(0.5)),
            (name, 1),
        ]
    assert Path("hubeval-my: #table/report.html").exists()


def test_a_first_run_that_fails_leaves_no_config_and_the_next_may_have_other_options(cli):
    shutil.move(classic_hub() / "data-truth/ECDC/truth_ECDC-Incident Cases.csv", "t.csv")
    other_place = classic_truth("other", {("IT", saturday(0)): 2})
    assert cli("evaluate hub --into out --truth", other_place).code == 1
    assert not CONFIG.exists()
    assert cli("evaluate hub --into out --truth t.csv").table["n"].to_list() == [12, 12]


def test_a_new_option_is_added_and_one_that_contradicts_the_config_is_refused(cli):
    classic_hub()
    hubeval.evaluate("hub", into="out", baseline="b-baseline")
    truth = classic_truth("other", {("DE", saturday(0)): 2})
    assert cli("evaluate hub --into out --truth", truth).table["model"][0] == "a-model"
    before = CONFIG.read_text()
    assert "truth: [../other/data-truth/ECDC/truth_ECDC-Incident Cases.csv]" in before
    for words, cause in (("hub --baseline a-model", "--baseline differs"), ("other", "does not read other")):
        result = cli(f"evaluate {words} --into out")
        assert (result.code, cause in result.err, CONFIG.read_text()) == (2, True, before)


def test_an_option_that_makes_the_run_fail_is_not_kept(cli):
    classic_hub()
    hubeval.evaluate("hub", into="out")
    before = CONFIG.read_text()
    assert (cli("evaluate hub --into out --as-of 2021-06-01").code, CONFIG.read_text()) == (2, before)


def test_results_that_are_not_its_own_are_not_overwritten(cli):
    classic_hub()
    write("out/report.html", "mine")
    assert (cli("evaluate hub --into out").code, Path("out/report.html").read_text()) == (2, "mine")


def test_a_known_hubs_short_name_brings_its_layout_whose_targets_may_be_absent(cli):
    classic_hub("flusight")
    assert cli("evaluate flusight").table.height == 2
    assert "layout: flusight\n" in Path("hubeval-flusight/hubeval.yaml").read_text()
    assert cli("evaluate flusight --layout flusight").table.height == 2


def test_a_known_hub_is_fetched_from_where_its_shipped_config_says(cli, monkeypatch):
    assert evaluate._remote(EvaluateOptions(source="flusight")) == "https://github.com/cdcepi/FluSight-forecast-hub"
    shipped = write("shipped.yaml", f"steps:\n- fetch: {{source: '{repository(classic_hub('origin'))}'}}")
    monkeypatch.setattr(evaluate, "shipped_config", lambda name: shipped)
    assert cli("evaluate flusight").table.height == 2
    assert Path("hubeval-flusight/hub/data-processed").is_dir()
    assert "The known hubs are europe, flusight, us-covid" in cli("evaluate flusigt").err


@pytest.mark.parametrize("name", bundled.KNOWN_HUBS)
def test_a_shipped_config_runs_by_its_short_name_and_works_in_this_folder(cli, name):
    assert f"into={Path.cwd()}/work/" in cli(f"run {name} --dry-run").out
    assert Path(f"{name}.yaml").is_file()
