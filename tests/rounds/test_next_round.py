"""`backtest --round`, and the hubs' baseline."""

import shutil
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import polars as pl
import pytest

import hubeval
from tests import builders
from tests.rounds import hubs
from tests.rounds.hubs import observed, week


def flat(**keys):
    return hubeval.export("forecasts", where=["model=flat"]).filter(**{"output_type": "quantile"} | keys)


@pytest.fixture
def hub(cli):
    """One round has submissions, and the data for the second is out."""
    hubs.configure()
    hubs.publish(last=0)
    hubs.submit("ash-a", 0)
    assert cli("ingest hub").code == 0


def test_the_next_round_has_every_task_of_the_config(cli, hub):
    outcome = cli("backtest --model flat --round next")
    assert "The next round is 2023-01-14, since the last with submissions is 2023-01-07." in outcome.err
    assert "due on 2023-01-11. The data known for it runs to 2023-01-07." in outcome.err
    tasks = flat().select("forecast_date", "location", "horizon", "target_end_date").unique()
    assert set(tasks.rows()) == {(week(1), at, ahead, week(1 + ahead)) for at in ("01", "US") for ahead in (-1, 0, 1)}


def test_a_known_week_has_its_known_value_at_every_level(cli, hub):
    cli("backtest --model flat --round next")
    assert flat(location="01", horizon=-1)["predicted"].to_list() == [observed(0, "01") - 3] * 3
    ahead = flat(location="01", horizon=0)["predicted"].to_list()
    assert ahead[0] < ahead[1] == observed(0, "01") - 3 < ahead[2]


@pytest.mark.parametrize("flags", ["--round 2023-01-14", "--as-known", ""])
def test_a_hindcast_never_has_a_value_that_came_out_after_the_deadline(cli, flags):
    hubs.configure()
    hubs.publish(last=3)
    hubs.submit("ash-a", 1)
    cli("ingest hub")
    assert cli(f"backtest --model flat {flags}").code == 0
    assert flat(location="US", horizon=-1)["predicted"].to_list() == [observed(0, "US") - 3] * 3


def test_without_versions_a_backtest_does_not_copy_the_truth_that_it_is_scored_against(cli):
    hubs.configure()
    hubs.publish(last=3, versions=False)
    hubs.submit("ash-a", 1)
    cli("ingest hub")
    cli("backtest --model flat")
    assert flat(location="US", horizon=-1, output_type_id=0.5)["predicted"].item() == observed(-1, "US")


def test_other_models_forecast_a_known_week_as_before(cli, hub):
    cli("backtest --model rw --round next")
    quantiles = hubeval.export("forecasts", where=["model=rw", "output_type=quantile", "horizon=-1", "location=01"])
    assert quantiles["predicted"].n_unique() == 3


def test_dates_without_submissions_are_not_blamed_on_the_versions(cli, hub):
    outcome = cli("backtest --model flat --as-known --from 2023-01-07")
    assert "use --round" in outcome.err
    assert "versions" not in outcome.err


def test_a_new_hub_gets_its_first_baseline(cli):
    hubs.configure()
    hubs.publish(last=-1)
    assert "hub has no forecast files in model-output" in cli("ingest hub").err
    assert "The next round is 2023-01-07" in cli("backtest --model flat --round next --as-known").err
    assert cli("export submission --model flat --name Hub-baseline -o hub/model-output").code == 0
    assert "6 quantile forecasts" in cli("ingest hub").err


def test_a_hub_that_loses_its_submissions_is_not_taken_for_a_new_one(cli, hub):
    shutil.rmtree("hub/model-output")
    outcome = cli("ingest hub")
    assert outcome.code == 1
    assert "holds no forecast files, so nothing was changed" in outcome.err


