"""One truth in two formats, and files whose names only mark them as another edition."""

from pathlib import Path

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hubeval
from hubeval.files.inputs import InputFile
from hubeval.files.reading import Reading
from hubeval.options.data import ReadOptions
from hubeval.sources.layouts.classic.names import truth_name
from hubeval.truth.formats import in_one_format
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


@pytest.mark.parametrize(
    ("text", "exact", "code"),
    [
        ((3.5, 20.12), (3.5, 20.123456), 0),
        ((3.25, 20.1), (3.25, 20.104), 0),
        ((1.235, 1235), (1.23456, 1234.56), 0),
        ((3, 20), (3.2, 20.4), 0),
        ((3.5, 20.12), (3.5, 20.126), 1),
        ((13.25, 20), (13.25, 20.4), 1),
        ((3, 20), (3, 21), 1),
        ((3.5, 20.123456), (3.5, 20.12), 1),
    ],
)
def test_text_is_compared_at_its_own_precision(cli, text, exact, code):
    hub({"flu": {}})
    time_series(dict(zip((FIRST, SECOND), text, strict=True)))
    parquet("time-series.parquet", dict(zip((FIRST, SECOND), exact, strict=True)))
    assert cli("ingest hub").code == code
    if not code:
        assert by_date() == {FIRST: exact[0], SECOND: exact[1]}


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=8), st.sampled_from([".0f", ".2f", ".5f", ".7g"]))
def test_numbers_agree_with_themselves_however_they_are_rounded(values, form):
    rounded = [float(format(value, form)) for value in values]
    lines = list(range(len(values)))
    columns = {"target_type": "flu", "location": lines * 2, "observed": values + rounded, "_line": lines * 2}
    rows = pl.DataFrame(columns | {"_file": [0] * len(values) + [1] * len(values), "observed_label": None})
    reading = Reading([InputFile(name, name) for name in ("a.parquet", "a.csv")], ReadOptions())
    assert in_one_format(reading, rows, (), ())["observed"].to_list() == values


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
