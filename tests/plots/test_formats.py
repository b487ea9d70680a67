"""Every kind of plot in every format."""

import json
import struct
from pathlib import Path
from xml.etree import ElementTree

import pytest
import vl_convert

import hubeval
from hubeval.options.choices import PLOT_KINDS
from hubeval.options.drawing import PLOT_FORMATS
from hubeval.plots.charts.figure import Figure, beside, stacked
from hubeval.plots.charts.render import render
from hubeval.plots.charts.svg import flattened
from hubeval.steps import plot as plot_step
from tests.plots import stores


@pytest.fixture(scope="module")
def recalibrated_store(tmp_path_factory):
    errors = {"sharp": 0.1, "hub-baseline": 0.5}
    rows = stores.forecasts(errors, targets=("Cases",), sizes={"DE": 900}, weeks=8)
    store = stores.ingest(tmp_path_factory.mktemp("formats"), rows)
    hubeval.postprocess(store=store, suffix="_fixed")
    return store


def assert_is_pdf(pdf):
    assert (pdf[:4], pdf.rstrip()[-5:]) == (b"%PDF", b"%%EOF")


@pytest.mark.parametrize("kind", PLOT_KINDS)
def test_every_kind_is_drawn_in_every_format(recalibrated_store, odd_store, monkeypatch, kind):
    """The step runs once, as the figure that it makes does not depend on the format."""
    files = {}

    def render_all(figure, suffix):
        files.update({other: render(figure, other) for other in PLOT_FORMATS})
        return files[suffix]

    monkeypatch.setattr(plot_step, "render", render_all)
    store = odd_store("binary") if kind == "reliability" else recalibrated_store
    hubeval.plot(kind, store=store, output="picture.pdf", title="A title")

    assert_is_pdf(Path("picture.pdf").read_bytes())
    svg = ElementTree.fromstring(files[".svg"])
    assert "A title" in svg.itertext()
    assert struct.unpack(">II", files[".png"][16:24]) == (2 * int(svg.get("width")), 2 * int(svg.get("height")))
    assert json.loads(files[".json"])["title"]["text"] == ["A title"]
    assert files[".json"].strip().replace(b"<", b"\\u003c") in files[".html"]


def test_a_pdf_holds_many_facets_and_models(crowded):
    table = hubeval.plot("pit", store=crowded, facet="season", top=13, bins=2, output="picture.pdf")
    assert table.select("target_type", "season", "model").n_unique() == 50
    assert_is_pdf(Path("picture.pdf").read_bytes())


def test_a_pdf_holds_charts_that_are_nested_to_any_depth():
    chart = {"data": {"values": [{}]}, "mark": "rect", "width": 10, "height": 10}
    for _ in range(10):
        chart = stacked([beside([chart])])
    assert_is_pdf(render(Figure("Deep", "", [[chart]]), ".pdf"))


def test_flattening_keeps_every_pixel():
    svg = """<svg xmlns="http://www.w3.org/2000/svg" width="40" height="40">
      <defs><clipPath id="clip"><rect width="6" height="4"/></clipPath></defs>
      <g fill="red" transform="translate(3,5)"><g class="mark" transform="scale(2)"><g>
        <rect transform="translate(1,0)" width="2" height="2"/>
        <g transform="translate(4,7)"><g clip-path="url(#clip)" opacity="0.5"><g transform="translate(2,1)">
          <rect width="9" height="9"/>
        </g></g></g>
      </g></g></g>
    </svg>"""
    flat = flattened(svg)
    assert len(ElementTree.fromstring(flat).findall(".//{*}g")) == 2
    assert vl_convert.svg_to_png(flat) == vl_convert.svg_to_png(svg)
