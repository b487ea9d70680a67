"""The pages in headless Chromium. The fixture `read` fails a test on any console error or network request."""

import json
import re
from pathlib import Path

import polars as pl
import pytest
from pytest import approx  # noqa: PT013

import hubeval
from tests.plots import stores
from tests.plots.agreement import assert_agrees
from tests.reporting.browser import SKILL, numbers
from tests.reporting.page_data import data_of, text_of
from tests.weeks import WeeklyHub

SECTIONS = [
    "Leaderboard",
    "When can it be trusted?",
    "Performance",
    "Calibration",
    "Pairwise",
    "Availability",
    "Forecasts",
    "Scorecards",
]


@pytest.fixture(scope="module")
def report(page_of, store):
    return page_of(store)


def with_best(path, **best):
    """A copy of a page in which these metrics have another direction. Its numbers stay as they are."""
    data = data_of(path)
    for metric in data["metrics"]:
        metric["best"] = best.get(metric["name"], metric["best"])
    Path("edited.html").write_text(Path(path).read_text().replace(text_of(path), json.dumps(data)))
    return "edited.html"


def colours(reader, card):
    """The red, green and blue of each cell of a coloured table, from the lowest value to the highest."""
    cells = reader.page.locator(f"#card-{card} td[style]")
    styles = cells.evaluate_all("cells => cells.map((cell) => cell.style.backgroundColor)")
    channels = ([int(part) for part in re.findall(r"\d+", style)] for style in styles)
    values = numbers(text.replace("K", "e3") for text in cells.all_text_contents())
    return [colour for _, colour in sorted(zip(values, channels, strict=True))]


def test_a_reader_hears_of_errors_and_leaves_nothing_for_the_next_page(read, report):
    reader = read(report)
    reader.choose(target="Deaths")
    reader.page.evaluate("window.leftBehind = true; console.error('broken')")
    assert reader.leave() == ["broken"]
    reader.open(report)
    assert reader.page.evaluate("window.leftBehind") is None
    assert reader.text("#card-leaderboard h3") == "Cases"


def test_the_types_of_the_scripts_have_the_fields_of_the_data(report):
    types = (Path(__file__).parents[2] / "types/report.d.ts").read_text()
    data = data_of(report)
    target_output = data["target_outputs"][0]
    parts = {"PageData": data, "Metric": data["metrics"][0], "TargetOutput": target_output}
    parts["Piece"] = target_output["views"][0]["pieces"][0]
    for name, part in (parts | {"View": target_output["views"][0], "Series": target_output["series"][0]}).items():
        body = re.search(rf"^interface {name} {{(.*?)^}}", types, re.DOTALL | re.MULTILINE)[1]
        assert set(re.findall(r"^  (\w+):", body, re.MULTILINE)) == set(part), name


def test_the_account_of_changes_is_a_section_once_there_is_an_earlier_state(read, report):
    assert read(report).page.locator("nav a[href='#changes']").is_hidden()
    hub = WeeklyHub({"ash-a": 1, "Hub-baseline": 9}, weeks=3)
    hubeval.ingest("hub")
    hub.errors["<i>elm"] = 2
    hub.next_week()
    hubeval.ingest("hub")
    hubeval.report()
    reader = read("report.html")
    assert reader.texts("h2")[-2:] == ["What changed", "Methods and data"]
    assert reader.page.locator("nav a[href='#changes']").is_visible()
    shown = dict(zip(reader.texts("#card-changes dt"), reader.texts("#card-changes dd"), strict=True))
    assert shown["Models"] == "New: <i>elm."


