"""What a plot draws is what the tables say."""

import shutil
from datetime import timedelta

import polars as pl
import pytest
from pytest import approx  # noqa: PT013

import hubeval
from hubeval.wording.findings import rankings
from tests.builders import MONDAY
from tests.plots import stores
from tests.plots.agreement import assert_agrees

KEYS = ["target_type", "model"]
SKILL = "wis_scaled_relative_skill"


def test_scores_are_those_of_summarise(draw, store):
    theirs = hubeval.summarise(store=store, scale="log", baseline="auto")
    drawn = draw("scores", scale="log")
    assert_agrees(drawn.table, theirs, KEYS, ["n", "wis", "bias", "interval_coverage_90", SKILL])
    cell = next(row for row in drawn.rows if (row["y"], row["x"]) == ("wild", "WIS"))
    assert float(cell["text"]) == approx(theirs.filter(model="wild", target_type="Cases")["wis"].item(), rel=5e-3)
    assert drawn.captioned.one("unscored_forecasts_not_drawn") == {"n_forecasts": 12, "metric": "wis"}


@pytest.mark.parametrize(
    ("kind", "column", "options"),
    [
        ("heatmap", "location", {}),
        ("heatmap", "forecast_date", {"by": "forecast_date"}),
        ("horizon", "horizon", {}),
        ("time", "forecast_date", {}),
    ],
)
def test_breakdowns_are_those_of_summarise_and_pairwise(draw, store, kind, column, options):
    keys = [*KEYS, column]
    means = hubeval.summarise(store=store, by=keys, metric="bias")
    assert_agrees(draw(kind, metric="bias", **options).table, means, keys, ["n", "bias"])
    skills = hubeval.pairwise(store=store, by=["target_type", column], ranking=True)
    assert_agrees(draw(kind, relative=True, **options).table, skills, keys, ["wis_relative_skill", SKILL])


def test_parts_stack_up_to_the_score_or_to_one(draw, store):
    theirs = hubeval.summarise(store=store, where="target_type=Cases")
    ends = {row["model"]: row["to_2"] for row in draw("components", where="target_type=Cases").rows}
    assert ends == approx(dict(theirs.select("model", "wis").rows()))
    shares = draw("components", where="target_type=Cases", shares=True).table
    assert shares["dispersion"].to_list() == approx((theirs["dispersion"] / theirs["wis"]).to_list())


def test_calibration_is_that_of_the_calibration_command(draw, store):
    coverage, keys = hubeval.calibration("coverage", store=store), [*KEYS, "quantile_level"]
    assert_agrees(draw("quantile-coverage").table, coverage, keys, ["n", "quantile_coverage"])
    lower = coverage.filter(pl.col("quantile_level") < 0.5)
    assert_agrees(draw("interval-coverage").table, lower, keys, ["interval_range", "interval_coverage"])
    assert_agrees(
        draw("pit", bins=4).table, hubeval.calibration("pit", store=store, bins=4), [*KEYS, "mid"], ["density"]
    )


def test_correlations_are_those_of_summarise(draw, store):
    theirs = hubeval.summarise(store=store, correlations=True, where="target_type=Deaths", metric="wis,bias,ae_median")
    ours = draw("correlations", metric="wis,bias,ae_median").table.filter(target_type="Deaths")
    assert_agrees(ours, theirs, ["metric"], ["wis", "bias", "ae_median"])


@pytest.mark.parametrize("test", ["wilcoxon", "block", "permutation"])
def test_pairs_are_those_of_pairwise(draw, store, test):
    ours, theirs = draw("pairwise", pvalues=True, test=test).table, hubeval.pairwise(store=store, test=test)
    assert_agrees(ours, theirs, [*KEYS, "compare_against"], ["n_overlap", "mean_scores_ratio", "adj_pval"])


def test_ranking_is_that_of_pairwise(draw, store):
    options = {"ci": 0.8, "seed": 3, "min_coverage": 0.9, "baseline": "wild"}
    drawn, theirs = draw("ranking", **options), hubeval.pairwise(store=store, ranking=True, **options)
    assert_agrees(drawn.table, theirs, KEYS, ["rank", "share", SKILL, f"{SKILL}_lower", f"{SKILL}_upper"])
    assert "a-fair" not in drawn.table["model"]
    assert drawn.headings[0][1].startswith("3 of 4 models")


def test_availability_counts_locations_and_models_before_and_after_a_set(draw, store, tmp_path):
    copy = shutil.copytree(store, tmp_path / "copy")
    hubeval.complete_set(store=copy)
    table = draw("availability", store=copy, set="complete").table.filter(target_type="Cases", forecast_date=MONDAY)
    models, locations = (
        {
            stage: dict(table.filter(stage=stage).drop_nulls(name).select(name, "n").rows())
            for stage in ("before", "after")
        }
        for name in ("model", "location")
    )
    assert models["before"] == {"a-fair": 2, "hub-baseline": 3, "sharp": 3, "wild": 3}
    assert models["after"] == {"hub-baseline": 3, "sharp": 3, "wild": 3}
    assert locations == {"before": {"DE": 4, "FR": 4, "MT": 3}, "after": {"DE": 3, "FR": 3, "MT": 3}}


