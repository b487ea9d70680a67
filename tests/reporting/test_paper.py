"""The page, printed to A4."""

import pytest

from tests.reporting.paper import assert_prints_whole, squeezed


@pytest.mark.parametrize("width", [1280, 390])
def test_nothing_is_cut_off_and_no_title_parts_from_its_chart(read, wide_page, width):
    printed = assert_prints_whole(read(wide_page, width=width, address="location=Region 7"))
    for expected in (
        "Cases, Region 7",
        "Mean WIS",
        "Share of forecasts",
        "Region 30",
        "Observed",
        "hubeval leaderboard",
    ):
        assert squeezed(expected) in printed
    assert not [control for control in ("PNG", "Add a model", "Zoom", "scroll") if squeezed(control) in printed]


def test_after_printing_the_screen_is_as_it_was(read, hub_page):
    reader = read(hub_page, address="pairwise")
    before = reader.text("main"), reader.page.evaluate("window.scrollY"), reader.address()
    reader.page.pdf(format="A4")
    assert (reader.text("main"), reader.page.evaluate("window.scrollY"), reader.address()) == before
