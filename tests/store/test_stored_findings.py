"""Findings in the manifest: the sentences of format 3, and the codes and values of format 4."""

import json
import shutil
from pathlib import Path

import pytest

import hubeval
from hubeval.schema.findings import Severity
from hubeval.store.manifest import FORMAT, Manifest
from hubeval.store.migration import UNCODED, upgraded
from hubeval.store.store import reading, writing
from hubeval.wording.templates import TEMPLATES
from tests.builders import around, classic_hub, classic_rows, saturday, submit, submit_rows, write
from tests.store.eventful_hub import fill_store, make_hub

DAILY_TRUTH = "The truth of flu is daily, and is summed over each whole week to Saturday."
NO_RSV = "no forecast of rsv has an observation: the truth is only of flu."
NO_TEAM_C = "team-c cannot be ranked: all its forecasts were left out."
DERIVED = ["ensemble-mean", "team-a+fixed"]
CODES = {
    "hub": ["daily_truth_aggregated"],
    "frame": ["levels_in_percent"],
    "warnings": ["truth_is_of_other_targets", "models_wholly_left_out"],
}


def copy_store(version):
    shutil.copytree(Path(__file__).with_name(f"format-{version}-findings"), "hubeval-store")


def of_ingest(path="hubeval-store"):
    """The findings of each source, and the store's warnings."""
    with reading(Path(path)) as store:
        return {source.name: source.inferred for source in store.ingested} | {"warnings": store.manifest.warnings}


def codes(by_source):
    return {name: [finding.code for finding in findings] for name, findings in by_source.items()}


def mark_as_migrated():
    with writing(None) as store:
        for source in store.ingested:
            source.origin.must_reread = True


def current(path="hubeval-store"):
    """The derived models and the saved sets that are not stale."""
    with reading(Path(path)) as store:
        return store.derived_models, [name for name in store.manifest.sets if store.has_current_set(name)]


@pytest.mark.parametrize("written_again", [False, True])
def test_old_sentences_are_shown_until_the_next_ingest_and_warnings_stay_warnings(cli, written_again):
    copy_store(3)
    if written_again:
        hubeval.score(scale="log")
    status = cli("status").out
    assert f"format {FORMAT if written_again else 3}," in status
    assert f"note: {DAILY_TRUTH}" in status
    assert f"Warnings\n  {NO_RSV}" in status
    warnings = [line for line in cli("pairwise --ranking").err.splitlines() if line.startswith("warning: ")]
    assert [any(sentence in line for line in warnings) for sentence in (NO_RSV, NO_TEAM_C)] == [True, True]
    about_flu = cli("pairwise --ranking --where target_type=flu").err
    assert (NO_RSV in about_flu, NO_TEAM_C in about_flu) == (False, True)


def test_a_derived_model_keeps_its_old_notes_and_warnings():
    manifest = json.loads(Path(__file__).with_name("format-3-findings").joinpath("manifest.json").read_text())
    manifest["sources"][-1]["derivation"]["warnings"] = ["2 forecasts are doubtful."]
    derivation = Manifest.from_dict(upgraded(manifest, 3)).sources[-1].derivation
    assert [(warning.severity, str(warning)) for warning in derivation.warnings] == [
        (Severity.WARNING, "2 forecasts are doubtful.")
    ]
    assert [note.severity for note in derivation.notes] == [Severity.NOTE] * 4
    assert derivation.notes[-1].sentence.startswith("3 forecasts passed through unchanged")


@pytest.mark.parametrize("written_again", [False, True])
def test_after_an_ingest_it_says_what_a_fresh_store_says_and_nothing_is_stale(cli, written_again):
    copy_store(3)
    if written_again:
        hubeval.score(scale="log")
    scores = hubeval.export("scores")
    result = cli("ingest", make_hub())
    assert result.findings.one("source_read")["n_unchanged"] == 0
    assert result.findings.one("source_reread_after_upgrade")["source"] == "frame"
    assert "store_unchanged" in result.findings
    fill_store("fresh")
    assert of_ingest() == of_ingest("fresh")
    assert hubeval.status(problems=True).equals(hubeval.status(store="fresh", problems=True))
    assert current() == (DERIVED, ["complete"])
    assert hubeval.export("scores").equals(scores)
    assert cli("ingest hub").findings.one("source_read")["n_unchanged"] == 7


