"""One selection for the whole page: every number is of it, or says what it is of."""

import random
import re
from datetime import date, timedelta
from itertools import product

import polars as pl
import pytest
from pytest import approx  # noqa: PT013

import hubeval
from tests.plots import stores
from tests.reporting.browser import SKILL, numbers

# They say that they are about the whole report, or they have a caption in each row.
WITHOUT_CAPTION = {"metrics", "left-out", "problems", "provenance", "scorecard-team", "scorecard-targets"}


def assert_close(ours, theirs, keys, column, **tolerance):
    """Every row of the page's table is in the command's, with the same number."""
    both = ours.join(theirs.cast({key: ours[key].dtype for key in keys}), keys, "left", suffix="_theirs")
    assert both.height == ours.height > 0
    assert both[column].to_list() == approx(both[f"{column}_theirs"].to_list(), **tolerance)


class Selected:
    """The page under one selection, and the commands that should give its numbers."""

    def __init__(self, reader, store):
        self.reader = reader
        self.store = store
        self.target, self.eval_set, self.model = map(reader.chosen, ("target", "set", "model"))
        self.scale = reader.chosen("scale").partition("(")[0]
        self.location, self.horizon = map(reader.chosen, ("location", "horizon"))
        self.cards = [name.removeprefix("card-") for name in reader.attributes(".card", "id")]
        command = reader.texts("#fold-commands code")[-1]
        conditions = re.findall(r"--where '?([^' ]+)", command)
        narrowed = (f"location={self.location}", f"horizon={self.horizon}") if "summarise" not in command else ()
        is_part = [condition for condition in conditions if condition in narrowed]
        self.set_where = conditions[: len(conditions) - len(is_part)]

    def narrowing(self, card):
        """The conditions that the card's caption states."""
        caption = self.reader.caption(card)
        conditions = [f"location={name}" for name in self.reader.choices("location") if name in caption]
        return conditions + [name.replace(" ", "=") for name in caption if re.fullmatch(r"horizon \d", name)]

    def chosen(self, card, *more):
        return {"store": self.store, "where": [*self.set_where, *self.narrowing(card), *more]}

    def leaderboard(self, card, *more):
        return hubeval.leaderboard(**self.chosen(card, *more), scale=self.scale, eval_set="everything")

    def check_captions(self):
        for card in set(self.cards) - WITHOUT_CAPTION:
            caption = self.reader.caption(card)
            assert caption[0] == self.target
            assert self.eval_set in caption or card == "forecasts"
            assert all(name.startswith(self.scale) for name in caption if name.endswith(" scale"))
            follows_location = self.location == "All" or self.location in caption or "each location" in caption
            follows_horizon = self.horizon == "All" or {f"horizon {self.horizon}", "each horizon"} & set(caption)
            says_so = self.reader.page.locator(f"#card-{card} .difference").count() > 0
            assert says_so == (not follows_location or not follows_horizon), card

    def check_leaderboard_tile_and_scorecard(self):
        reader = self.reader
        theirs = self.leaderboard("leaderboard")
        assert reader.column("model") == theirs["model"].to_list()
        assert reader.column(SKILL) == [f"{skill:.2f}" for skill in theirs[SKILL]]
        assert reader.text(".leaders [aria-pressed=true] b") == theirs["model"][0]
        assert f"{theirs['model'][0]} leads" in reader.text(".verdict")
        assert reader.caption("scorecard") == reader.caption("leaderboard")
        for row in theirs.filter(model=self.model, status="regular").to_dicts():
            rank = f"{row['rank']} of {theirs['rank'].count()}"
            assert reader.texts("#card-scorecard .tile b")[:2] == [rank, f"{row[SKILL]:.2f}"]
            assert rank in reader.text(f"#card-scorecard-targets tr:has(th:text-is('{self.target}'))")

    def check_splits(self):
        for card, column in (("horizon", "horizon"), ("location", "location"), ("scorecard-location", "location")):
            if card in self.cards:
                ours = self.reader.saved_as_named(card)
                value = ours[column][-1]
                if "model" not in ours.columns:
                    ours = ours.with_columns(model=pl.lit(self.model))
                theirs = self.leaderboard(card, f"{column}={value}")
                assert_close(ours.filter(pl.col(column) == value), theirs, ["model"], SKILL, rel=1e-4, abs=1e-4)

    def check_rounds_and_pairs(self):
        theirs = hubeval.summarise(**self.chosen("time"), scale=self.scale, by=["model", "forecast_date"])
        self.reader.choose(measure="Mean WIS")
        assert_close(self.reader.saved_as_named("time"), theirs, ["model", "forecast_date"], "wis", rel=5e-3)
        theirs = hubeval.pairwise(**self.chosen("pairwise"), scale=self.scale)
        keys = ["model", "compare_against"]
        assert_close(self.reader.saved_as_named("pairwise"), theirs, keys, "mean_scores_ratio", abs=0.0051, rel=5e-3)

    def check_calibration_and_availability(self):
        saved = self.reader.saved_as_named
        theirs = hubeval.calibration("coverage", **self.chosen("quantile-coverage"))
        ours = saved("quantile-coverage").rename({"Share of observations": "quantile_coverage"})
        assert_close(ours, theirs, ["model", "quantile_level"], "quantile_coverage", abs=0.0051)
        theirs = hubeval.calibration("pit", **self.chosen("pit"), bins=10)
        assert_close(saved("pit"), theirs, ["model", "bin"], "density", abs=0.0051)
        ours = saved("availability")
        forecasts = hubeval.export("scores", **self.chosen("availability"), scale="natural")
        counted = pl.col("location").n_unique() if "Number of locations" in ours.columns else pl.len()
        theirs = forecasts.group_by("model", "forecast_date").agg(counted.alias(ours.columns[-1]))
        assert_close(ours, theirs, ["model", "forecast_date"], ours.columns[-1])

    def check_viewer(self):
        where = [f"target_type={self.target}", *self.narrowing("forecasts")]
        theirs = hubeval.export("forecasts", store=self.store, where=where).filter(
            pl.col("output_type_id").cast(pl.Float64) == 0.5
        )
        ours = self.reader.saved_as_named("forecasts").drop_nulls("model").rename({"Median": "predicted"})
        for column in ("predicted", "observed"):
            assert_close(ours, theirs, ["model", "forecast_date", "horizon"], column, rel=5e-3)


