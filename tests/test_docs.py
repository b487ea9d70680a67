import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from hubeval.cli.reference import reference
from hubeval.options.base import describe
from hubeval.schema.columns import OUTPUT_TYPES, coverage_percent
from hubeval.scoring.probability import MULTIBIN
from hubeval.scoring.registry import metric_names
from hubeval.scoring.settings import WEIGHTED
from hubeval.steps.registry import STEPS
from tests.builders import classic_hub, repository, write

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), ROOT / "benchmarks/README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", re.sub(r"(?s)```.*?```", "", page.read_text()))
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_reference_is_up_to_date():
    page = (ROOT / "docs/reference.md").read_text()
    assert page == reference(page), "run `make docs`"


def test_every_score_and_output_type_is_documented():
    text = (ROOT / "docs/scores.md").read_text()
    assert [
        name
        for name in (*metric_names(), *WEIGHTED, MULTIBIN.name, *OUTPUT_TYPES)
        if f"`{name}`" not in text and not coverage_percent(name)
    ] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_commands_have_the_flags_shown(page, cli):
    text = page.read_text()
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", text):
        linked = page.parent / (target or page.name)
        assert linked.exists(), target
        assert not anchor or anchor in anchors(linked), f"{target}#{anchor}"
    for name, rest in re.findall(r"(?m)(?:^|`|\$ )hubeval ([a-z][a-z-]+)([^`\n#&|]*)", text.replace("\\\n", "")):
        if name in STEPS:
            flags = set(re.findall(r"--[a-z-]+", cli(f"{name} --help").out))
            assert set(re.findall(r"(?<= )--[a-z-]+", rest)) <= flags, f"{name}{rest}"


def test_the_python_examples_run():
    namespace = {}
    exec("\n".join(blocks("docs/python.md", "python")), namespace)
    assert "mine" in namespace["ranking"]["model"]
    assert Path("ranking.png").read_bytes().startswith(b"\x89PNG")


def test_the_crontab_line_works_in_crons_bare_environment(tmp_path):
    (line,) = blocks("docs/operation.md", "cron")
    (tmp_path / "hubeval").mkdir()
    (tmp_path / "hubeval/.venv").symlink_to(sys.prefix)
    repository(classic_hub("origin"))
    steps = "- fetch: {source: ../origin}\n- ingest: {paths: origin}\n- pairwise: {output: pairs.csv}\n- summarise"
    write("hub/hub.yaml", f"store: store\nsteps:\n{steps}")
    environment = {"HOME": str(tmp_path), "PATH": f"/usr/bin:/bin:{os.path.dirname(shutil.which('git'))}"}
    for _ in range(2):
        command = ["/bin/sh", "-c", line.split(maxsplit=5)[5]]
        done = subprocess.run(command, env=environment, cwd="/", stdin=subprocess.DEVNULL, capture_output=True)
        assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")
    assert Path("hub/pairs.csv").read_text().count("\n") == 5


@pytest.mark.parametrize("name", STEPS)
def test_a_commands_part_of_the_reference_leads_to_all_its_options(name):
    parts = dict(re.findall(r"(?ms)^#+ ([^\n]+)\n(.*?)(?=^#|\Z)", (ROOT / "docs/reference.md").read_text().lower()))
    text = parts[name] + "".join(parts[group] for group in re.findall(r"\]\(#(\w+)\)", parts[name]))
    flags = {spec.flag for spec in describe(STEPS[name].options) if not spec.positional}
    assert flags <= set(re.findall(r"`(--[a-z-]+)", text))
