"""What a hub says of its targets, and what follows from it."""

import hubeval
from hubeval.sources.layouts.registry import open_hub
from tests.builders import classic_hub, hubverse_config, hubverse_rows, hubverse_task, write_rows

Q = {0.25: 10, 0.5: 20, 0.75: 30}


def percentages(**bounds):
    """Two models' forecasts of a target whose unit is called a proportion."""
    task = hubverse_task({"quantile": list(Q)})
    task["target_metadata"][0] |= {"target_units": "proportion", "target_name": "Test positivity"}
    task["output_type"]["quantile"]["value"] = bounds
    for model in "ab":
        write_rows(f"hub/model-output/{model}/2023-01-07-{model}.csv", hubverse_rows(Q))
    hubeval.ingest(hubverse_config("hub", [task]))


def ensemble_values():
    hubeval.ensemble()
    return hubeval.export("forecasts", where="model=ensemble-median")["predicted"].to_list()


def test_only_a_declared_bound_clips_a_derived_model():
    percentages(minimum=0)
    assert ensemble_values() == [10, 20, 30]
    percentages(minimum=0, maximum=25)
    assert ensemble_values() == [10, 20, 25]


def test_status_says_what_was_understood_of_each_target(cli):
    percentages(minimum=0)
    assert "flu: Test positivity; a share; units: proportion; horizons in weeks; at least 0\n" in cli("status").out


def test_a_target_of_two_model_tasks_has_the_wider_bounds(tmp_path):
    tasks = [hubverse_task({"mean": None}, location=[place]) for place in ("01", "US")]
    for task, (low, high) in zip(tasks, ((1, 900), (2, 50)), strict=True):
        task["output_type"]["mean"]["value"] = {"minimum": low, "maximum": high}
    hubverse_config("hub", tasks)
    target = open_hub(tmp_path / "hub").about.target("flu")
    assert (target.minimum, target.maximum) == (1, 900)


def test_beside_a_classic_hub_a_tables_horizon_ends_as_the_hubs_does():
    hub = classic_hub()
    monday = hubeval.ingest(hub)["first_date"].item()
    row = {"model": "mine", "target_type": "Cases", "location": "DE", "forecast_date": monday, "horizon": 2}
    hubeval.ingest(write_rows("mine.csv", [row | {"quantile": level, "predicted": Q[level]} for level in Q]))
    scores = hubeval.export("scores", where=["horizon=2", "location=DE", f"forecast_date={monday}"])
    assert scores["model"].to_list() == ["a-model", "b-baseline", "mine"]
    assert scores.select("target_end_date", "observed").n_unique() == 1
