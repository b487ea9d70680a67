"""Plots and the report of real hubs, against scoringutils."""

from xml.etree import ElementTree

import polars as pl

import hubeval
from tests.plots.agreement import assert_agrees

KEYS = ["model", "target_type"]


def test_the_european_ranking_has_every_name_whole_and_the_reference_skill(real_store, shared):
    everyone = {"where": "n_levels!=19,20,22", "top": 100}
    table = hubeval.plot("ranking", store=real_store("europe"), output="ranking.svg", **everyone)
    theirs = pl.read_csv(shared / "reference/europe/pairwise.csv.gz").filter(
        pl.col("model") == pl.col("compare_against")
    )
    assert_agrees(table, theirs, KEYS, ["wis_relative_skill", "wis_scaled_relative_skill"], 1e-9)
    assert set(theirs["model"]) <= {(node.text or "").rstrip("*") for node in ElementTree.parse("ranking.svg").iter()}


def test_the_european_ranking_is_the_leaderboard_of_regular_models(real_store):
    table = hubeval.plot("ranking", store=real_store("europe"), output="ranking.json", eval_set="main")
    theirs = hubeval.leaderboard(store=real_store("europe"), test="none").filter(status="regular")
    assert_agrees(
        table, theirs, KEYS, ["rank", "share", "wis_scaled_relative_skill", "wis_scaled_relative_skill_upper"]
    )


def test_the_us_report_has_the_reference_means(real_store, shared):
    table = hubeval.report(store=real_store("us-covid"), scale="natural").filter(period="all")
    theirs = pl.read_csv(shared / "reference/us-covid/summary.csv")
    assert_agrees(table, theirs, KEYS, ["n", "wis", "bias", "interval_coverage_50", "interval_coverage_90"], 1e-9)


def test_the_example_report_has_every_output_type(real_store):
    table = hubeval.report(store=real_store("example")).filter(period="all", scale="natural")
    theirs = hubeval.summarise(store=real_store("example"), by=[*KEYS, "output_type"])
    assert table["output_type"].n_unique() == 6
    assert_agrees(table, theirs, [*KEYS, "output_type"], ["n", "wis", "crps", "rps", "ae_point"])
