import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013
from scipy.optimize import linprog
from scipy.stats import norm

import hubeval
from hubeval.models.ensembles import programme
from hubeval.models.ensembles.design import Design
from hubeval.models.ensembles.pools import pool_quantiles
from hubeval.scoring.convert import HUB_LEVELS
from tests.builders import classic_hub
from tests.models.simulated import forecasts_of, simulate, stored, table, week


def quartiles(keys=None, **models):
    return table({m: dict(zip((0.25, 0.5, 0.75), row, strict=True)) for m, row in models.items()}, **keys or {})


def combined(store, method, output_type="quantile", **options):
    hubeval.ensemble(store=store, method=method, name="e", **options)
    return forecasts_of(store, "e", output_type=output_type)["predicted"].to_list()


def test_mean_and_median_go_level_by_level():
    store = stored(quartiles(a=(1, 2, 30), b=(3, 8, 9), c=(11, 17, 21)))
    assert combined(store, "mean") == [[5, 9, 20]]
    assert combined(store, "median") == [[3, 8, 21]]
    assert combined(store, "median", where="model=a,b") == [[2, 5, 19.5]]
    assert combined(store, "mean", where="model=a,b", scale="log")[0][0] == approx(8**0.5 - 1)


def test_too_few_members_are_counted(cli):
    store = stored(pl.concat([quartiles(a=(1, 2, 3), b=(3, 4, 7)), quartiles({"location": "FR"}, a=(5, 6, 7))]))
    assert cli("ensemble --store", store).findings.one("ensemble_too_few_members") == {"n_tasks": 1, "min_members": 2}
    assert combined(store, "median", min_members=1) == [[2, 3, 5], [5, 6, 7]]
    done = cli("ensemble --min-members 3 --store", store)
    assert done.code == 1
    assert "2 tasks with fewer than 3 members" in done.err


def test_members_with_more_levels_are_cut_down_and_with_fewer_left_out(cli):
    odd = table({"more": {0.1: 0, 0.25: 8, 0.5: 9, 0.75: 11}, "fewer": {0.25: 90, 0.75: 99}})
    store = stored(pl.concat([quartiles(a=(1, 2, 3), b=(3, 4, 7)), odd]))
    assert cli("ensemble --store", store).findings.one("ensemble_levels_differ")["n_forecasts"] == 1
    assert combined(store, "mean") == [[4, 5, 7]]


def test_linear_pool_of_quantiles_is_the_mixture():
    # Uniform on [0, 4] and on [2, 10].
    assert combined(stored(quartiles(a=(1, 2, 3), b=(4, 6, 8))), "linear-pool")[0] == approx([2, 10 / 3, 6])
    levels = np.array(HUB_LEVELS)
    pooled = pool_quantiles(np.array([norm.ppf(levels), norm.ppf(levels, 3, 2)]), levels)
    assert (norm.cdf(pooled) + norm.cdf(pooled, 3, 2)) / 2 == approx(levels, abs=0.006)


@given(st.lists(st.integers(0, 5), min_size=4, max_size=4), st.integers(1, 3))
def test_pool_of_equal_members_is_that_member_even_with_point_masses(values, copies):
    values = np.sort(np.array(values, float))
    assert pool_quantiles(np.tile(values, (copies, 1)), np.array([0.1, 0.4, 0.5, 0.9])) == approx(values, abs=1e-9)


def test_samples_are_pooled_in_equal_shares_under_their_own_ids(cli):
    store = stored(table({"a": {1: 10, 2: 11, 3: 12, 4: 13}, "b": {1: 50, 2: 51}}, "sample_id"))
    assert combined(store, "linear-pool", "sample") == [[11, 13, 50, 51]]
    assert forecasts_of(store, "e", output_type="sample")["output_type_id"][0].to_list() == ["a:2", "a:4", "b:1", "b:2"]
    done = cli("ensemble --method median --store", store)
    assert done.code == 2
    assert "linear-pool" in done.err


def test_categories_are_averaged_and_their_medians_add_up_to_one():
    rows = {"a": (0.1, 0.2, 0.7), "b": (0.6, 0.3, 0.1), "c": (0.2, 0.7, 0.1)}
    store = stored(table({m: dict(zip("xyz", row, strict=True)) for m, row in rows.items()}, "predicted_label"))
    assert combined(store, "mean", "pmf")[0] == approx([0.3, 0.4, 0.3])
    assert combined(store, "linear-pool", "pmf")[0] == approx([0.3, 0.4, 0.3])
    assert combined(store, "median", "pmf")[0] == approx([2 / 6, 3 / 6, 1 / 6])


