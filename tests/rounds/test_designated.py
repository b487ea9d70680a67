"""`ensemble --members designated`. The mean of ash and elm is 15, and with oak it is 30."""

import shutil
from datetime import date, timedelta
from pathlib import Path

import pytest

import hubeval
from hubeval.store.store import writing
from tests.builders import classic_hub, git, write
from tests.rounds.member_hubs import ROUNDS, card, commit, medians, member_hub, submit

DESIGNATED = "ensemble --members designated --method mean"
BEFORE_ALL = "2022-12-01T12:00:00Z"


@pytest.fixture
def made(cli):
    def make(hub="hub", more=""):
        hubeval.ingest(hub)
        done = cli(f"{DESIGNATED} {more}")
        assert done.code == 0, done.err
        return done.findings

    member_hub()
    return make


def oak_leaves_at(time):
    commit(BEFORE_ALL)
    card("oak-one", False)
    commit(time)


def test_without_git_todays_metadata_decides_every_round(made):
    card("oak-one", False)
    assert made().one("designated_today") == {"reason": "no history"}
    assert medians() == [15, 15, 15]


@pytest.mark.parametrize(
    ("targets", "of_flu"),
    [
        ("[rsv]", 15),
        ("\n  - rsv", 15),
        ("\n- 'rsv'", 15),
        ("rsv", 15),
        ("[flu, rsv]", 30),
        ("[]", 30),
        ("null", 30),
        ("", 30),
    ],
)
def test_designated_targets_limit_a_designation(made, targets, of_flu):
    card("oak-one", designated_targets=targets, designated_github_users="[flu]")
    assert made().warnings.count("designated_target_unknown") == 0
    assert medians() == [of_flu] * 3
    assert medians(target="rsv") == [30] * 3


def test_designated_targets_do_not_designate_by_themselves(made):
    card("oak-one", False, designated_targets="[flu]")
    made()
    assert medians() == [15] * 3


def test_a_misspelt_designated_target_is_named(made):
    card("oak-one", designated_targets="[fluu]")
    assert made().one("designated_target_unknown") == {"model": "oak-one", "name": "fluu"}


def test_a_model_without_metadata_is_named_and_can_be_added(made):
    Path("hub/model-metadata/oak-one.yml").unlink()
    assert made().one("designation_missing") == {"models": ["oak-one"], "n_submissions": 3}
    assert medians() == [15] * 3
    assert "designation_missing" not in made(more="--include oak-one")
    assert medians() == [30] * 3


def test_a_teams_ensemble_of_hub_models_is_a_member_and_the_hubs_own_is_not(made):
    card("oak-one", ensemble_of_hub_models="true")
    submit("Hub-ensemble", 90, ROUNDS[0])
    card("Hub-ensemble")
    assert made().one("designated_hub_models")["models"] == ["Hub-ensemble"]
    assert medians() == [30] * 3


def test_a_hub_may_designate_its_baseline(made):
    card("Hub-baseline")
    made()
    assert medians() == [72.5] * 3


def test_one_member_is_enough_unless_more_are_asked_for(made, cli):
    card("oak-one", False)
    card("elm-one", designated_targets="[rsv]")
    made()
    assert medians() == [10] * 3
    assert made(more="--min-members 2").one("ensemble_too_few_members") == {"n_tasks": 3, "min_members": 2}


def test_a_hub_without_designations_is_an_error(cli):
    hubeval.ingest(classic_hub())
    done = cli(DESIGNATED)
    assert done.code == 1
    assert "give --members FILE" in done.err
    assert "hub_designates_members" not in cli("ensemble --min-members 1").findings


def test_a_classic_hub_designates_its_primary_and_secondary_models(cli):
    kinds = {"ash-one": "primary", "ash-two": "secondary", "ash-three": "proposed", "elm-one": "other"}
    kinds["Hub-baseline"] = "primary"
    classic_hub(models=list(kinds))
    for model, kind in kinds.items():
        write(f"hub/model-metadata/{model}.yml", f"team_model_designation: {kind}\n")
    hubeval.ingest("hub")
    assert list(cli(DESIGNATED).findings.one("round_members")["models"]) == ["ash-one", "ash-two"]


def test_the_us_classic_hubs_keep_their_metadata_beside_the_forecasts():
    """The medians of the two models are 2 and 6 in the first week, and go up by 1 a week."""
    classic_hub(models=["ash-one", "elm-one"], horizons=[1])
    for model, kind, time in (
        ("ash-one", "primary", "2021-04-01T12:00:00Z"),
        ("elm-one", "secondary", "2021-04-01T13:00:00Z"),
        ("elm-one", "other", "2021-05-15T12:00:00Z"),
    ):
        write(f"hub/data-processed/{model}/metadata-{model}.txt", f"team_model_designation: {kind}\n")
        commit(time)
    hubeval.ingest("hub")
    hubeval.ensemble(members="designated", method="mean")
    assert medians(target="Cases", location="DE") == [4, 5, 4]


