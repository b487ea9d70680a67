"""The reader's choices in the page's address, and the links to its sections."""

import pytest

CONTROLS = "all => all.map((control) => [control.id, control.value, control.checked])"


def everything(reader):
    reader.page.wait_for_selector(".chart:empty", state="detached")
    controls = reader.page.locator("select, input").evaluate_all(CONTROLS)
    return reader.page.inner_html("#viewer .chart"), reader.text("main"), controls


def test_every_choice_survives_a_reload_and_a_link(read, hub_page):
    reader = read(hub_page)
    usual = everything(reader)
    reader.choose(set="recent", scale="log(x + 1)", horizon="2", measure="Bias", add_performance="local-model")
    reader.choose(rows="Each location", model="team3-model", place="Vermont", add_forecasts="hub-baseline")
    for control in (
        *("#card-leaderboard thead [data-column=n] button", "#fold-provisional summary", "#fold-problems-0 summary"),
        *("#location-provisional", "#card-scorecard-location thead [data-column=location] button"),
        *("#band-50", "#log", "#then", "#earlier", "#zoom-in", "nav a:text-is('Forecasts')"),
    ):
        reader.click(control)
    chosen = everything(reader)
    assert chosen != usual
    assert {"set": ["recent"], "horizon": ["2"], "bands": ["80", "95"]}.items() <= reader.address().items()
    other = read(hub_page, address=reader.page.url.partition("#")[2])
    reader.page.reload()
    reader.settle()
    for tab in (reader, other):
        assert everything(tab) == chosen
        assert tab.text("nav [aria-current]") == "Forecasts"
    other.page.evaluate("location.hash = ''")
    other.page.wait_for_selector("#card-leaderboard h3:text-is('Weekly flu admissions, all rounds')")
    assert everything(other) == usual


def test_a_target_with_an_awkward_name_and_an_empty_list_survive_a_reload(read, awkward_page):
    reader = read(awkward_page)
    reader.choose(target=reader.choices("target")[1])
    reader.click("#viewer .chip")
    chosen = everything(reader)
    reader.page.reload()
    reader.settle()
    assert everything(reader) == chosen
    assert reader.chips("viewer") == {}


def test_choices_that_the_data_cannot_meet_fall_back_to_the_defaults(read, hub_page):
    keys = "target type scale set location horizon lines measure rows model place models ahead round from to section"
    address = "&".join(f"{key}=__proto__" for key in (*keys.split(), "sort-regular", "__proto__"))
    assert everything(read(hub_page, address=address)) == everything(read(hub_page))


@pytest.mark.parametrize("width", [1280, 390])
def test_the_section_links_stay_in_sight_and_keep_the_choices(read, hub_page, width):
    reader = read(hub_page, width=width, address="scale=log")
    reader.click("nav a:text-is('Scorecards')")
    bar, title = (reader.page.locator(selector).bounding_box() for selector in ("#bar", "#scorecard h2"))
    assert bar["y"] == 0
    assert bar["height"] <= title["y"] < bar["height"] + 60
    assert reader.address() == {"scale": ["log"], "section": ["scorecard"]}
    assert reader.page.evaluate("document.documentElement.scrollWidth") == width
