"""The parts of `auto`, on numbers that can be checked on paper, and the whole on series of every kind."""

from datetime import timedelta
from statistics import NormalDist

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

import hubeval
from hubeval.models.history import History, codes
from hubeval.models.recalibration.trend import Trends
from hubeval.models.recent import recent_sums
from hubeval.models.truth_versions import first_and_settled
from tests.models.simulated import LEVELS, START, forecasts_of, simulate, stored, week


def series(**roots):
    """Each location's weekly observations up to week 0, given as fourth roots."""
    rows = [
        (at, week(n + 1 - len(history)), float(r) ** 4) for at, history in roots.items() for n, r in enumerate(history)
    ]
    return pl.DataFrame(rows, ["location", "target_end_date", "observed"], orient="row")


def trend(forecasts, truth, step):
    return Trends(truth, step).of(forecasts)


def asked(*weeks, made=1):
    return pl.DataFrame({"location": "A", "forecast_date": week(made), "target_end_date": list(map(week, weeks))})


def test_anchor_goes_on_with_a_damped_share_of_its_own_and_the_common_growth():
    fitted = trend(asked(1, 2), series(A=(9, 4, 5, 6), B=(3, 3, 4)), 7)
    change = 0.15 * 1 + 0.5 * (1 + 0.5) / (6 + 4) * 6
    assert fitted.weeks.tolist() == [1, 2]
    assert fitted.anchor == approx([6 + change, 6 + 1.7 * change])


def test_a_forecast_of_a_past_week_is_anchored_on_the_week_before_that():
    fitted = trend(asked(0), series(A=(5, 5, 5, 9)), 7)
    assert (fitted.weeks.item(), fitted.anchor.item()) == approx((1, 5))


def test_a_silent_series_has_no_anchor():
    assert np.isnan(trend(asked(20, made=20), series(A=(5, 6, 7)), 7).anchor).all()


def test_daily_observations_are_averaged_over_weeks():
    days = [START - timedelta(n) for n in range(21)]
    truth = pl.DataFrame({"location": "A", "target_end_date": days, "observed": [2.0**4, *[9.0**4] * 6] * 3})
    fitted = trend(asked(4 / 7, made=1 / 7), truth, 1)
    assert (fitted.weeks.item(), fitted.anchor.item()) == approx((1, 8))


def test_a_young_count_is_raised_by_the_revisions_seen_so_far():
    final = series(A=[10] * 60)
    first = final.with_columns(pl.col("observed") * 0.8, as_of=pl.col("target_end_date") + timedelta(4))
    versions = pl.concat([first, final.with_columns(as_of=pl.col("target_end_date") + timedelta(11))])
    assert 9.9 < trend(asked(1), versions, 7).anchor.item() < 10
    assert trend(asked(1), first, 7).anchor.item() == approx(10 * 0.8**0.25)


def test_training_examples_are_scored_when_first_published_and_as_they_stood_two_weeks_later():
    versions = pl.DataFrame(
        {"target_end_date": START, "as_of": [week(n) for n in (1, 2, 2 + 3 / 7, 5)], "observed": [1.0, 2, 3, 4]}
    )
    assert first_and_settled(versions).rows() == [(START, week(1), 1), (START, week(3), 3)]


DAYS = st.integers(0, 40)


@given(
    rows=st.lists(st.tuples(st.sampled_from("ab"), DAYS, DAYS, st.floats(1, 9)), min_size=1, max_size=25),
    window=st.sampled_from([None, 2]),
)
def test_recent_sums_are_over_the_training_examples_that_the_rule_allows(rows, window):
    forecasts = pl.DataFrame(rows, ["pool", "forecast_date", "target_end_date", "observed"], orient="row")
    history = History.of(forecasts, window=window)
    counts, (sums,) = recent_sums(history, codes(forecasts, ["pool"]), [history.observed], 7)
    for (pool, made, end, _), count, total in zip(rows, counts, sums, strict=True):
        ages = [
            (min(made, end) - its_end, y)
            for its_pool, its_made, its_end, y in rows
            if its_pool == pool and its_made < made
        ]
        terms = [y * 0.5 ** (age / 7) for age, y in ages if 0 < age <= 7 * (window or 99)]
        assert (count, total) == approx((len(terms), sum(terms)))


