import inspect
import pickle
import subprocess
import sys
from datetime import date, datetime
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest

import hubeval
from hubeval.api.functions import FUNCTIONS
from hubeval.api.signatures import stub
from hubeval.files.problems import BadFileError
from hubeval.options.base import describe
from tests.builders import classic_hub, write

ROOT = Path(__file__).parents[2]


def test_the_stub_is_up_to_date():
    assert (ROOT / "hubeval/__init__.pyi").read_text() == stub(), "run `make docs`"


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_shows_its_options_and_pickles(name):
    function = getattr(hubeval, name)
    assert {spec.name for spec in describe(FUNCTIONS[name].options)} <= set(inspect.signature(function).parameters)
    assert pickle.loads(pickle.dumps(function)) is function


def test_mypy_finds_a_misspelt_option_and_a_wrong_choice():
    lines = [
        "import hubeval, polars as pl",
        "hubeval.pairwise(pl.DataFrame(), ranking=True, where={'horizon': {1, 2}}, metrics=[max]).head()",
        "hubeval.ingest('a.csv', pl.DataFrame(), truth=pl.DataFrame())",
        "hubeval.pairwise(rankng=True)",
        "hubeval.pairwise(test='blok')",
    ]
    script = write("script.py", "\n".join(lines)).absolute()
    done = subprocess.run([sys.executable, "-m", "mypy", script], cwd=ROOT, capture_output=True, text=True)
    assert {line.split(":")[1] for line in done.stdout.splitlines() if ": error:" in line} == {"4", "5"}


def test_errors_pickle():
    with pytest.raises(hubeval.UsageError) as raised:
        hubeval.pairwise(rankng=True)
    for error in (raised.value, hubeval.DataError("bad"), BadFileError("kind", "cause", 3)):
        again = pickle.loads(pickle.dumps(error))
        assert (type(again), str(again), vars(again)) == (type(error), str(error), vars(error))


def test_sets_arrays_dates_and_paths_are_taken_as_they_are():
    hubeval.ingest(Path(classic_hub()), store=Path("store"))
    right = hubeval.summarise(by="model", where=["horizon=1,2", "forecast_date=2021-05-03"], store="store")
    days = date(2021, 5, 3), datetime(2021, 5, 3), np.datetime64("2021-05-03"), pd.Timestamp("2021-05-03")
    for several, day in zip((set, np.array, pl.Series, pd.Index), days, strict=True):
        where = {"horizon": several([1, 2]), "forecast_date": day}
        assert hubeval.summarise(by=several(["model"]), where=where, store=Path("store")).equals(right)
