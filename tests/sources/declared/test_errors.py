import json
import os
import re
from pathlib import Path

import jsonschema
import pytest
import yaml

from hubeval.sources.layouts.declared.entries import ENTRY_KEYS
from hubeval.sources.layouts.declared.parsing import KEYS, PEAK_KEYS
from hubeval.sources.layouts.declared.patterns import PathPattern
from hubeval.sources.layouts.declared.shipped import SCHEMA, shipped_layout
from tests.builders import write
from tests.sources.declared.hubs import LAYOUT, own_hub

PEAKS = "peaks:\n  - {of: flu cases, size: peak, windows: WINDOWS}\nvalues:"
# Each edit of the layout, with the line and the words of its error.
MISTAKES = [
    ("forecasts:", "forcasts:", 1, "Did you mean 'forecasts'?"),
    ("    where:", "    filter:", 3, "forecasts has no key 'filter'"),
    ("  - files: entries", "  - file: entries", 2, "Did you mean 'files'?"),
    ("kind=quantile", "kind", 3, "is not a condition"),
    ("kind=quantile", "kind>low", 3, "takes one number, date, week or season"),
    ("kind=quantile", "week=last:3", 3, "each row by itself"),
    ("kind=quantile", "kind=quantil", 2, "gives no row"),
    ("kind=quantile", "knd!=x", 3, "no file has a column knd. Did you mean 'kind'?"),
    ("kind=quantile", "team=oak", 3, "where keeps none of the files"),
    ('"{area}"', '"{area"', 7, "without its partner"),
    ('"{area}"', '"{}"', 7, "no name"),
    ('"{area}"', '"?"', 7, "location is not filled in"),
    ('"{area}"', "[a, b]", 7, "takes one value"),
    ('"{area}"', '"{aera}"', 7, "Did you mean 'area'?"),
    ('      age_group: "{age}"', '      age_group: "{agee}"', 8, "no file has a column agee"),
    ('      age_group: "{age}"', '      predicted: "{age}"', 13, "predicted and value are both"),
    ('      age_group: "{age}"', '      observed: "{age}"', 8, "belongs under truth"),
    ('      age_group: "{age}"', '      _line: "{age}"', 8, "cannot be a column's name"),
    ('      value: "', '      valeu: "', 4, "need value. Add it. Did you mean 'valeu'?"),
    ("      horizon:", "      horizons:", 10, "Did you mean horizon?"),
    ("latest-{region}.csv", "latest-{region}.csv\n    where: stauts!=early", 16, "no file has a column stauts"),
    ("entries/{disease}", "entrys/{disease}", 2, "There is no entrys there. Did you mean 'entries'?"),
    ("20??_*.csv", "20??-*.csv", 2, "such as entries/flu/ash/2030_02.csv"),
    ("latest-{region}", "newest-{region}", 15, "no file in hub matches"),
    ("entries/{disease}", "../entries/{disease}", 2, "leads out of the hub"),
    ("entries/{disease}", "/entries/{disease}", 2, "leads out of the hub"),
    ("entries/{disease}", ".git/{disease}", 2, "leads out of the hub"),
    ("*.csv", "*.{csv,tsv}", 2, "give a list"),
    (' location: "{region}",', "", 15, "the forecasts differ by location"),
    ('target_end_date: "{day}", ', "", 15, "the forecasts differ by target_end_date"),
    ('observed: "{n}"', 'observed: "{m}"', 16, "there is no column m"),
    ("  location: {north", "  locaton: {north", 18, "Did you mean 'location'?"),
    ('    where: ["kind=quantile"]', "    step: fortnight", 3, "step cannot be 'fortnight'"),
    ('    where: ["kind=quantile"]', "    end_offset: soon", 3, "a whole number of days"),
    ("values:", "baseline: asch\nvalues:", 17, "no model asch. Did you mean 'ash'?"),
    ("values:", "totals: {age: all}\nvalues:", 17, "Did you mean 'age_group'?"),
    ("values:", "first_round: 5 May\nvalues:", 17, "is not a date"),
    ("values:", "timezone: Mars/Olympus\nvalues:", 17, "no time zone"),
    ("values:", PEAKS.replace("WINDOWS", "[2030-01-06, 2030-02-03]"), 18, "each window is its first and its last"),
    ("values:", PEAKS.replace("WINDOWS", "[[2030-01-06, 2030-02-03], [2030-02-03, 2030-03-03]]"), 18, "overlap"),
    ("values:", "versions:\n  - {files: x.csv, columns: {date: a, observed: b}}\nvalues:", 18, "need as_of"),
]