def test_the_leaderboard_shows_the_numbers_of_summarise_for_every_target_scale_and_set(read, report, store):
    reader = read(report, address="open=columns")
    assert reader.texts("h2") == [*SECTIONS, "Methods and data"]
    for target, scale, period in [
        ("Cases", "natural", "all rounds"),
        ("Deaths", "natural", "all rounds"),
        ("Deaths", "log", "all rounds"),
        ("Deaths", "log", "recent"),
        ("Cases", "natural", "recent"),
    ]:
        reader.choose(target=target, scale=scale.replace("log", "log(x + 1)"), set=period)
        where = [f"target_type={target}", *(["forecast_date=last:10"] if period == "recent" else [])]
        summary = hubeval.summarise(store=store, where=where, scale=scale, baseline="auto").sort(SKILL)
        ranking = hubeval.pairwise(store=store, where=where, scale=scale, ranking=True, ci=0.9).sort(SKILL)
        assert reader.column("model") == summary["model"].to_list()
        assert numbers(reader.column("n")) == summary["n"].to_list()
        assert numbers(reader.column("wis")) == approx(summary["wis"].to_list(), rel=5.1e-3)
        for name, shown in ((SKILL, 1), ("bias", 1), ("interval_coverage_50", 100), ("interval_coverage_90", 100)):
            assert numbers(reader.column(name)) == approx((shown * summary[name]).to_list(), abs=0.0051 * shown)
        assert numbers(reader.column("share")) == approx((100 * ranking["share"]).to_list(), abs=0.51)
        best = ranking.row(0, named=True)
        assert reader.column(f"{SKILL}_upper")[0] == f"{best[f'{SKILL}_lower']:.2f} to {best[f'{SKILL}_upper']:.2f}"
        assert_agrees(reader.saved_as_named("leaderboard"), summary, ["model"], ["n", "wis", "bias", SKILL])


def test_columns_sort_both_ways(read, report):
    reader = read(report)
    reader.click("#all-columns")
    reader.click("#card-leaderboard thead [data-column=model] button")
    assert reader.column("model") == sorted(stores.ERRORS)
    reader.click("#card-leaderboard thead [data-column=wis] button")
    assert reader.column("model") == stores.BY_SKILL
    reader.click("#card-leaderboard thead [data-column=wis] button")
    assert reader.column("model") == stores.BY_SKILL[::-1]


@pytest.mark.parametrize(
    ("best", "meaning", "darker"),
    [
        ("lower", "0.80 means 20% less error.", "higher"),
        ("higher", "0.80 means that the score of the baseline is 20% below the", "lower"),
    ],
)
def test_texts_order_and_colours_follow_the_direction_of_the_metric(read, page_of, odd_store, best, meaning, darker):
    reader = read(with_best(page_of(odd_store("points")), ae_point=best))
    higher = best == "higher"
    assert meaning in reader.text("#card-leaderboard")
    assert f"The mean; {best} is better" in reader.text("#scorecard")
    assert ("the column's mean divided by the row's" in reader.text("#card-pairwise")) == higher
    for column, down in (("ae_point", higher), ("se_point", False), ("ae_point_scaled_relative_skill", False)):
        reader.click(f"#card-leaderboard thead [data-column={column}] button")
        shown = numbers(reader.column(column))
        assert shown == sorted(shown, reverse=down)
    reader.choose(measure="Mean absolute error")
    assert f"Darker is {darker}" in reader.text("#card-location")
    lowest, *_, highest = map(sum, colours(reader, "location"))
    assert (lowest < highest) == higher


@pytest.mark.parametrize(("best", "places"), [("lower", ["MT", "FR", "DE"]), ("higher", ["DE", "FR", "MT"])])
def test_without_a_skill_the_location_with_the_best_mean_comes_first(read, page_of, odd_store, best, places):
    reader = read(with_best(page_of(odd_store("one model")), wis=best))
    assert reader.texts("#card-scorecard-location tbody th") == places


def test_a_metric_with_an_ideal_value_is_blue_below_it_and_red_above_it(read, page_of, odd_store):
    reader = read(with_best(page_of(odd_store("points")), ae_point=300))
    reader.choose(measure="Mean absolute error")
    assert "The ideal is 300." in reader.text("#card-location")
    lowest, *_, highest = colours(reader, "location")
    assert [red > blue for red, _, blue in (lowest, highest)] == [False, True]


def test_charts_are_drawn_and_follow_the_chosen_models_and_measure(read, report, store):
    reader = read(report)
    dots = reader.page.locator("#card-horizon circle")
    dots.first.wait_for()
    assert reader.page.locator(".chart:empty").count() == 0
    assert dots.count() == 8
    reader.click("#performance .chip:has-text('wild')")
    dots.first.wait_for()
    assert dots.count() == 6
    reader.choose(add_performance="wild", measure="Mean WIS")
    dots.last.hover(force=True)
    mean = hubeval.summarise(store=store, where=["model=wild", "horizon=2", "target_type=Cases"])["wis"].item()
    assert reader.text("#tip") == f"wild\nHorizon 2\nMean WIS: {mean:,.0f}\n42 forecasts"


