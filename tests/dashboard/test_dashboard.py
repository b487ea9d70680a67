"""`export dashboard`, on a hub where 10 is observed each week.

A forecast with the median m has its quartiles 1 away, so its WIS is |m - 10| - 1/3 unless m is 10.
"""

import json
import math
import shutil
from pathlib import Path

import polars as pl
import pytest

import hubeval
from hubeval.evaluation.predevals.config import is_predevals, read_predevals
from hubeval.files.yaml_file import load_yaml
from hubeval.options.shared import SelectOptions
from hubeval.query.sets import select
from hubeval.schema.eval_sets import EvalSet
from hubeval.store.store import reading
from tests.builders import (
    LEVELS,
    around,
    classic_hub,
    described,
    hubverse_config,
    hubverse_rows,
    hubverse_task,
    snapshot,
    submit_rows,
    time_series,
    write,
    write_rows,
)

ROUNDS = ["2023-01-07", "2023-01-14", "2023-01-21", "2023-01-28", "2023-02-04"]
TRENDS = ["down", "flat", "up"]
FLU = "{target_id: flu, metrics: wis}"
RELATIVE = "target_id: flu, metrics: [wis], relative_metrics: [wis], baseline: hub-base"


def at(week, **keys):
    return {"reference_date": ROUNDS[week], "target_end_date": ROUNDS[week], "horizon": 0} | keys


def trend(probabilities, **keys):
    return hubverse_rows(dict(zip(TRENDS, probabilities, strict=True)), "pmf", target="trend", **keys)


@pytest.fixture
def hub():
    """Nobody forecast in the third round or the fifth. Only the first has forecasts of the trend."""
    dates = {"reference_date": ROUNDS, "target_end_date": ROUNDS, "location": ["01", "02", "US"]}
    flu = hubverse_task({"quantile": list(LEVELS), "mean": ["NA"], "median": ["NA"]}, **dates)
    ordinal = described(hubverse_task({"pmf": TRENDS}, "trend", "ordinal", **dates), target_id="flu trend")
    hubverse_config("hub", [described(flu, target_name="Admissions", target_units="count"), ordinal])
    points = {
        median: hubverse_rows({"NA": median}, "mean", **at(0)) + hubverse_rows({"NA": median}, "median", **at(0))
        for median in (12, 15)
    }
    first = around(15, **at(0)) + around(17, **at(0, location="US")) + trend([0.25, 0.5, 0.25], **at(0))
    submit_rows("hub-base", first + points[15])
    submit_rows("hub-base", around(13, **at(1)))
    submit_rows("hub-base", around(14, **at(3)))
    submit_rows("team-a", around(12, **at(0)) + trend([0.1, 0.1, 0.8], **at(0)) + points[12])
    submit_rows("team-a", around(11, **at(1)) + around(16, **at(1, location="US")))
    places = [{"target_end_date": day, "location": place} for day in ROUNDS for place in ("01", "US")]
    rows = [each | {"target": "flu", "output_type": "quantile", "oracle_value": 10} for each in places]
    rows += [
        each | {"target": "trend", "output_type": "pmf", "output_type_id": name, "oracle_value": int(name == "up")}
        for each in places
        for name in TRENDS
    ]
    write_rows("hub/target-data/oracle-output.csv", rows)
    hubeval.ingest("hub")


def declare_rsv():
    tasks = Path("hub/hub-config/tasks.json")
    content = json.loads(tasks.read_text())
    content["rounds"][0]["model_tasks"].append(hubverse_task({"quantile": list(LEVELS)}, "rsv"))
    tasks.write_text(json.dumps(content))
    hubeval.ingest("hub")


def config(targets=FLU, sets="{eval_set_name: all}", more=""):
    return write("evals.yml", f"rounds_idx: 0\ntargets: [{targets}]\neval_sets: [{sets}]\n{more}")


@pytest.fixture
def export(cli):
    def run(*arguments, flags="", **keywords):
        return cli(f"export dashboard -o out {flags} --eval-config", config(*arguments, **keywords))

    return run


def table(folder="flu/all"):
    return pl.read_csv(f"out/scores/{folder}/scores.csv", null_values="NA", schema_overrides={"location": pl.String})


def menus():
    return json.loads(Path("out/predevals-options.json").read_text())


def sets_of(*arguments):
    with reading(None) as store:
        by_target = read_predevals(config(*arguments)).eval_sets(store)[0]
        eval_sets = [eval_set for sets in by_target.values() for eval_set in sets]
        for eval_set in eval_sets:
            select(store, SelectOptions()).satisfying(eval_set.where)
    return eval_sets


