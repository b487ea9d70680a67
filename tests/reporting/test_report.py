"""The report's file, and its data, without a browser."""

import json
import re
import shlex
import shutil
from datetime import timedelta
from pathlib import Path

import polars as pl
import pytest

import hubeval
from hubeval.parallel.processes import Processes
from hubeval.reporting import bands, gather, pieces, room
from hubeval.reporting.packing import to_json
from hubeval.reporting.page import SCRIPTS, STYLES
from hubeval.reporting.titles import target_titles
from hubeval.schema.targets import Description, Target
from hubeval.wording.findings import caveats, plans
from hubeval.wording.findings.report import share_too_small
from hubeval.wording.findings.verdicts import intervals_not_worked_out
from tests.builders import (
    classic_hub,
    classic_rows,
    git,
    process,
    repository,
    saturday,
    submit,
    write,
    write_rows,
)
from tests.plots import stores
from tests.plots.agreement import assert_agrees
from tests.reporting.page_data import data_of, frame, table_in, text_of, unpacked


def test_the_same_data_gives_the_same_bytes_wherever_the_store_is(page_of, store, tmp_path):
    page = page_of(store)
    copy = shutil.copytree(store, tmp_path / "elsewhere")
    assert process("report", "--store", copy, "-o", "again.html").returncode == 0
    assert page.read_bytes() == Path("again.html").read_bytes()


@pytest.mark.parametrize("options", [{}, {"threshold": 30, "where": "horizon<=2"}, {"as_": "point"}])
def test_a_worker_process_changes_no_byte(hub_store, options, monkeypatch):
    """With a threshold or another type, the scores are in no file."""
    alone = hubeval.report(store=hub_store, jobs=1, output="alone.html", **options)
    monkeypatch.setattr(gather, "MANY_FORECASTS", 0)
    sent, call = [], Processes.call
    monkeypatch.setattr(Processes, "call", lambda self, *task: sent.append(self.pool) or call(self, *task))
    assert hubeval.report(store=hub_store, jobs=2, **options).equals(alone)
    assert Path("report.html").read_bytes() == Path("alone.html").read_bytes()
    assert any(sent)


def test_it_states_the_commit_the_truth_the_options_and_what_was_left_out_but_no_local_path(tmp_path):
    hub = classic_hub()
    write(hub / "data-processed/a-model/2021-06-07-a-model.csv", "not,a\nforecast,file\n")
    repository(hub)
    commit = git(hub, "rev-parse", "HEAD")
    anomalies = write(
        tmp_path / "odd.csv", f"target_end_date,target_variable,location,anomaly\n{saturday(3)},inc case,DE,x\n"
    )
    hubeval.ingest(hub)
    hubeval.report(where="location=DE", anomalies=anomalies, scale="natural")
    data = data_of()
    facts = dict(data["provenance"])
    assert facts["Hub's commit"] == commit
    assert facts["Source of the truth"] == "ECDC (10 forecasts)"
    assert facts["Version"] == f"hubeval {hubeval.__version__}"
    assert {"--where location=DE", "--anomalies odd.csv"} <= set(re.findall(r"--\S+ \S+", facts["Options"]))
    assert frame(data["account"]).rows() == [("Cases", "quantile", "natural", 24, 14, 0, 0, 10)]
    assert frame(data["problems"][0]["listed"]).select("file", "left_out").rows() == [
        ("data-processed/a-model/2021-06-07-a-model.csv", "file")
    ]
    assert str(tmp_path) not in Path("report.html").read_text()


def test_it_names_a_separate_truth_file_and_the_day_of_its_version():
    row = {"target_type": "Cases", "location": "DE", "date": saturday(0), "as_of": saturday(1), "value": 2}
    hubeval.ingest(classic_hub())
    hubeval.ingest(truth=write_rows("mine.csv", [row]), as_of=saturday(2))
    hubeval.report(scale="natural")
    facts = dict(data_of()["provenance"])
    assert (facts["Truth file"], facts["Truth as of"]) == ("mine.csv", str(saturday(2)))


def test_forecasts_that_a_scale_cannot_score_are_counted(store):
    hubeval.report(store=store, where="target_type=Cases")
    data = data_of()
    assert frame(data["account"]).drop("output_type").rows() == [
        ("Cases", "natural", 300, 0, 0, 0, 300),
        ("Cases", "log", 300, 0, 0, 6, 294),
        ("Deaths", "", 300, 300, 0, 0, 0),
    ]
    view = data["target_outputs"][0]["views"][2]
    assert caveats.unscored_on_scale(6, "wis").sentence in [*view["verdict"], *view["checks"]]


