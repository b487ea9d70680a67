"""The skills behind each box, and the five numbers that are drawn of them."""

import shutil
from datetime import timedelta
from itertools import product
from pathlib import Path
from xml.etree import ElementTree

import polars as pl
import pytest
from pytest import approx  # noqa: PT013

import hubeval
from hubeval.errors import UsageError
from hubeval.options.drawing import PLOT_FORMATS
from hubeval.plots.box_statistics import STATISTICS
from tests.builders import MONDAY, saturday
from tests.plots import stores
from tests.plots.agreement import assert_agrees

SKILL = "wis_scaled_relative_skill"
POINT_SKILL = "ae_point_scaled_relative_skill"
CASES = "target_type=Cases"
# In the locations A to E. The baseline's error is 10, so a skill is a tenth of the error.
ERRORS = {"hub-baseline": (10, 10, 10, 10, 10), "hub-ensemble": (4, 5, 6, 7, 9), "team": (6, 8, 12, 18, 9000)}


def by_hand(folder, errors=ERRORS):
    """Point forecasts of one round. At horizon 2, every error but the baseline's is half as large again."""
    rows = []
    for model, (i, location), horizon in product(errors, enumerate("ABCDE"), (1, 2)):
        growth = 1.5 if horizon == 2 and model != "hub-baseline" else 1
        when = {"forecast_date": MONDAY, "target_end_date": saturday(0, horizon), "horizon": horizon}
        values = {"predicted": 100.0 + growth * errors[model][i], "observed": 100.0}
        rows.append({"model": model, "target_type": "Cases", "location": location, **when, **values})
    return stores.ingest(folder, pl.DataFrame(rows))


def statistics(table, **box):
    return table.filter(**box).select(STATISTICS).unique().rows()


def test_a_models_box_has_the_quartiles_of_its_skills_and_no_outlier_in_its_whiskers(draw, tmp_path):
    drawn = draw("boxplot", store=by_hand(tmp_path), where="horizon=1", metric="ae_point")
    assert drawn.table.filter(model="team")[POINT_SKILL].to_list() == approx([0.6, 0.8, 1.2, 1.8, 900])
    assert statistics(drawn.table, model="team") == [approx((0.6, 0.8, 1.2, 1.8, 1.8))]
    assert statistics(drawn.table, model="hub-ensemble") == [approx((0.4, 0.5, 0.6, 0.7, 0.9))]
    box = next(row for row in drawn.rows if row["model"] == "team" and "median" in row)
    assert [box[name] for name in STATISTICS] == approx([0.6, 0.8, 1.2, 1.8, 1.8])
    assert (box["text"], box["size"]) == ("1.20", "5")


def test_a_whisker_reaches_as_far_on_either_side_of_the_log_axis(draw, tmp_path):
    # The box spans a factor of 4, so whiskers reach a factor of 8: from 1/16 to 16.
    store = by_hand(tmp_path, ERRORS | {"team": (0.6, 5, 11, 20, 150)})
    table = draw("boxplot", store=store, where="horizon=1", metric="ae_point").table
    assert statistics(table, model="team") == [approx((0.5, 0.5, 1.1, 2, 15))]


def test_a_horizon_pools_the_models_but_not_the_ensemble_or_the_baseline(draw, tmp_path):
    store = by_hand(tmp_path, ERRORS | {"other": (7, 9, 10, 14, 16)})
    table = draw("boxplot", store=store, by="horizon", metric="ae_point").table
    assert set(table.select("box", "model").rows()) == {
        ("models", "team"),
        ("models", "other"),
        ("ensemble", "hub-ensemble"),
    }
    # The ten errors are 6, 7, 8, 9, 10, 12, 14, 16, 18 and 9000.
    assert statistics(table, box="models", horizon=1) == [approx((0.6, 0.825, 1.1, 1.55, 1.8))]
    assert statistics(table, box="ensemble", horizon=2) == [approx((0.6, 0.75, 0.9, 1.05, 1.35))]


@pytest.mark.parametrize(
    ("by", "channel", "shape"), [("model", "x", "triangle-right"), ("horizon", "y", "triangle-up")]
)
def test_an_extreme_skill_is_an_arrow_and_does_not_stretch_the_log_axis(draw, tmp_path, by, channel, shape):
    drawn = draw("boxplot", store=by_hand(tmp_path), by=by, where="horizon=1", metric="ae_point")
    scale = drawn.encodings(channel)[0]["scale"]
    assert scale["type"] == "log"
    assert 1.8 < scale["domain"][1] < 3
    assert [(row["shape"], "Skill: 900" in row["tip"]) for row in drawn.rows if "shape" in row] == [(shape, True)]
    assert {"datum": 1} in [encoding.get(channel) for encoding in drawn.find("encoding")]
    assert "Dashed line: the baseline. Lower is better. Arrow" in drawn.caption


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"scale": "log"},
        {"baseline": "wild"},
        {"where": "model=sharp,wild"},
        {"where": "model=sharp,wild", "baseline": "hub-baseline"},
    ],
)
@pytest.mark.parametrize(("by", "columns"), [("model", ["location"]), ("horizon", ["horizon", "location"])])
def test_the_skills_are_those_of_pairwise(draw, store, by, columns, options):
    ours = draw("boxplot", by=by, **options).table
    theirs = hubeval.pairwise(store=store, by=["target_type", *columns], ranking=True, **options)
    if by == "horizon":
        theirs = theirs.filter(pl.col("model") != options.get("baseline", "hub-baseline"))
    assert_agrees(ours, theirs, ["target_type", "model", *columns], ["n", "wis_relative_skill", SKILL])


