import shutil
from pathlib import Path

import pytest

import hubeval
from tests.plots.conftest import awkward_store, odd_store, store  # noqa: F401
from tests.reporting import hub
from tests.reporting.browser import FLAGS, Reader


@pytest.fixture(scope="session")
def hub_store(tmp_path_factory):
    return hub.ingest(tmp_path_factory.mktemp("full"))


@pytest.fixture(scope="session")
def hub_page(hub_store):
    hubeval.report(store=hub_store, output=hub_store.parent / "report.html")
    return hub_store.parent / "report.html"


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not program:
        pytest.skip("needs Chromium on PATH, to open the page")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS)


@pytest.fixture
def read(browser):
    """Open a page. The test fails if the page logs an error or asks for anything but itself."""
    readers = []

    def open_page(path, **options):
        readers.append(Reader(browser, Path(path).absolute(), **options))
        return readers[-1]

    yield open_page
    for reader in readers:
        reader.page.context.close()
    assert [reader.complaints for reader in readers] == [[] for _ in readers]