def test_plain_ensemble_mentions_the_designations(made, cli):
    assert "hub_designates_members" not in made()
    assert "hub_designates_members" in cli("ensemble").findings


def test_a_store_of_an_earlier_release_must_read_the_metadata_again(made, cli):
    made()
    with writing(None) as store:
        store.ingested[0].origin.must_reread = True
    assert "Run `hubeval ingest` first" in cli(DESIGNATED).err


@pytest.mark.parametrize(
    ("time", "expected"),
    [
        # The second round closes at midnight in New York, which is 05:00 UTC on the 12th.
        ("2023-01-12T04:59:00Z", [30, 15, 15]),
        ("2023-01-12T05:01:00Z", [30, 30, 15]),
        ("2023-03-01T12:00:00Z", [30, 30, 30]),
    ],
)
def test_a_round_has_the_designations_that_were_committed_when_it_closed(made, time, expected):
    oak_leaves_at(time)
    assert made().one("designated_as_of_round") == {"timezone": "US/Eastern"}
    assert medians() == expected


@pytest.mark.parametrize(
    ("oak_leaves", "ensemble_comes", "expected"),
    [
        ("2023-01-12T13:00:00Z", "2023-01-12T14:00:00Z", [30, 15, 15]),
        ("2023-01-12T15:00:00Z", "2023-01-12T14:00:00Z", [30, 30, 15]),
        ("2023-01-12T13:00:00Z", "2023-03-01T14:00:00Z", [30, 30, 15]),
    ],
    ids=["before the ensemble", "later that day", "an ensemble that was added long after"],
)
def test_a_round_has_the_designations_with_which_the_hub_made_its_ensemble(made, oak_leaves, ensemble_comes, expected):
    commit(BEFORE_ALL)
    for time in sorted([oak_leaves, ensemble_comes]):
        if time == oak_leaves:
            card("oak-one", False)
        else:
            submit("Hub-ensemble", 90, ROUNDS[1])
        commit(time)
    made()
    assert medians() == expected


def test_on_the_morning_after_the_deadline_a_maintainer_can_still_change_the_members(cli):
    day = date.today() + timedelta(1)
    member_hub([ROUNDS[0], str(day)])
    commit(BEFORE_ALL)
    card("oak-one", False)
    hubeval.ingest("hub")
    assert cli(DESIGNATED).findings.one("designated_today_in_new_rounds") == {"days": [day]}
    assert medians() == [30, 15]

    submit("Hub-ensemble", 15, str(day))
    commit(f"{date.today() - timedelta(1)}T14:00:00Z")
    card("oak-one")
    hubeval.ingest("hub")
    assert "designated_today_in_new_rounds" not in cli(DESIGNATED).findings
    assert medians() == [30, 15]


def test_a_change_on_a_branch_counts_from_its_merge(made, monkeypatch):
    commit(BEFORE_ALL)
    git("hub", "checkout", "-b", "team")
    card("oak-one", False)
    commit("2023-01-02T12:00:00Z")
    git("hub", "checkout", "-")
    monkeypatch.setenv("GIT_COMMITTER_DATE", "2023-01-13T12:00:00Z")
    git("hub", "merge", "--no-ff", "team")
    made()
    assert medians() == [30, 30, 15]


def test_a_new_model_counts_if_it_was_merged_just_after_the_deadline(made):
    Path("hub/model-metadata/oak-one.yml").unlink()
    commit(BEFORE_ALL)
    card("oak-one")
    commit("2023-01-12T15:00:00Z")
    said = made()
    assert medians() == [15, 30, 30]
    assert said.one("designated_just_after_deadline")["models"] == ["oak-one"]
    assert said.one("designation_missing") == {"models": ["oak-one"], "n_submissions": 1}


def test_metadata_that_was_deleted_or_given_another_ending_still_counts_for_its_rounds(made):
    commit(BEFORE_ALL)
    Path("hub/model-metadata/oak-one.yml").unlink()
    Path("hub/model-metadata/elm-one.yml").rename("hub/model-metadata/elm-one.yaml")
    commit("2023-01-13T12:00:00Z")
    made()
    assert medians() == [30, 30, 15]


