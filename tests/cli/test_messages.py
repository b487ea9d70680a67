"""What reaches standard error, and in which order. A stand-in for the step `status` says the findings."""

import logging
import sys

import polars as pl
import pytest

import hubeval
from hubeval.cli.messages import lines_of
from hubeval.notices import logger, say
from hubeval.output.result import Result, TextPanel
from hubeval.schema.findings import Finding, Severity
from tests.builders import write

WARNING = Finding("warning", Severity.WARNING, "A file is bad.", "Fix it.")
NOTE = Finding("note", Severity.NOTE, "Wrote a file.")
DETAIL = Finding("detail", Severity.DETAIL, "Read 3 files.")
PROGRESS = Finding("progress", Severity.PROGRESS, "Waiting.")
BASELINE = Finding("baseline", Severity.CHOICE, "The baseline is flat.", "--baseline MODEL")
OFFSET_OF_CASES = Finding("offset", Severity.CHOICE, "The offset of cases is 1.", "--offset X")
OFFSET_OF_VISITS = Finding("offset", Severity.CHOICE, "The offset of visits is 0.001.", "--offset X")
ALL = [DETAIL, OFFSET_OF_CASES, NOTE, BASELINE, PROGRESS, OFFSET_OF_VISITS, WARNING, NOTE, WARNING]

HELD = """\
warning: A file is bad. Fix it.
Wrote a file.
Choices, and the options that change them (-v shows more):
  --offset X        The offset of cases is 1.
                    The offset of visits is 0.001.
  --baseline MODEL  The baseline is flat.
"""
LEADERBOARD = Result(pl.DataFrame({"model": ["a"]}), panels=[TextPanel("Cases", ["#", "model"], [], ["a is best."], 2)])


@pytest.fixture
def step(monkeypatch):
    """Make `status` say these findings, and then return this result or raise this error."""

    def install(findings, end=None):
        def status(options):
            say(*findings)
            if isinstance(end, BaseException):
                raise end
            return end or Result()

        monkeypatch.setattr("hubeval.steps.status.status", status)

    return install


def test_each_finding_is_printed_once_warnings_first_and_choices_in_one_block(cli, step):
    step(ALL)
    assert cli("status").err == "Waiting.\n" + HELD


@pytest.mark.parametrize("words", ["-v status", "status -v", "status --verbose"])
def test_verbose_adds_the_details(cli, step, words):
    step(ALL)
    assert cli(words).err == "Waiting.\n" + HELD.replace(" (-v shows more)", "") + "Read 3 files.\n"


@pytest.mark.parametrize("findings", [[NOTE, DETAIL], [NOTE, BASELINE]])
def test_verbose_is_offered_only_beside_choices_and_if_it_would_show_more(cli, step, findings):
    step(findings)
    assert "-v" not in cli("status").err


def test_progress_is_printed_at_once_and_findings_before_the_result(cli, monkeypatch):
    def status(options):
        monkeypatch.setattr(sys, "stderr", sys.stdout)
        say(NOTE, PROGRESS)
        print("Working.")
        return Result(text="The result.")

    monkeypatch.setattr("hubeval.steps.status.status", status)
    assert cli("status").out == "Waiting.\nWorking.\nWrote a file.\nThe result.\n"


def test_the_steps_of_a_config_share_one_list_of_findings(cli, step):
    step(ALL)
    printed = cli("run", write("c.yaml", "steps: [status, status]")).err
    assert printed.endswith(HELD.replace("change them", "change them in the config"))
    assert printed.count("Wrote a file.") == 1


def test_python_gets_every_finding_once_in_each_call(step, caplog):
    step(ALL)
    with caplog.at_level(logging.INFO, "hubeval"):
        hubeval.status()
        hubeval.status()
    assert [record.finding for record in caplog.records] == 2 * ALL[:7]


@pytest.mark.parametrize("words", ["-q status", "status -q", "status -q -v"])
def test_quiet_prints_only_the_result_of_a_success(cli, step, words):
    step(ALL, LEADERBOARD)
    result = cli(words)
    assert (result.out, result.err) == ("model\na\n", "")


@pytest.mark.parametrize("words", ["status", "status -q"])
@pytest.mark.parametrize(
    ("end", "code", "last"),
    [
        (hubeval.DataError("no data."), 1, "error: no data.\n"),
        (Result(exit_code=1), 1, ""),
        (KeyboardInterrupt(), 130, ""),
        (SystemExit(143), 143, ""),
    ],
)
def test_a_failure_or_an_interruption_prints_what_was_held(cli, step, words, end, code, last):
    step([finding for finding in ALL if finding != PROGRESS], end)
    result = cli(words)
    assert (result.code, result.err) == (code, HELD + last)


def test_a_finding_that_comes_up_while_the_result_is_printed_is_not_lost(cli, step, monkeypatch):
    step([NOTE], Result(pl.DataFrame({"n": [1]})))
    monkeypatch.setattr("hubeval.cli.tables.print_table", lambda rows, display: say(WARNING))
    assert cli("status").err == "Wrote a file.\nwarning: A file is bad. Fix it.\n"


def test_a_leaderboards_sentences_follow_the_findings_and_python_logs_them(cli, step, caplog):
    step([BASELINE], LEADERBOARD)
    assert cli("status").err.endswith("The baseline is flat.\nCases:\n  a is best.\n")
    assert caplog.messages == [str(BASELINE)]
    with caplog.at_level(logging.INFO, "hubeval"):
        hubeval.status()
    assert caplog.messages[-1] == "Cases:\n  a is best."


def test_plain_text_that_is_logged_counts_by_its_level(cli, monkeypatch):
    def status(options):
        logger.info("A note.")
        logger.warning("A warning.")
        return Result()

    monkeypatch.setattr("hubeval.steps.status.status", status)
    assert cli("status").err == "warning: A warning.\nA note.\n"


@pytest.mark.parametrize("severity", Severity)
def test_text_from_a_hub_cannot_steer_the_terminal(cli, step, severity):
    step([Finding("name", severity, "The model is \x1b[2J.", "--model \x1b[2J")])
    printed = cli("status -v").err
    assert ("\x1b" in printed, printed.count(r"\x1b[2J")) == (False, 2)


def test_choices_wrap_on_a_narrow_terminal_and_a_long_option_has_its_own_line():
    summed = Finding("summed", Severity.CHOICE, "Daily truth is summed.", "--truth-aggregate TARGET=sum|mean|last")
    long = Finding("baseline", Severity.CHOICE, "The baseline is respicast-quantileBaseline.", "--baseline MODEL")
    assert lines_of([long, summed], verbose=False, width=50)[1:] == [
        "  --baseline MODEL  The baseline is",
        "                      respicast-quantileBaseline.",
        "  --truth-aggregate TARGET=sum|mean|last",
        "                    Daily truth is summed.",
    ]
