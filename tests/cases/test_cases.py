import csv
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest

import hubeval

HERE = Path(__file__).parent
CASES = {name: case for path in HERE.glob("*.toml") for name, case in tomllib.loads(path.read_text()).items()}


def matches(row, right):
    """Whether a row has the right values. The row's are text."""
    return all(
        row[name] == value if isinstance(value, str) else float(row[name] or "nan") == pytest.approx(value, rel=1e-4)
        for name, value in right.items()
    )


@pytest.mark.parametrize("name", sorted(CASES))
def test_case_gives_the_right_result(cli, name):
    case = CASES[name]
    assert case.keys() <= {"right", "run", "exit", "rows", "warnings", "error"}
    shutil.copytree(HERE / name, ".", dirs_exist_ok=True)

    outcomes = [cli("", *shlex.split(line)) for line in case["run"]]

    printed = "".join(outcome.err for outcome in outcomes)
    assert [outcome.code for outcome in outcomes] == [0] * (len(outcomes) - 1) + [case.get("exit", 0)], printed
    assert not re.search("Panic|Traceback|--debug", printed)
    if "warnings" in case:
        warnings = [finding for outcome in outcomes for finding in outcome.findings if finding.severity == "warning"]
        assert [finding.values.get("kind", finding.code) for finding in warnings] == case["warnings"]
    if "error" in case:
        assert re.search(case["error"], outcomes[-1].err)
    if "rows" in case:
        table = list(csv.DictReader(outcomes[-1].out.splitlines()))
        assert len(table) == len(case["rows"]), case["right"]
        for right in case["rows"]:
            assert any(matches(row, right) for row in table), f"{case['right']} No row {right} in {table}"


def test_files_named_for_a_country_and_an_outcome_are_validly_named():
    assert "file name" not in hubeval.validate(HERE / "german-polish-hub/hub")["kind"]


def test_an_ensemble_is_made_again_within_the_hubs_new_bounds(cli):
    shutil.copytree(HERE / "stale-bounds", ".", dirs_exist_ok=True)
    config = Path("hub/hub-config/tasks.json")
    codes = [cli("ingest hub").code, cli("ensemble").code]
    config.write_text(config.read_text().replace('"minimum": 0', '"minimum": 0, "maximum": 20000'))
    assert [*codes, cli("ingest hub").code, cli("ensemble").code] == [0] * 4
    table = cli("export forecasts --where model=ensemble-median --where location=US --where horizon=0").out
    assert [float(row["predicted"]) for row in csv.DictReader(table.splitlines())] == [16800.5, 20000, 20000]
