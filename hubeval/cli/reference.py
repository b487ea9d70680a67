"""The reference of commands and options. `make docs` writes it into docs/reference.md, below the mark."""

import inspect
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from hubeval.cli.parameters import help_text, metavar
from hubeval.options.base import Option, describe
from hubeval.steps.registry import STEPS

MARK = "<!-- Below this line, `make docs` writes the page from the options. -->"


def _table(specs: Iterable[Option]) -> Iterator[str]:
    yield "\n| option | meaning |\n|---|---|"
    for spec in specs:
        if spec.positional:
            name = f"`{spec.metavar}{'...' * spec.many}` (key `{spec.key}`)"
        else:
            value = "" if spec.kind is bool else f" {metavar(spec)}"
            name = f"`{spec.flag}{value}`" + (f", `{spec.short}`" if spec.short else "")
        text = help_text(spec).replace("|", r"\|").replace("<", "&lt;")
        yield f"| {name} | {text} |"


def reference(page: str) -> str:
    uses = Counter(spec for step in STEPS.values() for spec in describe(step.options))
    shared = [spec for spec, times in uses.items() if times > 2]
    lines = [page.partition(MARK)[0] + MARK, "\n## Shared options", *_table(shared)]
    for step in STEPS.values():
        specs = describe(step.options)
        lines += [f"\n## {step.name}\n", inspect.getdoc(step.options) or "", f"\n```sh\n{step.options.example}\n```"]
        lines += _table(spec for spec in specs if spec not in shared)
        if common := [f"`{spec.flag}`" for spec in specs if spec in shared]:
            lines.append(f"\nShared options: {', '.join(common)}.")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(reference(path.read_text()))
