"""Random valid hubverse hubs whose observations and best model are known. Nothing here uses hubeval."""

import calendar
import json
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import count, product
from pathlib import Path
from random import Random

import polars as pl

BEST = "oak-exact"
# Each decoy is exactly right under one wrong reading of the hub.
MODELS = (BEST, "ash-wrong_span", "elm-early", "yew-late")
LOCATIONS = ("01", "US")
LEVELS = (0.25, 0.5, 0.75)
NUMERIC_OUTPUTS = ("quantile", "mean", "median", "sample", "cdf")
# If these were merged or sorted, neighbours would no longer be neighbours.
CATEGORIES = (("low", "high"), ("none", "low", "high"), ("none", "low", "moderate", "raised", "high"))
# Each block of rounds has a year. In these years January and October start on the same weekday.
YEARS = (2029, 2033, 2037)


@dataclass(frozen=True)
class Target:
    id: str
    name: str
    units: str
    type: str
    period: str = "last"  # How days make a week or a month.

    @property
    def categorical(self):
        return self.type in ("ordinal", "nominal")

    def on(self, location, day):
        """The value of one day. It differs from that of the days, weeks and months nearby."""
        days = (day - date(2028, 1, 1)).days
        noise = (37 * days + sum(map(ord, self.id + location))) % 211
        if self.id.startswith("cum"):
            return 300 * days + noise
        return (100 + noise) / 8 if self.units == "percent" else 100 + noise

    def total(self, location, end, unit):
        return sum(self.on(location, day) for day in days_between(period_end(end, unit, -1) + timedelta(1), end))

    def observed(self, location, end, unit):
        if self.period == "mean":
            return self.total(location, end, unit) / (end - period_end(end, unit, -1)).days
        return self.total(location, end, unit) if self.period == "sum" else self.on(location, end)


TARGETS = (
    Target("inc case", "Incident cases", "count", "discrete", period="sum"),
    Target("admissions", "New hospital admissions", "count", "continuous", period="sum"),
    Target("cum death", "Cumulative deaths", "count", "discrete"),
    Target("icu occupancy", "Patients in intensive care", "count", "discrete"),
    Target("prevalence", "Prevalence of infection", "percent", "continuous"),
    Target("positivity", "Test positivity", "percent", "continuous", period="mean"),
    Target("activity", "Level of activity", "category", "ordinal"),
    Target("alert", "Kind of alert", "category", "nominal"),
)


def days_between(first, last):
    return [first + timedelta(n) for n in range((last - first).days + 1)]


def is_month_end(day):
    return (day + timedelta(1)).day == 1


