"""Ensembles that learn take a few rounds at a time."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hubeval
from hubeval.derive import partitions
from hubeval.derive.training import TrainingData
from hubeval.models.ensembles import skill_weights
from hubeval.models.history import DEADLINE
from tests.models.simulated import forecasts_of, simulate, stored, week

TASK = ["location", "forecast_date", "target_end_date"]


def with_gaps(seed):
    """Six rounds, of which a fifth of the forecasts are missing; and the truth as first published and as revised."""
    forecasts, truth = simulate(weeks=6, seed=seed)
    keys = forecasts.select("model", *TASK).unique(maintain_order=True).sample(fraction=0.8, seed=seed)
    first = truth.with_columns(pl.col("observed") * 0.8, as_of=pl.col("target_end_date") + pl.duration(days=4))
    revised = truth.with_columns(as_of=pl.col("target_end_date") + pl.duration(days=11))
    return forecasts.join(keys, on=keys.columns, how="semi"), pl.concat([first, revised])


def slow_weights(forecasts, versions, day, end, window):
    """Straight from the definition, for the forecasts of `day` whose period ends on `end`."""
    known = versions.filter(pl.col("as_of") <= day).sort("as_of").unique(["location", "target_end_date"], keep="last")
    age = (pl.lit(min(day, end)) - pl.col("target_end_date")).dt.total_days()
    past = forecasts.filter(pl.col("forecast_date") < day, age.is_between(1, 7 * (window or 99)))
    miss, level = pl.col("observed") - pl.col("predicted"), pl.col("quantile_level")
    loss = pl.max_horizontal(level * miss, (level - 1) * miss).sum()
    past = past.join(known, on=["location", "target_end_date"]).group_by("model", *TASK).agg(loss=loss)
    asking = forecasts.filter(
        pl.col("forecast_date") == day, pl.col("target_end_date").clip(None, day) == min(day, end)
    )
    past = past.filter(pl.len().over("model") >= 5, pl.col("model").is_in(set(asking["model"])))
    pairs = past.join(past, on=TASK).group_by("model", "model_right").agg(r=pl.sum("loss") / pl.sum("loss_right"))
    return dict(pairs.group_by("model").agg((-pl.col("r").log().mean()).exp()).rows())


@settings(max_examples=4)
@given(st.integers(0, 999), st.sampled_from([0, 2]), st.sampled_from([1, 250]))
def test_weights_follow_their_definition(seed, window, size):
    forecasts, versions = with_gaps(seed)
    store = stored(forecasts, versions)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(partitions, "PARTITION_VALUES", size)
        patch.setattr(skill_weights, "_STRETCH", 4)
        hubeval.ensemble(store=store, method="weighted", name="e", as_known=True, window=window, min_members=1)
    made = forecasts_of(store, "e")
    assert made.height == forecasts.select(TASK).n_unique()
    for row in made.iter_rows(named=True):
        weights = slow_weights(forecasts, versions, row["forecast_date"], row["target_end_date"], window)
        members = forecasts.filter(quantile_level=0.5, **{name: row[name] for name in TASK})
        expected = np.average(members["predicted"], weights=[weights.get(model, 1) for model in members["model"]])
        assert row["predicted"][2] == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    "options",
    [{"as_known": True}, {"window": 2, "min_history": 2}, {"where": f"forecast_date={week(4)}"}],
)
def test_the_size_of_the_pieces_changes_no_digit(options, monkeypatch):
    # The fourth round was due before the third.
    due = pl.col("forecast_date").cast(pl.Int64) - 8 * (pl.col("forecast_date") == week(3))
    monkeypatch.setattr(TrainingData, "deadline", lambda *_: due.alias(DEADLINE))
    monkeypatch.setattr(skill_weights, "_STRETCH", 4)
    forecasts, versions = with_gaps(0)
    # These are known as soon as they are due.
    late = forecasts.filter(horizon=-1).with_columns(
        pl.col("target_end_date").dt.offset_by("-1w"), horizon=pl.lit(-2, pl.Int64)
    )

    def made():
        store = stored(pl.concat([forecasts, late]), versions)
        compared = hubeval.ensemble(store=store, compare=True, method="weighted-median,qra", **options)
        for method in ("weighted", "qra"):
            hubeval.ensemble(store=store, method=method, by="horizon", **options)
        return compared.rows(), hubeval.export("forecasts", store=store).rows()

    whole = made()
    monkeypatch.setattr(partitions, "PARTITION_VALUES", 1)
    assert made() == whole