@pytest.mark.parametrize("change", ["truth", "option", "new file"])
def test_a_change_that_comes_with_the_upgrade_makes_derived_models_and_sets_stale(cli, change):
    copy_store(3)
    make_hub()
    truth = Path("hub/target-data/time-series.csv")
    if change == "truth":
        truth.write_text(truth.read_text().replace(",3\n", ",4\n", 1))
    if change == "new file":
        # No forecast or observation changes, but a model might have used the populations.
        write("hub/auxiliary-data/locations.csv", "location,location_name,population\n01,Alabama,5000000\n")
    result = cli("ingest hub --sort-quantiles" if change == "option" else "ingest hub")
    assert result.findings.one("derived_models_now_stale")["models"] == DERIVED
    assert current() == ([], [])


def test_an_option_that_comes_with_the_upgrade_and_changes_no_data_makes_nothing_stale():
    copy_store(3)
    hubeval.ingest(make_hub(), encoding="utf-8")
    assert current() == (DERIVED, ["complete"])


def weekly_store():
    """An edited submission stands last in its file of forecasts. Reading all again puts it first."""
    hubeval.ingest(classic_hub())
    submit("hub", "a-model", classic_rows(values=(2, 3, 4)))
    hubeval.ingest("hub")
    hubeval.complete_set()
    hubeval.ensemble(method="mean", include="b-baseline")
    mark_as_migrated()
    with reading(None) as store:
        return store.inputs()


def test_other_bytes_for_the_same_data_make_nothing_stale():
    inputs = weekly_store()
    hubeval.ingest("hub")
    with reading(None) as store:
        assert store.inputs() != inputs
    assert current() == (["ensemble-mean"], ["complete"])


def test_what_was_stale_before_the_upgrade_stays_so():
    weekly_store()
    with writing(None) as store:
        store.derived[0].derivation.inputs = "those of last week"
    hubeval.ingest("hub")
    assert current() == ([], ["complete"])


@pytest.mark.parametrize("fate", ["edited", "deleted"])
def test_a_source_that_the_call_does_not_name_is_not_refreshed_by_the_upgrade(cli, fate):
    table = write("t.csv", f"location,target,date,predicted\nDE,Cases,{saturday(0)},4\n")
    hubeval.ingest([classic_hub(), table])
    mark_as_migrated()
    if fate == "edited":
        table.write_text(table.read_text().replace(",4", ",5"))
    else:
        table.unlink()
    result = cli("ingest hub")
    assert (result.code, result.findings.warnings) == (0, [])
    assert "source_reread_after_upgrade" not in result.findings
    assert hubeval.export("forecasts", where="model=t")["predicted"].to_list() == [4]


def test_a_store_of_format_4_opens_with_its_findings_and_can_be_refreshed(cli):
    copy_store(4)
    stored = of_ingest()
    assert codes(stored) == CODES
    assert stored["hub"][0].values == {"targets": ["flu"], "how": "sum", "step": "week", "weekday": 6}
    assert [(warning.severity, warning.targets, warning.models) for warning in stored["warnings"]] == [
        (Severity.WARNING, ["rsv"], []),
        (Severity.WARNING, [], ["team-c"]),
    ]
    assert "store_unchanged" in cli("ingest", make_hub()).findings
    assert current() == (DERIVED, ["complete"])


def test_every_finding_that_a_new_store_keeps_has_a_code_and_a_template():
    make_hub()
    fill_store()
    manifest = json.loads(Path("hubeval-store/manifest.json").read_text())
    records = list(manifest["warnings"])
    for source in manifest["sources"]:
        records += [record for of_subject in source["findings"].values() for record in of_subject]
        records += source["derivation"]["notes"] + source["derivation"]["warnings"]
    assert len(records) > 5
    assert [record for record in records if record["code"] not in TEMPLATES] == []
    assert codes(of_ingest()) == CODES


def test_only_the_migration_makes_findings_without_a_code():
    package = Path(hubeval.__file__).parent
    mentions = {str(path.relative_to(package)) for path in package.rglob("*.py") if UNCODED in path.read_text()}
    assert mentions == {"store/migration.py"}
    assert UNCODED not in TEMPLATES


def test_status_lists_every_finding_of_a_source_by_its_severity(cli):
    make_hub()
    submit_rows("team-d", around(20) * 2)
    hubeval.ingest("hub")
    labels = [line.partition(":")[0].strip() for line in cli("status").out.split("\n\n")[1].splitlines()[1:]]
    assert labels == ["from", "note", "choice", "detail"]
