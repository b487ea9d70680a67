"""Small hubverse hubs of many shapes, with three rounds."""

import json
import random
from datetime import date, timedelta
from itertools import product

from hypothesis import strategies as st

from tests.builders import write, write_rows

TARGETS = {"flu hosp": {"disease": "flu", "outcome": "hosp"}, "rsv hosp": {"disease": "rsv", "outcome": "hosp"}}
CATEGORIES = ["down", "same", "up"]
POPULATION_CHECK = """default:
  validate_model_data:
    counts_lt_popn:
      fn: opt_check_tbl_counts_lt_popn
      pkg: hubValidations
"""

CHOICES = {
    "round_column": ["reference_date", "origin_date", "nowcast_date"],
    # One entry of the config for all rounds, or one for each. These may have names, and the last has more tasks.
    "rounds": ["shared", "separate", "named"],
    "end_column": ["target_end_date", "target_date", None],
    "step": ["week", "week", "day", "month"],
    # The days by which a weekly end date differs from the standard's.
    "end_offset": [0, -1, -10],
    "horizons": [[1, 2], [-1, 0, 1], ["1 wk", "2 wk"]],
    "locations": [["01", "US"], ["NA", "ZA"], [1, 2]],
    "required": [[], ["location", "horizon"]],
    "ages": [[], ["0-4", "5+"]],
    "keys": [["target"], ["disease", "outcome"], []],
    "one_task": [False, True],
    "peak": [False, True],
    "levels": [[0.25, 0.5, 0.75], [0.025, 0.1, 0.5, 0.9, 0.975]],
    "value": [{"type": "double"}, {"type": "integer"}, {"type": "double", "maximum": 70}],
    "ids": [{"type": "integer"}, {"type": "character", "max_length": 6}],
    "joint_across": [None, ["horizon"], ["horizon", "location"]],
    "id_key": ["output_type_id", "output_type_id", "type_id"],
    "populations": [False, True],
    "format": ["csv", "parquet", "arrow"],
}
OTHER_TYPES = ["mean", "median", "sample", "pmf", "cdf"]
SHAPES = st.fixed_dictionaries(
    {name: st.sampled_from(values) for name, values in CHOICES.items()}
    | {"others": st.sets(st.sampled_from(OTHER_TYPES))}
)


