"""Order, colours, axes, and what a picture says of its choices."""

from xml.etree import ElementTree

import polars as pl
import pytest
from pytest import approx  # noqa: PT013

import hubeval
from hubeval.plots.charts.palette import looks_for
from hubeval.plots.charts.scales import Axis, metric_colours
from hubeval.wording import labels
from tests.plots import stores


def svg_texts(path):
    return {"".join(node.itertext()) for node in ElementTree.parse(path).iter() if node.tag.endswith(("text", "tspan"))}


@pytest.mark.parametrize(
    "kind", ["availability", "scores", "heatmap", "components", "ranking", "standardised-rank", "boxplot"]
)
def test_models_are_ordered_by_skill(draw, kind):
    assert draw(kind).encodings("y")[0]["scale"]["domain"] == stores.BY_SKILL


def test_the_columns_of_pairs_are_the_letters_of_their_rows(draw):
    drawn = draw("pairwise", where="target_type=Cases")
    assert drawn.encodings("y")[0]["scale"]["domain"] == ["sharp (A)", "a-fair (B)", "hub-baseline (C)", "wild (D)"]
    cell = next(row for row in drawn.rows if (row["y"], row["x"]) == ("wild (D)", "B"))
    assert cell["text"] == f"{drawn.table.filter(model='wild', compare_against='a-fair')['mean_scores_ratio'][0]:.2f}"


@pytest.mark.parametrize(("kind", "options"), [("pairwise", {}), ("heatmap", {"relative": True})])
def test_ratios_diverge_from_one_on_a_log_scale(draw, kind, options):
    scale = draw(kind, **options).encodings("fill")[0]["scale"]
    low, _, middle, _, high = scale["domain"]
    assert (scale["type"], middle, low * high, scale["range"][2]) == ("log", 1, approx(1), "#f7f7f7")


def test_a_model_keeps_its_colour_whatever_is_chosen(draw):
    def colour_in(drawn):
        scale = drawn.encodings("color")[0]["scale"]
        return scale["range"][scale["domain"].index("wild")]

    colours = {colour_in(draw("horizon")), colour_in(draw("quantile-coverage", where="model=wild,a-fair"))}
    colours |= {row["colour"] for row in draw("ranking", where="location=MT").rows if row.get("model") == "wild"}
    assert len(colours) == 1


def test_sixty_four_models_and_a_baseline_all_look_different():
    assert len(set(looks_for([f"model {i}" for i in range(65)], "model 7", {}).values())) == 65


def test_a_recalibrated_model_has_the_colour_of_its_raw_one_and_another_dash():
    looks = looks_for(["a", "b", "b+one", "b+two"], None, {"b+one": "b", "b+two": "b"})
    assert looks["a"].colour != looks["b"].colour == looks["b+one"].colour == looks["b+two"].colour
    assert len(set(looks.values())) == 4


def test_an_outlier_does_not_set_the_axis_and_is_marked(draw, tmp_path):
    rows = stores.forecasts(targets=("Cases",))
    huge = pl.when(model="wild").then(1e6).otherwise(1) * pl.col("predicted")
    store = stores.ingest(tmp_path, rows.with_columns(predicted=huge))
    bars = draw("components", store=store)
    assert bars.encodings("x")[0]["scale"]["domain"][1] < 1000
    assert [row["model"] for row in bars.rows if row["cut"]] == ["wild"]
    ranking = draw("ranking", store=store)
    assert [row["model"] for row in ranking.rows if row.get("value_shape") == "triangle-right"] == ["wild"]
    forecasts = draw("forecasts", store=store, where="location=DE", top=4)
    assert max(encoding["scale"]["domain"][1] for encoding in forecasts.encodings("y")) < 6000
    cut = {title["text"] for title in forecasts.find("title") if "cut off: it reaches" in str(title)}
    assert cut & {"sharp", "wild"} == {"wild"}


def test_too_many_models_leave_the_best_and_the_baseline_and_a_note(draw, tmp_path):
    errors = {f"model-{i:02}": 0.05 * 1.4**i for i in range(10)} | {"the-baseline": 2.0}
    rows = stores.forecasts(errors, targets=("Cases",))
    rare = (pl.col("model") == "model-00") & (pl.col("forecast_date") > pl.col("forecast_date").min())
    drawn = draw("horizon", store=stores.ingest(tmp_path, rows.filter(~rare)), top=3)
    assert set(drawn.table["model"]) == {"model-01", "model-02", "the-baseline"}
    assert drawn.headings == [("Cases", "3 of 11 models; 14 rounds, 3 May 2021 to 2 Aug 2021.")]