def test_a_model_that_was_renamed_keeps_its_earlier_designations(made):
    commit(BEFORE_ALL)
    Path("hub/model-metadata/oak-one.yml").unlink()
    card("oak-two", False)
    for file in Path("hub/model-output/oak-one").rename("hub/model-output/oak-two").iterdir():
        file.rename(str(file).replace("oak-one", "oak-two"))
    commit("2023-01-13T12:00:00Z")
    assert "designation_missing" not in made()
    assert medians() == [30, 30, 15]


def test_a_history_that_starts_after_every_round_is_none(made):
    commit("2023-06-01T12:00:00Z")
    card("oak-one", False)
    assert made().one("designated_today") == {"reason": "late history"}
    assert medians() == [15] * 3


def test_rounds_before_the_history_have_its_first_metadata(made):
    commit("2023-01-09T12:00:00Z")
    card("oak-one", False)
    commit("2023-01-13T12:00:00Z")
    assert made().one("designated_as_first_committed") == {"n_rounds": 1, "first_day": date(2023, 1, 9)}
    assert medians() == [30, 30, 15]


def test_a_round_that_is_still_open_has_todays_metadata():
    member_hub([ROUNDS[0], str(date.today() + timedelta(10))])
    commit(BEFORE_ALL)
    card("oak-one", False)
    hubeval.ingest("hub")
    hubeval.ensemble(members="designated", method="mean")
    assert medians() == [30, 15]


def test_a_hub_in_a_folder_of_its_repository_has_its_history(made):
    shutil.move("hub", "moths")
    Path("hub").mkdir()
    shutil.move("moths", "hub")
    commit(BEFORE_ALL)
    write("hub/moths/model-metadata/oak-one.yml", "designated_model: false\n")
    commit("2023-01-13T12:00:00Z")
    made("hub/moths")
    assert medians() == [30, 30, 15]


def test_a_checkout_that_fetch_made_gets_the_history_that_it_lacks(made):
    oak_leaves_at("2023-01-13T12:00:00Z")
    git("hub", "config", "uploadpack.allowFilter", "true")
    git("hub", "config", "uploadpack.allowAnySHA1InWant", "true")
    hubeval.fetch(Path("hub").absolute().as_uri(), into="fetched")
    assert git("fetched", "rev-parse", "--is-shallow-repository") == "true"
    assert "designated_as_of_round" in made("fetched")
    assert medians() == [30, 30, 15]


def test_if_that_history_cannot_be_fetched_a_warning_says_so(made):
    oak_leaves_at("2023-01-13T12:00:00Z")
    hubeval.fetch(Path("hub").absolute().as_uri(), into="fetched")
    shutil.move("hub", "away")
    assert "could not fetch" in made("fetched").one("designation_history_unreadable")["cause"]
    assert medians() == [15] * 3
    shutil.move("away", "hub")
    made("fetched")
    assert medians() == [30, 30, 15]


def test_anothers_shallow_clone_is_left_alone_with_a_warning_for_the_rounds_that_it_lacks(made):
    oak_leaves_at("2023-01-13T12:00:00Z")
    git(".", "clone", "--depth=1", Path("hub").absolute().as_uri(), "clone")
    assert made("clone").one("designation_history_shallow")["n_rounds"] == 2
    assert "designation_history_shallow" not in made("clone", "--where forecast_date=last:1")
    git("clone", "fetch", "--unshallow")
    assert "derived_stored" in made("clone")
    assert medians() == [30, 30, 15]


def test_changed_metadata_makes_the_ensemble_stale_and_other_changes_to_it_do_not(made, cli):
    made()
    card("oak-one", website_url="https://example.org")
    assert "derived_up_to_date" in made()
    card("oak-one", designated_targets="[rsv]")
    hubeval.ingest("hub")
    assert "the models that the metadata designates have changed" in cli("status").out
    assert "derived_stored" in made()
    assert medians() == [15] * 3


def test_an_odd_member_is_warned_of_each_time_and_stays_in(made):
    submit("oak-one", 6000, ROUNDS[-1])
    for summary in ("derived_stored", "derived_up_to_date"):
        said = made()
        assert summary in said
        assert "oak-one" in [values["model"] for values in said.of("odd_submission")]
        assert "oak-one" in said.one("odd_members_kept")["models"]
    assert medians()[-1] == 2010
    assert "oak-one" not in [values["model"] for values in made(more="--where model!=oak-one").of("odd_submission")]


def test_a_model_is_not_warned_of_for_a_target_of_which_it_is_no_member(made):
    submit("oak-one", 6000, ROUNDS[-1])
    card("oak-one", designated_targets="[rsv]")
    assert "oak-one" not in [values["model"] for values in made().of("odd_submission")]
