"""`ensemble` and `importance` keep out whatever `status` and `leaderboard` take for the hub's own models."""

import pytest

import hubeval
from hubeval.store.store import writing
from tests.models.simulated import forecasts_of
from tests.query.test_hub_models import hub

BASELINE, ENSEMBLE = "respicast-quantileBaseline", "respicast-hubEnsemble"


@pytest.fixture
def _respicast():
    """The medians are 12 for team-model, 13 for elm-ensemble, 14 for the baseline and 15 for the hub's ensemble."""
    hub("elm-ensemble", BASELINE, ENSEMBLE, repository={"name": "RespiCast-Moths"})
    hubeval.ingest("hub")


def median_of_ensemble():
    return forecasts_of(None, "ensemble-mean")["predicted"].item()[1]


@pytest.mark.usefixtures("_respicast")
def test_the_baseline_and_the_hubs_ensemble_are_members_only_on_request(cli):
    assert cli("ensemble --method mean").findings.one("hub_models_not_members")["models"] == [ENSEMBLE, BASELINE]
    assert median_of_ensemble() == 12.5
    hubeval.ensemble(method="mean", include=BASELINE)
    assert median_of_ensemble() == 13
    hubeval.ensemble(method="mean", include="hub")
    assert median_of_ensemble() == 13.5


@pytest.mark.usefixtures("_respicast")
def test_importance_has_the_same_members(cli):
    done = cli("importance")
    assert done.table["model"].to_list() == ["elm-ensemble", "team-model"]
    assert done.findings.one("importance_not_members")["models"] == [ENSEMBLE, BASELINE]


@pytest.mark.usefixtures("_respicast")
def test_a_comparison_sets_the_hubs_ensemble_against_the_teams_alone():
    table = hubeval.ensemble(compare=True, method="median")
    assert table["model"].to_list() == [ENSEMBLE, None, "team-model", "elm-ensemble"]
    # The observation is 10, so the WIS is the median less 10 + 1/3.
    assert table.filter(method="median")["wis_ratio"].item() == pytest.approx((12.5 - 31 / 3) / (15 - 31 / 3))


@pytest.mark.parametrize(
    ("baseline", "summary"), [("Hub-baseline", "derived_up_to_date"), ("elm-flatBaseline", "derived_stored")]
)
def test_an_ensemble_with_no_record_of_inferred_hub_models_is_made_again_only_if_there_are_any(cli, baseline, summary):
    hub("oak-model", baseline)
    hubeval.ingest("hub")
    hubeval.ensemble()
    with writing(None) as store:
        del store.derived[0].derivation.setting[4:]
    assert summary in cli("ensemble").findings


def test_the_members_follow_the_recorded_baseline(cli):
    hub("oak-model", "elm-flatBaseline")
    for recorded, median in (("auto", 12.5), ("none", 13), ("team-model", 13.5), ("auto", 12.5)):
        hubeval.ingest("hub", baseline=recorded)
        assert "ensemble-mean" not in hubeval.summarise()["model"]
        assert "derived_stored" in cli("ensemble --method mean").findings
        assert median_of_ensemble() == median
    assert "derived_up_to_date" in cli("ensemble --method mean").findings
