import shutil
from functools import cache
from pathlib import Path

import pytest

import hubeval
from tests.plots import stores
from tests.reporting import hub
from tests.reporting.browser import FLAGS, Reader


@pytest.fixture(scope="session")
def hub_store(tmp_path_factory):
    return hub.ingest(tmp_path_factory.mktemp("full"))


@pytest.fixture(scope="session")
def page_of(tmp_path_factory):
    """The report of a store with the default options, made once. Tests must not change it."""

    @cache
    def report(folder):
        path = tmp_path_factory.mktemp("page") / "report.html"
        hubeval.report(store=folder, output=path)
        return path

    return report


@pytest.fixture(scope="session")
def hub_page(page_of, hub_store):
    return page_of(hub_store)


@pytest.fixture(scope="session")
def awkward_page(page_of, awkward_store):
    return page_of(awkward_store)


@pytest.fixture(scope="session")
def seasons_store(tmp_path_factory):
    return stores.ingest(tmp_path_factory.mktemp("seasons"), stores.crowded())


@pytest.fixture(scope="session")
def seasons_page(page_of, seasons_store):
    return page_of(seasons_store)


@pytest.fixture(scope="session")
def wide_page(page_of, tmp_path_factory):
    """More locations than fit across a sheet, and models with long names."""
    errors = {f"Institute_of_Long_Names-model_{number}": 0.05 * number for number in range(1, 12)}
    errors |= {"hub-ensemble": 0.3, "hub-baseline": 0.8}
    sizes = {f"Region {number}": 1000 + 100 * number for number in range(1, 31)}
    table = stores.forecasts(errors, targets=("Cases",), sizes=sizes, weeks=10)
    return page_of(stores.ingest(tmp_path_factory.mktemp("wide"), table))


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not program:
        pytest.skip("needs Chromium on PATH, to open the page")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS)


@pytest.fixture(scope="module")
def idle_readers():
    """Tabs are used again, because a page takes twice as long to open in a new one."""
    return []


@pytest.fixture
def read(browser, idle_readers):
    """Open a page. The test fails if the page logs an error or asks for anything but itself."""
    readers = []

    def open_page(path, javascript=True, **options):
        reader = next((idle for idle in idle_readers if idle.javascript == javascript), None)
        if reader:
            idle_readers.remove(reader)
        else:
            reader = Reader(browser, javascript)
        readers.append(reader)
        reader.open(Path(path).absolute(), **options)
        return reader

    yield open_page
    complaints = [complaint for reader in readers for complaint in reader.leave()]
    idle_readers.extend(readers)
    assert complaints == []
