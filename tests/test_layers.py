"""Which part of the package may use which. docs/architecture.md has the reasons."""

import ast
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

from hubeval.steps.registry import STEPS

ROOT = Path(__file__).parents[1]
# A package may import only those in later rows.
LAYERS = [
    {"__main__", "__init__"},
    {"cli", "api"},
    {"steps"},
    {"reporting", "dashboard"},
    {"account", "reuse", "gate"},
    {"plots"},
    {"output"},
    {"evaluation", "derive"},
    {"rounds"},
    {"query", "ingestion"},
    {"truth"},
    {"sources"},
    {"files", "store"},
    {"wording", "models"},
    {"compare"},
    {"options"},
    {"scoring"},
    {"parallel"},
    {"notices"},
    {"schema"},
    {"errors", "digests", "version"},
]
RENDERERS = ("reporting", "dashboard", "account", "plots", "output")
PURE = ("scoring", "compare", "models")
# What these packages may not import, although it is in a later row.
FORBIDDEN = {
    **dict.fromkeys((*RENDERERS, "steps"), ("compare.tournament", "compare.bootstrap")),
    **dict.fromkeys(PURE, ("notices.say", "notices.logger")),
    "evaluation": ("options", "notices.say", "notices.logger"),
    "query": ("sources",),
}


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


def package_of(module):
    return module.split(".")[1]


def own_imports(module):
    """All that it imports from hubeval, at its top or later."""
    return {name for name in imported(ast.walk(MODULES[module])) if name.startswith("hubeval.")}


def users_of(attribute):
    """The modules that read an attribute of this name."""
    return {
        module
        for module, tree in MODULES.items()
        if any(isinstance(node, ast.Attribute) and node.attr == attribute for node in ast.walk(tree))
    }


def callers_of(name):
    """The modules that call what is written so."""
    return {
        module
        for module, tree in MODULES.items()
        if any(isinstance(node, ast.Call) and ast.unparse(node.func) == name for node in ast.walk(tree))
    }


def test_imports_point_one_way():
    depth = {package: row for row, packages in enumerate(LAYERS) for package in packages}
    upward = [
        (module, other)
        for module in MODULES
        for other in {package_of(name) for name in own_imports(module)} - {package_of(module)}
        if depth[other] <= depth[package_of(module)]
    ]
    assert upward == []


@pytest.mark.parametrize(("package", "forbidden"), FORBIDDEN.items())
def test_a_package_keeps_to_its_job(package, forbidden):
    modules = [module for module in MODULES if package_of(module) == package]
    prefixes = tuple(f"hubeval.{name}." for name in forbidden)
    wrong = [(module, name) for module in modules for name in own_imports(module) if f"{name}.".startswith(prefixes)]
    assert modules
    assert wrong == []


def test_only_rank_makes_a_leaderboard():
    assert callers_of("Leaderboard") == {"hubeval.evaluation.ranking"}


def test_one_file_decides_who_is_eligible():
    assert callers_of("Eligibility") == {"hubeval.evaluation.eligibility"}


def test_only_wording_makes_findings():
    assert callers_of("Finding") == {"hubeval.wording.templates", "hubeval.wording.recorded"}


def test_steps_and_what_they_use_speak_only_through_say():
    loggers = {module for level in ("info", "warning", "log") for module in callers_of(f"logger.{level}")}
    assert {package_of(module) for module in loggers} == {"notices", "api"}


def test_only_what_shows_a_finding_reads_its_sentence():
    readers = {package_of(module) for module in users_of("sentence") | users_of("hint")}
    assert "reporting" in readers
    # A `Metric` has a sentence too.
    assert readers - {"scoring"} <= {*RENDERERS, "cli", "api", "steps", "wording", "schema"}


def test_no_modules_import_each_other_in_a_circle():
    imports = {module: imported(ast.walk(tree)) & MODULES.keys() for module, tree in MODULES.items()}
    order = list(TopologicalSorter(imports).static_order())
    assert order.index("hubeval.store.store") < order.index("hubeval.steps.ingest")
