"""Categories belong to a model task, and a hub's config describes only its present."""

import pytest
from pytest import approx  # noqa: PT013

import hubeval
from tests.builders import hubverse_config, hubverse_rows, hubverse_task, submit_rows, write_rows
from tests.sources.problems import problem_of


def oracle(hits, location="01", **keys):
    keys = {"target": "flu", "location": location, "target_end_date": "2023-01-14", "output_type": "pmf"} | keys
    return [keys | {"output_type_id": label, "oracle_value": hit} for label, hit in hits.items()]


def scores(truth, *columns, **options):
    write_rows("hub/target-data/oracle-output.csv", truth)
    hubeval.ingest("hub", **options)
    return hubeval.export("scores").select(columns).rows()


def test_two_model_tasks_of_a_round_have_their_own_categories():
    orders = {"01": ["calm", "swarm"], "US": ["calm", "busy", "swarm"]}
    hubverse_config("hub", [hubverse_task({"pmf": own}, kind="ordinal", location=[at]) for at, own in orders.items()])
    submit_rows("t-a", [row for at in orders for row in hubverse_rows({"calm": 0.6, "swarm": 0.4}, "pmf", location=at)])
    truth = [row for at in orders for row in oracle({"swarm": 1}, at)]
    assert scores(truth, "location", "rps") == [("01", approx(0.36)), ("US", approx(0.72))]


@pytest.mark.parametrize("labels", [("2022-12-31", "2023-01-07", "2023-01-14"), ("2", "9", "10")])
def test_past_dates_and_numbers_order_themselves(cli, labels):
    hubverse_config("hub", [hubverse_task({"pmf": ["2024-01-06", "2024-01-13"]}, kind="date")])
    submit_rows("t-a", hubverse_rows(dict(zip(labels[::-1], (0.5, 0.3, 0.2), strict=True)), "pmf"))
    assert scores(oracle({labels[2]: 1}), "rps", "n_levels") == [(approx(0.04 + 0.25), 3)]
    assert cli("ingest hub").findings.warnings == []


def test_past_words_are_kept_without_an_order(cli):
    hubverse_config("hub", [hubverse_task({"pmf": ["calm", "swarm"]}, kind="ordinal")])
    submit_rows("t-a", hubverse_rows({"calm": 0.5, "busy": 0.5}, "pmf"))
    assert scores(oracle({"busy": 1}), "rps", "log_score") == [(None, approx(0.693147))]
    assert '"busy"' in problem_of(cli("ingest hub"), "unlisted category")["message"]


def test_weeks_that_tie_for_the_peak_share_the_outcome_and_other_seasons_peaks_do_not_count():
    weeks = {"2023-01-07": 0.5, "2023-01-14": 0.3, "2023-01-21": 0.2}
    hubverse_config("hub", [hubverse_task({"pmf": list(weeks)}, kind="date", horizon=[], target_end_date=[])])
    submit_rows("t-a", hubverse_rows(weeks, "pmf", horizon="NA", target_end_date="NA"))
    truth = oracle({"2022-02-05": 1, "2023-01-07": 0, "2023-01-14": 1, "2023-01-21": 1}, target_end_date="NA")
    assert scores(truth, "log_score", "rps") == [(approx(0.693147), approx(0.25 + 0.09))]


def test_two_true_categories_of_one_week_are_a_fault(cli):
    hubverse_config("hub", [hubverse_task({"pmf": ["calm", "swarm"]}, kind="ordinal")])
    submit_rows("t-a", hubverse_rows({"calm": 0.5, "swarm": 0.5}, "pmf"))
    write_rows("hub/target-data/oracle-output.csv", oracle({"calm": 1, "swarm": 1}) + oracle({"calm": 1}, "US"))
    assert problem_of(cli("ingest hub"), "two observations")["left_out"] == "observation"


def test_as_of_in_oracle_output_is_no_version(cli):
    hubverse_config("hub", [hubverse_task({"pmf": ["calm", "swarm"]}, kind="ordinal")])
    submit_rows("t-a", hubverse_rows({"calm": 0.6, "swarm": 0.4}, "pmf"))
    truth = oracle({"calm": 0}, as_of="2023-02-01") + oracle({"swarm": 1}, as_of="2023-01-20")
    assert scores(truth, "observed_label") == [("swarm",)]
    assert cli("summarise --max-revision 0.1").code == 1
    assert cli("ingest hub --as-of 2023-01-25").code == 2
