"""One truth in two formats, and files whose names only mark them as another edition."""

from pathlib import Path

import polars as pl
import pytest

import hubeval
from hubeval.sources.layouts.classic.names import truth_name
from tests.builders import classic_hub, classic_truth, saturday, time_series
from tests.sources.test_own_truth import hub
from tests.truth.test_past_seasons import by_date

FIRST = "2023-01-07"
SECOND = "2023-01-14"
PAIRS = [
    ("time-series.csv", "time-series.parquet"),
    ("oracle-output.csv", "oracle-output/part-0.parquet"),
    ("flu.csv", "flu.parquet"),
    ("north/latest.csv", "north/latest.parquet"),
]


def parquet(name, values, **more):
    path = Path("hub/target-data", name)
    path.parent.mkdir(parents=True, exist_ok=True)
    rows = {"target": "flu", "location": "01", "date": list(values), "value": list(values.values()), **more}
    pl.DataFrame(rows, strict=False).write_parquet(path)


@pytest.mark.parametrize(("text", "binary"), PAIRS)
def test_formats_that_disagree_are_refused(cli, text, binary):
    hub({"flu": {}})
    time_series({FIRST: 9, SECOND: 3}, f"hub/target-data/{text}")
    parquet(binary, {FIRST: 9, SECOND: 5})
    result = cli("ingest hub")
    assert result.code == 1
    assert all(part in result.err for part in (f"{text}, line 3", binary, SECOND))


@pytest.mark.parametrize(("text", "binary"), PAIRS)
def test_formats_that_agree_complete_each_other(findings, text, binary):
    hub({"flu": {}})
    time_series({"2022-12-31": 6, FIRST: 3.3333333}, f"hub/target-data/{text}")
    parquet(binary, {FIRST: 10 / 3, SECOND: 5})
    assert by_date() == {"2022-12-31": 6, FIRST: 10 / 3, SECOND: 5}
    assert findings.warnings == []


def test_a_later_version_in_the_other_format_is_no_disagreement():
    hub({"flu": {}})
    time_series({SECOND: 5}, as_of="2023-01-25")
    parquet("time-series.parquet", {SECOND: 3}, as_of="2023-01-18")
    assert by_date() == {SECOND: 5}


def test_the_versions_of_one_format_are_kept_beside_a_format_without():
    hub({"flu": {}})
    time_series({SECOND: 5}, as_of="2023-01-18")
    parquet("time-series.parquet", {SECOND: 5})
    assert by_date(as_of="2023-01-20") == {SECOND: 5}


def test_formats_that_disagree_are_only_warned_of_if_other_truth_is_scored(findings):
    hub({"flu": {}})
    time_series({SECOND: 4}, "hub/target-data/oracle-output.csv")
    time_series({SECOND: 3})
    parquet("time-series.parquet", {SECOND: 5})
    assert by_date() == {SECOND: 4}
    assert findings.one("input_problem")["kind"] == "two formats"


EDITIONS = ["-W03", " KW03", "-week3", "-v2", " (1)", " - Copy", " - Copy (2)", "-final", ".old", "_old", " 2", "-Q1"]


@pytest.mark.parametrize("edition", EDITIONS)
def test_an_edition_is_no_part_of_a_target(edition):
    assert truth_name(f"truth_JHU-Incident Cases{edition}").target == "Cases"


@pytest.mark.parametrize(("outcome", "target"), [("Covid-19", "Covid-19"), ("Cases per 100k", "Cases Per 100K")])
def test_other_words_are_part_of_a_target(outcome, target):
    assert truth_name(f"truth_JHU-Incident {outcome}").target == target


@pytest.mark.parametrize("edition", ["-W03", "-v2", " - Copy"])
def test_an_edition_gives_way_to_the_file_itself_and_that_is_said(cli, edition):
    classic_hub(weeks=1, locations=["DE"], horizons=[1])
    classic_truth("hub", {("DE", saturday(0)): 8}, what=f"Incident Cases{edition}")
    result = cli("ingest hub")
    assert hubeval.export("observations")["target_type", "observed"].rows() == [("Cases", 10)]
    assert "1 older file" in result.err or "1 file (superseded)" in result.err