def test_forecasts_that_would_overlap_are_skipped_and_counted(draw):
    drawn = draw("forecasts", where=["model=sharp", "target_type=Cases"], panels=1)
    assert set(drawn.table["location"]) == {"DE"}
    assert drawn.table["target_end_date"].is_unique().all()
    assert drawn.captioned.one("forecasts_limited") == {"n_shown": 14, "n_forecasts": 84}


def test_each_value_gets_a_facet_and_too_many_are_counted(draw, store):
    drawn = draw("horizon", facet="location", panels=4)
    assert [title for title, _ in drawn.headings] == ["Cases, DE", "Cases, FR", "Deaths, DE", "Deaths, FR"]
    assert drawn.captioned.one("facets_limited") == {"n_shown": 4, "n_facets": 6}
    theirs = hubeval.summarise(store=store, where=["location=FR", "horizon=2", "model=wild", "target_type=Deaths"])
    ours = drawn.table.filter(location="FR", horizon=2, model="wild", target_type="Deaths")
    assert ours["wis"].item() == theirs["wis"].item()


def test_scales_are_never_mixed_in_a_facet(draw):
    assert draw("scores", scale="natural,log").table.group_by("target_type", "scale").len()["len"].to_list() == [4] * 4


def test_a_long_name_is_drawn_whole(tmp_path):
    name = "University_of_Somewhere-" + "very_long_model_name_" * 4
    store = stores.ingest(tmp_path, stores.forecasts({name: 0.1, "short": 0.3}, weeks=3))
    for kind in ("pairwise", "horizon"):
        hubeval.plot(kind, store=store, output="picture.svg")
        assert any(name in text for text in svg_texts("picture.svg"))


@pytest.mark.parametrize(
    "kind", ["availability", "forecasts", "scores", "heatmap", "time", "pit", "pairwise", "ranking", "boxplot"]
)
def test_names_from_the_hub_stay_text(awkward_store, kind):
    hubeval.plot(kind, store=awkward_store, output="picture.svg", top=5, where="horizon=1")
    texts = svg_texts("picture.svg")
    assert [name for name in stores.AWKWARD if not any(name in text for text in texts)] == []
    assert not [node for node in ElementTree.parse("picture.svg").iter() if node.tag.endswith(("script", "img", "}b"))]


@pytest.mark.parametrize(
    ("value", "text"), [(0.012345, "0.0123"), (999.7, "1k"), (45678, "45.7k"), (-2.5e6, "-2.5M"), (float("inf"), "∞")]
)
def test_numbers_have_three_digits(value, text):
    assert labels.number(value) == text


def test_a_short_log_axis_has_numbers_on_both_sides_of_one():
    assert Axis(0.75, 1.32, None, log=True).encoding("x")["axis"]["values"] == [0.8, 0.9, 1, 1.1, 1.2, 1.3]


def test_a_few_is_not_none_and_nearly_all_is_not_all():
    assert [labels.percent(share) for share in (0, 0.001, 0.5, 0.999, 1)] == ["0%", "<1%", "50%", ">99%", "100%"]


def test_the_labels_of_a_colour_key_do_not_run_into_each_other():
    def marks(metric):
        return metric_colours(metric, pl.Series([0.3]), "Coverage").encoding("value")["legend"]["values"]

    assert marks("interval_coverage_95") == [0, 0.475, 0.95]
    assert marks("interval_coverage_50") == [0, 0.25, 0.5, 0.75, 1]


def test_names_with_numbers_are_in_the_order_of_their_numbers(draw, tmp_path):
    regions = ["Region 1", "Region 2", "Region 10"]
    table = stores.forecasts(targets=("Cases",), sizes=dict.fromkeys(regions, 100), weeks=3)
    store = stores.ingest(tmp_path, table)
    assert draw("heatmap", store=store).encodings("x")[0]["scale"]["domain"] == regions
    titles = [title for title, _ in draw("scores", store=store, facet="location").headings]
    assert [title.rpartition(", ")[2] for title in titles] == regions
