"""The page of a hub, or of one target, that has no observations yet."""

import re
from datetime import date

import pytest

import hubeval
from tests.builders import LEVELS, around, hubverse_config, hubverse_task, submit_rows, write

SECTIONS = ["Submissions", "Availability", "Forecasts", "Methods and data"]


@pytest.fixture
def page():
    hubverse_config("hub", [hubverse_task({"quantile": list(LEVELS), "median": None})])
    later = {"reference_date": "2023-01-14", "target_end_date": "2023-01-21"}
    submit_rows("a-early", around(10))
    submit_rows("b-both", [*around(20), *around(200, location="US")])
    submit_rows("b-both", [*around(30, **later), *around(300, location="US", **later)])
    submit_rows("c-point", [around(5)[0] | {"output_type": "median", "output_type_id": "NA"}])
    write("hub/model-metadata/b-both.yml", "team_name: Team B\n")
    hubeval.ingest("hub")
    hubeval.report()
    return "report.html"


def links(reader):
    return reader.texts("nav a:not([hidden])")


def test_it_says_who_submitted_what(read, page):
    reader = read(page)
    assert links(reader) == SECTIONS
    assert reader.saved("submissions").rows() == [
        ("a-early", 1, 1, date(2023, 1, 7), date(2023, 1, 7), 1, None),
        ("b-both", 4, 2, date(2023, 1, 7), date(2023, 1, 14), 2, "Team B"),
    ]
    assert "Only under another Type: c-point." in reader.text("#card-submissions")
    reader.choose(location="US")
    assert "This is not narrowed to US" in reader.text("#card-submissions")


def test_the_viewer_opens_on_the_latest_round_of_the_largest_location(read, page):
    saved = read(page).saved("forecasts")
    assert saved.select("Model", "Location code", "Round", "Median").rows() == [
        ("b-both", "US", date(2023, 1, 14), 300)
    ]


@pytest.mark.parametrize("width", [390, 1280])
def test_it_fits_and_speaks_of_no_ranking(read, page, width):
    reader = read(page, width=width)
    assert not re.findall("rank|leaderboard|skill|observed|NaN|undefined|null", reader.text("body"), re.IGNORECASE)
    assert all(reader.texts(".card .body"))
    assert reader.page.evaluate("document.documentElement.scrollWidth") == width


def test_without_javascript_the_submissions_are_still_there(read, page):
    reader = read(page, javascript=False, ready="noscript table")
    assert reader.texts("noscript td.text") == ["a-early", "b-both", "c-point"]


def test_a_target_that_waits_for_truth_is_offered_beside_those_that_are_ranked(read, hub_page):
    reader = read(hub_page)
    reader.choose(target="Weekly RSV admissions")
    assert links(reader) == SECTIONS
    assert reader.texts("#leaderboard .notice") == [
        "No scores yet. No forecast of rsv has an observation: the truth is only of flu."
    ]
    assert reader.saved("submissions").select("Model", "Forecasts").rows() == [("team0-model", 18 * 3 * 2)]
    assert list(reader.chips("viewer")) == ["team0-model"]
    reader.back()
    assert links(reader)[:2] == ["Leaderboard", "When to trust"]