def test_skill_is_of_the_shared_forecasts_and_means_are_of_all(hub, export):
    assert export(f"{{{RELATIVE}}}").code == 0
    assert table().columns == ["model_id", "wis_scaled_relative_skill", "wis", "n"]
    assert table().rows() == [
        ("hub-base", 1, pytest.approx((5 + 7 + 3 + 4) / 4 - 1 / 3), 4),
        ("team-a", pytest.approx((3 - 2 / 3) / (8 - 2 / 3)), pytest.approx((2 + 1 + 6) / 3 - 1 / 3), 3),
    ]


def test_a_table_is_written_as_r_writes_it_under_the_hubs_names(hub, export):
    sets = "{eval_set_name: all, task_filters: {location: US}}"
    outcome = export(f"{{{RELATIVE}, disaggregate_by: [reference_date, location]}}", sets)
    assert Path("out/scores/flu/all/reference_date/scores.csv").read_text() == (
        '"model_id","reference_date","wis_scaled_relative_skill","wis","n"\n'
        '"hub-base",2023-01-07,1,6.66666666666667,1\n'
        '"team-a",2023-01-14,NA,5.66666666666667,1\n'
    )
    assert table("flu/all/location")["location"].to_list() == ["US", "US"]
    assert outcome.findings.one("dashboard_skills_missing") == {"target": "flu", "baseline": "hub-base", "n_rows": 5}


def test_a_mean_score_of_zero_is_warned_of(hub, export):
    submit_rows("team-b", around(10, **at(1)))
    hubeval.ingest("hub")
    outcome = export("{target_id: flu, metrics: ae_median, relative_metrics: ae_median, baseline: hub-base}")
    assert outcome.findings.one("zero_mean_score")["groups"] == ["flu / all"]


def test_models_that_share_no_forecast_with_the_others_are_warned_of(hub, export):
    for model, median in (("team-b", 12), ("team-c", 13)):
        submit_rows(model, around(median, **at(4)))
    hubeval.ingest("hub")
    outcome = export(f"{{{RELATIVE}, disaggregate_by: horizon}}")
    assert outcome.findings.one("groups_not_comparable")["groups"] == ["flu / all"]


def test_an_infinite_score_is_counted_once_however_the_tables_are_split(hub, export):
    submit_rows("team-b", trend([0.5, 0.5, 0], **at(0)))
    hubeval.ingest("hub")
    relative = "metrics: log_score, relative_metrics: log_score, baseline: hub-base"
    outcome = export(f"{{target_id: flu trend, {relative}, disaggregate_by: [horizon, location]}}")
    assert outcome.findings.one("infinite_scores") == {"n_scores": 1, "groups": ["flu trend / all"]}


def test_output_types_with_the_same_counts_have_one_n(hub, export):
    export("{target_id: flu, metrics: [se_point, ae_point]}")
    assert table().to_dicts()[1] == {"model_id": "team-a", "se_point": 4, "ae_point": 2, "n": 1}


def test_output_types_with_different_counts_each_have_their_own(hub, export):
    export("{target_id: flu, metrics: [ae_median, se_point, interval_coverage_50]}")
    assert table().columns == ["model_id", "ae_median", "interval_coverage_50", "n_quantile", "se_point", "n_mean"]
    assert table().row(1) == ("team-a", 3, pytest.approx(1 / 3), 3, 4, 1)


def test_categories_are_scored_under_the_targets_id_and_never_transformed(hub, export):
    target = "{target_id: flu trend, metrics: [log_score, rps], relative_metrics: rps, baseline: hub-base}"
    export(target, more="transform_defaults: {fun: sqrt}")
    assert table("flu trend/all").row(1) == (
        "team-a",
        pytest.approx(-math.log(0.8)),
        pytest.approx(0.05 / 0.625),
        pytest.approx(0.05),
        1,
    )
    assert "transform" not in menus()["targets"][0]


@pytest.mark.parametrize(
    ("transform", "function"),
    [
        ("fun: log_shift", math.log),
        ("fun: log_shift, args: {offset: 3, base: 4}", lambda x: math.log(x + 3, 4)),
        ("fun: log", math.log),
        ("fun: log1p", math.log1p),
        ("fun: log10", math.log10),
        ("fun: log2", math.log2),
        ("fun: sqrt", math.sqrt),
    ],
)
def test_a_transform_may_replace_the_natural_scale(hub, export, transform, function):
    export(f"{{target_id: flu, metrics: [ae_point, se_point], transform: {{{transform}, append: false, label: t}}}}")
    error = function(12) - function(10)
    assert table().to_dicts()[1] == pytest.approx(
        {"model_id": "team-a", "ae_point__t": error, "se_point__t": error**2, "n": 1}
    )


