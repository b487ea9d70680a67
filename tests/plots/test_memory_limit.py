"""`plot` under `ulimit -v`."""

import subprocess
import sys
from pathlib import Path

import pytest

import hubeval
from tests.builders import classic_hub

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")


def limited(gib, command):
    script = f'ulimit -v {gib << 20} && exec "$0" -m hubeval {command}'
    return subprocess.run(["sh", "-c", script, sys.executable], capture_output=True, text=True, check=False)


@pytest.fixture(autouse=True)
def _store(_own_folder):
    hubeval.ingest(classic_hub())
    hubeval.score()


@pytest.mark.parametrize("name", ["p.png", "p.html"])
def test_too_low_a_limit_is_explained_in_one_line(name):
    result = limited(16, f"plot scores -o {name}")
    assert (result.returncode, "stack trace" in result.stderr, Path(name).exists()) == (1, False, False)
    assert result.stderr.splitlines()[-1].startswith("error: the plot cannot be drawn under `ulimit -v 16777216`")


@pytest.mark.parametrize("command", ["plot scores -o p.json", "report"])
def test_the_remedies_work_under_that_limit(command):
    assert limited(16, command).returncode == 0


def test_a_high_limit_gives_the_same_picture():
    hubeval.plot("scores", output="free.png")
    assert limited(512, "plot scores -o limited.png").returncode == 0
    assert Path("limited.png").read_bytes() == Path("free.png").read_bytes()
