"""A caption says how the plot differs from the leaderboard, and only where it does."""

from datetime import timedelta
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

import hubeval
from tests.builders import MONDAY
from tests.plots import stores
from tests.plots.agreement import assert_agrees

SHARE = "Proportion of visits"
KEYS = ["target_type", "model"]
SKILL = "ae_point_scaled_relative_skill"
FORECASTS = "leaderboard_has_fewer_forecasts"
MODELS = "leaderboard_compares_other_models"
OFFSET = "leaderboard_has_other_offset"
# In each place: the observed share, and what each model forecasts. `relative` is close where the share is small, and
# `absolute` where it is large. `rare` forecasts two rounds of ten.
OBSERVED = {"DE": 0.1, "FR": 0.01, "MT": 0.001}
PREDICTED = {
    "absolute": {"DE": 0.11, "FR": 0.02, "MT": 0.009},
    "relative": {"DE": 0.18, "FR": 0.011, "MT": 0.0012},
    "hub-baseline": {"DE": 0.14, "FR": 0.03, "MT": 0.005},
    "rare": {"DE": 0.2, "FR": 0.04, "MT": 0.002},
}


def shares_and_counts():
    """Point forecasts at horizons -1, 1 and 2. The counts are 10,000 times the shares, and `rare` gives none."""
    rows = []
    for model, predicted in PREDICTED.items():
        for week in range(2 if model == "rare" else 10):
            day = MONDAY + timedelta(7 * week)
            for horizon in (-1, 1, 2):
                dates = {"forecast_date": day, "horizon": horizon, "target_end_date": day + timedelta(7 * horizon - 2)}
                for location, observed in OBSERVED.items():
                    values = {"predicted": predicted[location], "observed": observed}
                    rows.append({"model": model, "target_type": SHARE, "location": location, **dates, **values})
    shares = pl.DataFrame(rows)
    counts = shares.filter(pl.col("model") != "rare", pl.col("horizon") > 0)
    counts = counts.with_columns(pl.col("predicted", "observed") * 10_000, target_type=pl.lit("Cases"))
    return pl.concat([shares, counts])


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    return stores.ingest(tmp_path_factory.mktemp("shares"), shares_and_counts())


def differences(drawn):
    """The codes of those in the caption, which must be all that were said."""
    codes = [finding.code for finding in drawn.findings if finding.code.startswith("leaderboard_")]
    assert all(code in drawn.captioned for code in codes)
    return codes


def skill_on_log_scale(model, offset):
    def error(name):
        return sum(abs(np.log((PREDICTED[name][place] + offset) / (OBSERVED[place] + offset))) for place in OBSERVED)

    return error(model) / error("hub-baseline")


def test_the_caption_says_why_the_leaderboards_best_model_is_last_in_the_plot(draw, store):
    leaderboard = hubeval.leaderboard(store=store, scale="log", test="none").filter(target_type=SHARE, status="regular")
    drawn = draw("ranking", store=store, scale="log")
    plotted = drawn.table.filter(pl.col("model") != "rare", target_type=SHARE)
    assert leaderboard["model"].to_list() == ["relative", "absolute", "hub-baseline"]
    assert plotted["model"].to_list() == ["absolute", "hub-baseline", "relative"]
    assert leaderboard[SKILL][0] == approx(skill_on_log_scale("relative", 0.0001))
    assert plotted[SKILL][-1] == approx(skill_on_log_scale("relative", 1))

    share = {"targets": [SHARE], "titles": [SHARE]}
    assert differences(drawn) == [FORECASTS, MODELS, OFFSET]
    assert drawn.captioned.one(FORECASTS) == share | {"conditions": [("horizon", ">=", ["0"])]}
    assert drawn.captioned.one(MODELS) == share | {"models": ["rare"], "min_coverage": None}
    assert drawn.captioned.one(OFFSET) == share | {"offset": 1, "leaderboard_offset": 0.0001}
    assert "offset_of_share" not in drawn.findings


@pytest.mark.parametrize(
    ("kind", "options", "expected"),
    [
        ("ranking", {}, [FORECASTS, MODELS]),
        ("ranking", {"scale": "log", "offset": 0.5}, [FORECASTS, MODELS]),
        ("ranking", {"scale": "log", "where": "horizon=1,2"}, [MODELS, OFFSET]),
        ("ranking", {"scale": "log", "facet": "horizon"}, [MODELS, OFFSET]),
        ("ranking", {"scale": "log", "where": "model!=rare"}, [FORECASTS, OFFSET]),
        ("ranking", {"scale": "log", "min_coverage": 0.5}, [FORECASTS, OFFSET]),
        ("ranking", {"scale": "log", "where": "target_type=Cases"}, []),
        ("ranking", {"scale": "log", "eval_set": "main"}, []),
        ("standardised-rank", {"scale": "log"}, []),
        ("scores", {"scale": "natural,log"}, [FORECASTS, MODELS, OFFSET]),
        ("heatmap", {"scale": "log"}, [FORECASTS, OFFSET]),
        ("heatmap", {"relative": True}, [FORECASTS, MODELS]),
        ("boxplot", {}, [FORECASTS, MODELS]),
        ("boxplot", {"by": "horizon", "eval_set": "main"}, []),
        ("pairwise", {}, [FORECASTS]),
        ("pairwise", {"pvalues": True}, [FORECASTS, MODELS]),
        ("correlations", {"scale": "log"}, [FORECASTS, OFFSET]),
        ("availability", {}, []),
    ],
)
def test_only_what_changes_the_numbers_drawn_is_said(draw, store, kind, options, expected):
    assert differences(draw(kind, store=store, **options)) == expected


