import csv
import io
import json
import os
import re
from pathlib import Path
from urllib.parse import unquote

import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

import hubeval
from hubeval.cli.github import without_commands
from hubeval.files.problems import Problem
from hubeval.output.github import annotations, summary
from hubeval.output.result import Review
from hubeval.wording.findings.gate import files_validated
from tests.builders import around, classic_hub, classic_rows, submit, submit_rows, write
from tests.gate.hubs import FIRST, SECOND, TASKS, branch_off, hub, name, send

AWKWARD = "\n::add-mask::a ##[error]b <img src=x> @team [c](http:d) | 100%0A\x85"


@pytest.fixture
def actions(monkeypatch):
    """Gives the file of the step's summary."""
    monkeypatch.setenv("GITHUB_ACTIONS", "true")
    monkeypatch.setenv("GITHUB_WORKSPACE", os.getcwd())
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", os.path.abspath("summary.md"))
    return write("summary.md", "An earlier command's.\n").absolute()


def commands(text):
    """The name and the properties of each command that the runner would find."""
    found = []
    for line in re.split("[\r\n]", text):
        if match := re.match(r"\s*::(\S+?)(?: (.*?))?::", line):
            pairs = (pair.split("=", 1) for pair in match[2].split(",")) if match[2] else ()
            found.append((match[1], {key: unquote(value) for key, value in pairs}))
        elif match := re.search(r"##\[(.*?)\]", line):
            found.append((match[1], {}))
    return found


def review(problems):
    return Review(files_validated(1, len(problems), 0), {problem: Path("/w", problem.file) for problem in problems})


def test_a_problem_is_annotated_at_its_line_from_the_workspace(actions, cli, monkeypatch):
    hub()
    branch_off()
    rows = around(10, reference_date=SECOND, target_end_date=None)
    rows[1]["value"] = "many"
    submit_rows("ash-a", rows)
    expected = [("error", {"title": "not a number", "file": f"hub/{name(SECOND)}", "line": "3"})]
    assert commands(cli("validate hub --base main").err) == expected
    assert commands(cli("validate hub").err) == expected
    monkeypatch.chdir("hub/model-output")
    assert commands(cli("validate ash-a").err) == expected
    text = actions.read_text()
    assert text.startswith("An earlier command's.\n\n### hubeval validate: failed\n")
    assert text.count("| problem | ") == 3


def test_warnings_and_notes_have_levels_of_their_own_and_pass(actions, cli):
    hub(due=None)
    result = cli("validate --submitted now -o found.csv", send(FIRST, median=1000))
    assert (result.code, [level for level, _ in commands(result.err)]) == (0, ["warning", "notice"])
    assert "validate: passed" in actions.read_text()
    assert len(list(csv.DictReader(io.StringIO(Path("found.csv").read_text())))) == 2


def test_a_broken_config_is_annotated(actions, cli):
    write(hub() / TASKS, "{\n,")
    assert commands(cli("validate hub").err) == [("error", {"title": "config", "file": f"hub/{TASKS}", "line": "2"})]


def test_nothing_is_written_elsewhere_or_by_a_python_call(actions, cli, monkeypatch, capsys):
    write(hub() / TASKS, "{")
    hubeval.validate("hub")
    assert capsys.readouterr().err == ""
    monkeypatch.delenv("GITHUB_ACTIONS")
    assert commands(cli("validate hub").err) == []
    assert actions.read_text() == "An earlier command's.\n"


def test_a_summary_that_cannot_be_written_fails_nothing(actions, cli, monkeypatch):
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", "absent/summary.md")
    result = cli("validate", hub() / name(FIRST))
    assert (result.code, commands(result.err)) == (0, [("warning", {})])


def test_a_teams_text_stays_text(actions, cli):
    hub()
    branch_off()
    stray = f"model-output/ash-a/{AWKWARD},.txt"
    write(f"hub/{stray}", "")
    write(f"hub/{AWKWARD}", "")
    for flags in ("", "--json"):
        result = cli(f"validate hub --base main {flags}")
        assert commands(result.out) == []
        ((level, properties),) = commands(result.err)
        assert (level, properties.keys()) == ("error", {"title", "file"})
    assert [row["file"] for row in json.loads(result.out)] == [stray]
    page = MarkdownIt("commonmark").enable("table").render(actions.read_text())
    assert set(re.findall(r"<(\w+)", page)) == {"p", "h3", "table", "thead", "tbody", "tr", "th", "td"}
    assert page.count("<td") == 8
    assert "\N{WORD JOINER}@team" in page


def test_other_commands_print_no_workflow_commands_either(actions, cli):
    submit(classic_hub(), "##[error]x", classic_rows())
    results = [cli("ingest hub"), cli("summarise --by model"), cli("summarise --where model=none")]
    assert "##\\u005berror]x" in results[1].out
    assert [commands(result.out + result.err) for result in results] == [[], [], []]


def test_no_text_holds_a_command_and_json_keeps_its_meaning(actions):
    @given(
        st.lists(st.sampled_from(["::", ":", "#", "##[", "[", "]", "\n", "\r", " ", "\u200b", "\\", "a"])).map("".join)
    )
    def check(text):
        assert commands(without_commands(f"{text}::]").replace("\u200b", "")) == []
        assert json.loads(without_commands(json.dumps([text], ensure_ascii=False))) == [text]

    check()


def test_a_place_and_a_message_are_escaped_as_the_runner_reads_them():
    (command,) = annotations(review([Problem("a,b:c%.csv", 4, "kind", "is 5% off.", "file")]), Path("/w"))
    assert command == "::error title=kind,file=a%2Cb%3Ac%25.csv,line=4::a,b:c%25.csv, line 4: is 5%25 off."


def test_a_file_outside_the_workspace_is_named_only_in_the_message():
    (command,) = annotations(review([Problem("a.csv", 4, "kind", "is bad.", "file")]), Path("/other"))
    assert command == "::error title=kind::a.csv, line 4: is bad."


def test_within_githubs_limits_every_file_is_shown_and_the_rest_is_counted():
    problems = [Problem("a.csv", line, "kind", "é" * 300, "file") for line in range(1, 3001)]
    many = review([*problems, Problem("z.csv", 7, "kind", "is bad.", "file")])
    lines = list(annotations(many, Path("/w")))
    assert (len(lines), "z.csv" in lines[1]) == (10, True)
    assert lines[-1] == "::error::And 2,992 more problems: see the summary or the log."
    text = summary(many, [])
    assert len(text.encode()) < 2**20
    assert f"The log has {3001 - text.count('| problem | '):,} more rows." in text
