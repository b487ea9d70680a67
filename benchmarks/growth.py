"""Commands whose cost could grow faster than their input: with many models, and with many bootstrap rounds."""

from collections.abc import Iterator
from datetime import date, timedelta
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.harness import Bench, Figure, bare_imports, check, hubeval, timed

LEVELS = np.array([0.01, 0.025, *np.round(0.05 * np.arange(1, 20), 2), 0.975, 0.99])
ROUNDS = 20


def crowd(models: int, seed: int = 0) -> pl.DataFrame:
    """Quantile forecasts for one place and `ROUNDS` weeks. The later a model's number, the further it is off."""
    random = np.random.default_rng(seed)
    observed = random.uniform(500, 1500, ROUNDS).round()
    model, week, level = (indices.ravel() for indices in np.indices((models, ROUNDS, len(LEVELS))))
    errors = random.normal(size=(models, ROUNDS)) * np.linspace(0.02, 0.5, models)[:, None]
    days = pl.Series([date(2024, 1, 6) + timedelta(weeks=weeks) for weeks in range(ROUNDS + 1)])
    return pl.DataFrame(
        {
            "model": [f"model-{number:04}" for number in model],
            "location": "A",
            "forecast_date": days[week],
            "target_end_date": days[week + 1],
            "quantile_level": LEVELS[level],
            "predicted": observed[week] * np.exp(errors[model, week] + 0.4 * (LEVELS[level] - 0.5)),
            "observed": observed[week],
        }
    )


def _store(bench: Bench, models: int) -> Path:
    table = bench.scratch / f"crowd-{models}.parquet"
    store = bench.scratch / f"crowd-{models}"
    crowd(models).write_parquet(table)
    timed(hubeval("ingest", table, "--store", store), hubeval("score", "--store", store))
    return store


def measure(bench: Bench) -> Iterator[Figure]:
    few, many, most = (_store(bench, models) for models in (10, 250, 2000))
    table = bench.scratch / "growth.csv"
    page = bench.scratch / "growth.html"

    def figures(what: str, store: Path, words: str, output: Path, megabytes: float) -> list[Figure]:
        command = hubeval(*words.split(), "--store", store, "-o", output)
        work = partial(timed, command)
        return bench.ratio(f"{what} / bare imports", work, bare_imports, None, megabytes=megabytes, runs=1)

    yield from figures("`importance` of 250 models", many, "importance", table, 300)
    importance = pl.read_csv(table)
    has_every_round = importance["n"].to_list() == [ROUNDS] * 250
    check(has_every_round and importance["wis"].n_unique() == 1, "the ensemble differs by member")

    ranking = "pairwise --ranking --ci 0.9"
    yield from figures("a million bootstrap rounds", few, f"{ranking} --rounds 1000000", table, 400)
    _check_intervals(table)
    yield from figures("the bootstrap of 2,000 models", most, ranking, table, 1000)
    _check_intervals(table)

    yield from figures("`report` of 250 models", many, "report", page, 500)
    check("model-0249" in page.read_text(), "the report lacks a model")


def _check_intervals(table: Path) -> None:
    ranking = pl.read_csv(table).sort("model")
    lower, skill, upper = (ranking[f"wis_relative_skill{end}"] for end in ("_lower", "", "_upper"))
    check(((lower < skill) & (skill < upper)).sum() == ranking.height, "a skill is not within its interval")
    # Ranks allow for all comparisons at once, so 20 rounds cannot rule out even the worst of 2,000 models.
    check(ranking["in_confidence_set"][0] and upper[0] < lower[-1], "the best is not told from the worst")