def test_an_evaluation_set_gives_the_skills_of_the_heat_map(draw, crowded):
    ours = draw("boxplot", store=crowded, eval_set="main").table
    theirs = draw("heatmap", store=crowded, eval_set="main", relative=True).table
    assert set(ours["location"]) == {"DE", "FR", "IT"}
    assert_agrees(ours, theirs, ["target_type", "model", "location"], ["eval_set", "n", SKILL])


def test_naming_the_default_keeps_a_sets_conditions_on_models(draw):
    Path("sets.yaml").write_text("eval-sets:\n  tame: ['model!=wild']\n")
    assert set(draw("boxplot", by="model", eval_config="sets.yaml").table["model"]) == set(stores.BY_SKILL[:3])


@pytest.mark.parametrize(
    ("options", "n_models", "has_rare_model"),
    [({}, 12, True), ({"min_coverage": 0.5}, 11, False), ({"top": 4}, 3, False)],
)
def test_a_horizon_pools_every_model_unless_fewer_are_asked_for(draw, crowded, options, n_models, has_rare_model):
    drawn = draw("boxplot", store=crowded, by="horizon", where=CASES, **options)
    models = set(drawn.table["model"])
    assert (len(models), "lucky" in models, "hub-ensemble" in models) == (n_models, has_rare_model, True)
    assert "provisional_models_starred" not in drawn.findings


def test_a_derived_model_is_not_pooled_with_its_members_but_can_be_the_ensemble(draw, store, tmp_path):
    copy = shutil.copytree(store, tmp_path / "copy")
    hubeval.ensemble(store=copy, method="median")
    assert set(draw("boxplot", store=copy, by="horizon").table["model"]) == {"sharp", "a-fair", "wild"}
    table = draw("boxplot", store=copy, by="horizon", ensemble="ensemble-median").table
    assert set(table.filter(box="ensemble")["model"]) == {"ensemble-median"}


def test_one_location_spreads_over_its_rounds_and_says_so(draw, store):
    where = [CASES, "location=DE"]
    drawn = draw("boxplot", where=where)
    theirs = hubeval.pairwise(store=store, where=where, by="forecast_date", ranking=True)
    assert_agrees(drawn.table, theirs, ["model", "forecast_date"], ["n", SKILL])
    assert drawn.captioned.one("boxes_not_over_locations") == {"noun": "round", "facets": []}


def test_each_facet_spreads_over_what_it_has(draw, tmp_path):
    rows = stores.forecasts(targets=("Cases", "Deaths", "Visits"), weeks=3)
    in_germany = pl.col("location") == "DE"
    target = pl.col("target_type")
    rows = rows.filter(
        (target == "Cases") | (in_germany & ((target == "Deaths") | (pl.col("forecast_date") == MONDAY)))
    )
    drawn = draw("boxplot", store=stores.ingest(tmp_path, rows))
    assert set(drawn.table.filter(target_type="Deaths")["forecast_date"]) == {
        MONDAY + timedelta(7 * i) for i in range(3)
    }
    assert drawn.captioned.one("boxes_not_over_locations") == {"noun": "round", "facets": ["Deaths"]}
    assert drawn.captioned.one("facet_has_no_spread") == {"facet": "Visits"}


def test_a_location_without_the_baseline_is_left_out_and_counted(draw, tmp_path):
    rows = stores.forecasts(targets=("Cases",), weeks=3)
    rows = rows.filter((pl.col("model") != "hub-baseline") | (pl.col("location") != "FR"))
    drawn = draw("boxplot", store=stores.ingest(tmp_path, rows))
    assert set(drawn.table["location"]) == {"DE", "MT"}
    assert drawn.captioned.one("skills_not_in_boxes") == {"n_skills": 3}


def test_without_a_baseline_the_line_is_not_called_one(draw, odd_store):
    drawn = draw("boxplot", store=odd_store("no baseline"), by="horizon")
    assert "Dashed line: an average model." in drawn.caption
    assert "pooled_skills_not_scaled" in drawn.captioned


def test_forecasts_with_no_horizon_have_no_boxes_by_horizon(draw, odd_store):
    with pytest.raises(UsageError, match="have no horizon"):
        draw("boxplot", store=odd_store("no dates"), by="horizon")


@pytest.mark.parametrize("suffix", PLOT_FORMATS)
def test_boxes_by_horizon_are_written_in_every_format(store, suffix):
    hubeval.plot("boxplot", store=store, by="horizon", output=f"picture{suffix}")
    start = {".png": b"\x89PNG", ".svg": b"<svg", ".pdf": b"%PDF", ".html": b"<!", ".json": b"{"}[suffix]
    assert Path(f"picture{suffix}").read_bytes().startswith(start)


def test_boxes_by_horizon_fit_a_page_unshrunk(crowded):
    hubeval.plot("boxplot", store=crowded, by="horizon", output="picture.svg")
    assert float(ElementTree.parse("picture.svg").getroot().get("viewBox").split()[2]) < 816
