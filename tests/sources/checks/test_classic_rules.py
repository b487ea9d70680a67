import json

import pytest

import hubeval
from tests.builders import classic_rows, classic_truth, saturday, submit, write
from tests.sources.checks.hubs import found, only

EUROPEAN = {
    "target_variables": ["inc case"],
    "horizon": {"values": [1, 2]},
    "forecast_type": {"point": {}, "quantiles": [0.25, 0.5, 0.75]},
}
US = {
    "target_groups": [
        {"targets": ["1 wk ahead inc case"], "locations": ["DE", "01"], "quantiles": [0.25, 0.5, 0.75]},
        {"targets": ["1 wk ahead inc death"], "locations": ["DE"], "quantiles": [0.1, 0.25, 0.5, 0.75]},
    ]
}

SCHEMA = """\
type: object
properties:
  model_abbr: {type: string}
  license: {enum: [mit, other]}
required: [model_abbr]
"""


def hub(lines, project=None):
    write("hub/data-locations/locations.csv", "location,population\nDE,1000\n01,50\nXK,NA\n")
    classic_truth("hub", {(location, saturday(0)): 10 for location in ("DE", "01")})
    if project:
        write("hub/project-config.json", json.dumps(project))
    return submit("hub", "ash-a", lines)


def point(level, value=2):
    return [classic_rows(values=[value], levels=[level])[0].replace("quantile", "point")]


@pytest.mark.parametrize(
    ("lines", "project", "line", "cause"),
    [
        (classic_rows(values=(3, -1, 2), levels=(0.75, 0.25, 0.5)), None, 3, "value -1 is negative"),
        (point("NA", -4), None, 2, "value -4 is negative"),
        (classic_rows(values=(1, 2, 50), location="01"), None, 4, 'not below the population of "01", which is 50'),
        (classic_rows() + point(0.5), None, 5, "a point has the quantile 0.5"),
        (point(-1), EUROPEAN, 2, "a point has the quantile -1"),
        ([point("NA")[0].replace("point", "mean")], None, 2, 'type "mean" is not allowed'),
        (classic_rows(location="1"), None, 2, 'location "1" is not in'),
        ([line.replace("2021-05-08", "8 May 2021") for line in classic_rows()], None, 2, "is not YYYY-MM-DD"),
        (classic_rows(levels=(0.25, 0.5, 0.8)), EUROPEAN, 4, "has no quantile 0.8"),
        (classic_rows(values=("1.0", 2.5, 3)), EUROPEAN, 3, "value 2.5 is not a whole number"),
        (classic_rows(target="inc death"), EUROPEAN, 2, "is not in project-config.json"),
        (classic_rows(levels=(0.1, 0.5, 0.75)), US, 2, "has no quantile 0.1"),
        (classic_rows(horizon=2), US, 2, "is not in project-config.json"),
        (classic_rows(target="inc death", location="01"), US, 2, 'for location "01"'),
    ],
)
def test_what_the_hubs_refuse_is_named_at_its_line_and_is_still_ingested(lines, project, line, cause):
    path = hub(lines, project)
    problem = only(path)
    assert (problem["line"], problem["severity"], cause in problem["problem"]) == (line, "problem", True)
    hubeval.ingest("hub")
    assert hubeval.export("forecasts").height == len(lines)


@pytest.mark.parametrize(
    ("lines", "project"),
    [
        (classic_rows(values=(0, 2, 49), location="01") + point("NA") + classic_rows(location="XK"), None),
        (classic_rows(values=(1, 1000), levels=("0.250", 0.75)) + point(0.5), EUROPEAN),
        (classic_rows(levels=(0.1, 0.5, 0.75), target="inc death"), US),
        (classic_rows(values=(1, 2.5, 3)), US),
        (classic_rows(), {"target_groups": 3, "horizon": [1], "forecast_type": None}),
    ],
)
def test_what_the_hubs_accept(lines, project):
    assert found(hub(lines, project)) == []


def test_a_horizon_beyond_the_european_hubs_is_a_note():
    assert only(hub(classic_rows(horizon=3) + classic_rows(horizon=4), EUROPEAN))["severity"] == "note"


def test_a_retracted_forecast_is_valid_and_counted():
    assert found(hub(classic_rows() + classic_rows(values=["NULL"] * 3, location="01"))) == []
    hubeval.ingest("hub", strict=True)
    assert hubeval.status(problems=True).select("kind", "line", "count").rows() == [("retracted", 5, 3)]
    assert hubeval.export("scores")["location"].to_list() == ["DE"]


@pytest.mark.parametrize(("values", "line"), [((1, "NULL", 3), 3), (("NA", "NA", "NA"), 2), (("NULL", "", "NULL"), 2)])
def test_only_null_for_every_value_retracts(values, line):
    problem = only(hub(classic_rows(values=values)))
    assert (problem["kind"], problem["line"]) == ("missing value", line)


def test_a_later_file_may_retract_all_that_an_earlier_one_gave_for_the_same_monday():
    hub(classic_rows(day="2021-05-02"))
    submit("hub", "elm-a", classic_rows())
    assert found(hub(classic_rows(values=["NULL"] * 3))) == []
    hubeval.ingest("hub")
    assert hubeval.export("scores")["model"].to_list() == ["elm-a"]


@pytest.mark.parametrize(
    ("card", "schema", "expected"),
    [
        ("model_abbr: ash-a\nlicense: mit\n", SCHEMA, []),
        ("model_abbr: ash-a\nlicense: ours\n", SCHEMA, [("metadata", 2)]),
        ("license: mit\nmodel_abbr: ash-b\n", SCHEMA, [("file name", 2)]),
        (None, SCHEMA, [("no metadata", None)]),
        ("model_abbr: ash-a\n", "- a list\n", [("config", None)]),
        ("model_abbr: ash-b\nlicense: ours\n", None, []),
        (None, None, []),
    ],
)
def test_metadata_is_held_to_the_european_hubs_schema(card, schema, expected):
    hub(classic_rows())
    write("hub/model-metadata/elm-a.yml", "model_abbr: elm-a\n")
    if card:
        write("hub/model-metadata/ash-a.yml", card)
    if schema:
        write("hub/schema-metadata.yml", schema)
    assert [(problem["kind"], problem["line"]) for problem in found()] == expected