@pytest.mark.parametrize("seed", range(10))
def test_under_a_random_selection_every_number_is_of_it_or_says_what_it_is_of(read, seasons_page, seasons_store, seed):
    reader = read(seasons_page, address="open=commands&open=provisional")
    draw = random.Random(seed)
    for menu in draw.sample(["target", "set", "scale", "location", "horizon", "model"], 6):
        reader.choose(**{menu: draw.choice(reader.choices(menu))})
    selected = Selected(reader, seasons_store)
    selected.check_captions()
    selected.check_leaderboard_tile_and_scorecard()
    selected.check_splits()
    selected.check_rounds_and_pairs()
    selected.check_calibration_and_availability()
    selected.check_viewer()


@pytest.mark.parametrize(("choice", "name"), [({"location": "Texas"}, "Texas"), ({"horizon": "2"}, "horizon 2")])
def test_all_but_the_questions_of_trust_follow_a_location_or_a_horizon(read, hub_page, choice, name):
    reader = read(hub_page)
    reader.choose(**choice)
    not_following = reader.attributes(".card:has(.difference)", "id")
    assert not_following
    assert all(card.startswith("card-trust-") for card in not_following)
    for card in ("leaderboard", "time", "pit", "pairwise", "availability", "forecasts", "scorecard", "scorecard-time"):
        assert name in reader.caption(card)


def test_a_location_and_a_horizon_can_both_be_chosen(read, hub_page, hub_store):
    reader = read(hub_page)
    reader.choose(location="Vermont", horizon="1")
    theirs = hubeval.leaderboard(store=hub_store, where=["location=50", "horizon=1"])
    assert reader.text("#card-leaderboard h3") == "Weekly flu admissions, Vermont, horizon 1"
    assert reader.column(SKILL) == [f"{skill:.2f}" for skill in theirs[SKILL]]
    assert "The page has no intervals for this choice" in reader.text(".verdict")
    assert reader.caption("forecasts")[1:3] == ["Vermont", "horizon 1"]
    assert reader.text("#card-time .difference").startswith("This is not narrowed to horizon 1")


