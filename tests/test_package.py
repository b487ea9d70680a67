import ast
import os
import subprocess
import sys
import zipfile
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import hubeval
from hubeval.steps.registry import STEPS
from tests.builders import snapshot, write

ROOT = Path(__file__).parents[1]
# A package may import only those in later rows.
LAYERS = [
    {"__main__", "__init__"},
    {"cli", "api"},
    {"steps"},
    {"reporting", "dashboard"},
    {"plots"},
    {"output"},
    {"evaluation", "derive"},
    {"ingestion", "query"},
    {"truth"},
    {"sources", "models"},
    {"files", "store"},
    {"options", "wording"},
    {"compare"},
    {"scoring"},
    {"parallel"},
    {"notices"},
    {"schema", "errors", "digests", "version"},
]


MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): ast.parse(path.read_text())
    for path in (ROOT / "hubeval").rglob("*.py")
}


def imported(nodes):
    """The modules that these statements import."""
    nodes = list(nodes)
    names = {item.name for node in nodes if isinstance(node, ast.Import) for item in node.names}
    for node in (node for node in nodes if isinstance(node, ast.ImportFrom)):
        names |= {node.module, *(f"{node.module}.{item.name}" for item in node.names)}
    return names


def loads_polars(module):
    names = imported(MODULES[module].body)
    return "polars" in names or any(map(loads_polars, names & MODULES.keys()))


def test_only_modules_that_start_without_polars_import_others_late():
    for module, tree in MODULES.items():
        late = (imported(ast.walk(tree)) - imported(tree.body)) & MODULES.keys()
        assert not late or not loads_polars(module), f"{module} should import {late} at its top"


def test_a_class_name_has_one_meaning():
    names = Counter(node.name for tree in MODULES.values() for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, times in names.items() if times > 1] == []


def test_no_package_hides_the_function_of_a_step():
    assert not {module.split(".")[1] for module in MODULES} & {name.replace("-", "_") for name in STEPS}


def test_imports_point_one_way():
    depth = {name: row for row, names in enumerate(LAYERS) for name in names}
    for path in (ROOT / "hubeval").rglob("*.py"):
        own = path.relative_to(ROOT / "hubeval").parts[0].removesuffix(".py")
        modules = (node.module for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.ImportFrom))
        for other in {module.split(".")[1] for module in modules if module.startswith("hubeval.")} - {own}:
            assert depth[other] > depth[own] or other == "errors", f"{path} imports {other}"


def test_no_modules_import_each_other_in_a_circle():
    imports = {module: imported(ast.walk(tree)) & MODULES.keys() for module, tree in MODULES.items()}
    order = list(TopologicalSorter(imports).static_order())
    assert order.index("hubeval.store.store") < order.index("hubeval.steps.ingest")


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
