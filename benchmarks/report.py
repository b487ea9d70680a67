"""The European hub's report: its size, and its time beside that of the cold pipeline."""

import math
from collections.abc import Iterator
from itertools import product

import polars as pl

from benchmarks.harness import Bench, Figure, Timing, check, hubeval, timed
from tests.reporting.page_data import data_of, frame, table_in

FIGURES = ["model", "rank", "n", "wis", "wis_scaled_relative_skill", "standardised_rank"]
VERDICTS = ["wis_scaled_relative_skill_upper", "verdict_baseline", "verdict_ensemble"]


def measure(bench: Bench) -> Iterator[Figure]:
    page = bench.scratch / "report.html"

    def report() -> Timing:
        # A fresh copy has natural scores alone, so every run pays for the log scale as well.
        return timed(hubeval("report", "--store", bench.fresh_store(), "-o", page))

    what = "European report, beside the cold pipeline"
    yield from bench.ratio(what, report, bench.cold, 3, megabytes=1200, runs=min(bench.runs, 3))
    yield Figure("European report: MB", page.stat().st_size / 1e6, 10)

    target_outputs = data_of(page)["target_outputs"]
    check(
        not any("Not shown" in target_output["viewer_note"] for target_output in target_outputs),
        "the viewer lacks forecasts",
    )
    target_outputs = [target_output for target_output in target_outputs if target_output["output_type"] == "quantile"]
    check(
        all(target_output["bands"] == [50, 80, 95] for target_output in target_outputs), "the viewer lacks an interval"
    )
    views = {
        (target_output["target"], view["eval_set"], view["scale"]): view
        for target_output in target_outputs
        for view in target_output["views"]
    }
    wanted = _leaderboards(bench, "--eval-set", "all", "--scale", "natural,log")
    check(set(views) == set(wanted), "the page's leaderboards are not all there")
    for (key, expected), name in product(wanted.items(), [*FIGURES, *VERDICTS]):
        check(frame(views[key]["leaderboard"])[name].to_list() == expected[name].to_list(), f"{name} of {key} differs")
    for key, leaderboard in _leaderboards(bench, "--where", "horizon=2").items():
        on_page = table_in(views[key]["pieces"], "leaderboard", "horizon").filter(horizon=2)
        for name in FIGURES:
            agree = all(map(_agree, on_page[name], leaderboard[name]))
            check(agree and on_page.height == leaderboard.height, f"{name} at horizon 2 of {key} differs")


def _agree(on_page: object, expected: object) -> bool:
    """The page keeps five digits, or four decimals."""
    if isinstance(on_page, float) and isinstance(expected, float):
        return math.isclose(on_page, expected, rel_tol=1e-4, abs_tol=1e-4)
    return on_page == expected


def _leaderboards(bench: Bench, *options: str) -> dict[tuple, pl.DataFrame]:
    path = bench.scratch / "leaderboard.parquet"
    timed(hubeval("leaderboard", "--store", bench.scratch / "copy", *options, "-o", path))
    return pl.read_parquet(path).partition_by("target_type", "eval_set", "scale", as_dict=True)
