"""The forecast viewer, in a browser."""

import colorsys
import json
import shutil
from datetime import timedelta
from itertools import combinations

import polars as pl
import pytest
from pytest import approx  # noqa: PT013

import hubeval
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
    assert reader.saved("forecasts").drop_nulls("Model")["Date"].unique().sort().to_list() == hub.OBSERVED[-2:]


def test_any_number_of_models_is_drawn_with_the_bands_that_they_gave(reader, hub_store):
    reader.choose(viewer_location="Texas", viewer_horizon="Horizon 2 of every round")
    for model in ("team5-model", "team8-model", "hub-baseline"):
        reader.choose(add_forecasts=model)
    reader.click("#add-forecasts-1")
    colours = reader.chips("viewer")
    assert list(colours) == ["hub-ensemble", "team5-model", "team8-model", "hub-baseline"]
    assert len(set(colours.values())) == 4
    assert marks(reader, "path[fill-opacity]").count() == 4 * 3
    files = hub_store.parent.glob("hub/model-output/team8-model/*.csv")
    given = pl.concat(pl.read_csv(file, try_parse_dates=True) for file in files).filter(location=48, horizon=2)
    reader.click("#zoom-all")
    saved = reader.saved_as_named("forecasts").filter(model="team8-model")
    levels = {"Median": 0.5, "50% interval, lower": 0.25, "80% interval, upper": 0.9, "95% interval, lower": 0.025}
    for name, level in levels.items():
        theirs = given.filter(output_type_id=level).sort("target_end_date")["value"]
        assert saved[name].to_list() == approx(theirs.to_list(), rel=5e-3, abs=0.5)
    reader.click("#band-80")
    assert marks(reader, "path[fill-opacity]").count() == 4 * 2


def test_forecasts_without_the_levels_of_80_and_95_percent_show_50_and_90(read, page_of, store):
    reader = read(page_of(store))
    assert reader.texts("#viewer [aria-label=Intervals] label") == ["50%", "90%"]
    assert len(reader.column("interval_coverage_90")) == 4


def test_the_arrow_keys_step_through_the_rounds_but_only_in_sight_of_the_viewer(reader):
    for key in ("ArrowLeft", "ArrowLeft", "ArrowLeft", "ArrowRight"):
        reader.page.keyboard.press(key)
    reader.settle()
    assert reader.text("#viewer output") == "1 Apr 2023"
    assert set(reader.saved("forecasts")["Round"].drop_nulls()) == {hub.ROUNDS[12]}
    reader.page.focus("#round")
    reader.page.keyboard.press("ArrowRight")
    reader.settle()
    assert reader.text("#viewer output") == "8 Apr 2023"
    reader.click("nav a:text-is('Leaderboard')")
    reader.page.keyboard.press("ArrowRight")
    assert reader.text("#viewer output") == "8 Apr 2023"


def test_it_shows_the_observations_as_they_were_known_in_the_round(reader):
    reader.page.fill("#round", "5")
    reader.settle()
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
    reader.settle()
    assert (reader.address()["from"][0][:7], reader.address()["to"][0][:7]) == ("2023-02", "2023-04")
    dragged = dots()
    reader.click("#zoom-in")
    assert dots() < dragged < usual
    reader.click("#zoom-reset")
    assert dots() == usual


def test_after_a_place_is_picked_the_right_key_gives_the_next_round_and_not_the_next_place(read, hub_page):
    reader = read(hub_page, address=f"viewer&round={hub.ROUNDS[3]}")
    reader.page.focus("#viewer-location")
    reader.choose(viewer_location="Texas")
    reader.page.keyboard.press("ArrowRight")
    reader.settle()
    assert reader.caption("forecasts")[1:] == ["Texas", "the round of 4 Feb 2023"]
    assert reader.chosen("location") == "Texas"


def test_the_slider_can_be_dragged_across_rounds_and_back_undoes_the_whole_drag(reader):
    opening = reader.text("#viewer output")
    box = reader.page.locator("#round").bounding_box()
    mouse = reader.page.mouse
    mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    mouse.down()
    reader.settle()
    mouse.move(box["x"], box["y"] + box["height"] / 2, steps=4)
    mouse.up()
    reader.settle()
    assert reader.text("#viewer output") == "7 Jan 2023"
    reader.back()
    assert reader.text("#viewer output") == opening


