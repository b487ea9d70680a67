"""The leaderboards of a real hub's single locations and horizons, against `leaderboard`."""

import shlex

import polars as pl

import hubeval
from tests.plots.agreement import assert_agrees
from tests.reporting.page_data import data_of, table_in

SKILL = "wis_scaled_relative_skill"
COLUMNS = ["rank", "would_rank", "status", "n", "share", "wis", SKILL, "standardised_rank"]
JUDGED = [
    f"{SKILL}_lower",
    f"{SKILL}_upper",
    "verdict_baseline",
    "ensemble_skill_upper",
    "verdict_ensemble",
    "rounds_won",
]


def test_parts_of_the_us_report_are_what_their_commands_give(cli, real_store):
    store = real_store("us-covid")
    hubeval.report(store=store, scale="log", rounds=100)
    for target_output in data_of()["target_outputs"]:
        view = target_output["views"][0]
        for column, value in (("location", "06"), ("location", "50"), ("horizon", 1)):
            command = [*shlex.split(view["part_command"])[1:], "--where", f"{column}={value}", "--store", store]
            theirs = cli("", *command).table.with_columns(pl.col("would_rank").cast(pl.Int64))
            ours = table_in(view["pieces"], "leaderboard", column).filter(pl.col(column) == value)
            assert_agrees(ours, theirs, ["model"], COLUMNS, 2e-3)
            assert_agrees(ours.filter(status="regular"), theirs.filter(status="regular"), ["model"], JUDGED, 2e-3)
