"""Generate the synthetic example hub: `python data/make_example_hub.py [FOLDER]`. It is seeded."""

import json
import math
import random
import sys
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from statistics import NormalDist

SEED = 2024
FIRST_MONDAY = date(2024, 1, 1)
HISTORY, ROUNDS, HORIZONS = 12, 26, 4
LEVELS = (0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975)
# The codes are among those that ISO 3166 leaves to private use.
LOCATIONS = {"XA": ("Northland", 8_000_000), "XB": ("Midland", 3_000_000), "XC": ("Southland", 1_200_000)}
# A target's name in truth files, and its typical weekly count for each million people.
TARGETS = {"case": ("Cases", 900), "death": ("Deaths", 30)}

README = """# A synthetic hub

Everything here is made up: the places, the models and every number. `make_example_hub.py` generates it.

| model | behaviour |
|---|---|
| `demo-good` | small errors, and intervals that match them |
| `demo-biased` | about a third too high |
| `demo-overconfident` | intervals a third as wide as its errors |
| `demo-patchy` | decent, but skips weeks and one location |
| `demo-baseline` | the last observation, with wide intervals |
"""


@dataclass(frozen=True)
class Model:
    """On the log scale: the error of its median at horizon 1, its bias, and the spread that it claims."""

    error: float
    bias: float
    spread: float


MODELS = {
    "demo-good": Model(0.08, 0, 0.08),
    "demo-biased": Model(0.08, 0.28, 0.11),
    "demo-overconfident": Model(0.14, 0, 0.045),
    "demo-patchy": Model(0.11, 0, 0.12),
    "demo-baseline": Model(0, 0, 0.25),
}


def normal(rng: random.Random) -> float:
    """From `random()` alone, whose sequence Python keeps the same from version to version."""
    return NormalDist().inv_cdf(rng.random())


def daily_counts(rng: random.Random, typical_week: float, phase: float) -> list[int]:
    """Waves of 18 weeks with noise, from a Sunday on. The last rounds' targets are still to come."""
    days = range(7 * (HISTORY + ROUNDS + 1))
    means = (typical_week / 7 * math.exp(0.9 * math.sin(2 * math.pi * day / 126 + phase)) for day in days)
    return [round(mean * math.exp(0.15 * normal(rng))) for mean in means]


def submission(rng: random.Random, name: str, week: int, weekly: dict[tuple[str, str], list[int]]) -> list[str]:
    model, monday = MODELS[name], FIRST_MONDAY + timedelta(weeks=week)
    lines = ["forecast_date,target,target_end_date,location,type,quantile,value"]
    for (target, location), series in weekly.items():
        if name == "demo-patchy" and location == "XC":
            continue
        drift = 0.0
        for horizon in range(1, HORIZONS + 1):
            drift += model.error * normal(rng)
            aim = HISTORY + week - 1 + (0 if name == "demo-baseline" else horizon)
            centre = math.log(series[min(aim, len(series) - 1)]) + model.bias + drift
            start = f"{monday},{horizon} wk ahead inc {target},{monday + timedelta(7 * horizon - 2)},{location}"
            for level in LEVELS:
                value = math.exp(centre + model.spread * math.sqrt(horizon) * NormalDist().inv_cdf(level))
                lines.append(f"{start},quantile,{level},{round(value)}")
    return lines


def generate(folder: Path) -> None:
    def write(name: str, lines: list[str]) -> None:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("\n".join(lines) + "\n")

    rng, weekly = random.Random(SEED), {}
    first_day = FIRST_MONDAY - timedelta(7 * HISTORY + 1)
    for lag, (target, (title, rate)) in enumerate(TARGETS.items()):
        lines = ["location,date,value"]
        for number, (location, (_, population)) in enumerate(LOCATIONS.items()):
            counts = daily_counts(rng, rate * population / 1e6, phase=0.8 * number - 0.7 * lag)
            lines += [f"{location},{first_day + timedelta(day)},{n}" for day, n in enumerate(counts)]
            weekly[target, location] = [sum(counts[day : day + 7]) for day in range(0, len(counts), 7)]
        write(f"data-truth/synthetic/truth_synthetic-Incident {title}.csv", lines)
    for name in MODELS:
        for week in range(ROUNDS):
            if name != "demo-patchy" or week % 9 < 6:
                day = FIRST_MONDAY + timedelta(weeks=week)
                write(f"data-processed/{name}/{day}-{name}.csv", submission(rng, name, week, weekly))
    places = [f"{code},{name},{population}" for code, (name, population) in LOCATIONS.items()]
    write("data-locations/locations.csv", ["location,location_name,population", *places])
    config = {"shortname": "Synthetic example hub", "baseline": {"name": "demo-baseline"}}
    write("project-config.json", [json.dumps(config, indent=2)])
    write("README.md", README.splitlines())


if __name__ == "__main__":
    generate(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).with_name("example-hub"))
