"""The one rule: no forecast changes with its own observation, a later one, or a later forecast."""

from datetime import timedelta

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hubeval
from hubeval.models.history import History, codes
from hubeval.options.choices import RECALIBRATIONS
from hubeval.schema.observations import Observations
from tests.models.simulated import MODELS, forecasts_of, simulate, stored, week

TODAY = week(9)
CORRECTED = [f"{model}+post" for model in MODELS]
METHODS = list(RECALIBRATIONS)
CALLS = [
    ("postprocess", {}),
    ("postprocess", {"pool": "model", "window": 4}),
    ("postprocess", {"method": "blend"}),
    *(("postprocess", {"method": method, "cap": 1}) for method in METHODS),
    *(("postprocess", {"method": m, "scale": "log", "pool": "location,horizon,model", "window": 5}) for m in METHODS),
    ("postprocess", {"method": "cqr", "pool": "location"}),
    *(("ensemble", {"method": method, "name": "made"}) for method in ("auto", "weighted", "weighted-median", "qra")),
    ("ensemble", {"method": "qra", "name": "made", "scale": "log", "by": "horizon", "window": 6}),
]
BASELINES = ["rw", "ar2", "fourier", "fourier_ar2", "flat"]


def scaled(frame, column, where):
    return frame.with_columns(pl.when(where).then(3 * pl.col(column) + 7).otherwise(column).alias(column))


@pytest.fixture(scope="module")
def worlds(tmp_path_factory):
    """Stores that differ from the first in the future, in the week before today, and in the week before that."""
    forecasts, truth = simulate()
    early = [week(number) for number in range(-70, -2)]
    older = pl.DataFrame({"target_end_date": early, "observed": np.random.default_rng(2).uniform(50, 90, len(early))})
    truth = pl.concat([truth, older.join(truth.select("location").unique(), how="cross")], how="diagonal")
    end = pl.col("target_end_date")
    later = scaled(forecasts, "predicted", pl.col("forecast_date") > TODAY).filter(
        (pl.col("forecast_date") <= TODAY) | (pl.col("model") != "high")
    )
    pairs = [(forecasts, truth), (later, scaled(truth, "observed", end >= TODAY))]
    pairs += [(forecasts, scaled(truth, "observed", end == week(number))) for number in (8, 7)]
    return [stored(*pair, inside=tmp_path_factory.mktemp("world")) for pair in pairs]


def check_rule(made):
    real, future, last_week, before = (frame.filter(pl.col("forecast_date") <= TODAY) for frame in made)
    assert real.equals(future)
    # Today's forecast of last week may not use last week, though that has ended.
    back = (pl.col("forecast_date") == TODAY) & (pl.col("horizon") == -1)
    assert real.filter(back).height
    assert real.filter(back).equals(last_week.filter(back))
    assert not real.filter(~back).equals(last_week.filter(~back)), "what has ended must count"
    assert not real.filter(back).equals(before.filter(back)), "what has ended must count"


@pytest.mark.parametrize(("step", "options"), CALLS, ids=str)
def test_corrections_and_weights_see_only_the_past(worlds, step, options):
    made = []
    for store in worlds:
        getattr(hubeval, step)(store=store, **options)
        made.append(forecasts_of(store, *(CORRECTED if step == "postprocess" else ["made"])))
    check_rule(made)


@pytest.mark.parametrize("model", BASELINES)
def test_baselines_see_only_the_past(worlds, model):
    for store in worlds:
        hubeval.backtest(store=store, transform="log")
    for kind in ("quantile", "mean"):
        check_rule([forecasts_of(store, model, output_type=kind) for store in worlds])


@pytest.mark.parametrize("options", [{}, {"as_known": True}, {"round": TODAY}, {"round": TODAY, "lag": 2}], ids=str)
def test_flat_repeats_a_known_week_as_it_stood_on_the_deadline(options):
    """Each week comes out 3 days after its end, and the deadline is 4 days later, or with the lag 2."""
    forecasts, truth = simulate(weeks=12)
    first = truth.with_columns(as_of=pl.col("target_end_date") + timedelta(3))
    too_late = TODAY + timedelta(1 - options.get("lag", 0))
    revised = truth.filter(pl.col("target_end_date") < TODAY).with_columns(
        observed=2 * pl.col("observed"), as_of=too_late
    )
    other_future = scaled(first, "observed", pl.col("as_of") >= too_late)
    made = []
    for versions in (first, pl.concat([other_future, revised])):
        store = stored(forecasts, versions)
        hubeval.backtest(store=store, model="flat", **options)
        made.append(forecasts_of(store, "flat").filter(forecast_date=TODAY))
    known = truth.filter(location="DE", target_end_date=week(8))["observed"].item()
    for of_today in made:
        assert set(of_today.filter(location="DE", horizon=-1)["predicted"].explode()) == {known}
    # A plain backtest learns from revised values, and says so.
    assert made[0].equals(made[1]) == bool(options)