class RandomHub:
    def __init__(self, root, shape, seed):
        self.root = root
        self.shape = shape = consistent(shape)
        self.random = random.Random(seed)
        self.days = [self.period(number) for number in range(3)]
        self.ids = [f"round_{n}" if shape["rounds"] == "named" else str(day) for n, day in enumerate(self.days)]
        self.targets = list(TARGETS) if shape["keys"] else ["flu hosp"]
        self.columns = {"location": shape["locations"], "horizon": shape["horizons"]}
        if shape["ages"]:
            self.columns["age_group"] = shape["ages"]
        numbers = [[0, 1, 2]] if shape["rounds"] == "shared" else [[0], [1], [2]]
        write(root / "hub-config/tasks.json", json.dumps({"rounds": list(map(self.round_entry, numbers))}))
        write(root / "hub-config/admin.json", json.dumps({"file_format": [shape["format"]]}))
        write_rows(root / "target-data/time-series.csv", list(self.truth()))
        if shape["populations"]:
            write(root / "hub-config/validations.yml", POPULATION_CHECK)
            places = [{"location": code, "population": 5000} for code in shape["locations"]]
            write_rows(root / "auxiliary-data/locations.csv", places)

    def period(self, number):
        if self.shape["step"] == "month":
            return date(2023 + (number + 1) // 12, (number + 1) % 12 + 1, 1) - timedelta(1)
        return date(2023, 1, 7) + number * timedelta(7 if self.shape["step"] == "week" else 1)

    def end(self, number):
        return self.period(number) + timedelta(self.shape["end_offset"])

    def keys(self, target):
        return {name: TARGETS[target].get(name, target) for name in self.shape["keys"]}

    def round_entry(self, numbers):
        shape = self.shape
        groups = [self.targets] if shape["one_task"] else [[name] for name in self.targets]
        tasks = [self.model_task(names, numbers) for names in groups]
        if shape["peak"]:
            tasks.append(self.peak_task(tasks[0]))
        due = {"relative_to": shape["round_column"], "start": -6, "end": -3 if shape["step"] == "week" else 0}
        is_named = shape["rounds"] == "named"
        round_id = self.ids[numbers[0]] if is_named else shape["round_column"]
        return {
            "round_id_from_variable": not is_named,
            "round_id": round_id,
            "submissions_due": due,
            "model_tasks": tasks,
        }

    def horizons(self, number):
        """As the config writes them."""
        horizons = self.shape["horizons"]
        if number < 2 or self.shape["rounds"] == "shared":
            return horizons
        return [*horizons, "3 wk" if isinstance(horizons[0], str) else 3]

    def model_task(self, targets, numbers):
        shape = self.shape
        ids = self.columns | {"horizon": self.horizons(numbers[0])}
        ids[shape["round_column"]] = [str(self.days[number]) for number in numbers]
        ids |= {name: sorted({self.keys(target)[name] for target in targets}) for name in shape["keys"]}
        if shape["end_column"]:
            ids[shape["end_column"]] = [str(self.end(number)) for number in range(-2, 7)]
        task_ids = {name: {"required": None, "optional": values} for name, values in ids.items()}
        task_ids |= {name: {"required": ids[name], "optional": None} for name in shape["required"]}
        outputs = self.outputs()
        step = {"target_type": "continuous", "is_step_ahead": True, "time_unit": shape["step"]}
        return {
            "task_ids": task_ids,
            "output_type": {kind: outputs[kind] | {"is_required": False} for kind in self.output_types},
            "target_metadata": [step | {"target_id": name, "target_keys": self.keys(name) or None} for name in targets],
        }

    def outputs(self):
        shape = self.shape
        value = shape["value"] | {"minimum": 0}
        probability = {"type": "double", "minimum": 0, "maximum": 1}
        samples = shape["ids"] | {"min_samples_per_task": 4, "max_samples_per_task": 4}
        if shape["joint_across"]:
            together = [*self.columns, *shape["keys"], shape["round_column"]]
            samples["compound_taskid_set"] = [name for name in together if name not in shape["joint_across"]]
        id_key = shape["id_key"]
        return {
            "quantile": {id_key: {"required": shape["levels"]}, "value": value},
            "mean": {id_key: {"required": None}, "value": value},
            "median": {id_key: {"required": None}, "value": value},
            "sample": {"output_type_id_params": samples, "value": value},
            "pmf": {id_key: {"required": CATEGORIES}, "value": probability},
            "cdf": {id_key: {"required": [10, 20.5, 60]}, "value": probability},
        }

    def peak_task(self, weekly):
        """It has no horizon and no end date."""
        unused = {"required": None, "optional": None}
        task_ids = weekly["task_ids"] | {name: unused for name in ("horizon", self.shape["end_column"]) if name}
        task_ids["target"] = {"required": None, "optional": ["peak"]}
        task_ids["location"] = {"required": None, "optional": self.shape["locations"]}
        about = {"target_id": "peak", "target_keys": {"target": "peak"}, "target_type": "continuous"}
        return {
            "task_ids": task_ids,
            "output_type": {"quantile": weekly["output_type"]["quantile"]},
            "target_metadata": [about | {"is_step_ahead": False}],
        }

    @property
    def output_types(self):
        return ["quantile", *sorted(self.shape["others"])]

    def series(self):
        columns = {name: values for name, values in self.columns.items() if name != "horizon"}
        for target, *values in product(self.targets, *columns.values()):
            yield target, self.keys(target) | dict(zip(columns, values, strict=True))

    def truth(self):
        for (_, keys), number in product(self.series(), range(-8, 2)):
            yield keys | {"date": self.end(number), "value": self.random.randrange(30, 70)}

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

    def rows(self, number):
        shape = self.shape
        for target, keys in self.series():
            for horizon, kind in product(self.horizons(number), self.output_types):
                task = keys | {shape["round_column"]: self.days[number], "horizon": horizon}
                if shape["end_column"]:
                    task[shape["end_column"]] = self.end(number + int(str(horizon).split()[0]))
                yield from self.rows_of(task, kind, target)
            if shape["peak"] and target == self.targets[0]:
                undated = {name: "NA" for name in ("horizon", shape["end_column"]) if name}
                yield from self.rows_of(task | undated | {"target": "peak"}, "quantile", target)

    def rows_of(self, task, kind, target):
        for item, value in self.items(kind, target).items():
            yield task | {"output_type": kind, self.shape["id_key"]: item, "value": value}

    def submit(self, model, number):
        write_rows(self.root / f"model-output/{model}/{self.ids[number]}-{model}.csv", list(self.rows(number)))


def consistent(shape):
    """Without the combinations that no hub could have."""
    shape = dict(shape)
    if shape["step"] != "week" or not shape["end_column"]:
        shape["end_offset"] = 0
    if shape["step"] != "week" and isinstance(shape["horizons"][0], str):
        shape["horizons"] = [1, 2]
    if shape["rounds"] == "named" and shape["round_column"] == "nowcast_date":
        shape["round_column"] = "origin_date"
    if shape["keys"] != ["target"]:
        shape["peak"] = False
    if shape["id_key"] == "type_id":
        shape["others"] = set(shape["others"]) - {"sample"}
    return shape