def test_a_name_leads_to_its_scorecard(read, report, store):
    reader = read(report)
    reader.click("#card-leaderboard .rows button:text-is('a-fair')")
    assert reader.page.locator("#scorecard").bounding_box()["y"] == approx(100, abs=2)
    assert reader.texts("#scorecard .tile b")[::4] == ["2 of 4", "57%"]
    theirs = hubeval.summarise(store=store, where="model=a-fair").rename({"wis": "Mean score", "target_type": "Target"})
    assert_agrees(reader.saved("scorecard-targets"), theirs, ["Target"], ["Mean score"])


def test_it_fits_a_phone(read, awkward_page):
    page = read(awkward_page, width=360).page
    page.wait_for_selector("#card-forecasts svg circle")
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_names_from_the_hub_stay_text_on_the_page_and_in_saved_files(read, awkward_store):
    hubeval.report(store=awkward_store, title=stores.AWKWARD[0])
    reader = read("report.html", address="open=provisional&open=location-provisional")
    assert sorted(reader.column("model")) == sorted(stores.AWKWARD)
    assert reader.texts("h1") == [stores.AWKWARD[0]]
    for name in stores.AWKWARD:
        reader.choose(model=name)
    for name in reader.choices("add-forecasts")[1:]:
        reader.choose(add_forecasts=name)
    assert sorted(reader.chips("viewer")) == sorted(stores.AWKWARD)
    assert reader.page.locator("img").count() == 0
    assert reader.page.title() == f"{stores.AWKWARD[0]}: forecast evaluation"
    saved = reader.saved("location")
    assert set(saved["Model"]) == {name.replace("=1+1", "'=1+1") for name in stores.AWKWARD}
    assert "'@home" in saved["Location"]


def test_without_javascript_the_leaderboards_are_still_there(read, awkward_page):
    reader = read(awkward_page, javascript=False, ready="noscript table")
    assert sorted(reader.texts("noscript td.text")) == sorted(2 * stores.AWKWARD)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("samples", "Mean CRPS"),
        ("points", "need quantiles or samples, and these are point forecasts"),
        ("binary", "Mean Brier score"),
        ("categories", "pmf forecasts are probabilities"),
        ("no dates", "These forecasts have no dates"),
        ("no locations", "forecasts in each round"),
        ("nothing but models", "differ in no horizon, location or date"),
        ("one model", "There is a single model"),
        ("one round", "this order may be chance"),
        ("no baseline", "errors are compared with the average model's"),
        ("no truth", "There are no observations"),
        ("no usual levels", "Mean WIS"),
        ("all zero", "Mean WIS"),
        ("below zero", "Mean WIS"),
        ("age groups", "DE, age group old"),
    ],
)
def test_it_suits_an_odd_store(read, page_of, odd_store, name, expected):
    reader = read(page_of(odd_store(name)))
    reader.page.wait_for_selector(".chart:empty", state="detached")
    text = reader.text("main")
    assert expected in text
    assert not [word for word in ("NaN", "undefined", "null", "[object") if word in text]


def test_output_types_can_be_switched(read, tmp_path):
    rows = stores.forecasts(targets=("Cases",), weeks=3).rename({"quantile_level": "output_type_id"})
    medians = rows.filter(output_type_id=0.5).with_columns(output_type=pl.lit("median"), output_type_id=None)
    store = stores.ingest(tmp_path, pl.concat([rows.with_columns(output_type=pl.lit("quantile")), medians]))
    hubeval.report(store=store)
    reader = read("report.html")
    reader.choose(type="median")
    theirs = hubeval.summarise(store=store, where="output_type=median").rename({"ae_point": "Mean absolute error"})
    assert_agrees(reader.saved_as_named("leaderboard"), theirs, ["model"], ["n", "Mean absolute error"])


def test_an_interactive_plot_works_offline_and_keeps_names_as_text(read, awkward_store):
    hubeval.plot("ranking", store=awkward_store, output="plot.html", min_coverage=0)
    reader = read("plot.html", ready="#chart svg.marks")
    assert set(stores.AWKWARD) <= set(reader.texts("#chart text"))
    reader.page.locator("#chart .mark-text.role-mark text").first.hover(force=True)
    reader.page.wait_for_selector("#vg-tooltip-element.visible")
    assert reader.text("#vg-tooltip-element").startswith(f"{stores.AWKWARD[0]}\nSkill: ")
    assert reader.page.locator("img").count() == 0
