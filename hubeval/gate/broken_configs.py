"""A config by which its hub cannot be opened. That stops any other command, and is one more problem to `validate`."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hubeval.errors import HubevalError
from hubeval.files.problems import Problem
from hubeval.gate.checked import Checked
from hubeval.sources.layouts.registry import HUB_CONFIGS

# How an error names its place.
_PLACE = re.compile(rf"(?:[^\n:]*?/)??({'|'.join(map(re.escape, HUB_CONFIGS))})(?:, line (\d+))?:? ")


@contextmanager
def reporting_broken_config(root: Path, checked: Checked) -> Iterator[None]:
    """The block ends at an error in the config of the hub at `root`, which becomes a problem."""
    try:
        yield
    except HubevalError as error:
        place = _PLACE.match(str(error))
        if not place:
            raise
        line = int(place[2]) if place[2] else None
        checked.add([stops_checks(place[1], line, str(error)[place.end() :])], root)


def stops_checks(config: str, line: int | None, cause: str) -> Problem:
    return Problem(config, line, "config", f"{cause} Until then, the hub's other files cannot be checked.", "file")
