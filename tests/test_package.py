import os
import subprocess
import sys
import zipfile
from pathlib import Path

import hubeval
from tests.builders import snapshot, write

ROOT = Path(__file__).parents[1]


def test_the_example_hub_is_what_its_generator_makes():
    subprocess.run([sys.executable, ROOT / "data/make_example_hub.py", "hub"], check=True)
    assert snapshot("hub") == snapshot(ROOT / "data/example-hub")


def test_the_demos_models_differ_as_their_names_say():
    hubeval.demo()
    table = hubeval.summarise(store="hubeval-demo/store", by="model", baseline="auto")
    row = {row["model"].removeprefix("demo-"): row for row in table.iter_rows(named=True)}
    assert min(row, key=lambda model: row[model]["wis_relative_skill"]) == "good"
    assert row["biased"]["bias"] > 0.5
    assert row["overconfident"]["interval_coverage_90"] < 0.5 < 0.85 < row["good"]["interval_coverage_90"]
    assert row["patchy"]["n"] < row["baseline"]["n"] / 2


def test_the_demo_overwrites_nothing_of_the_users(cli):
    write("mine/hub/notes.txt", "mine")
    assert (cli("demo mine").code, list(snapshot("mine"))) == (2, ["hub/notes.txt"])


def test_the_demo_runs_from_a_wheel_outside_the_checkout(tmp_path):
    command = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path]
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall("site")
    code = "import hubeval; hubeval.demo(); print(hubeval.__file__)"
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True)
    assert done.stdout.startswith(str(tmp_path / "site")), done.stderr
    assert Path("hubeval-demo/report.html").exists()
