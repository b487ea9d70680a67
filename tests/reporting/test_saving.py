"""What the reader can save of a card: its numbers, and its picture."""

import struct
from xml.etree import ElementTree

import pytest
from pytest import approx  # noqa: PT013

from tests.plots import stores
from tests.reporting import hub
from tests.reporting.browser import SKILL, numbers

SVG = "{http://www.w3.org/2000/svg}"


def words_in(path):
    """Of an SVG file."""
    return " ".join(text.text for text in ElementTree.parse(path).iter(f"{SVG}text") if text.text)


def test_the_leaderboards_file_has_the_rows_and_the_columns_of_the_screen_in_its_order(read, hub_page):
    reader = read(hub_page)
    reader.click("#sort-regular-interval_coverage_50")
    saved = reader.saved("leaderboard")
    assert saved["Model"].to_list() == reader.column("model") != sorted(hub.ERRORS)
    assert saved["Scaled skill"].to_list() == approx(numbers(reader.column(SKILL)), abs=0.0051)
    headings = reader.texts("#card-leaderboard thead button")
    assert [name for name in saved.columns if name in headings] == [name for name in headings if name != "90% interval"]
    assert "Mean WIS" not in saved.columns
    reader.click("#all-columns")
    reader.click("#unfold-provisional")
    saved = reader.saved("leaderboard")
    assert saved.row(-1, named=True).items() >= {"Model": "local-model", "Status": "provisional"}.items()
    assert "Mean WIS" in saved.columns


def test_a_provisional_model_that_is_pinned_is_marked_and_saved(read, hub_page):
    reader = read(hub_page, address="model=local-model")
    assert reader.texts("#card-leaderboard .pinned .tag") == ["ensemble", "provisional"]
    assert reader.saved("leaderboard").select("Model", "Status").row(-1) == ("local-model", "provisional")


def test_places_are_saved_by_name_in_the_order_shown(read, hub_page):
    reader = read(hub_page, address="location=48")
    saved = reader.saved("location")
    assert saved.columns == ["Model", "Location", "Location code", "Scaled skill", "Scored"]
    assert (
        saved["Location"].head(3).to_list()
        == reader.texts("#card-location thead span")
        == ["Texas", "California", "Vermont"]
    )
    assert saved["Scaled skill"].to_list() == approx(numbers(reader.texts("#card-location td[style]")), abs=0.0051)
    reader.click(f"#sort-places-{SKILL}")
    assert reader.saved("scorecard-location")["Location"].to_list() == reader.texts("#card-scorecard-location .rows th")


def test_a_line_charts_file_has_only_the_models_and_the_measure_that_are_drawn(read, hub_page):
    reader = read(hub_page, address="lines=team4-model&lines=team1-model&measure=bias")
    saved = reader.saved("horizon")
    assert saved.columns == ["Model", "Horizon", "Bias", "Scored"]
    assert saved.select("Model", "Horizon").rows() == [
        (f"team{i}-model", horizon) for i in (4, 1) for horizon in (1, 2)
    ]


def test_the_viewers_file_has_its_observations(read, hub_page):
    saved = read(hub_page, address=f"location=48&round={hub.ROUNDS[5]}").saved("forecasts")
    assert set(saved["Location"]) == {"Texas"}
    assert saved["Observed"].to_list() == [hub.truth("48", day) for day in saved["Date"]]
    assert saved["Model"].null_count() > 5


def test_every_chart_can_be_saved_in_three_ways_and_every_table_as_csv(read, hub_page):
    page = read(hub_page).page
    charts = page.locator(".card:has(.chart, .heat) .save").all_text_contents()
    assert charts == ["SavePNGSVGCSV"] * page.locator(".card:has(.chart, .heat)").count()
    assert page.locator(".card:has(table):not(:has([id$=csv]))").count() == 0


@pytest.mark.parametrize(
    ("card", "key"),
    [("time", "team0-model"), ("forecasts", "hub-ensemble"), ("pit", "hub-baseline"), ("location", "Blue is better")],
)
def test_a_picture_has_its_title_its_scope_and_its_key_and_no_control(read, hub_page, card, key):
    reader = read(hub_page, width=390, address="horizon=2")
    drawing = reader.download(card, "svg")
    words = words_in(drawing)
    for expected in (reader.text(f"#card-{card} h3"), "Weekly flu admissions", "horizon 2", key):
        assert expected in words
    assert not [control for control in ("Save", "Add a model", "Zoom") if control in words]
    size = ElementTree.parse(drawing).getroot()
    image = reader.download(card, "png").read_bytes()
    assert image.startswith(b"\x89PNG")
    assert struct.unpack(">II", image[16:24]) == approx(
        [2 * float(size.get(side)) for side in ("width", "height")], abs=1
    )
    assert float(size.get("width")) >= 900
    assert len(image) > 30_000


def test_a_picture_has_every_column_of_a_table_that_scrolls(read, wide_page):
    words = words_in(read(wide_page, width=390).download("location", "svg"))
    assert " ".join(f"Region {number}" for number in range(1, 31)) in words


def test_names_from_the_hub_stay_text_in_a_picture(read, awkward_page):
    drawing = read(awkward_page).download("pairwise", "svg")
    assert stores.AWKWARD[0] in words_in(drawing)
    assert {node.tag.removeprefix(SVG) for node in ElementTree.parse(drawing).iter()} == {
        "svg",
        "title",
        "rect",
        "text",
    }
