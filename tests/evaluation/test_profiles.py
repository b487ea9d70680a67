"""When a model can be trusted: its results by horizon, trend, phase, location and season."""

from datetime import timedelta

import polars as pl
import pytest
from pytest import approx  # noqa: PT013

import hubeval
from hubeval.evaluation.profiles import Profiles, answers
from tests.compare.hubs import ingest, noisy, weekly
from tests.evaluation.test_verdict import summary
from tests.findings import Findings
from tests.reporting.page_data import data_of, unpacked

SKILL = "ae_point_scaled_relative_skill"
FIGURES = ["skill", "skill_lower", "skill_upper", "verdict"]


def profiles_in_report(number=0, **options):
    hubeval.report(**options)
    return unpacked(data_of()["target_outputs"][0]["views"][number]["profiles"])


def answer(profiles, model, column):
    return profiles["answers"].filter(model=model, column=column)["sentence"].item()


def about_a(column, rows):
    """Each row is a value of the column, and the `FIGURES` of the model a."""
    table = pl.DataFrame(rows, [column, *FIGURES], orient="row").with_columns(model=pl.lit("a"))
    profiles = Profiles(summary({"baseline": [2], "a": [1]}), {column: table})
    return Findings(finding for _, _, finding in answers(profiles, None, "week", {"48": "Texas"}))


@pytest.mark.parametrize("rule", [{}, {"test": "block"}])
def test_each_horizon_has_the_interval_and_the_verdict_of_its_own_leaderboard(rule):
    rows = []
    for horizon, factor in {1: 3, 2: 6, 3: 10}.items():
        rows += weekly(noisy({"Hub-baseline": 10, "t-a": factor, "t-b": 20}, seed=horizon), horizon=horizon)
    ingest(rows)
    profiles = profiles_in_report(**rule)
    for horizon, *ours, verdict in profiles["horizon"].filter(model="t-a").select("horizon", *FIGURES).rows():
        theirs = hubeval.leaderboard(where=f"horizon={horizon}", **rule).filter(model="t-a")
        assert ours == approx(list(theirs.select(f"^{SKILL}.*$").row(0)), abs=1e-4)
        assert verdict == theirs["verdict_baseline"].item()
    assert answer(profiles, "t-a", "horizon").startswith("t-a clearly beat the baseline up to ")


def test_the_worst_places_are_named_by_their_skill_and_not_by_their_size():
    rows = []
    for place, (baseline, model) in {"AT": (2, 3), "BE": (4, 1), "DE": (1000, 500), "FR": (10, 9)}.items():
        rows += weekly({"Hub-baseline": [baseline], "t-a": [model]}, location=place)
    ingest(rows)
    places = profiles_in_report()["location"].filter(model="t-a")
    assert places.select("location", "skill").rows() == [("AT", 1.5), ("FR", 0.9), ("DE", 0.5), ("BE", 0.25)]


def test_at_most_half_of_the_places_are_called_the_worst():
    rows = [(place, skill, None, None, None) for place, skill in {"48": 1.2, "06": 0.9, "50": 0.4}.items()]
    worst = about_a("location", rows).one("places_served_worst")
    assert (worst["worst"], worst["median"]) == ([("Texas", 1.2)], 0.9)


@pytest.mark.parametrize(("now", "verdict"), [(0.65, "better"), (0.66, "unclear"), (1.6, "worse")])
def test_the_margins_of_two_seasons_add_in_squares(now, verdict):
    """Margins of 0.3 each make 0.424, and exp(-0.424) is 0.654."""
    rows = [(name, skill, skill / 1.35, skill * 1.35, None) for name, skill in {"22": 9, "23": 1, "24": now}.items()]
    last = about_a("season", rows).one("season_against_last")
    assert (last["season"], last["earlier"], last["verdict"]) == ("24", "23", verdict)


def test_seasons_that_are_ranked_apart_are_compared_with_the_earlier_ones():
    rows = []
    for year, factor in enumerate([8, 3]):
        for row in weekly(noisy({"Hub-baseline": 10, "t-a": factor}, weeks=20, seed=year)):
            later = timedelta(weeks=52 * year)
            rows.append(row | {name: row[name] + later for name in ("forecast_date", "target_end_date")})
    ingest(rows)
    theirs = hubeval.leaderboard(eval_set=["2021", "2022"]).filter(model="t-a").sort("eval_set")
    latest = profiles_in_report()
    assert latest["season"].filter(model="t-a")["skill"].to_list() == approx(theirs[SKILL].to_list(), abs=1e-4)
    assert answer(latest, "t-a", "season").startswith("t-a did clearly better in 2022 than in 2021.")
    assert "no earlier season" in answer(profiles_in_report(1), "t-a", "season")


def test_seasons_that_the_data_names_go_by_their_dates_and_not_by_their_names():
    rows = []
    for number, (season, factor) in enumerate({"winter": 8, "summer": 3}.items()):
        scores = noisy({"Hub-baseline": 10, "t-a": factor}, weeks=12, seed=number)
        rows += weekly({model: [None] * 12 * number + series for model, series in scores.items()}, season=season)
    ingest(rows)
    assert answer(profiles_in_report(), "t-a", "season").startswith("t-a did clearly better in summer than in winter.")
