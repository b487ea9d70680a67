"""Pictures follow the leaderboard: its evaluation sets, its regular models and its order."""

import shutil
from datetime import timedelta
from pathlib import Path

import polars as pl
import pytest

import hubeval
from tests.builders import MONDAY
from tests.plots import stores
from tests.plots.agreement import assert_agrees

KEYS = ["target_type", "model"]
SKILL = "wis_scaled_relative_skill"
RANKED = ["eval_set", "rank", "share", "n", "wis", SKILL, f"{SKILL}_lower", f"{SKILL}_upper"]
CASES = "target_type=Cases"


@pytest.fixture(scope="module")
def leaders(crowded):
    return hubeval.leaderboard(store=crowded, where=CASES, test="none").filter(status="regular")["model"].to_list()


@pytest.mark.parametrize(
    "options", [{}, {"eval_set": "recent regions", "scale": "log"}, {"eval_set": "everything", "baseline": "team-03"}]
)
def test_the_ranking_is_the_leaderboard(draw, crowded, options):
    ours = draw("ranking", store=crowded, top=13, **{"eval_set": "main"} | options).table
    theirs = hubeval.leaderboard(store=crowded, test="none", **options)
    assert ours.select(KEYS).rows() == theirs.select(KEYS).rows()
    assert_agrees(ours, theirs, KEYS, RANKED)


@pytest.mark.parametrize("options", [{}, {"min_coverage": 0.5}, {"threshold": 20}])
def test_without_a_set_the_numbers_are_those_of_pairwise_and_a_rare_model_is_not_drawn(draw, crowded, options):
    ours = draw("ranking", store=crowded, **options).table
    theirs = hubeval.pairwise(store=crowded, ranking=True, ci=0.9, **options).filter(pl.col("model") != "lucky")
    assert_agrees(ours, theirs, KEYS, [name for name in theirs.columns if name not in (*KEYS, "in_confidence_set")])


@pytest.mark.parametrize("kind", ["ranking", "boxplot"])
def test_a_baseline_that_only_scales_has_no_row(draw, kind):
    drawn = draw(kind, where=[CASES, "model=sharp,wild"], baseline="hub-baseline")
    assert drawn.encodings("y")[0]["scale"]["domain"] == ["sharp", "wild"]
    assert "provisional_models_starred" not in drawn.findings


def test_declared_sets_are_drawn(draw, crowded):
    Path("sets.yaml").write_text("eval-sets:\n  near: [horizon=1, location=FR]\n")
    drawn = draw("ranking", store=crowded, eval_config="sets.yaml")
    assert_agrees(drawn.table, hubeval.leaderboard(store=crowded, eval_config="sets.yaml", test="none"), KEYS, RANKED)
    assert drawn.headings[0][1].endswith("horizon 1; FR.")


@pytest.mark.parametrize(
    ("plot", "eval_set"),
    [("ranking, eval-set: far", "far"), ("ranking, eval-set: main", "near"), ("standardised-rank", "near")],
)
def test_a_configs_sets_reach_the_plots_that_follow_the_leaderboard(crowded, plot, eval_set):
    sets = "eval-sets:\n  near: [horizon=1, location=FR]\n  far: [horizon=2, location=DE]\n"
    Path("c.yaml").write_text(f"store: {crowded}\n{sets}steps:\n- plot: {{kind: {plot}, output: p.json}}")
    theirs = hubeval.leaderboard(store=crowded, eval_config="c.yaml", eval_set=eval_set, test="none")
    drawn = hubeval.run("c.yaml").group_by(KEYS).agg(pl.col("eval_set").first())
    assert drawn.height > 1
    assert drawn["eval_set"].unique().to_list() == [eval_set]
    assert drawn.join(theirs, on=KEYS, how="anti").is_empty()


