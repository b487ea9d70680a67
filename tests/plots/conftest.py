import json
from dataclasses import dataclass
from pathlib import Path

import polars as pl
import pytest

import hubeval
from tests.plots import stores


@pytest.fixture(scope="session")
def store(tmp_path_factory):
    """Four models, two targets, three locations and fourteen rounds. Tests must not add to it."""
    return stores.ingest(tmp_path_factory.mktemp("hub"), stores.forecasts())


@pytest.fixture(scope="session")
def crowded(tmp_path_factory):
    return stores.ingest(tmp_path_factory.mktemp("crowded"), stores.crowded())


@pytest.fixture(scope="session")
def awkward_store(tmp_path_factory):
    return stores.ingest(tmp_path_factory.mktemp("awkward"), stores.awkward())


@pytest.fixture(scope="session")
def odd_store(tmp_path_factory):
    tables, made = stores.odd_tables(), {}

    def make(name):
        if name not in made:
            made[name] = stores.ingest(tmp_path_factory.mktemp("odd"), tables[name])
        return made[name]

    return make


@dataclass
class Drawn:
    table: pl.DataFrame
    spec: dict

    @property
    def notes(self):
        return " ".join(self.spec["vconcat"][0]["title"]["text"])

    @property
    def headings(self):
        """Each panel's title and subtitle."""
        panels = (
            each["title"] for row in self.spec["vconcat"][0]["vconcat"] for each in row["hconcat"] if "title" in each
        )
        return [(" ".join(title["text"]), " ".join(title.get("subtitle", ()))) for title in panels]

    def find(self, key):
        """Every value of this key in the chart, in the order of drawing."""

        def walk(node):
            if isinstance(node, dict) and key in node:
                yield node[key]
            for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
                yield from walk(child)

        return list(walk(self.spec))

    def encodings(self, channel):
        return [each[channel] for each in self.find("encoding") if "scale" in each.get(channel, ())]

    @property
    def rows(self):
        return [row for each in self.find("data") for row in each["values"] if "tip" in row]


@pytest.fixture
def draw(store):
    """The numbers and the Vega-Lite chart of a plot."""

    def plot(kind, **options):
        table = hubeval.plot(kind, **{"store": store, "output": "chart.json", **options})
        return Drawn(table, json.loads(Path("chart.json").read_text()))

    return plot