def step(day, unit, steps):
    if unit != "month":
        return day + timedelta(steps * (7 if unit == "week" else 1))
    year, month = divmod(12 * day.year + day.month - 1 + steps, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


def period_end(end, unit, steps):
    """The end of a neighbouring period. A calendar month's neighbours are calendar months."""
    if unit == "month" and is_month_end(end):
        return step(end + timedelta(1), unit, steps) - timedelta(1)
    return step(end, unit, steps)


@dataclass
class Task:
    time_units: dict[Target, str]
    outputs: list[str]
    horizons: list[int]
    categories: tuple[str, ...]


@dataclass
class Block:
    tasks: list[Task]
    origins: list[date]
    origin_column: str | None
    fixed_id: str | None
    offset: int | None  # Days from origin + horizon to the end date in the files. None if they give no end date.


@dataclass
class Hub:
    version: int
    truth: str
    daily: set[Target]
    end_column: str
    series_date_column: str
    week_ends: int
    formats: dict[str, str]
    blocks: list[Block] = field(default_factory=list)

    def has_weekly_truth(self, target, unit):
        return unit == "week" and target not in self.daily

    def in_oracle(self, target):
        return self.truth == "oracle" or target.categorical

    def end(self, block, target, unit, origin, horizon):
        end = step(origin, unit, horizon)
        if block.offset is not None:
            return end + timedelta(block.offset)
        return end - timedelta((end.weekday() - self.week_ends) % 7 if self.has_weekly_truth(target, unit) else 0)

    def questions(self):
        for block in self.blocks:
            for task, origin, location in product(block.tasks, block.origins, LOCATIONS):
                for (target, unit), horizon in product(task.time_units.items(), task.horizons):
                    end = self.end(block, target, unit, origin, horizon)
                    yield Question(block, task, target, unit, location, origin, horizon, end)


@dataclass
class Question:
    """One forecast unit."""

    block: Block
    task: Task
    target: Target
    unit: str
    location: str
    origin: date
    horizon: int
    end: date

    def value(self, end):
        value = self.target.observed(self.location, end, self.unit)
        return self.task.categories[value % len(self.task.categories)] if self.target.categorical else value

    @property
    def observed(self):
        return self.value(self.end)

    def centre(self, model):
        if model in ("elm-early", "yew-late"):
            return self.value(period_end(self.end, self.unit, -1 if model == "elm-early" else 1))
        if model == BEST or self.target.categorical:
            return self.observed
        if self.target.period != "last" and self.unit != "day":
            return self.target.on(self.location, self.end)
        return self.target.total(self.location, self.end, "week" if self.unit == "day" else self.unit)


def random_hub(seed):
    random = Random(seed)
    targets = random.sample(TARGETS, random.randint(1, 4))
    hub = Hub(
        version=random.randint(1, 6),
        truth=random.choice(["oracle", "series", "series", "own"]),
        daily={target for target in targets if random.random() < 0.6},
        end_column=random.choice(["target_end_date", "target_date"]),
        series_date_column=random.choice(["date", "target_end_date"]),
        week_ends=random.randrange(7),
        formats={name: random.choice(["csv", "parquet"]) for name in (*MODELS, "truth")},
    )
    usual_units = {target: random_time_unit(random) for target in targets}
    for year in YEARS[: random.randint(1, 3)]:
        # Only daily truth can serve several time units.
        chosen = random.sample(targets, random.randint(1, len(targets)))
        units = {target: random_time_unit(random) if target in hub.daily else usual_units[target] for target in chosen}
        hub.blocks.append(random_block(random, hub, year, units))
    return hub


def random_time_unit(random):
    return random.choice(["day", "week", "week", "month"])


def random_task(random, time_units):
    categorical = any(target.categorical for target in time_units)
    outputs = ["pmf"] if categorical else random.sample(NUMERIC_OUTPUTS, random.randint(1, 2))
    first = random.randint(-1, 2)
    return Task(time_units, outputs, [first, first + 1], random.choice(CATEGORIES))


def random_block(random, hub, year, units):
    together = {target: unit for target, unit in units.items() if not target.categorical and random.random() < 0.5}
    groups = [together, *({target: unit} for target, unit in units.items() if target not in together)]
    tasks = [random_task(random, group) for group in groups if group]

    monthly = "month" in units.values()
    weekly_truth = any(hub.has_weekly_truth(*item) for item in units.items())
    offsets = range(-13, 8) if random.random() < 0.5 else [None]
    # A month dated the 1st may start then. One dated the 28th to the 30th is clear only if that is its last day.
    clear_months = {(31, 0), *((day, end - day) for day in range(1, 28) for end in (0, *range(2, 28)))}
    day, offset = random.choice(
        [
            (day, offset)
            for day, offset in product(range(1, 32), offsets)
            if not monthly or (day, offset or 0) in clear_months
            if offset is None or not weekly_truth or (date(year, 1, day).weekday() + offset) % 7 == hub.week_ends
        ]
    )
    first = date(year, 1, day)
    column = random.choice(["origin_date", "reference_date"])
    if random.random() < 0.3:
        column, fixed_id = random.choice([(column, f"round_{year}"), (column, str(first)), (None, str(first))])
        return Block(tasks, [first], column, fixed_id, offset)
    second = first.replace(month=10) if monthly else first + timedelta(7)
    return Block(tasks, [first, second], random.choice([column, column, "forecast_date"]), None, offset)


def thresholds(questions, task):
    """A cdf threshold just above each model's centre, so that the cdf tells them apart."""
    return sorted({asked.centre(model) + 1 / 16 for asked in questions if asked.task is task for model in MODELS})


def output_config(version, output, ids):
    value = {"type": "double", "minimum": 0} | ({"maximum": 1} if output in ("pmf", "cdf") else {})
    if output == "sample" and version >= 3:
        samples = {"type": "integer", "min_samples_per_task": 3, "max_samples_per_task": 3}
        config = {"output_type_id_params": samples | ({"is_required": True} if version == 3 else {})}
    elif version >= 4:
        config = {"output_type_id": {"required": ids}}
    else:
        config = {"output_type_id": {"required": ids, "optional": None if ids else ["NA"]}}
    return config | {"value": value} | ({"is_required": True} if version >= 4 else {})


def task_config(hub, questions, block, task):
    values = {"target": [target.id for target in task.time_units], "horizon": task.horizons, "location": LOCATIONS}
    if block.origin_column:
        values[block.origin_column] = block.origins
    if block.offset is not None:
        values[hub.end_column] = sorted({asked.end for asked in questions if asked.task is task})
    ids = {"quantile": LEVELS, "sample": [1, 2, 3], "pmf": task.categories}
    if "cdf" in task.outputs:
        ids["cdf"] = thresholds(questions, task)
    return {
        "task_ids": {name: {"required": None, "optional": allowed} for name, allowed in values.items()},
        "output_type": {output: output_config(hub.version, output, ids.get(output)) for output in task.outputs},
        "target_metadata": [
            {
                "target_id": target.id,
                "target_name": target.name,
                "target_units": target.units,
                "target_keys": {"target": target.id},
                "target_type": target.type,
                "is_step_ahead": True,
                "time_unit": unit,
            }
            for target, unit in task.time_units.items()
        ],
    }


def config(hub, questions):
    rounds = [
        {
            "round_id_from_variable": not block.fixed_id,
            "round_id": block.fixed_id or block.origin_column,
            "model_tasks": [task_config(hub, questions, block, task) for task in block.tasks],
            "submissions_due": {"start": "2020-01-01", "end": "2040-01-01"},
        }
        | ({"derived_task_ids": [hub.end_column]} if hub.version >= 4 and block.offset is not None else {})
        for block in hub.blocks
    ]
    schema = f"https://raw.githubusercontent.com/hubverse-org/schemas/main/v{hub.version}.0.0/tasks-schema.json"
    return {"schema_version": schema, "rounds": rounds}


def ordinal_probabilities(categories, centre, model):
    """The best model puts 0.4 on the next category up, for an RPS of 0.16. The others put 0.45 on the next down."""
    at = categories.index(centre)
    spill, side = (0.4, 1) if model == BEST else (0.45, -1)
    neighbour = at + side if 0 <= at + side < len(categories) else at - side
    return dict.fromkeys(categories, 0) | {centre: 1 - spill, categories[neighbour]: spill}


def forecast(asked, model, output, cuts, sample_ids):
    """Output type ids with their values."""
    centre = asked.centre(model)
    categories = asked.task.categories
    if asked.target.type == "ordinal":
        return ordinal_probabilities(categories, centre, model)
    if asked.target.type == "nominal":
        # No category gets 0: an infinite log score would leave no ratios to rank by.
        rest = 0.4 if model == BEST else 0.45
        return dict.fromkeys(categories, rest / (len(categories) - 1)) | {centre: 1 - rest}
    if output == "cdf":
        return {cut: int(centre <= cut) for cut in cuts}
    if output in ("mean", "median"):
        return {None: centre + 1 / 32}
    return {
        level if output == "quantile" else next(sample_ids): centre + shift
        for level, shift in zip(LEVELS, (-1, 0, 1), strict=True)
    }


def id_type(hub):
    """The simplest type that holds every output type id of the hub, as the standard asks."""
    outputs = {output for block in hub.blocks for task in block.tasks for output in task.outputs}
    if "pmf" in outputs or outputs <= {"mean", "median"}:
        return pl.String
    return pl.Float64 if outputs & {"quantile", "cdf"} else pl.Int32


def save(rows, stem, suffix, ids=pl.String):
    types = {"output_type_id": ids, "horizon": pl.Int32}
    columns = {name: pl.Series([row[name] for row in rows], dtype=types.get(name), strict=False) for name in rows[0]}
    frame = pl.DataFrame(columns).cast({"value": pl.Float64} if "value" in columns else {})
    stem.parent.mkdir(parents=True, exist_ok=True)
    if suffix == "csv":
        frame.write_csv(f"{stem}.csv", null_value="NA")
    else:
        frame.write_parquet(f"{stem}.parquet")


def write_forecasts(hub, questions, cuts, folder):
    files, numbers = {}, count(1)
    for model, asked in product(MODELS, questions):
        block = asked.block
        keys = {"target": asked.target.id, "horizon": asked.horizon, "location": asked.location}
        keys |= {block.origin_column: asked.origin} if block.origin_column else {}
        keys |= {hub.end_column: asked.end} if block.offset is not None else {}
        for output in asked.task.outputs:
            # Before version 3 the config lists the sample ids. Since then, one id is one joint draw.
            items = forecast(asked, model, output, cuts[id(asked.task)], numbers if hub.version >= 3 else count(1))
            files.setdefault((model, block.fixed_id or asked.origin), []).extend(
                keys | {"output_type": output, "output_type_id": id_, "value": value} for id_, value in items.items()
            )
    for (model, round_id), rows in files.items():
        save(rows, folder / "model-output" / model / f"{round_id}-{model}", hub.formats[model], id_type(hub))


def truth_dates(hub, asked):
    """The dates around an end date that the truth covers, so that a wrong date finds a wrong value."""
    ends = [period_end(asked.end, asked.unit, steps) for steps in range(-2, 3)]
    return days_between(ends[0], ends[-1]) if asked.target in hub.daily else ends


def oracle_items(asked, end, output, cuts):
    value = asked.value(end)
    if output == "pmf":
        return {category: int(category == value) for category in asked.task.categories}
    return {cut: int(value <= cut) for cut in cuts} if output == "cdf" else {None: value}


def write_truth(hub, questions, cuts, folder):
    """Daily oracle output holds, for each day, the whole period that ends on it: it must not be summed again."""
    oracle, series = {}, {}
    for asked in questions:
        target, location = asked.target, asked.location
        for day in truth_dates(hub, asked):
            if not hub.in_oracle(target):
                series[target.id, location, day] = target.on(location, day) if target in hub.daily else asked.value(day)
                continue
            for output in asked.task.outputs:
                if (target.id, location, day, output) not in oracle:
                    oracle[target.id, location, day, output] = oracle_items(asked, day, output, cuts[id(asked.task)])
    if oracle:
        names = ("target", "location", hub.end_column, "output_type", "output_type_id", "oracle_value")
        rows = [dict(zip(names, key + item, strict=True)) for key, items in oracle.items() for item in items.items()]
        save(rows, folder / "oracle-output", hub.formats["truth"], id_type(hub))
    if hub.truth == "own":
        for target in {key[0] for key in series}:
            own = {key: value for key, value in series.items() if key[0] == target}
            rows = [{"location": at, "truth_date": day, "value": value} for (_, at, day), value in own.items()]
            save(rows, folder / f"latest-{target.replace(' ', '_')}", "csv")
    elif series:
        names = ("target", "location", hub.series_date_column, "observation")
        rows = [dict(zip(names, (*key, value), strict=True)) for key, value in series.items()]
        save(rows, folder / "time-series", hub.formats["truth"])


def write_hub(hub, folder):
    folder, questions = Path(folder), list(hub.questions())
    tasks = [task for block in hub.blocks for task in block.tasks]
    cuts = {id(task): thresholds(questions, task) if "cdf" in task.outputs else [] for task in tasks}
    (folder / "hub-config").mkdir(parents=True)
    (folder / "hub-config/tasks.json").write_text(json.dumps(config(hub, questions), default=str))
    (folder / "hub-config/admin.json").write_text(json.dumps({"name": "Hub", "file_format": ["csv", "parquet"]}))
    (folder / "model-metadata").mkdir()
    for model in MODELS:
        team, name = model.split("-")
        (folder / "model-metadata" / f"{model}.yml").write_text(f"team_abbr: {team}\nmodel_abbr: {name}\n")
    write_forecasts(hub, questions, cuts, folder)
    write_truth(hub, questions, cuts, folder / "target-data")
    return folder