def test_transformed_columns_follow_their_natural_ones_but_for_coverage_and_bias(hub, export):
    target = "target_id: flu, metrics: [ae_median, bias], relative_metrics: ae_median, baseline: hub-base"
    export(f"{{{target}}}", more="transform_defaults: {fun: log1p}")
    skill = "ae_median_scaled_relative_skill"
    columns = [skill, f"{skill}__log1p", "ae_median", "ae_median__log1p", "bias"]
    assert table().columns == ["model_id", *columns, "n"]
    assert table()[columns[1]][1] == pytest.approx(math.log(13 * 12 / 121) / math.log(16 * 14 / 121))
    about = {"fun": "log1p", "label": "log1p", "append": True}
    assert menus()["targets"][0] == {
        "target_id": "flu",
        "target_name": "Admissions",
        "target_units": "count",
        "metrics": columns,
        "relative_metrics": ["ae_median"],
        "baseline": "hub-base",
        "transform": about | {"description": "The natural logarithm of the value plus 1."},
    }


def test_a_target_can_decline_the_default_transform():
    path = config(f"{FLU}, {{target_id: b, metrics: wis, transform: false}}", more="transform_defaults: {fun: log1p}")
    assert [(each.scale, each.offset) for each in read_predevals(path).targets] == [("log", 1), ("natural", None)]


def test_forecasts_that_have_no_logarithm_are_counted(hub, export):
    submit_rows("team-a", around(1, **at(3)))
    hubeval.ingest("hub")
    undefined = export(more="transform_defaults: {fun: log}").findings.one("dashboard_scores_undefined")
    assert undefined == {"target": "flu", "column": "wis__log", "scale": "log", "n_forecasts": 1}


def test_the_last_rounds_are_the_hubs_and_end_with_the_latest_forecast(hub):
    sets = "{eval_set_name: two, round_filters: {n_last: 2}}, {eval_set_name: three, round_filters: {n_last: 3}}"
    assert [each.where for each in sets_of(FLU, sets)] == [
        ("forecast_date=2023-01-28",),
        ("forecast_date=2023-01-14,2023-01-28",),
    ]


def test_the_last_rounds_follow_the_task_filters_and_stop_at_the_first_round(hub):
    sets = "{eval_set_name: us, round_filters: {n_last: 2, min: 2023-01-14}, task_filters: {location: US}}"
    assert sets_of(FLU, sets) == [EvalSet("us", ("location=US", "forecast_date=2023-01-14"))]


def test_each_target_has_its_own_last_round(hub, export):
    arguments = f"{FLU}, {{target_id: flu trend, metrics: rps}}", "{eval_set_name: last, round_filters: {n_last: 1}}"
    assert sets_of(*arguments) == [
        EvalSet("last", ("forecast_date=2023-01-28",)),
        EvalSet("last", ("forecast_date=2023-01-07",)),
    ]
    export(*arguments)
    assert table("flu/last").rows() == [("hub-base", pytest.approx(4 - 1 / 3), 1)]
    assert table("flu trend/last").height == 2


def test_without_the_hubs_folder_the_stores_rounds_count_and_that_is_said(hub, export):
    shutil.rmtree("hub")
    outcome = export(FLU, "{eval_set_name: all, round_filters: {n_last: 2}}")
    assert "n_last_counts_stored_rounds" in outcome.findings
    assert table()["n"].to_list() == [2, 2]


def test_sets_drop_what_the_store_lacks(hub, findings):
    sets = (
        "{eval_set_name: states, task_filters: {location: [01, 02], horizon: [0, 1]},"
        " round_filters: {min: 2023-01-14}},"
        "{eval_set_name: elsewhere, task_filters: {location: 02}},"
        "{eval_set_name: later, round_filters: {min: 2023-02-04}}"
    )
    assert sets_of(FLU, sets) == [EvalSet("states", ("location=01", "horizon=0", "forecast_date>=2023-01-14"))]
    assert findings == []


def test_a_date_that_the_hub_does_not_know_is_warned_of(hub, export):
    outcome = export(FLU, "{eval_set_name: all, task_filters: {reference_date: [2023-01-07, 2024-01-06]}}")
    unknown = outcome.findings.one("unknown_filter_values")
    assert unknown == {"file": "evals.yml", "line": 3, "key": "reference_date", "values": ["2024-01-06"]}


