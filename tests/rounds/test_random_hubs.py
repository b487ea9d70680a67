"""In a hub of any shape, the export of each kind of model passes `validate`, and reads back as what was stored."""

import json
import random
from datetime import date, timedelta
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import hubeval
from tests.builders import write, write_rows

ROUNDS = [date(2023, 1, 7) + timedelta(weeks=number) for number in range(3)]
WEEKS = [ROUNDS[0] + timedelta(weeks=number) for number in range(-8, 6)]
TARGETS = {"flu hosp": {"disease": "flu", "outcome": "hosp"}, "rsv hosp": {"disease": "rsv", "outcome": "hosp"}}
CATEGORIES = ["down", "same", "up"]

SHAPES = st.fixed_dictionaries(
    {
        "round_column": st.sampled_from(["reference_date", "origin_date", "nowcast_date"]),
        "end_column": st.sampled_from(["target_end_date", "target_date", None]),
        "horizons": st.sampled_from([[1, 2], [-1, 0, 1], ["1 wk", "2 wk"]]),
        "locations": st.sampled_from([["01", "US"], ["NA", "ZA"], [1, 2]]),
        "ages": st.sampled_from([[], ["0-4", "5+"]]),
        "keys": st.sampled_from([["target"], ["disease", "outcome"]]),
        "one_task": st.booleans(),
        "levels": st.sampled_from([[0.25, 0.5, 0.75], [0.025, 0.1, 0.5, 0.9, 0.975]]),
        "value": st.sampled_from([{"type": "double"}, {"type": "integer"}, {"type": "double", "maximum": 70}]),
        "others": st.sets(st.sampled_from(["mean", "median", "sample", "pmf", "cdf"])),
        "ids": st.sampled_from([{"type": "integer"}, {"type": "character", "max_length": 6}]),
        "joint_across": st.sampled_from([None, ["horizon"], ["horizon", "location"]]),
        "format": st.sampled_from(["csv", "parquet", "arrow"]),
    }
)


class RandomHub:
    def __init__(self, root, shape, seed):
        self.root = root
        self.shape = shape
        self.random = random.Random(seed)
        self.columns = {"location": shape["locations"], "horizon": shape["horizons"]}
        if shape["ages"]:
            self.columns["age_group"] = shape["ages"]
        groups = [list(TARGETS)] if shape["one_task"] else [[name] for name in TARGETS]
        due = {"relative_to": shape["round_column"], "start": -6, "end": -3}
        round_ = {"round_id_from_variable": True, "round_id": shape["round_column"], "submissions_due": due}
        config = {"rounds": [round_ | {"model_tasks": [self.model_task(names) for names in groups]}]}
        write(root / "hub-config/tasks.json", json.dumps(config))
        write(root / "hub-config/admin.json", json.dumps({"file_format": [shape["format"]]}))
        write_rows(root / "target-data/time-series.csv", list(self.truth()))

    def keys(self, target):
        return {name: TARGETS[target].get(name, target) for name in self.shape["keys"]}

    def model_task(self, targets):
        shape = self.shape
        ids = self.columns | {shape["round_column"]: list(map(str, ROUNDS))}
        ids |= {name: sorted({self.keys(target)[name] for target in targets}) for name in shape["keys"]}
        if shape["end_column"]:
            ids[shape["end_column"]] = list(map(str, WEEKS))
        value = shape["value"] | {"minimum": 0}
        probability = {"type": "double", "minimum": 0, "maximum": 1}
        samples = shape["ids"] | {"min_samples_per_task": 4, "max_samples_per_task": 4}
        if shape["joint_across"]:
            together = [*self.columns, *shape["keys"], shape["round_column"]]
            samples["compound_taskid_set"] = [name for name in together if name not in shape["joint_across"]]
        outputs = {
            "quantile": {"output_type_id": {"required": shape["levels"]}, "value": value},
            "mean": {"output_type_id": {"required": None}, "value": value},
            "median": {"output_type_id": {"required": None}, "value": value},
            "sample": {"output_type_id_params": samples, "value": value},
            "pmf": {"output_type_id": {"required": CATEGORIES}, "value": probability},
            "cdf": {"output_type_id": {"required": [10, 20.5, 60]}, "value": probability},
        }
        step = {"target_type": "continuous", "is_step_ahead": True, "time_unit": "week"}
        return {
            "task_ids": {name: {"required": None, "optional": values} for name, values in ids.items()},
            "output_type": {kind: outputs[kind] | {"is_required": False} for kind in self.output_types},
            "target_metadata": [step | {"target_id": name, "target_keys": self.keys(name)} for name in targets],
        }

    @property
    def output_types(self):
        return ["quantile", *sorted(self.shape["others"])]

    def series(self):
        columns = {name: values for name, values in self.columns.items() if name != "horizon"}
        for target, *values in product(TARGETS, *columns.values()):
            yield target, self.keys(target) | dict(zip(columns, values, strict=True))

    def truth(self):
        for (_, keys), day in product(self.series(), WEEKS[:10]):
            yield keys | {"date": day, "value": self.random.randrange(30, 70)}

    def items(self, kind, target):
        """A team's values break the hub's bounds and types, which ingest does not mind."""
        numbers = sorted(self.random.uniform(20, 90) for _ in range(5))
        first_id = 10 * list(TARGETS).index(target)
        return {
            "quantile": dict(zip(self.shape["levels"], numbers, strict=False)),
            "mean": {"NA": numbers[2]},
            "median": {"NA": numbers[2]},
            "sample": {first_id + number: value for number, value in enumerate(numbers)},
            "pmf": dict(zip(CATEGORIES, (0.333, 0.333, 0.333), strict=True)),
            "cdf": {10: 0.1, 20.5: 0.25, 60: numbers[4] / 100 + 0.05 * (numbers[4] < 25)},
        }[kind]

    def rows(self, day):
        for (target, keys), horizon, kind in product(self.series(), self.shape["horizons"], self.output_types):
            task = keys | {self.shape["round_column"]: day, "horizon": horizon}
            if self.shape["end_column"]:
                task[self.shape["end_column"]] = day + timedelta(weeks=int(str(horizon).split()[0]))
            for item, value in self.items(kind, target).items():
                yield task | {"output_type": kind, "output_type_id": item, "value": value}

    def submit(self, model, day):
        write_rows(self.root / f"model-output/{model}/{day}-{model}.csv", list(self.rows(day)))