def rounds(*by_round):
    """Weekly rounds, two days after a week's end, of point masses. Every observation is 10."""
    return pl.concat(
        quartiles(
            {"forecast_date": week(n + 2 / 7), "target_end_date": week(n + 1), "observed": 10.0},
            **{model: (value,) * 3 for model, value in values.items()},
        )
        for n, values in enumerate(by_round)
    )


def test_weights_are_inverse_to_past_relative_skill(cli):
    # a was off by 1 and b by 4: their skills are 1/2 and 2. The newcomer counts as average.
    store = stored(rounds(*[{"a": 11, "b": 14}] * 5, {"a": 7, "b": 70, "new": 21}))
    assert cli("ensemble --method weighted --store", store).findings.one("ensemble_equal_weights")["n_forecasts"] == 5
    ensembles = combined(store, "weighted")
    assert ensembles[4] == [12.5] * 3
    assert ensembles[5] == approx([(2 * 7 + 70 / 2 + 21) / 3.5] * 3)


def test_qra_finds_the_weights_that_were_exact():
    past = [
        {"a": 10 + miss, "b": 10 - 3 * miss, "c": c}
        for miss, c in zip((1, 2, -1, 3, -2), (40, 1, 9, 2, 30), strict=True)
    ]
    assert combined(stored(rounds(*past, {"a": 20, "b": 40, "c": 90})), "qra")[-1] == approx([25] * 3)


def test_qra_copes_with_members_that_come_and_go():
    forecasts, truth = simulate(weeks=24, horizons=(1, 2))
    day, model = pl.col("forecast_date"), pl.col("model")
    absent = ((model == "good") & (day.dt.day() % 5 == 0) & (pl.col("location") == "IS")) | (
        (model == "high") & (day < week(6))
    )
    store = stored(forecasts.filter(~absent), truth)
    for method in ("qra", "median"):
        hubeval.ensemble(store=store, method=method, min_members=1)
    scores = hubeval.summarise(store=store, where="model=ensemble-median,ensemble-qra")
    assert scores["n"].to_list() == [96, 96]
    assert scores["wis"][1] < 0.7 * scores["wis"][0]


@settings(max_examples=10)
@given(st.integers(0, 999), st.sampled_from([20, 1500]), st.sampled_from([60, 200_000]))
def test_weights_are_those_of_the_whole_linear_programme(seed, rows, many_rows):
    random, n = np.random.default_rng(seed), 200
    observed = np.exp(random.normal(5, 2, n))
    members, levels = observed[:, None] * np.exp(random.normal([0, 0.2, -0.1, 0.5], 0.3, (n, 4))), random.random(n)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(programme, "_ROWS", rows)
        patch.setattr(programme, "_MANY_ROWS", many_rows)
        patch.setattr(programme, "_ROWS_A_DRAW", 2)
        weights = programme.best_weights(Design.of(members - members[:, :1]), observed - members[:, 0], levels)
    equations = np.vstack([np.hstack([members, np.eye(n), -np.eye(n)]), [1] * 4 + [0] * (2 * n)])
    least = linprog(np.concatenate([np.zeros(4), levels, 1 - levels]), A_eq=equations, b_eq=[*observed, 1]).fun
    error = observed - members @ weights
    assert np.maximum(levels * error, (levels - 1) * error).sum() == approx(least)
    assert weights.min() >= 0
    assert weights.sum() == approx(1)


def test_baseline_and_derived_models_are_members_only_on_request():
    hubeval.ingest(classic_hub(models=("a-model", "b-model", "c-baseline")))
    hubeval.postprocess(method="cqr", where="model=a-model")
    assert combined(None, "mean")[0] == [3, 4, 5]
    assert combined(None, "mean", include="hub")[0] == [5, 6, 7]
    assert combined(None, "mean", where="model=a-model,c-baseline")[0] == [5, 6, 7]
    assert combined(None, "mean", include="derived")[0] == approx([7 / 3, 10 / 3, 13 / 3])


@pytest.mark.parametrize("method", ["qra", "weighted", "auto"])
def test_a_model_that_is_not_chosen_has_no_say_in_the_weights(method):
    forecasts, truth = simulate(weeks=8, horizons=(1, 2))
    other = forecasts.filter(model="good").with_columns(pl.col("predicted") * 0.7, model=pl.lit("other"))
    chosen = combined(stored(pl.concat([forecasts, other]), truth), method, where="model!=other")
    assert chosen == combined(stored(forecasts, truth), method)
