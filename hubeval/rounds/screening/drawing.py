"""The commands that draw an odd submission, ready for a shell."""

import os
import shlex
from collections.abc import Sequence
from pathlib import Path

from hubeval.notices import printable
from hubeval.schema.conditions import listed
from hubeval.store.store import store_path
from hubeval.wording.findings.screening import OddSubmission


def plot_words(odd: OddSubmission, alias: str = "") -> list[str]:
    """Without `--store`. A repeat is drawn beside what it repeats. An `alias` is its model's name in the store."""
    last_rounds = [oddity.last_round for oddity in odd.oddities if oddity.last_round]
    models = [alias or odd.model]
    if alias and last_rounds:
        models.insert(0, odd.model)
    conditions = [f"model={listed(models)}", f"target_type={listed([odd.target])}"]
    if odd.output_type != "quantile":
        conditions.append(f"output_type={odd.output_type}")
    words = ["hubeval", "plot", "forecasts"]
    for condition in conditions:
        words += ["--where", condition]
    return [*words, "--dates", ",".join(str(day) for day in (*last_rounds, odd.day))]


def store_words(store: Path) -> list[str]:
    """None are needed for the usual store."""
    is_usual = os.path.abspath(store) == os.path.abspath(store_path(None))
    return [] if is_usual else ["--store", from_here(store)]


def from_here(path: str | Path) -> str:
    """Relative, because the command may be published, and no folder of this machine should be."""
    relative = os.path.relpath(path)
    return f"./{relative}" if relative.startswith("-") else relative


def command_line(*commands: Sequence[str]) -> str:
    """One line, whatever the names hold."""
    return printable(" && ".join(map(shlex.join, commands))).replace("\n", " ")
