"""What one call of `validate` has looked at, and what it found."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from hubeval.files.inputs import InputFile
from hubeval.files.problems import Problem
from hubeval.gate.kinds import PathKind
from hubeval.gate.submissions import as_listed


@dataclass
class Checked:
    # Each with the path of its file.
    problems: dict[Problem, Path] = field(default_factory=dict)
    files: Counter[PathKind] = field(default_factory=Counter)
    # The names of files that were changed or named, and for which there is no check.
    unchecked: list[str] = field(default_factory=list)

    def add(self, problems: Iterable[Problem], root: str | Path, named: Iterable[InputFile] = ()) -> None:
        """A problem's file is one of those `named`, or else is called by its path from `root`."""
        paths = {file.name: file.path for file in named}
        for problem in as_listed(problems):
            self.problems[problem] = Path(root, paths.get(problem.file, problem.file))

    def count(self, severity: str) -> int:
        return sum(problem.severity == severity for problem in self.problems)