def test_what_has_no_scores_is_counted_and_stays_in_the_menus(hub, export):
    declare_rsv()
    sets = "{eval_set_name: all}, {eval_set_name: b, task_filters: {location: [02], horizon: [0, 1]}}"
    outcome = export(f"{FLU}, {{target_id: rsv, metrics: wis}}", sets)
    assert outcome.code == 0
    assert outcome.findings.one("dashboard_targets_without_scores")["targets"] == ["rsv"]
    assert outcome.findings.one("dashboard_sets_without_scores")["eval_sets"] == ["b"]
    assert list(snapshot("out/scores")) == ["flu/all/scores.csv"]
    assert menus()["eval_sets"][1] == {"eval_set_name": "b", "task_filters": {"location": "02", "horizon": [0, 1]}}


def test_a_target_without_scores_in_one_set_is_named_and_an_empty_dashboard_is_a_warning(hub, export):
    targets = f"{FLU}, {{target_id: flu trend, metrics: rps}}"
    outcome = export(targets, "{eval_set_name: all}, {eval_set_name: us, task_filters: {location: US}}")
    assert outcome.findings.one("dashboard_target_not_in_sets") == {"target": "flu trend", "eval_sets": ["us"]}
    shutil.rmtree("out")
    assert export(FLU, "{eval_set_name: b, task_filters: {location: 02}}").findings.warnings == ["dashboard_is_empty"]


BOTH = f"{FLU}, {{target_id: flu trend, metrics: rps}}"


@pytest.mark.parametrize(
    ("slip", "code", "message"),
    [
        ({"targets": BOTH.replace("flu,", "fluu,")}, 2, "line 2: the hub has no target 'fluu'. Did you mean 'flu'?"),
        ({"targets": BOTH.replace("flu t", "Flu t")}, 2, "no target 'Flu trend'. Did you mean 'flu trend'?"),
        (
            {"sets": "{eval_set_name: all, task_filters: {location: [01, USA]}}"},
            2,
            "line 3: the hub has no location 'USA'. Did you mean 'US'?",
        ),
        (
            {"sets": "{eval_set_name: all, round_filters: {min: 2032-01-07}}"},
            1,
            "line 3: this set had scores in out/scores/flu/all/scores.csv, and now has none.",
        ),
        ({"flags": "--where target_type=flu"}, 1, "had scores in out/scores/flu trend/all/scores.csv"),
        ({"sets": "{eval_set_name: new, task_filters: {location: 02}}"}, 1, "would leave the dashboard in out empty"),
    ],
)
def test_a_slip_stops_the_export_and_the_last_one_stays_whole(hub, export, slip, code, message):
    export(BOTH)
    before = snapshot("out")
    outcome = export(**{"targets": BOTH} | slip)
    assert outcome.code == code
    assert message in outcome.err
    assert snapshot("out") == before


def test_a_target_id_that_only_the_lost_hub_knows_stops_the_export(hub, export):
    shutil.rmtree("hub")
    outcome = export(BOTH)
    assert outcome.code == 2
    assert "If the hub has moved, ingest it in its new place." in outcome.err


def test_a_leaderboard_refuses_a_misspelt_target_too(hub, cli):
    outcome = cli("leaderboard --eval-config", config(f"{FLU}, {{target_id: flu trnd, metrics: rps}}"))
    assert outcome.code == 2
    assert "line 2: the hub has no target 'flu trnd'" in outcome.err


def test_the_last_round_may_move_on_to_one_that_is_not_yet_observed(hub, export):
    sets = "{eval_set_name: last, round_filters: {n_last: 1}}"
    export(FLU, sets)
    assert table("flu/last").height == 1
    submit_rows("team-a", around(12, **at(4, location="02")))
    hubeval.ingest("hub")
    assert export(FLU, sets).code == 0
    assert not Path("out/scores/flu").exists()


def test_the_target_is_a_task_column_under_the_hubs_value(hub, export):
    sets = "{eval_set_name: all, task_filters: {target: trend}}"
    export(f"{FLU}, {{target_id: flu trend, metrics: rps, disaggregate_by: target}}", sets)
    assert table("flu trend/all/target")["target"].to_list() == ["trend", "trend"]
    assert not Path("out/scores/flu").exists()


