"""What makes a picture fit for a paper: its size, its words and its colours."""

import json
import struct
from datetime import timedelta
from pathlib import Path
from xml.etree import ElementTree

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hubeval
from hubeval.options.choices import PLOT_KINDS
from hubeval.plots import captions
from hubeval.plots.charts.palette import distinct_looks, looks_for
from hubeval.schema.targets import Description, Target
from tests.builders import MONDAY
from tests.plots import stores

GREY = "#777777"


def svg(path="picture.svg"):
    return ElementTree.parse(path).getroot()


def line_colours(drawn):
    scales = (encoding["scale"] for encoding in drawn.encodings("color"))
    return {pair for scale in scales for pair in zip(scale["domain"], scale["range"], strict=True)}


@pytest.mark.parametrize("kind", [kind for kind in PLOT_KINDS if kind not in ("postprocess", "reliability")])
def test_a_picture_fits_a_page_unshrunk_and_holds_no_flags(cli, crowded, kind):
    outcome = cli(f"plot {kind} --where horizon<=2 --settled 0 -o picture.svg --store", crowded)
    assert (outcome.code, svg().get("width")) == (0, "800")
    assert float(svg().get("viewBox").split()[2]) < 816
    assert "--" not in " ".join(svg().itertext())
    # `availability` counts all forecasts under either preset.
    assert any("--eval-set" in finding.hint for finding in outcome.findings) == (kind != "availability")


def test_the_caption_says_the_selection_in_words(draw):
    drawn = draw("scores", where=["horizon<=1", "location!=MT", "target_type=Cases"], settled=3)
    assert "Quantile forecasts; horizon ≤ 1; without MT; without observations younger than 3 days." in drawn.caption


def test_a_title_and_a_caption_stay_text(store):
    title, caption = stores.AWKWARD[0], stores.AWKWARD[2]
    for name in ("picture.svg", "picture.html"):
        hubeval.plot("scores", store=store, output=name, title=title, caption=caption)
    assert {title, caption} <= set(svg().itertext())
    assert "<img src=x" not in Path("picture.html").read_text()


def test_an_empty_title_and_caption_leave_none(draw):
    spec = draw("scores", title="", caption="").spec
    assert ("title" in spec, "title" in spec["vconcat"][0]) == (False, False)


@pytest.mark.parametrize(("kind", "width", "height"), [("horizon", 1100, 380), ("ranking", 600, 900)])
def test_charts_are_fitted_to_the_size_and_text_is_not_shrunk(store, kind, width, height):
    for name in ("picture.svg", "picture.png"):
        hubeval.plot(kind, store=store, output=name, width=width, height=height)
    assert struct.unpack(">II", Path("picture.png").read_bytes()[16:24]) == (2 * width, 2 * height)
    assert [float(size) for size in svg().get("viewBox").split()[2:]] == pytest.approx([width, height], rel=0.02)


def test_too_small_a_size_shrinks_the_picture_with_a_warning(cli, crowded):
    outcome = cli("plot scores --height 200 -o picture.svg --store", crowded)
    assert svg().get("height") == "200"
    drawn_height = float(svg().get("viewBox").split()[3])
    assert outcome.findings.one("picture_shrunk")["factor"] == pytest.approx(200 / drawn_height, rel=1e-3)


@pytest.mark.parametrize(
    ("kind", "options"), [("pairwise", {}), ("heatmap", {}), ("heatmap", {"metric": "wis"}), ("availability", {})]
)
def test_facets_share_their_colour_range_and_one_key(draw, kind, options):
    fills = draw(kind, **options).encodings("fill")[:3]
    assert len({json.dumps(fill["scale"]) for fill in fills}) == 1
    assert sum(fill["legend"] is not None for fill in fills) == 1


def test_no_two_models_of_a_picture_share_a_colour(draw, crowded):
    pairs = line_colours(draw("horizon", store=crowded, top=12))
    assert len(pairs) == len(dict(pairs)) == len({colour for _, colour in pairs}) == 12


@pytest.mark.parametrize(("given", "grey"), [(None, "hub-baseline"), ("wild", "wild")])
def test_the_baseline_alone_is_grey(draw, given, grey):
    assert [model for model, colour in line_colours(draw("time", baseline=given)) if colour == GREY] == [grey]


def test_the_baseline_is_grey_before_there_is_any_truth(draw, odd_store):
    drawn = draw("forecasts", store=odd_store("no truth"), where="model=hub-baseline")
    assert {mark["color"] for mark in drawn.find("mark") if mark["type"] == "area"} == {GREY}


@given(st.lists(st.integers(0, 119), unique=True, min_size=1, max_size=120))
def test_any_models_get_different_colours(numbers):
    usual, models = looks_for([str(i) for i in range(120)], "0", {}), list(map(str, numbers))
    looks = distinct_looks(models, models[-1:], usual)
    assert len({looks[model].colour for model in models}) == len(models)
    assert looks[models[-1]].colour == GREY


def test_a_skill_without_an_interval_is_marked_as_unknown(draw, tmp_path):
    rows = stores.forecasts(targets=("Cases",))
    rows = rows.filter((pl.col("model") != "sharp") | (pl.col("forecast_date") < MONDAY + timedelta(21)))
    drawn = draw("ranking", store=stores.ingest(tmp_path, rows))
    cells = {row["model"]: row for row in drawn.rows}
    assert [model for model, row in cells.items() if row["unknown"]] == ["sharp*"]
    assert cells["sharp*"]["text"].endswith("(no interval)")
    assert cells["hub-baseline"]["text"] == "1.00 (baseline)"


@pytest.mark.parametrize(
    ("kind", "text"), [("forecasts", "no 90% interval given"), ("pit", "no interval"), ("components", "no interval")]
)
def test_a_model_that_gives_only_medians_is_marked(draw, tmp_path, kind, text):
    rows = stores.forecasts({"bare": 0.1, "full": 0.2}, targets=("Cases",), sizes={"DE": 9}, weeks=4)
    store = stores.ingest(tmp_path, rows.filter((pl.col("model") == "full") | (pl.col("quantile_level") == 0.5)))
    assert text not in json.dumps(draw(kind, store=store, where="model=full").spec)
    assert text in json.dumps(draw(kind, store=store).spec).replace('", "', " ")


@pytest.mark.parametrize(
    ("target", "title"),
    [
        (Target("t", "flu admissions", "count", "count", step="week"), "Flu admissions (count per week)"),
        (Target("t", "proportion of visits", "share", "proportion"), "Proportion of visits"),
        (Target("t", "mRNA doses", "level", "per 100,000"), "mRNA doses (per 100,000)"),
        (Target("t", "rate change", "category", "rate"), "Rate change"),
        (Target("t"), "t"),
    ],
)
def test_a_target_has_its_display_name_and_units(target, title):
    assert captions.target_title(Description(targets=[target]), "t") == title


def test_targets_of_one_display_name_are_told_apart():
    about = Description(targets=[Target("daily", "cases"), Target("weekly", "cases")])
    assert captions.target_title(about, "weekly") == "Cases, weekly"


def test_a_narrow_table_of_scores_keeps_its_numbers(draw):
    assert "text" in [mark["type"] for mark in draw("scores", width=300).find("mark") if isinstance(mark, dict)]


def test_a_provisional_model_has_no_place_in_a_column(draw, crowded):
    drawn = draw("scores", store=crowded, where="target_type=Cases", metric="wis", top=13)
    places = {row["y"]: row["value"] for row in drawn.rows if row["x"] == "WIS"}
    assert places.pop("lucky*") == 0.5
    assert sorted(places.values()) == pytest.approx([i / 11 for i in range(12)])
