"""The European hub's report: its size, and its time beside that of the cold pipeline."""

import base64
import json
import zlib
from collections.abc import Iterator
from itertools import accumulate, product

import polars as pl

from benchmarks.harness import Bench, Figure, Timing, check, hubeval, timed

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

    data = page.read_text().partition('id="data">')[2].partition("</script>")[0]
    target_outputs = json.loads(data)["target_outputs"]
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
    check({key for key in views if key[1] != "everything"} == set(wanted), "the page's leaderboards are not all there")
    for (key, expected), name in product(wanted.items(), [*FIGURES, *VERDICTS]):
        check(_column(views[key]["leaderboard"], name) == expected[name].to_list(), f"{name} of {key} differs")
    for key, leaderboard in _leaderboards(bench, "--where", "horizon=2").items():
        table = json.loads(zlib.decompress(base64.b64decode(views[key]["tables"])))["horizon"]
        on_page = pl.DataFrame({name: _column(table, name) for name in ("horizon", *FIGURES)}, strict=False)
        expected = leaderboard.select(FIGURES).with_columns(pl.selectors.float().round_sig_figs(7))
        check(on_page.filter(horizon=2).select(FIGURES).rows() == expected.rows(), f"horizon 2 of {key} differs")


def _leaderboards(bench: Bench, *options: str) -> dict[tuple, pl.DataFrame]:
    path = bench.scratch / "leaderboard.parquet"
    timed(hubeval("leaderboard", "--store", bench.scratch / "copy", *options, "-o", path))
    return pl.read_parquet(path).partition_by("target_type", "eval_set", "scale", as_dict=True)


def _column(table: dict, name: str) -> list:
    cells = table["values"][table["columns"].index(name)]
    return cells if isinstance(cells, list) else [cells["texts"][i] for i in accumulate(cells["steps"])]