def test_targets_of_two_keys_and_horizons_in_words_keep_the_hubs_spelling(export):
    keys = {"target": "inc", "age": "0,4", "horizon": "1 wk"}
    task = hubverse_task({"quantile": list(LEVELS)}, "inc", age=["0,4"], horizon=["1 wk", "2 wk"], scenario_id=[])
    hubverse_config("hub", [described(task, target_id="young", target_keys={"target": "inc", "age": "0,4"})])
    submit_rows("team-a", around(12, **keys) + around(15, **keys | {"horizon": "2 wk", "target_end_date": ROUNDS[2]}))
    time_series({ROUNDS[1]: 10, ROUNDS[2]: 10}, target="inc", age="0,4")
    hubeval.ingest("hub")
    sets = "{eval_set_name: all, task_filters: {horizon: 2 wk, target: inc, age: '0,4'}}"
    outcome = export(
        "{target_id: young, metrics: ae_median, disaggregate_by: [horizon, target, age, scenario_id]}", sets
    )
    assert outcome.code == 0, outcome.err
    for name, value in (keys | {"horizon": "2 wk", "scenario_id": None}).items():
        assert table(f"young/all/{name}").rows() == [("team-a", value, 5, 1)]


def test_a_value_without_its_text_is_warned_of(hub, export):
    target = "{target_id: flu, metrics: wis, disaggregate_by: location}"
    outcome = export(target, more="task_id_text: {location: {01: Alabama}}")
    assert outcome.findings.one("task_id_text_missing") == {"task_id": "location", "values": ["US"]}
    assert menus()["task_id_text"] == {"location": {"01": "Alabama"}}


def test_a_derived_model_changes_no_other_models_row(hub, export):
    target = f"{{{RELATIVE}, disaggregate_by: reference_date}}"
    export(target)
    before = table("flu/all/reference_date")
    hubeval.ensemble(where="output_type=quantile", name="ours", min_members=1)
    export(target)
    after = table("flu/all/reference_date")
    assert after.filter(pl.col("model_id") != "ours").equals(before)
    assert "ours" in after["model_id"]


def test_where_narrows_every_table(hub, export):
    export(flags="--where model!=team-a")
    assert table()["model_id"].to_list() == ["hub-base"]


def test_the_windows_of_the_first_schema_are_sets(hub):
    write("old.yml", f"targets: [{FLU}]\neval_windows: [{{window_name: late, min_round_id: 2023-01-28}}]")
    hubeval.export("dashboard", eval_config="old.yml", output="out")
    assert table("flu/late")["n"].to_list() == [1]
    assert menus()["eval_sets"] == [{"eval_set_name": "late", "round_filters": {"min": "2023-01-28"}}]


def test_a_classic_hub_takes_hubverse_names(export):
    hubeval.ingest(classic_hub())
    sets = "{eval_set_name: all, task_filters: {reference_date: 2021-05-03, horizon: 1}}"
    assert export("{target_id: Cases, metrics: ae_median}", sets).code == 0
    assert table("Cases/all").rows() == [("a-model", 8, 2), ("b-baseline", 4, 2)]


def test_a_second_export_removes_its_own_stale_files_and_no_others(hub, export):
    export(FLU, "{eval_set_name: all}, {eval_set_name: 2022/23}, {eval_set_name: edited}")
    assert table("flu/2022/23").height == 2
    theirs = [write(f"out/{name}", "mine") for name in ("index.html", "scores/flu/edited/scores.csv", "scores/notes")]
    outcome = export()
    assert not Path("out/scores/flu/2022").exists()
    assert [path.read_text() for path in theirs] == ["mine"] * 3
    assert outcome.findings.one("foreign_dashboard_tables")["files"] == ["scores/flu/edited/scores.csv"]
    assert outcome.findings.one("old_dashboard_tables_removed")["n_files"] == 1


def test_a_record_cannot_have_a_file_outside_deleted(hub, export):
    export()
    record = Path("out/.hubeval-dashboard.json")
    outside = write("elsewhere/scores.csv", Path("out/scores/flu/all/scores.csv").read_bytes())
    record.write_text(record.read_text().replace("scores/flu/all", "scores/../../elsewhere"))
    assert export().code == 0
    assert outside.exists()


def test_nothing_is_written_through_a_link(hub, export):
    Path("elsewhere").mkdir()
    Path("out/scores").mkdir(parents=True)
    Path("out/scores/flu").symlink_to(Path("elsewhere").absolute())
    assert "is reached through a link" in export().err
    assert snapshot("elsewhere") == snapshot("out") == {}