def walks(step=7, level=300.0, spread=0.1, claimed=0.1, rounds=30, additive=False):
    """Eight random walks, and a model that knows them but for how far they move: it says `claimed` for `spread`."""
    random, scores = np.random.default_rng(5), np.array([NormalDist().inv_cdf(p) for p in LEVELS])
    paths = random.normal(0, spread, (8, rounds + 4)).cumsum(axis=1)
    shown = (lambda x: level * x) if additive else (lambda x: level * np.exp(x))

    def day(n):
        return (
            START.replace(year=2021 + n // 12, month=n % 12 + 1, day=1) if step == 30 else START + timedelta(n * step)
        )

    truth = [(f"L{at}", day(n), shown(x)) for at, path in enumerate(paths) for n, x in enumerate(path)]
    rows = [
        ("m", f"L{at}", day(n) + timedelta(1), day(n + h), h, p, value)
        for at, path in enumerate(paths)
        for n in range(rounds)
        for h in (1, 2, 3)
        for p, value in zip(LEVELS, shown(path[n] + claimed * h**0.5 * scores), strict=True)
    ]
    columns = ["model", "location", "forecast_date", "target_end_date", "horizon", "quantile_level", "predicted"]
    return pl.DataFrame(rows, columns, orient="row"), pl.DataFrame(
        truth, ["location", "target_end_date", "observed"], orient="row"
    )


def compared(store, **options):
    return hubeval.postprocess(store=store, compare=True, method="auto", window=0, **options).row(1, named=True)


KINDS = [{}, {"step": 1}, {"step": 30}, {"level": 0.002}, {"additive": True}]


@pytest.mark.parametrize("kind", KINDS, ids=str)
def test_an_overconfident_model_is_repaired_and_an_ideal_one_hardly_harmed(kind):
    narrow, ideal = (compared(stored(*walks(claimed=claimed, **kind))) for claimed in (0.02, 0.1))
    assert narrow["wis_ratio"] < 0.9
    assert narrow["interval_coverage_90"] > 0.7
    assert ideal["wis_ratio"] < 1.02


def test_one_wild_forecast_is_tamed_and_does_not_spoil_later_ones():
    forecasts, truth = walks()
    wild = (pl.col("forecast_date") == START + timedelta(71)) & (pl.col("location") == "L0")
    store = stored(forecasts.with_columns(predicted=pl.col("predicted") * pl.when(wild).then(1e80).otherwise(1)), truth)
    assert compared(store, where="location=L0")["wis_ratio"] < 1e-70
    assert compared(store, where="forecast_date>2021-03-15")["wis_ratio"] < 1.02


@pytest.mark.parametrize("level", [300.0, 0.003])
def test_wild_quantiles_are_counted_and_cut_for_a_proportion_too_unless_the_cap_is_lifted(cli, level):
    forecasts, truth = walks(level=level, rounds=12)
    keys = {"forecast_date": START + timedelta(71), "location": "L0", "horizon": 1}
    wild = pl.when(**keys).then(500).otherwise(1) * pl.col("predicted")
    store = stored(forecasts.with_columns(predicted=wild), truth)
    assert cli("postprocess --store", store).findings.one("wild_quantiles_cut")["n_forecasts"] == 1
    assert "wild_quantiles_cut" not in cli("postprocess --cap inf --suffix=+free --store", store).findings
    cut, free = (forecasts_of(store, name).filter(**keys)["predicted"].item()[2] for name in ("m+post", "m+free"))
    assert cut < 50 * level < free


def test_a_forecast_that_breaks_with_a_run_of_zeros_stays():
    forecasts, truth = walks(rounds=12)
    last = pl.col("forecast_date") == pl.max("forecast_date")
    store = stored(forecasts.with_columns(pl.when(last).then("predicted").otherwise(1)), truth.with_columns(observed=0))
    hubeval.postprocess(store=store)
    raw, post = (forecasts_of(store, name) for name in ("m", "m+post"))
    assert post.filter(last)["predicted"].equals(raw.filter(last)["predicted"])
    assert post.filter(~last)["predicted"].list.min().min() < 0.5


def test_without_the_trend_a_biased_median_stays():
    store = stored(*simulate(weeks=20, horizons=(1,)))
    medians = {}
    for name, trend_ in (("+with", True), ("+without", False)):
        hubeval.postprocess(store=store, where="model=high", trend=trend_, suffix=name)
        medians[name] = forecasts_of(store, f"high{name}")["predicted"].list.get(2)
    raw = forecasts_of(store, "high")["predicted"].list.get(2)
    assert medians["+without"].to_numpy() == approx(raw.to_numpy())
    assert (medians["+with"] / raw).mean() < 0.95


def test_a_short_record_is_left_as_it_is():
    store = stored(*simulate(weeks=3, sizes=[("DE", 900)], horizons=(0, 1)))
    assert hubeval.postprocess(store=store)["adjusted"].sum() == 0
    assert forecasts_of(store, "noisy+post")["predicted"].equals(forecasts_of(store, "noisy")["predicted"])