@pytest.mark.parametrize("kind", ["scores", "heatmap", "components", "ranking", "standardised-rank", "boxplot"])
def test_a_model_with_few_forecasts_is_left_out_or_comes_last(draw, crowded, leaders, kind):
    usual, everyone = (draw(kind, store=crowded, where=CASES, top=top, eval_set="main") for top in (None, 13))
    assert usual.encodings("y")[0]["scale"]["domain"] == leaders
    assert usual.headings[0][1].startswith("12 of 13 models")
    assert everyone.encodings("y")[0]["scale"]["domain"] == [*leaders, "lucky*"]
    assert everyone.captioned.one("provisional_models_starred") == {"any_infinite": False}
    assert usual.findings.one("models_not_drawn")["models"] == ["lucky"]
    assert "provisional_models_starred" not in usual.findings


@pytest.mark.parametrize("kind", ["horizon", "time", "interval-coverage"])
def test_lines_are_the_leaders_the_ensemble_and_the_baseline(draw, crowded, leaders, kind):
    lines = draw(kind, store=crowded, where=CASES, eval_set="main").encodings("color")[0]["scale"]["domain"]
    assert (lines[:4], set(lines[4:])) == (leaders[:4], {"hub-ensemble", "hub-baseline"})


def test_forecasts_are_the_leaders_and_the_ensembles_over_the_whole_set(draw, crowded, leaders):
    table = draw("forecasts", store=crowded, where=CASES).table
    assert set(table["model"]) == {*leaders[:2], "hub-ensemble"}
    assert set(table["location"]) == {"EU", "DE", "FR", "IT"}
    whole = table.filter(model="hub-ensemble", location="EU")
    assert whole["forecast_date"].unique().sort().to_list() == [
        MONDAY + timedelta(7 * week) for week in range(1, 12, 2)
    ]


def test_no_bands_overlap_when_one_round_looks_further_ahead(draw, tmp_path):
    rows = stores.forecasts(targets=("Cases",), sizes={"DE": 9})
    far = rows.filter(horizon=2, forecast_date=MONDAY + timedelta(35))
    far = far.with_columns(pl.col("horizon") + 2, pl.col("target_end_date") + timedelta(14)).with_columns(observed=None)
    table = draw("forecasts", store=stores.ingest(tmp_path, pl.concat([rows, far], how="vertical_relaxed"))).table
    spans = table.group_by("model", "forecast_date").agg(
        first=pl.min("target_end_date"), last=pl.max("target_end_date")
    )
    gaps = spans.sort("first").select((pl.col("first") - pl.col("last").shift()).over("model")).drop_nulls()
    assert gaps.height > 9
    assert gaps["first"].min() > timedelta(0)


def test_named_dates_may_lie_in_an_earlier_season(draw, crowded):
    day = MONDAY - timedelta(364)
    assert set(draw("forecasts", store=crowded, dates=day).table["forecast_date"]) == {day}


def test_each_seasons_facet_is_its_own_leaderboard(draw, crowded):
    ours = draw("ranking", store=crowded, facet="season", top=13, eval_set="main").table
    theirs = hubeval.leaderboard(store=crowded, eval_set="all", test="none")
    theirs = theirs.filter(pl.col("eval_set").str.contains(r"^\d.* regions"))
    assert_agrees(ours.with_columns(eval_set=pl.col("season") + " regions"), theirs, ["eval_set", *KEYS], RANKED[1:])


def test_what_lies_outside_the_set_is_counted(draw, crowded):
    # Of 20 rounds at 4 locations, 12 at 3 are in the set. Each has 2 horizons.
    drawn = draw("scores", store=crowded, where=[CASES, "model=team-00"], eval_set="main")
    assert drawn.table["n"].item() == 72
    assert drawn.captioned.one("forecasts_outside_drawn_set")["n_forecasts"] == 88
    assert drawn.headings == [("Cases", "12 rounds, 3 May 2021 to 19 Jul 2021; without EU.")]


def test_a_derived_model_follows_the_regular_ones(draw, store, tmp_path):
    copy = shutil.copytree(store, tmp_path / "copy")
    hubeval.ensemble(store=copy, method="median")
    ours = draw("ranking", store=copy).table
    assert ours.filter(target_type="Cases")["model"].to_list() == [*stores.BY_SKILL, "ensemble-median"]
    assert_agrees(ours, hubeval.leaderboard(store=copy, test="none"), KEYS, ["n", SKILL])
