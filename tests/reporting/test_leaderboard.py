"""The top of the page, in a browser, against `hubeval leaderboard`."""

import shlex
from pathlib import Path

import polars as pl
import pytest
from pytest import approx  # noqa: PT013

import hubeval
from tests.plots import stores
from tests.plots.agreement import assert_agrees
from tests.reporting import hub
from tests.reporting.browser import SKILL, assert_first_screen, numbers
from tests.reporting.page_data import text_of

# Each column, and what its numbers are multiplied by on the page.
SHOWN = {SKILL: 1, "standardised_rank": 1, "share": 100, "interval_coverage_50": 100, "interval_coverage_95": 100}


def assert_shows(reader, theirs):
    """With the provisional models unfolded."""
    assert reader.column("model") == theirs["model"].to_list()
    assert numbers(reader.column("rank")) == theirs["rank"].drop_nulls().to_list()
    assert numbers(reader.column("n")) == theirs["n"].to_list()
    assert numbers(reader.column("wis")) == approx(theirs["wis"].to_list(), rel=5.1e-3)
    for name, factor in SHOWN.items():
        assert numbers(reader.column(name)) == approx((factor * theirs[name]).to_list(), abs=0.0051 * factor)


def assert_compares(cells, theirs, skill, verdict):
    """Each cell has a skill, its interval and its verdict."""
    for cell, row in zip(cells, theirs.iter_rows(named=True), strict=True):
        words = cell.replace(" to ", " ").split()
        if row[verdict]:
            assert words.pop() == row[verdict]
        figures = [row[skill + end] for end in ("", "_lower", "_upper")]
        assert numbers(words) == approx(figures[: 3 if row[verdict] else 1], abs=0.051, rel=0.01)


def test_it_opens_with_the_sentences_and_the_regular_models_of_leaderboard(read, cli, hub_page, hub_store):
    reader = read(hub_page)
    theirs = cli("leaderboard --store", hub_store)
    sentences = reader.texts(".verdict p, .verdict li")
    assert sentences[0].startswith("The hub's ensemble (hub-ensemble) ")
    assert "\n  ".join(sentences) in theirs.err
    assert reader.column("model") == theirs.table.filter(status="regular")["model"].to_list()
    assert "local-model" not in reader.text("#leaderboard")


@pytest.mark.parametrize(("scale", "eval_set"), [("natural", "all rounds"), ("log", "recent")])
def test_every_number_and_verdict_is_that_of_leaderboard(read, hub_page, hub_store, scale, eval_set):
    reader = read(hub_page)
    reader.choose(scale=scale.replace("log", "log(x + 1)"), set=eval_set)
    reader.click("summary:text-is('1 provisional model')")
    reader.click("#all-columns")
    theirs = hubeval.leaderboard(store=hub_store, scale=scale, eval_set=eval_set)
    assert_shows(reader, theirs)
    assert reader.column("verdict_baseline") == theirs["verdict_baseline"].fill_null("\u2013").to_list()
    bold = reader.texts("#card-leaderboard .rows tr:has([data-column=verdict_baseline] b) button")
    assert bold == theirs.filter(pl.col("verdict_baseline") != "unclear")["model"].to_list() != []
    other = hubeval.leaderboard(store=hub_store, scale="natural" if scale == "log" else "log", eval_set=eval_set)
    beside = theirs.select("model").join(other, "model", maintain_order="left")
    assert_compares(reader.column("beside_skill"), beside, SKILL, "verdict_baseline")
    assert_compares(reader.column("ensemble_skill"), theirs, "ensemble_skill", "verdict_ensemble")
    assert_agrees(
        reader.saved_as_named("leaderboard"), theirs, ["model"], ["rank", "status", "n", "share", "wis", SKILL]
    )
    where = ["forecast_date>=2023-02-18"] if eval_set == "recent" else []
    errors = theirs.select("model").join(hubeval.summarise(store=hub_store, scale=scale, where=where), "model", "left")
    shown = dict(zip(reader.column("model"), numbers(reader.column("ae_median")), strict=True))
    assert shown == approx(dict(errors.select("model", "ae_median").rows()), rel=5.1e-3)


@pytest.mark.parametrize(
    ("choice", "where", "leader"),
    [({"location": "Vermont"}, "location=50", "local-model"), ({"horizon": "2"}, "horizon=2", "team0-model")],
)
def test_one_location_or_horizon_has_the_leaderboard_and_the_verdict_of_where(
    read, cli, hub_page, hub_store, choice, where, leader
):
    reader = read(hub_page, address="open=provisional&open=columns")
    reader.choose(**choice)
    theirs = cli("leaderboard --store", hub_store, "--where", where)
    assert_shows(reader, theirs.table)
    regular = theirs.table.filter(status="regular")
    assert_compares(reader.column("ensemble_skill")[: regular.height], regular, "ensemble_skill", "verdict_ensemble")
    assert_compares(reader.column("beside_skill")[: regular.height], regular, "log_skill", "log_verdict_baseline")
    sentences = reader.texts(".verdict p, .verdict li")
    assert "\n  ".join(sentences) in theirs.err
    assert "90% interval" in sentences[0]
    assert sentences[1].startswith(f"{leader} leads")