def test_the_commands_under_a_leaderboard_give_its_numbers(cli, store):
    options = {"where": "location!=FR", "metric": "ae_median", "recent": 9, "min_coverage": 0.9, "seed": 5, "offset": 2}
    hubeval.report(store=store, **options)
    view = data_of()["target_outputs"][1]["views"][-1]
    assert (view["scale"], view["eval_set"], view["rounds"]) == ("log", "recent", 9)
    ranking = cli("", *shlex.split(view["commands"][0])[1:], "--store", store).table.filter(status="regular")
    skill = "ae_median_scaled_relative_skill"
    assert_agrees(frame(view["leaderboard"]), ranking, ["model"], ["rank", "n", "ae_median", skill, f"{skill}_upper"])


def test_the_command_does_not_bring_back_a_baseline_that_where_left_out(cli, store):
    hubeval.report(store=store, where="model!=hub-baseline", scale="natural")
    view = data_of()["target_outputs"][0]["views"][0]
    ranking = cli("", *shlex.split(view["commands"][0])[1:], "--store", store).table
    assert not view["scaled"]
    assert ranking["wis_scaled_relative_skill"].count() == 0


def test_forecasts_can_be_reported_as_another_type(odd_store):
    table = hubeval.report(store=odd_store("samples"), as_="point", scale="natural")
    assert_agrees(table, hubeval.summarise(store=odd_store("samples"), as_="point"), ["model"], ["n", "ae_point"])


@pytest.mark.parametrize(
    ("numbers", "sizes", "forecasts", "cuts"),
    [
        (1224 * 7, [50, 80, 95], 1224, ""),
        (1224 * 5, [50, 95], 1224, "leaves out the 80% interval."),
        (300 * 5, [50, 95], 340, "the 80% interval and the rounds before 2023-04-08. Not shown: 884 of 1,224"),
    ],
)
def test_a_full_viewer_gives_up_the_middle_interval_and_then_rounds_but_no_model(
    hub_store, monkeypatch, numbers, sizes, forecasts, cuts
):
    """Eleven models have 108 forecasts each, in 18 rounds, and the provisional one has 36."""
    monkeypatch.setattr(bands, "MOST_NUMBERS", numbers)
    hubeval.report(store=hub_store, scale="natural", rounds=100, where="target_type=flu")
    [target_output] = data_of()["target_outputs"]
    assert target_output["bands"] == sizes
    assert sum(unpacked(series["tables"])["forecasts"].height for series in target_output["series"]) == forecasts
    assert cuts in target_output["viewer_note"]
    assert ("Not shown" in target_output["viewer_note"]) == (forecasts < 1224)


def test_points_keep_their_rounds_while_other_forecasts_have_intervals_to_give_up(monkeypatch):
    monkeypatch.setattr(bands, "MOST_NUMBERS", 600)
    for forecasts, rooms in ((100, [1, 5]), (200, [0.5, 2.5])):
        counts = {"point": forecasts, "quantile": forecasts}
        assert [bands.room_for(kind, counts) for kind in counts] == rooms


def pieces_of(target_output):
    holders = [view["pieces"] for view in target_output["views"]] + list(target_output["sets"].values())
    return [{(*piece["columns"], piece["names"][0]) for piece in pieces} for pieces in holders]


def test_a_full_page_gives_up_pairs_and_earlier_seasons_details_and_keeps_every_leaderboard(seasons_store, monkeypatch):
    options = {"store": seasons_store, "scale": "natural", "where": "target_type=Cases"}
    hubeval.report(**options)
    [whole] = data_of()["target_outputs"]
    assert not [line for line in data_of()["left_out"] if "To keep the page" in line]
    monkeypatch.setattr(room, "MOST_BYTES", len(to_json([whole])) + room.OTHER_BYTES - 12_000)
    hubeval.report(**options)
    [fitted] = data_of()["target_outputs"]
    assert len(to_json([fitted])) + room.OTHER_BYTES <= room.MOST_BYTES
    latest, _, earlier, *_ = (before - after for before, after in zip(pieces_of(whole), pieces_of(fitted), strict=True))
    assert latest == {("location", "pairs")}
    assert latest < earlier
    assert not {("location", "leaderboard"), ("horizon", "leaderboard")} & earlier
    assert [line for line in data_of()["left_out"] if "To keep the page" in line]


