"""`export submission`: what it changes, what it says, and what it refuses."""

import json
from pathlib import Path

import polars as pl
import pytest

from tests.builders import snapshot, submit_rows, write, write_rows
from tests.rounds import hubs
from tests.rounds.hubs import rows_of, sample_output, task, values, written
from tests.rounds.random_hubs import POPULATION_CHECK

EXPORT = "export submission --model elm-b -o out"
POINT = {"output_type_id": {"required": None}, "is_required": True, "value": {"type": "double"}}


@pytest.fixture
def export(cli):
    """Ingest `elm-b`'s rows under the first config, and export them under the one of `tasks`."""

    def run(rows, *tasks, flags="", **admin):
        hubs.configure(*tasks, **admin)
        hubs.publish(last=0, versions=False)
        path = submit_rows("elm-b", rows)
        assert cli("ingest hub").code == 0
        path.unlink()
        outcome = cli(f"{EXPORT} {flags}")
        if outcome.code == 0:
            assert cli("validate --hub hub out").code == 0
        return outcome

    return run


def test_a_valid_submission_comes_out_as_it_went_in(export):
    rows = rows_of({0.25: 1 / 3, 0.5: 2.5e-9 + 1, 0.75: 7})
    outcome = export(rows)
    assert outcome.err.strip() == (
        "Wrote out/elm-b/2023-01-07-elm-b.csv: 6 forecasts of elm-b for 2023-01-07. It passes the hub's checks."
    )
    assert sorted(written().rows_by_key("location", named=True)["01"][0]) == sorted(set(rows[0]) - {"location"})
    assert values(written()) == {"0.25": 1 / 3, "0.5": 2.5e-9 + 1, "0.75": 7}


def test_levels_are_dropped_and_interpolated(export):
    outcome = export(rows_of({0.1: 10, 0.3: 14, 0.5: 20, 0.9: 36}))
    assert values(written()) == pytest.approx({"0.25": 13, "0.5": 20, "0.75": 30})
    assert "Dropped the levels that the hub does not list from 6 forecasts." in outcome.err
    assert "warning: Interpolated the required levels that 6 forecasts lacked" in outcome.err


def test_tails_are_not_made_up(export):
    outcome = export(rows_of({0.25: 10, 0.5: 20, 0.75: 30}), task(levels=[0.1, 0.5, 0.9]))
    assert outcome.code == 1
    assert "Left out 6 forecasts whose quantiles do not reach the levels" in outcome.err
    assert not Path("out").exists()


def test_counts_are_rounded_outward_and_held_to_the_bounds(export):
    def quantiles(location, horizon):
        return {0.25: 10.8, 0.5: 11.2, 0.75: 12.1} if location == "01" else {0.25: -4, 0.5: 11, 0.75: 120}

    outcome = export(rows_of(quantiles), task(value={"type": "integer", "maximum": 99.5}))
    assert written().filter(location="01", horizon="1")["value"].to_list() == ["10", "12", "13"]
    assert values(written(), location="US") == {"0.25": 0, "0.5": 11, "0.75": 99}
    assert "Moved values of 3 forecasts to the hub's minimum or maximum." in outcome.err


def test_a_median_is_rounded_as_the_quantile_that_it_is_made_from(export):
    whole = {"type": "integer"}
    export(rows_of({0.25: 10 - 1e-12, 0.5: 11.2, 0.75: 12 + 1e-12}), task(value=whole, median=POINT | {"value": whole}))
    assert values(written()) == {"0.25": 10, "0.5": 12, "0.75": 12, "NA": 12}


def test_a_count_above_the_population_stops_the_export(export):
    write("hub/hub-config/validations.yml", POPULATION_CHECK)
    write("hub/auxiliary-data/locations.csv", "location,population\n01,500\nUS,9000\n")
    outcome = export(rows_of({0.25: 10, 0.5: 20, 0.75: 600}))
    assert outcome.code == 1
    assert "600 is not below the population" in outcome.err


def test_tasks_that_the_round_lacks_are_counted(export):
    outcome = export(rows_of({0.25: 1, 0.5: 2, 0.75: 3}, locations=["01", "99"]))
    assert (
        "Left out 3 forecasts that fit no single task of the round, such as target_type flu, location 99" in outcome.err
    )
    assert set(written()["location"]) == {"01"}


def test_a_forecast_of_one_age_group_is_not_sent_as_the_total(cli):
    hubs.configure()
    hubs.publish(last=0, versions=False)
    hubs.submit("ash-a", 0)
    rows = rows_of({0.25: 1, 0.5: 2, 0.75: 3})
    write_rows("mine.csv", [row | {"model": "elm-b", "age_group": "0-4"} for row in rows])
    cli("ingest hub")
    assert cli("ingest mine.csv --unit age_group").code == 0
    assert "accepts none of the forecasts of elm-b" in cli(EXPORT).err


def test_required_types_are_made_from_samples(export):
    samples = {f"s{number}": value for number, value in enumerate([1, 2, 3, 4, 15])}
    outcome = export(rows_of(samples, output_type="sample"), task(mean=POINT, median=POINT))
    table = written()
    assert values(table, output_type="quantile") == {"0.25": 2, "0.5": 3, "0.75": 4}
    assert values(table, output_type="mean") == {"NA": 5}
    assert values(table, output_type="median") == {"NA": 3}
    assert "Made 6 quantile forecasts from the model's sample forecasts." in outcome.err


def test_a_required_type_that_cannot_be_made_stops_the_export(export):
    outcome = export(rows_of({0.25: 1, 0.5: 2, 0.75: 3}), task(mean=POINT))
    assert outcome.code == 1
    assert "the hub would refuse 2023-01-07-elm-b.csv, so nothing was written" in outcome.err
    assert "mean" in outcome.err
    assert not Path("out").exists()


