"""A derived model is stale just when what it was made from has changed, and the reason given is the true one."""

import json
import shutil
from pathlib import Path

import polars as pl
import pytest

import hubeval
from hubeval.store.store import reading, writing
from tests.builders import LEVELS, around, hubverse_config, hubverse_task, submit_rows, time_series, write
from tests.models.simulated import week

MODELS = ("ash-x", "elm-x", "fir-x", "oak-ensemble", "yew-baseline")
DATES = [str(week(n)) for n in range(5)]
SUBMISSION = Path(f"hub/model-output/ash-x/{DATES[0]}-ash-x.csv")
TRUTH = Path("hub/target-data/time-series.csv")


@pytest.fixture(autouse=True)
def _hub(_own_folder):
    task = hubverse_task({"quantile": list(LEVELS)}, reference_date=DATES, target_end_date=DATES)
    hubverse_config("hub", [task])
    for number, model in enumerate(MODELS):
        for n, day in enumerate(DATES[:-1]):
            keys = {"reference_date": day, "target_end_date": DATES[n + 1]}
            submit_rows(model, around(10 * number + 11 + n, **keys) + around(70 + number, location="US", **keys))
        write(f"hub/model-metadata/{model}.yml", f"team_name: Team {number}\ndesignated_model: true\n")
    time_series({week(n): 30 + n * n for n in range(5)})
    hubeval.ingest("hub")
    hubeval.ensemble(name="mix", method="mean")
    hubeval.postprocess(method="cqr", min_history=1, where="model=elm-x")


def stale():
    with reading(None) as store:
        return store.stale_models


def files():
    with reading(None) as store:
        return store.inputs()


def edit(path, old, new):
    text = Path(path).read_text()
    assert old in text
    write(path, text.replace(old, new))


def reverse(path):
    header, *lines = path.read_text().splitlines()
    write(path, "\r\n".join([header, *reversed(lines)]) + "\r\n")


def test_rows_in_another_order_with_other_line_ends_change_nothing():
    hubeval.complete_set()
    before = files()
    reverse(SUBMISSION)
    reverse(TRUTH)
    hubeval.ingest("hub")
    assert files() != before
    assert stale() == {}
    with reading(None) as store:
        assert store.has_current_set("complete")


def test_a_hub_that_moved_and_is_read_with_an_idle_option_changes_nothing():
    reverse(SUBMISSION)
    shutil.move("hub", "elsewhere")
    hubeval.ingest("elsewhere", sort_quantiles=True)
    assert stale() == {}


@pytest.mark.parametrize(
    ("path", "old", "new"),
    [
        (SUBMISSION, "0.75,12", "0.75,12.000000001"),
        (SUBMISSION, ",0.75,", ",0.8,"),
        (TRUTH, ",31\n", ",32\n"),
        # No forecast is of this week, but a model may have learned from it.
        (TRUTH, ",30\n", ",29\n"),
    ],
)
def test_an_edit_makes_them_stale_until_it_is_undone(path, old, new):
    original = path.read_text()
    edit(path, old, new)
    hubeval.ingest("hub")
    assert stale() == {"data": ["mix", "elm-x+post"]}
    write(path, original)
    hubeval.ingest("hub")
    assert stale() == {}


def test_forecasts_that_change_places_are_other_data():
    header, *lines = SUBMISSION.read_text().splitlines()
    swapped = [line.replace(",01,", ",US,") if ",01," in line else line.replace(",US,", ",01,") for line in lines]
    write(SUBMISSION, "\n".join([header, *swapped]))
    hubeval.ingest("hub")
    assert list(stale()) == ["data"]


@pytest.mark.parametrize(
    ("path", "text"),
    [
        ("hub/model-metadata/ash-x.yml", "team_name: The ash team\nmodel_name: Ashes\n"),
        ("hub/hub-config/admin.json", json.dumps({"name": "Sneezes"})),
    ],
)
def test_a_new_name_that_changes_no_member_changes_nothing(path, text):
    write(path, text)
    hubeval.ingest("hub")
    assert stale() == {}


def test_recording_or_forgetting_the_baseline_that_is_inferred_changes_nothing(cli):
    for baseline in ("yew-baseline", "auto"):
        hubeval.ingest("hub", baseline=baseline)
        assert stale() == {}
        assert "derived_up_to_date" in cli("ensemble --name mix --method mean").findings