@pytest.mark.parametrize("method", ["mean", "median", "linear-pool", "coherent"])
def test_untrained_methods_see_no_observation_and_no_later_forecast(worlds, method):
    made = []
    for store in worlds:
        if method == "coherent":
            hubeval.postprocess(store=store, method=method, hierarchy="DE")
        else:
            hubeval.ensemble(store=store, method=method, name="made")
        made.append(forecasts_of(store, *(CORRECTED if method == "coherent" else ["made"])))
    assert made[0].equals(made[2])
    assert not made[0].equals(made[1])
    assert made[0].filter(pl.col("forecast_date") <= TODAY).equals(made[1].filter(pl.col("forecast_date") <= TODAY))


@pytest.mark.parametrize("options", [{}, {"pool": "model"}, {"method": "cqr", "pool": "model"}], ids=str)
def test_correction_ignores_other_models_current_forecasts(options):
    forecasts, truth = simulate(weeks=10)
    others = scaled(forecasts, "predicted", (pl.col("forecast_date") == TODAY) & (pl.col("model") != "noisy"))
    made = []
    for rows in (forecasts, others):
        store = stored(rows, truth)
        hubeval.postprocess(store=store, **options)
        made.append(forecasts_of(store, "noisy+post"))
    assert made[0].equals(made[1])


@pytest.mark.parametrize(
    ("step", "options", "model"),
    [
        ("postprocess", {"method": "blend"}, "noisy+post"),
        ("postprocess", {"method": "qra"}, "noisy+post"),
        ("ensemble", {"method": "weighted"}, "ensemble-weighted"),
        ("ensemble", {"method": "qra"}, "ensemble-qra"),
        ("backtest", {"model": "rw"}, "rw"),
    ],
)
def test_as_known_uses_the_version_of_the_day(step, options, model):
    forecasts, truth = simulate(weeks=12, horizons=(1,))
    first = truth.with_columns(as_of=pl.col("target_end_date") + timedelta(3))
    revised = truth.filter(pl.col("target_end_date") < TODAY).with_columns(
        observed=2 * pl.col("observed"), as_of=TODAY + timedelta(1)
    )

    def run(observations, **more):
        store = stored(forecasts, observations)
        getattr(hubeval, step)(store=store, **options, **more)
        made = forecasts_of(store, model)
        return made.filter(pl.col("forecast_date") <= TODAY), made.filter(pl.col("forecast_date") > TODAY)

    both = pl.concat([first, revised])
    known, unrevised, hindsight = run(both, as_known=True), run(truth), run(both, as_known=False)
    assert known[0].equals(unrevised[0])
    assert not known[0].equals(hindsight[0])
    assert not known[1].equals(unrevised[1])


DAYS = st.integers(0, 40)


@given(
    rows=st.lists(st.tuples(st.sampled_from("ab"), DAYS, DAYS), min_size=1, max_size=25),
    versions=st.dictionaries(st.tuples(DAYS, DAYS), st.sampled_from([None, 1.0, 2.0]), min_size=20, max_size=120),
    window=st.sampled_from([None, 1, 3]),
)
def test_training_examples_are_exactly_those_that_the_rule_allows(rows, versions, window):
    forecasts = pl.DataFrame(rows, ["pool", "forecast_date", "target_end_date"], orient="row")
    schema = {"target_end_date": pl.Int64, "as_of": pl.Int64, "observed": pl.Float64}
    truth = pl.DataFrame([(*key, value) for key, value in versions.items()], schema, orient="row")
    history = History.of(forecasts, Observations.from_versions(truth).rows, window)
    learnt = {}
    for batch in history.batches(codes(forecasts, ["pool"]), np.ones(len(rows), bool)):
        for row, examples in zip(batch.rows, batch.examples[batch.fit], strict=True):
            learnt[row] = sorted(zip(history.row[examples], history.observed[examples], strict=True))
    for row, (pool, made, end) in enumerate(rows):
        expected = []
        for other, (its_pool, its_made, its_end) in enumerate(rows):
            known = [versions[key] for key in sorted(versions) if key[0] == its_end and key[1] <= made]
            in_window = min(made, end) - 7 * (window or 99) <= its_end < min(made, end)
            if its_pool == pool and its_made < made and in_window and known and known[-1] is not None:
                expected.append((other, known[-1]))
        assert learnt.get(row, []) == expected