@pytest.mark.parametrize(("width", "height"), [(1366, 650), (390, 740)])
def test_the_first_screen_has_the_verdict_the_words_and_the_ensembles_row(read, hub_page, width, height):
    assert_first_screen(read(hub_page, width=width, height=height), "hub-ensemble")


def test_a_lone_regular_model_is_not_said_to_have_no_rank(read, tmp_path):
    rows = stores.forecasts({"a": 0.1, "c": 0.2, "b": 0.3}, weeks=8)
    rows = rows.filter(
        (pl.col("model") == "a") | (pl.col("forecast_date") == pl.col("forecast_date").min()), pl.col("model") != "c"
    )
    hubeval.report(store=stores.ingest(tmp_path, rows.filter((pl.col("model") == "a") | (pl.col("horizon") == 1))))
    reader = read("report.html")
    assert reader.column("rank") == ["1"]
    assert "no ranking" not in reader.text("#leaderboard").lower()
    assert reader.texts(".leaders b") == ["a", "a"]


def test_the_command_under_a_location_gives_its_numbers(read, cli, awkward_store):
    hubeval.report(store=awkward_store, recent=4)
    reader = read("report.html", address="set=recent&scale=log&open=commands&open=provisional")
    for place in reader.choices("location")[1:]:
        reader.choose(location=place)
        theirs = cli("", *shlex.split(reader.text("#fold-commands code"))[1:], "--store", awkward_store).table
        assert_agrees(
            reader.saved_as_named("leaderboard"), theirs, ["model"], ["rank", "status", "n", "wis", "share"], 2e-4
        )


@pytest.mark.parametrize("rule", [{}, {"adjust": "holm"}])
def test_a_pair_is_bold_where_leaderboard_against_its_column_is_clear(read, hub_store, rule):
    hubeval.report(store=hub_store, scale="natural", **rule)
    reader = read("report.html")
    pairs = reader.saved_as_named("pairwise")
    models = reader.texts("#card-pairwise tbody th")
    assert "local-model" not in models
    for against in ("hub-baseline", "team4-model"):
        theirs = hubeval.leaderboard(store=hub_store, against=against, **rule).filter(status="regular")
        theirs = theirs.filter(pl.col("model") != against)
        ours = theirs.select("model").join(pairs.filter(compare_against=against), "model", maintain_order="left")
        assert ours["Ratio of skills, upper bound"].to_list() == approx(
            theirs["against_skill_upper"].to_list(), 1e-4, 1e-4
        )
        if rule:
            assert ours["Corrected p-value"].to_list() == approx(theirs["adj_pval_against"].to_list(), abs=1e-4)
        bold = reader.texts(f"#card-pairwise tr:has(td.firm:nth-of-type({models.index(against) + 1})) th")
        assert bold == theirs.filter(pl.col("verdict_against") != "unclear")["model"].to_list() != []
    reader.click("#pairwise-provisional")
    assert reader.texts("#card-pairwise tbody th") == [*models, "local-model"]


def test_a_target_has_its_name_and_units_and_one_without_scores_is_named_below_the_leaderboard(read, hub_page):
    reader = read(hub_page)
    assert reader.choices("target") == ["Weekly flu admissions", "Weekly RSV admissions"]
    assert "units: patients" in reader.text("#card-leaderboard")
    assert reader.text("main").count("Weekly RSV admissions") == 1
    assert "Not scored, because no forecast has an observation yet: Weekly RSV admissions." in reader.text("main")


def test_a_scorecard_shows_the_metadata_as_text_and_links_only_to_the_web(read, hub_page):
    reader = read(hub_page, address="model=team0-model")
    assert reader.texts("#card-scorecard-team dd") == ["Team Zero", hub.METHOD, "https://example.org/zero"]
    assert reader.page.get_attribute("main a", "href") == "https://example.org/zero"
    reader.choose(model="team1-model")
    assert reader.texts("#card-scorecard-team dd") == ["Team One"]
    data = text_of(hub_page)
    Path("edited.html").write_text(hub_page.read_text().replace(data, data.replace("https://example", "javascript:x")))
    assert read("edited.html", address="model=team0-model").page.locator("main a, img").count() == 0


def test_problems_are_grouped_by_kind(read, hub_page):
    reader = read(hub_page)
    [summary] = reader.texts("#card-problems summary")
    assert summary.endswith(": 2 files left out")
    reader.click("#card-problems summary")
    files = reader.texts("#card-problems tbody [data-column=file]")
    assert [name.split("/")[1] for name in files] == ["team1-model", "team2-model"]


def test_lines_differ_in_colour_and_start_with_the_ensemble_and_a_grey_baseline(read, hub_store):
    hubeval.report(store=hub_store, baseline="team7-model", scale="natural")
    reader = read("report.html")
    assert list(reader.chips("performance")) == [*(f"team{i}-model" for i in (0, 1, 2, 3, 7)), "hub-ensemble"]
    for model in reader.choices("add-performance")[1:]:
        reader.choose(add_performance=model)
    colours = reader.chips("performance")
    assert len(set(colours.values())) == len(hub.ERRORS)
    assert [model for model, colour in colours.items() if colour[1:3] == colour[3:5] == colour[5:]] == ["team7-model"]
    reader.page.wait_for_selector(".chart:empty", state="detached")
    assert set(reader.attributes("#card-horizon path", "stroke")) == set(colours.values())
