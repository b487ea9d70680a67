"""A made-up hubverse hub that goes on from week to week."""

import random
import shutil
import subprocess
import sys
from datetime import date, timedelta
from pathlib import Path

from tests.builders import hubverse_config, hubverse_rows, hubverse_task, submit_rows, write, write_rows

FIRST_ROUND = date(2023, 1, 7)
LEVELS = (0.025, 0.25, 0.5, 0.75, 0.975)
# Of each level from the median.
OFFSETS = (-10, -3, 0, 3, 10)
LOCATIONS = ("01", "02")
HORIZONS = (1, 2)
KILLED_AT_A_RENAME = """
import os, signal, sys
from hubeval.__main__ import main

n_left = int(sys.argv.pop(1))
replace = os.replace

def replace_or_die(*paths):
    global n_left
    n_left -= 1
    if n_left < 0:
        os.kill(os.getpid(), signal.SIGKILL)
    replace(*paths)

os.replace = replace_or_die
main()
"""


def day_of(week):
    return FIRST_ROUND + timedelta(weeks=week)


def true_value(week, location):
    return 100 + 5 * (week % 20) + 50 * LOCATIONS.index(location)


class WeeklyHub:
    """In the folder `hub`. Each model's median is the true value plus its error, and perhaps some noise."""

    def __init__(self, errors, weeks=0, noise=0, horizons=HORIZONS):
        self.errors = dict(errors)
        self.noise = noise
        self.horizons = horizons
        self.random = random.Random(1)
        self.rounds = []
        self.truth = {}
        days = [str(day_of(week)) for week in range(400)]
        ids = {"reference_date": days, "target_end_date": days, "horizon": list(horizons), "location": list(LOCATIONS)}
        hubverse_config("hub", [hubverse_task({"quantile": list(LEVELS)}, **ids)])
        for _ in range(weeks):
            self.next_week()

    def next_week(self, absent=(), skip=0, **errors):
        """A round, and the truth up to its day. `errors` are for this round alone."""
        week = self.rounds[-1] + 1 + skip if self.rounds else 0
        self.rounds.append(week)
        for model, error in (self.errors | errors).items():
            if model not in absent:
                self.submit(model, week, error)
        for earlier in range(week + 1):
            for location in LOCATIONS:
                self.truth.setdefault((earlier, location), true_value(earlier, location))
        self.write_truth()

    def submit(self, model, week, error):
        rows = []
        for location in LOCATIONS:
            for horizon in self.horizons:
                median = true_value(week + horizon, location) + error + self.random.randint(-self.noise, self.noise)
                values = {level: median + offset for level, offset in zip(LEVELS, OFFSETS, strict=True)}
                days = {"reference_date": str(day_of(week)), "target_end_date": str(day_of(week + horizon))}
                rows += hubverse_rows(values, location=location, horizon=horizon, **days)
        return submit_rows(model, rows)

    def revise(self, week, location, value):
        self.truth[week, location] = value
        self.write_truth()

    def write_truth(self):
        rows = [
            {"target": "flu", "location": location, "date": day_of(week), "value": value}
            for (week, location), value in sorted(self.truth.items())
            if value is not None
        ]
        write_rows("hub/target-data/time-series.csv", rows)

    def file_of(self, model, week):
        return Path(f"hub/model-output/{model}/{day_of(week)}-{model}.csv")

    def rename(self, old, new):
        for path in sorted(Path("hub/model-output", old).glob("*.csv")):
            write(Path("hub/model-output", new, path.name.replace(old, new)), path.read_bytes())
        self.errors[new] = self.errors[old]
        self.remove(old)

    def remove(self, model):
        shutil.rmtree(Path("hub/model-output", model), ignore_errors=True)
        del self.errors[model]


def killed(n_renames, *arguments):
    """Run hubeval, and kill it just before it would put one more file in its place. Returns whether it died."""
    command = [sys.executable, "-c", KILLED_AT_A_RENAME, str(n_renames), *arguments]
    code = subprocess.run(command, capture_output=True, check=False).returncode
    assert code in (0, -9)
    return code == -9


def edit(path, old, new):
    text = Path(path).read_text()
    assert old in text
    Path(path).write_text(text.replace(old, new))
