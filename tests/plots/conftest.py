import json
from dataclasses import dataclass
from pathlib import Path

import polars as pl
import pytest

import hubeval
from tests.findings import Findings, listening
from tests.plots import stores


@pytest.fixture(scope="session")
def crowded(tmp_path_factory):
    return stores.ingest(tmp_path_factory.mktemp("crowded"), stores.crowded())


@dataclass
class Drawn:
    table: pl.DataFrame
    spec: dict
    # All that the plot said.
    findings: Findings

    @property
    def caption(self):
        return " ".join(self.spec["vconcat"][0]["title"]["text"])

    @property
    def captioned(self):
        """The findings that also stand in the caption."""
        return Findings(finding for finding in self.findings if finding.sentence in self.caption)

    @property
    def headings(self):
        """Each facet's title and subtitle."""
        rows = self.spec["vconcat"][0]["vconcat"]
        titles = (chart["title"] for row in rows for chart in row["hconcat"] if "title" in chart)
        return [(" ".join(title["text"]), " ".join(title.get("subtitle", ()))) for title in titles]

    def find(self, key):
        """Every value of this key in the chart, in the order of drawing."""

        def walk(node):
            if isinstance(node, dict) and key in node:
                yield node[key]
            for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
                yield from walk(child)

        return list(walk(self.spec))

    def encodings(self, channel):
        return [encoding[channel] for encoding in self.find("encoding") if "scale" in encoding.get(channel, ())]

    @property
    def rows(self):
        return [row for data in self.find("data") for row in data["values"] if "tip" in row]


@pytest.fixture
def draw(store):
    """The numbers and the Vega-Lite chart of a plot."""

    def plot(kind, **options):
        with listening() as findings:
            table = hubeval.plot(kind, **{"store": store, "output": "chart.json", **options})
        return Drawn(table, json.loads(Path("chart.json").read_text()), findings)

    return plot
