"""The benchmarks are too slow to run with the tests, so a rename in hubeval could break them unseen."""

import importlib
import pkgutil

import pytest

import benchmarks

MODULES = [module.name for module in pkgutil.iter_modules(benchmarks.__path__)]


def test_the_benchmarks_are_listed():
    assert {"__main__", "harness", "tuning"} <= set(MODULES)


@pytest.mark.parametrize("name", MODULES)
def test_a_benchmark_imports(name):
    importlib.import_module(f"benchmarks.{name}")
