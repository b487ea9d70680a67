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
    reader.click("#fold-provisional summary")
    reader.choose(set="recent", scale="log(x + 1)", location="Vermont", measure="Bias", add_performance="team7-model")
    reader.choose(rows="Each location", model="team3-model", add_forecasts="hub-baseline")
    for control in (
        *("#sort-regular-share", "#fold-problems-0 summary", "#sort-places-location"),
        *("#band-50", "#log", "#then", "#earlier", "#zoom-in", "nav a:text-is('Forecasts')"),
    ):
        reader.click(control)
    chosen = everything(reader)
    assert chosen != usual
    assert {"set": ["recent"], "location": ["50"], "bands": ["80", "95"]}.items() <= reader.address().items()
    other = read(hub_page, address=reader.page.url.partition("#")[2])
    reader.page.reload()
    reader.settle()
    for tab in (reader, other):
        assert everything(tab) == chosen
        assert tab.text("nav [aria-current]") == "Forecasts"
    other.page.evaluate("location.hash = ''")
    other.page.wait_for_selector("#card-leaderboard h3:text-is('Weekly flu admissions')")
    other.settle()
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


def test_choices_that_the_data_cannot_meet_fall_back_to_the_defaults_with_a_word(read, hub_page):
    keys = "target type scale set location horizon lines measure rows model place models round from to section"
    address = "&".join(f"{key}=__proto__" for key in (*keys.split(), "sort-regular", "__proto__"))
    reader = read(hub_page, address=address)
    notices = reader.texts("main .notice")
    assert len(notices) == 7
    assert all("__proto__" in notice for notice in notices)
    reader.page.evaluate("document.querySelectorAll('main .notice').forEach((notice) => notice.remove())")
    assert everything(reader) == everything(read(hub_page))


def test_back_gives_each_view_before_and_forward_the_one_after(read, seasons_page):
    reader = read(seasons_page)
    views = [everything(reader)]
    for choice in ({"set": reader.choices("set")[2]}, {"location": "FR"}, {"model": "team-03"}):
        reader.choose(**choice)
        views.append(everything(reader))
        assert views[-1] != views[-2]
    for view in reversed(views[:-1]):
        reader.back()
        assert everything(reader) == view
    reader.page.go_forward()
    reader.page.wait_for_function("document.getElementById('set').selectedIndex === 2")
    reader.settle()
    assert everything(reader) == views[1]


def test_back_from_a_scorecard_returns_to_the_place_in_the_leaderboard(read, hub_page):
    reader = read(hub_page)
    reader.page.evaluate("window.scrollTo(0, 150)")
    reader.click("#card-leaderboard .rows button:text-is('team3-model')")
    assert reader.text("nav [aria-current]") == "Scorecards"
    reader.back()
    assert (reader.page.evaluate("window.scrollY"), reader.chosen("model")) == (150, "hub-ensemble")


@pytest.mark.parametrize("width", [1280, 390])
def test_the_section_links_stay_in_sight_and_keep_the_choices(read, hub_page, width):
    reader = read(hub_page, width=width, address="scale=log")
    reader.click("nav a:text-is('Scorecards')")
    bar, title = (reader.page.locator(selector).bounding_box() for selector in ("#bar", "#scorecard h2"))
    assert bar["y"] == 0
    assert bar["height"] <= title["y"] < bar["height"] + 60
    assert reader.address() == {"scale": ["log"], "section": ["scorecard"]}
    assert reader.page.evaluate("document.documentElement.scrollWidth") == width
