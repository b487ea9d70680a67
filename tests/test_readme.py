"""The README's commands for a real hub, on a hubverse hub in a local git repository."""

import re
import shlex
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path

import pytest

from tests.builders import LEVELS, hubverse_config, hubverse_rows, hubverse_task, repository, write_rows

README = Path(__file__).parents[1] / "README.md"
ROUNDS = [str(date(2023, 1, 7) + timedelta(weeks=week)) for week in range(21)]
LOCATIONS = ("01", "US")
# How far each model's median is above the truth, on average. Its quartiles are 1 from its median, so an error e of
# 1 or more gives a WIS of e - 1/3.
ERRORS = {"Hub-ensemble": 3, "team-model": 5, "team-climate_baseline": 7, "Hub-baseline": 9}


def commands(url):
    block = re.search(r"On a real hub.*?```sh\n(.*?)```", README.read_text(), re.DOTALL)[1]
    return [shlex.split(line, comments=True) for line in re.sub(r"https://\S+", url, block).splitlines()]


def git_hub(folder):
    """Each of the 20 rounds forecasts the week after. Errors are 1 larger in odd rounds, and 1 smaller in even ones."""
    task = hubverse_task({"quantile": LEVELS}, reference_date=ROUNDS[:-1], horizon=[1], target_end_date=ROUNDS[1:])
    hubverse_config(folder, [task])
    truth = []
    for week, (day, end) in enumerate(pairwise(ROUNDS)):
        observed = 100 + week
        truth += [
            {"target": "flu", "location": at, "target_end_date": end, "observation": observed} for at in LOCATIONS
        ]
        for model, error in ERRORS.items():
            median = observed + error + (1 if week % 2 else -1)
            values = dict(zip(LEVELS, (median - 1, median, median + 1), strict=True))
            rows = (hubverse_rows(values, reference_date=day, target_end_date=end, location=at) for at in LOCATIONS)
            write_rows(folder / f"model-output/{model}/{day}-{model}.csv", [row for each in rows for row in each])
    write_rows(folder / "target-data/time-series.csv", truth)
    return repository(folder)


def test_the_readmes_commands_lead_from_a_url_to_a_ranking_and_a_report(cli, tmp_path):
    results = {}
    for program, name, *words in commands(git_hub(tmp_path / "origin")):
        results[name] = result = cli(name, *words)
        assert (program, result.code, result.findings.warnings) == ("hubeval", 0, []), result.err
    ranking = results["evaluate"].table
    assert ranking["model"].to_list() == list(ERRORS)
    assert ranking["wis_scaled_relative_skill"].to_list() == pytest.approx([8 / 26, 14 / 26, 20 / 26, 1])
    assert ranking["rank_lower"].to_list() == ranking["rank_upper"].to_list() == [1, 2, 3, 4]
    assert "<html" in Path("results/report.html").read_text()
    assert results["leaderboard"].table["eval_set"].unique().sort().to_list() == [
        "recent regions",
        "regions",
        "total",
    ]