def quantiles(store, model, day):
    table = hubeval.export("forecasts", store=store, where=[f"model={model}", f"forecast_date={day}"])
    table = table.filter(output_type="quantile").with_columns(pl.col("output_type_id").cast(pl.Float64))
    keys = [name for name in ("target_type", "location", "age_group", "target_end_date") if name in table.columns]
    return table.select(*keys, "horizon", "output_type_id", "predicted").sort(pl.exclude("predicted"))


@settings(max_examples=12, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(SHAPES, st.integers(0, 1000))
def test_every_kind_of_model_is_exported_as_a_valid_submission(shape, seed):
    with TemporaryDirectory() as name:
        folder = Path(name)
        store = folder / "store"
        hub = RandomHub(folder / "hub", shape, seed)
        for model, day in product(["ash-a", "elm-b"], ROUNDS[:2]):
            hub.submit(model, day)
        hubeval.ingest(hub.root, store=store)
        own = hubeval.export("forecasts", store=store, where=["model=ash-a", "output_type=quantile"])
        own = own.drop("observed", "truth_source", strict=False).with_columns(model=pl.lit("my table"))
        own.write_parquet(folder / "mine.parquet")
        hubeval.ingest(folder / "mine.parquet", store=store)
        hubeval.ensemble(store=store)
        hubeval.ensemble(store=store, method="linear-pool")
        hubeval.postprocess(store=store, method="cqr", min_history=1, where=["model=ash-a"])
        hubeval.backtest(store=store, model=["flat", "rw"], round="next")

        days = dict.fromkeys(["ash-a", "my table", "ensemble-median", "ensemble-linear-pool", "ash-a+post"], ROUNDS[1])
        days |= dict.fromkeys(["flat", "rw"], ROUNDS[2])
        for number, model in enumerate(days):
            hubeval.export("submission", store=store, model=model, name=f"new-m{number}", output=folder / "out")
        assert hubeval.validate(folder / "out", hub=hub.root).filter(severity="problem").is_empty()

        expected = [quantiles(store, model, day) for model, day in days.items()]
        for submission in (folder / "out").iterdir():
            submission.rename(hub.root / "model-output" / submission.name)
        hubeval.ingest(hub.root, store=folder / "again")
        for number, (stored, day) in enumerate(zip(expected, days.values(), strict=True)):
            sent = quantiles(folder / "again", f"new-m{number}", day)
            assert sent.drop("predicted").equals(stored.drop("predicted"))
            within_bounds = stored["predicted"].clip(0, shape["value"].get("maximum")).to_list()
            tolerance = 1 if shape["value"]["type"] == "integer" else 1e-12
            assert sent["predicted"].to_list() == pytest.approx(within_bounds, abs=tolerance)
        for model in ("new-m0", "new-m3"):
            types = hubeval.export("forecasts", store=folder / "again", where=[f"model={model}"])["output_type"]
            assert set(types) == set(hub.output_types) - ({"median"} if model == "new-m3" else set())
