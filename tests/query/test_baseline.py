"""Which model is the baseline, and what teams say of their models."""

import json

import pytest

import hubeval
from tests.builders import LEVELS, around, hubverse_config, hubverse_task, submit_rows, time_series, write


def hub(*models, **admin):
    hubverse_config("hub", [hubverse_task({"quantile": LEVELS})])
    write("hub/hub-config/admin.json", json.dumps(admin))
    for number, model in enumerate(("team-model", *models)):
        submit_rows(model, around(12 + number))
    time_series({"2023-01-14": 10})


def baseline(**options):
    table = hubeval.pairwise(ranking=True, **options)
    return [row["model"] for row in table.iter_rows(named=True) if row.get("wis_scaled_relative_skill") == 1]


@pytest.mark.parametrize(
    ("models", "admin"),
    [
        (["MothHub-baseline", "elm-baseline"], {}),
        (["Moths-baseline", "Moths-baseline_cat", "elm-baseline"], {"name": "The Moths Challenge"}),
        (["respi-quantileBaseline", "elm-baseline"], {"repository": {"name": "RespiCast-Moths"}}),
        (["ash-baseline", "elm-climate_baseline"], {}),
    ],
)
def test_the_hubs_own_baseline_wins(models, admin):
    hub(*models, **admin)
    hubeval.ingest("hub")
    assert baseline() == models[:1]


def test_the_metadata_can_show_whose_a_baseline_is():
    hub("ash-baseline", "elm-baseline", name="Moth Watch")
    write("hub/model-metadata/elm-baseline.yml", "team_name: Moth Watch\n")
    hubeval.ingest("hub")
    assert baseline() == ["elm-baseline"]


def test_in_doubt_the_ranking_is_unscaled_and_says_so(cli):
    hub("ash-baseline", "elm-baseline")
    hubeval.ingest("hub")
    for command in ("pairwise --ranking", "summarise --baseline auto", "report -o r.html"):
        result = cli(command)
        assert result.code == 0
        assert result.findings.one("baseline_ambiguous")["models"] == ["ash-baseline", "elm-baseline"]
    assert baseline() == []


def test_a_recorded_baseline_lasts_until_it_is_forgotten(cli):
    hub("Hub-baseline")
    hubeval.ingest("hub", baseline="team-model")
    hubeval.ingest("hub")
    assert (baseline(), baseline(baseline="Hub-baseline")) == (["team-model"], ["Hub-baseline"])
    assert "Baseline: team-model, as recorded" in cli("status").out
    assert cli("ingest --baseline team-modle").code == 2
    hubeval.ingest(baseline="none")
    assert baseline() == []
    hubeval.ingest(baseline="auto")
    assert baseline() == ["Hub-baseline"]


def test_status_lists_what_teams_say_and_bad_metadata_costs_no_forecast(cli):
    hub("team-broken", "team-silent")
    card = """
        team_name: "The Team"
        model_contributors: [{name: nested, methods: not these}]
        methods: >
          Two
          lines.
        website_url: javascript:alert(1)
        repo_url: https://example.org/model
        designated_model: True
        ensemble_of_hub_models: false
    """
    write("hub/model-metadata/team-model.yaml", card)
    write("hub/model-metadata/team-broken.yml", "team_name: [")
    assert "model-metadata/team-broken.yml, line" in cli("ingest hub").err
    assert hubeval.status(models=True).drop("name").rows() == [
        ("team-broken", 1, None, None, None, None, None),
        ("team-model", 1, "The Team", "Two lines.", "https://example.org/model", True, False),
        ("team-silent", 1, None, None, None, None, None),
    ]
