"""A derived model is stale once the hub's config or metadata no longer says what it was made with."""

import json
import shutil
import tempfile
from datetime import timedelta
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

import hubeval
from tests.builders import LEVELS, around, hubverse_task, time_series, write, write_rows
from tests.models.simulated import week

MODELS = ("a-x", "b-x", "c-x", "d-x")
DATES = [str(week(n)) for n in range(6)]
CHANGES = {
    "maximum": st.sampled_from([None, 25, 60]),
    "minimum": st.sampled_from([0, 18]),
    "due": st.sampled_from([0, -8]),
    "made of others": st.sampled_from([None, "c-x"]),
    "baseline": st.sampled_from(["none", "a-x"]),
    "ages": st.booleans(),
}
# What a new store gives, by config.
FRESH_FORECASTS = {}


class Configuring(RuleBasedStateMachine):
    """Whatever is still served after a change, and whatever is made again, is what a new store would give."""

    @initialize()
    def start(self):
        self.folder = Path(tempfile.mkdtemp())
        self.hub, self.store = self.folder / "hub", self.folder / "store"
        self.config = {
            "maximum": None,
            "minimum": 0,
            "due": 0,
            "made of others": None,
            "baseline": "none",
            "ages": False,
        }
        for number, model in enumerate(MODELS):
            for n, day in enumerate(DATES[:-1]):
                keys = {"reference_date": day, "target_end_date": DATES[n + 1], "age": "old" if number else "all"}
                write_rows(self.hub / f"model-output/{model}/{day}-{model}.csv", around(10 * number + 11 + n, **keys))
        time_series({week(n): 30 + n * n for n in range(6)}, self.hub / "target-data/time-series.csv")
        self.ingest(self.store)
        self.derive(self.store)

    def ingest(self, store):
        config = self.config
        task = hubverse_task(
            {"quantile": list(LEVELS)},
            reference_date=DATES,
            target_end_date=DATES,
            age=["old", "all"] if config["ages"] else None,
        )
        task["output_type"]["quantile"]["value"] |= {name: config[name] for name in ("minimum", "maximum")}
        due = {"relative_to": "reference_date", "start": -9, "end": config["due"]}
        round_ = {"round_id_from_variable": True, "round_id": "reference_date", "submissions_due": due}
        write(self.hub / "hub-config/tasks.json", json.dumps({"rounds": [round_ | {"model_tasks": [task]}]}))
        write(self.hub / "model-metadata/c-x.yml", f"ensemble_of_hub_models: {config['made of others'] == 'c-x'}")
        hubeval.ingest(self.hub, store=store, baseline=config["baseline"])

    def derive(self, store):
        hubeval.ensemble(store=store)
        hubeval.postprocess(store=store, method="cqr", min_history=1, where="model=b-x")

    def forecasts(self, store):
        return hubeval.export("forecasts", store=store).partition_by("model", as_dict=True)

    def fresh_forecasts(self):
        key = tuple(self.config.values())
        if key not in FRESH_FORECASTS:
            fresh = self.folder / "fresh"
            shutil.rmtree(fresh, ignore_errors=True)
            self.ingest(fresh)
            self.derive(fresh)
            FRESH_FORECASTS[key] = self.forecasts(fresh)
        return FRESH_FORECASTS[key]

    @rule(change=st.one_of(st.tuples(st.just(name), values) for name, values in CHANGES.items()))
    def change_the_config(self, change):
        self.config.update([change])
        self.ingest(self.store)
        right = self.fresh_forecasts()
        assert all(rows.equals(right[model]) for model, rows in self.forecasts(self.store).items())
        self.derive(self.store)
        remade = self.forecasts(self.store)
        assert remade.keys() == right.keys()
        assert all(rows.equals(right[model]) for model, rows in remade.items())

    def teardown(self):
        shutil.rmtree(self.folder)


def test_any_sequence_of_changes_of_config_gives_the_models_that_a_fresh_start_does():
    run_state_machine_as_test(Configuring, settings=settings(max_examples=3, stateful_step_count=6))


def test_each_change_makes_the_ensemble_stale_and_a_new_round_does_not():
    machine = Configuring()
    machine.start()
    changes = {"maximum": 25, "minimum": 18, "due": -8, "made of others": "c-x", "baseline": "a-x", "ages": True}
    for change in changes.items():
        machine.config.update([change])
        machine.ingest(machine.store)
        assert ("ensemble-median",) not in machine.forecasts(machine.store), change
        machine.change_the_config(change)
    tasks = machine.hub / "hub-config/tasks.json"
    write(tasks, tasks.read_text().replace(f'"{DATES[-1]}"', f'"{DATES[-1]}", "{week(5) + timedelta(7)}"'))
    hubeval.ingest(machine.hub, store=machine.store, baseline="a-x")
    assert ("ensemble-median",) in machine.forecasts(machine.store)
    machine.teardown()
