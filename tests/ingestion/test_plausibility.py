"""What ingest finds doubtful, and every ranking repeats."""

from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path

import pytest

import hubeval
from hubeval.ingestion.plausibility import lasting_warnings
from hubeval.store.store import reading
from hubeval.wording.findings.ingestion import truth_far_from_forecasts
from tests.builders import (
    LEVELS,
    around,
    hubverse_config,
    hubverse_rows,
    hubverse_task,
    submit_rows,
    time_series,
    write,
)

DAYS = [str(date(2023, 1, 7) + timedelta(weeks=week)) for week in range(13)]
RANKINGS = ("ingest hub", "pairwise --ranking", "summarise", "stability", "report -o r.html")


def hub(truth, medians=(19, 20, 22), **bounds):
    task = hubverse_task({"quantile": LEVELS}, reference_date=DAYS, target_end_date=DAYS)
    task["output_type"]["quantile"]["value"] = bounds
    hubverse_config("hub", [task, hubverse_task({"quantile": LEVELS}, "rsv")])
    for number, median in enumerate(medians):
        for day, end in pairwise(DAYS[: len(truth) + 1]):
            submit_rows(f"t-{number}", around(median, reference_date=day, target_end_date=end))
    time_series(dict(zip(DAYS[1:], truth, strict=False)))


def factor_found(result):
    values = result.findings.one("truth_far_from_forecasts")
    return values["times"], values["larger"], values["n_observations"]


@pytest.mark.parametrize(("factor", "times"), [(7, 7), (1 / 100, 100), (1000, 1000)])
def test_a_constant_factor_is_warned_of_until_the_truth_is_corrected(cli, factor, times):
    hub([20 * factor * (0.8, 1.2)[week % 2] for week in range(12)])
    assert factor_found(cli("ingest hub")) == (times, factor > 1, 12)
    time_series(dict.fromkeys(DAYS, 20))
    assert cli("ingest hub").findings.warnings + cli("pairwise --ranking").findings.warnings == []


def test_every_ranking_repeats_a_warning_once_and_the_report_holds_it(cli):
    hub([140] * 12)
    warning = truth_far_from_forecasts("flu", 7.0, True, 12)
    for command in RANKINGS:
        result = cli(command)
        assert factor_found(result) == (7, True, 12), command
        assert result.err.count(warning.sentence) == 1, command
    assert warning.sentence in Path("r.html").read_text()


@pytest.mark.parametrize(
    ("truth", "medians"),
    [([20] * 12, (20, 21, 80)), ([20] * 8 + [900] * 4, (20,)), ([0, 0, 1] * 4, (0.2,)), ([150], (20,))],
    ids=["one poor model", "a missed surge", "rare events", "one observation"],
)
def test_bad_forecasting_is_no_constant_factor(cli, truth, medians):
    hub(truth, medians)
    assert cli("ingest hub").findings.warnings == []


def test_forecasts_of_zero_do_not_hide_a_factor(cli):
    hub([140] * 12, medians=())
    for week, (day, end) in enumerate(pairwise(DAYS)):
        values = dict.fromkeys(LEVELS, 20 if week < 2 else 0)
        submit_rows("t-0", hubverse_rows(values, reference_date=day, target_end_date=end))
    assert factor_found(cli("ingest hub")) == (7, True, 2)


def test_a_truth_so_small_that_it_is_mostly_zero_is_a_factor(cli):
    hub([0, 0, 0, 0, 0, 20] * 2)
    assert factor_found(cli("ingest hub")) == (6, False, 12)


def test_a_factor_is_found_in_parts_that_have_no_count_of_their_misses():
    hub([140] * 12)
    hubeval.ingest("hub")
    with reading(Path("hubeval-store")) as store:
        assert [part.misses for part in store.parts] == [(36, 36, 0)]
        store.parts[0].misses = None
        assert lasting_warnings(store)[0].values["times"] == 7


def test_truth_outside_the_declared_bounds(cli):
    hub([20, 26, 30, 9], minimum=10, maximum=25)
    assert cli("ingest hub").findings.of("truth_out_of_bounds") == [
        {"target": "flu", "bound": 10, "n_observations": 1, "furthest": 9},
        {"target": "flu", "bound": 25, "n_observations": 2, "furthest": 30},
    ]


def test_models_and_targets_without_scores_are_named_where_they_are_missed(cli):
    hub([20, 21])
    submit_rows("t-elsewhere", around(20, location="US") + around(20, target="rsv"))
    submit_rows("t-crossing", hubverse_rows({0.25: 3, 0.5: 2, 0.75: 1}))
    for command in ("ingest hub", "pairwise --ranking", "report -o r.html"):
        findings = cli(command).findings
        assert findings.one("models_without_observations") == {"models": ["t-elsewhere"], "targets": ["flu"]}
        assert findings.one("models_wholly_left_out")["models"] == ["t-crossing"]
        assert findings.one("truth_is_of_other_targets")["targets"] == ["rsv"]
    assert "truth_is_of_other_targets" not in cli("pairwise --ranking --where target_type=flu").findings


def test_a_warning_leaves_the_store_with_its_source_and_comes_back_with_it(cli):
    hub([20, 21])
    write("t.csv", f"location,target,date,predicted\nUS,flu,{DAYS[1]},4\n")
    hubeval.ingest(["hub", "t.csv"])
    assert cli("summarise").findings.one("models_without_observations")["models"] == ["t"]
    assert cli("remove --source t.csv").findings.one("removed_from_store")["sources"] == ["t.csv"]
    assert "models_without_observations" not in cli("summarise").findings
    assert "models_without_observations" in cli("ingest t.csv").findings


def test_one_warning_for_each_kind_of_problem_and_one_count_of_what_was_left_out(cli):
    hub([20])
    for model in "abc":
        crossing = (hubverse_rows({0.25: 3, 0.5: 2, 0.75: 1}, location=place) for place in range(10, 40))
        submit_rows(f"t-{model}", around(20) * 2 + [row for rows in crossing for row in rows])
    findings = cli("ingest hub").findings
    assert findings.warnings == ["input_problem", "input_problem"]
    names = ("kind", "left_out", "n_cases", "n_files", "file", "line")
    assert [[problem[name] for name in names] for problem in findings.of("input_problem")] == [
        ["crossing quantiles", "forecast", 90, 3, "model-output/t-a/2023-01-07-t-a.csv", 8],
        ["repeated", "nothing", 3, 3, "model-output/t-a/2023-01-07-t-a.csv", 2],
    ]
    assert findings.one("input_left_out")["counts"] == [("forecast", "crossing quantiles", 90)]
    assert findings.one("input_kept_despite_problems")["counts"] == [("repeated", 3)]
    assert hubeval.status(problems=True)["count"].sum() == 93
