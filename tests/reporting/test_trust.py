"""The section "When can it be trusted?", in a browser."""

import polars as pl
import pytest

import hubeval
from hubeval.wording.findings.inferred import trend_as_known
from hubeval.wording.findings.report import trend_without_versions
from tests.plots.agreement import assert_agrees
from tests.reporting.page_data import data_of

QUESTIONS = ["horizon", "location", "season", "trend", "phase"]


def test_it_opens_on_the_ensemble_with_a_sentence_and_a_picture_for_each_question(read, hub_page):
    reader = read(hub_page)
    reader.page.wait_for_selector(".chart:empty", state="detached")
    assert reader.attributes("#trust .card", "id") == [f"card-trust-{column}" for column in QUESTIONS]
    for column in QUESTIONS:
        assert "hub-ensemble" in reader.text(f"#card-trust-{column} .answer")
        assert reader.page.locator(f"#card-trust-{column} svg[role=img]").count() > 0
    assert "hindsight" in reader.text("#card-trust-phase")


@pytest.mark.parametrize("column", ["trend", "phase"])
def test_coverage_by_trend_and_phase_is_that_of_summarise(read, hub_page, hub_store, column):
    reader = read(hub_page)
    reader.choose(trust_model="team3-model")
    theirs = hubeval.summarise(store=hub_store, by=column, where=["model=team3-model", f"{column}!=unknown"])
    theirs = theirs.with_columns(pl.col(column).cast(pl.String), coverage="interval_coverage_95")
    ours = reader.saved(f"trust-{column}").rename(
        {column.capitalize(): column, "Scored": "n", "95% coverage": "coverage"}
    )
    assert_agrees(ours, theirs, [column], ["n", "coverage"], 3e-4)


def test_it_shares_its_model_with_the_scorecard(read, hub_page):
    reader = read(hub_page)
    reader.choose(model="team2-model")
    assert reader.text("#card-trust-horizon .answer").startswith("team2-model ")
    reader.choose(trust_model="team0-model")
    assert reader.text("#card-scorecard h3") == "team0-model"
    assert reader.address()["model"] == ["team0-model"]


def test_a_trend_that_is_not_from_the_versions_says_so(hub_page, hub_store, monkeypatch):
    def note(page):
        return data_of(page)["target_outputs"][0]["label_notes"]["trend"]

    assert note(hub_page) == trend_as_known().sentence
    monkeypatch.setattr("hubeval.reporting.shared_truth.are_many", lambda *_: True)
    hubeval.report(store=hub_store, scale="natural")
    assert note("report.html") == trend_without_versions().sentence