@pytest.mark.parametrize(("old", "new", "line", "words"), MISTAKES, ids=[words for *_, words in MISTAKES])
def test_a_mistake_is_an_error_with_its_line(cli, old, new, line, words):
    assert old in LAYOUT
    own_hub(LAYOUT.replace(old, new, 1), "layout.yaml")
    outcome = cli("ingest hub --layout layout.yaml")
    assert outcome.code in (1, 2)
    assert re.search(rf"layout\.yaml, line {line}\b", outcome.err), outcome.err
    assert words in outcome.err


@pytest.mark.parametrize(
    ("text", "words"), [("", "declares nothing"), ("- a", "takes keys"), ("name: Hub", "declares no forecasts")]
)
def test_a_layout_must_say_enough(cli, text, words):
    own_hub(text, "layout.yaml")
    assert words in cli("ingest hub --layout layout.yaml").err


def test_a_layout_file_needs_a_folder_and_must_exist(cli):
    own_hub(path="layout.yaml")
    assert "no PATH is a folder" in cli("ingest hub/entries/flu/ash/2030_02.csv --layout layout.yaml").err
    assert "lay.yaml cannot be read" in cli("ingest hub --layout lay.yaml").err


def test_nothing_outside_the_hub_is_read(cli):
    own_hub()
    os.rename("hub/entries/flu/elm", "elm")
    os.symlink(Path("elm").absolute(), "hub/entries/flu/elm")
    outcome = cli("ingest hub")
    assert outcome.findings.one("input_problem")["kind"] == "unsafe path"
    assert outcome.findings.one("source_read")["n_models"] == 1


def test_a_hubs_own_layout_file_may_not_be_a_link_out_of_it(cli):
    own_hub(path="layout.yaml")
    os.symlink(Path("layout.yaml").absolute(), "hub/hubeval-layout.yaml")
    assert "leads outside the hub" in cli("ingest hub").err


def test_two_stars_reach_any_depth_but_follow_no_loop(cli):
    own_hub(LAYOUT.replace("entries/{disease}", '"**/{disease}').replace("20??_*.csv", '20??_*.csv"'))
    os.symlink(".", "hub/entries/again")
    write("hub/entries/flu/ash/deeper/notes.txt", "")
    assert cli("ingest hub").findings.one("source_read")["n_files"] == 6


def test_a_pattern_of_many_stars_is_decided():
    assert PathPattern.parse("*a" * 30 + "b", 1).splits(["a" * 200]) == []


def test_a_field_that_stands_twice_has_one_value():
    pattern = PathPattern.parse("{team}/{day}-{team}.csv", 1)
    assert pattern.splits(["a-b", "2030-01-a-b.csv"]) == [{"team": "a-b", "day": "2030-01"}]
    assert pattern.splits(["a-b", "2030-01-a-c.csv"]) == []


def test_the_json_schema_has_the_keys_that_are_read():
    properties = json.loads(SCHEMA.read_text())["properties"]
    assert set(properties) == set(KEYS)
    for part, keys in {**ENTRY_KEYS, "peaks": PEAK_KEYS}.items():
        assert set(properties[part]["items"]["properties"]) == set(keys)


def test_the_json_schema_takes_good_layouts_and_refuses_a_misspelt_key():
    schema = json.loads(SCHEMA.read_text())
    for text in (LAYOUT, shipped_layout("flusight").read_text()):
        jsonschema.validate(yaml.load(text, yaml.BaseLoader), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(yaml.safe_load(LAYOUT.replace("where", "were")), schema)
