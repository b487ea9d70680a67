"""What hubeval has to say, as values. The sentences are in `hubeval.wording.findings`."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any


class Severity(StrEnum):
    """Where a finding is shown. A terminal prints them in this order."""

    # A result may be wrong or incomplete.
    WARNING = "warning"
    # Every user needs it: what was written, or how many forecasts were left out.
    NOTE = "note"
    # hubeval inferred something that changes a number. The hint is the option that overrides it.
    CHOICE = "choice"
    # Shown with --verbose.
    DETAIL = "detail"
    # Why the command is waiting. It is printed at once.
    PROGRESS = "progress"


@dataclass(frozen=True)
class Finding:
    """Code decides by `code` and `values`. Only people read `sentence`."""

    code: str
    severity: Severity
    sentence: str
    # The option or the command that a user at a terminal could try. A report leaves it out.
    hint: str = ""
    # The arguments of its template.
    values: Mapping[str, Any] = field(default_factory=dict, hash=False)

    @property
    def targets(self) -> list[str]:
        """The targets that it is about. Empty if it is about all."""
        return self._named("target")

    @property
    def models(self) -> list[str]:
        return self._named("model")

    def concerns(self, targets: Collection[str]) -> bool:
        return not self.targets or any(target in targets for target in self.targets)

    def _named(self, name: str) -> list[str]:
        if self.values.get(name) is not None:
            return [self.values[name]]
        return list(self.values.get(f"{name}s") or [])

    def __str__(self) -> str:
        if not self.hint:
            return self.sentence
        if self.severity is Severity.CHOICE:
            return f"{self.sentence} To choose: {self.hint}."
        return f"{self.sentence} {self.hint}"