def test_with_very_many_locations_each_has_a_leaderboard_that_says_it_has_no_intervals(hub_store, monkeypatch):
    monkeypatch.setattr(pieces, "MOST_LOCATIONS", 2)
    hubeval.report(store=hub_store, scale="natural")
    held = data_of()["target_outputs"][0]["views"][0]["pieces"]
    assert "wis_scaled_relative_skill_lower" not in table_in(held, "leaderboard", "location").columns
    assert intervals_not_worked_out().sentence in table_in(held, "sentences", "location")["sentence"]
    assert table_in(held, "pairs", "location") is None


def test_min_coverage_leaves_a_model_out_except_where_it_has_enough(hub_store):
    table = hubeval.report(store=hub_store, scale="natural", min_coverage=0.5)
    view = data_of()["target_outputs"][0]["views"][0]
    assert "local-model" not in [*frame(view["leaderboard"])["model"], *table["model"]]
    for piece in view["pieces"]:
        rows = unpacked(piece["tables"])[piece["names"][0]]
        assert ("local-model" in rows["model"]) == ("location" in piece["columns"])
    assert share_too_small(["local-model"]).sentence in view["notes"]


def test_a_location_in_which_no_model_has_the_least_share_has_no_ranks(tmp_path):
    rows = stores.forecasts({"a": 0.1, "c": 0.2, "b": 0.3}, targets=("Cases",), weeks=8)
    own_half = (pl.col("model") == "a") == (pl.col("horizon") == 1)
    rows = rows.filter(pl.col("model") != "c", (pl.col("location") != "MT") | own_half)
    hubeval.report(store=stores.ingest(tmp_path, rows), scale="natural", min_coverage=0.7)
    places = table_in(data_of()["target_outputs"][0]["views"][0]["pieces"], "leaderboard", "location")
    assert places.filter(location="MT").select("model", "rank", "share").rows() == [("a", None, 0.5), ("b", None, 0.5)]
    assert places.filter(location="DE")["rank"].to_list() == [1, 2]


def test_the_set_of_all_forecasts_is_returned_but_is_not_on_the_page(tmp_path):
    rows = stores.forecasts(targets=("Cases",), weeks=8)
    past = rows.filter(horizon=1)
    past = past.with_columns(pl.col("target_end_date") - timedelta(14), pl.col("horizon") - 2)
    table = hubeval.report(store=stores.ingest(tmp_path, pl.concat([rows, past])), scale="natural")
    assert [view["eval_set"] for view in data_of()["target_outputs"][0]["views"]] == ["all rounds"]
    assert table.filter(period="all", model="sharp")["n"].item() == 48 + 24


def test_the_page_has_a_findings_sentence_without_its_hint():
    classic_hub(weeks=4)
    submit("hub", "c-late", classic_rows(3))
    hubeval.ingest("hub")
    hubeval.report()
    finding = plans.regular_share(0.5)
    assert finding.sentence in data_of()["target_outputs"][0]["views"][0]["notes"]
    assert finding.hint not in text_of("report.html")


def test_targets_that_share_a_display_name_are_told_apart():
    about = Description(targets=[Target("a", "flu cases"), Target("b", "flu cases"), Target("c", "wILI")])
    assert target_titles(about, "abcd") == {"a": "Flu cases (a)", "b": "Flu cases (b)", "c": "wILI", "d": "d"}


def test_tables_keep_nulls_infinities_and_every_digit_and_cannot_end_a_script():
    table = pl.DataFrame(
        {"name": ["</script>", None, "inf"], "value": [0.1 + 0.2, None, float("-inf")], "n": [10, 0, 3]}
    )
    assert frame(json.loads(to_json(table))).equals(table)
    assert "<" not in to_json({"<": table})


@pytest.mark.parametrize(("name", "listed"), [("scripts", SCRIPTS), ("styles", STYLES)])
def test_every_script_and_style_is_in_the_page(name, listed):
    folder = Path(hubeval.__file__).parent / "reporting" / name
    assert sorted(listed) == sorted(path.stem for path in folder.iterdir())
