"""The leaderboards of a real hub's single locations and horizons, against `leaderboard`."""

import shlex

import polars as pl

import hubeval
from tests.plots.agreement import assert_agrees
from tests.reporting.page_data import data_of, unpacked

COLUMNS = ["rank", "would_rank", "status", "n", "share", "wis", "wis_scaled_relative_skill", "standardised_rank"]


def test_parts_of_the_us_report_are_what_their_commands_give(cli, real_store):
    store = real_store("us-covid")
    hubeval.report(store=store, scale="log", rounds=100)
    for board in data_of()["target_outputs"]:
        view = board["views"][0]
        tables = unpacked(view["tables"])
        for column, value in (("location", "06"), ("location", "50"), ("horizon", 3)):
            command = [*shlex.split(view["part_command"])[1:], "--where", f"{column}={value}", "--store", store]
            theirs = cli("", *command).table.with_columns(pl.col("would_rank").cast(pl.Int64))
            assert_agrees(tables[column].filter(pl.col(column) == value), theirs, ["model"], COLUMNS, 1e-6)