def test_a_model_clicked_in_a_locations_table_has_the_same_figures_on_its_scorecard(read, hub_page):
    reader = read(hub_page)
    everywhere = reader.column("model").index("team3-model")
    reader.choose(location="Vermont")
    place = reader.column("model").index("team3-model")
    figures = [f"{reader.column('rank')[place]} of 12", reader.column(SKILL)[place]]
    reader.click("#card-leaderboard .rows button:text-is('team3-model')")
    assert place != everywhere
    assert reader.texts("#card-scorecard .tile b")[:2] == figures
    assert "Vermont" in reader.text("#card-scorecard .scope")


def test_a_location_that_the_set_lacks_leads_to_the_set_that_has_it(read, seasons_page):
    reader = read(seasons_page)
    season = reader.chosen("set").split()[0]
    reader.choose(location="EU")
    assert reader.text("#card-leaderboard .difference").endswith("this evaluation set has no scores there.")
    reader.click("#other-set")
    assert reader.chosen("set") == f"{season} total"
    assert reader.page.locator(".difference").count() == 0


@pytest.mark.parametrize(("model", "words"), [("team-00", "Too wide"), ("team-09", "Too narrow")])
def test_a_scorecard_has_words_for_the_coverage(read, seasons_page, model, words):
    tile = read(seasons_page, address=f"model={model}").texts("#card-scorecard .tile:has-text('Prediction') > *")
    [held] = numbers(re.findall(r"50% interval held (\d+)%", tile[2]))
    assert tile[1] == words
    assert (held > 50) == (words == "Too wide")


def test_names_with_numbers_are_in_the_order_of_their_numbers(read, wide_page):
    reader = read(wide_page, address="open=places-all")
    regions = [f"Region {number}" for number in range(1, 31)]
    assert reader.choices("location")[1:] == reader.choices("viewer-location")[1:] == regions
    assert reader.texts("#card-location thead span") == regions
    assert [name[-2:] for name in reader.choices("model")[-3:]] == ["_9", "10", "11"]
    assert "best first" not in reader.text("#card-scorecard-location")
    reader.click("#sort-places-location")
    assert reader.texts("#card-scorecard-location .rows th") == regions


def test_a_location_without_the_baseline_keeps_the_measure_and_its_scorecard_has_charts(read, tmp_path):
    rows = stores.forecasts(targets=("Cases",)).filter(
        (pl.col("model") != "hub-baseline") | (pl.col("location") != "FR")
    )
    hubeval.report(store=stores.ingest(tmp_path, rows), scale="natural")
    reader = read("report.html", address="location=FR&model=sharp")
    assert reader.chosen("measure") == "Scaled skill"
    assert reader.texts("#card-scorecard .tile > :first-child")[1] == "Relative skill"
    assert reader.saved("scorecard-time").columns == ["Model", "Round", "Mean WIS", "Scored"]


def test_where_only_some_parts_can_be_scaled_all_have_relative_skills_and_no_answer_mixes_the_two(read, tmp_path):
    """The baseline's one infinite score leaves the whole set, Malta and horizon 1 without a scaled skill."""
    days = [date(2024, 1, 6) + timedelta(weeks=week) for week in range(14)]
    rows = [
        {"model": model, "location": location, "horizon": horizon, "forecast_date": day, "observed": 1}
        | {"target_end_date": day + timedelta(weeks=horizon), "predicted": chance - day.day / 300}
        for (model, chance), location, horizon, day in product(
            {"hub-baseline": 0.5, "a": 0.9, "b": 0.7}.items(), ("MT", "DE"), (1, 2), days
        )
    ]
    rows[0]["predicted"] = 0.0
    hubeval.report(store=stores.ingest(tmp_path, pl.DataFrame(rows)), metric="log_score")
    reader = read("report.html", address="model=a")
    assert reader.saved("scorecard-location")["Relative skill"].null_count() == 0
    assert "baseline" not in reader.text("#card-trust-horizon .answer")