def trajectories(ids):
    """A value is 100 times the number of its trajectory, plus its horizon."""
    return lambda location, horizon: {name: 100 * (number + 1) + horizon for number, name in enumerate(ids)}


def test_thinned_and_renumbered_trajectories_stay_whole(export):
    ids = [f"=a-long-name-{letter}" for letter in "abcdef"]
    outcome = export(rows_of(trajectories(ids), output_type="sample"), task(sample=sample_output(3, type="integer")))
    table = written()
    assert values(table) == {"1": 201, "2": 401, "3": 601}
    assert values(table, location="US", horizon="0") == {"1": 200, "2": 400, "3": 600}
    assert "Kept fewer samples of 6 forecasts" in outcome.err
    assert "Trajectories stay whole." in outcome.err


def test_samples_that_are_no_trajectories_are_not_joined_into_some(export):
    def unrelated(location, horizon):
        return {f"{location}_{horizon}_{number}": number for number in (1, 2, 3)}

    outcome = export(rows_of(unrelated, output_type="sample"), task(sample=sample_output(3), quantile=None))
    assert outcome.code == 1
    assert "Left out 6 forecasts whose samples are not the whole trajectories" in outcome.err


def test_too_few_samples_become_quantiles(export):
    outcome = export(rows_of(trajectories("abc"), output_type="sample"), task(sample=sample_output(10)))
    assert values(written()) == {"0.25": 151, "0.5": 201, "0.75": 251}
    assert "Made 6 quantile forecasts" in outcome.err


def test_probabilities_add_up_to_exactly_one(export):
    pmf = {"output_type_id": {"required": ["down", "same", "up"]}, "value": {"type": "double"}}
    entry = task(pmf=pmf, quantile=None)
    entry["target_metadata"][0]["target_type"] = "nominal"
    outcome = export(rows_of({"down": 0.333, "same": 0.333, "up": 0.333}, output_type="pmf"), entry)
    assert values(written()) == pytest.approx(dict.fromkeys(["down", "same", "up"], 1 / 3), rel=1e-12)
    assert "Scaled the probabilities of 6 forecasts" in outcome.err


def test_parquet_has_the_types_of_the_config(export):
    export(rows_of({0.25: 1, 0.5: 2, 0.75: 3}), task(value={"type": "integer"}), formats=["parquet"])
    assert pl.read_parquet_schema("out/elm-b/2023-01-07-elm-b.parquet") == {
        "reference_date": pl.Date,
        "target": pl.String,
        "horizon": pl.Int32,
        "location": pl.String,
        "target_end_date": pl.Date,
        "output_type": pl.String,
        "output_type_id": pl.Float64,
        "value": pl.Int32,
    }


@pytest.fixture
def two_rounds(cli):
    hubs.configure()
    hubs.publish(last=1, versions=False)
    hubs.submit("elm-b", 0)
    hubs.submit("elm-b", 1)
    cli("ingest hub")


def test_the_default_round_is_the_latest(cli, two_rounds):
    cli(EXPORT)
    cli(f"{EXPORT} --round 2023-01-07 --name oak-c")
    assert sorted(snapshot("out")) == ["elm-b/2023-01-14-elm-b.csv", "oak-c/2023-01-07-oak-c.csv"]


def test_a_file_is_replaced_only_when_that_is_asked_for(cli, two_rounds):
    path = write("out/elm-b/2023-01-14-elm-b.csv", "mine")
    outcome = cli(EXPORT)
    assert (outcome.code, path.read_text()) == (2, "mine")
    assert "add --replace" in outcome.err
    assert cli(f"{EXPORT} --replace").code == 0
    assert path.read_text().startswith("reference_date,")


def test_nothing_is_written_through_a_link(cli, two_rounds):
    other = write("other.txt", "mine")
    Path("out/elm-b").mkdir(parents=True)
    Path("out/elm-b/2023-01-14-elm-b.csv").symlink_to(other.absolute())
    assert "is a link" in cli(f"{EXPORT} --replace").err
    assert other.read_text() == "mine"


def test_a_new_model_is_written_and_told_of_its_metadata(cli, two_rounds):
    write("hub/hub-config/model-metadata-schema.json", json.dumps({"type": "object"}))
    outcome = cli(f"{EXPORT} --name oak-c")
    assert outcome.code == 0
    assert "warning: The hub will also want the model's metadata" in outcome.err


def test_checks_that_the_hub_cannot_run_stop_the_export(cli, two_rounds):
    write("hub/hub-config/validations.yml", "default: [")
    outcome = cli(EXPORT)
    assert outcome.code == 1
    assert "hub-config/validations.yml" in outcome.err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("export submission -o out", "Name the model with --model"),
        ("export submission --model elm-b", "Name its folder"),
        ("export submission --model elm-b -o mine.csv", "Name its folder"),
        ("export submission --model elm -o out", "the store has no such model"),
        (f"{EXPORT} --name ../elm-b", "write TEAM-MODEL"),
        (f"{EXPORT} --round 2023-01-21", "elm-b has no forecast for 2023-01-21"),
        ("export forecasts --model elm-b", "--where model=NAME"),
    ],
)
def test_wrong_calls_say_what_to_do(cli, two_rounds, words, message):
    outcome = cli(words)
    assert outcome.code == 2
    assert message in outcome.err


def test_all_forecasts_can_still_be_exported_once_the_hub_is_gone(cli, two_rounds):
    Path("hub").rename("elsewhere")
    outcome = cli("export forecasts --as hubverse -o out")
    assert "the hubverse's usual columns, which may not be its own" in outcome.err
    assert len(snapshot("out")) == 2
