"""Which models are the baseline, the hub's ensemble and the hub's own, and what teams say of their models."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import hubeval
from hubeval.query.hub_models import choose_baseline, choose_ensemble, hub_models
from hubeval.schema.targets import Description, ModelCard
from hubeval.store.contents import Contents
from hubeval.store.manifest import Manifest, Part, Source, StoredFile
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


def contents(models, *, recorded=None, cards=None, second_target=(), **about):
    """A store's manifest, of a hub with these models."""
    parts = [
        Part(StoredFile("", 0, ""), 0, "quantile", target, 1, 1, False, sorted(names), [], [], [], [])
        for target, names in (("flu", models), ("peak", second_target))
        if names
    ]
    store = Contents()
    source = Source("hub", "hubverse", parts=parts, about=Description(**about), cards=cards or {})
    store.manifest = Manifest([source], baseline=recorded)
    return store


TEAMS = ["UVA-Ensemble", "CU-ensemble", "CMU-climate_baseline", "Google_SAI-Ensemble", "Schubert-model"]
RESPICAST = ["respicast-hubEnsemble", "respicast-quantileBaseline"]


@pytest.mark.parametrize(
    ("of_hub", "options"),
    [
        (["CovidHub-ensemble", "CovidHub-baseline", "CovidHub-flat"], {}),
        (["FluSight-baseline", "FluSight-baseline_cat", "FluSight-ensemble"], {}),
        (["COVIDhub-baseline", "COVIDhub-4_week_ensemble", "COVIDhub_CDC-ensemble"], {"baseline": "COVIDhub-baseline"}),
        (RESPICAST, {"title": "RespiCast"}),
        (RESPICAST, {"aliases": ["RespiCast-Moths"], "recorded": "none"}),
        ([*RESPICAST, "respicast-ensemble", "respicast-flatBaseline"], {"title": "RespiCast"}),
        (["ash-flat", "elm-mix"], {"baseline": "ash-flat", "ensemble": "elm-mix"}),
        (["ash-flat", *RESPICAST], {"title": "RespiCast", "recorded": "ash-flat"}),
        (["Hub-baseline", "elm-mix"], {"cards": {"elm-mix": ModelCard(ensemble_of_hub_models=True)}}),
    ],
    ids=str,
)
def test_the_hubs_own_models_are_told_from_the_teams(of_hub, options):
    assert hub_models(contents([*TEAMS, *of_hub], **options)) == set(of_hub)


def test_a_teams_baseline_is_the_hubs_only_if_no_other_is_named():
    models = ["KIT-baseline", "COVIDhub-baseline"]
    assert hub_models(contents(models)) == set(models)
    assert hub_models(contents(models, baseline="COVIDhub-baseline")) == {"COVIDhub-baseline"}


def test_an_ensemble_of_its_own_models_stays_a_member_though_its_team_made_the_baseline():
    cards = {"elm-treeEnsemble": ModelCard(ensemble_of_hub_models=False)}
    assert hub_models(contents(["elm-flatBaseline", "elm-treeEnsemble"], cards=cards)) == {"elm-flatBaseline"}


def test_the_baseline_of_a_second_target_is_the_hubs_too():
    assert hub_models(contents(["baseline", "oak", "peak_baseline"])) == {"baseline"}
    assert hub_models(contents(["baseline"], second_target=["oak", "peak_baseline"])) == {"baseline", "peak_baseline"}


NAMES = st.builds(
    "{}{}".format,
    st.sampled_from(["", "Hub-", "respicast-", "elm-", "elm-oak-"]),
    st.sampled_from(["baseline", "flatBaseline", "ensemble", "hubEnsemble", "model"]),
)


@given(st.lists(NAMES, min_size=1, max_size=6, unique=True), st.sampled_from([None, "RespiCast"]), st.data())
def test_whatever_is_taken_for_the_baseline_or_the_ensemble_is_the_hubs_own(models, title, data):
    store = contents(models, title=title, recorded=data.draw(st.sampled_from([None, "none", *models])))
    chosen = {choose_baseline(store, None, models), choose_ensemble(store, None, models)}
    assert chosen - {None} <= hub_models(store)


@pytest.mark.parametrize(
    ("models", "options", "asked", "codes"),
    [
        (["Hub-baseline", "elm-baseline"], {}, None, ["baseline_inferred"]),
        (["Hub-baseline", "elm-model"], {}, None, ["baseline_known"]),
        (["Hub-baseline", "elm-baseline"], {"recorded": "Hub-baseline"}, None, ["baseline_known"]),
        (["Hub-baseline", "elm-baseline"], {"baseline": "Hub-baseline"}, None, ["baseline_known"]),
        (["Hub-baseline", "elm-baseline"], {}, "Hub-baseline", []),
    ],
)
def test_the_baseline_is_a_choice_only_where_another_could_be_meant(findings, models, options, asked, codes):
    assert choose_baseline(contents(models, **options), asked, models) == "Hub-baseline"
    assert [finding.code for finding in findings] == codes


@pytest.mark.parametrize(
    ("models", "options", "asked", "codes"),
    [
        (["Hub-ensemble", "elm-ensemble"], {}, None, ["hub_ensemble_inferred"]),
        (["Hub-ensemble", "elm-model"], {}, None, ["hub_ensemble_known"]),
        (["Hub-ensemble", "elm-ensemble"], {"ensemble": "Hub-ensemble"}, None, ["hub_ensemble_known"]),
        (["Hub-ensemble", "elm-ensemble"], {}, "Hub-ensemble", []),
    ],
)
def test_the_ensemble_is_a_choice_only_where_another_could_be_meant(findings, models, options, asked, codes):
    assert choose_ensemble(contents(models, **options), asked, models) == "Hub-ensemble"
    assert [finding.code for finding in findings] == codes


def test_where_there_is_no_one_baseline_or_ensemble_the_reason_is_given(findings):
    models = ["Hub-mean_ensemble", "Hub-trained_ensemble"]
    assert choose_ensemble(contents(models), None, models) is None
    assert findings.one("hub_ensemble_ambiguous")["models"] == models
    assert choose_baseline(contents(models), None, models) is None
    assert "no_baseline" in findings
    assert choose_baseline(contents(models, recorded="ash-flat"), None, models) is None
    assert findings.one("recorded_baseline_missing")["model"] == "ash-flat"


def test_models_that_may_be_the_hubs_own_are_suggested_and_not_taken(cli):
    hub("lab-persistence", "lab-MeanEnsemble", name="Moth Watch")
    hubeval.ingest("hub")
    result = cli("leaderboard")
    assert result.findings.one("baseline_not_named")["models"] == ["lab-persistence"]
    assert result.findings.one("hub_ensemble_not_named")["models"] == ["lab-MeanEnsemble"]
    assert result.table.select("wis_scaled_relative_skill", "ensemble_skill").count().row(0) == (0, 0)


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
