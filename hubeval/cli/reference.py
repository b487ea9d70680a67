"""The reference of commands and options. `make docs` writes it into docs/reference.md, below the mark."""

import inspect
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

from hubeval.cli.parameters import help_text, metavar
from hubeval.options.base import Option, Options, describe
from hubeval.options.data import ReadOptions, SourceOptions
from hubeval.options.derive import DeriveOptions
from hubeval.options.ranking import RankingOptions
from hubeval.options.shared import ScoreQuery, SelectOptions
from hubeval.steps.registry import STEPS

MARK = "<!-- Below this line, `make docs` writes the page from the options. -->"
# Commands take the options that one of these declares all together.
GROUPS: dict[str, type[Options]] = {
    "reading": ReadOptions,
    "sources": SourceOptions,
    "selecting": SelectOptions,
    "scoring": ScoreQuery,
    "ranking": RankingOptions,
    "deriving": DeriveOptions,
}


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


def _own(options: type[Options]) -> list[Option]:
    return [spec for spec in describe(options) if spec.name in inspect.get_annotations(options)]


def reference(page: str) -> str:
    groups = {name: _own(options) for name, options in GROUPS.items()}
    taken = {name: [g for g in groups if set(groups[g]) <= set(describe(step.options))] for name, step in STEPS.items()}
    rest = {
        name: [spec for spec in describe(step.options) if not any(spec in groups[group] for group in taken[name])]
        for name, step in STEPS.items()
    }
    shared = [spec for spec, times in Counter(chain.from_iterable(rest.values())).items() if times > 2]
    lines = [page.partition(MARK)[0] + MARK, "\n## Shared options", *_table(shared)]
    for group, specs in groups.items():
        lines += [f"\n### {group.capitalize()}", *_table(specs)]
    for name, step in STEPS.items():
        lines += [f"\n## {name}\n", inspect.getdoc(step.options) or "", f"\n```sh\n{step.options.example}\n```"]
        lines += _table(spec for spec in rest[name] if spec not in shared)
        common = [f"[{group}](#{group})" for group in taken[name]]
        if common := common + [f"`{spec.flag}`" for spec in rest[name] if spec in shared]:
            lines.append(f"\nShared options: {', '.join(common)}.")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(reference(path.read_text()))
