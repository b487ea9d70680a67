"""The six real data sets on which derived models are tuned and evaluated, and the limits that they must keep."""

from pathlib import Path

from benchmarks.harness import Bench, hubeval, timed

NAMES = ("europe", "flusight", "us-covid", "china", "uk-daily", "uk-crowd")
ENSEMBLES = {
    "europe": "EuroCOVIDhub-ensemble",
    "flusight": "FluSight-ensemble",
    "us-covid": "CovidHub-ensemble",
    "uk-crowd": "EuroCOVIDhub-ensemble",
}
# The highest WIS ratios allowed: of a target, of the hub's ensemble, and of a model with enough forecasts.
TARGET_LIMIT = 1.0
ENSEMBLE_LIMIT = 1.01
MODEL_LIMIT = 1.05
ENOUGH_FORECASTS = 200
# The 90% intervals' coverage, wherever there are enough rounds.
COVERAGE_LIMITS = (0.86, 0.93)
ENOUGH_ROUNDS = 20


def source(bench: Bench, name: str) -> list[object]:
    """What `ingest` is given."""
    if name == "uk-daily":
        return [bench.hub("uk") / "daily-forecasts.csv", "--truth", bench.hub("uk") / "daily-truth.csv"]
    if name == "uk-crowd":
        return [bench.hub("uk") / "crowd.csv"]
    return [bench.hub(name)]


def store_of(bench: Bench, name: str) -> Path:
    """Ingested and scored. Copy it with `fresh_store` before changing it."""
    store = bench.scratch / f"store-of-{name}"
    if not store.exists():
        timed(hubeval("ingest", *source(bench, name), "--store", store), hubeval("score", "--store", store))
    return store