@pytest.mark.parametrize(("last_published", "next_round"), [(1, 2), (-8, 3)])
def test_the_round_that_is_open_today_is_next_unless_the_data_is_old(cli, last_published, next_round):
    """A team has already submitted to the open round, which is the third."""
    first = datetime.now(UTC).date() + timedelta(5) - timedelta(weeks=2)
    hubs.configure(hubs.task(first), start=-7)
    hubs.publish(last_published, first, versions=False)
    hubs.submit("ash-a", 2, first)
    cli("ingest hub")
    assert f"The next round is {week(next_round, first)}" in cli("backtest --model flat --round next").err


def test_an_open_round_has_the_latest_data_though_it_is_in_no_version_yet(cli):
    first = datetime.now(UTC).date() + timedelta(5)
    hubs.configure(hubs.task(first), start=-7)
    hubs.publish(-1, first, versions=False)
    rows = [{"target": "flu", "location": "01", "date": week(number, first), "value": 9} for number in range(-12, -1)]
    builders.write_rows(f"hub/auxiliary-data/target-data-archive/time-series_{week(-1, first)}.csv", rows)
    cli("ingest hub")
    outcome = cli("backtest --model flat --round next")
    assert flat(location="01", horizon=0, output_type_id=0.5)["predicted"].item() == observed(-1, "01")
    assert "revised" not in outcome.err


def test_a_classic_round_is_open_until_its_monday(cli):
    today = date.today()
    monday = today + timedelta(-today.weekday() % 7)
    ends = [monday - timedelta(2 + 7 * number) for number in range(1, 7)]
    builders.classic_truth("hub", {("DE", end): 10 for end in ends})
    line = f"{monday},1 wk ahead inc case,{monday + timedelta(5)},DE,quantile,0.5,12"
    builders.write(f"hub/data-processed/ash-a/{monday}-ash-a.csv", f"{builders.CLASSIC_HEADER}\n{line}\n")
    cli("ingest hub")
    assert f"The next round is {monday}, which is open today" in cli("backtest --model flat --round next").err


@pytest.mark.parametrize(("number", "last_known"), [(1, 1), (0, -1)])
def test_a_round_that_is_due_after_its_date_knows_that_week_unless_it_is_past(cli, number, last_known):
    """Without versions, a past round would copy the value that its teams are scored against."""
    hubs.configure(start=0, end=4)
    hubs.publish(last=1, versions=False)
    hubs.submit("ash-a", 0)
    cli("ingest hub")
    cli(f"backtest --model flat --round {week(number)}")
    assert flat(location="01", horizon=1, output_type_id=0.5)["predicted"].item() == observed(last_known, "01")


def test_a_deadline_that_the_config_moves_counts_without_an_ingest(cli, hub):
    hubs.configure(end=-4)
    assert (
        "due on 2023-01-10. The data known for it runs to 2022-12-31" in cli("backtest --round next --model flat").err
    )


@pytest.mark.parametrize("step", ["day", "month"])
def test_a_daily_or_monthly_target_changes_by_its_own_steps(cli, step):
    """It goes up and down by 5 in turn, and its last value is 105."""
    days = pl.date_range(date(2022, 1, 1), date(2023, 1, 1), {"day": "1d", "month": "1mo"}[step], eager=True)[-10:]
    *past, day, ahead = (days - timedelta(1)).to_list()
    task = builders.hubverse_task({"quantile": [0.1, 0.5, 0.9]}, reference_date=[str(day)], target_end_date=None)
    builders.hubverse_config("hub", [builders.described(task, time_unit=step)])
    rows = [{"target": "flu", "location": "01", "date": end, "value": 100 + 5 * (n % 2)} for n, end in enumerate(past)]
    builders.write_rows("hub/target-data/time-series.csv", rows)
    cli("ingest hub")
    assert cli("backtest --model flat --round next").code == 0
    assert flat(target_end_date=day)["predicted"].to_list() == [100, 105, 110]
    assert flat(target_end_date=ahead)["predicted"].to_list() == [95, 105, 115]


