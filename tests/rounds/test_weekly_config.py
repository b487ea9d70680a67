"""A config that makes the baseline and the ensemble, and writes both into the hub that it reads."""

import shutil
from datetime import date

import pytest

import hubeval
from tests.builders import classic_hub, snapshot, submit_rows, write
from tests.rounds import hubs
from tests.rounds.hubs import week

CONFIG = """
steps:
  - ingest: {{paths: hub}}
  - backtest: {{model: flat, round: {round}}}
  - export: {{table: submission, model: flat, round: {round}, name: Hub-baseline, output: hub/model-output}}
  - ensemble: {{members: designated, name: official, members-output: members.csv}}
  - export: {{table: submission, model: official, name: Hub-ensemble, output: hub/model-output}}
  - leaderboard: {{output: leaderboard.csv}}
"""


def teams_submit(number):
    for model, median in (("ash-a", 50), ("elm-b", 70 + number)):
        write(f"hub/model-metadata/{model}.yml", "designated_model: true\n")
        submit_rows(model, hubs.rows_of({0.25: 40, 0.5: median, 0.75: 90}, number))


def run(cli, config="week.yaml"):
    outcome = cli("run", config)
    assert outcome.code == 0, outcome.err
    return outcome


@pytest.mark.parametrize("ending", ["csv", "parquet"])
def test_week_after_week_it_writes_what_a_fresh_run_does_and_a_second_run_nothing(cli, ending):
    write("week.yaml", CONFIG.format(round="next"))
    hubs.configure(formats=[ending])
    for number in (0, 1):
        teams_submit(number)
        hubs.publish(last=number)
        shutil.rmtree("fresh", ignore_errors=True)
        shutil.copytree("hub", "fresh/hub")
        run(cli, shutil.copy("week.yaml", "fresh"))
        run(cli)
        first = snapshot("hub")
        assert first == snapshot("fresh/hub")
        assert f"model-output/Hub-baseline/{week(number + 1)}-Hub-baseline.{ending}" in first
        assert f"model-output/Hub-ensemble/{week(number)}-Hub-ensemble.{ending}" in first
        assert len(run(cli).findings.of("submission_up_to_date")) == 2
        assert snapshot("hub") == first


def test_a_round_may_be_a_date_of_yaml_or_of_python(cli):
    write("week.yaml", CONFIG.format(round="2023-01-14"))
    hubs.configure()
    teams_submit(0)
    hubs.publish(last=0)
    run(cli)
    hubeval.ingest("hub", store="other")
    hubeval.backtest(model="flat", round=week(1), store="other")
    hubeval.export("submission", model="flat", round=week(1), name="Hub-baseline", output="out", store="other")
    assert snapshot("out/Hub-baseline") == snapshot("hub/model-output/Hub-baseline")


def test_in_a_classic_hub_the_baseline_does_not_call_for_another(cli):
    classic_hub(weeks=6, horizons=(1,))
    for _ in range(2):
        cli("ingest hub")
        assert cli("backtest --model flat --round next").findings.one("next_round_follows_submissions") == {
            "round_id": "2021-06-14",
            "last": date(2021, 6, 7),
        }
        assert cli("export submission --model flat --name Hub-baseline -o hub/data-processed").code == 0


def test_a_round_with_only_a_baseline_is_over_once_the_data_has_passed_it(cli):
    hubs.configure()
    hubs.submit("ash-a", 0)
    hubs.submit("Hub-baseline", 1)
    hubs.publish(last=1)
    cli("ingest hub")
    assert "The next round is 2023-01-21" in cli("backtest --model flat --round next").err


def test_after_an_ingest_the_advice_on_a_stale_model_can_be_followed(cli):
    hubs.configure()
    hubs.publish(last=0)
    teams_submit(0)
    cli("ingest hub")
    cli("backtest --model flat --round next")
    cli("ensemble --members designated --name Hub-ensemble")
    cli("export submission --model Hub-ensemble -o hub/model-output")
    cli("ingest hub")
    export = "export submission --model flat --name Hub-baseline -o out"
    cause, command = cli(export).err.split("Make it again first: hubeval ")
    assert "flat is stale, because the data has changed." in cause
    assert cli(command).code == 0
    assert cli(export).code == 0
    assert cli("export submission --model Hub-ensemble -o out").code == 0
    assert snapshot("out/Hub-ensemble") == snapshot("hub/model-output/Hub-ensemble")
    assert "use `export submission --name`" in cli("ensemble --members designated --name Hub-ensemble").err