def test_a_difference_that_holds_for_every_target_names_none(draw, crowded):
    finding = draw("pit", store=crowded).captioned.one(FORECASTS)
    conditions = [("season", "=", ["2021"]), ("location", "!=", ["EU"])]
    assert finding == {"targets": ["Cases", "Deaths"], "titles": [], "conditions": conditions}


def test_a_model_that_is_provisional_only_in_the_main_set_counts_as_a_difference(draw, tmp_path):
    # `absolute` has 16 of the 30 rounds and horizons, but only 6 of the 20 that are no hindcasts.
    rows = shares_and_counts().filter(pl.col("model") != "rare", target_type=SHARE)
    late = (pl.col("horizon") > 0) & (pl.col("forecast_date") > MONDAY + timedelta(14))
    drawn = draw("ranking", store=stores.ingest(tmp_path, rows.filter((pl.col("model") != "absolute") | ~late)))
    assert "provisional_models_starred" not in drawn.findings
    assert drawn.captioned.one(MODELS)["models"] == ["absolute"]


@pytest.mark.parametrize(
    ("options", "offsets"),
    [({}, ["1", "1"]), ({"offset": 0.5}, ["0.5", "0.5"]), ({"eval_set": "main"}, ["1", "0.0001"])],
)
def test_a_facets_title_has_the_offset_of_its_scores(draw, store, options, offsets):
    titles = [title for title, _ in draw("scores", store=store, scale="log", **options).headings]
    assert titles == [f"Cases, log(x + {offsets[0]}) scale", f"{SHARE}, log(x + {offsets[1]}) scale"]


def test_a_metric_that_a_dashboards_config_ranks_by_is_said(draw, store):
    target = "{target_id: Cases, metrics: [se_point], relative_metrics: [se_point], baseline: hub-baseline}"
    Path("p.yml").write_text(f"targets: [{target}]\neval_sets: [{{eval_set_name: all}}]")
    options = {"store": store, "eval_config": "p.yml", "where": "target_type=Cases"}
    assert "se_point" in hubeval.leaderboard(**options, test="none").columns
    finding = draw("ranking", **options).captioned.one("leaderboard_has_other_metric")
    assert (finding["metric"], finding["leaderboard_metric"]) == ("ae_point", "se_point")
    assert differences(draw("ranking", **options, metric="se_point")) == []


def test_an_output_type_that_the_leaderboard_prefers_is_said(draw, tmp_path):
    quantiles = stores.forecasts({"sharp": 0.1, "wild": 0.9}, targets=("Cases",), sizes={"DE": 9}, weeks=2)
    errors = {f"team-{i}": 0.1 * i for i in range(1, 6)}
    points = stores.forecasts(errors, targets=("Cases",), sizes={"DE": 9}, weeks=2).filter(quantile_level=0.5)
    store = stores.ingest(tmp_path, pl.concat([quantiles, points.with_columns(quantile_level=None)]))
    (ranked_type,) = hubeval.leaderboard(store=store, test="none")["output_type"].unique()
    drawn = draw("ranking", store=store, eval_set="main")
    assert set(drawn.table["model"]) == {"sharp", "wild"}
    assert drawn.captioned.one("leaderboard_has_other_output_type")["output_type"] == ranked_type
    assert differences(draw("ranking", store=store, where="output_type=quantile")) == []


@settings(max_examples=12)
@given(
    scale=st.sampled_from(["natural", "log", "sqrt"]),
    offset=st.sampled_from([None, 0.01]),
    baseline=st.sampled_from([None, "relative", "rare"]),
    min_coverage=st.sampled_from([None, 0.1, 0.9]),
    where=st.lists(st.sampled_from(["location!=MT", "horizon<=1", "model!=absolute"]), unique=True),
)
def test_with_the_main_set_a_plot_draws_the_leaderboards_numbers(store, scale, offset, baseline, min_coverage, where):
    options = {"store": store, "scale": scale, "baseline": baseline, "min_coverage": min_coverage, "where": where}
    if scale == "log":
        options["offset"] = offset
    ours = hubeval.plot("ranking", eval_set="main", output="chart.json", **options)
    theirs = hubeval.leaderboard(test="none", **options)
    if min_coverage:
        theirs = theirs.filter(status="regular")
    assert ours.select(KEYS).rows() == theirs.select(KEYS).rows()
    assert_agrees(ours, theirs, KEYS, [name for name in ours.columns if name not in KEYS])
