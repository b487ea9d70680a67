"""The European hub's report: its size, and its time beside that of the cold pipeline."""

import json
import re

import polars as pl

from benchmarks.harness import Bench, Figure, check, hubeval, timed


def measure(bench: Bench):
    page = bench.scratch / "report.html"

    def report():
        # A fresh copy has natural scores alone, so every run pays for the log scale as well.
        return timed(hubeval("report", "--store", bench.fresh_store(), "-o", page))

    yield from bench.ratio("European report, beside the cold pipeline", report, bench.cold, 3, runs=min(bench.runs, 3))
    yield Figure("European report: MB", page.stat().st_size / 1e6, 10)

    boards = json.loads(re.search(r'id="data">(.*?)</script>', page.read_text(), re.DOTALL)[1])["boards"]
    check(all(len(board["views"]) >= 4 for board in boards), "a scale or an evaluation set is missing")
    check(not any("Not shown" in board["viewer_note"] for board in boards), "the viewer lacks forecasts")
    shown = [
        mean
        for board in boards
        if board["output_type"] == "quantile"
        for table in [next(view for view in board["views"] if view["eval_set"] == "everything")["leaderboard"]]
        for mean in table["values"][table["columns"].index("wis")]
    ]
    summary = pl.read_csv(bench.scratch / "summarise.csv")
    check(sorted(shown) == sorted(summary["wis"]), "the leaderboards' mean WIS is not that of summarise")
