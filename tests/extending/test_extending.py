"""Each addition is one file of `additions` and one entry in a registry, made in a copy of the package."""

import os
import shutil
import subprocess
import sys
from datetime import date, timedelta
from io import BytesIO
from pathlib import Path

import polars as pl
import pytest
from pytest import approx  # noqa: PT013

import hubeval
from tests.builders import repository, write

# The file, the package that it goes into, the registry, the text after which its entry goes, and the entry.
ADDITIONS = [
    ("closeness", "scoring", "scoring/registry.py", "joint.VARIOGRAM,", "closeness.CLOSENESS,"),
    ("journal", "sources/layouts", "sources/layouts/registry.py", "classic.ClassicLayout,", "journal.JournalLayout,"),
    ("counts", "plots/kinds", "options/choices.py", "PLOT_KINDS = {", "'counts': PlotKind('{module}:plot_counts'),"),
    ("simple_methods", "models", "options/choices.py", "RECALIBRATIONS = {", "'unbiased': '{module}:remove_bias',"),
    ("simple_methods", "models", "options/choices.py", "ENSEMBLES = {", "'highest': '{module}:HIGHEST',"),
    ("simple_methods", "models", "options/choices.py", "BASELINES = {", "'twice': '{module}:TWICE',"),
]
# Every observation is 10, so these medians are 1, 3 and 9 away, and have a closeness of 1/2, 1/4 and 1/10.
MEDIANS = {"near": 11, "middling": 13, "far": 19}
ROUNDS = [date(2024, 1, 6) + timedelta(weeks=week) for week in range(10)]
RUNNER = """
import contextlib, logging, sys
from hubeval.cli.app import run

*earlier, last = sys.argv[1:]
with open("earlier.txt", "w") as file, contextlib.redirect_stdout(file):
    for call in earlier:
        assert run(call.split()) == 0, call
handler = logging.FileHandler("codes.txt", "w")
handler.format = lambda record: record.finding.code if hasattr(record, "finding") else ""
logging.getLogger("hubeval").addHandler(handler)
sys.exit(run(last.split()))
"""


def extend(site):
    package = shutil.copytree(Path(hubeval.__file__).parent, site / "hubeval")
    for name, folder, registry, after, entry in ADDITIONS:
        shutil.copy(Path(__file__).with_name("additions") / f"{name}.py", package / folder)
        text = (package / registry).read_text()
        parent = f"hubeval.{folder.replace('/', '.')}"
        assert text.count(after) == 1
        text = text.replace(after, after + entry.format(module=f"{parent}.{name}"))
        if f"{name}." in entry:
            text = text.replace("\nfrom hubeval", f"\nfrom {parent} import {name}\nfrom hubeval", 1)
        (package / registry).write_text(text)
    return site


def commands(site, *calls):
    """Run the calls in one process of the copy. Gives the table of the last, and the codes of its findings."""
    environment = os.environ | {"PYTHONPATH": str(site)}
    done = subprocess.run([sys.executable, "-c", RUNNER, *calls], env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    table = pl.read_csv(BytesIO(done.stdout)) if done.stdout else None
    return table, Path("codes.txt").read_text().split()


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return extend(tmp_path_factory.mktemp("site"))


@pytest.fixture(autouse=True)
def _journal(_own_folder):
    for model, median in MEDIANS.items():
        for day in ROUNDS:
            rows = [f"A,1,{level},{median + step}" for level, step in ((0.25, -1), (0.5, 0), (0.75, 1))]
            write(f"hub/entries/{model}/{day}-{model}.csv", "\n".join(["place,weeks,level,guess", *rows]))
    write("hub/observed.csv", "date,location,value\n" + "".join(f"{day + timedelta(7)},A,10\n" for day in ROUNDS))


def test_a_new_layout_is_fetched_and_ranked_by_a_new_metric_for_which_higher_is_better(site):
    repository("hub")
    table, codes = commands(
        site,
        "fetch hub --into checkout",
        "validate checkout",
        "ingest checkout",
        "report --metric closeness --scale natural",
        "pairwise --ranking --metric closeness",
    )
    assert table.sort("rank").select("model", "n", "closeness", "closeness_scaled_relative_skill").rows() == [
        ("near", 10, approx(1 / 2), approx(1 / 2)),
        ("middling", 10, approx(1 / 4), approx(1)),
        ("far", 10, approx(1 / 10), approx(10 / 4)),
    ]
    assert "ratios_inverted" in codes
    assert "less the further it is from the observation" in Path("report.html").read_text()


def test_stored_scores_are_made_again_when_a_metric_is_added_or_changed(tmp_path):
    site = extend(tmp_path / "site")
    registry, source = (site / f"hubeval/scoring/{name}.py" for name in ("registry", "closeness"))
    listed = registry.read_text()
    registry.write_text(listed.replace("closeness.CLOSENESS,", ""))
    assert "closeness" not in commands(site, "ingest hub", "summarise")[0].columns
    registry.write_text(listed)
    table, codes = commands(site, "summarise --where model=near")
    assert table["closeness"].item() == approx(1 / 2)
    assert "scores_computed_and_stored" in codes
    assert not {"scores_computed_and_stored", "scores_computed_in_memory"} & set(commands(site, "summarise")[1])
    source.write_text(source.read_text().replace("1 / (1 + ", "1 / (2.0 + "))
    assert commands(site, "summarise --where model=near")[0]["closeness"].item() == approx(1 / 3)


def test_a_new_plot_kind_and_new_methods_are_choices_of_their_commands(site):
    table, _ = commands(
        site,
        "ingest hub",
        "plot counts -o counts.json",
        "ensemble --method highest --include hub",
        "postprocess --method unbiased",
        "backtest --model twice",
        "summarise --metric ae_median --where forecast_date=last:1",
    )
    assert "Forecasts of each model" in Path("counts.json").read_text()
    errors = dict(table.select("model", "ae_median").rows())
    assert (errors["ensemble-highest"], errors["far+post"], errors["twice"]) == (9, 0, 10)
