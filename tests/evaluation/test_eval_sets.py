"""Evaluation sets, derived and declared."""

import pytest

import hubeval
from tests.builders import write
from tests.compare.hubs import forecast, ingest, weekly

# Two winters of twelve rounds. The model `old` is the better in the first, and `new` in the second.
WINTERS = {range(30, 42): {"old": 1, "new": 2}, range(82, 94): {"old": 4, "new": 3}}


def seasonal(more=()):
    """At the national level and at horizon -1, `old` is far better throughout."""
    rows = list(more)
    for weeks, scores in WINTERS.items():
        for week, horizon, at in ((w, h, at) for w in weeks for h in (-1, 1, 2) for at in ("01", "02", "US")):
            own = {"old": 1, "new": 99} if at == "US" or horizon < 0 else scores
            rows += [forecast(model, score, week, horizon, at) for model, score in own.items()]
    ingest(rows)


def leaders(**options):
    return hubeval.leaderboard(**options).filter(rank=1).select("eval_set", "model", "n").rows()


def test_the_main_set_is_the_last_season_without_the_total_and_past_horizons(cli):
    seasonal()
    result = cli("leaderboard")
    assert result.table.select("eval_set", "model", "n", "ae_point").rows() == [
        ("2022/23 regions", "new", 48, 3),
        ("2022/23 regions", "old", 48, 4),
    ]
    assert "seasons_ranked_apart" in result.findings
    assert result.findings.one("totals_ranked_apart")["locations"] == ["US"]
    assert result.findings.one("hindcasts_excluded") == {"target": "Cases", "n_forecasts": 144, "horizons": [-1]}
    assert "2021/22 total" in result.findings.one("other_sets")["names"]
    assert leaders(eval_set="all") == [
        ("2022/23 regions", "new", 48),
        ("2022/23 total", "old", 24),
        ("2021/22 regions", "old", 48),
        ("2021/22 total", "old", 24),
        ("recent regions", "new", 40),
    ]


@pytest.mark.parametrize(("rounds", "main"), [(3, "2022/23 regions"), (4, "2023/24 regions")])
def test_a_season_that_has_just_begun_is_not_yet_the_main_one(rounds, main):
    seasonal(forecast(model, 1, 134 + week, 1, "01") for model in ("old", "new") for week in range(rounds))
    assert hubeval.leaderboard()["eval_set"][0] == main
    assert hubeval.leaderboard(eval_set="2023/24 regions")["n"][0] == rounds


def test_everything_is_ranked_only_by_name_and_is_the_reports_period_all():
    seasonal()
    assert leaders(eval_set="everything") == [("everything", "old", 216)]
    assert hubeval.report(scale="natural").filter(period="all")["n"].to_list() == [216, 216]


def test_a_declared_set_may_use_any_column_and_an_empty_one_is_named(cli):
    ingest(weekly({"a": [1]}, location_name="Germany"))
    write("c.yaml", "eval-sets:\n  later: horizon>5\n  ours: [output_type=point, location_name=Germany]")
    result = cli("leaderboard --eval-config c.yaml")
    assert result.table["eval_set"].to_list() == ["ours"]
    assert result.findings.one("sets_without_scores")["names"] == ["later"]


def test_sets_are_derived_within_the_users_choice():
    seasonal()
    assert leaders(where=["season=2021/22", "location=US"]) == [("2021/22", "old", 24)]
    assert leaders(where="horizon=-1,1,2") == [("2022/23 regions", "old", 72)]


@pytest.mark.parametrize(("horizons", "n"), [((-2, -1, 0, 1), 4), ((0, 1, 2), 2), ((-1,), 1)])
def test_past_horizons_stay_where_nowcasting_is_the_purpose(horizons, n):
    ingest([forecast("a", 1, horizon=horizon) for horizon in horizons])
    assert hubeval.leaderboard()["n"].to_list() == [n]


def test_the_recent_set_ends_where_most_models_did():
    ingest(weekly({"a": [1] * 6 + [3] * 2, "b": [2] * 8, "c": [2] * 8, "straggler": [9] * 12}))
    table = hubeval.leaderboard(eval_set="recent", recent=2)
    assert table.select("model", "n", "ae_point").rows() == [("b", 2, 2), ("c", 2, 2), ("a", 2, 3), ("straggler", 2, 9)]


@pytest.mark.parametrize(("groups", "n"), [(["0-130", "0-17", "18+"], 1), (["all", "young"], 1), (["0-17", "18+"], 2)])
def test_truth_without_ages_is_that_of_all_ages(groups, n):
    ingest([forecast("a", 5 + i, age=group) for i, group in enumerate(groups)])
    assert hubeval.leaderboard().select("n", "ae_point").row(0) == (n, 5 + (n - 1) / 2)


def test_a_config_declares_its_own_sets_and_shared_options():
    seasonal()
    write(
        "c.yaml",
        "eval-sets:\n  first: [season=2021/22, location=Alabama]\n  late: reference_date>=2022-12-01\n"
        "ranking: {baseline: old}\nsteps:\n- leaderboard: {eval-set: all}\n- report",
    )
    assert leaders(eval_config="c.yaml", eval_set="all") == [("first", "old", 36), ("late", "old", 99)]
    table = hubeval.run("c.yaml").filter(model="old", scale="natural")
    assert table.select("eval_set", "ae_point_scaled_relative_skill").rows() == [("first", 1), ("late", 1)]


def test_a_dashboards_config_gives_the_sets_and_the_baseline():
    seasonal()
    write(
        "p.yml",
        "targets:\n- {target_id: Cases, metrics: [ae_point], relative_metrics: [ae_point], baseline: old}\n"
        "eval_sets:\n- {eval_set_name: none yet, task_filters: {location: ['56']}}\n"
        "- {eval_set_name: Alaska, task_filters: {location: ['02'], horizon: [1]}}",
    )
    for table in (hubeval.leaderboard(eval_config="p.yml"), hubeval.report(eval_config="p.yml", scale="natural")):
        assert table.select("eval_set", "n", "ae_point_scaled_relative_skill").rows() == [("Alaska", 24, 1)] * 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("eval-sets:\n  a: [horizon>1]\n  b: [locaton=US]", "line 3: --where locaton"),
        ("eval-sets:\n  a: [horizon]", "line 2: --where 'horizon' is not a condition"),
        ("eval-sets:\n  all: []", "another name"),
        ("eval-sets: [a]", "no list of named sets"),
        ("steps: [score]", "declares no evaluation sets"),
    ],
)
def test_a_wrong_set_is_refused_with_its_line(cli, text, cause):
    ingest(weekly({"a": [1]}))
    result = cli("leaderboard --eval-config", write("c.yaml", text))
    assert (result.code, cause in result.err) == (2, True)
