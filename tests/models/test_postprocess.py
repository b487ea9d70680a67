import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from polars.testing import assert_frame_equal
from pytest import approx  # noqa: PT013

import hubeval
from hubeval.models.bounds import Bounds
from hubeval.models.recalibration.level_group import Recipe, TargetData
from hubeval.models.recalibration.recalibrate import recalibrate
from hubeval.options.choices import RECALIBRATIONS
from tests.models.simulated import forecasts_of, simulate, stored, table, week


def steady(observed, values=(8, 10, 12), model="m", location="DE", first=0):
    """The same forecast a week ahead, made two days after each week's end."""
    forecast = {model: dict(zip((0.25, 0.5, 0.75), values, strict=True))}
    return pl.concat(
        table(forecast, location=location, forecast_date=week(n + 2 / 7), target_end_date=week(n + 1), observed=y + 0.0)
        for n, y in enumerate(observed, first)
    )


def last(store, model="m+post"):
    return forecasts_of(store, model)["predicted"][-1].to_list()


def test_short_history_passes_through_and_is_counted(cli):
    store = stored(steady([3, 9, 13, 15, 21, 11]))
    done = cli("postprocess --method cqr --store", store)
    assert done.table.rows() == [("m+post", 6, 1, 5)]
    assert done.findings.one("unchanged_short_history")["n_forecasts"] == 5
    assert forecasts_of(store, "m+post")["predicted"].to_list() == [[8, 10, 12]] * 5 + [[5, 10, 15]]


def test_window_forgets_older_weeks():
    store = stored(steady([90, 90, 90, 3, 9, 13, 15, 21, 11]))
    hubeval.postprocess(store=store, method="cqr", window=5)
    assert last(store) == [5, 10, 15]
    hubeval.postprocess(store=store, method="cqr")
    assert last(store) == [0, 10, 21]


def test_log_scale_corrects_by_a_ratio_and_cap_limits_it():
    store = stored(steady([47] * 6, values=(7, 9, 11)))
    hubeval.postprocess(store=store, method="cqr", scale="log")
    assert last(store) == approx([8 / 4 - 1, 9, 12 * 4 - 1])
    hubeval.postprocess(store=store, method="cqr", scale="log", cap=0.25)
    assert last(store) == approx([1, 9, 11 + 0.25 * 48])


def test_the_log_scale_is_capped_by_default_and_an_explosion_without_the_cap_is_warned_of(cli):
    store = stored(pl.concat([steady([900] * 5, values=(0, 0, 0)), steady([900], (800, 900, 990), first=5)]))
    capped = cli("postprocess --method cqr --scale log --store", store).findings
    assert capped.one("correction_capped")["n_forecasts"] == 1
    assert "correction_exploded" not in capped
    assert last(store)[-1] == 990 + 2 * 901
    for summary in ("derived_stored", "derived_up_to_date"):
        uncapped = cli("postprocess --method cqr --scale log --cap inf --store", store).findings
        assert summary in uncapped
        assert uncapped.warnings == ["correction_exploded"]
        assert uncapped.one("correction_exploded")["n_forecasts"] == 1


def test_bounds_hold():
    store = stored(steady([40] * 6))
    hubeval.postprocess(store=store, method="cqr")
    assert last(store) == [0, 10, 40]
    hubeval.postprocess(store=store, method="cqr", minimum=-9, maximum=30)
    assert last(store) == [-9, 10, 30]


def test_pooled_locations_learn_in_units_of_their_own_level():
    # Germany's errors were 100 at a level of 299 + 1; Iceland is at 29 + 1.
    germany = steady([299] * 7, values=(99, 149, 199))
    iceland = steady([29, 29], values=(14, 15, 16), location="IS", first=5)
    store = stored(pl.concat([germany, iceland]))
    hubeval.postprocess(store=store, method="cqr", pool="location")
    assert last(store) == approx([4, 15, 26])


