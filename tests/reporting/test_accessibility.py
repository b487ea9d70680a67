"""The page under axe-core, which `make lint-js` installs."""

from pathlib import Path

import pytest

AXE = Path(__file__).parents[2] / "node_modules/axe-core/axe.min.js"
UNFOLDED = "open=provisional&open=commands&open=problems-0&open=pairwise-provisional&open=location-provisional"


@pytest.fixture
def violations():
    if not AXE.exists():
        pytest.skip("needs axe-core: run `make lint-js`")

    def find(reader):
        reader.page.wait_for_selector(".chart:empty", state="detached")
        reader.page.evaluate(AXE.read_text())
        results = reader.page.evaluate("axe.run({resultTypes: ['violations']})")
        return {violation["id"]: violation["nodes"][0]["html"] for violation in results["violations"]}

    return find


@pytest.mark.parametrize(
    ("width", "address"), [(1280, UNFOLDED), (390, "location=50&measure=score&horizon=1&model=team2-model")]
)
def test_axe_finds_nothing(read, violations, hub_page, width, address):
    assert violations(read(hub_page, width=width, address=address)) == {}


def test_axe_finds_nothing_with_a_phones_menus_open_and_a_location_that_the_set_lacks(read, violations, seasons_page):
    reader = read(seasons_page, width=390, address="location=EU")
    reader.click("#selection")
    assert violations(reader) == {}


def test_axe_does_find_a_control_without_a_name(read, violations, hub_page):
    reader = read(hub_page)
    reader.page.evaluate("document.getElementById('add-forecasts').removeAttribute('aria-label')")
    assert list(violations(reader)) == ["select-name"]
