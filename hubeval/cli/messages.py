"""Findings as the lines of standard error: warnings, then notes, then one block of choices, then any details."""

import os
import sys
import textwrap
from collections.abc import Sequence

from hubeval.notices import printable
from hubeval.schema.findings import Finding, Severity

_COLOURS = {"warning": 33, "error": 31}
_INDENT = "  "
_GAP = "  "
# A longer option stands on a line of its own, so that it does not push every sentence to the right.
WIDEST_OPTION = 28
NARROWEST_SENTENCE = 30


def lines_of(findings: Sequence[Finding], verbose: bool, width: int | None, from_config: bool = False) -> list[str]:
    """Choices wrap at `width`, if there is one. `from_config` says that the command took its options from a config."""
    by_severity = {severity: [item for item in findings if item.severity is severity] for severity in Severity}
    lines = [labelled("warning", str(finding)) for finding in by_severity[Severity.WARNING]]
    lines += [printable(str(finding)) for finding in by_severity[Severity.NOTE]]
    if by_severity[Severity.CHOICE]:
        heading = "Choices, and the options that change them"
        if from_config:
            heading += " in the config"
        if by_severity[Severity.DETAIL] and not verbose:
            heading += " (-v shows more)"
        lines += [f"{heading}:", *_choices(by_severity[Severity.CHOICE], width)]
    if verbose:
        lines += [printable(str(finding)) for finding in by_severity[Severity.DETAIL]]
    return lines


def labelled(label: str, message: str) -> str:
    """A warning or an error."""
    if sys.stderr.isatty() and not os.environ.get("NO_COLOR"):
        return f"\x1b[1;{_COLOURS[label]}m{label}:\x1b[0m {printable(message)}"
    return f"{label}: {printable(message)}"


def _choices(choices: Sequence[Finding], width: int | None) -> list[str]:
    """Each option once, and beside it the choices that it overrides."""
    sentences_by_option: dict[str, list[str]] = {}
    for choice in choices:
        sentences_by_option.setdefault(printable(choice.hint), []).append(printable(choice.sentence))
    column = max((len(option) for option in sentences_by_option if len(option) <= WIDEST_OPTION), default=0)
    lines = []
    for option, sentences in sentences_by_option.items():
        left = option
        if len(option) > column:
            lines.append(_INDENT + option)
            left = ""
        for text in _wrapped(sentences, width, margin=len(_INDENT) + column + len(_GAP)):
            lines.append(_INDENT + left.ljust(column) + _GAP + text)
            left = ""
    return lines


def _wrapped(sentences: list[str], width: int | None, margin: int) -> list[str]:
    """Names of models and files are never broken."""
    if width is None:
        return sentences
    wrapper = textwrap.TextWrapper(
        max(width - margin, NARROWEST_SENTENCE),
        subsequent_indent=_INDENT,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [line for sentence in sentences for line in wrapper.wrap(sentence)]
