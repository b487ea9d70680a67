import os
import pty
import re
import subprocess
import sys

import pytest

import hubeval
from hubeval.wording.findings.hub_models import no_baseline
from tests.builders import classic_hub, process

LONG = "a_team_with_a_long_name-and_a_longer_model_name"


def on_a_terminal(*arguments):
    ours, theirs = pty.openpty()
    environment = os.environ | {"COLUMNS": "80", "TERM": "xterm"}
    command = [sys.executable, "-m", "hubeval", *arguments]
    with subprocess.Popen(command, stdout=theirs, stderr=theirs, stdin=subprocess.DEVNULL, env=environment):
        os.close(theirs)
        output = b""
        try:
            while chunk := os.read(ours, 4096):
                output += chunk
        except OSError:
            pass
    os.close(ours)
    return re.sub(r"\x1b\[[0-9;?]*[a-zA-Z]", "", output.decode())


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("pair", "pairwise"),
        ("pairwise --ran", "--ranking"),
        ("ensemble --method li", "linear-pool"),
        ("plot heat", "heatmap"),
    ],
)
def test_the_shell_completes_commands_options_and_choices(typed, offered):
    words = {"COMP_WORDS": f"hubeval {typed}", "COMP_CWORD": str(len(typed.split()))}
    assert process(env=os.environ | words | {"_HUBEVAL_COMPLETE": "complete_bash"}).stdout.split() == [offered]


def test_version(cli):
    assert cli("--version").out == f"hubeval {hubeval.__version__}\n"


@pytest.mark.parametrize("words", ["sumarise", "summarise --byy x", "export", "export everything"])
def test_a_wrong_call_exits_with_2(cli, words):
    assert cli(words).code == 2


def test_on_a_terminal_there_is_progress_and_a_leaderboard_that_fits():
    assert "Reading forecasts" in on_a_terminal("ingest", classic_hub(models=("a", "[bold]b", LONG)))
    lines = on_a_terminal("summarise", "--quiet").splitlines()
    assert max(map(len, lines)) <= 80
    assert [line.split()[:3] for line in lines[3:6]] == [
        [LONG, "12", "0.50"],
        ["[bold]b", "12", "4.17"],
        ["a", "12", "8.17"],
    ]


def test_on_a_terminal_findings_stand_above_the_leaderboard_and_its_sentences_only_below():
    hubeval.ingest(classic_hub(models=("a", "b")))
    above, _, result = on_a_terminal("leaderboard").replace("\r\n", "\n").partition("\n\n")
    assert str(no_baseline()) in above
    assert (result.startswith("Cases"), "leads" in above, result.count("b leads")) == (True, False, 1)


def test_a_pipe_gets_plain_csv_and_may_close_early():
    assert "\x1b" not in process("ingest", classic_hub(weeks=120)).stderr
    done = subprocess.run(f"{sys.executable} -m hubeval export forecasts | head -1", shell=True, capture_output=True)
    assert (done.stdout.startswith(b"model,target_type"), done.stderr) == (True, b"")


def test_a_traceback_only_with_debug(cli, monkeypatch):
    monkeypatch.setattr("hubeval.steps.status.status", lambda options: 1 / 0)
    results = [cli("status"), cli("status --debug")]
    assert [(result.code, "Traceback" in result.err) for result in results] == [(1, False), (1, True)]
