import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

from hubeval.files.inputs import InputFile
from hubeval.sources.layouts.registry import open_hub
from tests.builders import write, write_rows
from tests.sources.checks.hubs import CARD, DAY, FILE, SCHEMA, configure, found, make_hub, only, rows

PATH = "hub/model-metadata/ash-a.yml"


@pytest.fixture(autouse=True)
def _hub(_own_folder):
    make_hub()


@pytest.mark.parametrize(
    "more",
    [
        "",
        "model_version: 2031-01-04",
        "model_version: 1.2.3",
        "model_version: '1.0'",
        "model_version: 12:30",
        "model_version: [first]",
        "designated_model: yes",
        "designated_model: n",
        "people:\n  - email: ''",
    ],
)
def test_values_have_the_types_that_r_gives_them(more):
    write(PATH, CARD + more)
    assert found() == []


@pytest.mark.parametrize(
    ("more", "line", "cause"),
    [
        ("model_version: 1.0", 3, "model_version is 1.0, but must be text. Put it in quotes."),
        ("model_version: [a, b]", 3, "model_version is a list, but must be text."),
        ("designated_model: 'true'", 3, 'designated_model is "true", but must be true or false.'),
        ("\nlicense: GPL", 4, 'license is "GPL", which is not allowed. Use one of CC0-1.0, MIT.'),
        ("licence: MIT", 3, "may not have the key \"licence\". Did you mean 'license'?"),
        ("people:\n  - email: a@example.org\n  - name: b\n    email: b", 6, 'people[1].email is "b", but must be an e'),
        ("model_abbr: b", 3, "appears twice"),
        ("people:\n\t- a", 4, "not valid YAML"),
        ("license: !!python/object/apply:os.getcwd []", 3, "is not supported"),
    ],
)
def test_a_fault_is_named_at_its_line(more, line, cause):
    write(PATH, CARD + more)
    problem = only()
    assert (problem["file"], problem["line"], problem["severity"]) == ("model-metadata/ash-a.yml", line, "problem")
    assert cause in problem["problem"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [("team_abbr: ash", "lacks the key model_abbr"), ("", "is empty"), ("- a\n- b", "is a list"), ("a: \0", "text")],
)
def test_a_file_without_what_is_needed_is_refused(text, cause):
    write(PATH, text)
    assert cause in only()["problem"]


def test_the_files_name_must_be_the_models():
    write(PATH, "team_abbr: ash\nmodel_abbr: b\n")
    assert (only()["kind"], only()["line"]) == ("file name", 2)
    configure("model-metadata-schema", {"properties": {"model_id": {"type": "string"}}})
    write(PATH, "model_id: ash-a\nteam_abbr: elm\nmodel_abbr: b\n")
    assert found() == []
    write(PATH, "name: a\n")
    assert "neither model_id" in only()["problem"]


@pytest.mark.parametrize(
    ("path", "cause"),
    [
        ("hub/model-metadata/elm-a.txt", "must end in .yml or .yaml"),
        ("hub/model-metadata/elm/elm-a.yml", "must lie directly in model-metadata/"),
        ("hub/model-output/elm-a/elm-a.yml", "must lie directly in model-metadata/"),
        ("hub/model-metadata/ash-a.yaml", "also has ash-a.yml"),
        ("elsewhere/elm-a.yml", None),
    ],
)
def test_the_place_and_ending_of_a_named_file(path, cause):
    file = InputFile(str(write(path, "team_abbr: elm\nmodel_abbr: a\n").absolute()), path)
    messages = [problem.message for problem in open_hub(Path("hub"), None).check_metadata([file])]
    assert [cause in message for message in messages] == ([True] if cause else [])


def test_a_whole_hub_shows_metadata_that_is_misnamed_but_not_its_readme():
    write("hub/model-metadata/README.md", "How to describe a model.")
    write("hub/model-metadata/elm-a.txt", CARD)
    assert only()["file"] == "model-metadata/elm-a.txt"


def test_a_model_without_metadata_is_one_problem_where_the_hub_has_a_schema():
    write_rows(FILE.replace(DAY, "2031-01-11"), rows(reference_date="2031-01-11", target_end_date="2031-01-11"))
    outside = write_rows(f"{DAY}-ash-a.csv", rows())
    Path(PATH).unlink()
    assert only()["kind"] == only(FILE)["kind"] == only(outside, hub="hub")["kind"] == "no metadata"
    Path("hub/hub-config/model-metadata-schema.json").unlink()
    assert (only()["file"], only()["severity"]) == ("hub-config/model-metadata-schema.json", "note")


def test_a_reference_within_the_schema_is_followed_and_none_is_fetched():
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    def with_reference(target, **more):
        properties = SCHEMA["properties"] | {"team_abbr": {"$ref": target}}
        configure("model-metadata-schema", SCHEMA | {"properties": properties} | more)

    with_reference("#/$defs/short", **{"$defs": {"short": {"maxLength": 2}}})
    assert "team_abbr has 3 characters" in only()["problem"]
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}"
        with_reference(f"{address}/team.json", **{"$schema": f"{address}/draft"})
        problem = only()
        server.shutdown()
    assert ("fetches none" in problem["problem"], asked) == (True, [])


@pytest.mark.parametrize(
    ("schema", "cause"),
    [
        (SCHEMA | {"required": "team_abbr"}, "required is not valid in a JSON schema"),
        ({"properties": {"name": {}}}, "neither model_id"),
        (SCHEMA | {"$ref": "#"}, "circle"),
        (SCHEMA | {"patternProperties": {r"\p{L}": {}}}, "cannot read its pattern"),
    ],
)
def test_a_faulty_schema_is_one_problem(schema, cause):
    configure("model-metadata-schema", schema)
    write("hub/model-metadata/elm-a.yml", "team_abbr: elm\nmodel_abbr: a\n")
    assert cause in only()["problem"]


def test_a_layout_file_leaves_the_hubs_checks_in_place():
    write("hub/hubeval-layout.yaml", "name: A hub\n")
    write(PATH, CARD + "licence: MIT")
    configure("admin", {"timezone": "Eastern"})
    assert [problem["kind"] for problem in found()] == ["config", "metadata"]