def test_forecast_bands_are_the_quantiles_of_the_chosen_dates(draw):
    days = [MONDAY, MONDAY + timedelta(7)]
    table = draw("forecasts", dates=days, where=["location=FR", "model=wild", "target_type=Cases"]).table
    given = stores.forecasts().filter(
        pl.col("forecast_date").is_in(days), location="FR", model="wild", target_type="Cases"
    )
    bands = table.select("lower_90", "lower_50", "predicted", "upper_50", "upper_90")
    assert bands.to_numpy().ravel().tolist() == approx(given["predicted"].to_list())


def test_samples_give_bands(draw, tmp_path):
    keys = {"model": "m", "forecast_date": MONDAY, "target_end_date": MONDAY + timedelta(5), "observed": 7.5}
    samples = pl.DataFrame({**keys, "sample_id": range(101), "predicted": [100.5 - i for i in range(101)]})
    table = draw("forecasts", store=stores.ingest(tmp_path, samples)).table
    assert table.select("lower_90", "lower_50", "predicted", "upper_50", "upper_90").row(0) == approx(
        (5.5, 25.5, 50.5, 75.5, 95.5)
    )


def test_a_fixed_horizon_is_one_band_that_breaks_where_rounds_are_missing(draw):
    drawn = draw("forecasts", horizon=2, where=["location=DE", "model=a-fair", "target_type=Cases"])
    assert set(drawn.table["horizon"]) == {2}
    assert [row["run"] for row in drawn.rows if "predicted" in row] == [1] * 3 + [2] * 9


def test_recalibrated_and_raw_are_compared_on_the_same_forecasts(draw, store, tmp_path):
    copy = shutil.copytree(store, tmp_path / "copy")
    hubeval.postprocess(store=copy, suffix="_fixed")
    hubeval.plot("postprocess", store=copy, output="picture.svg")
    table = draw("postprocess", store=copy).table
    pairs = hubeval.pairwise(store=copy).filter(pl.col("model") == pl.col("compare_against") + "_fixed")
    assert_agrees(table.rename({"n": "n_overlap"}), pairs, KEYS, ["n_overlap", "mean_scores_ratio"])
    assert (table["mean_scores_ratio"] != 1).any()


def test_a_pvalue_that_goes_against_the_ratio_is_pointed_out(draw, tmp_path):
    # `a` beats `b` in every round but one, which gives it the worse mean.
    errors = {"a": [1 + week % 3 / 10 for week in range(40)], "b": [2] * 40, "c": [400] * 40}
    errors["a"][20], errors["b"][20], errors["c"][20] = 2000, 1000, 4000
    rows = [
        {"model": model, "forecast_date": MONDAY + timedelta(7 * week), "predicted": 10.0 + error, "observed": 10}
        for model, by_week in errors.items()
        for week, error in enumerate(by_week)
    ]
    store = stores.ingest(tmp_path, pl.DataFrame(rows))
    drawn = draw("pairwise", store=store, pvalues=True, test="scaled-block")
    assert drawn.findings.one("pvalues_against_ratio")["pairs"] == [("a", "b")]
    assert "pvalues_too_small" not in drawn.findings
    assert "pvalues_too_small" in draw("pairwise", store=store, pvalues=True).captioned


def test_a_ranking_has_the_findings_of_pairwise_about_its_skills(draw, tmp_path, findings):
    places = {"a": "DE", "b": "DE", "c": "FR", "d": "FR", "alone": "MT"}
    rows = [(model, place, 11 + i, 10) for i, (model, place) in enumerate(places.items())]
    store = stores.ingest(tmp_path, pl.DataFrame(rows, ["model", "location", "predicted", "observed"], orient="row"))
    hubeval.pairwise(store=store, ranking=True, ci=0.9)
    of_pairwise = findings.warnings
    drawn = draw("ranking", store=store)
    assert drawn.findings.warnings == ["no_shared_forecast", "groups_not_comparable", "no_intervals"]
    assert set(drawn.findings.warnings) <= set(of_pairwise)
    assert [model for model, _ in drawn.findings.one("no_shared_forecast")["cases"]] == ["alone"]
    assert drawn.headings[0][1] == rankings.groups_not_comparable([]).sentence


def test_pairs_with_too_few_rounds_for_a_test_are_counted(draw, odd_store):
    drawn = draw("pairwise", store=odd_store("one round"), pvalues=True, test="block")
    assert drawn.findings.one("too_few_rounds_to_test") == {"n_untested": 6, "n_pairs": 6}