def test_a_round_that_the_config_gains_is_forecast_though_no_data_changed(cli, hub):
    cli("backtest --model flat --round next")
    assert "Up to date" in cli("backtest --model flat --round next").err
    task = hubs.task(levels=[0.1, 0.5, 0.9])
    hubs.configure(task)
    cli("backtest --model flat --round next")
    assert set(flat()["output_type_id"]) == {0.1, 0.5, 0.9}


def test_where_chooses_among_the_tasks(cli, hub):
    cli("backtest --model flat --round next --where location=US --where horizon>=0")
    assert set(flat().select("location", "horizon").rows()) == {("US", 0), ("US", 1)}


def test_trajectories_are_drawn_only_where_the_hub_needs_them(cli, hub):
    hubs.configure(hubs.task(sample=hubs.sample_output(400)))
    cli("backtest --model flat --round next")
    assert hubeval.export("forecasts", where=["model=flat"])["output_type"].unique().sort().to_list() == [
        "mean",
        "quantile",
    ]
    hubs.configure(hubs.task(sample=hubs.sample_output(400, required=True)))
    cli("backtest --model flat --round next")
    paths = flat(output_type="sample", location="01").pivot("horizon", index="output_type_id", values="predicted")
    assert paths["-1"].to_list() == [observed(0, "01") - 3] * 400
    # No weekly change in the past was over 6.
    assert (paths["1"] - paths["0"]).abs().max() == pytest.approx(6)
    assert (paths["1"] - paths["-1"]).abs().max() > 10


def test_a_config_with_all_the_dates_of_a_season_is_narrowed_to_what_teams_forecast(cli):
    task = hubs.task()
    del task["task_ids"]["horizon"]
    hubs.configure(task)
    hubs.publish(last=0)
    rows = hubs.rows_of({0.25: 40, 0.5: 50, 0.75: 60}, horizons=[0, 1])
    builders.submit_rows("ash-a", [{name: row[name] for name in row if name != "horizon"} for row in rows])
    cli("ingest hub")
    cli("backtest --model flat --round next")
    assert set(flat()["target_end_date"]) == {week(1), week(2)}


def test_a_classic_hub_repeats_its_last_round_a_week_later(cli):
    builders.classic_hub(weeks=6)
    cli("ingest hub")
    assert "The next round is 2021-06-14" in cli("backtest --model flat --round next").err
    assert cli("export submission --model flat --name Hub-baseline -o out").code == 0
    table = pl.read_csv("out/Hub-baseline/2021-06-14-Hub-baseline.csv", try_parse_dates=True)
    assert table.columns == builders.CLASSIC_HEADER.split(",")
    median = table.filter(location="FR", quantile=0.5, target="2 wk ahead inc case")
    assert median.row(0) == (date(2021, 6, 14), "2 wk ahead inc case", date(2021, 6, 26), "FR", "quantile", 0.5, 15)
    assert "this is a Tuesday, and the rounds are on Mondays" in cli("backtest --round 2021-06-15").err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--round 2023-01-15", "the hub's config has no such round"),
        ("--round next --from 2023-01-01", "Give one or the other"),
        ("--round next --where model=ash-a", "--where only chooses tasks"),
        ("--round next --settled 7", "With --round, use --where"),
    ],
)
def test_what_cannot_be_meant_is_refused(cli, hub, flags, message):
    outcome = cli(f"backtest --model flat {flags}")
    assert outcome.code == 2
    assert message in outcome.err


def test_after_the_last_round_there_is_no_next(cli, hub):
    hubs.submit("ash-a", 3)
    cli("ingest hub")
    assert "has no round after 2023-01-28" in cli("backtest --model flat --round next").err


def test_a_hub_that_has_moved_is_asked_for(cli, hub):
    Path("hub").rename("elsewhere")
    assert "which is gone. Put it back" in cli("backtest --model flat --round next").err
