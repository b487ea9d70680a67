"""Post-processing and the median ensemble of the European hub, beside the cold pipeline."""

import csv
from collections.abc import Iterator

from benchmarks.harness import Bench, Figure, check, hubeval, timed

FIRST_YEAR = [
    f"--where={condition}"
    for condition in ("target_type=Cases,Deaths", "horizon=1,2,3,4", "n_levels=23", "forecast_date<=2022-03-07")
]
DEATHS = ("--where=target_type=Deaths", "--baseline=auto")


def measure(bench: Bench) -> Iterator[Figure]:
    store = bench.fresh_store()
    yield from bench.ratio(
        "postprocess of the first year / cold pipeline",
        lambda: timed(hubeval("postprocess", *FIRST_YEAR, "--store", bench.fresh_store())),
        bench.cold,
        10,
    )
    for scale in ("natural", "log"):
        rows = _table(bench, "summarise", *FIRST_YEAR, "--scale", scale, "--store", store)
        raw, post = ([row for row in rows if row["model"].endswith("+post") == each] for each in (False, True))
        check(_total(post) == _total(raw) > 0, "every forecast has a post-processed one")
        yield Figure(f"post-processed / raw WIS, {scale} scale", _total(post, "wis") / _total(raw, "wis"), 0.92)
        if scale == "natural":
            coverage = _total(post, "interval_coverage_90") / _total(post)
            yield Figure("post-processed 90% coverage", coverage, 0.85, at_least=True)
    yield from bench.ratio(
        "median ensemble / cold pipeline",
        lambda: timed(hubeval("ensemble", "--method", "median", "--store", bench.fresh_store())),
        bench.cold,
        1,
    )
    skill = {row["model"]: row["wis_relative_skill"] for row in _table(bench, "summarise", *DEATHS, "--store", store)}
    check(float(skill["ensemble-median"]) < float(skill["EuroCOVIDhub-baseline"]), "the ensemble beats the baseline")


def _table(bench: Bench, *arguments: object) -> list[dict[str, str]]:
    path = bench.scratch / "derived.csv"
    timed(hubeval(*arguments, "-o", path))
    with path.open() as file:
        return list(csv.DictReader(file))


def _total(rows: list[dict[str, str]], metric: str | None = None) -> float:
    """The number of forecasts, or the sum of a metric over them."""
    return sum(int(row["n"]) * (float(row[metric]) if metric else 1) for row in rows)
