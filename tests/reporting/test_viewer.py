"""The forecast viewer, in a browser."""

from datetime import timedelta

import polars as pl
import pytest
from pytest import approx  # noqa: PT013

from tests.plots.agreement import assert_agrees
from tests.reporting import hub
from tests.reporting.browser import numbers

CHART = "#card-forecasts .chart"


@pytest.fixture
def reader(read, hub_page):
    return read(hub_page, address="viewer")


def marks(reader, selector):
    reader.page.wait_for_selector(f"{CHART} svg")
    return reader.page.locator(f"{CHART} {selector}")


def test_it_opens_on_the_ensemble_and_the_leader_in_the_last_round_with_all_its_observations(reader):
    assert reader.text("#card-forecasts h3") == "Weekly flu admissions, California"
    assert list(reader.chips("viewer")) == ["hub-ensemble", "team0-model"]
    assert reader.saved("forecasts")["target_end_date"].unique().sort().to_list() == hub.OBSERVED[-2:]


def test_any_number_of_models_is_drawn_with_the_bands_that_they_gave(reader, hub_store):
    reader.choose(place="Texas", ahead="Horizon 2 of every round")
    for model in ("team5-model", "team8-model", "hub-baseline"):
        reader.choose(add_forecasts=model)
    reader.click("#viewer .chip:has-text('team0-model')")
    colours = reader.chips("viewer")
    assert list(colours) == ["hub-ensemble", "team5-model", "team8-model", "hub-baseline"]
    assert len(set(colours.values())) == 4
    assert marks(reader, "path[fill-opacity]").count() == 4 * 3
    files = hub_store.parent.glob("hub/model-output/team8-model/*.csv")
    given = pl.concat(pl.read_csv(file, try_parse_dates=True) for file in files).filter(location=48, horizon=2)
    saved = reader.saved("forecasts").filter(model="team8-model")
    for name, level in {"predicted": 0.5, "lower_50": 0.25, "upper_80": 0.9, "lower_95": 0.025}.items():
        theirs = given.filter(output_type_id=level).rename({"value": name})
        assert_agrees(saved, theirs, ["target_end_date"], [name], 5e-4)
    reader.click("#band-80")
    assert marks(reader, "path[fill-opacity]").count() == 4 * 2


def test_forecasts_without_the_levels_of_80_and_95_percent_show_50_and_90(read, page_of, store):
    reader = read(page_of(store))
    assert reader.texts("#viewer [aria-label=Intervals] label") == ["50%", "90%"]
    assert len(reader.column("interval_coverage_90")) == 4


def test_the_arrow_keys_step_through_the_rounds_but_only_in_sight_of_the_viewer(reader):
    for key in ("ArrowLeft", "ArrowLeft", "ArrowLeft", "ArrowRight"):
        reader.page.keyboard.press(key)
    assert reader.text("#viewer output") == "1 Apr 2023"
    assert set(reader.saved("forecasts")["forecast_date"]) == {hub.ROUNDS[12]}
    reader.page.focus("#round")
    reader.page.keyboard.press("ArrowRight")
    assert reader.text("#viewer output") == "8 Apr 2023"
    reader.click("nav a:text-is('Leaderboard')")
    reader.page.keyboard.press("ArrowRight")
    assert reader.text("#viewer output") == "8 Apr 2023"


def test_it_shows_the_observations_as_they_were_known_in_the_round(reader):
    reader.page.fill("#round", "5")
    rings = marks(reader, "circle[fill='#fff']")
    day = hub.ROUNDS[5]
    assert rings.count() == 6
    rings.last.hover(force=True)
    assert reader.text("#tip") == f"11 Feb 2023\nAs known on 11 Feb 2023: {hub.first_report('06', day):,}"
    rings.nth(4).hover(force=True)
    assert reader.text("#tip").endswith(f": {hub.truth('06', day - timedelta(7)):,}")
    reader.click("#then")
    assert marks(reader, "circle[fill='#fff']").count() == 0


def test_on_the_log_axis_heights_follow_the_logarithm(reader):
    reader.click("#log")
    ticks = marks(reader, "> svg > text[text-anchor=end]")
    values = pl.Series(numbers(text.replace("K", "e3") for text in ticks.all_text_contents()))
    heights = pl.Series(numbers(ticks.evaluate_all("all => all.map((tick) => tick.getAttribute('y'))")))
    slopes = (heights.diff() / values.log().diff()).drop_nulls()
    assert len(slopes) > 1
    assert slopes.min() == approx(slopes.max())


def test_buttons_and_a_drag_zoom_in_time(reader):
    def dots():
        return marks(reader, "circle[fill='#111111']").count()

    usual = dots()
    reader.click("#zoom-all")
    assert usual < dots() == len(hub.OBSERVED)
    assert reader.address() == {"section": ["viewer"], "from": ["2022-12-31"], "to": ["2023-05-27"]}
    box = marks(reader, "> svg > line").first.bounding_box()
    mouse = reader.page.mouse
    mouse.move(box["x"] + box["width"] / 3, box["y"] - 50)
    mouse.down()
    mouse.move(box["x"] + box["width"] * 2 / 3, box["y"] - 50)
    mouse.up()
    assert (reader.address()["from"][0][:7], reader.address()["to"][0][:7]) == ("2023-02", "2023-04")
    dragged = dots()
    reader.click("#zoom-in")
    assert dots() < dragged < usual
    reader.click("#zoom-reset")
    assert dots() == usual
