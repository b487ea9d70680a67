import os
from pathlib import Path

import polars as pl
import pytest

import hubeval
from hubeval.steps.config import read_config
from tests.builders import classic_hub, write

ROOT = Path(__file__).parents[2]
CONFIG = """store: store
steps:
  - ingest: {paths: [hub]}
  - score: {scale: [natural, log]}
  - summarise:
      where: ["location=NO", "forecast_date=last:2"]
      output: out/recent.csv
  - summarise: {by: model, scale: log}
  - status
"""


@pytest.fixture(autouse=True)
def _hub():
    classic_hub("job/hub", locations=("NO", "DE"))


def test_steps_run_in_order_with_paths_relative_to_the_config(cli):
    result = cli("run", write("job/c.yaml", CONFIG))
    assert (result.code, result.out.startswith("model,n,wis"), "Store job/store" in result.out) == (0, True, True)
    assert pl.read_csv("job/out/recent.csv")["n"].to_list() == [4, 4]
    assert os.listdir() == ["job"]


def test_quiet_prints_nothing_on_success_and_everything_on_failure(cli):
    write("job/hub/data-processed/bad/2021-05-03-bad.csv", "")
    result = cli("run --quiet", write("job/c.yaml", CONFIG))
    assert (result.code, result.out, result.err) == (0, "", "")
    failed = cli("-q run", write("job/c.yaml", CONFIG.replace("=NO", "=NOO")))
    assert (failed.code, "2021-05-03-bad.csv" in failed.err, "line 5" in failed.err) == (2, True, True)


def test_an_error_names_the_step_that_failed_and_its_line(cli):
    result = cli("run", write("job/c.yaml", CONFIG.replace("=NO", "=NOO")))
    assert result.err.endswith("That was the step summarise at job/c.yaml, line 5.\n")
    assert [values["step"] for values in result.findings.of("step_started")] == ["ingest", "score", "summarise"]


def test_only_and_dry_run(cli):
    path = write("job/c.yaml", CONFIG)
    assert cli("run --dry-run --only score,status", path).out.startswith("1. score scale=natural,log")
    assert not Path("job/store").exists()
    cli("run --only ingest --store elsewhere", path)
    assert (Path("elsewhere").exists(), Path("job/out").exists()) == (True, False)
    assert "Did you mean 'ingest'" in cli("run --only ingets", path).err


@pytest.mark.parametrize(
    ("right", "wrong", "line", "hint"),
    [
        ("output:", "ouput:", 7, "Did you mean 'output'"),
        ("- status", "- statsu", 9, "Did you mean 'status'"),
        ("store: store", "stor: store", 1, "Did you mean 'store'"),
        ("natural, log", "natural, lgo", 4, "Did you mean 'log'"),
        ("recent.csv", "recent.txt", 7, "must end in"),
        ("location=NO", "location", 6, "not a condition"),
        ("by: model,", "by: model, by: horizon,", 8, "twice"),
        ("      output", "    output", 7, "not valid YAML|one name"),
        ("{paths: [hub]}", "{paths: !!python/name:os.system x}", 3, "tag"),
        ("[hub]", "[" * 5000, 3, "limit of 20"),
        ("- status", "- &a [*a]", 9, "limit"),
    ],
)
def test_the_whole_config_is_checked_before_anything_runs(right, wrong, line, hint):
    with pytest.raises(hubeval.UsageError, match=f"line ({line}|{line - 2}): .*({hint})") as caught:
        hubeval.run(write("job/c.yaml", CONFIG.replace(right, wrong)))
    assert f"line {line}:" in str(caught.value) or "one name" in hint
    assert not Path("job/store").exists()


@pytest.mark.parametrize(
    "saved",
    [
        CONFIG.encode("utf-16"),
        CONFIG.replace("\n", " \r\n").encode("utf-8-sig"),
        ("# für später\n" + CONFIG).encode("cp1252"),
        CONFIG.replace("  ", "\t"),
        CONFIG.replace(" ", "\u00a0"),
        CONFIG.replace('"location=NO"', "\u201clocation=NO\u201d"),
        CONFIG.replace("steps", "Steps").replace("output", "Output"),
    ],
)
def test_a_config_as_people_save_it(cli, saved):
    clean = cli("run --dry-run", write("job/c.yaml", CONFIG)).out
    assert cli("run --dry-run", write("job/c.yaml", saved)).out == clean != ""


def test_a_local_source_and_its_checkout_are_relative_to_the_config():
    (planned,) = read_config(write("job/c.yaml", "steps:\n- fetch: {source: ../repos/hub.git}"), {})
    assert (planned.options.source, planned.options.into) == (os.path.abspath("repos/hub.git"), Path("job/hub"))


def test_validate_stops_a_run(cli):
    write("job/hub/data-processed/bad/2021-05-03-bad.csv", "")
    result = cli("run -q", write("job/c.yaml", "store: s\nsteps:\n- validate: {paths: hub}\n- ingest: {paths: hub}"))
    assert (result.code, "bad.csv" in result.out, Path("job/s").exists()) == (1, True, False)
    assert result.findings.one("run_stopped") == {"step": "validate", "config": "job/c.yaml", "line": 3}


@pytest.mark.parametrize("path", sorted(ROOT.glob("configs/*.yaml")), ids=lambda path: path.name)
def test_shipped_configs_are_valid_and_end_with_the_report(path):
    assert read_config(path, {})[-1].step.name == "report"


@pytest.mark.parametrize("day", ["2021-03-15", "15/03/2021", "3/15/2021", "15.03.2021", "March 15, 2021"])
def test_dates_in_any_clear_spelling(cli, day):
    assert "from=2021-03-15" in cli("run --dry-run", write("c.yaml", f"steps:\n- complete-set:\n    from: {day}")).out
    assert "ambiguous" in cli("complete-set --from 03/04/2021").err
