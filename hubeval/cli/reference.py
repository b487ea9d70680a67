"""The reference of commands and options. `make docs` writes it into docs/reference.md, below the mark."""

import inspect
import re
import sys
from collections import Counter
from collections.abc import Collection
from pathlib import Path

from hubeval.cli.parameters import help_text, metavar
from hubeval.files.atomic import write_atomically
from hubeval.options.base import Option, OptionGroup, by_group, describe
from hubeval.steps.registry import STEP_GROUPS, STEPS, Step

MARK = "<!-- Below this line, `make docs` writes the page from the options. -->"
_TABLE_HEAD = "\n| option | meaning |\n|---|---|"


def reference(page: str) -> str:
    """The page, with all that follows the mark written afresh."""
    n_commands = Counter(spec for step in STEPS.values() for spec in describe(step.options))
    shared = [spec for spec, n in n_commands.items() if _is_shared(spec, n)]
    lines = [page.partition(MARK)[0] + MARK, *_index()]
    for heading, steps in STEP_GROUPS.items():
        lines.append(f"\n## {heading}")
        for step in steps:
            lines += _command(step, shared)
    lines.append("\n## Shared options")
    for group, specs in by_group(shared).items():
        lines += [f"\n### {group}", _TABLE_HEAD, *map(_row, specs)]
    return "\n".join(lines) + "\n"


def _is_shared(spec: Option, n_commands: int) -> bool:
    """Whether to explain the option only once. A common option is worth repeating for a second command."""
    if spec.group in (OptionGroup.ARGUMENTS, OptionGroup.COMMON):
        return n_commands > 2
    return n_commands > 1


def _index() -> list[str]:
    lines = ["\n## Commands", "\n| job | commands |\n|---|---|"]
    for heading, steps in STEP_GROUPS.items():
        links = ", ".join(f"[{step.name}](#{step.name})" for step in steps)
        lines.append(f"| {heading} | {links} |")
    return lines


def _command(step: Step, shared: Collection[Option]) -> list[str]:
    lines = [f"\n### {step.name}\n", inspect.getdoc(step.options) or "", f"\n```sh\n{step.options.example}\n```"]
    lines.append(_TABLE_HEAD)
    for group, specs in by_group(describe(step.options)).items():
        flags = ", ".join(f"`{spec.flag}`" for spec in specs if spec in shared)
        if flags:
            lines.append(f"| **{group}** | [Shared](#{_anchor(group)}): {flags}. |")
        else:
            lines.append(f"| **{group}** | |")
        lines += [_row(spec) for spec in specs if spec not in shared]
    return lines


def _anchor(group: OptionGroup) -> str:
    return re.sub(r"[^\w -]", "", group.lower()).replace(" ", "-")


def _row(spec: Option) -> str:
    if spec.positional:
        name = f"`{metavar(spec)}` (key `{spec.key}`)"
    elif spec.kind is bool:
        name = f"`{spec.flag}`"
    else:
        name = f"`{spec.flag} {metavar(spec)}`"
    if spec.short:
        name += f", `{spec.short}`"
    text = help_text(spec).replace("|", r"\|").replace("<", "&lt;")
    return f"| {name} | {text} |"


if __name__ == "__main__":
    path = Path(sys.argv[1])
    write_atomically(path, reference(path.read_text(encoding="utf-8")))