def test_a_name_that_makes_a_member_the_hubs_own_is_the_reason_until_it_is_undone(cli):
    edit("hub/model-metadata/oak-ensemble.yml", "Team 3", "The Hub")
    assert cli("ingest hub").findings.one("derived_models_now_stale") == {"models": ["mix"], "cause": "members"}
    reason = "because the hub's own models, which are no members, have changed"
    assert reason in cli("status").out
    for command in ("summarise", "summarise --where model=mix", "postprocess --include mix"):
        assert reason in cli(command).err
    edit("hub/model-metadata/oak-ensemble.yml", "The Hub", "Team 3")
    hubeval.ingest("hub")
    assert stale() == {}


def test_a_new_baseline_matters_only_to_an_ensemble_that_would_leave_it_out():
    hubeval.ensemble(name="all", include="hub")
    hubeval.ensemble(name="two", where="model=ash-x,yew-baseline")
    hubeval.postprocess(method="cqr", min_history=1, where="model=mix")
    hubeval.ingest("hub", baseline="ash-x")
    assert stale() == {"members": ["mix"], "uses": ["mix+post"]}


def test_an_ensemble_of_a_release_that_took_other_members_is_stale_after_the_next_ingest():
    edit("hub/model-metadata/oak-ensemble.yml", "Team 3", "The Hub")
    hubeval.ingest("hub")
    with writing(None) as store:
        # That release knew the hub's own models only by their names, and recorded neither of these.
        del store.derived[0].derivation.facts["names"]
        del store.derived[0].derivation.facts["left out"]
    assert stale() == {}
    hubeval.ingest("hub")
    assert stale() == {"members": ["mix"]}


def test_only_the_metadata_that_a_condition_reads_matters():
    hubeval.ensemble(name="chosen", where="designated=true")
    edit("hub/model-metadata/ash-x.yml", "Team 0", "The ash team")
    hubeval.ingest("hub")
    assert stale() == {}
    edit("hub/model-metadata/ash-x.yml", "true", "false")
    hubeval.ingest("hub")
    assert stale() == {"chosen": ["chosen"]}


def test_new_bounds_are_the_reason_also_beside_other_bytes():
    reverse(SUBMISSION)
    edit("hub/hub-config/tasks.json", '"minimum": 0', '"minimum": 0, "maximum": 99')
    hubeval.ingest("hub")
    assert stale() == {"bounds": ["mix", "elm-x+post"]}


def test_other_inputs_give_their_own_reason_and_the_same_data_does_not_hide_it():
    write("odd.csv", f"location,target_end_date\nUS,{DATES[1]}\n")
    hubeval.complete_set()
    hubeval.ensemble(name="calm", anomalies="odd.csv")
    hubeval.ensemble(name="inside", set="complete")
    hubeval.postprocess(method="cqr", min_history=1, where="model=mix")
    edit("odd.csv", DATES[1], DATES[2])
    hubeval.complete_set(where="model!=ash-x")
    hubeval.ensemble(name="mix", include="hub", where="model!=elm-x")
    reverse(SUBMISSION)
    hubeval.ingest("hub")
    assert stale() == {"anomalies": ["calm"], "set": ["inside"], "uses": ["mix+post"]}


def test_what_is_kept_is_what_a_fresh_store_gives():
    reverse(SUBMISSION)
    hubeval.ingest("hub", baseline="yew-baseline")
    hubeval.ingest("hub", store="fresh")
    hubeval.ensemble(name="mix", method="mean", store="fresh")
    hubeval.postprocess(method="cqr", min_history=1, where="model=elm-x", store="fresh")
    kept = hubeval.export("forecasts")
    assert kept.filter(pl.col("model") == "mix").height == 24
    assert kept.equals(hubeval.export("forecasts", store="fresh"))


def test_taking_the_inferred_baseline_out_of_a_config_changes_nothing(cli):
    config = write("hub.yaml", "store: hubeval-store\nsteps:\n  - ingest: {paths: [hub], baseline: yew-baseline}\n")
    assert cli("run", config).code == 0
    hubeval.ensemble(name="later", method="mean")
    edit(config, ", baseline: yew-baseline", "")
    assert "baseline_left_config" in cli("run", config).findings
    assert stale() == {}
