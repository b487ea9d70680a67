"""Sets begin when the hub really did."""

from datetime import timedelta
from pathlib import Path

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hubeval
from hubeval.evaluation.idle_rounds import idle_among
from tests.builders import MONDAY, write, write_rows
from tests.compare.hubs import forecast, ingest
from tests.evaluation.declaring import declare
from tests.reporting.page_data import data_of, unpacked

ORGANISERS = ("Hub-baseline", "Hub-ensemble", "Hub-flat")


def day(week):
    return MONDAY + timedelta(7 * week)


def sent(models, weeks):
    return dict.fromkeys(models, weeks)


def rows_of(weeks_by_model, **keys):
    """The later a model is listed, the better it is."""
    return [
        forecast(model, 20 - number, week, **keys)
        for number, (model, weeks) in enumerate(weeks_by_model.items())
        for week in weeks
    ]


def challenge(**keys):
    return rows_of(sent(ORGANISERS, range(11)) | sent(["ash-a", "elm-b"], range(6, 11)), **keys)


def kept_weeks(weeks_by_model):
    counts = pl.DataFrame(rows_of(weeks_by_model)).select("model", "forecast_date", len=1)
    idle = idle_among(counts, ORGANISERS)
    left_out = [*idle.early, *idle.later] if idle else []
    return [week for week in sorted(set().union(*weeks_by_model.values())) if day(week) not in left_out]


@pytest.mark.parametrize(
    ("weeks_by_model", "kept"),
    [
        (sent(ORGANISERS, range(30)) | sent(["a", "b"], range(4, 30)), range(4, 30)),
        (sent(ORGANISERS, range(5)) | sent(["a"], range(3, 5)), range(3, 5)),
        (sent(ORGANISERS, range(13)) | sent(["a", "b"], [12]), [12]),
        (sent(ORGANISERS, range(20)) | sent("abc", range(12, 20)) | {"stray": [0]}, range(12, 20)),
        (sent(["lab-x", "lab-y", "lab-z"], range(20)) | sent(["a-a", "b-b"], range(12, 20)), range(12, 20)),
        (sent([*ORGANISERS, "x"], range(20)) | sent("abc", range(12, 20)), range(12, 20)),
        (sent(ORGANISERS, range(20)) | sent("ab", range(8)), range(8)),
        (sent(ORGANISERS, range(20)) | sent("ab", [0, 1, 2, 17, 18, 19]), [0, 1, 2, 17, 18, 19]),
    ],
    ids=["many", "costly", "first week", "a stray", "one lab", "a lone team", "after the end", "a summer"],
)
def test_idle_rounds_are_left_out(weeks_by_model, kept):
    assert kept_weeks(weeks_by_model) == list(kept)


@pytest.mark.parametrize(
    "weeks_by_model",
    [
        sent(ORGANISERS, range(20)),
        sent(ORGANISERS, range(20)) | sent("ab", range(3, 20)),
        sent(ORGANISERS, range(20)) | {"guest": [18, 19]},
        sent(ORGANISERS, range(20)) | sent("ab", [10]),
        sent("xy", range(20)) | sent("ab", range(14, 20)),
        sent("xy", range(20)) | sent("abcd", range(8, 20)),
        sent("xy", range(20)) | sent("abcd", range(16, 20)),
        sent("xy", range(20)) | sent("abc", range(12, 20)),
        sent([*ORGANISERS, "x-a", "y-a"], range(20)) | sent(["a-a", "b-a", "c-a"], range(15, 20)),
        sent(["arima-1", "arima-2"], range(20)) | sent("abcd", range(14, 20)),
        {f"team{week}": range(week, 20) for week in range(20)},
    ],
    ids=[
        *("no team", "a trial", "a guest", "one visit", "late joiners", "no rank lost", "a short end"),
        *("an early few", "an early few beside the organisers", "variants in a table", "steady growth"),
    ],
)
def test_other_rounds_stay(weeks_by_model):
    assert kept_weeks(weeks_by_model) == list(range(20))


@given(st.dictionaries(st.sampled_from([*ORGANISERS, *"abcde"]), st.sets(st.integers(0, 15), min_size=1), min_size=1))
def test_every_round_with_several_teams_stays(weeks_by_model):
    def n_teams(week):
        return sum(week in weeks for model, weeks in weeks_by_model.items() if model not in ORGANISERS)

    kept = kept_weeks(weeks_by_model)
    assert {week for week in range(16) if n_teams(week) > 1} <= set(kept)
    assert max(map(n_teams, kept)) == max(map(n_teams, range(16)))