@pytest.mark.parametrize("name", ["..", "../../up", "/tmp/x", "a//b", "a\\b", "x" * 256])
def test_a_name_cannot_leave_the_folder(export, name):
    for outcome in export(FLU, f"{{eval_set_name: '{name}'}}"), export(f"{{target_id: '{name}', metrics: wis}}"):
        assert outcome.code == 2
        assert "cannot be the name of a folder" in outcome.err


@pytest.mark.parametrize(
    ("target", "message"),
    [
        ("metrics: wiss", "the dashboard has no metric 'wiss'. Did you mean 'wis'?"),
        ("metrics: interval_coverage_100", "the dashboard has no metric"),
        ("metrics: []", "metrics is empty"),
        ("metric: wis", "there is no key 'metric' in an entry of targets. Did you mean 'metrics'?"),
        ("metrics: rps", "rps scores pmf forecasts, and flu has only quantile, mean, median"),
        ("metrics: wis, relative_metrics: wis", "relative metrics need a baseline"),
        ("metrics: wis, relative_metrics: ae_median", "the relative metric 'ae_median' is not among"),
        ("metrics: bias, relative_metrics: bias", "bias has no relative skill"),
        ("metrics: wis, relative_metrics: wis, baseline: hub-bas", "the store has no forecast of the baseline"),
        ("metrics: wis, disaggregate_by: locaton", "the hub has no task column 'locaton'. Did you mean 'location'?"),
        ("metrics: wis, transform: true", "transform is 'true'"),
        ("metrics: wis, transform: {fun: exp}", "there is no transform 'exp'"),
        ("metrics: wis, transform: {fun: log, args: {offset: 1}}", "log has no argument 'offset'"),
        ("metrics: wis, transform: {fun: log_shift, args: {offset: -1}}", "the offset is negative"),
        ("metrics: wis, transform: {fun: log, args: {base: 1}}", "the base is too small"),
    ],
)
def test_a_wrong_target_is_an_error_at_its_line(hub, export, target, message):
    outcome = export(f"{{target_id: flu, {target}}}")
    assert outcome.code == 2
    assert f"evals.yml, line 2: {message}" in outcome.err
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("sets", "message"),
    [
        ("{eval_set_name: a}, {eval_set_name: A}", "the evaluation set 'A' appears twice"),
        ("{eval_set_name: a}, {eval_set_name: a/horizon}", "the table scores/flu/a/horizon/scores.csv would take"),
        ("{round_filters: {n_last: 1}}", "an entry of eval_sets has no eval_set_name"),
        ("{eval_set_name: a, round_filters: {n_last: 0}}", "n_last is '0'. Give a whole number, 1 or more."),
        ("{eval_set_name: a, round_filters: {min: May}}", "min is 'May'. Write a date as YYYY-MM-DD."),
        ("{eval_set_name: a, task_filters: {place: US}}", "the hub has no task column 'place'"),
        ("{eval_set_name: a, task_filters: {location: }}", "location is empty"),
    ],
)
def test_a_wrong_set_is_an_error_at_its_line(hub, export, sets, message):
    assert (
        f"evals.yml, line 3: {message}" in export("{target_id: flu, metrics: wis, disaggregate_by: horizon}", sets).err
    )


def test_the_first_column_to_sort_by_must_exist(hub, export):
    assert "line 4: no table has a column 'wiss'" in export(more="initial_sort_column: wiss").err


def test_rounds_idx_must_be_among_the_hubs(hub, cli):
    write("evals.yml", config().read_text().replace("rounds_idx: 0", "rounds_idx: 1"))
    assert "line 1: rounds_idx is 1, but the last" in cli("export dashboard -o out --eval-config evals.yml").err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("dashboard -o out", "Add --eval-config"),
        ("dashboard --eval-config a.yml", "writes a folder"),
        ("dashboard --eval-config a.yml -o out --scale log", "config chooses its scales"),
        ("dashboard --eval-config a.yml -o out --where wis<3", "config chooses its scales"),
        ("scores --eval-config a.yml", "Use it with `export dashboard`"),
    ],
)
def test_options_that_do_not_go_together(cli, words, message):
    assert message in cli(f"export {words}").err


def test_a_dashboards_config_is_told_from_hubevals_own():
    assert is_predevals(load_yaml(config()))
    for text in ("steps: [score]", "eval-sets: {a: [horizon=1]}", "eval_sets: {a: [horizon=1]}", "- a", ""):
        assert not is_predevals(load_yaml(write("own.yml", text)))
