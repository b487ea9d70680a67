"""The page of a real hub with long names, many models and many locations."""

from tests.reporting.browser import assert_first_screen
from tests.reporting.paper import assert_prints_whole


def test_flusight_on_a_laptop_a_phone_and_paper(read, page_of, real_store):
    page = page_of(real_store("flusight"))
    for width, height in ((390, 740), (1366, 650)):
        reader = read(page, width=width, height=height)
        assert len(reader.texts(".verdict p, .verdict li")) == 5
        assert_first_screen(reader, "FluSight-ensemble")
    reader.page.focus("#location")
    reader.page.keyboard.type("Texas", delay=80)
    reader.settle()
    assert reader.text(".leaders [aria-pressed=true] b") == reader.column("model")[0] == "NEU_ISI-FluBcast"
    assert reader.texts("#viewer [aria-label=Intervals] label") == ["50%", "80%", "95%"]
    assert_prints_whole(reader)
