"""The report's file, and its data, without a browser."""

import base64
import json
import re
import shlex
import shutil
import zlib
from pathlib import Path

import polars as pl

import hubeval
from hubeval.reporting import gather
from hubeval.reporting.packing import to_json
from hubeval.reporting.page import SCRIPTS
from tests.builders import classic_hub, git, process, repository, saturday, write
from tests.plots.agreement import assert_agrees


def data_of(path="report.html"):
    return json.loads(re.search(r'id="data">(.*?)</script>', Path(path).read_text(), re.DOTALL)[1])


def frame(table):
    columns = (
        c if isinstance(c, list) else [None if i is None else c["texts"][i] for i in c["codes"]]
        for c in table["values"]
    )
    return pl.DataFrame(dict(zip(table["columns"], columns, strict=True)), strict=False)


def unpacked(text):
    return {name: frame(table) for name, table in json.loads(zlib.decompress(base64.b64decode(text))).items()}


def test_the_same_data_gives_the_same_bytes_wherever_the_store_is(store, tmp_path):
    hubeval.report(store=store)
    copy = shutil.copytree(store, tmp_path / "elsewhere")
    assert process("report", "--store", copy, "-o", "again.html").returncode == 0
    assert Path("report.html").read_bytes() == Path("again.html").read_bytes()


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
    assert frame(data["problems"]).select("file", "left_out").rows() == [
        ("data-processed/a-model/2021-06-07-a-model.csv", "file")
    ]
    assert str(tmp_path) not in Path("report.html").read_text()


def test_forecasts_that_a_scale_cannot_score_are_counted(store):
    hubeval.report(store=store, where="target_type=Cases")
    data = data_of()
    assert frame(data["account"]).drop("output_type").rows() == [
        ("Cases", "natural", 300, 0, 0, 0, 300),
        ("Cases", "log", 300, 0, 0, 6, 294),
        ("Deaths", "", 300, 300, 0, 0, 0),
    ]
    assert "Left out: 6 forecasts with no WIS on this scale." in data["boards"][0]["views"][2]["verdict"]


def test_the_commands_under_a_leaderboard_give_its_numbers(cli, store):
    options = {"where": "location!=FR", "metric": "ae_median", "recent": 9, "min_coverage": 0.9, "seed": 5, "offset": 2}
    hubeval.report(store=store, **options)
    view = data_of()["boards"][1]["views"][-1]
    assert (view["scale"], view["eval_set"], view["rounds"]) == ("log", "recent", 9)
    ranking = cli("", *shlex.split(view["commands"][0])[1:], "--store", store).table.filter(status="regular")
    skill = "ae_median_scaled_relative_skill"
    assert_agrees(frame(view["leaderboard"]), ranking, ["model"], ["rank", "n", "ae_median", skill, f"{skill}_upper"])


def test_forecasts_can_be_reported_as_another_type(odd_store):
    table = hubeval.report(store=odd_store("samples"), as_="point", scale="natural")
    assert_agrees(table, hubeval.summarise(store=odd_store("samples"), as_="point"), ["model"], ["n", "ae_point"])


def test_a_hub_too_large_for_the_viewer_keeps_its_latest_rounds_and_says_so(store, monkeypatch):
    monkeypatch.setattr(gather, "MOST_NUMBERS", 600)
    hubeval.report(store=store)
    board = data_of()["boards"][0]
    assert "only rounds from 2021-07-19 onwards are shown. Not shown: 234 of 300 forecasts." in board["viewer_note"]
    assert sum(unpacked(each["tables"])["forecasts"].height for each in board["series"]) == 66
    assert board["views"][0]["forecasts"] == 300


def test_tables_keep_nulls_infinities_and_every_digit_and_cannot_end_a_script():
    table = pl.DataFrame(
        {"name": ["</script>", None, "inf"], "value": [0.1 + 0.2, None, float("-inf")], "n": [10, 0, 3]}
    )
    assert frame(json.loads(to_json(table))).equals(table)
    assert "<" not in to_json({"<": table})


def test_every_script_is_in_the_page():
    folder = Path(hubeval.__file__).parent / "reporting/scripts"
    assert sorted(SCRIPTS) == sorted(path.stem for path in folder.iterdir())