def test_the_viewer_and_availability_follow_a_new_season_and_location(read, seasons_page):
    reader = read(seasons_page, address="viewer")
    reader.choose(viewer_location="IT")
    reader.click("#earlier")
    reader.click("#zoom-in")
    years = [{day.year for day in reader.saved(card)["Round"].drop_nulls()} for card in ("forecasts", "availability")]
    assert years == [{2021}, {2021}]
    reader.choose(set=reader.choices("set")[2], location="FR")
    years = [{day.year for day in reader.saved(card)["Round"].drop_nulls()} for card in ("forecasts", "availability")]
    assert years == [{2020}, {2020}]
    assert "FR" in reader.caption("forecasts")
    assert "FR" in reader.caption("availability")


def test_a_zoom_onto_the_forecast_weeks_does_not_deny_the_versions(read, hub_page):
    reader = read(hub_page, address=f"viewer&round={hub.ROUNDS[5]}&from={hub.DAYS[7]}&to={hub.DAYS[8]}")
    assert marks(reader, "circle[fill='#fff']").count() == 0
    assert marks(reader, "path[fill-opacity]").count() > 0
    assert "no version" not in reader.text("#card-forecasts")


@pytest.fixture(scope="module")
def early_deadline_page(hub_store, tmp_path_factory):
    """Forecasts are due three days before their round, and so before that week's version of the truth."""
    folder = tmp_path_factory.mktemp("early")
    copy = shutil.copytree(hub_store.parent / "hub", folder / "hub")
    config = json.loads((copy / "hub-config/tasks.json").read_text())
    config["rounds"][0]["submissions_due"] = {"relative_to": "reference_date", "start": -6, "end": -3}
    (copy / "hub-config/tasks.json").write_text(json.dumps(config))
    hubeval.ingest(copy, store=folder / "store")
    hubeval.report(store=folder / "store", scale="natural", output=folder / "report.html")
    return folder / "report.html"


def test_what_was_known_is_the_last_version_by_the_deadline_and_has_its_date(read, early_deadline_page):
    reader = read(early_deadline_page, address="viewer&round=2023-02-11")
    assert "The round's deadline was 8 Feb 2023." in reader.text("#card-forecasts")
    assert "As known on 4 Feb 2023" in reader.texts("#card-forecasts .key span")
    known = reader.saved("forecasts").drop_nulls("As known on 4 Feb 2023").row(-1, named=True)
    day = hub.DAYS[4]
    assert (known["Date"], known["As known on 4 Feb 2023"]) == (day, hub.first_report("06", day))
    assert known["Observed"] == hub.truth("06", day)


def test_a_round_that_was_due_before_the_first_version_says_so(read, early_deadline_page):
    reader = read(early_deadline_page, address="viewer&round=2023-01-07")
    assert "The hub has no version of these observations from as early as that." in reader.text("#card-forecasts")


def test_without_versions_it_says_why_it_cannot_show_what_was_known(read, seasons_page):
    reader = read(seasons_page)
    assert reader.page.locator("#then").count() == 0
    assert "The hub has no earlier versions of these observations" in reader.text("#card-forecasts")


def test_it_opens_on_the_leader_of_the_chosen_location_even_if_that_is_provisional_elsewhere(reader):
    reader.choose(location="Vermont")
    assert list(reader.chips("viewer")) == ["hub-ensemble", "local-model"]
    reader.choose(model="team8-model")
    assert list(reader.chips("viewer")) == ["hub-ensemble", "team8-model"]


def test_no_model_is_drawn_in_another_shade_of_the_ensembles_colour(read, hub_page):
    reader = read(hub_page, address="viewer")
    for model in (f"team{number}-model" for number in range(9)):
        reader.choose(model=model)
        hues = [360 * colorsys.rgb_to_hsv(*bytes.fromhex(colour[1:]))[0] for colour in reader.chips("viewer").values()]
        assert [25 < abs(one - other) < 335 for one, other in combinations(hues, 2)] == [True]