def test_first_submission_learns_from_other_models():
    store = stored(pl.concat([steady([3, 9, 13, 15, 21, 11]), steady([11], (20, 30, 40), "new", first=5)]))
    hubeval.postprocess(store=store, method="cqr", where="model=new")
    assert last(store, "new+post") == [20, 30, 40]
    hubeval.postprocess(store=store, method="cqr", where="model=new", pool="model")
    assert last(store, "new+post") == [17, 30, 43]
    assert hubeval.postprocess(store=store, where="model=new", pool="model").rows() == [("new+post", 1, 1, 0)]


def test_one_location_and_three_weeks_do_with_pooled_horizons():
    store = stored(*simulate(weeks=4, sizes=[("DE", 900)]))
    assert hubeval.postprocess(store=store, method="cqr")["adjusted"].sum() == 0
    assert hubeval.postprocess(store=store, method="cqr", pool="horizon")["adjusted"].min() >= 4


@pytest.mark.parametrize("options", [{}, {"method": "spread", "pool": "location"}], ids=str)
def test_where_chooses_what_is_made_and_not_what_is_learnt(options):
    store = stored(*simulate())
    hubeval.postprocess(store=store, **options)
    whole = forecasts_of(store, "noisy+post").filter(location="IS", forecast_date=week(11))
    hubeval.postprocess(store=store, where=["model=noisy", "location=IS", f"forecast_date={week(11)}"], **options)
    assert forecasts_of(store, "noisy+post").equals(whole)


@pytest.mark.parametrize("method", ["auto", "blend"])
def test_a_bad_model_is_repaired_and_a_perfect_one_left_alone(cli, method):
    forecasts, truth = simulate(weeks=30)
    # Exact, but for one early miss that every correction is misled by.
    exact = forecasts.filter(model="good").join(truth, on=["location", "target_end_date"])
    miss = pl.when(pl.col("forecast_date") == week(0)).then(1.5).otherwise(1.0)
    exact = exact.with_columns(model=pl.lit("exact"), predicted=pl.col("observed") * miss).drop("observed")
    store = stored(pl.concat([forecasts, exact]), truth)
    assert "unchanged_no_gain" in cli(f"postprocess --method {method} --store", store).findings
    late = pl.col("forecast_date") > week(8)
    assert (
        forecasts_of(store, "exact+post")
        .filter(late)["predicted"]
        .equals(forecasts_of(store, "exact").filter(late)["predicted"])
    )
    scores = {row["model"]: row for row in hubeval.summarise(store=store).iter_rows(named=True)}
    assert scores["high+post"]["wis"] < 0.8 * scores["high"]["wis"]
    assert scores["noisy"]["interval_coverage_90"] < 0.45 < 0.75 < scores["noisy+post"]["interval_coverage_90"]


def test_compare_agrees_with_storing_and_summarising():
    store = stored(*simulate())
    compared = hubeval.postprocess(store=store, compare=True, method="auto,spread", window="6,0", pool="location")
    assert compared["method"].to_list() == ["raw"] + ["auto"] * 2 + ["spread"] * 4
    assert "+post" not in str(hubeval.summarise(store=store)["model"].to_list())
    hubeval.postprocess(store=store, method="spread", scale="log", window=6, pool="location")
    row = compared.filter(method="spread", scale="log", window="6").row(0, named=True)
    for scale, column in (("natural", "wis_ratio"), ("log", "wis_log_ratio")):
        means = hubeval.summarise(store=store, scale=scale)
        after, before = (means.filter(pl.col("model").str.ends_with("+post") == is_post) for is_post in (True, False))
        assert row[column] == approx(after["wis"].sum() / before["wis"].sum())
    assert row["interval_coverage_90"] == approx(after["interval_coverage_90"].mean())
    assert row["n"] == after["n"].sum()


def test_compare_by_model_sets_each_against_its_own_raw_forecasts():
    store = stored(*simulate())
    options = {"store": store, "compare": True, "method": "cqr", "scale": "log", "window": 0}
    alone = hubeval.postprocess(where="model=high", **options)
    assert_frame_equal(hubeval.postprocess(by="model", **options).filter(model="high").drop("model"), alone)


def regions(model="m", **values):
    levels = (0.25, 0.5, 0.75)
    return pl.concat(table({model: dict(zip(levels, row, strict=True))}, location=at) for at, row in values.items())