def test_late_joiners_do_not_shorten_the_record():
    ingest(rows_of(sent("xyz", range(20)) | sent("abcd", range(14, 20))))
    assert hubeval.leaderboard().filter(rank=1).select("eval_set", "model", "n").rows() == [("all rounds", "z", 20)]


def test_the_baselines_team_are_organisers_whatever_they_are_called(cli):
    own = sent(["RKI-baseline", "RKI-arima"], range(20))
    ingest(rows_of(own | {"ash-a": range(20)} | sent(["elm-b", "oak-c"], range(12, 20))))
    assert set(cli("leaderboard").table.select("status", "n").rows()) == {("regular", 8)}


def test_the_rounds_of_the_baselines_team_stay_if_they_cost_no_rank():
    ingest(rows_of(sent(["RKI-baseline", "RKI-arima"], range(20)) | sent(["elm-b", "oak-c"], range(6, 20))))
    assert hubeval.leaderboard().filter(model="RKI-arima")["n"].item() == 20


@pytest.mark.parametrize(("organisers", "first"), [(ORGANISERS[:2], 12), (ORGANISERS[:1], 0), ((), 0)])
def test_one_late_team_shortens_only_rounds_that_are_mostly_the_organisers(organisers, first):
    assert kept_weeks(sent([*organisers, "a"], range(20)) | {"b": range(12, 20)}) == list(range(first, 20))


def test_only_the_whole_record_is_called_all_rounds():
    ingest(challenge())
    table = hubeval.leaderboard(eval_set="all").filter(model="Hub-flat")
    assert table.select("eval_set", "n").rows() == [("competition rounds", 5), ("all rounds", 11)]


def test_the_start_is_said_once_for_all_targets_and_in_the_report(cli):
    ingest(challenge() + challenge(target="Deaths"))
    result = cli("leaderboard")
    assert set(result.table.select("status", "n").rows()) == {("regular", 5)}
    said = {"targets": [], "first": day(6), "n_rounds": 6, "had_teams": False}
    assert result.findings.one("early_rounds_excluded") == said
    hubeval.report(output="r.html")
    assert f"The ranking begins on {day(6)}" in Path("r.html").read_text()


def test_a_target_that_teams_took_up_later_has_its_own_start(cli):
    ingest(challenge() + rows_of(sent([*ORGANISERS, "ash-a"], range(11)), target="Deaths"))
    result = cli("leaderboard")
    assert set(result.table.select("target_type", "n").rows()) == {("Cases", 5), ("Deaths", 11)}
    assert result.findings.one("early_rounds_excluded")["targets"] == ["Cases"]


@pytest.mark.parametrize(
    ("where", "n"),
    [
        (f"forecast_date>={day(1)}", 10),
        (f"forecast_date<={day(8)}", 3),
        (f"forecast_date<={day(3)}", 4),
        ("model=Hub-baseline,Hub-flat", 5),
    ],
)
def test_only_a_first_date_of_the_users_moves_the_start(where, n):
    ingest(challenge())
    assert hubeval.leaderboard(where=where).filter(model="Hub-flat")["n"].item() == n


def test_rounds_between_and_after_the_teams_are_left_out_of_the_set(cli):
    ingest(rows_of(sent(ORGANISERS, range(12)) | sent("ab", [0, 1, 6, 7])))
    result = cli("leaderboard")
    assert result.table["n"].to_list() == [4] * 5
    assert len(result.findings.one("organisers_rounds_excluded")["rounds"]) == 8


@pytest.mark.parametrize(("n_rounds", "main"), [(3, "2021/22"), (4, "2022/23")])
def test_the_organisers_rounds_do_not_make_a_season_the_main_one(n_rounds, main):
    first = sent([*ORGANISERS, "ash-a", "elm-b"], range(30, 42))
    second = sent(ORGANISERS, range(80, 86 + n_rounds)) | sent(["ash-a", "elm-b"], range(86, 86 + n_rounds))
    ingest(rows_of(first) + rows_of(second))
    assert hubeval.leaderboard()["eval_set"][0] == main
    assert hubeval.leaderboard(eval_set="2022/23")["n"].to_list() == [n_rounds] * 5
    assert hubeval.leaderboard(eval_set="2021/22")["n"].to_list() == [12] * 5


