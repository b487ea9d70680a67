import re
import subprocess
import sys
from pathlib import Path

import pytest

from hubeval.options.base import OptionGroup, describe
from hubeval.steps.registry import STEP_GROUPS, STEPS

REFERENCE = Path(__file__).parents[2] / "docs/reference.md"


def sections(text):
    """Under each heading of a help, the commands, arguments or long flags that it lists."""
    blocks = re.findall(r"(?m)^(\S.*):\n((?: +\S.*\n)+)", text)
    return {heading: re.findall(r"(?m)^  (?:-\w, )?(\S+)", rows) for heading, rows in blocks}


def test_every_command_is_listed_once_under_its_job(cli):
    listed = sections(cli("--help").out)
    assert listed["Start here"] == ["demo", "evaluate", "run"]
    assert list(listed) == [*STEP_GROUPS, "Options"]
    assert [name for heading in STEP_GROUPS for name in listed[heading]] == list(STEPS)


@pytest.mark.parametrize("name", STEPS)
def test_every_option_is_listed_once_under_its_heading_and_the_common_ones_are_few(cli, name):
    listed = sections(cli(f"{name} --help").out)
    assert listed.pop("Messages") == ["--quiet", "--verbose", "--debug", "--help"]
    shown = [(heading, flag.removesuffix("...")) for heading, flags in listed.items() for flag in flags]
    assert sorted(shown) == sorted((spec.group, spec.flag) for spec in describe(STEPS[name].options))
    assert list(listed) == [group for group in OptionGroup if group in listed]
    assert len(listed.get("Common options", ())) <= 10


def test_the_common_options_come_first(cli):
    heading, flags = next(iter(sections(cli("leaderboard --help").out).items()))
    assert heading == "Common options"
    assert {"--metric", "--where", "--output"} <= set(flags)


@pytest.mark.parametrize("name", STEPS)
def test_the_reference_has_the_headings_of_the_help(cli, name):
    part = re.search(rf"(?ms)^### {name}\n(.*?)^#", REFERENCE.read_text())[1]
    assert [*re.findall(r"(?m)^\| \*\*(.*?)\*\*", part), "Messages"] == list(sections(cli(f"{name} --help").out))


@pytest.mark.parametrize("name", STEPS)
def test_every_help_has_an_example_that_writes_into_no_hub(cli, name):
    example = cli(f"{name} --help").out.partition("Example:")[2]
    assert f"hubeval {name}" in example
    assert not re.search(r"-o \S*(model-output|data-processed)", example)


def test_help_imports_no_large_library():
    code = """
import sys
from hubeval.cli.app import run

run(["--help"])
run(["leaderboard", "--help"])
print(sorted({"rich", "polars", "numpy"} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).splitlines()[-1] == "[]"