def test_coherent_makes_regions_add_up_and_counts_incomplete_models(cli):
    whole = regions(A=(1, 2, 3), B=(10, 20, 40), US=(5.5, 32.5, 86))
    store = stored(pl.concat([whole, regions("part", A=(1, 2, 3), US=(7, 8, 9))]))
    done = cli("postprocess --method coherent --store", store)
    assert done.table.rows() == [("m+post", 3, 3, 0), ("part+post", 2, 0, 2)]
    assert done.findings.one("unchanged_incomplete_hierarchy")["n_forecasts"] == 2
    assert forecasts_of(store, "m+post")["predicted"].to_list() == [[0.5, 2.5, 6], [5, 30, 80], [5.5, 32.5, 86]]
    hubeval.postprocess(store=store, method="coherent", keep="regions")
    assert last(store) == [11, 22, 43]


def test_coherent_goes_down_a_deeper_hierarchy(cli):
    store = stored(regions(A=(1, 2, 3), B=(2, 3, 9), N=(5, 6, 7), S=(1, 5, 8), T=(40, 50, 90)))
    done = cli("postprocess --method coherent --hierarchy N=A,B --hierarchy T --store", store)
    assert done.findings.warnings == ["regions_far_from_total"]
    a, b, north, south, total = map(np.array, forecasts_of(store, "m+post")["predicted"].to_list())
    assert a + b == approx(north)
    assert north + south == approx(total)
    assert list(total) == [40, 50, 90]


@pytest.fixture(scope="module")
def two_rounds(tmp_path_factory):
    return stored(steady([3, 9]), inside=tmp_path_factory.mktemp("two_rounds"))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--method cqr,qra", "add --compare"),
        ("--pool locaton", "Did you mean 'location'"),
        ("--suffix=", "give text without"),
        ("--as-known", "The store has none"),
        ("--method coherent", "needs the hierarchy"),
        ("--method coherent --hierarchy DE=DE", "a part of itself"),
        ("--method coherent --hierarchy FR", "no location 'FR'"),
        ("--hierarchy DE", "go with --method coherent"),
        ("--offset 0", "above 0"),
        ("--include n", "no such model"),
    ],
)
def test_wrong_calls_say_what_to_do(cli, two_rounds, words, message):
    done = cli(f"postprocess {words} --store", two_rounds)
    assert done.code == 2
    assert message in " ".join(done.err.split())


NUMBERS = st.sampled_from([0, 0, 1, 1, 2, 1e-9, 35.5, 1e6, 1e15, -4])


@given(
    rows=st.lists(st.tuples(NUMBERS, st.lists(NUMBERS, min_size=5, max_size=5)), min_size=4, max_size=12),
    levels=st.sampled_from([[0.5], [0.9], [0.1, 0.9], [0.6, 0.7, 0.99], [0.01, 0.3, 0.5, 0.7, 0.99], [0, 0.5, 1]]),
    scale=st.sampled_from(["natural", "log"]),
    upper=st.sampled_from([np.inf, 50.0]),
)
@pytest.mark.filterwarnings("error")
def test_results_are_monotone_finite_and_within_bounds(rows, levels, scale, upper):
    forecasts = pl.DataFrame(
        {
            "forecast_date": [week(n) for n in range(len(rows))],
            "target_end_date": [week(n) for n in range(len(rows))],
            "observed": [float(y) for y, _ in rows],
            "values": [sorted(map(float, values))[: len(levels)] for _, values in rows],
        }
    ).with_columns(levels=pl.lit(levels, pl.List(pl.Float64)), model=pl.lit("m"), _wanted=True)
    context = TargetData(["model"], forecasts.select("target_end_date", "observed"), Bounds(0, upper), min_history=2)
    for method in ("auto", "blend", *RECALIBRATIONS):
        values = np.array(recalibrate(forecasts, Recipe(method, scale), context)["values"].to_list())
        assert values.shape == (len(rows), len(levels))
        assert np.isfinite(values).all()
        assert (np.diff(values) >= 0).all()
        assert 0 <= values.min() <= values.max() <= upper