def test_a_seasons_profile_is_of_its_own_set():
    first = sent([*ORGANISERS, "ash-a", "elm-b"], range(30, 42))
    second = sent(ORGANISERS, range(80, 91)) | sent(["ash-a", "elm-b"], range(86, 91))
    ingest(rows_of(first) + rows_of(second))
    hubeval.report(output="r.html", scale="natural")
    views = data_of("r.html")["target_outputs"][0]["views"]
    sizes = {view["eval_set"]: unpacked(view["profiles"])["season"].filter(model="Hub-flat")["n"] for view in views}
    assert sizes["2022/23"].to_list() == [12, 5]
    assert sizes["all rounds 2022/23"].to_list() == [12, 11]


@pytest.mark.parametrize(("week", "n"), [(0, 11), (2, 9), (8, 3)])
def test_a_declared_first_round_is_obeyed_and_none_is_inferred(cli, week, n):
    ingest(challenge())
    declare(first_round=str(day(week)))
    result = cli("leaderboard")
    assert result.table.filter(model="Hub-flat")["n"].item() == n
    assert "early_rounds_excluded" not in result.findings
    assert [said["n_rounds"] for said in result.findings.of("rounds_before_declared_first")] == [week] * (week > 0)


def test_a_target_that_ended_before_the_declared_first_round_is_named(cli):
    ingest(challenge() + rows_of(sent(ORGANISERS, range(3)), target="Deaths"))
    declare(first_round=str(day(6)))
    result = cli("leaderboard")
    assert set(result.table["target_type"]) == {"Cases"}
    assert result.findings.one("target_before_first_round")["target"] == "Deaths"
    assert cli("leaderboard --where target_type=Deaths --eval-set everything").table["n"].to_list() == [3] * 3
    assert cli("report -o r.html").code == 0


def test_models_without_a_row_are_named_once_and_in_the_report(cli):
    trial = {"Hub-trial": [0, 1]}
    ingest(challenge() + rows_of(trial) + challenge(target="Deaths") + rows_of(trial, target="Deaths"))
    said = {"targets": ["Cases", "Deaths"], "eval_set": "competition rounds", "models": ["Hub-trial"]}
    assert cli("leaderboard").findings.one("models_without_row") == said
    assert "models_without_row" not in cli("leaderboard --eval-set everything").findings
    assert "models_without_row" not in cli("leaderboard --where model!=Hub-trial").findings
    hubeval.report(output="r.html")
    assert "and so no row: Hub-trial." in Path("r.html").read_text()


def test_a_run_follows_a_change_of_the_layout_file_alone(cli):
    rows = challenge(age="young", observed=10) + challenge(age="old", observed=15)
    write_rows("hub/forecasts.csv", rows)
    write_rows("hub/truth.csv", [row for row in rows if row["model"] == "Hub-flat"])
    keys = "location: '{location}', age: '{age}', target: Cases, target_end_date: '{target_end_date}'"
    of_forecasts = "model: '{model}', forecast_date: '{forecast_date}', output_type: point, value: '{predicted}'"
    layout = (
        f"forecasts:\n- files: forecasts.csv\n  columns: {{{keys}, {of_forecasts}}}\n"
        f"truth:\n- files: truth.csv\n  columns: {{{keys}, observed: '{{observed}}'}}\n"
    )

    def evaluated(declarations):
        write("hub/hubeval-layout.yaml", layout + declarations)
        result = cli("evaluate hub --into out")
        table = pl.read_csv("out/leaderboard.csv").filter(model="Hub-flat")
        return table.select("eval_set", "n").row(0), result.findings.warnings

    assert evaluated("") == (("competition rounds", 10), [])
    assert evaluated(f"first_round: {day(8)}\n") == (("competition rounds", 6), [])
    assert f"declared to be {day(8)}" in Path("out/report.html").read_text()
    assert evaluated("totals: {age: old}\n") == (("by age", 5), [])
    assert evaluated("totals: {age: odl}\n") == (("competition rounds", 10), ["declared_total_not_found"])
